//! Addresses: an index, a range of them or a pattern such as `3yz0h`, perhaps with a sub-index.

use super::{after_to, bracketed, is_mark, lead, number, run, starts_with_digit, sub};
use crate::lookup::word_starts;
use crate::vocabulary::{AND, BUS, HEX_PREFIXES, SUB, WHERE};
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

    /// The objects of two spans or lists. Any other address is replaced by `other`.
    pub(crate) fn with(&self, other: &Self) -> Self {
        let each = |index: &Self| match index {
            Self::Span(first, last) => Some((*first..=*last).collect()),
            Self::List(all) => Some(all.clone()),
            _ => None,
        };
        let both = each(self)
            .zip(each(other))
            .map(|(own, others)| [own, others].concat());
        both.filter(|all| all.is_sorted() && all.len() <= 512)
            .map_or(other.clone(), Self::List)
    }

    /// Whether the first object of `other` is among these.
    pub(crate) fn covers(&self, other: &Self) -> bool {
        let within = |pattern: &str, other: &str| {
            pattern
                .chars()
                .zip(other.chars())
                .all(|(own, other)| own == other || own.is_lowercase())
        };
        match (self, other) {
            (Self::Span(first, last), Self::Span(index, _)) => (first..=last).contains(&index),
            (Self::Pattern(pattern), Self::Pattern(other)) => within(pattern, other),
            (Self::Pattern(pattern), Self::Span(index, _)) => {
                within(pattern, &format!("{index:04X}"))
            }
            (Self::List(all), Self::Span(index, _)) => all.contains(index),
            (Self::List(all), Self::List(others)) => all.contains(&others[0]),
            _ => matches!(self, Self::Offset(..)),
        }
    }
}

/// The four characters of an index, whether they are marked as hex, and the text after them.
fn token(text: &str) -> Option<(String, bool, &str)> {
    let prefixed = HEX_PREFIXES.strip_prefix(text);
    let (own, rest) = prefixed.unwrap_or(text).split_at_checked(4)?;
    let is_variable = |c: char| matches!(c, 'i'..='n' | 'w'..='z' | 'X'..='Z' | 'N');
    let is_token = own.starts_with(|c| matches!(c, '1'..='9' | 'A' | 'B'))
        && own.chars().all(|c| c.is_ascii_hexdigit() || is_variable(c))
        // A word such as "Axle" is no pattern.
        && own.contains(|c: char| c.is_ascii_digit());
    is_token.then_some(())?;
    let suffixed = number::after_hex_suffix(own, rest);
    let rest = suffixed.unwrap_or(rest);
    let ends = !rest.starts_with(|c: char| c.is_ascii_alphanumeric()) || rest.starts_with("sub");
    let case = |c: char| {
        if is_variable(c) {
            c.to_ascii_lowercase()
        } else {
            c.to_ascii_uppercase()
        }
    };
    ends.then(|| {
        (
            own.chars().map(case).collect(),
            prefixed.or(suffixed).is_some(),
            rest,
        )
    })
}

/// The address that a text starts with, and the text after it.
pub(crate) fn leading(text: &str) -> Option<(Key, &str)> {
    let (first, mut is_marked, mut rest) = token(text)?;
    let mut next = |text, after: u16| {
        let (own, marked, rest) = token(str::trim_start(text))?;
        let own = u16::from_str_radix(&own, 16)
            .ok()
            .filter(|own| *own > after)?;
        is_marked |= marked;
        Some((own, rest))
    };
    let index = match u16::from_str_radix(&first, 16) {
        Err(_) => Index::Pattern(first),
        Ok(first) => {
            let mut all = vec![first];
            while let Some((own, after)) = AND
                .strip(rest)
                .or(rest.strip_prefix('\n'))
                .and_then(|text| next(text, all[all.len() - 1]))
                && own - first < 0x100
            {
                all.push(own);
                rest = after;
            }
            let last = after_to(rest)
                .and_then(|text| next(text, first))
                .or_else(|| abridged(first, rest));
            let own = last
                .map(|(last, rest)| (Index::Span(first, last), rest))
                .or_else(|| offset(first, rest));
            let plain = if all.len() > 1 {
                Index::List(all)
            } else {
                Index::Span(first, first)
            };
            let (index, after) = own.unwrap_or((plain, rest));
            rest = after;
            index
        }
    };
    let (sub, after) = attached_sub(rest).unzip();
    is_marked |= sub.is_some_and(|sub| sub.ends_with('h'));
    Some((
        Key {
            index,
            sub: sub.map(str::to_owned),
            is_marked,
        },
        after.unwrap_or(rest),
    ))
}

/// The end of a range that gives only its last digit, as in `1400h - 7, sub-index 1`.
fn abridged(first: u16, text: &str) -> Option<(u16, &str)> {
    let (digit, rest) = after_to(text)?.split_at_checked(1)?;
    let last = first & !0xF | u16::from_str_radix(digit, 16).ok()?;
    (last > first && SUB.strip(rest.strip_prefix(',')?).is_some()).then_some((last, rest))
}

