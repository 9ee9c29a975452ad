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
    let latin = |c: char| {
        let mut pairs = "авекмнорстух".chars().zip("abekmhopctyx".chars());
        pairs
            .find(|(own, _)| *own == c)
            .map_or(c, |(_, latin)| latin)
    };
    let letters = text.chars().filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).map(latin).collect()
}

/// Meanings, each with its spellings between bars. Case, blanks and punctuation do not count.
pub(crate) struct Words<T: 'static>(&'static [(T, &'static str)], OnceLock<HashMap<String, T>>);

impl<T: Copy> Words<T> {
    pub(crate) const fn new(table: &'static [(T, &'static str)]) -> Self {
        Self(table, OnceLock::new())
    }

    fn spellings(&self) -> impl Iterator<Item = (String, T)> {
        let each =
            |(meaning, all): &'static (T, &str)| all.split('|').map(|own| (key(own), *meaning));
        self.0.iter().flat_map(each)
    }

    pub(crate) fn get(&self, text: &str) -> Option<T> {
        let map = self.1.get_or_init(|| self.spellings().collect());
        (text.len() <= LONGEST).then(|| map.get(&key(text)).copied())?
    }

    pub(crate) fn has(&self, text: &str) -> bool {
        self.get(text).is_some()
    }

    /// The meanings of the words in a text.
    pub(crate) fn within(&self, text: &str) -> impl Iterator<Item = T> {
        let words = text.split(|c: char| !c.is_alphanumeric());
        words
            .filter(|word| !word.is_empty())
            .filter_map(|word| self.get(word))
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
        let text = text.trim_start();
        let ends_word = |(sign, rest): &(&str, &str)| {
            !(sign.ends_with(is_letter) && rest.starts_with(is_letter))
        };
        self.matches(text).find(ends_word).map(|(_, rest)| rest)
    }

    /// The text after the sign that it starts with, whatever follows.
    pub(crate) fn strip_prefix<'t>(&self, text: &'t str) -> Option<&'t str> {
        self.matches(text).next().map(|(_, rest)| rest)
    }

    /// The text before the first of the signs that starts a word, and the text after it.
    pub(crate) fn split<'t>(&self, text: &'t str) -> Option<(&'t str, &'t str)> {
        word_starts(text).find_map(|at| Some((&text[..at], self.strip(&text[at..])?)))
    }

    fn matches<'t>(&self, text: &'t str) -> impl Iterator<Item = (&'static str, &'t str)> {
        let after = move |sign: &'static str| {
            let rest = sign.chars().try_fold(text, |rest, own| match own {
                ' ' => Some(rest.trim_start_matches([' ', '\n', '-', '_', '‐', '‑', '–'])),
                _ => rest.strip_prefix(|c: char| c == own || c.to_lowercase().eq([own])),
            });
            Some((sign, rest?))
        };
        // Most texts are ruled out by their first byte.
        let first = text.bytes().next().map(|byte| byte.to_ascii_lowercase());
        let may_start =
            first.is_some_and(|first| !first.is_ascii() || self.0.as_bytes().contains(&first));
        let signs = may_start.then(|| self.0.split('|')).into_iter().flatten();
        signs
            .filter(move |sign| {
                first.is_some_and(|first| !first.is_ascii() || sign.as_bytes()[0] == first)
            })
            .filter_map(after)
    }
}

/// A letter of a script that puts blanks between its words.
fn is_letter(c: char) -> bool {
    c.is_alphabetic() && c < '\u{2000}'
}

/// The positions in a text that are no blank, and follow no letter or digit.
pub(crate) fn word_starts(text: &str) -> impl Iterator<Item = usize> {
    let before = std::iter::once(' ').chain(text.chars());
    let starts = |((_, c), before): &((usize, char), char)| {
        !c.is_whitespace() && !is_letter(*before) && !before.is_ascii_digit()
    };
    text.char_indices()
        .zip(before)
        .filter(starts)
        .map(|((at, _), _)| at)
}
