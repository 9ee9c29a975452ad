//! Builds rows from the elements that HTML, DOCX and OpenDocument share: tables, cells with spans, and paragraphs.

use super::{Cell, Cover, Document, MAX_COLUMNS, Row, Shape, tidy};
use crate::cell::number;
use crate::cell::role::Role;
use crate::finding::Finding;

#[derive(Default)]
pub(super) struct Builder {
    /// The cell or the paragraph that is being read.
    pub(super) current: Cell,
    /// The rank of the paragraph, if it is a heading.
    pub(super) level: u8,
    /// The rows that have ended, and are not yet in the document.
    pub(super) rows: Vec<Row>,
    cells: Vec<Cell>,
    /// The columns and rows that the open cell spans.
    spans: Option<(usize, usize)>,
    /// For each column, the last cell that started in it and how many more rows that covers.
    above: Vec<(Cell, usize)>,
    /// How many tables are open within the cell, whose text they are part of.
    nested: usize,
    is_first: bool,
}

impl Builder {
    pub(super) fn is_in_cell(&self) -> bool {
        self.spans.is_some()
    }

    /// Adds text that is set above or below the line.
    pub(super) fn shifted(&mut self, text: &str, is_raised: bool) {
        let own = number::shifted(&self.current.text, text.trim(), is_raised);
        self.current.text += &own;
    }

    pub(super) fn open_table(&mut self) {
        // A table within a cell of facts is part of it. Otherwise the outer table only lays out the page.
        let filled: Vec<_> = self
            .cells
            .iter()
            .filter(|cell| !cell.text.is_empty())
            .collect();
        let is_data = filled.len() > 1
            || filled
                .iter()
                .any(|label| Role::of_heading(&label.text).is_some());
        match self.nested > 0 || self.is_in_cell() && is_data {
            true => self.nested += 1,
            false => self.close_table(),
        }
    }

    pub(super) fn close_table(&mut self) {
        if self.nested > 0 {
            self.nested -= 1;
            return;
        }
        self.end_row();
        self.above.clear();
        self.is_first = true;
    }

    pub(super) fn open_cell(&mut self) {
        self.end_cell();
        if self.nested == 0 {
            self.end_paragraph();
            self.fill_covered();
            self.spans = Some((1, 1));
        }
    }

    /// Sets how many columns or rows the open cell spans.
    pub(super) fn span(&mut self, columns: Option<usize>, rows: Option<usize>) {
        if let Some(own) = self.spans.as_mut().filter(|_| self.nested == 0) {
            *own = (
                columns.unwrap_or(own.0).clamp(1, MAX_COLUMNS),
                rows.unwrap_or(own.1).max(1),
            );
        }
    }

    /// Makes the open cell a further part of the one above it.
    pub(super) fn continue_above(&mut self) {
        if let Some((cell, _)) = self
            .above
            .get(self.cells.len())
            .filter(|_| self.nested == 0)
        {
            self.current = Cell {
                cover: Cover::Above,
                ..cell.clone()
            };
        }
    }

    fn fill_covered(&mut self) {
        while let Some((cell, rows @ 1..)) = self.above.get_mut(self.cells.len()) {
            *rows -= 1;
            self.cells.push(Cell {
                cover: Cover::Above,
                ..cell.clone()
            });
        }
    }

    pub(super) fn end_cell(&mut self) {
        if self.nested > 0 {
            return self.current.text.push(' ');
        }
        let Some((columns, rows)) = self.spans.take() else {
            return;
        };
        let mut cell = std::mem::take(&mut self.current);
        cell.text = tidy(&cell.text);
        for column in (self.cells.len()..MAX_COLUMNS).take(columns) {
            self.above
                .resize_with(self.above.len().max(column + 1), Default::default);
            self.above[column] = (cell.clone(), rows - 1);
            let covered = Cell {
                cover: Cover::Left,
                ..cell.with("")
            };
            self.cells.push(std::mem::replace(&mut cell, covered));
        }
    }

    pub(super) fn end_row(&mut self) {
        self.end_cell();
        self.end_paragraph();
        if self.nested == 0 && !self.cells.is_empty() {
            self.fill_covered();
            let row = Row::new(std::mem::take(&mut self.cells), Shape::Grid);
            self.rows.extend(row.map(|row| Row {
                is_first: std::mem::take(&mut self.is_first),
                ..row
            }));
        }
    }

    pub(super) fn end_paragraph(&mut self) {
        let level = std::mem::take(&mut self.level);
        if self.is_in_cell() {
            return self.current.text.push('\n');
        }
        let line = std::mem::take(&mut self.current);
        let pieces = line
            .text
            .split('\t')
            .map(tidy)
            .filter(|text| !text.is_empty())
            .map(|text| line.with(text));
        self.rows
            .extend(Row::new(pieces.collect(), Shape::Line).map(|row| Row { level, ..row }));
    }

    /// Moves the rows that have ended into the document.
    pub(super) fn flush(&mut self, document: &mut Document) -> Result<(), Finding> {
        self.rows
            .drain(..)
            .try_for_each(|row| document.push(Some(row)))
    }
}
