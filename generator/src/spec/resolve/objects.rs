//! Makes the entries of one object, and files them under their names.

use super::layout::{Draft, Layer, Plan};
use super::names::{Entries, Name};
use super::{Res, Resolver, Scope};
use crate::limits::weight;
use crate::spec::grammar::KINDS;
use crate::spec::yaml::{Content, Node};
use od_model::{Access, Address, DataType, Entry, Kind, Object, Value};
use std::rc::Rc;

impl Resolver<'_> {
    pub(super) fn object(&mut self, plan: &Plan<'_>, index: u16, scope: Scope<'_>) -> Res<Object> {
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
