//! Compares what was read with what the manual seems to hold, and says where they part.

use crate::cell::index::{self, Index, Key};
use crate::document::{Cell, Document};
use crate::finding::{Doubts, Finding};
use crate::scan::Scan;
use itertools::Itertools;
use od_model::Device;
use std::collections::HashSet;

/// The most rows that are reported one by one, and the most places that one message names.
const MAX_ROWS: usize = 200;
const MAX_PLACES: usize = 20;
/// A gap of fewer rows or objects than this is left to the findings about each of them.
const LEAST_GAP: usize = 10;
/// A row with a range stands for many entries, but hardly for more than this on average.
const ENTRIES_OF_A_ROW: usize = 32;

pub(crate) fn report(document: &Document, scan: &Scan, device: &Device, doubts: &mut Doubts) {
    for row in scan.unread.iter().take(MAX_ROWS) {
        let message = "this looks like an entry, but no index for it could be read";
        doubts.warn("unread-row", row.span, message);
    }
    let mut seen = HashSet::new();
    let mut is_missed = |key: &Key| {
        let lacks = |first, last| {
            (first..=last)
                .take(512)
                .all(|at| device.object(at).is_none())
        };
        let is_unread = matches!(key.index, Index::Span(first, last) if lacks(first, last));
        key.is_marked && is_unread && seen.insert(key.index.clone())
    };
    // The last heading is the section's own, and the first its line in the table of contents.
    let sections = scan.sections.iter().rev().filter(|own| is_missed(&own.key));
    let sections = sections.collect_vec().into_iter().rev();
    for own in sections.clone().take(MAX_ROWS) {
        let index = &own.key.index;
        let message = format!("this section is about {index}, but no table for it could be read");
        doubts.warn("unread-object", own.name.span, &message);
    }
    // An index that starts a row is listed there, whatever kind of table that is.
    let rows = document.rows.iter().filter(|row| row.count() > 1);
    let firsts = rows.filter_map(|row| row.filled().next());
    let listed = firsts.filter(|cell| index::whole(&cell.text).is_some_and(|key| is_missed(&key)));
    let missed = sections.map(|own| &own.name).chain(listed).collect_vec();

    let rows: usize = scan.records.iter().map(|r| r.entries.len().max(1)).sum();
    let (entries, objects) = (device.entries().count(), device.objects.len());
    let mut gap = |message: String| {
        let help = "do not rely on this import before you have compared those places with it";
        doubts.warn("reading-gap", document.start(), &message).help = help;
    };
    if scan.unread.len() >= LEAST_GAP && scan.unread.len() * 10 > rows {
        let (all, places) = (rows + scan.unread.len(), places(document, &scan.unread));
        gap(format!(
            "{all} rows look like entries, and only {rows} were read; the others are at {places}"
        ));
    }
    if missed.len() >= LEAST_GAP && missed.len() > objects {
        let (more, places) = (missed.len(), places(document, missed));
        gap(format!(
            "{objects} objects were read, and {more} more are named at {places}"
        ));
    }
    if entries > 1000 + ENTRIES_OF_A_ROW * rows {
        gap(format!(
            "{entries} entries were made of only {rows} rows, so that a range of indices may have been misread"
        ));
    }
    if objects == 0 {
        let text = "this file is no spec, EDS, DCF or XDD, and has no tables that describe objects";
        let help =
            "a table needs an index, in a column or in its heading, and a data type or an access";
        let mut finding = Finding::error("no-tables", text).help(help);
        finding.span = document.start();
        doubts.findings.push(finding);
    }
}

/// The pages, sheets or lines of some cells, each once.
fn places<'c>(document: &Document, cells: impl IntoIterator<Item = &'c Cell>) -> String {
    let mut all = cells.into_iter().map(|cell| document.place(cell)).unique();
    let first = all.by_ref().take(MAX_PLACES).join(", ");
    match all.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
