//! Compiles an entry's limits and guards.

use crate::Error;
use crate::code::Code;
use od_model::{Address, DataType, Entry, Guard, Refusal, Value};
use od_runtime::tables::code::{check, key};
use od_runtime::tables::{Range, flag};
use std::collections::HashMap;

/// The offset in the code of the entry's list of allowed values and of its guards; 0 if it has none.
///
/// The runtime decides which kind of check it asks first, and keeps the order of the guards.
pub fn compile(address: Address, entry: &Entry, code: &mut Code<'_>) -> Result<u16, Error> {
    let mut bytes = Vec::new();
    one_of(entry, &mut bytes)?;
    guards(&entry.guards, address, code, &mut bytes)?;
    if bytes.is_empty() {
        return Ok(0);
    }
    bytes.push(check::END);
    code.place(bytes, entry.span)
}

/// The fixed ranges of all classes. Equal ones are stored once.
pub struct Ranges {
    pub rows: Vec<Range>,
    known: HashMap<Vec<Range>, u16>,
}

impl Default for Ranges {
    fn default() -> Self {
        Self {
            rows: vec![Range::new(0, u32::MAX)],
            known: HashMap::new(),
        }
    }
}

impl Ranges {
    /// The `range` of an entry's class; 0 if it takes every value of its type.
    pub fn add(&mut self, entry: &Entry, limits: Limits) -> u16 {
        let Some(([low, high], flags)) = limits.keys else {
            return 0;
        };
        let [low, high] = [low, high].map(|key| key ^ u64::from(entry.data_type.is_signed()) << 63);
        let mut rows = vec![Range::new((low >> 32) as u32, (high >> 32) as u32)];
        if entry.data_type.size() > Some(4) {
            rows.push(Range::new(low as u32, high as u32));
        }
        // There are too many classes before there are too many ranges, and that is an error.
        let next = self.rows.len() as u16;
        flags
            | *self.known.entry(rows).or_insert_with_key(|rows| {
                self.rows.extend(rows);
                next
            })
    }
}

fn guards(
    guards: &[Guard],
    address: Address,
    code: &mut Code<'_>,
    bytes: &mut Vec<u8>,
) -> Result<(), Error> {
    for guard in guards {
        bytes.push(match guard.refusal {
            _ if guard.factory => check::FACTORY,
            Refusal::TooLow => check::TOO_LOW,
            Refusal::TooHigh => check::TOO_HIGH,
            Refusal::Invalid => check::INVALID,
            Refusal::Locked => check::LOCKED,
            Refusal::State => check::STATE,
        });
        let draft = code.draft(&guard.test, guard.span)?;
        bytes.extend(code.share(draft, address, guard.span)?.to_le_bytes());
    }
    Ok(())
}

fn one_of(entry: &Entry, bytes: &mut Vec<u8>) -> Result<(), Error> {
    if entry.allowed.is_empty() || entry.data_type.size().is_none() {
        return Ok(());
    }
    let count = u16::try_from(entry.allowed.len())
        .map_err(|_| Error::new(entry.span, "the list of allowed values is too long"))?;
    bytes.push(check::ONE_OF);
    bytes.extend(count.to_le_bytes());
    for range in &entry.allowed {
        bytes.extend(wire(entry.data_type, &Value::Int(*range.start())));
        bytes.extend(wire(entry.data_type, &Value::Int(*range.end())));
    }
    Ok(())
}

/// The fixed range of an entry.
#[derive(Clone, Copy)]
pub struct Limits {
    /// Those of the lowest and the highest value, and the flags of the ends that depend on the node-ID;
    /// `None` if it takes every value of its type.
    keys: Option<([u64; 2], u16)>,
    /// Whether a value within it is sure to be in the entry's list of allowed values, if it has one.
    implies_list: bool,
}

impl Limits {
    /// A list of allowed values without gaps narrows the range, so that it needs no check of its own to
    /// take a value. That is not done for the target of a rule, whose value is held to its range.
    pub fn of(entry: &Entry, is_target: bool) -> Self {
        let keys = range(entry);
        let key = |value: &i128| {
            key(
                entry.data_type,
                &wire(entry.data_type, &Value::Int(*value)),
                true,
            )
        };
        match (&entry.allowed[..], keys.unwrap_or(([0, u64::MAX], 0))) {
            ([only], ([low, high], 0)) if !is_target && entry.data_type.range().is_some() => Self {
                keys: Some(([low.max(key(only.start())), high.min(key(only.end()))], 0)),
                implies_list: true,
            },
            (list, _) => Self {
                keys,
                implies_list: list.is_empty(),
            },
        }
    }

    /// Whether the runtime's fast path can tell that a value is allowed. It compares whole numbers with a
    /// range that is not empty and does not depend on the node-ID.
    pub fn suit_fast_path(&self, entry: &Entry) -> bool {
        let simple = |([low, high], flags): ([u64; 2], u16)| {
            low <= high && flags == 0 && !entry.data_type.is_real()
        };
        self.implies_list && self.keys.is_none_or(simple)
    }
}

/// The keys of the lowest and the highest value, and the flags of those that depend on the node-ID.
fn range(entry: &Entry) -> Option<([u64; 2], u16)> {
    let data_type = entry.data_type;
    let (lowest, highest) = match data_type.range() {
        Some((low, high)) => (Value::Int(low), Value::Int(high)),
        None if data_type.is_real() => (Value::Real(f64::NEG_INFINITY), Value::Real(f64::INFINITY)),
        None => return None,
    };
    let is_number = |limit: &&Value| !matches!(limit, Value::Text(_) | Value::Bytes(_));
    let low = entry.low.as_ref().filter(is_number).unwrap_or(&lowest);
    let high = entry.high.as_ref().filter(is_number).unwrap_or(&highest);
    // A BOOLEAN arrives as a byte, so even its whole range needs a check.
    if (low, high) == (&lowest, &highest) && data_type != DataType::Bool {
        return None;
    }
    let ends = entry.allowed.first().zip(entry.allowed.last());
    let ends = ends.map(|(first, last)| (Some(*first.start()), Some(*last.end())));
    if ends == Some((low.as_int(), high.as_int())) {
        return None;
    }
    let flag = |limit: &Value, flag| match limit {
        Value::NodeRelative(_) if !data_type.is_real() => flag,
        _ => 0,
    };
    let keys = [low, high].map(|limit| key(data_type, &wire(data_type, limit), true));
    Some((
        keys,
        flag(low, flag::RELATIVE_LOW) | flag(high, flag::RELATIVE_HIGH),
    ))
}

/// The bytes of a limit: the nearest value of the type, at node-ID 0.
fn wire(data_type: DataType, limit: &Value) -> Vec<u8> {
    let number = match *limit {
        Value::Real(real) => real as i128,
        _ => limit.at_node(0).unwrap_or(0),
    };
    let nearest = match (data_type.range(), limit) {
        (Some((low, high)), _) => Value::Int(number.clamp(low, high)),
        (None, Value::Real(_)) => limit.clone(),
        (None, _) => Value::Int(number),
    };
    nearest.to_wire(data_type, 0)
}
