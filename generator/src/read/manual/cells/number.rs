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

const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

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
    match text.strip_prefix(['-', '−', '–', '‐', '‑', '‒', '－']) {
        Some(rest) => {
            let rest = rest.trim_start();
            let (number, rest) = power(rest, -1)
                .or_else(|| unsigned(rest).map(|(number, rest)| (number.negated(), rest)))?;
            Some((number, rest))
        }
        None => {
            let text = text.strip_prefix('+').unwrap_or(text);
            power(text, 1).or_else(|| unsigned(text))
        }
    }
}

/// `2^31`, `2³¹-1` or `(2^(16) - 1)`, after a sign. A small raised number is rather a footnote's mark.
fn power(text: &str, sign: i128) -> Option<(Number, &str)> {
    text.starts_with(['2', '(', '[']).then_some(())?;
    let found = pattern!(
        r"(?x)^([(\[][-−–]?)?2 (?: (?:\ ?\^\ ?|\*\*)(?:([0-9]{1,2})|[({]([0-9]{1,2})[)}]) | ([⁷⁸]|[¹²³⁴-⁶][⁰¹²³⁴-⁹]) )
          (?:\ ?([-−–+])\ ?1\b)?"
    )
    .captures(text)?;
    let exponent = found.get(2).or(found.get(3)).or(found.get(4))?.as_str();
    let exponent = exponent.chars().try_fold(0, |number, c| {
        let raised = RAISED.iter().position(|digit| *digit == c);
        Some(10 * number + raised.map(|digit| digit as u32).or(c.to_digit(10))?)
    })?;
    let power = 1_i128 << Some(exponent).filter(|bits| *bits <= 64)?;
    let step = found
        .get(5)
        .map_or(0, |own| if own.as_str() == "+" { 1 } else { -1 });
    let rest = &text[found[0].len()..];
    Some(match found.get(1) {
        Some(open) => {
            let inner = if open.len() > 1 { -power } else { power };
            (
                Number::Whole(sign * (inner + step)),
                rest.strip_prefix([')', ']'])?,
            )
        }
        None => (Number::Whole(sign * power + step), rest),
    })
}

/// Text that is set above the line, as an exponent or a footnote's mark is.
pub(crate) fn raised(text: &str) -> String {
    if !pattern!(r"^\(?[0-9]{1,2}\)?$").is_match(text) {
        return text.to_owned();
    }
    let raise = |c: char| match c.to_digit(10) {
        Some(digit) => Some(RAISED[digit as usize]),
        None => (c == ')').then_some('⁾'),
    };
    text.chars().filter_map(raise).collect()
}

/// Text that is set below the line. After digits it names their base.
pub(crate) fn lowered<'t>(before: &str, text: &'t str) -> &'t str {
    match text {
        "16" if before.ends_with(|c: char| c.is_ascii_hexdigit()) => "h",
        "10" if before.ends_with(|c: char| c.is_ascii_digit()) => "d",
        "2" if before.ends_with(['0', '1']) => "b",
        _ => text,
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
        r"(?x)^(?: (?:0[xX]|16\#|\#x|H['’]) ([[:xdigit:]]{2}(?:\ [[:xdigit:]]{2}){3} | [[:xdigit:]]{4}(?:[\ _.][[:xdigit:]]{4})+ | [[:xdigit:]]+) [hH]?
            | ([[:xdigit:]]{4}(?:[\ _.][[:xdigit:]]{4})+ | [[:xdigit:]]{2}(?:\ [[:xdigit:]]{2}){3} | [0-9A-F][[:xdigit:]]*) (?:\ ?hex|_?[hHₕ]) )\b"
    );
    if let Some(found) = hex.captures(text) {
        let number = digits(found.get(1).or(found.get(2))?.as_str(), 16)?;
        return Some((Number::Hex(number), &text[found[0].len()..]));
    }
    // Four bytes, of which one at least is no decimal number.
    if let Some(found) = pattern!(r"^[0-9A-F]{2}(?: [0-9A-F]{2}){3}\b").find(text)
        && pattern!(r"[A-F]|\b0").is_match(found.as_str())
    {
        return Some((
            Number::Hex(digits(found.as_str(), 16)?),
            &text[found.end()..],
        ));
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
    let remarks = pattern!(r"^(?:\s*(?:\([^()]*\)|\[[^\[\]]*\]|\*+[0-9]?\b|\*+|[⁰¹²³⁴-⁹⁾†]+|[1-9a-h]\)|d(?:e[cz])?\b))*\s*").find(text);
    &text[remarks.map_or(0, |found| found.end())..]
}
