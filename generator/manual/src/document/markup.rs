//! Builds rows from the elements that HTML, DOCX and OpenDocument share: tables, cells with spans, and paragraphs.

use super::{Cell, Cover, Document, MAX_COLUMNS, Row, Shape, tidy};
use crate::cell::number;
use crate::cell::role::is_heading;
use crate::tally::count;
use std::mem::take;

/// Adds a piece to a text. `is_raised` tells whether it is set above or below the line, if it is either.
pub(super) fn add(text: &mut String, piece: &str, is_raised: Option<bool>) {
    let shifted = is_raised.map(|is_raised| number::shifted(text, piece.trim(), is_raised));
    *text += shifted.as_deref().unwrap_or(piece);
}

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

    pub(super) fn open_table(&mut self) {
        // A table within a cell of facts is part of it. Otherwise the outer table only lays out the page.
        let is_data = count(&self.cells, |cell| !cell.is_empty()) > 1
            || self.cells.iter().any(|label| is_heading(&label.text));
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
            own.0 = columns.unwrap_or(own.0).clamp(1, MAX_COLUMNS);
            own.1 = rows.unwrap_or(own.1).max(1);
        }
    }

    /// Makes the open cell a further part of the one above it.
    pub(super) fn continue_above(&mut self) {
        if let (0, Some((cell, _))) = (self.nested, self.above.get(self.cells.len())) {
            self.current = cell.covering(Cover::Above);
        }
    }

    fn fill_covered(&mut self) {
        while let Some((cell, rows @ 1..)) = self.above.get_mut(self.cells.len()) {
            *rows -= 1;
            self.cells.push(cell.covering(Cover::Above));
        }
    }

    pub(super) fn end_cell(&mut self) {
        if self.nested > 0 {
            return self.current.text.push(' ');
        }
        let Some((columns, rows)) = self.spans.take() else {
            return;
        };
        let mut cell = take(&mut self.current);
        cell.text = tidy(&cell.text);
        for column in (self.cells.len()..MAX_COLUMNS).take(columns) {
            let width = self.above.len().max(column + 1);
            self.above.resize_with(width, Default::default);
            self.above[column] = (cell.clone(), rows - 1);
            let covered = cell.covering(Cover::Left);
            self.cells.push(std::mem::replace(&mut cell, covered));
        }
    }

    pub(super) fn end_row(&mut self) {
        self.end_cell();
        self.end_paragraph();
        if self.nested == 0 && !self.cells.is_empty() {
            self.fill_covered();
            if let Some(mut row) = Row::new(take(&mut self.cells), Shape::Grid) {
                row.is_first = take(&mut self.is_first);
                self.rows.push(row);
            }
        }
    }

    pub(super) fn end_paragraph(&mut self) {
        let level = take(&mut self.level);
        if self.is_in_cell() {
            return self.current.text.push('\n');
        }
        let line = take(&mut self.current);
        let pieces = line.text.split('\t').map(|text| line.with(tidy(text)));
        let row = Row::new(pieces.filter(|own| !own.is_empty()).collect(), Shape::Line);
        self.rows.extend(row.map(|row| Row { level, ..row }));
    }

    /// Moves the rows that have ended into the document.
    pub(super) fn flush(&mut self, document: &mut Document) {
        self.rows.drain(..).for_each(|row| document.push(Some(row)));
    }
}
