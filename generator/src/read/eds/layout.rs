//! Sorts the sections of an EDS by what they describe.

use super::ini::{Ini, Section};
use crate::report::{Finding, Report};
use std::collections::{BTreeMap, HashMap};

/// What a heading that starts with an index describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Object,
    Sub(u8),
    Names,
    Values,
    /// Links and denotations, which say nothing about the entries.
    Remarks,
    /// A sub-index that is no number up to FFh.
    BadSub,
}

/// The sections of one index.
#[derive(Default)]
pub(super) struct Family<'a> {
    pub(super) object: Option<&'a Section<'a>>,
    /// Ascending, each sub-index once.
    pub(super) subs: Vec<(u8, &'a Section<'a>)>,
    pub(super) names: Option<&'a Section<'a>>,
    pub(super) values: Option<&'a Section<'a>>,
}

/// All sections of a file.
#[derive(Default)]
pub(super) struct Layout<'a> {
    pub(super) families: BTreeMap<u16, Family<'a>>,
    /// The others, by their name in lower case.
    pub(super) named: HashMap<String, &'a Section<'a>>,
}

/// The index that a heading starts with, and what it says about that index.
pub(super) fn part(name: &str) -> Option<(u16, Part)> {
    let name = crate::read::literal::hex_digits(name).unwrap_or(name);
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
            let sub = crate::read::literal::hex_digits(sub).unwrap_or(sub);
            u8::from_str_radix(sub, 16).map_or(Part::BadSub, Part::Sub)
        }
        _ if is("name") => Part::Names,
        _ if is("value") => Part::Values,
        _ if is("denotation") || is("objectlinks") => Part::Remarks,
        _ => return None,
    };
    Some((index, part))
}

impl<'a> Layout<'a> {
    pub(super) fn new(ini: &'a Ini<'a>, report: &mut Report) -> Self {
        let mut layout = Self::default();
        for section in &ini.sections {
            let span = ini.span(section.name);
            let earlier = match part(section.name) {
                Some((_, Part::Remarks)) => None,
                Some((index, part)) if part != Part::BadSub => layout
                    .families
                    .entry(index)
                    .or_default()
                    .insert(part, section),
                _ => {
                    let name = section.name.to_ascii_lowercase();
                    if ini.get(section, "DataType").is_some() && !name.starts_with('m') {
                        let message =
                            "this heading is no index and sub-index, so its entry is left out";
                        report.push(Finding::warning("bad-heading", span, message));
                    }
                    layout.named.insert(name, section)
                }
            };
            if let Some(earlier) = earlier {
                let message = format!("[{}] is there twice; the later one is used", section.name);
                let finding = Finding::warning("duplicate-section", span, message);
                report.push(finding.related(ini.span(earlier.name), "the earlier one"));
            }
        }
        layout
    }

    pub(super) fn section(&self, lower_case_name: &str) -> Option<&'a Section<'a>> {
        self.named.get(lower_case_name).copied()
    }
}

impl<'a> Family<'a> {
    /// Adds a section, and returns the one that it replaces.
    pub(super) fn insert(
        &mut self,
        part: Part,
        section: &'a Section<'a>,
    ) -> Option<&'a Section<'a>> {
        match part {
            Part::Object => self.object.replace(section),
            Part::Names => self.names.replace(section),
            Part::Values => self.values.replace(section),
            Part::Sub(sub) => match self.subs.binary_search_by_key(&sub, |(sub, _)| *sub) {
                Ok(at) => Some(std::mem::replace(&mut self.subs[at].1, section)),
                Err(at) => {
                    self.subs.insert(at, (sub, section));
                    None
                }
            },
            Part::Remarks | Part::BadSub => None,
        }
    }
}
