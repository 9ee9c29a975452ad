//! Finds the row of headings that starts a table.

use super::extent::{is_apart, nearest, only};
use super::heading::is_section;
use super::meaning::{guess, settle};
use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::{index, number, types, words};
use crate::read::manual::row::{Cell, Row, Shape};

/// The most lines that one row of headings is spread over.
const MAX_LINES: usize = 16;
/// How many rows under the headings show the width of the columns.
const MEASURED: usize = 40;
/// The most words in a row of headings.
const MAX_WORDS: usize = 40;

#[derive(Clone, Debug)]
pub(super) struct Header {
    pub(super) columns: Vec<Column>,
    /// The heading of each column.
    pub(super) cells: Vec<Cell>,
    /// Whether each column's heading has no known meaning.
    unknown: Vec<bool>,
    /// The edges of what stands under each heading, which may reach further than it does.
    bodies: Vec<(f32, f32)>,
    /// `None` if the headings are only words, so that no position tells a cell's column.
    pub(super) shape: Option<Shape>,
}

impl Header {
    /// The headings at the start of `rows`, and how many rows they take.
    pub(super) fn find(rows: &[Row]) -> Option<(Self, usize)> {
        let first = rows[0].filled();
        if first.clone().any(|cell| {
            cell.text.starts_with(|c: char| c.is_ascii_digit())
                && index::leading(&cell.text).is_some()
        }) || first
            .take(3)
            .all(|cell| cell.text.starts_with(|c: char| c.is_ascii_digit()))
        {
            return None;
        }
        if !rows[0].filled().take(4).any(|cell| {
            cell.text
                .split(' ')
                .take(2)
                .any(|word| is_piece(&cell.with(word)))
                || is_piece(cell)
        }) {
            return None;
        }
        // Labels and their values may alternate in a row.
        let is_value = |cell: &Cell| {
            number::whole(&cell.text).is_some()
                || pattern!(r"(?i)^(?:[-–—]+|yes|ro)$").is_match(&cell.text)
                || cell.text.contains(char::is_numeric) && types::data_type(&cell.text).is_some()
        };
        let title = pattern!(r"(?i)^\W*(?:object|entry|value) description:?$");
        if rows[0].filled().any(is_value)
            || rows[0]
                .lone()
                .is_some_and(|cell| title.is_match(&cell.text))
        {
            return None;
        }
        from_cells(rows).or_else(|| from_words(rows))
    }

    /// Whether a column is one of two that share a fact, each with a tick: `Read | Write`, or `RxPDO | TxPDO`.
    pub(super) fn is_ticked(&self, at: usize) -> bool {
        let column = self.columns[at];
        matches!(column, Column::Access | Column::Pdo)
            && self.columns.iter().filter(|own| **own == column).count() > 1
    }

    /// Whether the table gives addresses a mere `Value`, and no type or access.
    pub(super) fn is_example(&self) -> bool {
        let mut headings = self.columns.iter().zip(&self.cells);
        !self.has(Column::Type)
            && !self.has(Column::Access)
            && headings.any(|(column, cell)| {
                *column == Column::Default && Column::of_heading(&cell.text) == Some(Column::Value)
            })
    }

    /// The heading at which a second table starts beside this one.
    pub(super) fn twin(&self) -> Option<&Cell> {
        let (left, right) = self.cells.split_at(self.cells.len().div_ceil(2));
        let same = left
            .iter()
            .zip(right)
            .all(|(left, right)| left.text == right.text);
        right.first().filter(|_| same && right.len() > 2)
    }

    /// The heading of a column that has no known meaning.
    pub(super) fn unknown(&self, at: usize) -> Option<&Cell> {
        self.cells.get(at).filter(|_| self.unknown[at])
    }

    pub(super) fn has(&self, column: Column) -> bool {
        self.columns.contains(&column)
    }

    /// Whether a column's heading holds a word, as `Index (hex)` does.
    pub(super) fn says(&self, column: Column, word: &str) -> bool {
        let mut headings = self.columns.iter().zip(&self.cells);
        headings.any(|(own, cell)| *own == column && cell.text.to_ascii_lowercase().contains(word))
    }

    /// The column that a cell is aligned with: on the left, on the right or in the middle.
    pub(super) fn nearest(&self, cell: &Cell) -> usize {
        let at = nearest(&self.cells, cell);
        let under = || only(self.bodies.iter().copied(), cell);
        if is_apart(&self.cells[at], cell) {
            under().unwrap_or(at)
        } else {
            at
        }
    }

