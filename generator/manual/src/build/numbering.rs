//! The numbers that printed sub-indices stand for.

use crate::cell::has_letter;
use crate::cell::role::Role;
use crate::cell::sub::{Digits, Subs};
use crate::document::Cell;
use crate::finding::Doubts;
use crate::record::{Facts, Record};
use std::collections::HashSet;

/// Whether a sub-index has a letter but no mark, and so shows that bare ones are hex.
fn has_lettered_sub(record: &Record) -> bool {
    let mut texts = record.entries.iter().map(|facts| facts.text(Role::Sub));
    texts.any(|own| {
        own.len() <= 2 && own.ends_with(|c: char| c.is_ascii_hexdigit()) && has_letter(own)
    })
}

/// Whether a manual's bare sub-indices are hex, if it shows that anywhere: by a letter, or by a 10 that follows a 9.
pub(super) fn habit(records: &[Record]) -> Option<bool> {
    let having = |number| {
        let has = move |own: &&Record| has_bare(own.entries.iter().map(Facts::subs), number);
        HashSet::<_>::from_iter(records.iter().filter(has).map(|own| &own.index))
    };
    match records.iter().any(has_lettered_sub) {
        true => Some(true),
        false => (!having(9).is_disjoint(&having(10))).then_some(false),
    }
}

/// Whether a row starts with a number in bare digits.
fn has_bare(rows: impl Iterator<Item = Option<Subs>>, number: u16) -> bool {
    let mut rows = rows.flatten();
    rows.any(|subs| matches!(subs.first, Digits::Bare(own, _) if own == number))
}

/// Whether bare sub-indices are hex: one has a letter, or sub-index 0 counts them so; or else this
/// table or another one says so, and 10 does not follow 9.
pub(super) fn is_hex(
    record: &Record,
    all: &[Option<Subs>],
    count: Option<u8>,
    habit: Option<bool>,
) -> bool {
    let has = |number| has_bare(all.iter().cloned(), number);
    let last = all.last().and_then(|subs| Some(subs.as_ref()?.last));
    let is_hex = match (last, count.map(u16::from)) {
        (Some(Digits::Bare(10.., hex)), Some(count)) if count == hex => true,
        (Some(Digits::Bare(decimal @ 10.., _)), Some(count)) if count == decimal => false,
        _ => habit.unwrap_or(record.has_hex_subs) && !(has(9) && has(10)),
    };
    let is_too_high = |subs: &Subs| matches!(subs.last, Digits::Bare(_, 0x100..));
    has_lettered_sub(record) || is_hex && !all.iter().flatten().any(is_too_high)
}

/// The first and last sub-index of a row. Of readings that differ, the one that sub-index 0 confirms wins.
pub(super) fn range(
    subs: &Subs,
    hex: bool,
    count: Option<u8>,
    place: &Cell,
    doubts: &mut Doubts,
) -> Option<(u8, u8)> {
    let first = subs.first.value(hex)?;
    let counted = count.filter(|_| subs.last == Digits::Count);
    let printed = subs.last.value(hex).or(counted);
    let steps = subs.variable.as_ref().map(|(_, low, high)| high - low);
    let by_variable = steps.and_then(|steps| u8::try_from(i128::from(first) + steps).ok());
    let as_decimal = printed.and_then(|last| format!("{last:X}").parse().ok());
    let as_decimal = as_decimal.filter(|_| subs.first != subs.last);
    let all = [printed, by_variable, as_decimal].into_iter().flatten();
    let mut readings = all.filter(|last| *last >= first);
    let confirmed = readings.clone().find(|last| Some(*last) == count);
    let agreed = by_variable.filter(|last| Some(*last) == as_decimal);
    let last = confirmed.or(agreed).or(readings.next())?;
    if Some(last) != printed || by_variable.is_some_and(|other| other != last) {
        let message = format!(
            "the sub-indices {place} do not agree with their count, and are read as {first} to {last}"
        );
        // A count that confirms another reading of a sound range shows that only its `h` is a misprint.
        match Some(last) == count && printed.is_some_and(|own| own > last) {
            true => doubts.note("sub-index-range", place, &message),
            false => doubts.raise("sub-index-range", place, &message),
        }
    }
    Some((first, last))
}
