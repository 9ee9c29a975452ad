//! Reads an object dictionary from the tables of a user manual or a spreadsheet.
//!
//! This crate is internal to odgen, and its interface may change in any release. It works in four steps:
//!
//! 1. `document` turns any file into grids with spans, and the headings and lines between them.
//! 2. `scan` gives each column a role by what its cells hold, and gathers a record for each address.
//! 3. `build` settles the records into objects, with the grammar in `cell` for the meaning of each text.
//! 4. `account` compares what was read with what the manual seems to hold.
//!
//! Every word and sign that the reader knows is in `vocabulary`.

mod account;
mod build;
mod cell;
mod document;
mod finding;
mod look;
mod lookup;
mod record;
mod scan;
mod tally;
mod vocabulary;

pub use document::{Part, is_binary};
pub use finding::{Finding, Level};

use document::Document;
use finding::Doubts;
use od_model::update::DraftUpdate;
use od_model::{Device, Origin, Span};

/// What was read from a manual.
#[derive(Debug)]
pub struct Manual {
    /// The objects and enums. An entry that is in doubt has notes.
    pub device: Device,
    /// The tables of defaults by type and range.
    pub updates: Vec<DraftUpdate>,
}

/// All that reading a file has given.
#[derive(Debug, Default)]
pub struct Outcome {
    /// `None` after an error.
    pub manual: Option<Manual>,
    /// The pages or sheets as text. Spans count them on from the number of the file.
    pub parts: Vec<Part>,
    /// What could not be read, or not for certain.
    pub findings: Vec<Finding>,
    /// The place at which the entries became too many.
    pub overflow: Option<Span>,
}

/// Reads text, Markdown, reStructuredText, HTML, CSV or TSV. `file` is its number in spans.
pub fn read_text(text: &str, file: u32) -> Outcome {
    read(Document::of_text(text, file), file)
}

/// Reads a file for which [`is_binary`] holds. `file` is its number in spans.
pub fn read_binary(bytes: &[u8], file: u32) -> Outcome {
    read(Document::of_binary(bytes, file), file)
}

fn read(document: Result<Document, Finding>, file: u32) -> Outcome {
    let mut outcome = Outcome::default();
    match document {
        Ok(mut document) => {
            let mut doubts = std::mem::take(&mut document.doubts);
            match manual(&document, &mut doubts) {
                Ok(own) => outcome.manual = Some(own).filter(|own| !own.device.objects.is_empty()),
                Err(span) => outcome.overflow = Some(span),
            }
            (outcome.parts, outcome.findings) = (document.parts, doubts.findings);
        }
        Err(mut finding) => {
            finding.span.file = file;
            outcome.findings.push(finding);
        }
    }
    outcome
}

/// What a document describes, or the place at which its entries become too many.
fn manual(document: &Document, doubts: &mut Doubts) -> Result<Manual, Span> {
    let rows = &document.rows;
    let scan = scan::run(rows, doubts);
    let (objects, enums) = build::objects(&scan.records, rows, doubts)?;
    let mut device = Device {
        span: objects.first().map_or(document.start(), |first| first.span),
        objects,
        enums,
        origin: Origin::Manual,
        ..Device::default()
    };
    build::summaries::compare(rows, &mut device, doubts);
    account::report(document, &scan, &device, doubts);
    let updates = build::updates::find(rows, &device, doubts);
    Ok(Manual { device, updates })
}