    /// Learns from the first rows how wide the columns are.
    pub(super) fn measure(&mut self, body: &[Row]) {
        let rows = body
            .iter()
            .take(MEASURED)
            .take_while(|row| !is_section(row));
        for row in rows.filter(|row| row.shape == Shape::Placed && row.cells.len() > 1) {
            for cell in &row.cells {
                if let Some(at) = only(self.cells.iter().map(|heading| heading.extent), cell) {
                    let (left, right) = self.bodies[at];
                    self.bodies[at] = (left.min(cell.extent.0), right.max(cell.extent.1));
                }
            }
        }
    }

    fn new(cells: Vec<Cell>, found: &[Option<Column>], shape: Option<Shape>) -> Option<Self> {
        let columns = settle(&cells, found);
        let is_unknown = |(cell, column): (&Cell, &Column)| {
            *column == Column::Other
                && !cell.text.is_empty()
                && Column::of_heading(&cell.text)
                    .or(Column::by_keyword(&cell.text))
                    .is_none()
        };
        let header = Self {
            unknown: cells.iter().zip(&columns).map(is_unknown).collect(),
            columns,
            bodies: cells.iter().map(|cell| cell.extent).collect(),
            cells,
            shape,
        };
        let count =
            |columns: &[Column]| columns.iter().filter(|column| header.has(**column)).count();
        let facts = count(&[
            Column::Type,
            Column::Access,
            Column::Pdo,
            Column::Default,
            Column::Range,
            Column::Kind,
        ]);
        let names = count(&[Column::Name, Column::Description]).min(1);
        let keyed = count(&[Column::Index, Column::Sub]);
        (facts >= 1 && keyed + names >= 2 || keyed >= 1 && facts >= 2 || facts >= 3)
            .then_some(header)
    }
}

fn is_filler(text: &str) -> bool {
    matches!(words::key(text).as_str(), "" | "hex" | "dec" | "h")
}

/// Whether a text is a heading, or the part of one that a narrow column leaves on a line.
fn is_piece(cell: &Cell) -> bool {
    let parts = [
        "data", "entry", "lower", "upper", "factory", "setting", "limit", "rights", "number",
    ];
    is_filler(&cell.text)
        || Column::of_heading(&cell.text).is_some()
        || parts.contains(&words::key(&cell.text).as_str())
}

/// The row with a cell for each heading, where some are only one blank apart.
fn parted(row: &Row) -> Row {
    let mut cells = Vec::new();
    for cell in &row.cells {
        let crowded = row.shape == Shape::Placed
            && row.cells.len() > 1
            && cell.text.len() < 80
            && cell.text.contains(' ');
        let parts = if crowded {
            phrases(&cell.text)
        } else {
            Vec::new()
        };
        if parts.len() < 2 || parts.iter().any(|(_, column)| column.is_none()) {
            cells.push(cell.clone());
            continue;
        }
        let (mut left, step) = (
            cell.extent.0,
            (cell.extent.1 - cell.extent.0) / cell.text.len() as f32,
        );
        for (text, _) in parts {
            let right = left + step * text.len() as f32;
            cells.push(Cell {
                extent: (left, right),
                ..cell.with(text)
            });
            left = right + step;
        }
    }
    Row { cells, ..*row }
}

fn from_cells(rows: &[Row]) -> Option<(Header, usize)> {
    let first = &parted(&rows[0]);
    let mut found: Vec<_> = first
        .cells
        .iter()
        .map(|cell| Column::of_heading(&cell.text))
        .collect();
    let crowded = |(cell, column): (&Cell, &Option<Column>)| {
        column.is_none()
            && phrases(&cell.text)
                .iter()
                .filter(|(_, column)| column.is_some())
                .count()
                > 1
    };
    let (known, placed) = (found.iter().flatten().count(), first.shape == Shape::Placed);
    let is_top = placed && first.cells[0].extent.0 > 0.0 && first.filled().all(is_piece);
    if !is_top
        && (known < 2
            || known * 3 < first.filled().count()
            || placed && first.cells.iter().zip(&found).any(crowded))
    {
        return None;
    }
    let mut cells = first.cells.clone();
    let below = rows[1..]
        .iter()
        .take(2)
        .map(parted)
        .take_while(|row| row.shape == first.shape && row.filled().all(is_piece));
    for row in below.clone() {
        for (at, cell) in row
            .cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| !cell.text.is_empty())
        {
            let own = Column::of_heading(&cell.text);
            let at = if placed {
                nearest(&cells, cell)
            } else {
                at.min(cells.len() - 1)
            };
            // Headings of one line stand between the two lines of their neighbours.
            if placed && is_apart(&cells[at], cell) {
                let at = cells.partition_point(|other| other.extent.0 < cell.extent.0);
                cells.insert(at, cell.clone());
                found.insert(at, own);
                continue;
            }
            cells[at].append(&cell.text);
            let limit =
                own.filter(|own| matches!(own, Column::Low | Column::High | Column::Default));
            found[at] = Column::of_heading(&cells[at].text)
                .or(limit)
                .or(found[at])
                .or(own);
        }
    }
    let lines = 1 + below.count();
    if found.iter().flatten().count() >= 3 {
        guess(&cells, &mut found, &rows[lines..]);
    }
    Some((Header::new(cells, &found, Some(first.shape))?, lines))
}

