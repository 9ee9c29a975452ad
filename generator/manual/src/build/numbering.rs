//! The numbers that printed sub-indices stand for.

use crate::cell::role::Role;
use crate::cell::sub::{Digits, Subs};
use crate::document::Cell;
use crate::finding::Doubts;
use crate::record::Record;
use std::collections::HashSet;

/// Whether a sub-index has a letter but no mark, and so shows that bare ones are hex.
fn has_lettered_sub(record: &Record) -> bool {
    let mut texts = record
        .entries
        .iter()
        .filter_map(|facts| facts.get(Role::Sub));
    texts.any(|cell| {
        cell.text.len() <= 2
            && cell.text.ends_with(|c: char| c.is_ascii_hexdigit())
            && cell.text.contains(char::is_alphabetic)
    })
}

/// Whether a manual's bare sub-indices are hex, if it shows that anywhere: by a letter, or by a 10 that follows a 9.
pub(super) fn habit(records: &[Record]) -> Option<bool> {
    let each = records.iter().flat_map(|record| {
        record
            .entries
            .iter()
            .filter_map(|facts| Some((&record.index, facts.subs()?.first)))
    });
    let bare: HashSet<_> = each
        .filter_map(|(index, digits)| match digits {
            Digits::Bare(own @ (9 | 10), _) => Some((index, own)),
            _ => None,
        })
        .collect();
    let counts_on = bare
        .iter()
        .any(|(index, own)| *own == 9 && bare.contains(&(*index, 10)));
    records
        .iter()
        .any(has_lettered_sub)
        .then_some(true)
        .or(counts_on.then_some(false))
}

/// Whether bare sub-indices are hex: one has a letter, or sub-index 0 counts them so; or else this
/// table or another one says so, and 10 does not follow 9.
pub(super) fn is_hex(
    record: &Record,
    all: &[Option<Subs>],
    count: Option<u8>,
    habit: Option<bool>,
) -> bool {
    let has = |number| {
        all.iter()
            .flatten()
            .any(|subs| matches!(subs.first, Digits::Bare(own, _) if own == number))
    };
    let counted = match (all.last(), count.map(u16::from)) {
        (
            Some(Some(Subs {
                last: Digits::Bare(decimal @ 10.., hex),
                ..
            })),
            Some(count),
        ) => [*decimal, *hex].contains(&count).then_some(count == *hex),
        _ => None,
    };
    let is_too_high = all
        .iter()
        .flatten()
        .any(|subs| matches!(subs.last, Digits::Bare(_, 0x100..)));
    has_lettered_sub(record)
        || !is_too_high
            && counted.unwrap_or(habit.unwrap_or(record.has_hex_subs) && !(has(9) && has(10)))
}

/// The first and last sub-index of a row. Of readings that differ, the one that sub-index 0 confirms wins.
pub(super) fn range(
    subs: &Subs,
    hex: bool,
    count: Option<u8>,
    place: &Cell,
    doubts: &mut Doubts<'_>,
) -> Option<(u8, u8)> {
    let first = subs.first.value(hex)?;
    let printed = subs
        .last
        .value(hex)
        .or(count.filter(|_| subs.last == Digits::Count));
    let by_variable = subs
        .variable
        .as_ref()
        .and_then(|(_, low, high)| u8::try_from(i128::from(first) + high - low).ok());
    let as_decimal = printed
        .filter(|_| subs.first != subs.last)
        .and_then(|last| format!("{last:X}").parse().ok());
    let readings = [printed, by_variable, as_decimal]
        .into_iter()
        .flatten()
        .filter(|last| *last >= first);
    let last = readings
        .clone()
        .find(|last| Some(*last) == count)
        .or(by_variable.filter(|last| Some(*last) == as_decimal))
        .or(readings.clone().next())?;
    if Some(last) != printed || by_variable.is_some_and(|other| other != last) {
        let message = format!(
            "the sub-indices {} do not agree with their count, and are read as {first} to {last}",
            place.quoted()
        );
        // A count that confirms another reading of a sound range shows that only its `h` is a misprint.
        match Some(last) == count && printed.is_some_and(|own| own > last) {
            true => doubts.note("sub-index-range", place, &message),
            false => doubts.raise("sub-index-range", place, &message),
        }
    }
    Some((first, last))
}
