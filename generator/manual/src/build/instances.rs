//! Expands an index range or pattern to the objects that it stands for.

use crate::cell::formula::Variable;
use crate::cell::hex;
use crate::cell::index::{self, Index};
use crate::cell::role::Role;
use crate::document::Row;
use crate::finding::Doubts;
use crate::record::Record;
use itertools::{Itertools, chain};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The most objects that one range or pattern stands for: all PDOs of one direction.
const MAX_INSTANCES: usize = 512;

/// One object of a record, and the values of the record's letters there.
pub(super) type Instance = (u16, Vec<Variable>);
/// The first and the last value of a letter, as printed.
type Bounds<'a> = (&'a str, &'a str);
/// The digits that a letter takes in the index, each with the number that it stands for.
type Values = Vec<(u16, i128)>;

/// What the whole manual says about the letters in its patterns.
#[derive(Default)]
pub(super) struct Letters<'a> {
    /// The bounds that records state, and how often, by the digits before a letter and the letter.
    stated: HashMap<(&'a str, &'a str), BTreeMap<Bounds<'a>, usize>>,
    /// The bounds that any line gives a pair of letters.
    pairs: HashMap<String, Bounds<'a>>,
    /// The patterns that are named but have no description of their own.
    named: BTreeSet<String>,
    /// The number of elements of each array that is described.
    lengths: BTreeMap<u16, usize>,
}

fn own_bounds<'a>(record: &'a Record, variable: &str) -> Option<Bounds<'a>> {
    let described = chain(record.entries.first(), [&record.object]);
    let remarks = described.map(|facts| facts.text(Role::Description));
    let mut all = chain([&*record.cell.text, &record.prose], remarks).flat_map(index::assignments);
    let (_, first, last) = all.find(|(name, ..)| name.eq_ignore_ascii_case(variable))?;
    Some((first, last))
}

impl<'a> Letters<'a> {
    pub(super) fn new(records: &'a [Record], rows: &'a [Row]) -> Self {
        let mut letters = Self::default();
        if records.iter().all(|record| record.index.first().is_some()) {
            return letters;
        }
        for text in rows.iter().flat_map(Row::texts) {
            for (name, first, last) in index::assignments(text).filter(|own| own.0.len() == 2) {
                let pair = letters.pairs.entry(name.to_lowercase());
                pair.or_insert((first, last));
            }
            for key in chain(index::mentioned(text).map(|own| own.0), index::whole(text)) {
                if let Index::Pattern(pattern) = key.index {
                    letters.named.insert(pattern);
                }
            }
        }
        for record in records {
            if let (Some(index), rows @ 3..) = (record.index.first(), record.entries.len()) {
                letters.lengths.insert(index, rows - 1);
            }
            let Index::Pattern(pattern) = &record.index else {
                continue;
            };
            if !record.is_overview() {
                letters.named.remove(pattern);
            }
            for (at, name) in letters.variables(pattern) {
                if let Some(bounds) = own_bounds(record, name) {
                    let family = letters.stated.entry((&pattern[..at], name)).or_default();
                    *family.entry(bounds).or_default() += 1;
                }
            }
        }
        letters
    }

    /// Each letter of a pattern, or two that make one number, and where they start.
    fn variables<'p>(&self, pattern: &'p str) -> Vec<(usize, &'p str)> {
        let letters = pattern.matches(char::is_lowercase).count();
        let (mut found, mut at) = (Vec::new(), 0);
        while let Some(letter) = pattern.get(at..=at) {
            let is_pair =
                |two: &&str| two.ends_with(letter) || letters == 2 && self.pairs.contains_key(*two);
            let is_variable = letter.starts_with(char::is_lowercase);
            let name = pattern
                .get(at..at + 2)
                .filter(|two| is_variable && is_pair(two));
            found.extend(is_variable.then_some((at, name.unwrap_or(letter))));
            at += name.map_or(1, str::len);
        }
        found
    }

    pub(super) fn instances(
        &self,
        index: &Index,
        record: &Record,
        doubts: &mut Doubts,
    ) -> Vec<Instance> {
        let mut expansion = Expansion {
            letters: self,
            record,
            doubts,
        };
        let with = |index, name: &str, value| (index, vec![(name.to_lowercase(), value)]);
        let mut instances = match index {
            Index::Span(first, last) if first == last => vec![(*first, Vec::new())],
            Index::Span(first, last) => {
                let stated = index::assignments(&record.cell.text).next();
                let (name, start, _) = stated.unwrap_or(("x", "1", ""));
                let each = (*first..=*last).zip(start.parse().unwrap_or(1)..);
                let each = each.map(|(index, value)| with(index, name, value));
                each.take(MAX_INSTANCES + 1).collect()
            }
            Index::List(all) => {
                let numbered = |index: &u16| with(*index, "x", i128::from(index - all[0]) + 1);
                all.iter().map(numbered).collect()
            }
            Index::Offset(base, name, step) => {
                let values = own_bounds(record, name).and_then(|own| expansion.between(own, 1));
                let values = values.unwrap_or_else(|| expansion.unknown(name, 0));
                let index = |steps: u16| base.checked_add(steps.checked_mul(*step)?);
                let each = |&(steps, value): &(u16, i128)| Some(with(index(steps)?, name, value));
                values.iter().filter_map(each).collect()
            }
            Index::Pattern(pattern) => expansion.instances(pattern),
        };
        if instances.len() > MAX_INSTANCES {
            expansion.doubt(format!(
                "this stands for more than {MAX_INSTANCES} objects; only the first is read"
            ));
            instances.truncate(1);
        }
        instances
    }

    /// The digits in a letter's place in other patterns, such as 1 and 2 in `4Bx1h` and `4Bx2h` for `4Bxyh`.
    fn narrower(&self, pattern: &str, at: usize, name: &str) -> Values {
        let fits = |(own, other): (char, char)| {
            own == other || own.is_lowercase() && !other.is_lowercase()
        };
        let near = self
            .named
            .range(pattern[..1].to_owned()..)
            .take(MAX_INSTANCES);
        let like = near.filter(|other| pattern.chars().zip(other.chars()).all(fits));
        let digits = like.filter_map(|other| hex(&other[at..at + name.len()]));
        plain(digits.sorted().dedup())
    }
}

