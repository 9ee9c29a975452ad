//! The sections and keys of an EDS, with their places in the file.

use crate::read::fields::Text;
use crate::report::{FileId, Finding, Report};
pub(super) use od_eds::{Section, heading};
use od_model::Span;

/// A whole file, borrowing from its text.
pub(super) struct Ini<'a> {
    text: &'a str,
    file: FileId,
    lines: od_eds::Ini<'a>,
}

impl<'a> std::ops::Deref for Ini<'a> {
    type Target = od_eds::Ini<'a>;

    fn deref(&self) -> &Self::Target {
        &self.lines
    }
}

impl<'a> Ini<'a> {
    pub(super) fn parse(text: &'a str, file: FileId, report: &mut Report) -> Self {
        let mut ini = Self {
            text,
            file,
            lines: od_eds::Ini::default(),
        };
        ini.lines = od_eds::Ini::parse(text, |line, cause| {
            report.push(Finding::warning("stray-line", ini.span(line), cause));
        });
        ini
    }

    /// The bytes in the keys and comments of a section.
    pub(super) fn size(&self, section: &Section<'a>) -> usize {
        let values = self.keys(section).iter().map(|key| key.value);
        values
            .chain(self.comments(section).iter().copied())
            .map(|text| text.len() + 1)
            .sum()
    }

    /// The last value of a key.
    pub(super) fn get(&self, section: &Section<'a>, name: &str) -> Option<Text<'a>> {
        Some(self.text(self.value(section, name)?))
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
