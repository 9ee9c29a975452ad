//! What a manual says about one address, still as text.

use crate::cell::index::Index;
use crate::cell::role::Role;
use crate::cell::sub::{self, Subs};
use crate::cell::traits;
use crate::document::Cell;
use crate::look::heading::Heading;
use crate::vocabulary::COUNTS;
use od_model::DataType;

/// The cells about one object or one entry.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    cells: Vec<(Role, Cell)>,
    /// The lines under the default and beside the table, which a formula may refer to.
    pub(crate) below: Vec<String>,
    /// Whether the cells were told apart by what they hold, for want of separators.
    pub(crate) is_loose: bool,
    /// Whether a row of dots follows, which stands for more of its kind.
    pub(crate) is_continued: bool,
    /// A doubt about the row as a whole, with the code of its finding.
    pub(crate) doubt: Option<(&'static str, String)>,
}

impl Facts {
    pub(crate) fn get(&self, role: Role) -> Option<&Cell> {
        self.iter()
            .find(|(own, _)| *own == role)
            .map(|(_, cell)| cell)
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        self.get(role).is_some()
    }

    /// Whether it has a cell of a role that holds a value of that role.
    pub(crate) fn states(&self, role: Role) -> bool {
        self.get(role).is_some_and(|cell| role.takes(&cell.text))
    }

    /// Whether it has a type, an access or an object code, as only the facts of a dictionary do.
    pub(crate) fn is_telling(&self) -> bool {
        [Role::Type, Role::Access, Role::Kind]
            .into_iter()
            .any(|role| self.states(role))
    }

    /// Whether it is a sub-index 0 that holds a value, and so counts no further ones.
    pub(crate) fn is_variable(&self) -> bool {
        let data_type = self
            .get(Role::Type)
            .and_then(|cell| traits::data_type(&cell.text));
        let is_count = self
            .iter()
            .any(|(role, cell)| role.is_prose() && COUNTS.is_within(&cell.text));
        self.subs().is_some_and(|subs| subs.last.rank() == 0)
            && data_type.is_some_and(|own| own != DataType::U8)
            && !is_count
    }

    pub(crate) fn subs(&self) -> Option<Subs> {
        sub::read(&self.get(Role::Sub)?.text)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Role, &Cell)> + Clone {
        self.cells.iter().map(|(role, cell)| (*role, cell))
    }

    /// Adds a cell, or its text as a further line of the one that is there.
    pub(crate) fn add(&mut self, role: Role, cell: Cell) {
        match self.cells.iter_mut().find(|(own, _)| *own == role) {
            Some((_, own)) => own.append('\n', &cell),
            None if cell.text.is_empty() || role == Role::Other => {}
            None => self.cells.push((role, cell)),
        }
    }

    /// Takes the cells of another row in the roles that it lacks.
    pub(crate) fn fill(&mut self, other: Self) {
        let new: Vec<_> = other
            .cells
            .into_iter()
            .filter(|(role, _)| !self.has(*role))
            .collect();
        self.cells.extend(new);
        self.below.extend(other.below);
        self.is_loose |= other.is_loose;
        self.doubt = self.doubt.take().or(other.doubt);
    }

    /// Puts a cell in the place of the one that is there.
    pub(crate) fn set(&mut self, role: Role, cell: Cell) {
        self.remove(role);
        self.add(role, cell);
    }

    pub(crate) fn remove(&mut self, role: Role) -> Option<Cell> {
        let at = self.cells.iter().position(|(own, _)| *own == role)?;
        Some(self.cells.remove(at).1)
    }

    /// The place to point at for all of them.
    pub(crate) fn place(&self) -> Option<&Cell> {
        self.get(Role::Sub)
            .or(self.cells.first().map(|(_, cell)| cell))
    }
}

/// The kinds of table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// A row for each object, without sub-indices or defaults.
    Overview,
    /// A row for each sub-index, where a blank cell may be merged with the one above.
    Rows,
    /// Rows with only addresses and values, as example writes have.
    Example,
    /// A label for each fact, as in the CiA standards.
    Card,
}

/// All that follows one address, until that expires.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) index: Index,
    /// Where the index is printed.
    pub(crate) cell: Cell,
    pub(crate) layout: Layout,
    /// The heading above it, if no other object lies between.
    pub(crate) heading: Option<Heading>,
    /// The lines before a pattern, which may give its letters their values.
    pub(crate) prose: String,
    /// Whether the table says that bare sub-indices are hex.
    pub(crate) has_hex_subs: bool,
    pub(crate) object: Facts,
    pub(crate) entries: Vec<Facts>,
}

impl Record {
    /// The facts of the object, and those of each entry.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Facts> + Clone {
        std::iter::once(&self.object).chain(&self.entries)
    }

    /// The facts that were added last.
    pub(crate) fn last(&mut self) -> &mut Facts {
        self.entries.last_mut().unwrap_or(&mut self.object)
    }
}
