//! Addresses: an index, a range of them or a pattern such as `3yz0h`, perhaps with a sub-index.

use super::{
    after_to, bracketed, has_digit, hex, is_mark, lead, number, run, starts_with_digit, sub, taken,
};
use crate::lookup::word_starts;
use crate::vocabulary::{AND, BUS, HEX_PREFIXES, SUB, WHERE};
use itertools::Itertools;
use std::fmt;
use std::ops::Range;

/// The objects that an address stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Index {
    /// The first and the last.
    Span(u16, u16),
    /// `1800h, 1801h, 1804h`.
    List(Vec<u16>),
    /// Four characters: hex digits in upper case, variables in lower case.
    Pattern(String),
    /// `2000h + n`: a base, a variable and its step.
    Offset(u16, String, u16),
}

/// An address as it is printed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Key {
    pub(crate) index: Index,
    /// The sub-index that is written with the index.
    pub(crate) sub: Option<String>,
    /// Whether a sign says that it is hex, so that it is no year, quantity or part number.
    pub(crate) is_marked: bool,
}

impl Index {
    /// The index, if it is only one.
    pub(crate) fn single(&self) -> Option<u16> {
        match self {
            Self::Span(first, last) if first == last => Some(*first),
            _ => None,
        }
    }

    /// The first index of a span.
    pub(crate) fn first(&self) -> Option<u16> {
        match self {
            Self::Span(first, _) => Some(*first),
            _ => None,
        }
    }

    /// The objects of two spans or lists. Any other address is replaced by `other`.
    pub(crate) fn with(&self, other: &Self) -> Self {
        let each = |index: &Self| match index {
            Self::Span(first, last) => Some((*first..=*last).collect()),
            Self::List(all) => Some(all.clone()),
            _ => None,
        };
        let both = || Some([each(self)?, each(other)?].concat());
        let both = both().filter(|all| all.is_sorted() && all.len() <= 512);
        both.map_or(other.clone(), Self::List)
    }

    /// Whether the first object of `other` is among these.
    pub(crate) fn covers(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Span(first, last), Self::Span(index, _)) => (first..=last).contains(&index),
            (Self::Pattern(own), Self::Pattern(other)) => is_within(own, other),
            (Self::Pattern(own), Self::Span(index, _)) => is_within(own, &format!("{index:04X}")),
            (Self::List(all), Self::Span(index, _)) => all.contains(index),
            (Self::List(all), Self::List(others)) => all.contains(&others[0]),
            _ => matches!(self, Self::Offset(..)),
        }
    }
}

/// Whether a pattern gives the characters of `other`, with the right digits or letters for its variables.
fn is_within(pattern: &str, other: &str) -> bool {
    std::iter::zip(pattern.chars(), other.chars()).all(|(a, b)| a == b || a.is_lowercase())
}

/// The four characters of an index, whether they are marked as hex, and the text after them.
fn token(text: &str) -> Option<(String, bool, &str)> {
    let prefixed = HEX_PREFIXES.strip_prefix(text);
    let (own, rest) = prefixed.unwrap_or(text).split_at_checked(4)?;
    let is_variable = |c: char| matches!(c, 'i'..='n' | 'w'..='z' | 'X'..='Z' | 'N');
    let is_token = own.starts_with(|c| matches!(c, '1'..='9' | 'A' | 'B'))
        && own.chars().all(|c| c.is_ascii_hexdigit() || is_variable(c))
        // A word such as "Axle" is no pattern.
        && has_digit(own);
    is_token.then_some(())?;
    let suffixed = number::after_hex_suffix(own, rest);
    let rest = suffixed.unwrap_or(rest);
    let ends = !rest.starts_with(|c: char| c.is_ascii_alphanumeric()) || rest.starts_with("sub");
    let case = |c: char| match is_variable(c) {
        true => c.to_ascii_lowercase(),
        false => c.to_ascii_uppercase(),
    };
    let is_marked = prefixed.or(suffixed).is_some();
    ends.then(|| (own.chars().map(case).collect(), is_marked, rest))
}

