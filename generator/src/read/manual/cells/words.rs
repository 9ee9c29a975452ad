//! The words that manuals use for types, access, object codes and yes or no.

use od_model::{Access, DataType, Kind};

/// Letters and digits in lower case. OCR puts Cyrillic letters for the Latin ones that they look like.
pub(crate) fn key(text: &str) -> String {
    let latin = |c: char| {
        "авекмнорстух"
            .chars()
            .zip("abekmhopctyx".chars())
            .find(|(own, _)| *own == c)
    };
    let letters = text
        .chars()
        .take(80)
        .map(narrow)
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase);
    letters
        .map(|c| {
            if c.is_ascii() {
                c
            } else {
                latin(c).map_or(c, |(_, latin)| latin)
            }
        })
        .collect()
}

/// The ASCII character of a full-width one.
pub(crate) fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from((u32::from(c) - 0xFEE0) as u8),
        _ => c,
    }
}

/// The text before a remark in brackets or a footnote's mark.
pub(crate) fn lead(text: &str) -> &str {
    let marks = |c: char| {
        matches!(
            c,
            '(' | '[' | '（' | '*' | '¹' | '²' | '³' | '⁴'..='⁹' | '†'
        )
    };
    let text = text.split(marks).next().unwrap_or(text).trim();
    match text.strip_suffix(')') {
        // The digit of `rw2)` is a mark; in `U162)` only a blank could tell.
        Some(_) => pattern!(r"^(.*\D)[0-9]\)$|^(.*) [a-h]\)$")
            .captures(text)
            .and_then(|found| found.get(1).or(found.get(2)))
            .map_or(text, |own| own.as_str().trim_end()),
        None => text,
    }
}

/// Whether a cell stands for the one above it.
pub(crate) fn is_ditto(text: &str) -> bool {
    let marks = [
        "\"", "”", "“", "„", "〃", "''", "-\"-", "↑", "ditto", "dito", "dto.", "as above",
    ];
    marks.iter().any(|mark| text.eq_ignore_ascii_case(mark))
}

/// Whether a cell stands for rows that are left out.
pub(crate) fn is_ellipsis(text: &str) -> bool {
    let dots = |c: char| matches!(c, '.' | '…' | '⋮' | '⋯' | ':' | '·' | '•' | ' ');
    text.chars().all(dots) && !matches!(text, "" | "." | "·" | "•")
        || matches!(text, "to" | "bis" | "~")
}

/// Whether a cell says that there is nothing to say.
pub(crate) fn is_nothing(text: &str) -> bool {
    let words = [
        "",
        "no",
        "na",
        "none",
        "nil",
        "undefined",
        "notapplicable",
        "nodefault",
        "keine",
        "nein",
        "nd",
        "无",
    ];
    text.len() < 20 && words.contains(&key(text).as_str())
}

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
    match super::number::leading(text)? {
        (super::number::Number::Hex(code), "") => DataType::from_code(code.try_into().ok()?),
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

pub(crate) fn access(text: &str) -> Option<Access> {
    let word = key(lead(text));
    Some(match word.as_str() {
        "ro" | "r" | "r0" | "read" | "readonly" | "onlyread" | "nurlesen" | "lesen" | "只读" => {
            Access::Ro
        }
        "rw" | "wr" | "readwrite" | "readandwrite" | "writeread" | "readablewritable"
        | "lesenschreiben" | "读写" => Access::Rw,
        "wo" | "w" | "w0" | "write" | "writeonly" | "nurschreiben" | "schreiben" | "只写" => {
            Access::Wo
        }
        "const" | "constant" | "c" | "konstant" => Access::Const,
        "rwr" => Access::Rwr,
        "rww" => Access::Rww,
        _ => return None,
    })
}

/// The access words in a damaged or decorated cell, such as `RO RW` from two merged ones, or `RWP`.
pub(crate) fn accesses(text: &str) -> Vec<Access> {
    if let Some(access) = access(text) {
        return vec![access];
    }
    let suffixed = |word: &str| access(word.get(..2).filter(|_| word.len() == 3)?);
    let words = text
        .split([' ', ',', ';'])
        .filter(|word| word.len() > 1)
        .take(4);
    words
        .map_while(|word| access(word).or_else(|| suffixed(word)))
        .collect()
}

/// The access and the sign for mappable in one cell, as in `RO P` or `rw, mappable`.
pub(crate) fn access_and_pdo(text: &str) -> Option<(&str, &str)> {
    let (first, second) = text.rsplit_once([' ', ','])?;
    let first = first.trim_end_matches([',', ';', '/', ' ']);
    let says = second == "P" || second.len() > 2 && mappable(second) == Some(true);
    (says && access(first).is_some()).then_some((first, second))
}

/// Whether a cell in the PDO column means mappable.
pub(crate) fn mappable(text: &str) -> Option<bool> {
    let word = key(lead(text));
    let direction = pattern!(
        r"^(?:yes|optional|default)?(?:(?:[rt]x?|receive|transmit)(?:pdos?|map)?(?:and|or|only)?){1,2}$"
    );
    match word.as_str() {
        "" if text.contains(['✓', '✔', '√', '☑', '✅', '●', '■', '•', '+']) => {
            Some(true)
        }
        // These mean yes to some makers and no to others.
        "" if text.contains(['○', '◯', '*']) => None,
        "" if text.len() <= 9 => Some(false),
        "no" | "n" | "0" | "false" | "none" | "na" | "nein" | "notpossible" | "notmappable"
        | "impossible" | "falsch" | "non" | "否" => Some(false),
        "yes" | "y" | "x" | "1" | "true" | "ja" | "possible" | "optional" | "opt" | "default"
        | "mappable" | "mapable" | "pdo" | "both" | "p" | "j" | "wahr" | "möglich" | "oui"
        | "是" => Some(true),
        word => direction.is_match(word).then_some(true),
    }
}

pub(crate) fn kind(text: &str) -> Option<Kind> {
    Some(match key(lead(text)).trim_start_matches("objecttype") {
        "var" | "variable" | "7" | "07h" | "0x7" | "0x07" => Kind::Variable,
        "array" | "arr" | "8" | "08h" | "0x8" | "0x08" => Kind::Array,
        "record" | "rec" | "struct" | "9" | "09h" | "0x9" | "0x09" => Kind::Record,
        "domain" => Kind::Domain,
        _ => return None,
    })
}
