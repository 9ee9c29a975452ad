//! Telling the production data in a snapshot from the settings, whichever firmware has written it.

use super::record::{Record, flags};
use crate::dictionary::{Dictionary, Values};
use crate::tables::{Place, Services};

/// What a stored value is to this firmware.
pub enum Claim {
    /// It has nothing to do with production data.
    Setting,
    /// The value of this entry, which is production data.
    Entry(Place),
    /// Production data of another firmware. It is kept, since that firmware may come back.
    Foreign,
    /// A setting of another firmware, which must not pass for the production data that is now at its address.
    Outdated,
}

/// What the value of a record at a sub-index is. In a device without production data, this is a constant.
#[inline(always)]
pub fn claim<D: Dictionary>(od: &D, record: &Record, sub: u8) -> Claim {
    match od.offers(Services::FACTORY) && !record.is(flags::LSS) {
        true => look_up(od, record, sub),
        false => Claim::Setting,
    }
}

#[inline(never)]
fn look_up<D: Dictionary>(od: &D, record: &Record, sub: u8) -> Claim {
    let (tables, marked) = (od.tables(), record.is(flags::FACTORY));
    let place = od.lookup().find(record.index, sub, 0);
    let mut moves = tables.moved.iter();
    if tables.is_factory(place.class) {
        // A setting that has become production data keeps its value, as the first port had it.
        let has_moved_here = !marked && moves.any(|moved| moved.entry == place.entry);
        return match has_moved_here || record.port() != 0 {
            true => Claim::Outdated,
            false => Claim::Entry(place),
        };
    }
    // A setting may have taken the old address, and then only the mark tells the two apart.
    let is_setting = place.class.group != 0;
    match moves.find(|moved| (moved.index, moved.sub) == (record.index, sub)) {
        Some(moved) if record.port() == 0 && (marked || !is_setting) => {
            Claim::Entry(od.lookup().entry(moved.entry, 0))
        }
        _ if marked && !is_setting => Claim::Foreign,
        _ => Claim::Setting,
    }
}