/// The address that a text starts with, and the text after it.
pub(crate) fn leading(text: &str) -> Option<(Key, &str)> {
    let (first, mut is_marked, rest) = token(text)?;
    let (index, rest) = match hex(&first) {
        Some(first) => several(first, rest, &mut is_marked),
        None => (Index::Pattern(first), rest),
    };
    let (sub, after) = attached_sub(rest).unzip();
    let key = Key {
        index,
        sub: sub.map(str::to_owned),
        is_marked: is_marked || sub.is_some_and(|sub| sub.ends_with('h')),
    };
    Some((key, after.unwrap_or(rest)))
}

/// The list or range that starts with an index, and the text after it. Any of its indices may have the mark of hex.
fn several<'t>(first: u16, mut rest: &'t str, is_marked: &mut bool) -> (Index, &'t str) {
    let mut next = |text: Option<&'t str>, after: u16| {
        let (own, marked, rest) = token(text?.trim_start())?;
        let own = hex(&own).filter(|own| *own > after)?;
        *is_marked |= marked;
        Some((own, rest))
    };
    let and = |own| AND.strip(own).or(own.strip_prefix('\n'));
    let mut all = vec![first];
    while let Some((own, after)) = next(and(rest), all[all.len() - 1])
        && own - first < 0x100
    {
        all.push(own);
        rest = after;
    }
    match next(after_to(rest), first).or_else(|| abridged(first, rest)) {
        Some((last, rest)) => (Index::Span(first, last), rest),
        None if all.len() > 1 => offset(first, rest).unwrap_or((Index::List(all), rest)),
        None => offset(first, rest).unwrap_or((Index::Span(first, first), rest)),
    }
}

/// The end of a range that gives only its last digit, as in `1400h - 7, sub-index 1`.
fn abridged(first: u16, text: &str) -> Option<(u16, &str)> {
    let (digit, rest) = after_to(text)?.split_at_checked(1)?;
    let last = first & !0xF | hex(digit)?;
    (last > first && SUB.starts(rest.strip_prefix(',')?)).then_some((last, rest))
}

/// `+ n` or `+ 10h * n` after a base.
fn offset(base: u16, text: &str) -> Option<(Index, &str)> {
    let text = text.trim_start().strip_prefix('+')?.trim_start();
    let (step, text) = text.split_once(['*', '×', '·']).unwrap_or(("1", text));
    let step = hex(step.trim().trim_end_matches('h'))?;
    let (name, rest) = run(text.trim_start(), char::is_alphanumeric);
    let is_letter = matches!(name.as_bytes(), [b'g'..=b'z']);
    is_letter.then(|| (Index::Offset(base, name.to_owned(), step), rest))
}

/// The sub-index after an index, as in `:01`, `/1A`, `, sub-index 2 to 4` or `[-01]`, and the text after it.
fn attached_sub(text: &str) -> Option<(&str, &str)> {
    let named = SUB.strip_prefix(text.trim_start_matches([',', ' ', '\n', '(']));
    let named = named.map(|own| own.trim_start_matches([':', '.', ' ']));
    let signed = text.trim_start().strip_prefix([':', '.', '/']);
    if let Some(own) = named.or(signed).or(text.strip_prefix(['-', '_'])) {
        let (_, rest) = sub::leading(own)?;
        // In `6000h: 8 bit inputs` a name follows.
        let is_sub = named.is_some() || !own.starts_with(' ') || rest.is_empty();
        return is_sub.then_some((taken(own, rest).trim_start(), rest));
    }
    let is_sub =
        |own: &str| text.trim_start().starts_with('[') || own.len() == 3 && own.ends_with('h');
    let bare = text.trim_start_matches([',', ' ', '\n']);
    let is_parted = text.starts_with(',') || bare.contains(['x', 'h']);
    let (own, rest) = match bracketed(text) {
        Some((inner, rest)) if is_sub(inner) => (inner.trim_start_matches(['-', '.']), rest),
        _ if starts_with_digit(bare) && is_parted => (bare, ""),
        _ => return None,
    };
    sub::read(own).and(Some((own, rest)))
}

