//! Expands an index range or pattern to the objects that it stands for.

use crate::cell::index::{self, Index};
use crate::cell::role::Role;
use crate::document::Row;
use crate::finding::Doubts;
use crate::record::{Layout, Record};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The most objects that one range or pattern stands for: all PDOs of one direction.
const MAX_INSTANCES: usize = 512;

/// One object of a record, and the values of the record's letters there.
pub(super) type Instance = (u16, Vec<(String, i128)>);
/// The first and the last value of a letter, as printed.
type Bounds = (String, String);

/// What the whole manual says about the letters in its patterns.
#[derive(Default)]
pub(super) struct Letters {
    /// The bounds that records state, and how often, by the digits before a letter and the letter.
    stated: HashMap<(String, String), BTreeMap<Bounds, usize>>,
    /// The bounds that any line gives a pair of letters.
    pairs: HashMap<String, Bounds>,
    /// The patterns that are named but have no description of their own.
    named: BTreeSet<String>,
    /// The number of elements of each array that is described.
    lengths: BTreeMap<u16, usize>,
}

/// A letter, or two that make one number, and where they start in the pattern.
fn variables(pattern: &str, is_pair: impl Fn(&str) -> bool) -> Vec<(usize, &str)> {
    let letters = pattern.matches(char::is_lowercase).count();
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(letter) = pattern.get(at..=at) {
        let pair = pattern
            .get(at..at + 2)
            .filter(|pair| pair.bytes().all(|byte| byte.is_ascii_lowercase()));
        let name = pair
            .filter(|pair| pair.ends_with(letter) || letters == 2 && is_pair(pair))
            .unwrap_or(letter);
        if name.starts_with(char::is_lowercase) {
            found.push((at, name));
        }
        at += name.len();
    }
    found
}

fn own_bounds(record: &Record, variable: &str) -> Option<Bounds> {
    let remarks = record
        .entries
        .iter()
        .take(1)
        .chain([&record.object])
        .filter_map(|facts| facts.get(Role::Description));
    let texts = [&record.cell.text, &record.prose]
        .into_iter()
        .chain(remarks.map(|cell| &cell.text));
    let (_, first, last) = texts
        .flat_map(|text| index::assignments(text))
        .find(|(name, ..)| name.eq_ignore_ascii_case(variable))?;
    Some((first.to_owned(), last.to_owned()))
}

impl Letters {
    pub(super) fn new(records: &[Record], rows: &[Row]) -> Self {
        let mut letters = Self::default();
        if records
            .iter()
            .all(|record| matches!(record.index, Index::Span(..)))
        {
            return letters;
        }
        for cell in rows.iter().flat_map(Row::filled) {
            for (name, first, last) in
                index::assignments(&cell.text).filter(|(name, ..)| name.len() == 2)
            {
                letters
                    .pairs
                    .entry(name.to_lowercase())
                    .or_insert((first.to_owned(), last.to_owned()));
            }
            let whole = index::whole(&cell.text).map(|key| key.index);
            for index in index::mentioned(&cell.text)
                .map(|(key, _)| key.index)
                .chain(whole)
            {
                if let Index::Pattern(pattern) = index {
                    letters.named.insert(pattern);
                }
            }
        }
        for record in records {
            match &record.index {
                Index::Pattern(pattern) => {
                    if record.layout != Layout::Overview {
                        letters.named.remove(pattern);
                    }
                    for (at, name) in variables(pattern, |pair| letters.pairs.contains_key(pair)) {
                        if let Some(bounds) = own_bounds(record, name) {
                            let family = letters
                                .stated
                                .entry((pattern[..at].to_owned(), name.to_owned()));
                            *family.or_default().entry(bounds).or_default() += 1;
                        }
                    }
                }
                Index::Span(index, _) if record.entries.len() > 2 => {
                    _ = letters.lengths.insert(*index, record.entries.len() - 1)
                }
                _ => {}
            }
        }
        letters
    }

    pub(super) fn instances(
        &self,
        index: &Index,
        record: &Record,
        doubts: &mut Doubts<'_>,
    ) -> Vec<Instance> {
        let mut instances = match index {
            Index::Span(first, last) if first == last => return vec![(*first, Vec::new())],
            Index::Span(first, last) => {
                let stated = index::assignments(&record.cell.text).next();
                let (name, start) = stated.map_or(("x", 1), |(name, start, _)| {
                    (name, start.parse().unwrap_or(1))
                });
                let each = (*first..=*last).zip(start..).take(MAX_INSTANCES + 1);
                each.map(|(index, value)| (index, vec![(name.to_lowercase(), value)]))
                    .collect()
            }
            Index::List(all) => {
                let number = |index: u16| i128::from(index - all[0]) + 1;
                all.iter()
                    .map(|index| (*index, vec![("x".to_owned(), number(*index))]))
                    .collect()
            }
            Index::Offset(base, name, step) => {
                let values =
                    own_bounds(record, name).and_then(|bounds| values(&bounds, 1, record, doubts));
                let values = values.unwrap_or_else(|| unknown(name, 0, record, doubts));
                let at = |(_, value): (u16, i128)| {
                    Some((
                        (i128::from(*base) + value * i128::from(*step))
                            .try_into()
                            .ok()?,
                        vec![(name.clone(), value)],
                    ))
                };
                values.into_iter().filter_map(at).collect()
            }
            Index::Pattern(pattern) => self.expand(pattern, record, doubts),
        };
        if instances.len() > MAX_INSTANCES {
            doubts.raise(
                "index-pattern",
                &record.cell,
                &format!(
                    "this stands for more than {MAX_INSTANCES} objects; only the first is read"
                ),
            );
            instances.truncate(1);
        }
        instances
    }

