//! Decides what the module offers, and under which names.

use super::names::{Name, Namer, snake};
use od_lower::Lowered;
use od_model::{Address, DataType, Device, Entry, Group, Kind, Object};
use std::collections::{HashMap, HashSet};

/// What the module and its imports define, and the prelude's names that it uses.
const TYPE_NAMES: &[&str] = &[
    "Dictionary",
    "Values",
    "Hooks",
    "Blocks",
    "Field",
    "Abort",
    "Slots",
    "Context",
    "Subs",
    "Option",
    "Result",
    "Default",
    "Some",
    "None",
    "Ok",
    "Err",
    "Clone",
    "Copy",
    "Debug",
    "Eq",
    "PartialEq",
    "Ord",
    "PartialOrd",
    "Hash",
    "From",
    "Into",
    "Sized",
    "D",
    "E",
    "H",
    "TABLES",
];
/// The module's own methods, and the constant that stands beside the variants of `Field`.
const METHOD_NAMES: &[&str] = &[
    "ALL",
    "new",
    "default",
    "clone",
    "get",
    "set",
    "write",
    "take_change",
    "hook",
    "hooks",
    "with_hooks",
    "tables",
    "image",
    "deref",
    "into",
    "try_into",
];
const MODULE_NAMES: &[&str] = &[
    "core",
    "std",
    "alloc",
    "od_runtime",
    "od_blocks",
    "access",
    "typed",
    "faults",
    "generated",
    "device",
    "rustfmt",
    "clippy",
    "bool",
    "usize",
    "u8",
    "u16",
    "u32",
    "u64",
    "i8",
    "i16",
    "i32",
    "i64",
    "f32",
    "f64",
];

pub(super) struct Api<'a> {
    pub(super) device: &'a Device,
    pub(super) lowered: &'a Lowered,
    /// The Rust name of each of the device's enums.
    pub(super) enums: Vec<String>,
    /// The device's own values, then one part for each named group.
    pub(super) parts: Vec<Part<'a>>,
    /// Whether any field has a hook.
    pub(super) hooked: bool,
    /// The name of the master's view of the node. An enum of the spec keeps the name `Remote`.
    pub(super) remote: String,
}

pub(super) struct Part<'a> {
    /// `None` for the device's own values.
    pub(super) name: Option<Name>,
    /// The group and its position in the device; `None` for a device without groups.
    pub(super) group: Option<(usize, &'a Group)>,
    pub(super) channels: Option<usize>,
    pub(super) fields: Vec<Field<'a>>,
    /// The values that the dictionary does not hold, and that only a master has accessors for.
    pub(super) streamed: Vec<Field<'a>>,
}

pub(super) struct Field<'a> {
    pub(super) name: Name,
    /// The entries of each channel, or one row for all.
    pub(super) rows: Vec<Vec<(Address, &'a Entry)>>,
    pub(super) list: bool,
    /// The enum that all its entries have.
    pub(super) enumeration: Option<usize>,
    pub(super) setter: Setter,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setter {
    /// It never changes.
    Constant,
    /// The application sets it freely.
    Live,
    /// A write can be refused, or fires rules.
    Checked,
}

impl<'a> Field<'a> {
    pub(super) fn entries(&self) -> impl Iterator<Item = (Address, &'a Entry)> + Clone {
        self.rows.iter().flatten().copied()
    }

    pub(super) fn first(&self) -> &'a Entry {
        self.rows[0][0].1
    }

    pub(super) fn has_hook(&self) -> bool {
        self.entries().any(|(_, entry)| entry.hook)
    }
}

/// The Rust number that holds a type; `None` for strings and domains.
pub(super) fn number_type(data_type: DataType) -> Option<&'static str> {
    let by_width = match data_type {
        DataType::Bool => return Some("bool"),
        _ if data_type.is_real() => ["f32", "f32", "f32", "f64"],
        _ if data_type.is_signed() => ["i8", "i16", "i32", "i64"],
        _ => ["u8", "u16", "u32", "u64"],
    };
    Some(by_width[data_type.size()?.next_power_of_two().ilog2() as usize])
}

struct Planner<'a> {
    device: &'a Device,
    lowered: &'a Lowered,
    named: HashSet<Address>,
    /// Whether it has come to the streamed values. They are named last, so that they take no name from another.
    streams: bool,
}

