//! Gives every object its index and its shape.

use super::names::Name;
use super::{Res, Resolver, Scope};
use crate::limits::{MAX_ENTRIES, too_many_entries};
use crate::report::Finding;
use crate::spec::yaml::Node;
use od_model::Span;
use std::collections::BTreeMap;
use std::rc::Rc;

const MAX_SUB: usize = 255;
/// Hidden objects take indices that CiA 301 reserves.
const HIDDEN: std::ops::Range<u16> = 0x0400..0x1000;

/// A map of entry keys, and which item of its lists is this entry's.
#[derive(Clone, Debug)]
pub(super) struct Layer {
    pub(super) keys: Node,
    pub(super) position: usize,
    pub(super) count: usize,
}

/// An entry whose keys are still to be applied.
#[derive(Clone, Debug, Default)]
pub(super) struct Draft {
    pub(super) group: usize,
    pub(super) n: Option<usize>,
    pub(super) i: Option<usize>,
    pub(super) object: Option<Rc<str>>,
    /// The last one wins.
    pub(super) layers: Vec<Layer>,
    /// The first layer whose `label`, `description` and `flags` are the entry's, and not its object's.
    pub(super) own: usize,
    /// Whether the layers must give a type.
    pub(super) untyped: bool,
}

impl Draft {
    pub(super) fn scope(&self) -> Scope<'_> {
        Scope {
            group: self.group,
            n: self.n,
            i: self.i,
            object: self.object.as_deref(),
        }
    }
}

/// An index, with its channel and its place in a list of offsets.
type Placed = (u16, Option<usize>, Option<usize>);

/// What all indices of one definition under `objects` have in common.
pub(super) struct Plan<'a> {
    pub(super) key: &'a Node,
    pub(super) node: &'a Node,
    pub(super) name: Rc<str>,
    pub(super) group: usize,
    pub(super) hidden: bool,
    /// Whether the sub-indices are the group's channels.
    pub(super) across: bool,
    /// The number of elements of an array.
    pub(super) length: Option<usize>,
    /// The layers of each sub-index that `subs` names; none for a gap.
    pub(super) subs: BTreeMap<usize, Vec<Layer>>,
    /// The number of offsets, if they are a list.
    pub(super) repeats: Option<usize>,
}

