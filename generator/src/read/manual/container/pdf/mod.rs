//! PDF: the text of each page, put into rows and cells by its position and by the lines around it.

mod bands;
mod content;
mod font;
mod layout;

use super::{Budget, furniture, transcribe};
use crate::read::manual::row::{Cell, Row, Shape};
use crate::report::{FileId, Finding, Report};
use lopdf::{DecompressError, Document, LoadOptions};
use std::error::Error;

/// The most that one stream may unpack to. A dense page takes a few hundred KiB.
const MAX_STREAM: usize = 2 << 20;

pub(super) fn rows(bytes: &[u8], file: FileId, report: &mut Report) -> Option<Vec<Row>> {
    let (path, span) = (report.file(file).path.clone(), file.span(0..0));
    let pages = match pages(bytes) {
        Ok(pages) => pages,
        Err(mut error) => {
            if let Some(lopdf::Error::Decompress(DecompressError::MemoryLimitExceeded { .. })) =
                error.downcast_ref()
            {
                error = format!(
                    "a part of it unpacks to more than the limit of {} MiB",
                    MAX_STREAM >> 20
                )
                .into();
            }
            report.push(Finding::error(
                "bad-pdf",
                span,
                format!("this PDF cannot be read: {error}"),
            ));
            return None;
        }
    };
    if pages
        .iter()
        .all(|page| page.rows.len() < 2 && page.has_image || page.rows.is_empty())
    {
        let finding = Finding::error(
            "scanned-pdf",
            span,
            "this PDF has no text: it seems to be a scanned image",
        );
        report.push(
            finding.help("run it through OCR first, or ask the maker for the original or an EDS"),
        );
        return None;
    }
    let mut rows = Vec::new();
    for (number, page) in (1..).zip(pages) {
        if page.garbled {
            let message = format!(
                "page {number} has text in a font that names no characters, which is left out"
            );
            report.push(Finding::warning("unreadable-page", span, message));
        } else if page.rows.is_empty() && page.has_image {
            let message = format!("page {number} is only an image; any table in it is left out");
            report.push(Finding::warning("unreadable-page", span, message));
        }
        rows.push(transcribe(
            &path,
            &format!("page {number}"),
            page.rows,
            Shape::Placed,
            report,
        ));
    }
    Some(furniture::without(rows))
}

struct Page {
    rows: Vec<Vec<Cell>>,
    has_image: bool,
    garbled: bool,
}

fn pages(bytes: &[u8]) -> Result<Vec<Page>, Box<dyn Error>> {
    let options = LoadOptions {
        max_decompressed_size: Some(8 * MAX_STREAM),
        ..LoadOptions::default()
    };
    let document = Document::load_mem_with_options(bytes, options)?;
    if document.is_encrypted() {
        return Err("it needs a password".into());
    }
    let mut painter = content::Painter::new(&document, bytes.len());
    let (mut pages, mut budget) = (Vec::new(), Budget::default());
    for id in document.page_iter() {
        let marks = painter.page(id)?;
        let (has_image, garbled) = (marks.has_image, marks.garbled);
        let rows = layout::rows(marks);
        for cells in &rows {
            budget.cells(cells.len(), cells.iter().map(|cell| cell.text.len()).sum())?;
        }
        pages.push(Page {
            rows,
            has_image,
            garbled,
        });
    }
    if pages.is_empty() {
        return Err("it has no pages".into());
    }
    Ok(pages)
}
