//! The words that manuals use for access, object codes and yes or no.

use od_model::{Access, Kind};

/// Letters and digits in lower case. OCR puts Cyrillic letters for the Latin ones that they look like.
pub(crate) fn key(text: &str) -> String {
    if text.is_ascii() {
        let mut own = text[..text.len().min(80)].to_ascii_lowercase();
        own.retain(|c| c.is_ascii_alphanumeric());
        return own;
    }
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
