//! Compares the objects that were read with what the manual says outside their tables.

use crate::cell::index::{self, Index};
use crate::cell::{number, range};
use crate::document::Row;
use crate::finding::Doubts;
use crate::vocabulary::DEFAULT;
use od_model::{Address, Device, Entry, Value};

/// How many rows from a table's row its caption or headings may call it one of defaults.
const REACH: usize = 24;

/// Marks the entries that a summary of defaults or a PDO's direction contradicts.
pub(crate) fn compare(rows: &[Row], device: &mut Device, doubts: &mut Doubts) {
    for at in 0..rows.len() {
        defaults(rows, at, device, doubts);
    }
    for index in 0x1600..0x1800 {
        mapping(index, device);
    }
}

/// Compares a row of a summary, such as `6310h (Output type) | 20 | 20`, which has a value for each element.
fn defaults(rows: &[Row], at: usize, device: &mut Device, doubts: &mut Doubts) -> Option<()> {
    let (first, cells) = rows[at].cells.split_first()?;
    let (key, _) = first
        .text
        .contains(' ')
        .then(|| index::leading(&first.text))??;
    let index = key.index.first().filter(|_| key.sub.is_none())?;
    let place = device.objects.binary_search_by_key(&index, |own| own.index);
    let object = &mut device.objects[place.ok()?];
    let near = rows[at.saturating_sub(REACH)..].iter().take(2 * REACH);
    let mut lines = near.filter_map(Row::lone).map(|line| &*line.text);
    let is_caption = |text: &str| range::table_number(text).is_some() && DEFAULT.is_within(text);
    (object.data().count() == cells.len() && lines.any(is_caption)).then_some(())?;
    doubts.turn_to(Index::Span(index, index));
    for (entry, cell) in object.entries.iter_mut().rev().zip(cells.iter().rev()) {
        if let (sub, Some(Value::Int(own))) = (entry.sub, &entry.default)
            && number::counted(&cell.text).is_some_and(|stated| stated != *own)
        {
            let message = format!(
                "the default of sub-index {sub} is {cell} here, but {own} in the object's own table, which is used"
            );
            doubts.raise("manual-conflict", cell, &message);
            entry.notes.append(&mut doubts.take());
        }
    }
    Some(())
}

/// Marks the count of an RPDO's mapping that names a read-only entry. The checks report the entry itself.
fn mapping(index: u16, device: &mut Device) -> Option<()> {
    let address = |mapped: i128| Address::new((mapped >> 16) as u16, (mapped >> 8) as u8);
    let target = |entry: &Entry| device.entry(address(entry.default.as_ref()?.as_int()?));
    let mut targets = device.object(index)?.data().filter_map(target);
    targets.find(|entry| !entry.access.is_writable())?;
    drop(targets);
    let count = device.entry_mut(Address::new(index, 0))?;
    let note = "this RPDO maps entries that are read-only".to_owned();
    (count.default != Some(Value::Int(0))).then(|| count.notes.push(note))
}
