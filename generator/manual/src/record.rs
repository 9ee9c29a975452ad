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
    pub(crate) fn of(cells: impl IntoIterator<Item = (Role, Cell)>) -> Self {
        let mut facts = Self::default();
        for (role, cell) in cells {
            facts.add(role, cell);
        }
        facts
    }

    fn position(&self, role: Role) -> Option<usize> {
        self.cells.iter().position(|(own, _)| *own == role)
    }

    pub(crate) fn get(&self, role: Role) -> Option<&Cell> {
        Some(&self.cells[self.position(role)?].1)
    }

    /// The text in a role. It is empty exactly if there is no such cell.
    pub(crate) fn text(&self, role: Role) -> &str {
        self.get(role).map_or("", |cell| &cell.text)
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        self.position(role).is_some()
    }

    pub(crate) fn has_any(&self, roles: &[Role]) -> bool {
        roles.iter().any(|role| self.has(*role))
    }

    /// Whether it has a cell of a role that holds a value of that role.
    pub(crate) fn states(&self, role: Role) -> bool {
        self.has(role) && role.takes(self.text(role))
    }

    /// Whether it has a type, an access or an object code, as only the facts of a dictionary do.
    pub(crate) fn is_telling(&self) -> bool {
        self.states(Role::Type) || self.states(Role::Access) || self.states(Role::Kind)
    }

    /// Whether it is a sub-index 0 that holds a value, and so counts no further ones.
    pub(crate) fn is_variable(&self) -> bool {
        let counts = |(role, cell): (Role, &Cell)| role.is_prose() && COUNTS.is_within(&cell.text);
        self.subs().is_some_and(|subs| subs.last.rank() == 0)
            && self.data_type().is_some_and(|own| own != DataType::U8)
            && !self.iter().any(counts)
    }

    pub(crate) fn data_type(&self) -> Option<DataType> {
        traits::data_type(&self.get(Role::Type)?.text)
    }

    pub(crate) fn subs(&self) -> Option<Subs> {
        sub::read(&self.get(Role::Sub)?.text)
    }

    /// A number that orders entries by their first sub-index.
    pub(crate) fn rank(&self) -> Option<u16> {
        Some(self.subs()?.first.rank())
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (Role, &Cell)> + Clone {
        self.cells.iter().map(|(role, cell)| (*role, cell))
    }

    /// Adds a cell, or its text as a further line of the one that is there.
    pub(crate) fn add(&mut self, role: Role, cell: Cell) {
        match self.position(role) {
            Some(at) => self.cells[at].1.append('\n', &cell),
            None if cell.text.is_empty() || role == Role::Other => {}
            None => self.cells.push((role, cell)),
        }
    }

    /// Takes the cells of another row in the roles that it lacks.
    pub(crate) fn fill(&mut self, mut other: Self) {
        other.cells.retain(|(role, _)| !self.has(*role));
        self.cells.extend(other.cells);
        self.below.extend(other.below);
        self.is_loose |= other.is_loose;
        self.doubt = self.doubt.take().or(other.doubt);
    }

    /// Puts a cell in the place of the one that is there.
    pub(crate) fn set(&mut self, role: Role, cell: Cell) {
        self.remove(role);
        self.add(role, cell);
    }

    /// Moves a cell to another role.
    pub(crate) fn shift(&mut self, from: Role, to: Role) {
        if let Some(cell) = self.remove(from) {
            self.add(to, cell);
        }
    }

    pub(crate) fn remove(&mut self, role: Role) -> Option<Cell> {
        Some(self.cells.remove(self.position(role)?).1)
    }

    /// The place to point at for all of them.
    pub(crate) fn place(&self) -> Option<&Cell> {
        self.get(Role::Sub).or(Some(&self.cells.first()?.1))
    }
}

/// The kinds of table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Layout {
    /// A row for each object, without sub-indices or defaults.
    Overview,
    /// A row for each sub-index, where a blank cell may be merged with the one above.
    Rows,
    /// Rows with only addresses and values, as example writes have.
    Example,
    /// A label for each fact, as in the CiA standards.
    #[default]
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

    pub(crate) fn is_telling(&self) -> bool {
        self.all().any(Facts::is_telling)
    }

    /// Whether the object or any entry has a cell in a role.
    pub(crate) fn has(&self, role: Role) -> bool {
        self.all().any(|facts| facts.has(role))
    }

    pub(crate) fn is_overview(&self) -> bool {
        self.layout == Layout::Overview
    }

    pub(crate) fn is_card(&self) -> bool {
        self.layout == Layout::Card
    }

    /// The facts that were added last.
    pub(crate) fn last(&mut self) -> &mut Facts {
        self.entries.last_mut().unwrap_or(&mut self.object)
    }
}