/// The values of digits that stand for themselves.
fn plain(digits: impl Iterator<Item = u16>) -> Values {
    digits.map(|own| (own, own.into())).collect()
}

/// The index that has zeros for the letters of a pattern, or of the start of one.
fn zeroed(pattern: &str) -> u16 {
    hex(&format!("{:0<4}", pattern.replace(char::is_lowercase, "0"))).unwrap_or(0)
}

/// Finds the values of one record's letters.
struct Expansion<'a> {
    letters: &'a Letters<'a>,
    record: &'a Record,
    doubts: &'a mut Doubts,
}

impl Expansion<'_> {
    fn doubt(&mut self, message: String) {
        let place = &self.record.cell;
        self.doubts.raise("index-pattern", place, &message);
    }

    fn instances(&mut self, pattern: &str) -> Vec<Instance> {
        let mut instances = vec![(zeroed(pattern), Vec::new())];
        for (at, name) in self.letters.variables(pattern) {
            let mut values = self.values(pattern, at, name);
            values.retain(|(digits, _)| digits >> (4 * name.len()) == 0);
            let with = |((index, mut known), (digits, value)): (Instance, (u16, i128))| {
                known.push((name.to_owned(), value));
                (index | digits << (4 * (4 - at - name.len())), known)
            };
            instances = itertools::iproduct!(instances, values).map(with).collect();
        }
        instances.retain(|(index, _)| *index >= 0x1000);
        instances
    }

    fn values(&mut self, pattern: &str, at: usize, name: &str) -> Values {
        let (letters, own) = (self.letters, own_bounds(self.record, name));
        let family = letters.stated.get(&(&pattern[..at], name));
        let usual = family.and_then(|all| Some(*all.iter().max_by_key(|own| own.1)?.0));
        if let Some(((first, last), (from, to))) = own.zip(usual).filter(|_| own != usual)
            && !first.starts_with(char::is_alphabetic)
        {
            self.doubt(format!(
                "{name} is {first} to {last} here, but {from} to {to} for like objects"
            ));
        }
        // `y = A to C` may name the functions that the digits 1 to 3 stand for.
        let narrower = letters.narrower(pattern, at, name);
        let is_plain =
            |own: &Bounds<'_>| narrower.is_empty() || own.0.starts_with(char::is_numeric);
        let stated = chain(own, usual)
            .find(is_plain)
            .or(letters.pairs.get(name).copied());
        if let Some(values) = stated.and_then(|bounds| self.between(bounds, name.len())) {
            return values;
        }
        // Where the letter is 0 there are often arrays with an element for each block.
        let (first, is_inner) = (zeroed(&pattern[..at]), at + name.len() < 4);
        match letters.lengths.get(&first).filter(|_| is_inner) {
            _ if !narrower.is_empty() => narrower,
            Some(count) => {
                self.doubt(format!("the manual gives {name} no values; it is read as 1 to {count}, the length of {first:04X}h"));
                plain(1..=*count as u16)
            }
            None => self.unknown(name, is_inner.into()),
        }
    }

    /// The values within bounds, for a variable of so many digits.
    fn between(&mut self, (first, last): Bounds<'_>, width: usize) -> Option<Values> {
        let values: Values = match first.parse::<u16>().ok().zip(last.parse().ok()) {
            Some((low, high @ 10..)) if width == 2 => {
                if !self.record.is_overview() {
                    self.doubt(format!("{first} to {last} is read as decimal digits in the index, so that 10 follows 09"));
                }
                let digits = |value: u16| Some((hex(&value.to_string())?, value.into()));
                (low..=high).filter_map(digits).collect()
            }
            Some((low, high)) => plain(low..=high),
            None => plain(hex(first)?..=hex(last)?),
        };
        (!values.is_empty()).then_some(values)
    }

    fn unknown(&mut self, name: &str, value: u16) -> Values {
        self.doubt(format!(
            "the manual gives {name} no values, so only {name} = {value} is read"
        ));
        plain(value..=value)
    }
}