impl Resolver<'_> {
    pub(super) fn lay_out(&mut self) {
        let mut own = BTreeMap::new();
        for group in 0..self.groups.len() {
            let node = self.groups[group].node.clone();
            for (key, object) in node.pairs_of("objects") {
                if self.groups[group].channels == Some(0) || self.is_exhausted() {
                    break;
                } else if !object.is_map() {
                    self.groups[group]
                        .names
                        .insert(key.key().into(), Name::Alias(object.clone()));
                    continue;
                }
                let placed = self.place(group, key, object, &mut own);
                if self.take(placed).is_none() {
                    self.groups[group]
                        .names
                        .insert(key.key().into(), Name::Broken);
                }
            }
        }
    }

    /// Makes the objects of one definition. `own` holds the indices that the spec has taken so far.
    fn place(
        &mut self,
        group: usize,
        key: &Node,
        node: &Node,
        own: &mut BTreeMap<u16, Node>,
    ) -> Res<()> {
        let scope = Scope {
            group,
            ..Scope::default()
        };
        if !self.exists(node, scope)? {
            return Ok(());
        }
        let plan = self.plan(group, key, node)?;
        let indices = self.indices(&plan, own)?;
        self.make_room(
            indices.len() * (1 + plan.length.unwrap_or(plan.subs.len())),
            key.span,
        )?;
        let place = node.get("index").or(node.get("offset")).unwrap_or(key);
        for (index, n, repeat) in indices {
            match own.get(&index) {
                Some(_) if self.groups[group].built_in => return Ok(()),
                Some(first) => return Err(duplicate_index(index, place, first)),
                None if !self.groups[group].built_in => drop(own.insert(index, place.clone())),
                None => {}
            }
            let object = self.object(
                &plan,
                index,
                Scope {
                    n,
                    i: repeat,
                    ..scope
                },
            )?;
            self.objects.insert(index, object);
        }
        Ok(())
    }

    pub(super) fn make_room(&mut self, entries: usize, span: Span) -> Res<()> {
        self.entry_count += entries;
        if self.entry_count > MAX_ENTRIES {
            self.steps.set(usize::MAX);
            return Err(too_many_entries(span).into());
        }
        Ok(())
    }

    fn plan<'n>(&self, group: usize, key: &'n Node, node: &'n Node) -> Res<Plan<'n>> {
        let scope = Scope {
            group,
            ..Scope::default()
        };
        let (hidden, offset) = (self.flag_of(node, "hidden", scope)?, node.get("offset"));
        let channels = self.groups[group].channels.filter(|_| offset.is_none());
        let channels = if self.flag_of(node, "shared", scope)? {
            None
        } else {
            channels
        };
        let length = match (channels, node.get("length")) {
            (Some(_), Some(length)) => {
                let finding = length.error(
                    "wrong-shape",
                    "this object's sub-indices are the group's channels, so it has no `length`",
                );
                return Err(finding
                    .help("give it `shared: true`, or an `offset` within `instances`")
                    .into());
            }
            (Some(channels), None) if channels >= MAX_SUB => {
                return Err(key.error(
                    "wrong-shape",
                    format!("{channels} channels do not fit the sub-indices of one object"),
                ));
            }
            (_, Some(length)) => Some(self.int_in(length, scope, 0..=MAX_SUB)?),
            (channels, None) => channels,
        };
        let repeats = offset.and_then(Node::as_list).map(<[Node]>::len);
        if repeats.is_some() && length.is_some() {
            return Err(key.error(
                "wrong-shape",
                "a list of offsets repeats a variable or a record, not an array",
            ));
        }
        let subs = self.sub_layers(node, length, scope)?;
        Ok(Plan {
            key,
            node,
            name: key.key().into(),
            group,
            hidden,
            across: channels.is_some(),
            length,
            subs,
            repeats,
        })
    }

    /// The layers that `subs` gives each sub-index, up to `last`.
    pub(super) fn sub_layers(
        &self,
        node: &Node,
        last: Option<usize>,
        scope: Scope<'_>,
    ) -> Res<BTreeMap<usize, Vec<Layer>>> {
        let mut subs = BTreeMap::<usize, Vec<Layer>>::new();
        for (key, keys) in node.get("subs").map_or(&[][..], Node::all_pairs) {
            let (first, end) = self.range(key, scope, None)?.into_inner();
            let highest = last.filter(|_| !self.in_variant()).unwrap_or(MAX_SUB);
            if first < 0 || end > highest as i128 {
                return Err(key.expected(&format!("sub-indices from 0 to {highest}")));
            }
            self.spend((end - first).max(0) as usize, key)?;
            for sub in first..=end.min(last.unwrap_or(MAX_SUB) as i128) {
                let layers = subs.entry(sub as usize).or_default();
                let (position, count) = ((sub - first + 1) as usize, (end - first + 1) as usize);
                if keys.is_null() {
                    layers.clear()
                } else {
                    layers.push(Layer {
                        keys: keys.clone(),
                        position,
                        count,
                    })
                }
            }
        }
        Ok(subs)
    }

    fn indices(&self, plan: &Plan<'_>, own: &BTreeMap<u16, Node>) -> Res<Vec<Placed>> {
        let (group, scope) = (
            &self.groups[plan.group],
            Scope {
                group: plan.group,
                ..Scope::default()
            },
        );
        let offsets = match (plan.node.get("index"), plan.node.get("offset")) {
            (None, None) if plan.hidden => {
                let next = own
                    .range(HIDDEN)
                    .next_back()
                    .map_or(HIDDEN.start, |(index, _)| index + 1);
                let free = (next..HIDDEN.end).find(|index| !self.objects.contains_key(index));
                return Ok(vec![(
                    free.ok_or_else(|| {
                        plan.key.error(
                            "limit",
                            format!("a device has at most {} hidden objects", HIDDEN.len()),
                        )
                    })?,
                    None,
                    None,
                )]);
            }
            (Some(place), _) | (_, Some(place)) if plan.hidden => {
                return Err(place.error("wrong-shape", "a hidden object has no index"));
            }
            (Some(index), None) => {
                self.saw_index(index);
                return Ok(vec![(self.int_in(index, scope, 1..=0xFFFF)?, None, None)]);
            }
            (None, Some(offsets)) if !group.bases.is_empty() => offsets,
            (None, Some(offsets)) => {
                return Err(offsets.error("missing-key", "`offset` needs a group with `instances`"));
            }
            (Some(_), Some(offsets)) => {
                return Err(offsets.error(
                    "wrong-shape",
                    "an object has an `index` or an `offset`, not both",
                ));
            }
            (None, None) => {
                return Err(plan
                    .key
                    .error("missing-key", format!("`{}` needs an `index`", plan.name)));
            }
        };
        self.spend(group.bases.len() * offsets.items().len(), offsets)?;
        let mut indices = Vec::new();
        for (n, base) in (1..).zip(&group.bases) {
            for (repeat, offset) in (1..).zip(offsets.items()) {
                let index = base.checked_add(self.int(offset, scope)?);
                let index = index.ok_or_else(|| {
                    offset.error("wrong-value", format!("instance {n} is above index FFFFh"))
                })?;
                indices.push((index, Some(n), plan.repeats.map(|_| repeat)));
            }
        }
        Ok(indices)
    }
}

pub(super) fn duplicate_index(index: u16, place: &Node, first: &Node) -> Box<Finding> {
    let finding = Finding::error(
        "duplicate-index",
        place.span,
        format!("{index:04X}h is defined twice"),
    );
    if first.span == place.span {
        finding.help("the instances overlap").into()
    } else {
        finding.related(first.span, "first here").into()
    }
}