impl<'a> Api<'a> {
    pub(super) fn new(device: &'a Device, lowered: &'a Lowered) -> Self {
        let mut types = Namer::reserving(TYPE_NAMES.iter().copied());
        let enums = device
            .enums
            .iter()
            .map(|defined| types.name(&defined.name, "value").camel)
            .collect();
        let mut planner = Planner {
            device,
            lowered,
            named: HashSet::new(),
            streams: false,
        };

        // A module must not hide a crate that a block's path starts with.
        let blocks = device
            .groups
            .iter()
            .filter_map(|group| group.block.as_ref())
            .flat_map(|block| [&block.path].into_iter().chain(&block.generics))
            .filter_map(|path| path.split("::").next());
        let mut root = Namer::reserving(METHOD_NAMES.iter().copied());
        let mut modules = Namer::reserving(
            METHOD_NAMES
                .iter()
                .chain(MODULE_NAMES)
                .copied()
                .chain(blocks),
        );
        let mut parts = vec![Part {
            name: None,
            group: None,
            channels: None,
            fields: Vec::new(),
            streamed: Vec::new(),
        }];
        let mut namers = Vec::new();
        for (at, group) in device
            .groups
            .iter()
            .enumerate()
            .filter(|(_, group)| !group.name.is_empty())
        {
            let name = modules.name(&group.name, "group");
            root.name(&name.snake, "");
            let mut namer = Namer::reserving(METHOD_NAMES.iter().copied());
            let fields = planner.fields(group, &mut namer);
            namers.push(namer);
            parts.push(Part {
                name: Some(name),
                group: Some((at, group)),
                channels: group.channels,
                fields,
                streamed: Vec::new(),
            });
        }
        parts[0].group = device
            .groups
            .iter()
            .enumerate()
            .find(|(_, group)| group.name.is_empty());
        parts[0].fields = parts[0]
            .group
            .map_or(Vec::new(), |(_, group)| planner.fields(group, &mut root));
        parts[0].fields.extend(planner.unnamed(&mut root));

        planner.streams = true;
        for (part, namer) in parts
            .iter_mut()
            .zip([&mut root].into_iter().chain(&mut namers))
        {
            part.streamed =
                (part.group).map_or(Vec::new(), |(_, group)| planner.fields(group, namer));
        }
        parts[0].streamed.extend(planner.unnamed(&mut root));
        Self {
            remote: types.name("remote", "node").camel,
            device,
            lowered,
            enums,
            hooked: (parts.iter().flat_map(|part| &part.fields)).any(Field::has_hook),
            parts,
        }
    }

    /// The type that has the getters. With hooks it is apart from the dictionary, so that a hook can read it.
    pub(super) fn values_type(&self) -> &'static str {
        if self.hooked { "Values" } else { "Dictionary" }
    }

    /// The Rust type of one entry of a field, given the path to the module's root; `None` for bytes.
    pub(super) fn value_type(&self, field: &Field<'_>, root: &str) -> Option<String> {
        let raw = number_type(field.first().data_type)?;
        let named = |at: usize| format!("{root}{}", self.enums[at]);
        Some(field.enumeration.map_or_else(|| raw.to_owned(), named))
    }

    pub(super) fn id(&self, address: Address) -> u16 {
        self.lowered.entry(address).unwrap_or(u16::MAX)
    }
}

type Rows<'a> = Vec<Vec<(Address, &'a Entry)>>;

