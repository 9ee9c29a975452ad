//! An entry's traits: its data type, its access, whether a PDO may map it, and its object code.

use super::number::{self, Number};
use super::{after_to, bracketed, digits, is_blank, lead, run};
use crate::lookup::key;
use crate::vocabulary::{ACCESS, ACCESS_FLAGS, DIRECTION, FAMILIES, KINDS, MAPPABLE, TICKS, TYPES};
use od_model::{Access, DataType, Kind};

/// The longest text, in bytes, that can name a trait.
const LONGEST: usize = 64;

/// The types that differ only in size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Unsigned,
    Signed,
    Real,
}

/// The type of a family that has so many bits.
pub(crate) fn sized(word: &str, bits: i128) -> Option<DataType> {
    let family = FAMILIES.get(word)?;
    let own = |known: &DataType| match known {
        DataType::Bool | DataType::TimeOfDay | DataType::TimeDifference => None,
        _ if known.is_real() => Some(Family::Real),
        _ if known.is_signed() => Some(Family::Signed),
        _ => Some(Family::Unsigned),
    };
    let fits =
        |known: &DataType| own(known) == Some(family) && known.bits().map(i128::from) == Some(bits);
    DataType::ALL.iter().copied().find(fits)
}

/// The type in `UNSIGNED16`, `uint16_t`, `16-bit unsigned`, `INT(32)` or `WORD (BitString16)`.
pub(crate) fn data_type(text: &str) -> Option<DataType> {
    (text.len() <= LONGEST).then_some(())?;
    let word = key(lead(text));
    let word = word
        .strip_prefix("arrayof")
        .or(word.strip_prefix("var").filter(|own| own.len() > 5))
        .unwrap_or(&word);
    let (before, rest) = run(word, |c| !c.is_ascii_digit());
    let (size, after) = digits(rest);
    let after = after
        .strip_prefix("bit")
        .filter(|stem| stem.len() > 1 && FAMILIES.has(stem))
        .unwrap_or(after);
    let after = ["bits", "bit", "t", "位"]
        .iter()
        .find_map(|unit| after.strip_prefix(unit))
        .unwrap_or(after);
    let stem = if before.is_empty() {
        after
    } else {
        after.is_empty().then_some(before)?
    };
    let remark = text
        .find('(')
        .and_then(|at| bracketed(&text[at..]))
        .map(|(inner, _)| inner);
    let size = if size.is_empty() {
        digits(remark.unwrap_or_default()).0
    } else {
        size
    };
    // The number after a string is its length.
    let string = || TYPES.get(stem).filter(|own| own.bits().is_none());
    let chars = || (word == "char" && text.contains('[')).then_some(DataType::VisibleString);
    (size.parse().ok().and_then(|bits| sized(stem, bits)))
        .or_else(|| {
            TYPES
                .get(word)
                .map(|own| remark.and_then(data_type).unwrap_or(own))
        })
        .or_else(string)
        .or_else(chars)
}

/// Whether a word is a type that no sentence would hold, as it might `long` or `word`.
pub(crate) fn is_sure_type(word: &str) -> bool {
    let is_plain = word.chars().skip(1).all(char::is_lowercase);
    word.len() > 1
        && !is_plain
        && word.starts_with(char::is_alphabetic)
        && data_type(word).is_some()
}

/// The type of a code such as `0x0006`.
pub(crate) fn type_code(text: &str) -> Option<DataType> {
    match number::leading(text)? {
        (Number::Hex(code), "") => DataType::from_code(code.try_into().ok()?),
        _ => None,
    }
}

/// The type of a cell that may say more, as `u16, rw` and `UINT8[4]` do.
pub(crate) fn stated_type(text: &str) -> Option<DataType> {
    data_type(text).or_else(|| {
        data_type(
            type_and_access(text)
                .map(|parts| parts.0)
                .or(array_of(text).map(|parts| parts.0))?,
        )
    })
}

