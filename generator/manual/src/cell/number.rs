//! Numbers as manuals print them, and their units.

use super::{bracketed, digits, has_digit, has_letter, is_digits, is_hex_digits, is_mark, run};
use super::{starts_with_digit, taken};
use crate::lookup::swapped;
use crate::vocabulary::{
    BINARY_PREFIXES, BINARY_SUFFIXES, DECIMAL_SUFFIXES, HEX_PREFIXES, HEX_SUFFIXES, MINUS,
    UNIT_PREFIXES, UNITS,
};

const DIGITS: &str = "0123456789)";
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁾";

/// A number as it is printed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Whole(i128),
    /// In hex or binary, and so a bit pattern.
    Hex(i128),
    Real(f64),
    /// `1,000` or `1.000`: a whole number with a separator, or a real one.
    Either(i128, f64),
}

impl Number {
    /// The whole number that it stands for in an integer entry.
    pub(crate) fn whole(self) -> Option<i128> {
        match self {
            Self::Whole(number) | Self::Hex(number) | Self::Either(number, _) => Some(number),
            Self::Real(real) => (real.fract() == 0.0 && real.abs() < 1e18).then_some(real as i128),
        }
    }

    pub(crate) fn real(self) -> f64 {
        match self {
            Self::Whole(number) | Self::Hex(number) => number as f64,
            Self::Real(real) | Self::Either(_, real) => real,
        }
    }

    /// Whether only one of two numbers is in hex.
    pub(crate) fn has_other_base(self, other: Self) -> bool {
        matches!(self, Self::Hex(_)) != matches!(other, Self::Hex(_))
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Whole(number) | Self::Hex(number) => Self::Whole(-number),
            Self::Real(real) => Self::Real(-real),
            Self::Either(number, real) => Self::Either(-number, -real),
        }
    }
}

/// The number that a text starts with, and the text after it.
pub(crate) fn leading(text: &str) -> Option<(Number, &str)> {
    let text = text.trim_start();
    if text.len() < 20 && is_digits(text) {
        return Some((Number::Whole(text.parse().ok()?), ""));
    }
    match MINUS.strip(text).map(str::trim_start) {
        Some(rest) => {
            power(rest, -1).or_else(|| unsigned(rest).map(|(own, rest)| (own.negated(), rest)))
        }
        None => power(text, 1).or_else(|| unsigned(text.strip_prefix('+').unwrap_or(text))),
    }
}

/// A text that is one whole number and nothing else.
pub(crate) fn whole(text: &str) -> Option<i128> {
    let (number, rest) = leading(text)?;
    number.whole().filter(|_| rest.trim().is_empty())
}

/// A text that is one number, perhaps with a unit and remarks in brackets.
pub(crate) fn with_remarks(text: &str) -> Option<Number> {
    let (number, rest) = leading(text)?;
    after_remarks(rest).is_empty().then_some(number)
}

/// The whole number that [`with_remarks`] reads.
pub(crate) fn counted(text: &str) -> Option<i128> {
    with_remarks(text)?.whole()
}

/// Whether [`with_remarks`] reads a text.
pub(crate) fn is_one(text: &str) -> bool {
    with_remarks(text).is_some()
}

/// `2^31`, `2³¹-1` or `(2^(16) - 1)`, after a sign. A small raised number is rather a footnote's mark.
fn power(text: &str, sign: i128) -> Option<(Number, &str)> {
    if let Some(inner) = text.strip_prefix(['(', '[']) {
        let (own, inner) = MINUS.strip(inner).map_or((1, inner), |rest| (-1, rest));
        let (number, rest) = inner.starts_with('2').then(|| power(inner, own))??;
        let number = Number::Whole(sign * number.whole()?);
        return Some((number, rest.strip_prefix([')', ']'])?));
    }
    let base = text.strip_prefix('2')?;
    let caret = base.trim_start().strip_prefix('^');
    let (exponent, rest): (u32, _) = match caret.or(base.strip_prefix("**")) {
        Some(rest) => {
            let (own, rest) = bracketed(rest).unwrap_or(digits(rest.trim_start()));
            (own.parse().ok()?, rest)
        }
        None => {
            let (own, rest) = run(base, |c| c != '⁾' && RAISED.contains(c));
            let each = own.chars().take(3).map(|c| swapped(c, RAISED, DIGITS));
            let exponent = String::from_iter(each).parse().ok();
            (exponent.filter(|own| *own > 6)?, rest)
        }
    };
    let power = sign << Some(exponent).filter(|bits| *bits <= 64)?;
    let one = |rest: Option<_>| Some(digits(str::trim_start(rest?))).filter(|own| own.0 == "1");
    let (step, rest) = match (
        one(MINUS.strip(rest)),
        one(rest.trim_start().strip_prefix('+')),
    ) {
        (Some((_, rest)), _) => (-1, rest),
        (_, Some((_, rest))) => (1, rest),
        _ => (0, rest),
    };
    Some((Number::Whole(power + step), rest))
}

