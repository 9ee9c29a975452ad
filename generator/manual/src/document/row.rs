//! A document's rows: those of grids, and the headings and lines between them.

use crate::cell::role::Role;
use od_model::Span;
use std::borrow::Borrow;
use std::fmt;

/// Whose text a place in a grid shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Cover {
    #[default]
    Own,
    /// The cell above spans it, and its text is repeated here.
    Above,
    /// The cell on the left spans it, and it is empty.
    Left,
}

/// The text of one cell, and where it is.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cell {
    /// A line break stands where the cell wraps.
    pub(crate) text: String,
    pub(crate) span: Span,
    pub(crate) line: u32,
    /// Its left and right edge on a page, or in a line of text.
    pub(crate) extent: (f32, f32),
    pub(crate) cover: Cover,
}

impl Cell {
    /// An empty cell at a place in a file.
    pub(crate) fn new(span: Span, line: u32) -> Self {
        let mut cell = Self::default();
        (cell.span, cell.line) = (span, line);
        cell
    }

    /// One cell of several, with a blank or a line break between them.
    pub(crate) fn join(gap: char, cells: impl IntoIterator<Item: Borrow<Self>>) -> Self {
        let mut whole = Self::default();
        for cell in cells {
            whole.append(gap, cell.borrow());
        }
        whole
    }

    /// Another text at the same place.
    pub(crate) fn with(&self, text: impl Into<String>) -> Self {
        let text = text.into();
        Self { text, ..*self }
    }

    /// The cell with other edges.
    pub(crate) fn within(self, extent: (f32, f32)) -> Self {
        Self { extent, ..self }
    }

    /// What this cell leaves in a place that it spans.
    pub(crate) fn covering(&self, cover: Cover) -> Self {
        let own = self.with(if cover == Cover::Left { "" } else { &self.text });
        Self { cover, ..own }
    }

    pub(crate) fn is_own(&self) -> bool {
        self.cover == Cover::Own
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// Adds a further piece, after a blank or a line break.
    pub(crate) fn append(&mut self, gap: char, other: &Self) {
        if self.is_empty() {
            *self = other.clone();
        } else if !other.is_empty() {
            self.text.push(gap);
            self.text += &other.text;
            self.extent = other.hull(self.extent);
        }
    }

    /// The text on one line. A word that was broken at its hyphen, or a name with underscores, stays one.
    pub(crate) fn flat(&self) -> String {
        self.text.lines().fold(String::new(), |text, line| {
            let stem = text.strip_suffix('-').unwrap_or_default();
            let is_name = text.contains('_') && !text.contains(' ');
            let is_cut = stem.ends_with(char::is_alphabetic)
                || is_name && line.starts_with(char::is_alphanumeric);
            if stem.ends_with(char::is_lowercase) && line.starts_with(char::is_lowercase) {
                stem.to_owned() + line
            } else {
                let gap = if is_cut || text.is_empty() { "" } else { " " };
                text + gap + line
            }
        })
    }

    /// Each word as a cell, with its share of the extent.
    pub(crate) fn words(&self) -> Vec<Self> {
        let step = (self.extent.1 - self.extent.0) / self.text.chars().count() as f32;
        let mut left = self.extent.0;
        let word = |word: &str| {
            let extent = (left, left + step * word.chars().count() as f32);
            left = extent.1 + step;
            self.with(word).within(extent)
        };
        self.text.split_whitespace().map(word).collect()
    }

    /// How far two cells are above each other; negative if they are apart.
    pub(crate) fn overlap(&self, (left, right): (f32, f32)) -> f32 {
        self.extent.1.min(right) - self.extent.0.max(left)
    }

    pub(crate) fn is_under(&self, extent: (f32, f32)) -> bool {
        self.overlap(extent) > 0.0
    }

    /// The least extent that holds both this cell's and another.
    pub(crate) fn hull(&self, (left, right): (f32, f32)) -> (f32, f32) {
        (self.extent.0.min(left), self.extent.1.max(right))
    }
}

/// The text as a message quotes it: in backticks, and short enough.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.flat();
        let more = if text.chars().count() > 60 { "..." } else { "" };
        write!(f, "`{text:.60}{more}`")
    }
}

