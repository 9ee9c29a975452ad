//! Turns each kind of file into rows.

mod furniture;
mod html;
mod pdf;
mod separated;
mod text;
mod workbook;

use super::cells::{number, words};
use super::row::{Cell, Row, Shape};
use crate::report::{FileId, Report};
use std::error::Error;
use std::fmt;
use std::path::Path;

/// The most cells in a row that are read.
const MAX_COLUMNS: usize = 256;
/// The most memory that the cells of one manual may take, in bytes.
const MAX_CELLS: usize = 160 << 20;

/// Counts what cells take, since merges, shared strings and compression make many from little.
#[derive(Debug, Default)]
struct Budget(usize);

/// The refusal of a manual that is past its [`Budget`].
#[derive(Debug)]
pub(super) struct TooLarge;

impl fmt::Display for TooLarge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "its cells take more than the limit of {} MiB",
            MAX_CELLS >> 20
        )
    }
}

impl Error for TooLarge {}

impl Budget {
    fn spend(&mut self, bytes: usize) -> Result<(), TooLarge> {
        self.0 = self.0.saturating_add(bytes);
        if self.0 > MAX_CELLS {
            Err(TooLarge)
        } else {
            Ok(())
        }
    }

    fn cells(&mut self, count: usize, text: usize) -> Result<(), TooLarge> {
        self.spend(count * size_of::<Cell>() + text)
    }

    /// Adds a row to `rows`, if it has text.
    fn push(&mut self, rows: &mut Vec<Row>, row: Option<Row>) -> Result<(), TooLarge> {
        let Some(mut row) = row else {
            return Ok(());
        };
        row.cells.shrink_to_fit();
        self.cells(
            row.cells.len() + 1,
            row.cells.iter().map(|cell| cell.text.len()).sum(),
        )?;
        rows.push(row);
        Ok(())
    }
}

/// The rows of plain text, Markdown, HTML, CSV or TSV.
pub(super) fn of_text(text: &str, file: FileId) -> Result<Vec<Row>, TooLarge> {
    if html::is_page(text) {
        html::rows(text, 0..text.len(), 1, file, &mut Budget::default())
    } else if let Some(separator) = separated::separator(text) {
        separated::rows(text, separator, file)
    } else {
        text::rows(text, file)
    }
}

/// Whether a file is a PDF, or a ZIP archive as a workbook is.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.trim_ascii_start().starts_with(b"%PDF-")
}

/// The rows of a PDF or a workbook; `None` after an error.
pub(super) fn of_binary(bytes: &[u8], file: FileId, report: &mut Report) -> Option<Vec<Row>> {
    if bytes.starts_with(b"PK") {
        workbook::rows(bytes, file, report)
    } else {
        pdf::rows(bytes, file, report)
    }
}

/// Adds the text of a page or sheet to the report as `file[part]`, so that findings can show its
/// lines, and gives the cells their places in it. The first cell of each row has its line already.
fn transcribe(
    path: &Path,
    part: &str,
    mut rows: Vec<Vec<Cell>>,
    shape: Shape,
    report: &mut Report,
) -> Vec<Row> {
    let (mut text, mut line) = (String::new(), 1);
    let mut ranges = Vec::new();
    for cells in &mut rows {
        while cells.first().is_some_and(|first| first.line > line) {
            text.push('\n');
            line += 1;
        }
        for cell in cells {
            cell.line = line;
            ranges.push(text.len()..text.len() + cell.text.len());
            text.extend([&cell.text, " | "]);
        }
        text.truncate(text.strip_suffix(" | ").unwrap_or(&text).len());
    }
    let name = format!("{}[{part}]", path.display());
    let file = report.add_file(Path::new(&name), text.into(), true);
    for (cell, range) in rows.iter_mut().flatten().zip(ranges) {
        cell.span = file.span(range);
    }
    rows.into_iter()
        .filter_map(|cells| Row::new(cells, shape))
        .collect()
}

/// Text above or below the line, written so that it does not join the number `before` it.
fn shifted(before: &str, text: &str, is_raised: bool) -> String {
    match is_raised {
        true => number::raised(text),
        false => number::lowered(before, text).to_owned(),
    }
}

/// One line with single blanks, and none of the characters that only steer typesetting.
fn tidy(text: &str) -> String {
    let plain = text.bytes().all(|byte| matches!(byte, b' '..=b'~'));
    if plain && !text.contains("  ") {
        return text.trim().to_owned();
    }
    let mut text = text.replace(['\u{AD}', '\u{200B}', '\u{FEFF}'], "");
    for (ligature, letters) in ('ﬀ'..='ﬄ').zip(["ff", "fi", "fl", "ffi", "ffl"]) {
        text = text.replace(ligature, letters);
    }
    // A number in East Asian type has wide digits.
    if text.contains(|c| matches!(c, '０'..='９')) {
        text = text.chars().map(words::narrow).collect();
    }
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}