/// The value of the digits in a text, whatever stands between them.
fn value(text: &str, radix: u32) -> Option<i128> {
    let digits: String = text.chars().filter(char::is_ascii_hexdigit).collect();
    let number = i128::from_str_radix(&digits, radix).ok()?;
    (number < 1 << 96).then_some(number)
}

/// The ways to take hex digits from the start of a text, the longest first: in groups of four, as four bytes, or in one run.
fn hex_runs(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let grouped = |(size, count): (usize, usize)| {
        let (own, rest) = text.split_at_checked(count * (size + 1) - 1)?;
        let is_group = |group: &str| group.len() == size && is_hex_digits(group);
        let ends = !rest.starts_with(|c: char| c.is_ascii_hexdigit());
        (ends && own.split([' ', '_', '.']).all(is_group)).then_some((own, rest))
    };
    let plain = Some(run(text, |c| c.is_ascii_hexdigit())).filter(|(own, _)| !own.is_empty());
    let groupings = [(4, 4), (2, 4), (4, 2)].into_iter();
    groupings.filter_map(grouped).chain(plain)
}

/// The text after the sign that makes `digits` hex. After a blank, `h` may be hours.
pub(crate) fn after_hex_suffix<'t>(digits: &str, rest: &'t str) -> Option<&'t str> {
    let after = HEX_SUFFIXES.strip(rest)?;
    let looks_hex = digits.len() == 4 || digits.starts_with('0') || has_letter(digits);
    let is_hours = taken(rest, after) == " h" && !looks_hex;
    let is_word = !has_digit(digits) && digits.contains(|c| matches!(c, 'a'..='e'));
    (!starts_with_digit(after) && !is_hours && !is_word).then_some(after)
}

fn pattern(text: &str) -> Option<(i128, &str)> {
    let ends = |rest: &str| !rest.starts_with(|c: char| c.is_ascii_alphanumeric());
    if let Some(rest) = HEX_PREFIXES.strip_prefix(text) {
        let (own, rest) = hex_runs(rest.strip_prefix([' ', '\n']).unwrap_or(rest)).next()?;
        let rest = rest.strip_prefix(['h', 'H']).unwrap_or(rest);
        return (ends(rest) || DECIMAL_SUFFIXES.starts(rest)).then_some((value(own, 16)?, rest));
    }
    let prefixed = BINARY_PREFIXES.strip_prefix(text);
    let (bits, rest) = run(prefixed.unwrap_or(text), |c| "01_ ".contains(c));
    let is_told = bits.len() >= 4 && !rest.starts_with('B')
        || rest.starts_with('(')
        || rest.starts_with("bin");
    let suffixed = BINARY_SUFFIXES.strip(rest).filter(|_| is_told);
    let after = suffixed.or(prefixed.and(Some(rest)));
    if let Some(rest) = after.filter(|rest| ends(rest)) {
        return Some((value(bits, 2)?, rest));
    }
    hex_runs(text).find_map(|(own, rest)| {
        // Four bytes need no sign if one of them is no decimal number.
        let is_hex = |byte: &str| byte.len() == 2 && !matches!(byte.parse::<u8>(), Ok(10..));
        let is_bytes = own.len() == 11 && own.split(' ').any(is_hex) && ends(rest);
        let rest = after_hex_suffix(own, rest).or(is_bytes.then_some(rest))?;
        Some((value(own, 16)?, rest))
    })
}