/// How a row's cells were told apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shape {
    /// A line outside any grid, in pieces where it has gaps.
    #[default]
    Line,
    /// A row of a grid, with a cell for each column.
    Grid,
    /// A row of a table whose columns only its words can tell.
    Loose,
}

/// A row of a table, or a line. It has at least one cell with text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub(crate) cells: Vec<Cell>,
    pub(crate) shape: Shape,
    /// Whether it is the first of its grid, or a line that starts a page.
    pub(crate) is_first: bool,
    /// The rank that markup or large type gives a heading: 1 for the highest, 0 for no heading.
    pub(crate) level: u8,
    /// How far down its page or text it is.
    pub(crate) top: f32,
    /// Whether a rule or the edge of a shaded band parts a line from the one above.
    pub(crate) is_ruled: bool,
}

impl Row {
    pub(crate) fn new(cells: Vec<Cell>, shape: Shape) -> Option<Self> {
        Some(Self::default().recast(cells, shape)).filter(|row| row.width() > 0)
    }

    /// Other cells at the same place.
    pub(crate) fn recast(&self, cells: Vec<Cell>, shape: Shape) -> Self {
        let row = Self { cells, ..*self };
        Self { shape, ..row }
    }

    pub(crate) fn is_line(&self) -> bool {
        self.shape == Shape::Line
    }

    pub(crate) fn is_grid(&self) -> bool {
        self.shape == Shape::Grid
    }

    pub(crate) fn is_loose(&self) -> bool {
        self.shape == Shape::Loose
    }

    /// Whether it is in a grid, and has no text of its own in the first column.
    pub(crate) fn is_indented(&self) -> bool {
        self.is_grid() && (self.cells[0].is_empty() || self.cells[0].cover == Cover::Above)
    }

    pub(crate) fn filled(&self) -> impl DoubleEndedIterator<Item = &Cell> + Clone {
        self.cells.iter().filter(|cell| !cell.is_empty())
    }

    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.filled().map(|cell| cell.text.as_str())
    }

    /// How many of its cells have text.
    pub(crate) fn count(&self) -> usize {
        self.filled().count()
    }

    /// Its columns, but for the empty ones at its end.
    pub(crate) fn width(&self) -> usize {
        let last = self.cells.iter().rposition(|cell| !cell.is_empty());
        last.map_or(0, |last| last + 1)
    }

    /// The left edge of its first cell.
    pub(crate) fn left(&self) -> f32 {
        self.cells[0].extent.0
    }

    /// Whether one of its cells is a value of a role.
    pub(crate) fn holds(&self, role: Role) -> bool {
        self.texts().any(|text| role.takes(text))
    }

    /// The text of its first cell that has any.
    pub(crate) fn first(&self) -> &str {
        self.texts().next().unwrap_or_default()
    }

    /// Its only cell with text.
    pub(crate) fn lone(&self) -> Option<&Cell> {
        let mut filled = self.filled();
        filled.next().filter(|_| filled.next().is_none())
    }

    /// All its text as one cell.
    pub(crate) fn joined(&self) -> Cell {
        let mut whole = Cell::join(' ', self.filled());
        whole.span.end = self.filled().map(|cell| cell.span.end).max().unwrap_or(0);
        whole
    }

    pub(crate) fn words(&self) -> Vec<Cell> {
        self.filled().flat_map(Cell::words).collect()
    }

    /// Gives each of its cells a further line.
    pub(crate) fn add_line(&mut self, line: &[Cell]) {
        for (cell, more) in self.cells.iter_mut().zip(line) {
            cell.append('\n', more);
        }
    }
}
