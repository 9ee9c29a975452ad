//! Loading defaults. It fires no rule and asks no limit.

use super::{Dictionary, Values};
use crate::bytes::{self, Data};
use crate::tables::header::signal;
use crate::tables::{Place, Services, Tables, flag};

/// Gives the entries with the numbers `first..end` their defaults, and marks them all as changed.
/// The versions stay as the application has set them.
#[inline(never)]
pub fn load_defaults<D: Dictionary>(od: &mut D, first: u16, end: u16, port: u8) {
    let (tables, mut next) = (od.tables(), first);
    while next < end {
        let (mut place, mut defaults) = od.lookup().entry_with_default(next, port);
        if !place.exists() {
            break;
        }
        let run_end = end.min(next + u16::from(place.left));
        while place.entry < run_end
            && !place.is(flag::CONSTANT)
            && !tables.is_version(place.class, place.index)
        {
            let node = if place.is(flag::RELATIVE) {
                od.node_offset(&place)
            } else {
                0
            };
            if let Some(slot) = place.slot_mut(od.image_mut()) {
                write_default(
                    slot,
                    bytes::rest(tables.defaults, defaults.offset as usize),
                    node,
                );
            }
            od.changed(&place);
            place.entry += 1;
            place.offset += u32::from(place.class.size);
            defaults.offset += defaults.step;
        }
        next = run_end;
    }
    od.raise(signal::SETTING);
}

/// Gives the versions their defaults, which they take only at power-on.
#[inline(always)]
pub fn load_default_versions<D: Dictionary>(od: &mut D) {
    if !od.offers(Services::VERSIONS) {
        return;
    }
    let mut place = od.lookup().entry(od.tables().layout.communication[0], 0);
    while place.exists() && place.index <= Tables::LAST_VERSION {
        let default = od.lookup().default(&place);
        if place.class.is_version(place.index)
            && let Some(slot) = place.slot_mut(od.image_mut())
        {
            write_default(slot, default, 0);
            od.changed(&place);
        }
        od.lookup().advance(&mut place);
    }
}

/// Fills a value with the first bytes of `default` or with zeros, and adds `carry`.
#[inline(never)]
fn write_default(slot: &mut [u8], default: &[u8], mut carry: i32) {
    for (n, byte) in slot.iter_mut().enumerate() {
        carry += i32::from(default.get(n).copied().unwrap_or(0));
        *byte = carry as u8;
        carry >>= 8;
    }
}

/// Moves the node-relative values that are still at their defaults from an old node-ID to the active one.
pub fn follow_node_id<D: Dictionary>(od: &mut D, old: u8) {
    let mut place = od.lookup().entry(0, 0);
    while place.exists() {
        if place.is(flag::RELATIVE) && is_default(od, &place, old) {
            load_defaults(od, place.entry, place.entry + 1, 0);
        }
        od.lookup().advance(&mut place);
    }
}

fn is_default<D: Dictionary>(od: &D, place: &Place, node_id: u8) -> bool {
    let mut data = Data::ZERO;
    let default = data.first_mut(place.size());
    let node = if node_id <= 127 { node_id } else { 0 };
    write_default(default, od.lookup().default(place), node.into());
    bytes::same(default, od.bytes(place))
}
