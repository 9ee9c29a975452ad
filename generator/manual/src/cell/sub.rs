//! Sub-indices: one, a range or a list, in hex or decimal.

use super::{after_to, hex, index, is_mark, lead, number, run};
use crate::vocabulary::{AND, HEX_PREFIXES, SUB};

/// A sub-index as it is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Digits {
    /// Marked as hex, or with a letter in it.
    Hex(u8),
    /// Only decimal digits, and what they would be in hex.
    Bare(u16, u16),
    /// `n`: as many as sub-index 0 says.
    Count,
}

impl Digits {
    pub(crate) fn value(self, is_hex: bool) -> Option<u8> {
        match self {
            Self::Hex(number) => Some(number),
            Self::Bare(decimal, hex) => if is_hex { hex } else { decimal }.try_into().ok(),
            Self::Count => None,
        }
    }

    /// A number that orders sub-indices, in whichever base they are.
    pub(crate) fn rank(self) -> u16 {
        match self {
            Self::Hex(number) => number.into(),
            Self::Bare(_, hex) => hex,
            Self::Count => u16::MAX,
        }
    }

    /// Whether `next` follows at once, in either base.
    pub(crate) fn is_before(self, next: Self) -> bool {
        let follows =
            |is_hex| self.value(is_hex).and_then(|own| own.checked_add(1)) == next.value(is_hex);
        follows(true) || follows(false)
    }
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

/// A cell that holds sub-indices, and at most a remark in brackets.
pub(crate) fn read(text: &str) -> Option<Subs> {
    (text.len() < 80).then_some(())?;
    let own = SUB.strip_prefix(text).unwrap_or(text);
    let (mut subs, rest) = leading(own.trim_start_matches([':', '.', ' ']))?;
    // Scripts that write tables make `1.0` of a column with blanks in it.
    (lead(rest.trim_start_matches(is_mark)).is_empty() || rest == ".0").then_some(())?;
    let value = |text: &str| {
        text.parse()
            .ok()
            .or(hex(text).map(|own| i128::from(own) - 9))
    };
    if let Some((name, first, last)) = index::assignments(rest).next() {
        let bounds = value(first).zip(value(last));
        subs.variable = bounds.map(|(first, last)| (name.to_ascii_lowercase(), first, last));
    }
    Some(subs)
}

/// The sub-indices that a text starts with, and the text after them.
pub(crate) fn leading<'t>(text: &'t str) -> Option<(Subs, &'t str)> {
    let (first, mut rest) = one(text).filter(|(first, _)| *first != Digits::Count)?;
    let mut subs = Subs {
        first,
        last: first,
        listed: vec![first],
        variable: None,
    };
    let next_line = |own: &'t str| own.strip_prefix('\n').filter(|own| own.starts_with("0x"));
    while let Some((next, after)) = AND.strip(rest).or(next_line(rest)).and_then(one) {
        // A decimal comma makes `1,0` of a 1.
        if next.rank() > subs.last.rank() {
            subs.listed.push(next);
            subs.last = next;
        }
        rest = after;
    }
    let end = after_to(rest.trim_start_matches(','));
    if let Some((last, after)) = end.and_then(|own| one(own.trim_start_matches(','))) {
        (subs.last, rest) = (last, after);
        subs.listed.clear();
    }
    Some((subs, rest))
}

fn one(text: &str) -> Option<(Digits, &str)> {
    let text = text.trim_start();
    if let ("n" | "N" | "x" | "X", rest) = run(text, char::is_alphanumeric) {
        return Some((Digits::Count, rest));
    }
    let prefixed = HEX_PREFIXES.strip_prefix(text);
    // OCR reads a zero as the letter.
    let is_digit = |c: char| c.is_ascii_hexdigit() || c == 'O';
    let (own, rest) = run(prefixed.unwrap_or(text), is_digit);
    let suffixed = number::after_hex_suffix("0", rest);
    let (rest, is_marked) = (suffixed.unwrap_or(rest), prefixed.or(suffixed).is_some());
    let is_word = !is_marked && own.contains(char::is_lowercase) && !own.contains(char::is_numeric);
    let is_short = own.len() <= 3 + usize::from(is_marked);
    (is_short && !is_word && !rest.starts_with(char::is_alphanumeric)).then_some(())?;
    let hex = hex(&own.replace('O', if is_marked { "0" } else { "O" }))?;
    let digits = match own.parse() {
        // Hex needs no third digit.
        Ok(decimal @ ..=255) if !is_marked && own.len() == 3 => Digits::Bare(decimal, decimal),
        Ok(decimal @ ..=255) if !is_marked => Digits::Bare(decimal, hex),
        _ => Digits::Hex(hex.try_into().ok()?),
    };
    Some((digits, rest))
}