    fn expand(&self, pattern: &str, record: &Record, doubts: &mut Doubts<'_>) -> Vec<Instance> {
        let zeroed = pattern.replace(char::is_lowercase, "0");
        let mut instances = vec![(u16::from_str_radix(&zeroed, 16).unwrap_or(0), Vec::new())];
        for (at, name) in variables(pattern, |pair| self.pairs.contains_key(pair)) {
            let values = self.values_of(pattern, at, name, record, doubts);
            let shift = 4 * (4 - at - name.len());
            let with = |(index, known): &Instance, (digits, value): &(u16, i128)| {
                (
                    index | digits << shift,
                    [&known[..], &[(name.to_owned(), *value)]].concat(),
                )
            };
            let fitting = values
                .iter()
                .filter(|(digits, _)| digits >> (4 * name.len()) == 0);
            instances = instances
                .iter()
                .flat_map(|instance| fitting.clone().map(move |value| with(instance, value)))
                .collect();
        }
        instances.retain(|(index, _)| *index >= 0x1000);
        instances
    }

    /// The digits that a letter takes in the index, each with the number that it stands for.
    fn values_of(
        &self,
        pattern: &str,
        at: usize,
        name: &str,
        record: &Record,
        doubts: &mut Doubts<'_>,
    ) -> Vec<(u16, i128)> {
        let family = self
            .stated
            .get(&(pattern[..at].to_owned(), name.to_owned()));
        let usual = family
            .and_then(|family| family.iter().max_by_key(|(_, count)| **count))
            .map(|(bounds, _)| bounds);
        let own = own_bounds(record, name);
        if let (Some(own), Some(usual)) = (&own, usual)
            && own != usual
            && !own.0.starts_with(char::is_alphabetic)
        {
            let message = format!(
                "{name} is {} to {} here, but {} to {} for like objects",
                own.0, own.1, usual.0, usual.1
            );
            doubts.raise("index-pattern", &record.cell, &message);
        }
        // `y = A to C` may name the functions that the digits 1 to 3 stand for.
        let narrower = self.narrower(pattern, at, name);
        let is_plain =
            |(first, _): &&Bounds| narrower.is_empty() || first.starts_with(char::is_numeric);
        let stated = own
            .as_ref()
            .filter(is_plain)
            .or(usual.filter(is_plain))
            .or(self.pairs.get(name));
        if let Some(values) = stated.and_then(|bounds| values(bounds, name.len(), record, doubts)) {
            return values;
        }
        if !narrower.is_empty() {
            return narrower;
        }
        // Where the letter is 0 there are often arrays with an element for each block.
        let first = u16::from_str_radix(
            &format!("{:0<4}", pattern[..at].replace(char::is_lowercase, "0")),
            16,
        )
        .unwrap_or(0);
        match self.lengths.get(&first).filter(|_| at + name.len() < 4) {
            Some(count) => {
                let message = format!(
                    "the manual gives {name} no values; it is read as 1 to {count}, the length of {first:04X}h"
                );
                doubts.raise("index-pattern", &record.cell, &message);
                (1..=*count as u16)
                    .map(|value| (value, value.into()))
                    .collect()
            }
            None => unknown(name, u16::from(at + name.len() < 4), record, doubts),
        }
    }

    /// The digits in a letter's place in other patterns, such as 1 and 2 in `4Bx1h` and `4Bx2h` for `4Bxyh`.
    fn narrower(&self, pattern: &str, at: usize, name: &str) -> Vec<(u16, i128)> {
        let within = |other: &&String| {
            pattern
                .chars()
                .zip(other.chars())
                .all(|(own, other)| own == other || own.is_lowercase() && !other.is_lowercase())
        };
        let like = self
            .named
            .range(pattern[..1].to_owned()..)
            .take(MAX_INSTANCES)
            .filter(within);
        let digits: BTreeSet<_> = like
            .filter_map(|other| u16::from_str_radix(&other[at..at + name.len()], 16).ok())
            .collect();
        digits
            .into_iter()
            .map(|digits| (digits, digits.into()))
            .collect()
    }
}

fn values(
    (first, last): &Bounds,
    width: usize,
    record: &Record,
    doubts: &mut Doubts<'_>,
) -> Option<Vec<(u16, i128)>> {
    let decimal = first.parse::<u16>().ok().zip(last.parse::<u16>().ok());
    let hex = |text: &str| u16::from_str_radix(text, 16).ok();
    let values: Vec<_> = match decimal {
        Some((low, high @ 10..)) if width == 2 => {
            if record.layout != Layout::Overview {
                let message = format!(
                    "{first} to {last} is read as decimal digits in the index, so that 10 follows 09"
                );
                doubts.raise("index-pattern", &record.cell, &message);
            }
            (low..=high)
                .filter_map(|value| Some((hex(&value.to_string())?, value.into())))
                .collect()
        }
        _ => {
            let (low, high) = decimal.or(hex(first).zip(hex(last)))?;
            (low..=high).map(|value| (value, value.into())).collect()
        }
    };
    (!values.is_empty()).then_some(values)
}

fn unknown(name: &str, value: u16, record: &Record, doubts: &mut Doubts<'_>) -> Vec<(u16, i128)> {
    let message = format!("the manual gives {name} no values, so only {name} = {value} is read");
    doubts.raise("index-pattern", &record.cell, &message);
    vec![(value, value.into())]
}
