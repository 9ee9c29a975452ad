//! Names for an entry's values: an `enum` among the data types, or labels on the values that it allows.

use super::objects::text_of;
use super::{Xml, is};
use od_model::literal;
use od_model::{DataType, Entry, Enum, Member, merged};
use roxmltree::{Node, NodeId};
use std::collections::{HashMap, HashSet};

/// The enums that entries have used so far.
#[derive(Default)]
pub(super) struct Enums {
    pub(super) all: Vec<Enum>,
    /// The position of the enum that an element gave for a type code, if it gave one.
    known: HashMap<(NodeId, u16), Option<usize>>,
    names: HashSet<String>,
}

impl Enums {
    /// Gives an integer the names in the `declared` enum, or else those of its `listed` values.
    pub(super) fn name_values(
        &mut self,
        xml: Xml,
        entry: &mut Entry,
        declared: Option<Node<'_, '_>>,
        listed: &[Node<'_, '_>],
    ) -> Option<()> {
        let labelled = || {
            listed
                .iter()
                .all(|item| is(item, "value") && !text_of(Some(*item), "label").is_empty())
        };
        let list = declared.or_else(|| listed.first().filter(|_| labelled())?.parent())?;
        let key = (list.id(), entry.data_type.code());
        if !self.known.contains_key(&key) {
            let at = members(list, entry.data_type).map(|members| {
                let stem = list.attribute("name").unwrap_or(&entry.name);
                let mut name = stem.to_owned();
                if !self.names.insert(name.clone()) {
                    name = format!("{stem} {}", self.all.len() + 1);
                }
                let description = text_of(Some(list), "description");
                self.all.push(Enum {
                    name,
                    data_type: entry.data_type,
                    bits: false,
                    members,
                    description,
                    span: xml.span(list),
                });
                self.all.len() - 1
            });
            self.known.insert(key, at);
        }
        entry.enumeration = self.known[&key];
        if entry.allowed.is_empty() {
            let members = self.all[entry.enumeration?].members.iter();
            entry.allowed = merged(members.map(|member| member.value..=member.value).collect());
        }
        Some(())
    }
}

/// `None` unless there are values, and all of them fit the type.
fn members(list: Node<'_, '_>, data_type: DataType) -> Option<Vec<Member>> {
    let (min, max) = data_type.range()?;
    let items = list
        .children()
        .filter(|item| is(item, "enumValue") || is(item, "value"));
    let (mut members, mut seen) = (Vec::new(), HashSet::new());
    for (position, item) in (0..).zip(items) {
        // As in IEC 61131, a member without a value counts from 0.
        let value = match item.attribute("value") {
            Some(text) => literal::value(text.trim(), data_type)?.0.as_int()?,
            None => position,
        };
        (min..=max).contains(&value).then_some(())?;
        let label = text_of(Some(item), "label");
        let name = if label.is_empty() {
            format!("value {value}")
        } else {
            label
        };
        let description = text_of(Some(item), "description");
        members.extend(seen.insert(value).then_some(Member {
            name,
            value,
            description,
        }));
    }
    (!members.is_empty()).then_some(members)
}
