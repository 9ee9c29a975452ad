//! Numbers as manuals print them, and their units.

use super::{bracketed, digits, is_mark, run, starts_with_digit};
use crate::vocabulary::{
    BINARY_PREFIXES, BINARY_SUFFIXES, DECIMAL_SUFFIXES, HEX_PREFIXES, HEX_SUFFIXES, MINUS,
    UNIT_PREFIXES, UNITS,
};

const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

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
    if text.len() < 20 && digits(text).1.is_empty() {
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
    leading(text)
        .filter(|(_, rest)| rest.trim().is_empty())?
        .0
        .whole()
}

/// A text that is one number, perhaps with a unit and remarks in brackets.
pub(crate) fn with_remarks(text: &str) -> Option<Number> {
    leading(text)
        .filter(|(_, rest)| after_remarks(rest).is_empty())
        .map(|(number, _)| number)
}

/// `2^31`, `2³¹-1` or `(2^(16) - 1)`, after a sign. A small raised number is rather a footnote's mark.
fn power(text: &str, sign: i128) -> Option<(Number, &str)> {
    if let Some(inner) = text.strip_prefix(['(', '[']) {
        let (own, inner) = MINUS.strip(inner).map_or((1, inner), |rest| (-1, rest));
        let (number, rest) = inner.starts_with('2').then(|| power(inner, own))??;
        return Some((
            Number::Whole(sign * number.whole()?),
            rest.strip_prefix([')', ']'])?,
        ));
    }
    let base = text.strip_prefix('2')?;
    let (exponent, rest): (u32, _) = match base
        .trim_start()
        .strip_prefix('^')
        .or(base.strip_prefix("**"))
    {
        Some(rest) => {
            let (own, rest) = bracketed(rest).unwrap_or(digits(rest.trim_start()));
            (own.parse().ok()?, rest)
        }
        None => {
            let (own, rest) = run(base, |c| RAISED.contains(&c));
            let each = own
                .chars()
                .take(3)
                .filter_map(|c| RAISED.iter().position(|digit| *digit == c));
            (
                Some(each.fold(0, |all, digit| 10 * all + digit as u32)).filter(|own| *own > 6)?,
                rest,
            )
        }
    };
    let power = sign << Some(exponent).filter(|bits| *bits <= 64)?;
    let step = MINUS
        .strip(rest)
        .map(|rest| (-1, rest))
        .or(rest.trim_start().strip_prefix('+').map(|rest| (1, rest)));
    Some(
        match step.map(|(step, rest)| (step, digits(rest.trim_start()))) {
            Some((step, ("1", rest))) => (Number::Whole(power + step), rest),
            _ => (Number::Whole(power), rest),
        },
    )
}

/// The value of the digits in a text, whatever stands between them.
fn value(text: &str, radix: u32) -> Option<i128> {
    let digits: String = text.chars().filter(char::is_ascii_hexdigit).collect();
    i128::from_str_radix(&digits, radix)
        .ok()
        .filter(|number| *number < 1 << 96)
}

/// The ways to take hex digits from the start of a text, the longest first: in groups of four, as four bytes, or in one run.
fn hex_runs(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let grouped = |(size, count): (usize, usize)| {
        let (own, rest) = text.split_at_checked(count * (size + 1) - 1)?;
        let mut groups = own.split([' ', '_', '.']);
        let is_group =
            |group: &str| group.len() == size && group.bytes().all(|byte| byte.is_ascii_hexdigit());
        (groups.all(is_group) && !rest.starts_with(|c: char| c.is_ascii_hexdigit()))
            .then_some((own, rest))
    };
    let plain = Some(run(text, |c| c.is_ascii_hexdigit())).filter(|(own, _)| !own.is_empty());
    [(4, 4), (2, 4), (4, 2)]
        .into_iter()
        .filter_map(grouped)
        .chain(plain)
}

/// The text after the sign that makes `digits` hex. After a blank, `h` may be hours.
pub(crate) fn after_hex_suffix<'t>(digits: &str, rest: &'t str) -> Option<&'t str> {
    let after = HEX_SUFFIXES
        .strip(rest)
        .filter(|after| !starts_with_digit(after))?;
    let is_hours = rest.starts_with(" h")
        && rest.len() == after.len() + 2
        && digits.len() != 4
        && !digits.starts_with('0')
        && !digits.contains(char::is_alphabetic);
    let is_word = !digits.contains(|c: char| c.is_ascii_digit())
        && digits.contains(|c| matches!(c, 'a'..='e'));
    (!is_hours && !is_word).then_some(after)
}

