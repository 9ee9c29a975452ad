//! The grammar of a cell. Each function takes a text, in which a line break stands where the cell wraps.

pub(crate) mod choice;
pub(crate) mod formula;
pub(crate) mod index;
pub(crate) mod name;
pub(crate) mod number;
pub(crate) mod range;
pub(crate) mod role;
pub(crate) mod standard;
pub(crate) mod sub;
pub(crate) mod traits;
pub(crate) mod value;

use crate::vocabulary::{DITTO, NOTHING, TO};

/// The characters at the start of a text that pass a test, and the text after them.
pub(crate) fn run(text: &str, test: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !test(c)).unwrap_or(text.len()))
}

/// The decimal digits at the start of a text, and the text after them.
pub(crate) fn digits(text: &str) -> (&str, &str) {
    run(text, |c| c.is_ascii_digit())
}

pub(crate) fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

pub(crate) fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

pub(crate) fn has_letter(text: &str) -> bool {
    text.contains(char::is_alphabetic)
}

/// Whether a text has nothing but decimal digits.
pub(crate) fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(crate) fn is_hex_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// The number that bare digits are in hex.
pub(crate) fn hex(text: &str) -> Option<u16> {
    u16::from_str_radix(text, 16).ok()
}

/// The text before the first decimal digit, the digits there, and the text after them.
pub(crate) fn around_digits(text: &str) -> (&str, &str, &str) {
    let (before, rest) = run(text, |c| !c.is_ascii_digit());
    let (own, after) = digits(rest);
    (before, own, after)
}

/// The part of a text that has been read when `rest` is left.
pub(crate) fn taken<'t>(text: &'t str, rest: &str) -> &'t str {
    &text[..text.len() - rest.len()]
}

/// Whether a character is raised, or marks a footnote in another way.
pub(crate) fn is_mark(c: char) -> bool {
    matches!(c, '*' | '⁰' | '¹' | '²' | '³' | '⁴'..='⁹' | '⁾' | '†')
}

/// The text before a remark in brackets or a footnote's mark.
pub(crate) fn lead(text: &str) -> &str {
    let (text, _) = run(text, |c| !is_mark(c) && !matches!(c, '(' | '['));
    let text = text.trim();
    // The digit of `rw2)` is a mark; in `U162)` only a blank could tell.
    match text.as_bytes() {
        [.., b' ', b'a'..=b'h', b')'] | [.., ..b'0' | b':'.., b'0'..=b'9', b')'] => {
            text[..text.len() - 2].trim_end()
        }
        _ => text,
    }
}

/// The text within the brackets that a text starts with, and the text after them.
pub(crate) fn bracketed(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start();
    let at = "([{".find(text.chars().next()?)?;
    let close = [')', ']', '}'][at];
    let (inner, rest) = text[1..].split_once(close)?;
    Some((inner.trim(), rest))
}

/// The text after the sign between the ends of a range: `to`, a dash or dots.
pub(crate) fn after_to(text: &str) -> Option<&str> {
    let (dots, rest) = run(text, |c| matches!(c, '.' | '…' | ' ' | '\n'));
    let is_dots = dots.contains('…') || dots.matches('.').count() > 1;
    let word = || TO.strip(text).map(str::trim_start);
    if is_dots { Some(rest) } else { word() }
}

/// Whether a cell says that there is nothing to say.
pub(crate) fn is_nothing(text: &str) -> bool {
    text.len() < 20 && NOTHING.has(text)
}

/// Whether a cell is empty, or holds only a dash or a like sign.
pub(crate) fn is_blank(text: &str) -> bool {
    !text.contains(char::is_alphanumeric)
}

/// Whether a cell stands for the one above it.
pub(crate) fn is_ditto(text: &str) -> bool {
    text.len() < 10 && DITTO.strip(text) == Some("")
}

/// Whether a cell stands for rows that are left out.
pub(crate) fn is_ellipsis(text: &str) -> bool {
    let dots = |c: char| matches!(c, '.' | '…' | '⋮' | '⋯' | ':' | '·' | '•' | ' ' | '\n');
    text.chars().all(dots) && !matches!(text, "" | "." | "·" | "•")
        || matches!(text, "to" | "bis" | "~")
}
