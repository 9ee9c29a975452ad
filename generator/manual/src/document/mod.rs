//! Turns each kind of file into grids with spans, and a stream of headings and lines between them.

mod aligned;
mod html;
mod markup;
mod office;
mod pages;
mod pdf;
mod row;
mod rst;
mod separated;
mod text;
mod wordy;
mod workbook;

pub(crate) use row::{Cell, Cover, Row, Shape};

use crate::cell::has_digit;
use crate::finding::{Doubts, Finding};
use crate::lookup::swapped;
use itertools::Itertools;
use od_model::Span;

/// The most cells in a row that are read.
const MAX_COLUMNS: usize = 256;
/// The rows of a sheet in Excel.
const MAX_ROW: usize = 1 << 20;
/// The most memory that the cells of one manual may take, in bytes.
const MAX_CELLS: usize = 192 << 20;
/// How XLS files start, and all others of Microsoft's old container format.
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";
const ZIP_FILE: &[u8] = b"PK\x03\x04";

/// A page or a sheet as text, so that a finding can show its lines.
#[derive(Debug)]
pub struct Part {
    /// Such as `page 12`.
    pub name: String,
    /// A line for each row.
    pub text: String,
}

#[derive(Default)]
pub(crate) struct Document {
    pub(crate) rows: Vec<Row>,
    pub(crate) parts: Vec<Part>,
    /// What was left out while the file was opened.
    pub(crate) doubts: Doubts,
    /// The file's number in spans.
    file: u32,
    /// The bytes that its cells take. Merges, shared strings and compression make many from little.
    spent: usize,
}

/// Whether a file is a PDF, a workbook or a word processor's document.
pub fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_FILE)
        || bytes.starts_with(COMPOUND_FILE)
        || bytes.trim_ascii_start().starts_with(b"%PDF-")
}

impl Document {
    pub(crate) fn of_text(text: &str, file: u32) -> Result<Self, Finding> {
        Self::read(file, |document| {
            if html::is_page(text) {
                html::read(text, 0..text.len(), 1, document);
            } else if let Some(separator) = separated::separator(text) {
                separated::read(text, separator, document);
            } else {
                text::read(text, document);
            }
            Ok(())
        })
    }

    pub(crate) fn of_binary(bytes: &[u8], file: u32) -> Result<Self, Finding> {
        Self::read(file, |document| match bytes {
            _ if bytes.starts_with(ZIP_FILE) => office::read(bytes, document),
            _ if bytes.starts_with(COMPOUND_FILE) => workbook::xls(bytes, document),
            _ => pdf::read(bytes, document),
        })
    }

    /// Runs a reader, and makes grids of the lines that are tables by their alignment, or by their words alone.
    fn read(file: u32, reader: impl Fn(&mut Self) -> Result<(), Finding>) -> Result<Self, Finding> {
        let mut document = Self {
            file,
            ..Self::default()
        };
        let result = reader(&mut document);
        if document.is_full() {
            let limit = MAX_CELLS >> 20;
            let message = format!(
                "this manual is too large: its cells take more than the limit of {limit} MiB"
            );
            return Err(Finding::error("limit", message));
        }
        result?;
        document.rows = wordy::tables(aligned::grids(document.rows));
        Ok(document)
    }

    /// The place for a finding about the file as a whole.
    pub(crate) fn start(&self) -> Span {
        self.span(0..0)
    }

    fn span(&self, range: std::ops::Range<usize>) -> Span {
        span(self.file, range)
    }

    /// What a reader would call the place of a cell: its page or sheet, or its line.
    pub(crate) fn place(&self, cell: &Cell) -> String {
        let at = cell.span.file.checked_sub(self.file + 1);
        let part = at.and_then(|at| self.parts.get(at as usize));
        part.map_or(format!("line {}", cell.line), |part| part.name.clone())
    }

    fn spend(&mut self, cells: usize, text: usize) {
        self.spent = self.spent.saturating_add(cells * size_of::<Cell>() + text);
    }

    /// Whether its cells are past the limit. Every reader then stops, and the manual is refused.
    fn is_full(&self) -> bool {
        self.spent > MAX_CELLS
    }

    fn push(&mut self, row: Option<Row>) {
        if let Some(mut row) = row.filter(|_| !self.is_full()) {
            row.cells.truncate(MAX_COLUMNS);
            row.cells.shrink_to_fit();
            self.spend(row.cells.len() + 1, row.texts().map(str::len).sum());
            self.rows.push(row);
        }
    }

    /// Makes a part of the rows from `first` on, and gives their cells places in it. A row that has a line keeps it.
    fn transcribe(&mut self, name: String, first: usize) {
        let (mut text, mut line) = (String::new(), 0);
        let file = self.file + 1 + self.parts.len() as u32;
        for row in &mut self.rows[first..] {
            let own = row.cells[0].line.max(line + 1);
            text.extend(std::iter::repeat_n('\n', (own - line.max(1)) as usize));
            line = own;
            for (at, cell) in row.cells.iter_mut().enumerate() {
                text += if at > 0 { " | " } else { "" };
                let start = text.len();
                text += &cell.text.replace('\n', " ");
                (cell.span, cell.line) = (span(file, start..text.len()), line);
            }
        }
        self.parts.push(Part { name, text });
    }
}

/// Why compressed data are refused, given the limit in bytes.
fn past(limit: u64) -> String {
    format!("it unpacks to more than the limit of {} MiB", limit >> 20)
}

fn span(file: u32, range: std::ops::Range<usize>) -> Span {
    let (start, end) = (range.start as u32, range.end as u32);
    Span { file, start, end }
}

/// Lines with single blanks, and none of the characters that only steer typesetting.
fn tidy(text: &str) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) && !text.contains("  ") {
        return text.trim().to_owned();
    }
    let mut plain = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            // The characters for private use are icons and bullets.
            '\u{AD}' | '\u{200B}' | '\u{FEFF}' | '\u{E000}'..='\u{F8FF}' => {}
            'ﬀ'..='ﬄ' => plain += ["ff", "fi", "fl", "ffi", "ffl"][c as usize - 'ﬀ' as usize],
            // East Asian type has wide forms of the ASCII characters.
            '！'..='～' => plain.push(char::from((u32::from(c) - 0xFEE0) as u8)),
            _ if c.is_control() && c != '\n' => plain.push(' '),
            _ => plain.push(c),
        }
    }
    // On a Russian keyboard, hex digits are often typed as the Cyrillic letters that they look like.
    let word = |word: &str| {
        let latin: String = word.chars().map(|c| swapped(c, "АВСЕ", "ABCE")).collect();
        let is_number = latin.len() > 3 && latin.is_ascii() && has_digit(&latin);
        if is_number { latin } else { word.to_owned() }
    };
    let lines = plain.lines().filter(|line| !line.trim().is_empty());
    let line = |line: &str| line.split_whitespace().map(word).join(" ");
    lines.map(line).join("\n")
}
