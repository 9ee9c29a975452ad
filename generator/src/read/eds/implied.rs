//! Objects that a file implies without a section of their own: compact PDOs and modules.

use super::layout::{self, Family, Layout};
use super::objects::{Reader, numbered};
use crate::limits;
use od_model::literal;
use od_model::{Access, Address, DataType, Entry, Kind, Object, Span, Value};
use std::collections::{BTreeMap, HashMap};

/// The sub-indices of a communication record from 1 on, as the bits of CompactPDO select them.
const PARAMETERS: [(&str, DataType); 6] = [
    ("COB-ID", DataType::U32),
    ("Transmission type", DataType::U8),
    ("Inhibit time", DataType::U16),
    ("Reserved", DataType::U8),
    ("Event timer", DataType::U16),
    ("SYNC start value", DataType::U8),
];

/// The sections of one kind of module.
#[derive(Default)]
struct Module<'a> {
    fixed: BTreeMap<u16, Family<'a>>,
    extends: BTreeMap<u16, Family<'a>>,
}

impl<'a> Reader<'a, '_> {
    /// Adds the PDOs that CompactPDO lets a file leave out.
    pub(super) fn compact_pdos(
        &mut self,
        layout: &Layout<'a>,
        objects: &mut BTreeMap<u16, Object>,
    ) -> Option<()> {
        let info = layout.section("deviceinfo");
        let mask = self
            .number::<u8>(info, "CompactPDO")
            .filter(|mask| *mask != 0)?;
        let span = self.ini.get(info?, "CompactPDO")?.span;
        let granularity = self
            .number::<u8>(info, "Granularity")
            .filter(|bits| (1..8).contains(bits));
        let slots = 64 / granularity.unwrap_or(8);
        for (key, base, letter, can_id) in [
            ("NrOfRXPDO", 0x1400, 'R', 0x200),
            ("NrOfTXPDO", 0x1800, 'T', 0x180),
        ] {
            let wanted = self.number::<usize>(info, key).unwrap_or(0);
            let missing = wanted.saturating_sub(objects.range(base..base + 0x200).count());
            let free = (0..0x200)
                .filter(|n| !objects.contains_key(&(base + n)))
                .take(missing);
            for n in free.collect::<Vec<u16>>() {
                let name = format!("{letter}PDO{}", n + 1);
                let cob_id = match n {
                    ..4 => Value::NodeRelative((can_id + 0x100 * n).into()),
                    _ => Value::Int(0x8000_0000),
                };
                objects.insert(base + n, communication(base + n, &name, mask, cob_id, span));
                let index = base + 0x200 + n;
                objects
                    .entry(index)
                    .or_insert_with(|| mapping(index, &name, slots, span));
            }
        }
        Some(())
    }

    /// Adds the objects of the connected modules, where the file does not spell them out itself.
    /// `None` if they take more entries than there is `room` for.
    pub(super) fn modules(
        &mut self,
        layout: &Layout<'a>,
        objects: &mut BTreeMap<u16, Object>,
        mut room: usize,
    ) -> Option<()> {
        let Some(connected) = layout.section("connectedmodules") else {
            return Some(());
        };
        let connected = self.ini.keys(connected).iter();
        let connected = connected.filter(|key| literal::plain::<u8>(key.name).is_some());
        let modules = templates(layout);
        for key in connected.take(255) {
            let Some(module) = literal::plain(key.value).and_then(|number| modules.get(&number))
            else {
                continue;
            };
            for (index, family) in &module.fixed {
                if !objects.contains_key(index)
                    && let Some(object) = self.object(*index, family)
                {
                    room = room.checked_sub(object.entries.len())?;
                    objects.insert(*index, object);
                }
            }
            let extends = module
                .extends
                .iter()
                .filter(|(index, _)| !layout.families.contains_key(index));
            for (index, family) in extends {
                let weight =
                    limits::weight(family.object.map_or(0, |section| self.ini.size(section)));
                room =
                    room.checked_sub(weight * self.extend(*index, family, objects).unwrap_or(1))?;
            }
        }
        Some(())
    }

    /// Appends one module's elements to an array, and returns how many.
    fn extend(
        &mut self,
        index: u16,
        family: &Family<'a>,
        objects: &mut BTreeMap<u16, Object>,
    ) -> Option<usize> {
        let fields = self.keys(family.object?).fields;
        let given = self.ini.get(family.object?, "Count");
        let count = given
            .and_then(|count| literal::plain::<u8>(count.text))
            .unwrap_or(0);
        let element = self.builder.entry(Address::new(index, 1), &fields);
        let object = objects.entry(index).or_insert_with(|| {
            let mut object = self.builder.object(index, Kind::Array, &fields);
            object.entries.push(Entry::count(0, fields.span));
            object
        });
        let last = object.entries.last()?.sub;
        let Some(end) = last
            .checked_add(count)
            .filter(|_| count > 0 && object.kind == Kind::Array)
        else {
            let message = format!(
                "this module's part of {index:04X}h is no whole number of elements that fit, and is left out"
            );
            self.builder.warn(
                "module",
                given.map_or(fields.span, |count| count.span),
                message,
            );
            return None;
        };
        object
            .entries
            .extend((last + 1..=end).map(|sub| numbered(&element, sub)));
        object.entries[0].default = Some(Value::Int(end.into()));
        Some(count.into())
    }
}

/// The sections `[MnFixedxxxx]` and `[MnSubExtxxxx]`, by module number.
fn templates<'a>(layout: &Layout<'a>) -> HashMap<u16, Module<'a>> {
    let mut modules = HashMap::<u16, Module<'a>>::new();
    for (name, section) in &layout.named {
        for word in ["fixed", "subext"] {
            if let Some((number, rest)) = name
                .strip_prefix('m')
                .and_then(|rest| rest.split_once(word))
                && let (Ok(number), Some((index @ 0x1000.., part))) =
                    (number.parse(), layout::part(rest))
            {
                let module = modules.entry(number).or_default();
                let families = if word == "fixed" {
                    &mut module.fixed
                } else {
                    &mut module.extends
                };
                families.entry(index).or_default().insert(part, section);
            }
        }
    }
    modules
}

fn communication(index: u16, pdo: &str, mask: u8, cob_id: Value, span: Span) -> Object {
    let mut object = Object::new(
        index,
        format!("{pdo} communication parameter"),
        Kind::Record,
        span,
    );
    for (sub, (name, data_type)) in (1..).zip(PARAMETERS) {
        if mask & 1 << (sub - 1) != 0 {
            let mut entry = Entry::new(sub, name.to_owned(), data_type, Access::Rw, span);
            entry.default = (sub == 1).then(|| cob_id.clone());
            object.entries.push(entry);
        }
    }
    let highest = object.entries.last().map_or(0, |entry| entry.sub);
    object.entries.insert(0, Entry::count(highest, span));
    object
}

fn mapping(index: u16, pdo: &str, slots: u8, span: Span) -> Object {
    let mut object = Object::new(
        index,
        format!("{pdo} mapping parameter"),
        Kind::Record,
        span,
    );
    let count = Entry {
        access: Access::Rw,
        name: "Number of mapped objects".to_owned(),
        ..Entry::count(0, span)
    };
    let slot = Entry::new(
        0,
        "Mapped object".to_owned(),
        DataType::U32,
        Access::Rw,
        span,
    );
    object.entries.push(count);
    object
        .entries
        .extend((1..=slots).map(|sub| numbered(&slot, sub)));
    object
}
