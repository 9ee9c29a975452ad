//! Sorts the sections of an EDS by what they describe.

use super::ini::{Ini, Section};
use crate::report::{Finding, Report};
use indexmap::IndexMap;
pub(super) use od_eds::{Part, part};
use std::collections::BTreeMap;

/// The sections of one index.
#[derive(Default)]
pub(super) struct Family<'a> {
    pub(super) object: Option<&'a Section<'a>>,
    /// Ascending, each sub-index once.
    pub(super) subs: Vec<(u8, &'a Section<'a>)>,
    pub(super) names: Option<&'a Section<'a>>,
    pub(super) values: Option<&'a Section<'a>>,
    pub(super) denotations: Option<&'a Section<'a>>,
}

/// All sections of a file.
#[derive(Default)]
pub(super) struct Layout<'a> {
    pub(super) families: BTreeMap<u16, Family<'a>>,
    /// The others, by their name in lower case, in the file's order.
    pub(super) named: IndexMap<String, &'a Section<'a>>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(ini: &'a Ini<'a>, report: &mut Report) -> Self {
        let mut layout = Self::default();
        for section in &ini.sections {
            let span = ini.span(section.name);
            let earlier = match part(section.name) {
                Some((index, part)) if !matches!(part, Part::BadSub | Part::Links) => layout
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

    /// The section of a DCF with the node-ID, in the standard's spelling or the dictionary's.
    pub(super) fn commissioning(&self) -> Option<&'a Section<'a>> {
        self.section("devicecomissioning")
            .or(self.section("devicecommissioning"))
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
            Part::Denotations => self.denotations.replace(section),
            Part::Links | Part::BadSub => None,
        }
    }
}
