//! The two kinds of list in the vocabulary: words that fill a cell, and signs that are met within one.

use std::collections::HashMap;
use std::sync::OnceLock;

/// The longest text, in bytes, that is looked up as a word.
const LONGEST: usize = 96;

/// Letters and digits in lower case. OCR puts Cyrillic letters for the Latin ones that they look like.
pub(crate) fn key(text: &str) -> String {
    if text.is_ascii() {
        let mut own = text.to_ascii_lowercase();
        own.retain(|c| c.is_ascii_alphanumeric());
        return own;
    }
    let letters = text.chars().filter(|c| c.is_alphanumeric());
    let latin = |c| swapped(c, "авекмнорстух", "abekmhopctyx");
    letters.flat_map(char::to_lowercase).map(latin).collect()
}

/// The character of `to` that stands where `from` has `c`; else `c`.
pub(crate) fn swapped(c: char, from: &str, to: &str) -> char {
    let mut pairs = from.chars().zip(to.chars());
    pairs.find(|pair| pair.0 == c).map_or(c, |pair| pair.1)
}

/// Meanings, each with its spellings between bars. Case, blanks and punctuation do not count.
pub(crate) struct Words<T: 'static>(&'static [(T, &'static str)], OnceLock<HashMap<String, T>>);

impl<T: Copy> Words<T> {
    pub(crate) const fn new(table: &'static [(T, &'static str)]) -> Self {
        Self(table, OnceLock::new())
    }

    pub(crate) fn get(&self, text: &str) -> Option<T> {
        let spellings = |(own, all): &'static (T, &str)| all.split('|').map(|one| (key(one), *own));
        let all = || self.0.iter().flat_map(spellings).collect();
        (text.len() <= LONGEST).then(|| self.1.get_or_init(all).get(&key(text)).copied())?
    }

    pub(crate) fn has(&self, text: &str) -> bool {
        self.get(text).is_some()
    }

    /// The meanings of the words in a text.
    pub(crate) fn within(&self, text: &str) -> impl Iterator<Item = T> {
        let words = text.split(|c: char| !c.is_alphanumeric());
        words.filter_map(|word| (!word.is_empty()).then(|| self.get(word))?)
    }

    pub(crate) fn is_within(&self, text: &str) -> bool {
        self.within(text).next().is_some()
    }
}

/// Signs between bars, the longer first. Case does not count, and a blank stands for any hyphen, gap or none.
pub(crate) struct Signs(pub(crate) &'static str);

impl Signs {
    /// The text after the sign that it starts with. A sign that ends in a letter does not end within a word.
    pub(crate) fn strip<'t>(&self, text: &'t str) -> Option<&'t str> {
        self.after(text.trim_start(), true)
    }

    /// The text after the sign that it starts with, whatever follows.
    pub(crate) fn strip_prefix<'t>(&self, text: &'t str) -> Option<&'t str> {
        self.after(text, false)
    }

    /// The text before the first of the signs that starts a word, and the text after it.
    pub(crate) fn split<'t>(&self, text: &'t str) -> Option<(&'t str, &'t str)> {
        word_starts(text).find_map(|at| Some((&text[..at], self.strip(&text[at..])?)))
    }

    pub(crate) fn starts(&self, text: &str) -> bool {
        self.strip(text).is_some()
    }

    pub(crate) fn is_within(&self, text: &str) -> bool {
        self.split(text).is_some()
    }

    fn after<'t>(&self, text: &'t str, ends_word: bool) -> Option<&'t str> {
        // Most texts are ruled out by their first byte.
        let first = text.bytes().next()?.to_ascii_lowercase();
        (!first.is_ascii() || self.0.as_bytes().contains(&first)).then_some(())?;
        self.0.split('|').find_map(|sign| {
            (!first.is_ascii() || sign.as_bytes()[0] == first).then_some(())?;
            let rest = sign.chars().try_fold(text, |rest, own| match own {
                ' ' => Some(rest.trim_start_matches([' ', '\n', '-', '_', '‐', '‑', '–'])),
                _ => rest.strip_prefix(|c: char| c == own || c.to_lowercase().eq([own])),
            })?;
            let is_cut = sign.ends_with(is_letter) && rest.starts_with(is_letter);
            (!ends_word || !is_cut).then_some(rest)
        })
    }
}

/// A letter of a script that puts blanks between its words.
fn is_letter(c: char) -> bool {
    c.is_alphabetic() && c < '\u{2000}'
}

/// The positions in a text that are no blank, and follow no letter or digit.
pub(crate) fn word_starts(text: &str) -> impl Iterator<Item = usize> {
    let mut is_within = false;
    text.char_indices().filter_map(move |(at, c)| {
        let was_within = std::mem::replace(&mut is_within, is_letter(c) || c.is_ascii_digit());
        (!c.is_whitespace() && !was_within).then_some(at)
    })
}
