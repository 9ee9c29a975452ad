//! Putting stored values over the defaults. No rule fires, and no guard is asked.

use super::factory::{self, Claim};
use super::flash::Banks;
use super::record::{Values as Stored, flags};
use super::{LssSettings, has_other_width};
use crate::bytes::{self, Data};
use crate::dictionary::{self, Dictionary, Values};
use crate::tables::{Class, Place, Tables, flag, pdo};
use crate::{BitRate, NodeId};
use embedded_storage::nor_flash::NorFlash;

/// Loads the communication objects of a port, or all other objects. Tells whether that went without a
/// fault that the master should hear of: a damaged snapshot, a mapping that no longer suits its entries,
/// or production data that no longer fits.
///
/// A value that no longer fits its entry is left out. If the entry is a trigger, it is armed.
#[inline(never)]
pub(crate) fn load<F: NorFlash, D: Dictionary>(
    flash: &mut F,
    od: &mut D,
    port: u8,
    communication: bool,
) -> bool {
    let banks = &mut Banks::new(flash);
    let newest = banks.newest();
    let mut whole = !newest.damaged;
    // A failed read has counted as damage where it matters.
    banks.failed = false;
    let mut stored = Stored::of(&newest);
    while stored.advance(banks) {
        let record = &stored.record;
        match factory::claim(od, record, record.sub) {
            Claim::Setting => {}
            Claim::Entry(place) if Tables::is_communication(place.index) == communication => {
                if !load_value(banks, &stored, od, &place, &mut whole) {
                    dictionary::arm(od, &place);
                    whole = false;
                }
                continue;
            }
            _ => continue,
        }
        if record.flags & (flags::LSS | flags::SECOND_PORT) != port
            || Tables::is_communication(record.index) != communication
        {
            continue;
        }
        let place = od.lookup().find(record.index, record.sub, port);
        if place.class.group != 0 && !load_value(banks, &stored, od, &place, &mut whole) {
            dictionary::arm(od, &place);
        }
    }
    whole && !banks.failed
}

/// Loads one value, and tells whether it fits.
#[inline(never)]
fn load_value<F: NorFlash, D: Dictionary>(
    banks: &mut Banks<'_, F>,
    stored: &Stored,
    od: &mut D,
    place: &Place,
    whole: &mut bool,
) -> bool {
    let (record, length) = (&stored.record, stored.length as usize);
    if record.data_type != place.class.data_type as u8 || length > place.capacity() {
        return false;
    }
    let mut data = Data::ZERO;
    let value = if place.is(flag::BYTES) {
        // A string is stored as it is in the image, with its length before it.
        banks.read_at -= Class::LENGTH_PREFIX as u32;
        bytes::part_mut(
            od.image_mut(),
            place.offset as usize,
            Class::LENGTH_PREFIX + length,
        )
    } else {
        data.first_mut(length)
    };
    value.fill_with(|| banks.read_byte());
    if place.is(flag::BYTES) {
        return true;
    }
    if record.is(flags::RELATIVE) {
        bytes::add(data.first_mut(length), od.node_offset(place));
    }
    if pdo::is_mapping(place.index)
        && !record.is(flags::OTHER_WIDTH)
        && is_outdated(od, place, data.low())
    {
        *whole = false;
        // Without the flag, the master may have wanted this width, and the mapping stays.
        if record.is(flags::FULL_WIDTH) {
            // If the default names the same entry, it has the new width. Otherwise the PDO is off.
            if (od.word(place) ^ data.low()) >> 8 != 0 {
                od.set(place.index, 0, od.port_of(place), 0);
            }
            return false;
        }
    }
    // The default may be outside its own limits, but then the entry holds that value already.
    let value = data.first(length);
    if dictionary::passes_fixed_limits(od, place, value) {
        od.put(place, value, false);
        return true;
    }
    bytes::same(value, od.bytes(place))
}

/// Whether a stored mapping entry is in use, is not the default, and has another width than its entry has in this firmware.
#[inline(always)]
fn is_outdated(od: &impl Dictionary, place: &Place, mapping: u32) -> bool {
    let port = od.port_of(place);
    place.sub != 0
        && mapping != od.word(place)
        && u32::from(place.sub) <= od.get(place.index, 0, port)
        && has_other_width(od, mapping, port)
}

/// The node-ID and the bit rate that are stored for a port.
#[inline(never)]
pub(crate) fn lss_settings<F: NorFlash>(flash: &mut F, port: u8) -> Option<LssSettings> {
    let banks = &mut Banks::new(flash);
    let mut stored = Stored::of(&banks.newest());
    banks.failed = false;
    while stored.advance(banks) {
        if stored.record.flags == flags::LSS | port {
            return Some(LssSettings {
                node_id: NodeId::new(banks.read_byte())?,
                bit_rate: BitRate::from_index(banks.read_byte())?,
            });
        }
    }
    None
}
