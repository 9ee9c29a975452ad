//! The keys of one entry.

use super::names::Names;
use super::node::{Node, pair, text, word};
use crate::emit::spell;
use od_model::{Access, Address, DataType, Device, Entry, Store, Value};

/// The entry keys that an import writes, in order.
pub(super) const KEYS: [&str; 13] = [
    "type",
    "access",
    "pdo",
    "default",
    "value",
    "min",
    "max",
    "one_of",
    "unit",
    "capacity",
    "store",
    "flags",
    "description",
];

/// The value of each of [`KEYS`]; `None` where the key's absence says it.
pub(super) type Keys = [Option<Node>; KEYS.len()];

/// Whether a key takes a list, with an item for each element or channel.
pub(super) fn takes_list(key: &str) -> bool {
    matches!(
        key,
        "access" | "pdo" | "default" | "value" | "min" | "max" | "unit"
    )
}

/// What to write for a key's absence, where another value would be inherited.
pub(super) fn absent(key: &str) -> Node {
    word(match key {
        "access" => "rw",
        "pdo" => "false",
        _ => "null",
    })
}

/// An enum's name in the spec, and its members' by value.
pub(super) struct Named {
    name: String,
    members: Vec<(i128, String)>,
}

/// The device's enums of values. Entries of the others keep their plain type.
pub(super) struct Enums(Vec<Option<Named>>);

impl Enums {
    pub(super) fn new(device: &Device, wanted: bool) -> Self {
        let mut names = Names::default();
        let named = device.enums.iter().map(|source| {
            let mut own = Names::default();
            let members = source
                .members
                .iter()
                .map(|member| (member.value, own.snake(&member.name, "value")));
            (wanted && !source.bits).then(|| Named {
                name: names.camel(&source.name),
                members: members.collect(),
            })
        });
        Self(named.collect())
    }

    pub(super) fn section(&self, device: &Device) -> Node {
        let pairs = self
            .0
            .iter()
            .zip(&device.enums)
            .filter_map(|(named, source)| {
                let named = named.as_ref()?;
                let values = named
                    .members
                    .iter()
                    .map(|(value, name)| pair(name, word(value)))
                    .collect();
                Some(pair(
                    &named.name,
                    Node::Map(vec![
                        pair("type", word(type_name(source.data_type))),
                        pair("values", Node::Map(values)),
                    ]),
                ))
            });
        Node::Map(pairs.collect())
    }

    pub(super) fn keys(&self, address: Address, entry: &Entry, flags: u32) -> Keys {
        let named = entry.enumeration.and_then(|at| self.0[at].as_ref());
        let number = |given: &Value| value(address, entry, given);
        let member = |given: &Value| {
            let member = named.and_then(|named| {
                named
                    .members
                    .iter()
                    .find(|(value, _)| Some(*value) == given.as_int())
            });
            member.map_or_else(|| number(given), |(_, name)| word(name))
        };
        let count: i128 = entry
            .allowed
            .iter()
            .map(|range| range.end() - range.start() + 1)
            .sum();
        let listed = count > 0 && named.is_none_or(|named| named.members.len() as i128 != count);
        let ranges = entry
            .allowed
            .iter()
            .map(|range| match (range.start(), range.end()) {
                (only, last) if only == last => word(only),
                (first, last) => word(format!("{first}..{last}")),
            });
        let limit = |limit: &Option<Value>, implied: Option<&i128>| {
            limit
                .as_ref()
                .filter(|limit| implied.is_none() || limit.as_int().as_ref() != implied)
                .map(number)
        };
        let words = |words: &str| (!words.is_empty()).then(|| text(words));
        [
            Some(match (named, entry.custom_type) {
                (Some(named), _) => word(&named.name),
                (None, Some(code)) => word(format!("0x{code:04X}")),
                (None, None) => word(type_name(entry.data_type)),
            }),
            (entry.access != Access::Rw).then(|| word(entry.access.word())),
            entry.pdo.then(|| word(true)),
            entry.default.as_ref().map(member),
            entry.configured.as_ref().map(member),
            limit(&entry.low, entry.allowed.first().map(|first| first.start())),
            limit(&entry.high, entry.allowed.last().map(|last| last.end())),
            listed.then(|| Node::List(ranges.collect())),
            words(&entry.unit),
            entry
                .capacity
                .filter(|bytes| *bytes <= u16::MAX.into())
                .map(word),
            match entry.store {
                Store::Auto => None,
                Store::Never => Some(word("never")),
                Store::Factory => Some(word("factory")),
                Store::Group(group) => Some(word(group)),
            },
            (flags != 0).then(|| word(flags)),
            words(&entry.description),
        ]
    }
}

pub(super) fn value(address: Address, entry: &Entry, value: &Value) -> Node {
    match value {
        Value::Int(number @ 1..) if spell::is_hex(address, entry) => {
            word(format!("0x{number:08X}"))
        }
        Value::Text(words) => text(words),
        Value::Bytes(_) => word(format!("\"{value}\"")),
        _ => word(value),
    }
}

pub(super) fn type_name(data_type: DataType) -> String {
    match data_type {
        DataType::VisibleString => "string".to_owned(),
        DataType::UnicodeString => "unicode".to_owned(),
        DataType::OctetString => "bytes".to_owned(),
        DataType::TimeOfDay | DataType::TimeDifference => data_type.name().to_lowercase(),
        _ => format!("{data_type:?}").to_lowercase(),
    }
}
