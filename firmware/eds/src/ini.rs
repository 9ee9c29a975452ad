//! Splits an EDS into sections and keys.
//!
//! The INI crates stop at, or misread, what vendors' files hold: indented headings, `#` comments,
//! remarks after a heading, and `;` within names.

use std::ops::Range;

/// A `name=value` line.
#[derive(Clone, Copy, Debug)]
pub struct Key<'a> {
    /// What stands before the first `=`, without blanks around it.
    pub name: &'a str,
    /// What follows it.
    pub value: &'a str,
}

/// A heading and the lines under it.
#[derive(Clone, Debug)]
pub struct Section<'a> {
    /// What stands between the brackets.
    pub name: &'a str,
    keys: Range<usize>,
    comments: Range<usize>,
}

/// A whole file. Every text in it is a slice of the file's own, so its place can be found.
#[derive(Debug, Default)]
pub struct Ini<'a> {
    /// In the file's order, with repeats.
    pub sections: Vec<Section<'a>>,
    keys: Vec<Key<'a>>,
    comments: Vec<&'a str>,
}

/// The name in a line that is a heading.
pub fn heading(line: &str) -> Option<&str> {
    Some(line.strip_prefix('[')?.split_once(']')?.0.trim())
}

fn trim(text: &str) -> &str {
    let plain = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
    if plain(text.as_bytes().first()) && plain(text.as_bytes().last()) {
        return text;
    }
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\x1A' | '\u{FEFF}'))
}

impl<'a> Ini<'a> {
    /// Splits a file. `stray` hears of each line that does not fit, and why.
    pub fn parse(text: &'a str, mut stray: impl FnMut(&'a str, &'static str)) -> Self {
        let (mut ini, mut start) = (Self::default(), 0);
        for end in memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]) {
            let line = trim(&text[start..end]);
            start = end + 1;
            if let Err(cause) = ini.line(line) {
                stray(line, cause);
            }
        }
        ini
    }

    fn line(&mut self, line: &'a str) -> Result<(), &'static str> {
        match line.as_bytes().first() {
            None => Ok(()),
            Some(b';' | b'#') => {
                self.comments.push(&line[1..]);
                if let Some(section) = self.sections.last_mut() {
                    section.comments.end += 1;
                }
                Ok(())
            }
            Some(b'[') => {
                // Even a broken heading ends the section before it, whose keys must stay its own.
                let name = heading(line);
                self.sections.push(Section {
                    name: name.unwrap_or(trim(&line[1..])),
                    keys: self.keys.len()..self.keys.len(),
                    comments: self.comments.len()..self.comments.len(),
                });
                name.map(drop).ok_or("this heading lacks its `]`")
            }
            Some(_) => {
                let at = line
                    .bytes()
                    .position(|byte| byte == b'=')
                    .filter(|at| *at > 0);
                let at = at.ok_or("this line is no heading, key or comment, and is skipped")?;
                let section = self.sections.last_mut();
                section
                    .ok_or("this key is in no section, and is skipped")?
                    .keys
                    .end += 1;
                self.keys.push(Key {
                    name: trim(&line[..at]),
                    value: trim(&line[at + 1..]),
                });
                Ok(())
            }
        }
    }

    /// The keys of a section, with repeats.
    pub fn keys(&self, section: &Section<'a>) -> &[Key<'a>] {
        &self.keys[section.keys.clone()]
    }

    /// The last value of a key, whose name is in any letter case.
    pub fn value(&self, section: &Section<'a>, name: &str) -> Option<&'a str> {
        let mut keys = self.keys(section).iter();
        Some(keys.rfind(|key| key.name.eq_ignore_ascii_case(name))?.value)
    }

    /// The comment lines of a section, each without its `;` or `#`.
    pub fn comments(&self, section: &Section<'a>) -> &[&'a str] {
        &self.comments[section.comments.clone()]
    }

    /// The comment lines before the first section.
    pub fn preamble(&self) -> &[&'a str] {
        let first = self.sections.first();
        &self.comments[..first.map_or(self.comments.len(), |first| first.comments.start)]
    }
}