/// Splits words into headings, longest first.
fn phrases(text: &str) -> Vec<(String, Option<Column>)> {
    let mut phrases = Vec::<(String, Option<Column>)>::new();
    let all: Vec<_> = text.split_whitespace().take(MAX_WORDS).collect();
    let mut rest = &all[..];
    while let [word, ..] = rest {
        // These pairs are two headings more often than one.
        let two = [
            "indexsubindex",
            "indexsub",
            "idxsub",
            "subindexname",
            "subname",
            "minmax",
        ];
        let phrase = |length: usize| {
            let text = rest.get(..length)?.join(" ");
            let column = Column::of_heading(&text)
                .filter(|_| length == 1 || !two.contains(&words::key(&text).as_str()))?;
            (length == 1 || !text.contains(['(', '['])).then_some((length, text, Some(column)))
        };
        let (length, text, column) =
            (1..=3)
                .rev()
                .find_map(phrase)
                .unwrap_or((1, (*word).to_owned(), None));
        match phrases.last_mut() {
            Some((last, _)) if is_filler(&text) => *last += &text,
            Some((last, None)) if column.is_none() => last.extend([" ", &text]),
            _ => phrases.push((text, column)),
        }
        rest = &rest[length..];
    }
    phrases
}

fn from_words(rows: &[Row]) -> Option<(Header, usize)> {
    let first = rows[0].joined();
    let start = first.text.split(' ').next().map(|word| first.with(word));
    start.filter(is_piece).filter(|_| {
        rows[0].shape == Shape::Placed
            && first.text.len() < 200
            && !first.text.contains(|c: char| c.is_ascii_digit())
    })?;
    let all_known = |row: &&Row| {
        phrases(&row.joined().text)
            .iter()
            .all(|(text, column)| column.is_some() || is_piece(&first.with(text)))
    };
    // A title such as "Object dictionary" is no first line of the headings under it.
    let reach = if all_known(&&rows[0]) && (rows.len() < 2 || from_cells(&rows[1..]).is_none()) {
        MAX_LINES
    } else {
        0
    };
    let below = rows[1..].iter().take(reach).take_while(all_known);
    let mut whole = first.clone();
    below.clone().for_each(|row| whole.wrap(&row.joined().text));
    let (texts, found): (Vec<_>, Vec<_>) = phrases(&whole.text).into_iter().unzip();
    let known = found.iter().flatten().count();
    let keyed = found
        .iter()
        .flatten()
        .any(|column| matches!(column, Column::Index | Column::Sub));
    // Unknown words in a row are one heading, but a sentence has more of them.
    let unknown = texts
        .iter()
        .zip(&found)
        .filter(|(_, column)| column.is_none());
    let unknown: usize = unknown.map(|(text, _)| text.split(' ').count()).sum();
    let typed = found.contains(&Some(Column::Type)) && found.contains(&Some(Column::Access));
    if !(keyed || typed && known >= 4) || unknown * if typed { 1 } else { 3 } > known {
        return None;
    }
    let cells = texts.into_iter().map(|text| first.with(text)).collect();
    Some((Header::new(cells, &found, None)?, 1 + below.count()))
}

/// Whether a row holds the headings of some other table, such as one of bits, values or error codes.
pub(super) fn is_foreign(row: &Row) -> bool {
    let is_heading = |cell: &Cell| {
        Column::of_heading(&cell.text).is_some()
            || pattern!(r"(?i)^(?:bits?|bytes?|(?:error|abort) code)\b").is_match(&cell.text)
    };
    row.filled().count() > 1
        && row
            .filled()
            .all(|cell| !cell.text.starts_with(char::is_numeric))
        && row.filled().take(2).any(is_heading)
}
