//! Compares what was read with what the manual seems to hold, and says where they part.

use crate::cell::index::{self, Index};
use crate::document::{Cell, Document};
use crate::finding::Finding;
use crate::scan::Scan;
use od_model::Device;
use std::collections::HashSet;

/// The most rows that are reported one by one, and the most places that one message names.
const MAX_ROWS: usize = 200;
const MAX_PLACES: usize = 20;
/// A gap of fewer rows or objects than this is left to the findings about each of them.
const LEAST_GAP: usize = 10;
/// A row with a range stands for many entries, but hardly for more than this on average.
const ENTRIES_OF_A_ROW: usize = 32;

pub(crate) fn report(
    document: &Document,
    scan: &Scan,
    device: &Device,
    findings: &mut Vec<Finding>,
) {
    for row in scan.unread.iter().take(MAX_ROWS) {
        let message = "this looks like an entry, but no index for it could be read";
        findings.push(Finding::warning("unread-row", row.span, message));
    }
    let is_unread = |index: &Index| matches!(*index, Index::Span(first, last) if (first..=last).take(512).all(|index| device.object(index).is_none()));
    let mut seen = HashSet::new();
    // The last heading is the section's own, and the first its line in the table of contents.
    let sections = scan.sections.iter().rev().filter(|own| {
        own.key.is_marked && is_unread(&own.key.index) && seen.insert(own.key.index.clone())
    });
    let mut objects: Vec<_> = sections
        .map(|own| (own.key.index.clone(), &own.name))
        .collect();
    objects.reverse();
    for (index, name) in objects.iter().take(MAX_ROWS) {
        findings.push(Finding::warning(
            "unread-object",
            name.span,
            format!("this section is about {index}, but no table for it could be read"),
        ));
    }
    // An index that starts a row is listed there, whatever kind of table that is.
    let firsts = document
        .rows
        .iter()
        .filter(|row| row.filled().count() > 1)
        .flat_map(|row| row.filled().take(1));
    let listed = firsts.filter_map(|cell| {
        Some((
            index::whole(&cell.text).filter(|key| key.is_marked)?.index,
            cell,
        ))
    });
    objects.extend(listed.filter(|(index, _)| is_unread(index) && seen.insert(index.clone())));

    let rows = scan
        .records
        .iter()
        .map(|record| record.entries.len().max(1))
        .sum::<usize>();
    let (entries, unread) = (device.entries().count(), scan.unread.len());
    let mut gaps = Vec::new();
    if unread >= LEAST_GAP && unread * 10 > rows {
        gaps.push(format!(
            "{} rows look like entries, and only {rows} were read; the others are at {}",
            rows + unread,
            places(document, scan.unread.iter())
        ));
    }
    if objects.len() >= LEAST_GAP && objects.len() > device.objects.len() {
        gaps.push(format!(
            "{} objects were read, and {} more are named at {}",
            device.objects.len(),
            objects.len(),
            places(document, objects.iter().map(|(_, cell)| *cell))
        ));
    }
    if entries > 1000 + ENTRIES_OF_A_ROW * rows {
        gaps.push(format!("{entries} entries were made of only {rows} rows, so that a range of indices may have been misread"));
    }
    let help = "do not rely on this import before you have compared those places with it";
    findings.extend(
        gaps.into_iter()
            .map(|gap| Finding::warning("reading-gap", document.start(), gap).help(help)),
    );
    if device.objects.is_empty() {
        let mut finding = Finding::error(
            "no-tables",
            "this file is no spec, EDS, DCF or XDD, and has no tables that describe objects",
        );
        finding.span = document.start();
        findings.push(finding.help(
            "a table needs an index, in a column or in its heading, and a data type or an access",
        ));
    }
}

/// The pages, sheets or lines of some cells, each once.
fn places<'c>(document: &Document, cells: impl Iterator<Item = &'c Cell>) -> String {
    let mut seen = HashSet::new();
    let all: Vec<_> = cells
        .map(|cell| document.place(cell))
        .filter(|place| seen.insert(place.clone()))
        .collect();
    match all.split_at_checked(MAX_PLACES) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => all.join(", "),
    }
}
