//! HTML: table rows with their merged cells filled in, and each other block as a line.

use super::{Budget, MAX_COLUMNS, TooLarge, shifted, text, tidy};
use crate::read::manual::cells::column::Column;
use crate::read::manual::row::{Cell, Row, Shape};
use crate::report::FileId;
use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};
use std::ops::Range;

/// Whether a text is HTML, and not Markdown with some tags in it.
pub(super) fn is_page(text: &str) -> bool {
    pattern!(r"^\s*<[A-Za-z!?]").is_match(text)
        && (pattern!(r"(?i)<(?:html|body)").is_match(text)
            || pattern!(r"(?i)<table").is_match(text)
                && !pattern!(r"(?m)^(?:#{1,6} |\|? *:?--+:? *\|)").is_match(text))
}

/// The rows in a range of a file, which starts in line `line`.
pub(super) fn rows(
    source: &str,
    range: Range<usize>,
    line: u32,
    file: FileId,
    budget: &mut Budget,
) -> Result<Vec<Row>, TooLarge> {
    let mut rows = Vec::new();
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    emitter.naively_switch_states(true);
    let mut page = Page {
        line,
        ..Page::default()
    };
    let mut counted = range.start;
    for Ok(token) in Tokenizer::new_with_emitter(&source[range.clone()], emitter) {
        match token {
            Token::StartTag(tag) => page.open(&tag),
            Token::EndTag(tag) => page.close(&tag.name),
            Token::String(piece) if !page.hidden => {
                let (start, end) = (range.start + piece.span.start, range.start + piece.span.end);
                let passed = source.as_bytes().get(counted..start).unwrap_or_default();
                page.line += memchr::memchr_iter(b'\n', passed).count() as u32;
                counted = counted.max(start);
                page.text(&String::from_utf8_lossy(&piece.value), start..end, file);
            }
            _ => {}
        }
        for row in page.rows.drain(..) {
            budget.push(&mut rows, Some(row))?;
        }
    }
    page.end_row();
    rows.append(&mut page.rows);
    Ok(rows)
}

#[derive(Default)]
struct Page {
    /// The rows that the last token ended.
    rows: Vec<Row>,
    cells: Vec<Cell>,
    current: Cell,
    /// The columns and rows that the open table cell spans.
    spans: Option<(usize, usize)>,
    /// For each column, a cell from above and how many more rows it covers.
    hanging: Vec<(Cell, usize)>,
    line: u32,
    heading: bool,
    hidden: bool,
    preformatted: bool,
    /// How many tables are open within the cell, whose text they are part of.
    nested: usize,
    /// Where the text of an open `sup` or `sub` starts.
    shifted: Option<usize>,
}

impl Page {
    fn open(&mut self, tag: &StartTag<usize>) {
        let count = |name: &str| {
            let value = tag.attributes.get(name.as_bytes());
            let count =
                value.and_then(|value| str::from_utf8(&value.value).ok()?.trim().parse().ok());
            count.unwrap_or(1).clamp(1, MAX_COLUMNS)
        };
        match tag.name.as_slice() {
            b"table" if self.nested > 0 || self.is_in_data_cell() => self.nested += 1,
            b"td" | b"th" if self.nested > 0 => self.current.text.push(' '),
            b"sup" | b"sub" => self.shifted = Some(self.current.text.len()),
            b"td" | b"th" => {
                self.end_cell();
                self.fill_hanging();
                self.spans = Some((count("colspan"), count("rowspan")));
            }
            b"script" | b"style" | b"title" => self.hidden = true,
            name => {
                self.close(name);
                self.heading |= matches!(name, [b'h', b'1'..=b'6']) && self.spans.is_none();
                self.preformatted |= name == b"pre";
            }
        }
    }

    /// Whether the open cell is one of a table of facts, and not of one that lays out the page.
    fn is_in_data_cell(&self) -> bool {
        let mut filled = self.cells.iter().filter(|cell| !cell.text.is_empty());
        self.spans.is_some()
            && match (filled.next(), filled.next()) {
                (Some(label), None) => Column::of_heading(&label.text).is_some(),
                (_, second) => second.is_some(),
            }
    }

    fn close(&mut self, name: &[u8]) {
        match name {
            b"td" | b"th" | b"tr" | b"table" if self.nested > 0 => {
                self.nested -= usize::from(name == b"table");
                self.current.text.push(' ');
            }
            b"sup" | b"sub" => {
                let text = &mut self.current.text;
                if let Some((before, own)) =
                    self.shifted.take().and_then(|at| text.split_at_checked(at))
                {
                    let (at, own) = (before.len(), shifted(before, own.trim(), name == b"sup"));
                    text.replace_range(at.., &own);
                }
            }
            b"td" | b"th" => self.end_cell(),
            b"script" | b"style" | b"title" => self.hidden = false,
            b"tr" | b"table" => {
                self.end_row();
                if name == b"table" {
                    self.hanging.clear();
                }
            }
            b"p" | b"br" | b"div" | b"li" | b"dt" | b"pre" | b"caption" | [b'h', b'1'..=b'6'] => {
                self.preformatted &= name != b"pre";
                match self.spans {
                    Some(_) => self.current.text.push(' '),
                    None => self.end_row(),
                }
            }
            b"dd" => self.current.text.push(' '),
            _ => {}
        }
    }

    fn text(&mut self, piece: &str, range: Range<usize>, file: FileId) {
        if self.preformatted && self.spans.is_none() {
            let mut offset = range.start;
            for (line, own) in (self.line..).zip(piece.split('\n')) {
                self.rows.extend(text::row(own, offset, line, file));
                offset += own.len() + 1;
            }
            return;
        }
        if self.current.line == 0 && !piece.trim().is_empty() {
            (self.current.span, self.current.line) = (file.span(range), self.line);
        }
        self.current.text += piece;
    }

    fn fill_hanging(&mut self) {
        while let Some((cell, rows @ 1..)) = self.hanging.get_mut(self.cells.len()) {
            *rows -= 1;
            self.cells.push(cell.clone());
        }
    }

    fn end_cell(&mut self) {
        let Some((columns, rows)) = self.spans.take() else {
            return;
        };
        let mut cell = std::mem::take(&mut self.current);
        cell.text = tidy(&cell.text);
        for _ in 0..columns.min(MAX_COLUMNS.saturating_sub(self.cells.len())) {
            let column = self.cells.len();
            self.hanging
                .resize_with(self.hanging.len().max(column + 1), Default::default);
            if rows > 1 {
                self.hanging[column] = (cell.clone(), rows - 1);
            }
            self.cells.push(std::mem::take(&mut cell));
        }
    }

    fn end_row(&mut self) {
        self.end_cell();
        let mut loose = std::mem::take(&mut self.current);
        loose.text = tidy(&loose.text);
        let heading = std::mem::take(&mut self.heading);
        self.rows
            .extend(Row::new(vec![loose], Shape::Placed).map(|row| Row { heading, ..row }));
        if !self.cells.is_empty() {
            self.fill_hanging();
            self.rows
                .extend(Row::new(std::mem::take(&mut self.cells), Shape::Delimited));
        }
    }
}
