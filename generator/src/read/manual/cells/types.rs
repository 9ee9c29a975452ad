//! The words that manuals use for data types.

use super::number::{self, Number};
use super::words::{access, key, lead};
use od_model::DataType;

pub(crate) fn data_type(text: &str) -> Option<DataType> {
    use DataType::*;
    // The size may stand in brackets, or first.
    let sized = text.len() < 32 && (text.ends_with(')') || text.starts_with(char::is_numeric));
    let parts = sized.then(|| pattern!(r"(?i)^(?:(?<stem>[a-z ]+)\((?<bits>8|16|24|32|64)(?: ?bits?)?\)|(?<size>[0-9]+)[- ]?bits? (?<word>[a-z ]+))$").captures(text));
    let word = match parts.flatten() {
        Some(found) => {
            let part = |first, second| {
                found
                    .name(first)
                    .or(found.name(second))
                    .map_or("", |part| part.as_str())
            };
            key(part("stem", "word")) + part("bits", "size")
        }
        None => key(lead(text)),
    };
    let word = word.strip_prefix("arrayof").unwrap_or(&word);
    let word = word
        .strip_suffix("bits")
        .or(word.strip_suffix("bit"))
        .filter(|rest| !rest.is_empty())
        .unwrap_or(word);
    let word = word
        .strip_suffix('t')
        .filter(|rest| rest.ends_with(char::is_numeric))
        .unwrap_or(word);
    let (stem, digits) = word.split_at(
        word.find(|c: char| c.is_ascii_digit())
            .unwrap_or(word.len()),
    );
    let sized = |signed| {
        let bits = digits.parse().ok().filter(|bits| *bits > 1);
        let whole =
            |known: &&DataType| !known.is_real() && !matches!(known, TimeOfDay | TimeDifference);
        let mut types = DataType::ALL.iter().filter(whole);
        types
            .find(|known| bits.is_some() && known.bits() == bits && known.is_signed() == signed)
            .copied()
    };
    Some(match (stem, digits) {
        ("bool" | "boolean" | "bit", "" | "1" | "8") => Bool,
        ("usint" | "byte" | "uchar" | "unsignedchar", "") => U8,
        ("uint" | "word" | "ushort" | "unsignedshort", "") => U16,
        ("udint" | "dword" | "ulong" | "unsignedlong", "") => U32,
        ("ulint" | "lword" | "qword", "") => U64,
        ("sint", "") => I8,
        ("int" | "short", "") => I16,
        ("dint" | "long", "") => I32,
        ("lint", "") => I64,
        ("real" | "float" | "single", "" | "32") | ("f" | "r" | "fp", "32") => F32,
        ("lreal" | "double", "") | ("real" | "float" | "f" | "r" | "fp", "64") => F64,
        (
            "u" | "ui" | "un" | "uns" | "usign" | "unsign" | "usgn" | "enum" | "uint" | "unsigned"
            | "unsignedint" | "unsignedinteger" | "uinteger",
            _,
        ) => sized(false)?,
        (
            "i" | "s" | "si" | "sgn" | "int" | "sint" | "integer" | "signed" | "signedint"
            | "signedinteger",
            _,
        ) => sized(true)?,
        (
            "visiblestring" | "visstring" | "visstr" | "vstring" | "vstr" | "vsstring" | "string"
            | "str" | "vs" | "ascii",
            _,
        ) => VisibleString,
        ("char", "") if text.contains('[') => VisibleString,
        ("octetstring" | "octstring" | "octstr" | "ostring" | "os" | "bytes", _) => OctetString,
        ("unicodestring" | "wstring", _) => UnicodeString,
        ("domain" | "dom", "") => Domain,
        ("timeofday", "") => TimeOfDay,
        ("timedifference" | "timediff", "") => TimeDifference,
        _ => return None,
    })
}

/// The type of a code such as `0x0006` or `0006h`.
pub(crate) fn type_code(text: &str) -> Option<DataType> {
    match number::leading(text)? {
        (Number::Hex(code), "") => DataType::from_code(code.try_into().ok()?),
        _ => None,
    }
}

/// Whether a text is the first line of a type's name, or one that leaves its size to another column.
pub(crate) fn starts_type(text: &str) -> bool {
    let starts = [
        "unsigned", "signed", "integer", "vis", "visible", "octet", "unicode",
    ];
    starts.contains(&key(text).as_str())
}

/// The type and the access in one cell, as in `u16, rw`.
pub(crate) fn type_and_access(text: &str) -> Option<(&str, &str)> {
    let (first, second) = text.rsplit_once([',', ' ']).or(text.split_once('/'))?;
    let first = first.trim_end_matches([',', ';', '/', ' ']);
    (second.len() > 1 && access(second).is_some() && data_type(first).is_some())
        .then_some((first, second))
}

/// The type and the number of the elements in `UINT8[4]` or `ARRAY [1..4] OF INT`.
pub(crate) fn array_of(text: &str) -> Option<(&str, u8)> {
    text.contains('[').then_some(())?;
    let found =
        pattern!(r"(?i)^(?:array ?\[(?:([01]) ?\.\.+ ?)?([0-9]+)\] ?of (.+)|(.+?) ?\[([0-9]+)\])$")
            .captures(text)?;
    let element = found.get(3).or(found.get(4))?.as_str();
    data_type(element)?.bits()?;
    let last: u8 = found.get(2).or(found.get(5))?.as_str().parse().ok()?;
    let from_zero = found.get(1).is_some_and(|first| first.as_str() == "0");
    Some((
        element,
        last.checked_add(from_zero.into())
            .filter(|count| *count > 0)?,
    ))
}
