//! The plainest values: counts, codes and flags.

/// The text before a comment on the same line.
pub fn uncommented(text: &str) -> &str {
    let bytes = text.as_bytes();
    // A `#` within a word is part of it, as in `16#FF` or `1.#INF`.
    let starts = |at: &usize| match bytes[*at] {
        b';' => true,
        b'#' if *at == 0 => !text.starts_with("#x"),
        b'#' => {
            bytes[at - 1].is_ascii_whitespace()
                || bytes.get(at + 1).is_none_or(u8::is_ascii_whitespace)
        }
        b'/' => bytes.get(at + 1) == Some(&b'/'),
        _ => false,
    };
    (0..bytes.len())
        .find(starts)
        .map_or(text, |end| text[..end].trim_end())
}

/// The text within one pair of double quotes, or else all of it.
pub fn unquoted(text: &str) -> &str {
    let inner = text
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    inner.filter(|inner| !inner.contains('"')).unwrap_or(text)
}

/// What follows a prefix that marks hex, if there is one.
pub fn hex_digits(text: &str) -> Option<&str> {
    ["0x", "0X", "16#", "#x"]
        .iter()
        .find_map(|prefix| text.strip_prefix(prefix))
}

/// A number without a sign or a prefix.
pub fn digits(text: &str, radix: u32) -> Option<i128> {
    let plain = text.len() <= 30 && text.starts_with(|c: char| c.is_ascii_hexdigit());
    plain.then(|| i128::from_str_radix(text, radix).ok())?
}

/// A count, a code or a flag: hex with its prefix, else decimal.
pub fn plain<T: TryFrom<i128>>(text: &str) -> Option<T> {
    let text = unquoted(uncommented(text));
    let number = match hex_digits(text) {
        Some(hex) => digits(hex, 16),
        None => digits(text, 10),
    };
    number?.try_into().ok()
}
