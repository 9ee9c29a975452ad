//! Reads the values that an entry allows.

use super::number::{self, Number};
use super::{types, words};

/// What a cell in the range column says.
#[derive(Debug, PartialEq)]
pub(crate) enum Range {
    /// No limit of its own: nothing, a type's name, or a reference in words.
    Open,
    /// Single values and spans, as printed.
    Items(Vec<(Number, Number)>),
    /// It has numbers, but they make no fixed limits.
    Unreadable,
}

/// The number of the table that a cell refers to.
pub(crate) fn table(text: &str) -> Option<&str> {
    let found =
        pattern!(r"(?i)\b(?:table|tab\.|tabelle) ?([0-9]+(?:[.-][0-9]+)*)").captures(text)?;
    Some(found.get(1)?.as_str())
}

/// The range, and the unit that is printed in it. `is_object` tells an index from a number.
pub(crate) fn read<'t>(text: &'t str, is_object: &dyn Fn(i128) -> bool) -> (Range, &'t str) {
    let mut unit = "";
    let own = pattern!(r"(?i)[.,:;(]?\s*\bsee\b.*$")
        .find(text)
        .map_or(text, |see| &text[..see.start()]);
    let enclosed = pattern!(r"^[\[({]([^\[\](){}]*)[\])}]$")
        .captures(own)
        .and_then(|found| found.get(1));
    let is_interval = enclosed.is_some() && own.starts_with('[');
    let own = enclosed.map_or(own, |inner| inner.as_str());
    let items = explained(own)
        .or_else(|| items(own.trim(), &mut unit))
        .map(|items| match items[..] {
            [(low, a), (b, high)] if is_interval && a == low && b == high => vec![(low, high)],
            _ => items,
        });
    let range = match items {
        _ if words::is_nothing(own) || types::data_type(own).is_some() => Range::Open,
        // Hex beside decimal is another object's index, if there is such an object.
        Some(items) if items.iter().any(|item| matches!(item, (Number::Hex(index), Number::Whole(_)) | (Number::Whole(_), Number::Hex(index)) if is_object(*index) && pattern!(r"[[:xdigit:]]{4}h ?(?:\(|at |[Ss]ub)").is_match(own))) => Range::Unreadable,
        Some(items) => Range::Items(items),
        None if own.contains(|c: char| c.is_ascii_digit()) && table(own).is_none() => Range::Unreadable,
        None => Range::Open,
    };
    (range, unit)
}

/// The values and spans in `0 = off, 1...127 = node`.
fn explained(text: &str) -> Option<Vec<(Number, Number)>> {
    text.contains([':', '=']).then_some(())?;
    let item =
        pattern!(r"(?:^|[,;] ?| )([-−]?[0-9]\w*)(?: ?(?:\.\.+|…|[-–~]|to) ?(-?[0-9]\w*))? ?[:=]");
    let all: Vec<_> = item.captures_iter(text).take(256).collect();
    let end = |text: &str| {
        number::leading(text)
            .filter(|(_, rest)| rest.is_empty())
            .map(|(number, _)| number)
    };
    let ends = |found: &regex::Captures<'_>| {
        Some((
            end(&found[1])?,
            end(found.get(2).or(found.get(1))?.as_str())?,
        ))
    };
    // What is reserved is no value to use, and the numbers of bits are none at all.
    let is_plain = !pattern!(r"(?i)\b(?:bits? [0-9]|reserved)").is_match(text);
    (all.len() > 1 && all[0].get_match().start() == 0 && is_plain).then_some(())?;
    all.iter().map(ends).collect()
}

fn items<'t>(mut text: &'t str, unit: &mut &'t str) -> Option<Vec<(Number, Number)>> {
    if let Some(magnitude) = text.strip_prefix('±').or(text.strip_prefix("+/-")) {
        let (high, rest) = number::leading(magnitude)?;
        let low = high
            .whole()
            .map_or_else(|| real(high), |whole| Some(Number::Whole(-whole)))?;
        return number::after_remarks(rest)
            .is_empty()
            .then_some(vec![(low, high)]);
    }
    // Commas with no blank after them part a list, unless the text is a span.
    let span = pattern!(r"^(?:\.(?: ?\.)+|…+|[-–—~～]|to\b|to[0-9]|bis\b)");
    if pattern!(r"^(?:[0-9]+(?:,[0-9]+){2,}|0,1)$").is_match(text) {
        let single = |item| number::leading(item).map(|(number, _)| (number, number));
        return text.split(',').map(single).collect();
    }
    let mut items = Vec::new();
    while items.len() < 256 {
        let mut end = |text: &'t str| {
            let (number, rest) = number::leading(text)?;
            *unit = number::unit(rest).map_or(*unit, |(own, _)| own);
            Some((number, number::after_remarks(rest)))
        };
        let (low, rest) = end(text)?;
        let to = span.find(rest).map(|found| {
            rest[found.as_str().trim_end_matches(char::is_numeric).len()..].trim_start()
        });
        let meaning =
            pattern!(r"^(?:[:=] ?|[-–] ?)[^\s0-9.,-].*?(?:[,;]? ([0-9]+ ?[-–:=] ?[^\s0-9].*))?$")
                .captures(rest);
        let (high, rest) = match (to.and_then(end), meaning) {
            (Some(high), _) => high,
            (None, Some(meaning)) => (low, meaning.get(1).map_or("", |next| next.as_str())),
            (None, None) => (low, rest),
        };
        items.push((low, high));
        if rest.is_empty() || rest == "." {
            return Some(items);
        }
        let separator = pattern!(r"^(?:[,;/|] ?(?:or )?|or |and )").find(rest);
        text = &rest[separator.map_or(0, |found| found.end())..];
        if separator.is_none() && !pattern!(r"^[0-9]+ ?(?:[-–:=] ?[^\s0-9]|\()").is_match(text) {
            return None;
        }
    }
    None
}

/// The negative of a number that is not whole.
fn real(number: Number) -> Option<Number> {
    match number {
        Number::Real(real) => Some(Number::Real(-real)),
        _ => None,
    }
}
