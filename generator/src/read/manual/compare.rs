//! Compares the objects that were read with what the manual says outside their tables.

use super::cells::index::{self, Index};
use super::cells::number;
use super::doubts::{Doubts, quote};
use super::draft::Heading;
use super::row::Row;
use crate::report::{Finding, Report};
use od_model::{Address, Device, Value};
use std::collections::HashSet;

/// How many rows from a table's row its caption or headings may call it one of defaults.
const REACH: usize = 24;

/// Reports each object that has a section, but of which nothing was read.
pub(super) fn sections(headings: &[Heading], device: &Device, report: &mut Report) {
    let mut seen = HashSet::new();
    // The last heading is the section's own, and the first its line in the table of contents.
    for heading in headings.iter().rev() {
        if let Index::Span(first, last) = heading.index
            && (first..=last)
                .take(512)
                .all(|index| device.object(index).is_none())
            && seen.insert(first)
        {
            let message = format!(
                "this section is about {}, but no table for it could be read",
                heading.index
            );
            report.push(Finding::warning(
                "unread-object",
                heading.name.span,
                message,
            ));
        }
    }
}

/// Compares a summary with rows such as `6310h (Output type) | 20 | 20`, a value for each element.
pub(super) fn defaults(rows: &[Row], device: &mut Device, report: &mut Report) {
    for (at, row) in rows.iter().enumerate() {
        let [first, cells @ ..] = &row.cells[..] else {
            continue;
        };
        let named = first
            .text
            .contains(' ')
            .then(|| index::leading(&first.text))
            .flatten();
        let Some((Index::Span(index, _), None, _)) = named else {
            continue;
        };
        let Ok(place) = device
            .objects
            .binary_search_by_key(&index, |object| object.index)
        else {
            continue;
        };
        let object = &mut device.objects[place];
        let mut near = rows[at.saturating_sub(REACH)..].iter().take(2 * REACH);
        let says_default = |row: &Row| {
            row.lone()
                .is_some_and(|line| pattern!(r"(?i)^table\b.*\bdefault").is_match(&line.text))
        };
        if object.data().count() != cells.len() || !near.any(says_default) {
            continue;
        }
        let mut doubts = Doubts::new(report, format!("{index:04X}h"));
        for (entry, cell) in object.entries.iter_mut().rev().zip(cells.iter().rev()) {
            let stated = number::leading(&cell.text)
                .filter(|(_, rest)| number::after_remarks(rest).is_empty());
            if let (Some(Value::Int(own)), Some(stated)) = (
                &entry.default,
                stated.and_then(|(number, _)| number.whole()),
            ) && *own != stated
            {
                let message = format!(
                    "the default of sub-index {} is {} here, but {own} in the object's own table, which is used",
                    entry.sub,
                    quote(cell)
                );
                doubts.raise("manual-conflict", cell, &message);
                entry.notes.append(&mut doubts.take());
            }
        }
    }
}

/// Marks the count of an RPDO's mapping that names a read-only entry. The checks report the entry itself.
pub(super) fn mappings(device: &mut Device) {
    let is_read_only = |mapped: i128| {
        let address = Address::new((mapped >> 16) as u16, (mapped >> 8) as u8);
        device
            .entry(address)
            .is_some_and(|entry| !entry.access.is_writable())
    };
    let doubted: Vec<_> = (device.objects.iter())
        .filter(|object| (0x1600..0x1800).contains(&object.index))
        .filter(|object| {
            object
                .data()
                .filter_map(|entry| entry.default.as_ref()?.as_int())
                .any(is_read_only)
        })
        .map(|object| Address::new(object.index, 0))
        .collect();
    for address in doubted {
        if let Some(count) = device
            .entry_mut(address)
            .filter(|count| count.default != Some(Value::Int(0)))
        {
            count
                .notes
                .push("this RPDO maps entries that are read-only".to_owned());
        }
    }
}
