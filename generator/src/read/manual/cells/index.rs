//! Indices: one, a range, or a pattern such as `3yz0h`.

use std::ops::Range;

/// What the index cell of an object says.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Index {
    /// The first and the last.
    Span(u16, u16),
    /// `1800h, 1801h, 1804h`, where they are no span.
    List(Vec<u16>),
    /// Four characters: hex digits in upper case, variables in lower case.
    Pattern(String),
    /// `2000h + n`: a base, a variable and its step.
    Offset(u16, String, u16),
}

/// An index, the sub-index that is written with it, and the text after both.
pub(crate) fn leading(text: &str) -> Option<(Index, Option<&str>, &str)> {
    // Most cells are plain, and need no pattern.
    if let Some(digits) = text
        .strip_prefix("0x")
        .filter(|digits| digits.len() == 4 && !digits.starts_with('+'))
        && let Ok(index @ 0x1000..) = u16::from_str_radix(digits, 16)
    {
        return Some((Index::Span(index, index), None, ""));
    }
    let (first, rest) = token(text)?;
    let Ok(base) = u16::from_str_radix(&first, 16) else {
        return Some((Index::Pattern(first), None, rest));
    };
    if base < 0x1000 {
        return None;
    }
    if rest.is_empty() {
        return Some((Index::Span(base, base), None, rest));
    }
    let to = pattern!(r"^\s*(?:to|bis|through|\.(?: ?\.)+|…+|[-–—~～])\s*").find(rest);
    if let Some((last, rest)) = to.and_then(|to| token(&rest[to.end()..]))
        && let Some(last) = u16::from_str_radix(&last, 16)
            .ok()
            .filter(|last| *last > base)
    {
        return Some((Index::Span(base, last), None, rest));
    }
    if let Some((index, rest)) = list(base, rest) {
        return Some((index, None, rest));
    }
    if let Some(found) =
        pattern!(r"^\s*\+\s*(?:([[:xdigit:]]{1,3})h? ?[*×·] ?)?([g-z])\b").captures(rest)
    {
        let step = found
            .get(1)
            .map_or(Ok(1), |step| u16::from_str_radix(step.as_str(), 16))
            .ok()?;
        return Some((
            Index::Offset(base, found[2].to_owned(), step),
            None,
            &rest[found[0].len()..],
        ));
    }
    let sub = pattern!(
        r"(?i)^(?: ?[:./] ?|[-_]|[, ]*sub(?:[- ]?index)?[:. ]*)((?:0x)?[[:xdigit:]]{1,3}h?(?: ?(?:to|\.\.+|…|[-–]) ?(?:0x)?[[:xdigit:]]{1,3}h?)?)\b"
    );
    let alone =
        pattern!(r"^(?:\[((?:0x)?[[:xdigit:]]{1,3}h?)\]|, ?((?:0x)?[0-9][[:xdigit:]]?h?))$");
    if let Some(sub) = alone
        .captures(rest)
        .and_then(|found| found.get(1).or(found.get(2)))
    {
        return Some((Index::Span(base, base), Some(sub.as_str()), ""));
    }
    // In `6000h: 8 bit inputs` a name follows.
    let is_name = |found: &regex::Captures<'_>| {
        found[0].contains([':', '.', '/'])
            && found[0].contains(' ')
            && !found[0].contains(['s', 'S'])
            && found[0].len() < rest.len()
    };
    Some(match sub.captures(rest).filter(|found| !is_name(found)) {
        Some(found) => (
            Index::Span(base, base),
            Some(found.get(1)?.as_str()),
            &rest[found[0].len()..],
        ),
        None => (Index::Span(base, base), None, rest),
    })
}