fn unsigned(text: &str) -> Option<(Number, &str)> {
    if let Some((bits, rest)) = pattern(text) {
        return Some((Number::Hex(bits), rest));
    }
    let (first, mut rest) = Some(digits(text)).filter(|(first, _)| !first.is_empty())?;
    // Each further group of digits with the sign before it. Blanks and apostrophes only part thousands.
    let (mut groups, may_be_spaced) = (Vec::new(), first.len() <= 4 && !first.starts_with('0'));
    while let Some(sign) = rest.chars().next() {
        let (group, after) = digits(&rest[sign.len_utf8()..]);
        let is_thousands = may_be_spaced && group.len() == 3 && !after.starts_with('h');
        if !(".,".contains(sign) && !group.is_empty() || " '’".contains(sign) && is_thousands) {
            break;
        }
        groups.push((sign, group));
        rest = after;
    }
    let signed = rest.strip_prefix(['e', 'E']).unwrap_or_default();
    let (power, after) = digits(signed.strip_prefix(['-', '+']).unwrap_or(signed));
    let after = if power.is_empty() { rest } else { after };
    let (token, exponent) = (taken(text, rest), taken(rest, after));
    let real = |whole: &str, fraction: &str| {
        let real = format!("{}.{fraction}0{exponent}", value(whole, 10)?);
        real.parse().ok().filter(|real: &f64| real.is_finite())
    };
    let are_thousands = |groups: &[(char, &str)]| {
        let is_like = |(sign, group): &(char, &str)| *sign == groups[0].0 && group.len() == 3;
        let is_short =
            first.len() <= 3 || groups.iter().all(|(sign, _)| !matches!(sign, '.' | ','));
        groups.is_empty() || is_short && !first.starts_with('0') && groups.iter().all(is_like)
    };
    let number = match groups[..] {
        [] if !exponent.is_empty() => Number::Real(real(first, "")?),
        [('.' | ',', group)] if are_thousands(&groups) && exponent.is_empty() => {
            Number::Either(value(token, 10)?, real(first, group)?)
        }
        _ if are_thousands(&groups) && exponent.is_empty() => Number::Whole(value(token, 10)?),
        [ref others @ .., ('.' | ',', fraction)] if are_thousands(others) => {
            Number::Real(real(taken(token, fraction), fraction)?)
        }
        _ => return None,
    };
    Some((number, after))
}

/// Text that is set above or below the line, written so that it does not join the number `before` it.
pub(crate) fn shifted(before: &str, text: &str, is_raised: bool) -> String {
    let own = text.trim_start_matches('(');
    let is_small = matches!(digits(own), (number, "" | ")") if matches!(number.len(), 1 | 2));
    match text {
        _ if is_raised && is_small => own.chars().map(|c| swapped(c, DIGITS, RAISED)).collect(),
        "16" if before.ends_with(|c: char| c.is_ascii_hexdigit()) => "h".to_owned(),
        "10" if before.ends_with(|c: char| c.is_ascii_digit()) => "d".to_owned(),
        "2" if before.ends_with(['0', '1']) => "b".to_owned(),
        _ => text.to_owned(),
    }
}

/// The unit's symbol that a text starts with, and the text after it.
fn symbol(text: &str) -> Option<(&str, &str)> {
    let is_part = |c: char| c.is_alphabetic() || "%‰°/²".contains(c);
    let (own, rest) = run(text.trim_start(), is_part);
    let first = own.split('/').next()?;
    let bare = UNIT_PREFIXES.strip_prefix(first).unwrap_or(first);
    let is_known = first.starts_with(['%', '‰', '°']) || UNITS.has(first) || UNITS.has(bare);
    let rest = rest.trim_start_matches(|c| c == '2' && own.ends_with("/s"));
    (is_known && !starts_with_digit(rest)).then_some((own, rest))
}

/// The factor and the symbol of a unit such as `0.1 Hz`, `ms` or `0.01`.
pub(crate) fn scale(text: &str) -> Option<(f64, &str)> {
    let (factor, rest) = leading(text).map_or((1.0, text), |(factor, rest)| (factor.real(), rest));
    let (symbol, rest) = symbol(rest).unwrap_or(("", rest));
    (rest.is_empty() && factor > 0.0).then_some((factor, symbol))
}

/// The unit that a text starts with, bare or in brackets, and the text after it.
pub(crate) fn unit(text: &str) -> Option<(&str, &str)> {
    match bracketed(text) {
        // In round brackets, a number rather says the same value in another way.
        Some((inner, _)) if starts_with_digit(inner) && text.trim_start().starts_with('(') => None,
        Some((inner, rest)) => (!scale(inner)?.1.is_empty()).then_some((inner, rest)),
        None => symbol(text),
    }
}

/// The text after a unit, after remarks in brackets and after the marks of footnotes.
pub(crate) fn after_remarks(text: &str) -> &str {
    fn skip(text: &str) -> Option<&str> {
        match text.as_bytes() {
            [b'(' | b'[' | b'{', ..] if bracketed(text).is_some() => Some(bracketed(text)?.1),
            [b'*', ..] if is_digits(&text[1..]) => Some(""),
            [b'*', ..] => Some(&text[1..]).filter(|rest| rest.starts_with(['*', ')'])),
            [b'1'..=b'9' | b'a'..=b'h', b')', ..] => Some(&text[2..]),
            _ => text.strip_prefix(is_mark).or(DECIMAL_SUFFIXES.strip(text)),
        }
    }
    let mut text = unit(text).map_or(text, |(_, rest)| rest).trim_start();
    while let Some(rest) = skip(text) {
        text = rest.trim_start();
    }
    text
}
