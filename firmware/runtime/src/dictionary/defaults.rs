//! Loading defaults. It fires no rule and asks no limit.

use super::{Dictionary, Values};
use crate::bytes::{self, Data};
use crate::tables::header::signal;
use crate::tables::{Place, flag};

/// Gives the entries with the numbers `first..end` their defaults, and marks them all as changed.
#[inline(never)]
pub fn load_defaults<D: Dictionary>(od: &mut D, first: u16, end: u16, port: u8) {
    let tables = od.tables();
    let mut place = tables.entry(first, port);
    while place.entry < end {
        if !place.is(flag::CONSTANT) {
            let node = if place.is(flag::RELATIVE) {
                od.node_offset(&place)
            } else {
                0
            };
            let slot = bytes::part_mut(od.image_mut(), place.offset as usize, place.size());
            write_default(slot, place.default(tables), node);
            od.mark_place(&place);
        }
        tables.advance(&mut place);
    }
    od.raise(signal::SETTING);
}

#[inline(always)]
fn write_default(slot: &mut [u8], default: &[u8], mut carry: i32) {
    for (n, byte) in slot.iter_mut().enumerate() {
        carry += i32::from(default.get(n).copied().unwrap_or(0));
        *byte = carry as u8;
        carry >>= 8;
    }
}

/// Moves the node-relative values that are still at their defaults from an old node-ID to the active one.
pub fn follow_node_id<D: Dictionary>(od: &mut D, old: u8) {
    let tables = od.tables();
    let mut place = tables.entry(0, 0);
    while place.exists() {
        if place.is(flag::RELATIVE) && is_default(od, &place, old) {
            load_defaults(od, place.entry, place.entry + 1, 0);
        }
        tables.advance(&mut place);
    }
}

fn is_default<D: Dictionary>(od: &D, place: &Place, node_id: u8) -> bool {
    let mut data = Data::ZERO;
    let default = data.first_mut(place.size());
    let node = if node_id <= 127 { node_id } else { 0 };
    write_default(default, place.default(od.tables()), node.into());
    bytes::same(default, od.bytes(place))
}
