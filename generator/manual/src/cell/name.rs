//! Puts numbers in the place of the letters in a name, as in `AIx Sensor Type` or `Block [x-3]`.

use super::formula::{Sum, Variable};
use super::{after_to, around_digits, digits, formula, run};

/// The name with each variable replaced by its value.
pub(crate) fn fill(name: &str, variables: &[Variable]) -> String {
    let value = |letters: &str| formula::value_of(variables, &letters.to_ascii_lowercase());
    let (mut filled, mut rest) = (String::new(), name);
    while let Some(first) = rest.chars().next().filter(|_| !variables.is_empty()) {
        if let Some(inner) = rest.strip_prefix(['[', '(', '<', '{'])
            && inner.chars().take(4).any(char::is_alphabetic)
            && let Some((Sum { constant, nodes: 0 }, after)) = formula::leading(inner, &value)
            && let Some(after) = after.trim_start().strip_prefix([']', ')', '>', '}'])
        {
            filled += &constant.unsigned_abs().to_string();
            rest = after;
            continue;
        }
        let (word, after) = run(rest, char::is_alphanumeric);
        // A variable is a word of its own, or the end of an abbreviation. `X-Axis` is neither.
        let (stem, letters) = run(word, |c| word.len() > 1 && !c.is_lowercase());
        let compound = after.strip_prefix('-').unwrap_or_default();
        let is_axis = after.starts_with(" Axis") || compound.starts_with(char::is_alphabetic);
        let taken = word.len().max(first.len_utf8());
        match value(letters).filter(|_| !is_axis && (stem.len() != 1 || letters.len() == 1)) {
            Some(value) => filled += &format!("{stem}{value}"),
            None => filled += &rest[..taken],
        }
        rest = &rest[taken..];
    }
    filled + rest
}

/// The name with its number raised by `steps`, as `Input 1` or `1st input` is for a later element.
pub(crate) fn advanced(name: &str, steps: u8) -> Option<String> {
    let is_digit = |c: char| c.is_ascii_digit();
    let starts = name.match_indices(is_digit).map(|(at, _)| at);
    let starts = starts.filter(|at| !name[..*at].ends_with(is_digit));
    let ordinal = |at: usize| {
        let (suffix, rest) = digits(&name[at..]).1.split_at_checked(2)?;
        matches!(suffix, "st" | "nd" | "rd" | "th").then_some(rest)
    };
    let at = starts.max_by_key(|at| ordinal(*at).is_some())?;
    let (own, rest) = digits(&name[at..]);
    let number = u32::from(own.parse::<u16>().ok()?) + u32::from(steps);
    let suffix = match (ordinal(at), number % 10, number % 100) {
        (None, ..) => "",
        (_, 1, ..11 | 14..) => "st",
        (_, 2, ..11 | 14..) => "nd",
        (_, 3, ..11 | 14..) => "rd",
        _ => "th",
    };
    let (before, after) = (&name[..at], ordinal(at).unwrap_or(rest));
    Some(format!("{before}{number}{suffix}{after}"))
}

/// The name of one of the elements that `Channel 1..4` stands for, counted from 1.
pub(crate) fn picked(name: &str, ordinal: u8) -> Option<String> {
    let (stem, first @ ("0" | "1"), rest) = around_digits(name) else {
        return None;
    };
    let number = u16::from(first == "1") + u16::from(ordinal) - 1;
    (number <= after_to(rest)?.parse().ok()?).then(|| format!("{stem}{number}"))
}