/// `+ n` or `+ 10h * n` after a base.
fn offset(base: u16, text: &str) -> Option<(Index, &str)> {
    let text = text.trim_start().strip_prefix('+')?.trim_start();
    let (step, text) = match text.split_once(['*', '×', '·']) {
        Some((step, rest)) => (
            u16::from_str_radix(step.trim().trim_end_matches('h'), 16).ok()?,
            rest.trim_start(),
        ),
        None => (1, text),
    };
    let (name, rest) = run(text, char::is_alphanumeric);
    matches!(name.as_bytes(), [b'g'..=b'z'])
        .then(|| (Index::Offset(base, name.to_owned(), step), rest))
}

/// The sub-index after an index, as in `:01`, `/1A`, `, sub-index 2 to 4` or `[-01]`, and the text after it.
fn attached_sub(text: &str) -> Option<(&str, &str)> {
    let is_sub = |own: &str| sub::read(own).is_some();
    let named = SUB.strip_prefix(text.trim_start_matches([',', ' ', '\n', '(']));
    let signed = || {
        text.trim_start()
            .strip_prefix([':', '.', '/'])
            .or(text.strip_prefix(['-', '_']))
    };
    if let Some(own) = named
        .map(|own| own.trim_start_matches([':', '.', ' ']))
        .or_else(signed)
    {
        let length = own.trim_start().len() - sub::leading(own.trim_start())?.1.len();
        let (sub, rest) = own.trim_start().split_at(length);
        // In `6000h: 8 bit inputs` a name follows.
        return (named.is_some() || !own.starts_with(' ') || rest.is_empty())
            .then_some((sub, rest));
    }
    match bracketed(text) {
        Some((inner, rest))
            if text.trim_start().starts_with('[') || inner.len() == 3 && inner.ends_with('h') =>
        {
            Some((inner.trim_start_matches(['-', '.']), rest))
        }
        _ => Some((text.trim_start_matches([',', ' ', '\n']), "")).filter(|(own, _)| {
            starts_with_digit(own) && (text.starts_with(',') || own.contains(['x', 'h']))
        }),
    }
    .filter(|(own, _)| is_sub(own))
}

/// A cell that holds an address and at most a remark. A narrow column may have broken it anywhere.
pub(crate) fn whole(text: &str) -> Option<Key> {
    let read = |text: &str| {
        let (key, rest) = leading(text)?;
        let rest = rest.trim_matches(|c: char| is_mark(c) || matches!(c, ' ' | '\n' | ',' | ':'));
        let is_remark = lead(rest).is_empty()
            || rest.len() == 2 && rest.ends_with(')')
            || WHERE.strip(rest).is_some()
            || assignments(rest).next().is_some();
        is_remark.then_some(key)
    };
    // A cell may have the addresses of several buses, each on a line with its name.
    let named = || {
        text.lines()
            .find_map(|line| read(BUS.strip(line)?.trim_start_matches([':', ' '])))
    };
    let unbroken =
        || (text.len() < 32 && text.contains('\n')).then(|| read(&text.replace('\n', "")))?;
    read(text).or_else(unbroken).or_else(named)
}

/// Every address in running text that is marked as hex, and where it is.
pub(crate) fn mentioned(text: &str) -> impl Iterator<Item = (Key, Range<usize>)> {
    let mut end = 0;
    word_starts(text).filter_map(move |at| {
        let may_start =
            at >= end && matches!(text.as_bytes()[at], b'0'..=b'9' | b'A' | b'B' | b'H' | b'#');
        let (key, rest) = may_start
            .then(|| leading(&text[at..]))?
            .filter(|(key, _)| key.is_marked)?;
        end = text.len() - rest.len();
        Some((key, at..end))
    })
}

/// Each variable that a text gives values, with the first and the last: `x = 1 to 6`, or `y = A, B or C`.
pub(crate) fn assignments(text: &str) -> impl Iterator<Item = (&str, &str, &str)> {
    fn item(text: &str) -> Option<(&str, &str)> {
        let (own, rest) = run(text.trim_start(), |c| matches!(c, '0'..='9' | 'A'..='F'));
        let rest = rest.strip_prefix('h').unwrap_or(rest);
        let rest = bracketed(rest)
            .filter(|(inner, _)| inner.len() == 1)
            .map_or(rest, |(_, rest)| rest);
        (matches!(own.len(), 1..=3) && !rest.starts_with(char::is_alphanumeric))
            .then_some((own, rest))
    }
    fn next<'t>((_, rest): &(&'t str, &'t str)) -> Option<(&'t str, &'t str)> {
        item(after_to(rest).or_else(|| AND.strip(rest))?)
    }
    text.match_indices('=').filter_map(|(at, _)| {
        let name = text[..at]
            .trim_end()
            .rsplit(|c: char| !c.is_alphanumeric())
            .next()?;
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
            Self::List(all) => {
                let each: Vec<_> = all.iter().map(|index| format!("{index:04X}h")).collect();
                f.write_str(&each.join(", "))
            }
            Self::Pattern(pattern) => write!(f, "{pattern}h"),
            Self::Offset(base, variable, _) => write!(f, "{base:04X}h + {variable}"),
        }
    }
}
