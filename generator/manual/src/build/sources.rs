//! All the cells that bear on one entry.

use super::Manual;
use super::lines::{Line, Lines, Origin};
use crate::cell::role::Role;
use crate::document::Cell;
use crate::record::Facts;
use od_model::{Address, Kind};

#[derive(Clone)]
pub(super) struct Sources<'a> {
    pub(super) manual: &'a Manual,
    pub(super) address: Address,
    pub(super) kind: Kind,
    /// The entry's line in each table that has one, the fullest table first.
    pub(super) lines: Vec<(&'a Lines<'a>, &'a Line<'a>)>,
    /// What those tables say about the object as a whole.
    pub(super) objects: &'a [&'a Facts],
    pub(super) overview: Option<&'a Facts>,
    pub(super) variables: Vec<(String, i128)>,
    /// The place to point at for the entry as a whole.
    pub(super) place: &'a Cell,
}

impl<'a> Sources<'a> {
    pub(super) fn line(&self) -> Option<&'a Line<'a>> {
        self.lines.first().map(|(_, line)| *line)
    }

    /// The entry's row, which for a variable may be the object's.
    pub(super) fn facts(&self) -> Option<&'a Facts> {
        self.line()
            .map(|line| line.facts)
            .or(self.objects.first().copied())
    }

    /// The entry's own cell, or the one that it is merged with.
    pub(super) fn cell(&self, role: Role) -> Option<(&'a Cell, Origin)> {
        self.lines
            .iter()
            .find_map(|(lines, line)| lines.cell(line, role))
    }

    pub(super) fn object(&self, role: Role) -> Option<&'a Cell> {
        self.objects.iter().find_map(|facts| facts.get(role))
    }

    /// The cells of further descriptions of the same entry.
    pub(super) fn others(&self, role: Role) -> impl Iterator<Item = &'a Cell> {
        let objects = self
            .objects
            .iter()
            .copied()
            .chain(self.overview)
            .filter(|_| !self.kind.has_subs());
        self.lines
            .iter()
            .map(|(_, line)| line.facts)
            .chain(objects)
            .filter_map(move |facts| facts.get(role))
    }

    /// Whether it is sub-index 0 of an array or record.
    pub(super) fn is_count(&self) -> bool {
        self.address.sub == 0 && self.kind.has_subs()
    }

    /// Whether a blank cell may be one that was not recognised.
    pub(super) fn is_loose(&self) -> bool {
        self.line().is_some_and(|line| line.facts.is_loose)
    }

    /// Whether this count's cell is the elements' too, and so says nothing about the count.
    pub(super) fn lends(&self, role: Role) -> bool {
        let first = self
            .lines
            .first()
            .and_then(|(lines, _)| lines.cell(lines.lines.get(1)?, role));
        first.is_some_and(|(_, origin)| origin == Origin::Count)
    }
}
