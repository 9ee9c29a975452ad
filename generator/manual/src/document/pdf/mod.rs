//! PDF: the text of each page, put into grids by the lines around it, and into lines by its position.

mod content;
mod font;
mod frames;
mod lines;
mod node;
mod syntax;

use super::{Document, Row, pages};
use crate::finding::Finding;
use itertools::Itertools;
use lopdf::LoadOptions;

/// The most that one stream may unpack to. A page of text takes a few hundred KiB, and a drawing some MiB.
const MAX_STREAM: usize = 64 << 20;
/// Type of this many times the size of most text is that of a heading.
const LARGE: f32 = 1.12;

pub(super) fn read(bytes: &[u8], document: &mut Document) -> Result<(), Finding> {
    let refuse =
        |cause: &str| Finding::error("bad-pdf", format!("this PDF cannot be read: {cause}"));
    let options = LoadOptions {
        max_decompressed_size: Some(MAX_STREAM),
        ..LoadOptions::default()
    };
    let pdf = lopdf::Document::load_mem_with_options(bytes, options)
        .map_err(|error| refuse(&content::explained(error)))?;
    if pdf.is_encrypted() {
        return Err(refuse("it needs a password"));
    }
    let mut painter = content::Painter::new(&pdf, bytes.len());
    let (mut starts, mut failure, mut has_text) = (Vec::new(), None, false);
    for (number, id) in (1..).zip(pdf.page_iter()) {
        if document.is_full() {
            return Ok(());
        }
        let (marks, error) = painter.page(id);
        let (first, rows) = (document.rows.len(), frames::rows(&marks));
        has_text |= rows.len() > usize::from(marks.has_image);
        let is_image = rows.is_empty() && marks.has_image;
        let loss = match &error {
            Some(cause) => &format!("cannot be read to its end: {cause}"),
            None if marks.garbled > 20 => {
                "has text in a font that names no characters, which is left out"
            }
            None if is_image => "is only an image; any table in it is left out",
            None => "",
        };
        if !loss.is_empty() {
            let (span, message) = (document.start(), format!("page {number} {loss}"));
            document.doubts.warn("unreadable-page", span, &message);
        }
        failure = failure.or(error);
        rows.into_iter().for_each(|row| document.push(Some(row)));
        document.transcribe(format!("page {number}"), first);
        starts.push(first);
    }
    if !has_text {
        let message = "this PDF has no text: it seems to be a scanned image";
        let help = "run it through OCR first, or ask the maker for the original or an EDS";
        return Err(match failure {
            Some(cause) => refuse(&cause),
            None if starts.is_empty() => refuse("it has no pages"),
            None => Finding::error("scanned-pdf", message).help(help),
        });
    }
    rank_headings(&mut document.rows);
    pages::drop_running_lines(&mut document.rows, &starts);
    Ok(())
}

/// Makes ranks of the lines' levels, which until now have been the sizes of their type.
fn rank_headings(rows: &mut [Row]) {
    // Tables are often set smaller than prose, so that only whole lines show the size of plain text.
    let mut sizes = [0; 256];
    for row in rows.iter().filter(|row| row.is_line()) {
        sizes[usize::from(row.level)] += row.lone().map_or(1, |cell| cell.text.len().pow(2));
    }
    let body = sizes.iter().position_max().unwrap_or(0) as f32;
    for row in rows {
        let is_title = row.is_line() && row.cells.len() < 4 && !row.first().ends_with([',', ';']);
        let is_large = is_title && f32::from(row.level) >= LARGE * body;
        row.level = if is_large { 64 - row.level.min(63) } else { 0 };
    }
}
