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
mod vocabulary;

pub use document::{Part, is_binary};
pub use finding::{Finding, Level};

use document::Document;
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
            outcome.findings = std::mem::take(&mut document.findings);
            outcome.manual = manual(&document, &mut outcome);
            outcome.parts = document.parts;
        }
        Err(mut finding) => {
            finding.span.file = file;
            outcome.findings.push(finding);
        }
    }
    outcome
}

fn manual(document: &Document, outcome: &mut Outcome) -> Option<Manual> {
    let (rows, findings) = (&document.rows, &mut outcome.findings);
    let scan = scan::run(rows, findings);
    let built = build::objects(&scan.records, rows, findings);
    let (objects, enums) = built.map_err(|span| outcome.overflow = Some(span)).ok()?;
    let mut device = Device {
        span: objects.first().map_or(document.start(), |first| first.span),
        objects,
        enums,
        origin: Origin::Manual,
        ..Device::default()
    };
    build::summaries::compare(rows, &mut device, findings);
    account::report(document, &scan, &device, findings);
    let updates = build::updates::find(rows, &device, findings);
    (!device.objects.is_empty()).then_some(Manual { device, updates })
}
