//! An entry's traits: its data type, its access, whether a PDO may map it, and its object code.

use super::number::{self, Number};
use super::{after_to, around_digits, bracketed, digits, is_blank, lead};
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
    let word = keyed(text)?;
    let variable = word.strip_prefix("var").filter(|own| own.len() > 5);
    let word = word.strip_prefix("arrayof").or(variable).unwrap_or(&word);
    let (before, size, after) = around_digits(word);
    let is_family = |stem: &&str| stem.len() > 1 && FAMILIES.has(stem);
    let after = after.strip_prefix("bit").filter(is_family).unwrap_or(after);
    let mut units = ["bits", "bit", "t", "位"].iter();
    let after = units
        .find_map(|unit| after.strip_prefix(unit))
        .unwrap_or(after);
    let (("", stem) | (stem, "")) = (before, after) else {
        return None;
    };
    let remark = text
        .find('(')
        .and_then(|at| Some(bracketed(&text[at..])?.0));
    let remarked = digits(remark.unwrap_or_default()).0;
    let size = if size.is_empty() { remarked } else { size };
    // The number after a string is its length.
    let string = || TYPES.get(stem).filter(|own| own.bits().is_none());
    let chars = || (word == "char" && text.contains('[')).then_some(DataType::VisibleString);
    let named = || {
        TYPES
            .get(word)
            .map(|own| remark.and_then(data_type).unwrap_or(own))
    };
    let sized = size.parse().ok().and_then(|bits| sized(stem, bits));
    sized.or_else(named).or_else(string).or_else(chars)
}

/// The letters and digits of a text that is short enough to name a trait, up to any remark.
fn keyed(text: &str) -> Option<String> {
    (text.len() <= LONGEST).then(|| key(lead(text)))
}

pub(crate) fn is_type(text: &str) -> bool {
    data_type(text).is_some()
}

pub(crate) fn is_access(text: &str) -> bool {
    access(text).is_some()
}

/// Whether a word is a type that no sentence would hold, as it might `long` or `word`.
pub(crate) fn is_sure_type(word: &str) -> bool {
    let is_plain = word.chars().skip(1).all(char::is_lowercase);
    !is_plain && word.starts_with(char::is_alphabetic) && is_type(word)
}

/// Whether a word is such a type, or an access of two letters.
pub(crate) fn is_sure_trait(word: &str) -> bool {
    is_sure_type(word) || word.len() == 2 && is_access(word)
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
    let part = || Some(type_and_access(text)?.0);
    data_type(text).or_else(|| data_type(part().or_else(|| Some(array_of(text)?.0))?))
}

/// The type and the access in one cell, in either order. A line of a further remark may follow.
pub(crate) fn type_and_access(text: &str) -> Option<(&str, &str)> {
    let is_gap = |c: char| matches!(c, ',' | ';' | '/' | ' ' | '\n');
    let fits = |(own, other): &(&str, &str)| is_type(own) && stated_access(other).is_some();
    let halves = |at: usize| {
        let first = text[..at].trim_end_matches(is_gap);
        let rest = text[at..].trim_start_matches(is_gap);
        let second = rest.lines().find(|line| is_access(line)).unwrap_or(rest);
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
        Some(last) => u8::from(first == "0").checked_add(last.parse().ok()?)?,
        None => bounds.parse().ok()?,
    };
    (count > 0).then_some((element, count))
}

/// The access in `rw`, `read only`, or `RW/S` with its flag.
pub(crate) fn access(text: &str) -> Option<Access> {
    let word = keyed(text)?;
    let flagged = || {
        let (own, flag) = word.split_at_checked(2)?;
        let is_word = text.starts_with(char::is_lowercase) && !text.contains(['/', ',', ' ']);
        ACCESS
            .get(own)
            .filter(|_| (own == "rw" || !is_word) && ACCESS_FLAGS.has(flag))
    };
    ACCESS.get(&word).or_else(flagged)
}

/// Each access word of a cell, where a converter has put those of two merged cells into one: `RO RW`.
pub(crate) fn accesses(text: &str) -> Vec<Access> {
    let word = |word: &str| access(word).filter(|_| word.len() > 1);
    let each = || text.split_whitespace().take(4).map(word).collect();
    access(text)
        .map_or_else(each, |own| Some(vec![own]))
        .unwrap_or_default()
}

/// Whether a cell has several access words.
pub(crate) fn is_double(text: &str) -> bool {
    accesses(text).len() > 1
}

/// The first access of a cell that may say more, as `RO P` and `RO RW` do.
pub(crate) fn stated_access(text: &str) -> Option<Access> {
    let first = accesses(text).first().copied();
    first.or_else(|| access(access_and_pdo(text)?.0))
}

/// The access and the sign for mappable in one cell, as in `RO P`, `RWP` or `rw, mappable`.
pub(crate) fn access_and_pdo(text: &str) -> Option<(&str, &str)> {
    let parted = text.rsplit_once([' ', ',', '\n']);
    let (first, second) = parted.or(text.split_at_checked(2))?;
    let says = second == "P" || second.len() > 2 && is_mappable(second);
    (says && is_access(first)).then_some((first, second))
}

/// Whether a cell in the PDO column means mappable.
pub(crate) fn mappable(text: &str) -> Option<bool> {
    if is_blank(text) {
        // A circle or a star means yes to some makers and no to others.
        let is_clear = text.len() <= 9 && !text.contains(['○', '◯', '*']);
        return is_clear.then(|| TICKS.starts(text));
    }
    let word = keyed(text).filter(|word| !word.is_empty())?;
    let mut parts = std::iter::successors(Some(word.as_str()), |rest| DIRECTION.strip_prefix(rest));
    let is_direction = || parts.any(str::is_empty).then_some(true);
    MAPPABLE.get(&word).or_else(is_direction)
}

pub(crate) fn is_mappable(text: &str) -> bool {
    mappable(text) == Some(true)
}

pub(crate) fn kind(text: &str) -> Option<Kind> {
    KINDS.get(lead(text).trim_start_matches("ObjectType"))
}
