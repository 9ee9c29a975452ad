//! Quiet entries: those with `on_change: false`, whose change is no event for a TPDO.
//!
//! A block decides when such an entry is worth sending. In a device that has any, the image's watched bits come
//! twice, each time with a bit for every entry. A quiet entry is never watched, so its first bit is free to say
//! that a block has an event for it. Its second bit says that a TPDO has carried it.

use super::{Dictionary, Values};
use crate::bytes;
use crate::tables::Services;

/// What one of the two bits of a quiet entry says.
#[derive(Clone, Copy)]
pub enum Mark {
    Event,
    Sent,
}

/// The bits of one kind, by the number of the entry. A device without quiet entries has none.
pub fn marks(od: &mut impl Dictionary, mark: Mark) -> &mut [u8] {
    let layout = &od.tables().layout;
    let length = match od.offers(Services::QUIET) {
        true => (layout.armed - layout.watched) / 2,
        false => 0,
    };
    let start = layout.watched + mark as u32 * length;
    od.region(start, start + length)
}

/// Sets or clears one bit of an entry, and tells whether that has changed it.
pub fn put(od: &mut impl Dictionary, mark: Mark, entry: u16, value: bool) -> bool {
    bytes::put_bit(marks(od, mark), entry.into(), value)
}