/// The type and the access in one cell, in either order. A line of a further remark may follow.
pub(crate) fn type_and_access(text: &str) -> Option<(&str, &str)> {
    let is_gap = |c: char| matches!(c, ',' | ';' | '/' | ' ' | '\n');
    let halves = |at: usize| {
        let (first, second) = (
            text[..at].trim_end_matches(is_gap),
            text[at..].trim_start_matches(is_gap),
        );
        let second = second
            .lines()
            .find(|line| access(line).is_some())
            .unwrap_or(second);
        let fits = |(own, other): &(&str, &str)| {
            data_type(own).is_some() && stated_access(other).is_some()
        };
        [(first, second), (second, first)].into_iter().find(fits)
    };
    (text.len() <= LONGEST).then(|| text.match_indices(is_gap).find_map(|(at, _)| halves(at)))?
}

/// The type and the number of the elements in `UINT8[4]`, `2x u32` or `ARRAY [1..4] OF INT`.
pub(crate) fn array_of(text: &str) -> Option<(&str, u8)> {
    let (count, rest) = digits(text);
    if let Some(element) = rest.trim_start().strip_prefix(['x', '×', '*']) {
        data_type(element)?.bits()?;
        return Some((element, count.parse().ok().filter(|count| *count > 0)?));
    }
    let (before, rest) = text.split_at(text.find('[')?);
    let (bounds, after) = bracketed(rest)?;
    let element = match after.trim().split_once(' ') {
        Some((of, element)) if key(of) == "of" => element,
        _ => after.is_empty().then_some(before)?,
    };
    data_type(element)?.bits()?;
    let (first, rest) = digits(bounds);
    let count = match after_to(rest) {
        Some(last) => last
            .parse::<u8>()
            .ok()?
            .checked_add((first == "0").into())?,
        None => bounds.parse().ok()?,
    };
    (count > 0).then_some((element, count))
}

/// The access in `rw`, `read only`, or `RW/S` with its flag.
pub(crate) fn access(text: &str) -> Option<Access> {
    let word = (text.len() <= LONGEST).then(|| key(lead(text)))?;
    let flagged = || {
        let (own, flag) = word.split_at_checked(2).filter(|_| {
            !text.starts_with(char::is_lowercase)
                || word.starts_with("rw")
                || text.contains(['/', ',', ' '])
        })?;
        ACCESS.get(own).filter(|_| ACCESS_FLAGS.has(flag))
    };
    ACCESS.get(&word).or_else(flagged)
}

/// Each access word of a cell, where a converter has put those of two merged cells into one: `RO RW`.
pub(crate) fn accesses(text: &str) -> Vec<Access> {
    let each = || {
        text.split_whitespace()
            .take(4)
            .map(|word| access(word).filter(|_| word.len() > 1))
            .collect()
    };
    access(text)
        .map(|own| vec![own])
        .or_else(each)
        .unwrap_or_default()
}

/// The first access of a cell that may say more, as `RO P` and `RO RW` do.
pub(crate) fn stated_access(text: &str) -> Option<Access> {
    accesses(text)
        .first()
        .copied()
        .or_else(|| access(access_and_pdo(text)?.0))
}

/// The access and the sign for mappable in one cell, as in `RO P`, `RWP` or `rw, mappable`.
pub(crate) fn access_and_pdo(text: &str) -> Option<(&str, &str)> {
    let (first, second) = text
        .rsplit_once([' ', ',', '\n'])
        .or(text.split_at_checked(2))?;
    let says = second == "P" || second.len() > 2 && mappable(second) == Some(true);
    (says && access(first).is_some()).then_some((first, second))
}

/// Whether a cell in the PDO column means mappable.
pub(crate) fn mappable(text: &str) -> Option<bool> {
    if is_blank(text) {
        // A circle or a star means yes to some makers and no to others.
        let is_clear = text.len() <= 9 && !text.contains(['○', '◯', '*']);
        return is_clear.then(|| TICKS.strip(text).is_some());
    }
    let word = (text.len() <= LONGEST)
        .then(|| key(lead(text)))
        .filter(|word| !word.is_empty())?;
    let mut parts = std::iter::successors(Some(word.as_str()), |rest| DIRECTION.strip_prefix(rest));
    MAPPABLE
        .get(&word)
        .or_else(|| parts.any(str::is_empty).then_some(true))
}

pub(crate) fn kind(text: &str) -> Option<Kind> {
    KINDS.get(lead(text).trim_start_matches("ObjectType"))
}
