//! Gives every object its index and every entry its sub-index and label.

use super::names::{Entries, Name};
use super::{Res, Resolver, Scope};
use crate::read::limits::{MAX_ENTRIES, too_many_entries, weight};
use crate::report::Finding;
use crate::spec::grammar::KINDS;
use crate::spec::yaml::{Content, Node};
use od_model::{Access, Address, DataType, Entry, Kind, Object, Span, Value};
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
struct Plan<'a> {
    key: &'a Node,
    node: &'a Node,
    name: Rc<str>,
    group: usize,
    hidden: bool,
    /// Whether the sub-indices are the group's channels.
    across: bool,
    /// The number of elements of an array.
    length: Option<usize>,
    /// The layers of each sub-index that `subs` names; none for a gap.
    subs: BTreeMap<usize, Vec<Layer>>,
    /// The number of offsets, if they are a list.
    repeats: Option<usize>,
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
                        plan.key.error("limit", "there are too many hidden objects")
                    })?,
                    None,
                    None,
                )]);
            }
            (Some(place), _) | (_, Some(place)) if plan.hidden => {
                return Err(place.error("wrong-shape", "a hidden object has no index"));
            }
            (Some(index), None) => {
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

    fn object(&mut self, plan: &Plan<'_>, index: u16, scope: Scope<'_>) -> Res<Object> {
        let stated = plan
            .node
            .get("kind")
            .map(|kind| self.word(kind, scope, KINDS))
            .transpose()?;
        let has_subs = plan.length.is_some() || plan.node.get("subs").is_some();
        let kind = match stated.map(|at| [Kind::Array, Kind::Record, Kind::Domain][at]) {
            Some(Kind::Domain) if has_subs => {
                return Err(plan.key.error("wrong-shape", "a domain has no sub-indices"));
            }
            Some(kind) => kind,
            None if plan.length.is_some() => Kind::Array,
            None if has_subs => Kind::Record,
            None => Kind::Variable,
        };
        let label = self.object_label(plan.key, plan.node, scope)?;
        let mut object = Object::new(index, label.of_object(scope), kind, plan.key.span);
        object.hidden = plan.hidden;
        object.description = plan
            .node
            .get("description")
            .map_or("", Node::key)
            .to_owned();
        self.make_room(
            weight(object.name.len() + object.description.len()) - 1,
            plan.key.span,
        )?;
        let subs: Vec<usize> = match plan.length {
            _ if !kind.has_subs() => vec![0],
            Some(length) => (1..=length).collect(),
            None => plan.subs.keys().copied().filter(|sub| *sub != 0).collect(),
        };
        let subs: Vec<usize> = subs
            .into_iter()
            .filter(|sub| !plan.subs.get(sub).is_some_and(Vec::is_empty))
            .collect();
        if kind.has_subs() {
            object.flags = self.int_of(plan.node, "flags", scope)?.unwrap_or(0);
            self.add_count(
                plan,
                &mut object,
                subs.last().map_or(0, |sub| *sub as u8),
                scope,
            );
        }
        for sub in subs {
            let mut draft = self.draft(plan, sub, scope);
            draft.own = if kind.has_subs() { 2 } else { 0 };
            let field = draft
                .layers
                .iter()
                .skip(2)
                .rev()
                .find_map(|layer| layer.keys.get("name"));
            let name = match kind.has_subs() {
                true => self.element_label(&label, plan.node, &draft, field, sub, plan.across)?,
                false => object.name.clone(),
            };
            self.make_room(weight(name.len()) - 1, plan.key.span)?;
            let span = draft
                .layers
                .get(2)
                .filter(|_| plan.length.is_none())
                .map_or(plan.key.span, |layer| layer.keys.span);
            let address = Address::new(index, sub as u8);
            let access = if plan.hidden { Access::Ro } else { Access::Rw };
            object.entries.push(Entry::new(
                address.sub,
                name,
                DataType::Domain,
                access,
                span,
            ));
            draft.untyped = kind != Kind::Domain;
            self.name_entry(plan, field.cloned().as_ref(), &draft, address)?;
            self.drafts.insert(address, draft);
        }
        self.add_extras(plan, &mut object)?;
        Ok(object)
    }

    /// Adds the elements that belong to no channel. Of the object's keys they take only its type.
    fn add_extras(&mut self, plan: &Plan<'_>, object: &mut Object) -> Res<()> {
        for keys in plan.node.items_of("extra") {
            let last = object.entries.last().filter(|_| plan.across);
            let sub = last
                .and_then(|last| last.sub.checked_add(1))
                .ok_or_else(|| {
                    keys.error(
                        "wrong-shape",
                        "`extra` needs room after the sub-indices of channels",
                    )
                })?;
            let kind = plan
                .node
                .pairs()
                .filter(|(key, _)| key.key() == "type")
                .cloned()
                .collect();
            let layers =
                [Node::new(keys.span, Content::Map(kind)), keys.clone()].map(|keys| Layer {
                    keys,
                    position: 1,
                    count: 1,
                });
            self.drafts.insert(
                Address::new(object.index, sub),
                Draft {
                    group: plan.group,
                    layers: layers.into(),
                    untyped: true,
                    ..Draft::default()
                },
            );
            object.entries.push(Entry::new(
                sub,
                format!("{} {sub}", object.name),
                DataType::Domain,
                Access::Rw,
                keys.span,
            ));
            object
                .entries
                .iter_mut()
                .filter(|entry| entry.sub == 0)
                .for_each(|count| count.default = Some(Value::Int(sub.into())));
        }
        Ok(())
    }

    /// Adds sub-index 0 of an array or record, unless `subs` takes it away.
    fn add_count(&mut self, plan: &Plan<'_>, object: &mut Object, highest: u8, scope: Scope<'_>) {
        let layers = plan.subs.get(&0);
        if !layers.is_some_and(Vec::is_empty) {
            object.entries.push(Entry::count(highest, plan.key.span));
        }
        if let Some(layers) = layers.filter(|layers| !layers.is_empty()) {
            let draft = Draft {
                group: plan.group,
                n: scope.n,
                layers: layers.clone(),
                ..Draft::default()
            };
            self.drafts.insert(Address::new(object.index, 0), draft);
        }
    }

    fn draft(&self, plan: &Plan<'_>, sub: usize, scope: Scope<'_>) -> Draft {
        let group = &self.groups[plan.group];
        let (n, i) = match plan.length {
            Some(_) if plan.across => (Some(sub), None),
            Some(_) => (scope.n, Some(sub)),
            None => (scope.n, scope.i),
        };
        // A list has an item for each element, else for each repeat, else for each channel.
        let repeated = plan.repeats.zip(scope.i).or(group.channels.zip(scope.n));
        let in_record = (plan.subs.keys().last().map_or(1, |last| *last), sub.max(1));
        let (count, position) = plan
            .length
            .map(|length| (length, sub))
            .or(repeated)
            .unwrap_or(in_record);
        let defaults = group
            .node
            .get("defaults")
            .cloned()
            .unwrap_or_else(|| Node::scalar(plan.key.span, ""));
        let mut layers: Vec<Layer> = [defaults, plan.node.clone()]
            .map(|keys| Layer {
                keys,
                position,
                count,
            })
            .into();
        for layer in plan
            .subs
            .get(&sub)
            .filter(|_| sub != 0)
            .into_iter()
            .flatten()
        {
            let (count, position) = repeated
                .filter(|_| layer.count == 1)
                .unwrap_or((layer.count, layer.position));
            layers.push(Layer {
                keys: layer.keys.clone(),
                position,
                count,
            });
        }
        Draft {
            group: plan.group,
            n,
            i,
            object: Some(plan.name.clone()),
            layers,
            ..Draft::default()
        }
    }

    /// Files an entry under its object's name, and under its own if it has one.
    fn name_entry(
        &mut self,
        plan: &Plan<'_>,
        field: Option<&Node>,
        draft: &Draft,
        address: Address,
    ) -> Res<()> {
        let record = plan.length.is_none() && address.sub != 0;
        let element = if record {
            address.sub.into()
        } else {
            draft.i.unwrap_or(1)
        };
        let list = record || draft.i.is_some();
        self.file(draft, plan.name.clone(), element, address, (list, record));
        let Some(field) = field else { return Ok(()) };
        if !crate::spec::shape::is_name(field.key()) {
            return Err(field.expected("a name of letters, digits and `_`"));
        }
        let repeat = draft.i.filter(|_| plan.repeats.is_some());
        let name = format!("{}.{}", plan.name, field.key()).into();
        match self.file(
            draft,
            name,
            repeat.unwrap_or(1),
            address,
            (repeat.is_some(), false),
        ) {
            true => Ok(()),
            false => Err(field.error(
                "duplicate-name",
                format!("`{}` names more than one sub-index", field.key()),
            )),
        }
    }

    /// Returns whether the element was new under that name.
    fn file(
        &mut self,
        draft: &Draft,
        name: Rc<str>,
        element: usize,
        address: Address,
        (list, record): (bool, bool),
    ) -> bool {
        let group = &mut self.groups[draft.group];
        let fresh = Name::Entries(Entries {
            rows: Vec::new(),
            per_channel: draft.n.is_some(),
            list,
            record,
        });
        let Name::Entries(entries) = group.names.entry(name).or_insert(fresh) else {
            return false;
        };
        entries
            .rows
            .resize(draft.n.and(group.channels).unwrap_or(1), Vec::new());
        let row = &mut entries.rows[draft.n.unwrap_or(1) - 1];
        let new = row.last().is_none_or(|last| last.0 != element);
        row.push((element, address));
        new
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
