//! All the cells that bear on one entry.

use super::lines::{Line, Lines, Origin};
use super::object::Builder;
use crate::cell::formula::Variable;
use crate::cell::role::Role;
use crate::cell::standard;
use crate::document::Cell;
use crate::record::Facts;
use od_model::{Address, Kind};

pub(super) struct Sources<'a> {
    /// What is said about the object as a whole.
    pub(super) object: &'a Builder<'a>,
    pub(super) address: Address,
    pub(super) kind: Kind,
    /// The entry's line in each table that has one, the fullest table first.
    pub(super) lines: Vec<(&'a Lines<'a>, &'a Line<'a>)>,
    pub(super) variables: Vec<Variable>,
    /// The place to point at for the entry as a whole.
    pub(super) place: &'a Cell,
}

impl<'a> Sources<'a> {
    pub(super) fn new(object: &'a Builder<'a>, sub: u8, kind: Kind) -> Self {
        let tables = object.parts.iter().map(|part| &*part.lines);
        let lines = Vec::from_iter(tables.filter_map(|table| Some((table, table.line(sub)?))));
        let (main, first) = (&object.parts[0], lines.first().map(|(_, line)| *line));
        let mut variables = main.variables.clone();
        variables.extend(first.and_then(|line| line.variable.clone()));
        let place = first.and_then(|line| line.facts.place());
        Self {
            object,
            address: Address::new(object.index, sub),
            kind,
            lines,
            variables,
            place: place.unwrap_or(&main.record().cell),
        }
    }

    pub(super) fn line(&self) -> Option<&'a Line<'a>> {
        Some(self.lines.first()?.1)
    }

    /// The entry's row, which for a variable may be the object's.
    pub(super) fn facts(&self) -> Option<&'a Facts> {
        let own = self.line().map(|line| line.facts);
        own.or(self.object.objects.first().copied())
    }

    /// The entry's own cell, or the one that it is merged with, and which of them it is.
    pub(super) fn found(&self, role: Role) -> Option<(&'a Cell, Origin)> {
        let mut tables = self.lines.iter();
        tables.find_map(|(table, line)| table.cell(line, role))
    }

    pub(super) fn cell(&self, role: Role) -> Option<&'a Cell> {
        Some(self.found(role)?.0)
    }

    /// The text of that cell, or nothing.
    pub(super) fn text(&self, role: Role) -> &'a str {
        self.cell(role).map_or("", |cell| &cell.text)
    }

    /// Whether the entry has a cell that is not that of sub-index 0.
    pub(super) fn has_own(&self, role: Role) -> bool {
        self.found(role).is_some_and(|own| own.1 != Origin::Count)
    }

    /// The cells of all descriptions of the entry.
    pub(super) fn others(&self, role: Role) -> impl Iterator<Item = &'a Cell> {
        let objects = self.object.objects.iter().chain(&self.object.overview);
        let objects = objects.filter(|_| !self.kind.has_subs());
        let all = self.lines.iter().map(|own| &own.1.facts).chain(objects);
        all.filter_map(move |facts| facts.get(role))
    }

    /// Whether it is sub-index 0 of an array or record.
    pub(super) fn is_count(&self) -> bool {
        self.address.sub == 0 && self.kind.has_subs()
    }

    /// Whether it is in a PDO's mapping and has no access, as in a mere list of the PDO's contents.
    pub(super) fn is_listed_mapping(&self) -> bool {
        standard::is_mapping(self.address.index) && self.cell(Role::Access).is_none()
    }

    /// Whether a blank cell may be one that was not recognised.
    pub(super) fn is_loose(&self) -> bool {
        self.line().is_some_and(|line| line.facts.is_loose)
    }

    /// Whether this is a count whose cell is the elements' too, and so says nothing about the count.
    pub(super) fn lends(&self, role: Role) -> bool {
        let table = self.lines.first().filter(|_| self.is_count());
        let first = table.and_then(|(table, _)| table.cell(table.lines.get(1)?, role));
        first.is_some_and(|(_, origin)| origin == Origin::Count)
    }
}