/// A cell that holds an address and at most a remark. A narrow column may have broken it anywhere.
pub(crate) fn whole(text: &str) -> Option<Key> {
    let read = |text: &str| {
        let (key, rest) = leading(text)?;
        let rest = rest.trim_matches(|c: char| is_mark(c) || matches!(c, ' ' | '\n' | ',' | ':'));
        let is_remark = lead(rest).is_empty()
            || rest.len() == 2 && rest.ends_with(')')
            || WHERE.starts(rest)
            || assignments(rest).next().is_some();
        is_remark.then_some(key)
    };
    // A cell may have the addresses of several buses, each on a line with its name.
    let named = |line| read(BUS.strip(line)?.trim_start_matches([':', ' ']));
    let is_broken = text.len() < 32 && text.contains('\n');
    let own = read(text).or_else(|| is_broken.then(|| read(&text.replace('\n', "")))?);
    own.or_else(|| text.lines().find_map(named))
}

/// Whether a cell holds an address that is marked as hex.
pub(crate) fn is_marked(text: &str) -> bool {
    whole(text).is_some_and(|key| key.is_marked)
}

/// Every address in running text that is marked as hex, and where it is.
pub(crate) fn mentioned(text: &str) -> impl Iterator<Item = (Key, Range<usize>)> {
    let mut end = 0;
    word_starts(text).filter_map(move |at| {
        let may_start = matches!(text.as_bytes()[at], b'0'..=b'9' | b'A' | b'B' | b'H' | b'#');
        let (key, rest) = (at >= end && may_start).then(|| leading(&text[at..]))??;
        end = key.is_marked.then_some(text.len() - rest.len())?;
        Some((key, at..end))
    })
}

/// Each variable that a text gives values, with the first and the last: `x = 1 to 6`, or `y = A, B or C`.
pub(crate) fn assignments(text: &str) -> impl Iterator<Item = (&str, &str, &str)> {
    fn item(text: &str) -> Option<(&str, &str)> {
        let (own, rest) = run(text.trim_start(), |c| matches!(c, '0'..='9' | 'A'..='F'));
        let rest = rest.strip_prefix('h').unwrap_or(rest);
        let remark = bracketed(rest).filter(|(inner, _)| inner.len() == 1);
        let rest = remark.map_or(rest, |(_, rest)| rest);
        let is_item = matches!(own.len(), 1..=3) && !rest.starts_with(char::is_alphanumeric);
        is_item.then_some((own, rest))
    }
    fn next<'t>((_, rest): &(&'t str, &'t str)) -> Option<(&'t str, &'t str)> {
        item(after_to(rest).or_else(|| AND.strip(rest))?)
    }
    text.match_indices('=').filter_map(|(at, _)| {
        let before = text[..at].trim_end();
        let name = before.rsplit(|c: char| !c.is_alphanumeric()).next()?;
        let is_letter = |c: char| matches!(c.to_ascii_lowercase(), 'i'..='n' | 'w'..='z');
        (matches!(name.len(), 1 | 2) && name.chars().all(is_letter)).then_some(())?;
        let first = item(&text[at + 1..])?;
        let (last, _) = std::iter::successors(next(&first), next).take(256).last()?;
        Some((name, first.0, last))
    })
}

impl fmt::Display for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Span(first, last) if first == last => write!(f, "{first:04X}h"),
            Self::Span(first, last) => write!(f, "{first:04X}h to {last:04X}h"),
            Self::List(all) => write!(f, "{:04X}h", all.iter().format("h, ")),
            Self::Pattern(pattern) => write!(f, "{pattern}h"),
            Self::Offset(base, variable, _) => write!(f, "{base:04X}h + {variable}"),
        }
    }
}
