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
    let narrow = |c: char| match c {
        '！'..='～' => char::from((u32::from(c) - 0xFEE0) as u8),
        _ => c,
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

/// The text before a remark in brackets or a footnote's mark.
pub(crate) fn lead(text: &str) -> &str {
    let text = text
        .split(['(', '[', '*', '¹', '²', '³', '†'])
        .next()
        .unwrap_or(text);
    text.trim()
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
    ];
    text.len() < 20 && words.contains(&key(text).as_str())
}

pub(crate) fn data_type(text: &str) -> Option<DataType> {
    use DataType::*;
    let word = key(lead(text));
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
            "u" | "ui" | "un" | "uns" | "usign" | "uint" | "unsigned" | "unsignedint"
            | "unsignedinteger" | "uinteger",
            _,
        ) => sized(false)?,
        (
            "i" | "s" | "si" | "int" | "sint" | "integer" | "signed" | "signedint"
            | "signedinteger",
            _,
        ) => sized(true)?,
        (
            "visiblestring" | "visstring" | "visstr" | "vstring" | "string" | "str" | "vs"
            | "ascii",
            _,
        ) => VisibleString,
        ("octetstring" | "octstring" | "octstr" | "ostring" | "os" | "bytes", _) => OctetString,
        ("unicodestring" | "wstring", _) => UnicodeString,
        ("domain" | "dom", "") => Domain,
        ("timeofday", "") => TimeOfDay,
        ("timedifference" | "timediff", "") => TimeDifference,
        _ => return None,
    })
}

pub(crate) fn access(text: &str) -> Option<Access> {
    let word = key(lead(text));
    Some(match word.as_str() {
        "ro" | "r" | "r0" | "read" | "readonly" | "nurlesen" | "lesen" => Access::Ro,
        "rw" | "wr" | "readwrite" | "readandwrite" | "lesenschreiben" => Access::Rw,
        "wo" | "w" | "w0" | "write" | "writeonly" | "nurschreiben" | "schreiben" => Access::Wo,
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

/// Whether a cell in the PDO column means mappable.
pub(crate) fn mappable(text: &str) -> Option<bool> {
    let word = key(lead(text));
    let direction =
        pattern!(r"^(?:yes)?(?:(?:[rt]x?|receive|transmit)(?:pdos?)?(?:and|or)?){1,2}$");
    match word.as_str() {
        "" if text.contains(['✓', '✔', '√', '●', '•', '+']) => Some(true),
        "" if text.len() <= 9 => Some(false),
        "no" | "n" | "0" | "false" | "none" | "na" | "nein" | "notpossible" | "notmappable" => {
            Some(false)
        }
        "yes" | "y" | "x" | "1" | "true" | "ja" | "possible" | "optional" | "opt" | "default"
        | "mappable" | "pdo" | "both" => Some(true),
        word => direction.is_match(word).then_some(true),
    }
}

pub(crate) fn kind(text: &str) -> Option<Kind> {
    Some(match key(lead(text)).as_str() {
        "var" | "variable" | "7" | "07h" | "0x7" | "0x07" => Kind::Variable,
        "array" | "arr" | "8" | "08h" | "0x8" | "0x08" => Kind::Array,
        "record" | "rec" | "struct" | "9" | "09h" | "0x9" | "0x09" => Kind::Record,
        "domain" => Kind::Domain,
        _ => return None,
    })
}
