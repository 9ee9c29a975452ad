//! Numbers as manuals print them.

/// A number at the start of a text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Whole(i128),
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

    fn negated(self) -> Self {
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
    match text.strip_prefix(['-', '−', '–']) {
        Some(rest) => unsigned(rest.trim_start()).map(|(number, rest)| (number.negated(), rest)),
        None => unsigned(text.strip_prefix('+').unwrap_or(text)),
    }
}

/// A text that is one whole number and nothing else.
pub(crate) fn whole(text: &str) -> Option<i128> {
    leading(text)
        .filter(|(_, rest)| rest.trim().is_empty())?
        .0
        .whole()
}

fn unsigned(text: &str) -> Option<(Number, &str)> {
    if text.len() < 20 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some((Number::Whole(text.parse().ok()?), ""));
    }
    let digits = |text: &str, radix| {
        let digits: String = text.chars().filter(char::is_ascii_hexdigit).collect();
        i128::from_str_radix(&digits, radix)
            .ok()
            .filter(|number| *number < 1 << 96)
    };
    let hex = pattern!(
        r"(?x)^(?: (?:0[xX]|16\#|\#x) ([[:xdigit:]]{4}(?:[\ _.][[:xdigit:]]{4})+ | [[:xdigit:]]+) [hH]?
            | ([[:xdigit:]]{4}(?:[\ _.][[:xdigit:]]{4})+ | [[:xdigit:]]{2}(?:\ [[:xdigit:]]{2}){3} | [0-9A-F][[:xdigit:]]*) (?:\ ?hex|_?[hHₕ]) )\b"
    );
    if let Some(found) = hex.captures(text) {
        let number = digits(found.get(1).or(found.get(2))?.as_str(), 16)?;
        return Some((Number::Hex(number), &text[found[0].len()..]));
    }
    if let Some(found) = pattern!(r"^(?:0b([01_]+)|([01]{4}(?: ?[01]{4})*)b)\b").captures(text) {
        let number = digits(found.get(1).or(found.get(2))?.as_str(), 2)?;
        return Some((Number::Hex(number), &text[found[0].len()..]));
    }
    let token = pattern!(
        r"^[1-9][0-9]{0,3}(?:[ '’][0-9]{3})+\b|^[0-9]+(?:[.,][0-9]+)*(?:[eE][-+]?[0-9]+)?"
    )
    .find(text)?;
    let (token, rest) = text.split_at(token.end());
    let real = |text: &str| {
        text.replace(',', ".")
            .parse()
            .ok()
            .filter(|real: &f64| real.is_finite())
    };
    let number = if !token.contains(['.', ',', 'e', 'E']) {
        Number::Whole(digits(token, 10)?)
    } else if pattern!(r"^[1-9][0-9]{0,2}[.,][0-9]{3}$").is_match(token) {
        Number::Either(digits(token, 10)?, real(token)?)
    } else if pattern!(r"^[1-9][0-9]{0,2}(?:(?:,[0-9]{3})+|(?:\.[0-9]{3})+)$").is_match(token) {
        Number::Whole(digits(token, 10)?)
    } else if let Some(found) =
        pattern!(r"^([1-9][0-9]{0,2}(?:(?:,[0-9]{3})+\.|(?:\.[0-9]{3})+,))([0-9]+)$")
            .captures(token)
    {
        Number::Real(real(&format!("{}.{}", digits(&found[1], 10)?, &found[2]))?)
    } else {
        Number::Real(real(token)?)
    };
    Some((number, rest))
}

/// The unit that a text starts with, bare or in brackets, and the text after it.
pub(crate) fn unit(text: &str) -> Option<(&str, &str)> {
    let units = pattern!(
        r"(?x)^\s*[\[(]?\s*(
            (?:[0-9]+(?:[.,][0-9]+)?\s?)?
            (?: (?: [nuµμmkM]?(?:s|sec|A|V|v|Hz|Ω|[oO]hms?|W|m|g|N|Nm|Pa|bar|rad|bit|bps|baud) | seconds? | Hertz | min | hours?
                | rpm | RPM | inc | counts? | steps? | deg | °[CF] | K ) (?:/(?:m?s²?|s2|min|rev))?\b | [%‰°] )
        )(?:\s*[\])]|\s*$|\s+)"
    );
    let found = units.captures(text)?;
    let bracketed = text.trim_start().starts_with(['[', '(']);
    let closed = found[0].ends_with([']', ')']);
    let unit = found.get(1)?.as_str();
    // After a bare number, another number starts something else.
    let plausible = bracketed == closed
        && (text.trim_start().starts_with('[') || !unit.starts_with(char::is_numeric));
    plausible.then(|| (unit, &text[found[0].len()..]))
}

/// The text after a unit and after remarks in brackets.
pub(crate) fn after_remarks(text: &str) -> &str {
    let text = unit(text).map_or(text, |(_, rest)| rest);
    let remarks = pattern!(r"^(?:\s*(?:\([^()]*\)|\[[^\[\]]*\]|\*+|d(?:ec)?\b))*\s*").find(text);
    &text[remarks.map_or(0, |found| found.end())..]
}
