//! PDF: the text of each page, put into grids by the lines around it, and into lines by its position.

mod content;
mod font;
mod frames;
mod lines;
mod syntax;

use super::{Document, Shape, pages};
use crate::finding::Finding;
use lopdf::LoadOptions;
use std::collections::HashMap;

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
    let (mut starts, mut failure) = (Vec::new(), None);
    let mut has_text = false;
    for (number, id) in (1..).zip(pdf.page_iter()) {
        let (marks, error) = painter.page(id);
        let (has_image, is_garbled) = (marks.has_image, marks.garbled > 20);

        let (first, rows) = (document.rows.len(), frames::rows(marks));
        has_text |= rows.len() > usize::from(has_image);
        let loss = match &error {
            Some(cause) => Some(format!("cannot be read to its end: {cause}")),
            None if is_garbled => {
                Some("has text in a font that names no characters, which is left out".to_owned())
            }
            None => (rows.is_empty() && has_image)
                .then(|| "is only an image; any table in it is left out".to_owned()),
        };
        let span = document.start();
        document.findings.extend(loss.map(|loss| {
            Finding::warning("unreadable-page", span, format!("page {number} {loss}"))
        }));
        failure = failure.or(error);
        rows.into_iter()
            .try_for_each(|row| document.push(Some(row)))?;
        document.transcribe(format!("page {number}"), first);
        starts.push(first);
    }
    if !has_text {
        let scanned = Finding::error(
            "scanned-pdf",
            "this PDF has no text: it seems to be a scanned image",
        );
        return Err(match failure {
            Some(cause) => refuse(&cause),
            None if starts.is_empty() => refuse("it has no pages"),
            None => scanned
                .help("run it through OCR first, or ask the maker for the original or an EDS"),
        });
    }
    // Until now a line's level has been the size of its type.
    // Tables are often set smaller than prose, so that only whole lines show the size of plain text.
    let mut sizes = HashMap::<u8, usize>::new();
    for row in document.rows.iter().filter(|row| row.shape == Shape::Line) {
        *sizes.entry(row.level).or_default() += row.lone().map_or(1, |cell| cell.text.len().pow(2));
    }
    let body = sizes
        .into_iter()
        .max_by_key(|(size, count)| (*count, *size))
        .map_or(0, |(size, _)| size);
    for row in &mut document.rows {
        let is_large = row.shape == Shape::Line
            && row.cells.len() < 4
            && !row.first().ends_with([',', ';'])
            && f32::from(row.level) >= LARGE * f32::from(body);
        row.level = if is_large { 64 - row.level.min(63) } else { 0 };
    }
    pages::drop_running_lines(&mut document.rows, &starts);
    Ok(())
}
