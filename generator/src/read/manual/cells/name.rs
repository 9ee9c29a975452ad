//! Puts numbers in the place of the letters in a name, as in `AIx Sensor Type` or `Block [x-3]`.

use regex::Captures;

/// The name with each variable replaced by its value.
pub(crate) fn fill(name: &str, variables: &[(String, i128)]) -> String {
    if variables.is_empty() {
        return name.to_owned();
    }
    let value = |letter: &str| {
        let own = variables
            .iter()
            .rfind(|(own, _)| own.eq_ignore_ascii_case(letter));
        own.map(|(_, value)| *value)
    };
    let bracketed = pattern!(
        r"[\[(<{] ?(?:([0-9]{1,2}) ?- ?)?([A-Za-z]{1,2})(?: ?([-+]) ?([0-9]{1,2}))? ?[\])>}]"
    );
    let name = bracketed.replace_all(name, |found: &Captures<'_>| {
        let number = |at| {
            found
                .get(at)
                .and_then(|number| number.as_str().parse::<i128>().ok())
                .unwrap_or(0)
        };
        let sign = if found.get(3).is_some_and(|sign| sign.as_str() == "+") {
            1
        } else {
            -1
        };
        let filled = value(&found[2]).map(|value| (value + sign * number(4) - number(1)).abs());
        filled.map_or(found[0].to_owned(), |filled| filled.to_string())
    });
    // A word of its own, or the end of an abbreviation; `X-Axis` is neither.
    let bare = pattern!(r"(\b|\b[A-Z][A-Z0-9]*)([i-nw-z]{1,2}|\b[XYZN])(-[A-Za-z]| Axis|\b)");
    let filled = bare.replace_all(&name, |found: &Captures<'_>| match value(&found[2]) {
        Some(value) if found[3].is_empty() => format!("{}{value}", &found[1]),
        _ => found[0].to_owned(),
    });
    filled.into_owned()
}

/// The name with its last number raised by `steps`, as `Input 1` or `1st input` is for a later element.
pub(crate) fn advanced(name: &str, steps: u8) -> Option<String> {
    let numbers = pattern!(r"([0-9]{1,3})(st|nd|rd|th)?").captures_iter(name);
    let found = numbers.max_by_key(|found| found.get(2).is_some())?;
    let number = found[1].parse::<u16>().ok()? + u16::from(steps);
    let suffix = match (found.get(2), number % 10, number % 100) {
        (None, ..) => "",
        (_, 1, ..11 | 14..) => "st",
        (_, 2, ..11 | 14..) => "nd",
        (_, 3, ..11 | 14..) => "rd",
        _ => "th",
    };
    let range = found.get_match().range();
    Some(format!(
        "{}{number}{suffix}{}",
        &name[..range.start],
        &name[range.end..]
    ))
}

/// The name of one of the elements that `Channel 1..4` stands for, counted from 1.
pub(crate) fn picked(name: &str, ordinal: u8) -> Option<String> {
    let found = pattern!(r"\b([01]) ?(?:\.\.+|…|to|[-–]) ?([0-9]{1,3})$").captures(name)?;
    let number = found[1].parse::<u16>().ok()? + u16::from(ordinal) - 1;
    (number <= found[2].parse().ok()?)
        .then(|| format!("{}{number}", &name[..found.get_match().start()]))
}
