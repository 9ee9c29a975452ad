//! The numbers that printed sub-indices stand for.

use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::sub::{Digits, Subs};
use crate::read::manual::doubts::{Doubts, quote};
use crate::read::manual::draft::Draft;
use crate::read::manual::row::Cell;

/// Whether a sub-index has a letter but no mark, and so shows that bare ones are hex.
pub(super) fn has_lettered_sub(draft: &Draft) -> bool {
    let mut texts = draft
        .entries
        .iter()
        .filter_map(|facts| facts.get(Column::Sub));
    texts.any(|cell| {
        cell.text.len() <= 2
            && cell.text.ends_with(|c: char| c.is_ascii_hexdigit())
            && cell.text.contains(char::is_alphabetic)
    })
}

/// Whether bare sub-indices are hex: one has a letter, or sub-index 0 counts them so; or else this
/// table or another one says so, and 10 does not follow 9.
pub(super) fn is_hex(
    draft: &Draft,
    all: &[Option<Subs>],
    count: Option<u8>,
    lettered: bool,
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
    has_lettered_sub(draft)
        || counted.unwrap_or((draft.hex_subs || lettered) && !(has(9) && has(10)))
}

pub(super) fn value(digits: Digits, hex: bool) -> Option<u8> {
    match digits {
        Digits::Hex(number) => Some(number),
        Digits::Bare(decimal, as_hex) => if hex { as_hex } else { decimal }.try_into().ok(),
        Digits::Count => None,
    }
}

/// The first and last sub-index of a row. Of readings that differ, the one that sub-index 0 confirms wins.
pub(super) fn range(
    subs: &Subs,
    hex: bool,
    count: Option<u8>,
    place: &Cell,
    doubts: &mut Doubts<'_>,
) -> Option<(u8, u8)> {
    let first = value(subs.first, hex)?;
    let printed = value(subs.last, hex).or(count.filter(|_| subs.last == Digits::Count));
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
            quote(place)
        );
        doubts.raise("sub-index-range", place, &message);
    }
    Some((first, last))
}
