//! Splits an EDS into sections and keys.
//!
//! The INI crates stop at, or misread, what vendors' files hold: indented headings, `#` comments,
//! remarks after a heading, and `;` within names.

use crate::interchange::cia306::EXACT;
use crate::read::fields::Text;
use crate::report::{FileId, Finding, Report};
use od_model::Span;
use std::ops::Range;

/// A `name=value` line. A comment of that form, as odgen writes them, keeps the `;` in its name.
#[derive(Clone, Copy, Debug)]
pub(super) struct Key<'a> {
    pub(super) name: &'a str,
    pub(super) value: &'a str,
}

/// A heading and the keys under it.
#[derive(Clone, Debug)]
pub(super) struct Section<'a> {
    pub(super) name: &'a str,
    keys: Range<usize>,
}

/// A whole file, borrowing from its text.
pub(super) struct Ini<'a> {
    text: &'a str,
    file: FileId,
    pub(super) sections: Vec<Section<'a>>,
    keys: Vec<Key<'a>>,
}

/// The name in a line that is a heading.
pub(super) fn heading(line: &str) -> Option<&str> {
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
    pub(super) fn parse(text: &'a str, file: FileId, report: &mut Report) -> Self {
        let mut ini = Self {
            text,
            file,
            sections: Vec::new(),
            keys: Vec::new(),
        };
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]) {
            let line = trim(&text[start..end]);
            start = end + 1;
            if let Err(message) = ini.line(line) {
                report.push(Finding::warning("stray-line", ini.span(line), message));
            }
        }
        ini
    }

    fn line(&mut self, line: &'a str) -> Result<(), &'static str> {
        match line.as_bytes().first() {
            None | Some(b'#') => Ok(()),
            Some(b';') if !line.starts_with(EXACT) => Ok(()),
            Some(b'[') => {
                // Even a broken heading ends the section before it, whose keys must stay its own.
                let name = heading(line);
                let keys = self.keys.len()..self.keys.len();
                self.sections.push(Section {
                    name: name.unwrap_or(trim(&line[1..])),
                    keys,
                });
                name.map(drop).ok_or("this heading lacks its `]`")
            }
            Some(_) => {
                let at = line.bytes().position(|byte| byte == b'=');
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

    pub(super) fn keys(&self, section: &Section<'a>) -> &[Key<'a>] {
        &self.keys[section.keys.clone()]
    }

    /// The bytes in the values of a section.
    pub(super) fn size(&self, section: &Section<'a>) -> usize {
        self.keys(section)
            .iter()
            .map(|key| key.value.len() + 1)
            .sum()
    }

    /// The last value of a key.
    pub(super) fn get(&self, section: &Section<'a>, name: &str) -> Option<Text<'a>> {
        let mut keys = self.keys(section).iter();
        Some(self.text(keys.rfind(|key| key.name.eq_ignore_ascii_case(name))?.value))
    }

    fn offset(&self, part: &str) -> usize {
        part.as_ptr() as usize - self.text.as_ptr() as usize
    }

    /// The place of a part of the text.
    pub(super) fn span(&self, part: &str) -> Span {
        let start = self.offset(part);
        self.file.span(start..start + part.len())
    }

    pub(super) fn text(&self, text: &'a str) -> Text<'a> {
        Text {
            text,
            span: self.span(text),
        }
    }

    /// How many blanks follow a part of the text.
    pub(super) fn padding(&self, part: &str) -> usize {
        let rest = self.text[self.offset(part) + part.len()..].bytes();
        rest.take_while(|byte| *byte == b' ').count()
    }
}
