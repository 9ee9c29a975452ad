//! A document's rows: those of grids, and the headings and lines between them.

use od_model::Span;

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
    /// Another text at the same place.
    pub(crate) fn with(&self, text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            ..*self
        }
    }

    /// Adds a further piece, after a blank or a line break.
    pub(crate) fn append(&mut self, gap: char, other: &Self) {
        if self.text.is_empty() {
            *self = other.clone();
        } else if !other.text.is_empty() {
            self.text.push(gap);
            self.text += &other.text;
            self.extent = (
                self.extent.0.min(other.extent.0),
                self.extent.1.max(other.extent.1),
            );
        }
    }

    /// The text on one line. A word that was broken at its hyphen, or a name with underscores, stays one.
    pub(crate) fn flat(&self) -> String {
        let join = |mut text: String, line: &str| {
            if line.starts_with(char::is_lowercase)
                && text
                    .strip_suffix('-')
                    .is_some_and(|stem| stem.ends_with(char::is_lowercase))
            {
                text.pop();
                return text + line;
            }
            let is_cut = text
                .strip_suffix('-')
                .is_some_and(|stem| stem.ends_with(char::is_alphabetic))
                || text.contains('_')
                    && !text.contains(' ')
                    && line.starts_with(char::is_alphanumeric);
            if is_cut || text.is_empty() {
                text + line
            } else {
                text + " " + line
            }
        };
        self.text.lines().fold(String::new(), join)
    }

    /// The text in backticks, short enough for a message.
    pub(crate) fn quoted(&self) -> String {
        let text = self.flat();
        match text.char_indices().nth(60) {
            Some((end, _)) => format!("`{}...`", &text[..end]),
            None => format!("`{text}`"),
        }
    }

    /// Each word as a cell, with its share of the extent.
    pub(crate) fn words(&self) -> Vec<Self> {
        let step = (self.extent.1 - self.extent.0) / self.text.chars().count() as f32;
        let mut left = self.extent.0;
        let word = |word: &str| {
            let extent = (left, left + step * word.chars().count() as f32);
            left = extent.1 + step;
            Self {
                extent,
                ..self.with(word)
            }
        };
        self.text.split_whitespace().map(word).collect()
    }

    /// How far two cells are above each other; negative if they are apart.
    pub(crate) fn overlap(&self, (left, right): (f32, f32)) -> f32 {
        self.extent.1.min(right) - self.extent.0.max(left)
    }
}

/// How a row's cells were told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// A line outside any grid, in pieces where it has gaps.
    Line,
    /// A row of a grid, with a cell for each column.
    Grid,
    /// A row of a table whose columns only its words can tell.
    Loose,
}

/// A row of a table, or a line. It has at least one cell with text.
#[derive(Clone, Debug)]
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
        let row = Self {
            cells,
            shape,
            is_first: false,
            level: 0,
            top: 0.0,
            is_ruled: false,
        };
        row.cells
            .iter()
            .any(|cell| !cell.text.is_empty())
            .then_some(row)
    }

    pub(crate) fn filled(&self) -> impl DoubleEndedIterator<Item = &Cell> + Clone {
        self.cells.iter().filter(|cell| !cell.text.is_empty())
    }

    /// The text of its first cell that has any.
    pub(crate) fn first(&self) -> &str {
        self.filled().next().map_or("", |cell| &cell.text)
    }

    /// Its only cell with text.
    pub(crate) fn lone(&self) -> Option<&Cell> {
        let mut filled = self.filled();
        filled.next().filter(|_| filled.next().is_none())
    }

    /// All its text as one cell.
    pub(crate) fn joined(&self) -> Cell {
        let mut whole = Cell::default();
        for cell in self.filled() {
            whole.append(' ', cell);
            whole.span.end = whole.span.end.max(cell.span.end);
        }
        whole
    }

    pub(crate) fn words(&self) -> Vec<Cell> {
        self.filled().flat_map(Cell::words).collect()
    }
}
