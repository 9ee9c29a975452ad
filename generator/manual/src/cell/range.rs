//! The values that an entry allows.

use super::number::{self, Number};
use super::{after_to, bracketed, has_digit, is_nothing, run, starts_with_digit, traits};
use crate::lookup::word_starts;
use crate::vocabulary::{AND, FROM, MINUS, NO_VALUES, PLUS_MINUS, SEE, TABLE};

/// The most values and spans in one cell.
const MAX_ITEMS: usize = 256;

/// The low and the high end of a span, which are the same for a single value.
type Item = (Number, Number);

/// What a cell in the range column says.
#[derive(Debug, PartialEq)]
pub(crate) enum Range {
    /// No limit of its own: nothing, a type's name, or a reference in words.
    Open,
    /// Single values and spans, as printed.
    Items(Vec<Item>),
    /// It has numbers, but they make no fixed limits.
    Unreadable,
}

/// The number of the table that a text starts to name, and the text after it.
pub(crate) fn table_number(text: &str) -> Option<(&str, &str)> {
    let text = TABLE.strip(text)?.trim_start();
    let (own, _) = run(text, |c| matches!(c, '0'..='9' | '.' | '-'));
    let own = own.trim_end_matches(['.', '-']);
    starts_with_digit(own).then(|| text.split_at(own.len()))
}

/// The number of the table that a cell refers to.
pub(crate) fn table(text: &str) -> Option<&str> {
    word_starts(text).find_map(|at| Some(table_number(&text[at..])?.0))
}

/// The range, and the unit that is printed in it.
pub(crate) fn read(text: &str) -> (Range, &str) {
    let own = SEE.split(text).map_or(text, |(before, _)| before);
    let own = own.trim_end_matches([' ', '\n', '.', ',', ':', ';', '(']);
    if is_nothing(own) || traits::is_type(own) {
        return (Range::Open, "");
    }
    let inner = match bracketed(own) {
        Some((inner, "")) if !inner.contains('(') => inner,
        _ => own,
    };
    let mut unit = "";
    let range = match items(FROM.strip(inner).unwrap_or(inner), &mut unit).as_deref() {
        Some(&[(low, a), (b, high)]) if own.starts_with('[') && a == low && b == high => {
            Range::Items(vec![(low, high)])
        }
        Some(items) => Range::Items(items.to_vec()),
        None if has_digit(own) && table(own).is_none() => Range::Unreadable,
        None => Range::Open,
    };
    (range, unit)
}

fn items<'t>(mut text: &'t str, unit: &mut &'t str) -> Option<Vec<Item>> {
    let mut end = |text: &'t str| {
        let (number, rest) = number::leading(text)?;
        *unit = number::unit(rest).map_or(*unit, |(own, _)| own);
        Some((number, number::after_remarks(rest)))
    };
    if let Some(magnitude) = PLUS_MINUS.strip(text) {
        let (high, rest) = end(magnitude)?;
        return rest.is_empty().then(|| vec![(high.negated(), high)]);
    }
    // Commas with no blank after them part a list, unless they part thousands.
    let is_small = |item: &str| item.len() < 3 && number::whole(item).is_some();
    if text == "0,1" || text.matches(',').count() > 1 && text.split(',').all(is_small) {
        let single = |item| number::leading(item).map(|(own, _)| (own, own));
        return text.split(',').map(single).collect();
    }
    // What is reserved is no value to use, and the numbers of bits are none at all.
    (!NO_VALUES.is_within(text) || !text.contains([':', '='])).then_some(())?;
    let mut items = Vec::new();
    while items.len() < MAX_ITEMS {
        let (low, rest) = end(text)?;
        let (high, rest) = after_to(rest).and_then(&mut end).unwrap_or((low, rest));
        items.push((low, high));
        let has_remark = || number::leading(rest).is_some_and(|own| bracketed(own.1).is_some());
        text = match meaning(rest) {
            Some(meaning) => {
                let mut later = word_starts(meaning).skip(1).map(|at| &meaning[at..]);
                later.find(|rest| starts_explained(rest)).unwrap_or("")
            }
            None if rest.is_empty() || starts_explained(rest) || has_remark() => rest,
            None => AND.strip(rest)?,
        };
        if text.is_empty() {
            return Some(items);
        }
    }
    None
}

/// The text after the sign between a value and its meaning. A dash before a digit is no such sign.
fn meaning(text: &str) -> Option<&str> {
    let dashed = MINUS
        .strip(text)
        .filter(|own| !starts_with_digit(own.trim_start()));
    Some(
        dashed
            .or(text.trim_start().strip_prefix([':', '=']))?
            .trim_start(),
    )
}

/// Whether a text starts as `1 = on`, `1 - on` and `1...127: node` do.
fn starts_explained(text: &str) -> bool {
    number::leading(text).is_some_and(|(_, rest)| {
        let last = after_to(rest).and_then(number::leading);
        meaning(last.map_or(rest, |(_, rest)| rest)).is_some()
    })
}
