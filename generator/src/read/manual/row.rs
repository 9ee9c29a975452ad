//! A manual as rows of cells, whatever held it.

use od_model::Span;

/// The text of one cell, and where it is.
#[derive(Clone, Debug, Default)]
pub(super) struct Cell {
    pub(super) text: String,
    pub(super) span: Span,
    pub(super) line: u32,
    /// Its left and right edge, in a row that is [`Shape::Placed`].
    pub(super) extent: (f32, f32),
}

impl Cell {
    /// Another text at the same place.
    pub(super) fn with(&self, text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            span: self.span,
            line: self.line,
            extent: self.extent,
        }
    }

    /// Adds the next line of a wrapped cell. A word that was broken at its hyphen stays one.
    pub(super) fn wrap(&mut self, line: &str) {
        match self.text.strip_suffix('-') {
            Some(stem) if stem.ends_with(char::is_alphabetic) => self.text += line,
            _ => self.append(line),
        }
    }

    pub(super) fn append(&mut self, text: &str) {
        if !self.text.is_empty() && !text.is_empty() {
            self.text.push(' ');
        }
        self.text += text;
    }
}

/// How a row's cells were told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// By separators, so that an empty cell is there too.
    Delimited,
    /// By gaps. One cell may be a whole row of words.
    Placed,
}

/// A row of a table, or a line of prose. It has at least one cell with text.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) cells: Vec<Cell>,
    pub(super) shape: Shape,
    /// Whether its markup makes it a heading.
    pub(super) heading: bool,
}

impl Row {
    pub(super) fn new(cells: Vec<Cell>, shape: Shape) -> Option<Self> {
        let row = Self {
            cells,
            shape,
            heading: false,
        };
        let filled = row.filled().next().is_some();
        filled.then_some(row)
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &Cell> + Clone {
        self.cells.iter().filter(|cell| !cell.text.is_empty())
    }

    /// Its only cell with text.
    pub(super) fn lone(&self) -> Option<&Cell> {
        let mut filled = self.filled();
        filled.next().filter(|_| filled.next().is_none())
    }

    /// All its text as one cell.
    pub(super) fn joined(&self) -> Cell {
        let mut filled = self.filled();
        let mut whole = filled.next().cloned().unwrap_or_default();
        for cell in filled {
            whole.append(&cell.text);
            whole.span.end = whole.span.end.max(cell.span.end);
        }
        whole
    }

    /// Each word as a cell, at the place of the cell that it is from.
    pub(super) fn words(&self) -> Vec<Cell> {
        let words = self
            .filled()
            .flat_map(|cell| cell.text.split_whitespace().map(|word| cell.with(word)));
        words.collect()
    }
}
