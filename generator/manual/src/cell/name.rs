//! Puts numbers in the place of the letters in a name, as in `AIx Sensor Type` or `Block [x-3]`.

use super::{after_to, digits, formula, run};

/// The name with each variable replaced by its value.
pub(crate) fn fill(name: &str, variables: &[(String, i128)]) -> String {
    let value = |letters: &str| {
        let own = variables
            .iter()
            .rfind(|(own, _)| own.eq_ignore_ascii_case(letters));
        own.map(|(_, value)| *value)
    };
    let (mut filled, mut rest) = (String::new(), name);
    while let Some(first) = rest.chars().next().filter(|_| !variables.is_empty()) {
        let inner = rest
            .strip_prefix(['[', '(', '<', '{'])
            .filter(|inner| inner.chars().take(4).any(char::is_alphabetic));
        let sum = inner
            .and_then(|inner| formula::leading(inner, &value))
            .filter(|(sum, _)| sum.nodes == 0);
        if let Some((sum, after)) = sum
            && let Some(after) = after.trim_start().strip_prefix([']', ')', '>', '}'])
        {
            filled += &sum.constant.unsigned_abs().to_string();
            rest = after;
            continue;
        }
        let (word, after) = run(rest, char::is_alphanumeric);
        // A variable is a word of its own, or the end of an abbreviation. `X-Axis` is neither.
        let (stem, letters) = if word.len() == 1 {
            ("", word)
        } else {
            run(word, |c| !c.is_lowercase())
        };
        let is_axis = after.starts_with(" Axis")
            || after
                .strip_prefix('-')
                .is_some_and(|own| own.starts_with(char::is_alphabetic));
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
    let is_start = |at: &usize| !name[..*at].ends_with(|c: char| c.is_ascii_digit());
    let starts = name
        .match_indices(|c: char| c.is_ascii_digit())
        .map(|(at, _)| at)
        .filter(is_start);
    let ordinal = |at: usize| {
        ["st", "nd", "rd", "th"]
            .iter()
            .find_map(|end| digits(&name[at..]).1.strip_prefix(end))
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
    Some(format!(
        "{}{number}{suffix}{}",
        &name[..at],
        ordinal(at).unwrap_or(rest)
    ))
}

/// The name of one of the elements that `Channel 1..4` stands for, counted from 1.
pub(crate) fn picked(name: &str, ordinal: u8) -> Option<String> {
    let (stem, rest) = run(name, |c| !c.is_ascii_digit());
    let (first @ ("0" | "1"), rest) = digits(rest) else {
        return None;
    };
    let number = u16::from(first == "1") + u16::from(ordinal) - 1;
    (number <= after_to(rest)?.parse().ok()?).then(|| format!("{stem}{number}"))
}