/// The indices that follow `first` in a list of near neighbours, and the text after them.
fn list(first: u16, mut rest: &str) -> Option<(Index, &str)> {
    let mut all = vec![first];
    while let Some(gap) = pattern!(r"^ ?(?:[,;/&]|,? ?(?:and|und)) ?").find(rest)
        && let Some((next, after)) = token(&rest[gap.end()..])
        && let Ok(next) = u16::from_str_radix(&next, 16)
        && next > all[all.len() - 1]
        && next - first < 0x100
    {
        all.push(next);
        rest = after;
    }
    match all[..] {
        [_, .., last] if usize::from(last - first) + 1 == all.len() => {
            Some((Index::Span(first, last), rest))
        }
        [_, _, ..] => Some((Index::List(all), rest)),
        _ => None,
    }
}

/// A cell that holds an index, and at most a remark on its variables.
pub(crate) fn whole(text: &str) -> Option<(Index, Option<&str>)> {
    let (index, sub, rest) = leading(text)?;
    let remark = pattern!(
        r"^[*⁰¹²³⁴-⁹⁾]*\s*(?:[0-9a-z]\)|:|\(.*\)|,? ?(?:where|with|for) .*|,? ?[a-z]{1,2} ?=.*)?$"
    );
    (rest.is_empty() || remark.is_match(rest)).then_some((index, sub))
}

/// The four characters of an index, without its prefix or suffix.
fn token(text: &str) -> Option<(String, &str)> {
    let index = pattern!(
        r"^(?:(?:0[xX]|#x|16#|H['’]|\$)([[:xdigit:]][[:xdigit:]i-nw-zXYZN]{3})|([1-9AB][[:xdigit:]i-nw-zXYZN]{3}))(?: ?hex\b|[_ ]?[hHₕ]\b|\b)"
    );
    let found = index.captures(text)?;
    let characters = found.get(1).or(found.get(2))?.as_str();
    let case = |c: char| {
        if c.is_ascii_hexdigit() {
            c.to_ascii_uppercase()
        } else {
            c.to_ascii_lowercase()
        }
    };
    let token: String = characters.chars().map(case).collect();
    // A word such as "Axle" is no pattern.
    (found.get(1).is_some() || token.contains(|c: char| c.is_ascii_digit()))
        .then(|| (token, &text[found[0].len()..]))
}

/// Every index in running text that is marked as hex.
pub(crate) fn mentioned(text: &str) -> impl Iterator<Item = (Index, Range<usize>)> {
    let marked = pattern!(
        r"(?x)\b(?: (?:0[xX]|H['’])[0-9A-F][[:xdigit:]w-z]{3} h?
            | (?:[1-9AB][[:xdigit:]]{3}\ ?(?:[-–]|to|\.\.+|…)\ ?)? [1-9AB][[:xdigit:]nw-z]{3} \ ?(?:hex|[hHₕ])
            | [1-9AB][[:xdigit:]]{3}[.:][[:xdigit:]]{2}h )\b"
    );
    marked.find_iter(text).filter_map(|found| {
        let (index, _, rest) = leading(&text[found.start()..])?;
        Some((index, found.start()..text.len() - rest.len()))
    })
}

/// The values that a text gives a variable, as in `x = 1 to 6` or `y = A, B or C`: the first and the last.
pub(crate) fn bounds<'t>(text: &'t str, variable: &str) -> Option<(&'t str, &'t str)> {
    assignments(text)
        .find(|(name, ..)| name.eq_ignore_ascii_case(variable))
        .map(|(_, first, last)| (first, last))
}

/// Each variable that a text gives values, with the first and the last.
pub(crate) fn assignments(text: &str) -> impl Iterator<Item = (&str, &str, &str)> {
    let assignment = pattern!(
        r"\b([i-nw-zI-NW-Z]{1,2}) ?= ?([0-9A-F]{1,3})h?(?: \(\w\))?(?:, ?[0-9A-F]{1,2})* ?(?:to|or|and|\.{2,}|…|[-–,]) ?([0-9A-F]{1,3})h?\b"
    );
    assignment.captures_iter(text).map(|found| {
        let (_, [name, first, last]) = found.extract();
        (name, first, last)
    })
}

impl std::fmt::Display for Index {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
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
