//! What the heading of a section says.

use crate::hex_digits;

/// What a heading that starts with an index describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// `[2000]`.
    Object,
    /// `[2000sub1]`.
    Sub(u8),
    /// `[2000Name]`: the names of a compact array's elements.
    Names,
    /// `[2000Value]`: their configured values.
    Values,
    /// `[2000Denotation]`: what a compact array's elements are called in one network.
    Denotations,
    /// `[2000ObjectLinks]`: the objects that belong with this one.
    Links,
    /// A sub-index that is no number up to FFh.
    BadSub,
}

/// The index that a heading starts with, and what it says about that index.
pub fn part(name: &str) -> Option<(u16, Part)> {
    let name = hex_digits(name).unwrap_or(name);
    let digits = name
        .bytes()
        .take(4)
        .take_while(u8::is_ascii_hexdigit)
        .count();
    let index = u16::from_str_radix(&name[..digits], 16).ok()?;
    let rest = name[digits..].trim_start_matches(['h', 'H', ' ']);
    let is = |word: &str| rest.eq_ignore_ascii_case(word);
    let part = match rest.split_at_checked(3) {
        _ if rest.is_empty() => Part::Object,
        Some((word, sub)) if word.eq_ignore_ascii_case("sub") => {
            let sub = sub.trim_start();
            let sub = hex_digits(sub).unwrap_or(sub);
            u8::from_str_radix(sub, 16).map_or(Part::BadSub, Part::Sub)
        }
        _ if is("name") => Part::Names,
        _ if is("value") => Part::Values,
        _ if is("denotation") => Part::Denotations,
        _ if is("objectlinks") => Part::Links,
        _ => return None,
    };
    Some((index, part))
}
