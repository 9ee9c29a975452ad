//! The reader of user manuals and spreadsheets.
//!
//! `container` turns a file into rows, `scan` finds the tables among them and makes a draft for each
//! object, and `build` settles the drafts into objects, with `cells` for the meaning of each text.
//! Whatever is not certain becomes a finding and a note on the entry.

/// A regular expression that is compiled on first use.
macro_rules! pattern {
    ($text:literal) => {{
        static PATTERN: std::sync::LazyLock<regex::Regex> =
            std::sync::LazyLock::new(|| regex::Regex::new($text).expect("the pattern is valid"));
        &*PATTERN
    }};
}

mod build;
mod cells;
mod compare;
mod container;
mod doubts;
mod draft;
mod lists;
mod row;
mod scan;
mod updates;

use crate::interchange::update::DraftUpdate;
use crate::report::{FileId, Finding, Report};
pub(super) use container::is_binary;
use lists::Lists;
use od_model::Device;
use row::Row;

/// What was read from a manual.
pub(crate) struct Manual {
    pub(crate) device: Device,
    pub(crate) updates: Vec<DraftUpdate>,
}

/// Reads a text file of the report; `None` after an error.
pub(super) fn text(file: FileId, report: &mut Report) -> Option<Manual> {
    let rows = container::of_text(&report.file(file).text, file).map_err(|error| {
        report.push(Finding::error(
            "limit",
            file.span(0..0),
            format!("this manual is too large: {error}"),
        ));
    });
    manual(&rows.ok()?, file, report)
}

/// Reads a PDF or a workbook, which is `file` in the report; `None` after an error.
pub(super) fn binary(bytes: &[u8], file: FileId, report: &mut Report) -> Option<Manual> {
    manual(&container::of_binary(bytes, file, report)?, file, report)
}

fn manual(rows: &[Row], file: FileId, report: &mut Report) -> Option<Manual> {
    let (drafts, sections) = scan::drafts(rows, report);
    let mut lists = Lists::new(rows);
    let objects = build::objects(&drafts, rows, &mut lists, report)?;
    let Some(span) = objects.first().map(|first| first.span) else {
        let message =
            "this file is no spec, EDS, DCF or XDD, and has no tables that describe objects";
        let help = "a table needs headings such as Index, Sub-index, Name, Data type and Access";
        report.push(Finding::error("no-tables", file.span(0..0), message).help(help));
        return None;
    };
    let mut device = Device {
        objects,
        enums: lists.enums,
        origin: od_model::Origin::Manual,
        span,
        ..Device::default()
    };
    compare::sections(&sections, &device, report);
    compare::defaults(rows, &mut device, report);
    compare::mappings(&mut device);
    let updates = updates::find(rows, &device, report);
    Some(Manual { device, updates })
}
