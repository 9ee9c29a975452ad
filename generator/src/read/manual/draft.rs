//! What one table says about one object, still as text.

use super::cells::column::Column;
use super::cells::index::Index;
use super::cells::number;
use super::row::Cell;

/// The cells about one object or one entry.
#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    cells: Vec<(Column, Cell)>,
    /// The lines under the default and beside the table, which a formula may refer to.
    pub(super) below: Vec<String>,
    /// Whether the cells were told apart by what they hold, for want of separators.
    pub(super) loose: bool,
    /// Whether the cells stand each on a line, and some are missing or may be out of order.
    pub(super) is_patchy: bool,
    /// Whether a row of dots follows, which stands for more of its kind.
    pub(super) continued: bool,
}

impl Facts {
    pub(super) fn get(&self, column: Column) -> Option<&Cell> {
        let found = self.cells.iter().find(|(own, _)| *own == column);
        found.map(|(_, cell)| cell)
    }

    pub(super) fn has(&self, column: Column) -> bool {
        self.get(column).is_some()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Column, &Cell)> + Clone {
        self.cells.iter().map(|(column, cell)| (*column, cell))
    }

    /// Adds a cell, or its text to the one that is there.
    pub(super) fn add(&mut self, column: Column, cell: Cell) {
        match self.cells.iter_mut().find(|(own, _)| *own == column) {
            Some((Column::Pdo, own)) if own.text == "-" => *own = cell,
            Some((_, own)) => own.wrap(&cell.text),
            None if cell.text.is_empty() => {}
            None => self.cells.push((column, cell)),
        }
    }

    /// Puts a cell in the place of the one that is there.
    pub(super) fn set(&mut self, column: Column, cell: Cell) {
        self.remove(column);
        self.add(column, cell);
    }

    pub(super) fn remove(&mut self, column: Column) -> Option<Cell> {
        let at = self.cells.iter().position(|(own, _)| *own == column)?;
        Some(self.cells.remove(at).1)
    }

    /// The place to point at for all of them.
    pub(super) fn place(&self) -> Option<&Cell> {
        self.get(Column::Sub)
            .or(self.cells.first().map(|(_, cell)| cell))
    }
}

/// The kinds of table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// A row for each object, without sub-indices.
    Overview,
    /// A row for each sub-index, where a blank cell may be merged with the one above.
    Rows,
    /// A row for each fact, as in the CiA standards.
    Block,
}

/// A line that introduces an object.
#[derive(Clone, Debug)]
pub(super) struct Heading {
    pub(super) index: Index,
    /// The sub-index that is written with the index.
    pub(super) sub: Option<String>,
    /// Its place, with the object's name as the text.
    pub(super) name: Cell,
    /// Whether it is numbered or marked up, and so no line of prose.
    pub(super) certain: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub(super) index: Index,
    /// Where the index is printed.
    pub(super) cell: Cell,
    pub(super) layout: Layout,
    /// The heading above it, if no other object lies between.
    pub(super) heading: Option<Heading>,
    /// The lines before a pattern, which may give its letters their values.
    pub(super) prose: String,
    /// Whether the table says that bare sub-indices are hex.
    pub(super) hex_subs: bool,
    /// Whether its table has only addresses and values, as one of example writes does.
    pub(super) is_example: bool,
    pub(super) object: Facts,
    pub(super) entries: Vec<Facts>,
}

impl Draft {
    /// The default of sub-index 0, if its words make it a count.
    pub(super) fn count(&self) -> Option<u8> {
        let first = self.entries.first()?;
        let mut words = [Column::Name, Column::Description]
            .into_iter()
            .filter_map(|column| first.get(column));
        let counts = pattern!(r"(?i)\b(?:number of|no\. of|highest|largest|anzahl)\b");
        let is_count = number::whole(&first.get(Column::Sub)?.text) == Some(0)
            && words.any(|cell| counts.is_match(&cell.text));
        number::whole(&first.get(Column::Default).filter(|_| is_count)?.text)?
            .try_into()
            .ok()
    }
}