fn pattern(text: &str) -> Option<(i128, &str)> {
    let ends = |rest: &str| !rest.starts_with(|c: char| c.is_ascii_alphanumeric());
    if let Some(rest) = HEX_PREFIXES.strip_prefix(text) {
        let (own, rest) = hex_runs(rest.strip_prefix([' ', '\n']).unwrap_or(rest)).next()?;
        let rest = rest.strip_prefix(['h', 'H']).unwrap_or(rest);
        return (ends(rest) || DECIMAL_SUFFIXES.strip(rest).is_some())
            .then_some((value(own, 16)?, rest));
    }
    let prefixed = BINARY_PREFIXES.strip_prefix(text);
    let (bits, rest) = run(prefixed.unwrap_or(text), |c| {
        matches!(c, '0' | '1' | '_' | ' ')
    });
    let is_told = bits.len() >= 4 || rest.starts_with('(') || rest.starts_with("bin");
    let suffixed = BINARY_SUFFIXES
        .strip(rest)
        .filter(|_| is_told && !rest.starts_with('B'));
    if let Some(rest) = suffixed
        .or(prefixed.map(|_| rest))
        .filter(|rest| ends(rest))
    {
        return Some((value(bits, 2)?, rest));
    }
    hex_runs(text).find_map(|(own, rest)| {
        // Four bytes need no sign if one of them is no decimal number.
        let is_bytes = own.len() == 11
            && own
                .split(' ')
                .any(|byte| byte.len() == 2 && byte.parse().map_or(true, |own: u8| own < 10));
        Some((
            value(own, 16)?,
            after_hex_suffix(own, rest).or((is_bytes && ends(rest)).then_some(rest))?,
        ))
    })
}

fn unsigned(text: &str) -> Option<(Number, &str)> {
    if let Some((bits, rest)) = pattern(text) {
        return Some((Number::Hex(bits), rest));
    }
    let (first, mut rest) = Some(digits(text)).filter(|(first, _)| !first.is_empty())?;
    // Each further group of digits with the sign before it. Blanks and apostrophes only part thousands.
    let mut groups = Vec::new();
    while let Some(sign) = rest.chars().next()
        && let (group, after) = digits(&rest[sign.len_utf8()..])
        && (matches!(sign, '.' | ',') && !group.is_empty()
            || matches!(sign, ' ' | '\'' | '’')
                && group.len() == 3
                && first.len() <= 4
                && !first.starts_with('0')
                && !after.starts_with('h'))
    {
        groups.push((sign, group));
        rest = after;
    }
    let exponent = rest
        .strip_prefix(['e', 'E'])
        .map(|own| digits(own.strip_prefix(['-', '+']).unwrap_or(own)));
    let after = exponent
        .filter(|(own, _)| !own.is_empty())
        .map_or(rest, |(_, after)| after);
    let (token, exponent) = (
        &text[..text.len() - rest.len()],
        &rest[..rest.len() - after.len()],
    );
    let real = |whole: &str, fraction: &str| {
        let real: f64 = format!("{}.{fraction}0{exponent}", value(whole, 10)?)
            .parse()
            .ok()?;
        real.is_finite().then_some(real)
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
            Number::Real(real(&token[..token.len() - fraction.len()], fraction)?)
        }
        _ => return None,
    };
    Some((number, after))
}

/// Text that is set above or below the line, written so that it does not join the number `before` it.
pub(crate) fn shifted(before: &str, text: &str, is_raised: bool) -> String {
    let own = text.trim_start_matches('(');
    match text {
        _ if is_raised
            && matches!(digits(own), (number, "" | ")") if matches!(number.len(), 1 | 2)) =>
        {
            own.chars()
                .map(|c| c.to_digit(10).map_or('⁾', |digit| RAISED[digit as usize]))
                .collect()
        }
        "16" if before.ends_with(|c: char| c.is_ascii_hexdigit()) => "h".to_owned(),
        "10" if before.ends_with(|c: char| c.is_ascii_digit()) => "d".to_owned(),
        "2" if before.ends_with(['0', '1']) => "b".to_owned(),
        _ => text.to_owned(),
    }
}

/// The unit's symbol that a text starts with, and the text after it.
fn symbol(text: &str) -> Option<(&str, &str)> {
    let (own, rest) = run(text.trim_start(), |c| {
        c.is_alphabetic() || matches!(c, '%' | '‰' | '°' | '/' | '²')
    });
    let first = own.split('/').next()?;
    let is_known = first.starts_with(['%', '‰', '°'])
        || UNITS.has(first)
        || UNIT_PREFIXES
            .strip_prefix(first)
            .is_some_and(|rest| UNITS.has(rest));
    let rest = if own.ends_with("/s") {
        rest.trim_start_matches('2')
    } else {
        rest
    };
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
        Some((inner, rest)) => scale(inner)
            .filter(|(_, symbol)| !symbol.is_empty())
            .map(|_| (inner, rest)),
        None => symbol(text),
    }
}

/// The text after a unit, after remarks in brackets and after the marks of footnotes.
pub(crate) fn after_remarks(text: &str) -> &str {
    let skip = |text| {
        let text = str::trim_start(text);
        let footnote = || {
            text.strip_prefix(|c| matches!(c, '1'..='9' | 'a'..='h'))?
                .strip_prefix(')')
        };
        let star = || Some(digits(text.strip_prefix('*')?).1).filter(|rest| rest.is_empty());
        (bracketed(text).map(|(_, rest)| rest))
            .or_else(star)
            .or(text
                .strip_prefix(is_mark)
                .filter(|rest| !text.starts_with('*') || rest.starts_with(['*', ')'])))
            .or_else(footnote)
            .or_else(|| DECIMAL_SUFFIXES.strip(text))
    };
    let text = unit(text).map_or(text, |(_, rest)| rest);
    std::iter::successors(Some(text), |text| skip(text))
        .last()
        .unwrap_or(text)
        .trim_start()
}
