//! Compares the objects that were read with what the manual says outside their tables.

use crate::cell::index::{self, Index, Key};
use crate::cell::{number, range};
use crate::document::Row;
use crate::finding::{Doubts, Finding};
use crate::vocabulary::DEFAULT;
use od_model::{Address, Device, Value};

/// How many rows from a table's row its caption or headings may call it one of defaults.
const REACH: usize = 24;

/// Marks the entries that a summary of defaults or a PDO's direction contradicts.
pub(crate) fn compare(rows: &[Row], device: &mut Device, findings: &mut Vec<Finding>) {
    defaults(rows, device, findings);
    mappings(device);
}

/// Compares a summary with rows such as `6310h (Output type) | 20 | 20`, a value for each element.
fn defaults(rows: &[Row], device: &mut Device, findings: &mut Vec<Finding>) {
    for (at, row) in rows.iter().enumerate() {
        let [first, cells @ ..] = &row.cells[..] else {
            continue;
        };
        let named = first
            .text
            .contains(' ')
            .then(|| index::leading(&first.text))
            .flatten();
        let Some((
            Key {
                index: Index::Span(index, _),
                sub: None,
                ..
            },
            _,
        )) = named
        else {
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
            row.lone().is_some_and(|line| {
                range::table_number(&line.text).is_some() && DEFAULT.split(&line.text).is_some()
            })
        };
        if object.data().count() != cells.len() || !near.any(says_default) {
            continue;
        }
        let mut doubts = Doubts::new(findings, format!("{index:04X}h"));
        for (entry, cell) in object.entries.iter_mut().rev().zip(cells.iter().rev()) {
            let stated = number::with_remarks(&cell.text);
            if let (Some(Value::Int(own)), Some(stated)) =
                (&entry.default, stated.and_then(|number| number.whole()))
                && *own != stated
            {
                let message = format!(
                    "the default of sub-index {} is {} here, but {own} in the object's own table, which is used",
                    entry.sub,
                    cell.quoted()
                );
                doubts.raise("manual-conflict", cell, &message);
                entry.notes.append(&mut doubts.take());
            }
        }
    }
}

/// Marks the count of an RPDO's mapping that names a read-only entry. The checks report the entry itself.
fn mappings(device: &mut Device) {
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
