//! Sub-indices: one or a range, in hex or decimal.

use super::index;

/// A sub-index as printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Digits {
    /// Marked as hex, or with a letter in it.
    Hex(u8),
    /// Only decimal digits, and what they would be in hex.
    Bare(u16, u16),
    /// `n`: as many as sub-index 0 says.
    Count,
}

/// What the sub-index cell of an entry says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Subs {
    pub(crate) first: Digits,
    pub(crate) last: Digits,
    /// The sub-indices that are meant, where the cell lists each of them.
    pub(crate) listed: Vec<Digits>,
    /// A letter that counts the entries in names and formulas, with its first and last value.
    pub(crate) variable: Option<(String, i128, i128)>,
}

pub(crate) fn read(text: &str) -> Option<Subs> {
    if text.len() <= 4
        && let Some(only) = digits(text).filter(|only| *only != Digits::Count)
    {
        return Some(Subs {
            first: only,
            last: only,
            listed: Vec::new(),
            variable: None,
        });
    }
    // Scripts that write tables make `1.0` of a column with blanks in it.
    let text = text
        .strip_suffix(".0")
        .or(text.strip_suffix(",0"))
        .unwrap_or(text);
    let text = &*pattern!(r"\bH['’]|16#|#x").replace_all(text, "0x");
    let text = &*pattern!(r" ?hex\b").replace_all(text, "h");
    let subs = pattern!(
        r"(?x)^[:.]?(?:(?i:sub-?\ ?(?:index)?)\ ?)?(\w{1,4}(?:\ h\b)?)
          (?:(?:,\ ?\w{1,4})*\ ?(?:to|or|and|bis|\.(?:\ ?\.)+|…+|[-–—~～,])\ ?(\w{1,4}(?:\ h\b)?))?\*?\ ?(\(.*\))?$"
    );
    let found = subs.captures(text)?;
    let first = digits(&found[1]).filter(|first| *first != Digits::Count)?;
    let last = found
        .get(2)
        .map_or(Some(first), |last| digits(last.as_str()))?;
    let value = |text: &str| {
        text.parse()
            .ok()
            .or_else(|| Some(i128::from_str_radix(text, 16).ok()? - 9))
    };
    let assigned = found
        .get(3)
        .and_then(|remark| index::assignments(remark.as_str()).next());
    let variable = assigned.and_then(|(name, first, last)| {
        Some((name.to_ascii_lowercase(), value(first)?, value(last)?))
    });
    let list = pattern!(r"^\w+(?:(?:, ?| and )\w+)+")
        .find(text)
        .filter(|list| {
            !text[list.end()..].contains(char::is_alphanumeric)
                || text[list.end()..].starts_with(" (")
        });
    let items = list.iter().flat_map(|list| list.as_str().split([',', ' ']));
    Some(Subs {
        first,
        last,
        listed: items.filter_map(digits).collect(),
        variable,
    })
}

fn digits(text: &str) -> Option<Digits> {
    if matches!(text, "n" | "N" | "x" | "X") {
        return Some(Digits::Count);
    }
    let marked = text
        .strip_suffix(['h', 'H', 'ₕ'])
        .or(text.strip_prefix("0x"))
        .or(text.strip_prefix("0X"))
        .map(|own| own.trim_start_matches("0x"));
    // OCR reads a zero as the letter.
    let own = marked.map_or(text.to_owned(), |own| own.trim().replace('O', "0"));
    let hex = u16::from_str_radix(&own, 16)
        .ok()
        .filter(|_| !own.starts_with('+'))?;
    match own.parse() {
        Ok(decimal @ ..=255) if marked.is_none() => Some(Digits::Bare(decimal, hex)),
        _ => hex.try_into().ok().map(Digits::Hex),
    }
}