impl<'a> Planner<'a> {
    fn fields(&mut self, group: &Group, namer: &mut Namer) -> Vec<Field<'a>> {
        let mut fields = Vec::new();
        for field in &group.fields {
            let row = |row: &Vec<Address>| {
                row.iter()
                    .filter_map(|address| Some((*address, self.device.entry(*address)?)))
                    .collect()
            };
            let rows: Rows<'a> = field.entries.iter().map(row).collect();
            if self.is_regular(&rows, field.list) {
                fields.push(self.field(namer.name(&field.name, "value"), rows, field.list));
            }
        }
        fields
    }

    /// Whether one accessor can serve all these entries.
    fn is_regular(&self, rows: &Rows<'_>, list: bool) -> bool {
        let Some((_, first)) = rows.first().and_then(|row| row.first()) else {
            return false;
        };
        let fits = |address| match self.streams {
            true => !list && !self.named.contains(&address),
            false => {
                first.data_type.size().is_some()
                    || (!list && self.lowered.capacity(address).is_some())
            }
        };
        let alike = |(address, entry): &(Address, &Entry)| {
            entry.data_type == first.data_type && fits(*address)
        };
        rows.iter()
            .all(|row| row.len() == rows[0].len() && row.iter().all(alike))
    }

    fn field(&mut self, name: Name, rows: Rows<'a>, list: bool) -> Field<'a> {
        let entries = || rows.iter().flatten();
        self.named.extend(entries().map(|(address, _)| *address));
        let checked = |(address, _): &(Address, &Entry)| self.lowered.is_checked(*address);
        let setter = match () {
            () if entries().all(|(address, _)| self.lowered.is_constant(*address)) => {
                Setter::Constant
            }
            () if entries().any(checked) => Setter::Checked,
            () => Setter::Live,
        };
        // A getter cannot give a value that its enum lacks, so such an entry stays a plain number.
        let fits = |at: usize, entry: &Entry| {
            let (defined, start) = (
                &self.device.enums[at],
                entry.initial().map_or(Some(0), |value| value.as_int()),
            );
            entry.enumeration == Some(at)
                && (defined.bits
                    || defined
                        .members
                        .iter()
                        .any(|member| Some(member.value) == start))
        };
        let enumeration = rows[0][0]
            .1
            .enumeration
            .filter(|at| entries().all(|(_, entry)| fits(*at, entry)));
        Field {
            name,
            rows,
            list,
            enumeration,
            setter,
        }
    }

    /// Accessors named after their labels, for the entries that no spec has named. PDO parameters get none.
    fn unnamed(&mut self, namer: &mut Namer) -> Vec<Field<'a>> {
        let mut found = Vec::new();
        for object in &self.device.objects {
            let wanted = |(address, entry): &(Address, &Entry)| {
                !self.named.contains(address)
                    && (entry.hook || !(0x1400..0x1C00).contains(&address.index))
            };
            let data = object
                .entries
                .iter()
                .filter(|entry| entry.hook || entry.sub != 0 || !object.kind.has_subs());
            let entries: Vec<_> = data
                .map(|entry| (object.address(entry), entry))
                .filter(wanted)
                .collect();
            let gapless = entries
                .iter()
                .zip(1..)
                .all(|((address, _), sub)| usize::from(address.sub) == sub);
            let whole = vec![entries];
            if object.kind == Kind::Array && gapless && self.is_regular(&whole, true) {
                found.push((
                    snake(&object.name),
                    format!("{:04x}", object.index),
                    whole,
                    true,
                ));
                continue;
            }
            let singles = whole
                .into_iter()
                .flatten()
                .map(|entry| vec![vec![entry]])
                .filter(|rows| self.is_regular(rows, false));
            found.extend(singles.map(|rows| {
                let (label, suffix) = single_name(object, rows[0][0].1);
                (label, suffix, rows, false)
            }));
        }
        // Namesakes all get their address, so that no name depends on which of them comes first.
        let mut uses = HashMap::<String, usize>::new();
        found
            .iter()
            .for_each(|(label, ..)| *uses.entry(label.clone()).or_default() += 1);
        let name = |(label, suffix, rows, list): (String, String, Rows<'a>, bool)| {
            let text = if uses[&label] > 1 {
                format!("{label}_{suffix}")
            } else {
                label
            };
            self.field(namer.name(&text, &suffix), rows, list)
        };
        found.into_iter().map(name).collect()
    }
}

fn single_name(object: &Object, entry: &Entry) -> (String, String) {
    let cut = |text: &str| snake(text).chars().take(34).collect::<String>();
    // An entry's label often starts with its object's, as in `Name 2` of `Name`.
    let (own, stem) = (snake(&entry.name), snake(&object.name) + "_");
    let own: String = own
        .strip_prefix(&stem)
        .unwrap_or(&own)
        .chars()
        .take(34)
        .collect();
    match object.kind.has_subs() {
        true => (
            snake(&format!("{}_{own}", cut(&object.name))),
            format!("{:04x}_{:02x}", object.index, entry.sub),
        ),
        false => (
            snake(&object.name).chars().take(70).collect(),
            format!("{:04x}", object.index),
        ),
    }
}
