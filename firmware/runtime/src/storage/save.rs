//! Writing a snapshot: what stays of the last one, and then the present values.

use super::factory::{self, Claim};
use super::flash::Banks;
use super::log::Newest;
use super::record::{Record, Values as Stored, flags};
use super::{Group, LssSettings, StorageError, has_other_width};
use crate::DataType;
use crate::bytes::{self, Data};
use crate::dictionary::{Dictionary, Values};
use crate::frame::cob_id;
use crate::tables::{Place, Role, Tables, flag, pdo};
use embedded_storage::nor_flash::NorFlash;

/// How the next snapshot differs from the last.
pub(crate) struct Change {
    /// Its stored values are dropped.
    pub group: Group,
    /// Whether the present values take their place.
    pub saves: bool,
    /// A bit for each port whose communication objects it concerns.
    pub ports: u8,
    /// New settings for the first of those ports.
    pub lss: Option<LssSettings>,
}

impl Change {
    #[inline(always)]
    pub fn of_lss(port: u8, settings: LssSettings) -> Self {
        Self {
            group: Group::new(0),
            saves: false,
            ports: 1 << port,
            lss: Some(settings),
        }
    }

    #[inline(always)]
    fn first_port(&self, od: &impl Dictionary) -> u8 {
        u8::from(od.tables().profile.ports > 1 && self.ports & 1 == 0)
    }
}

/// Writes a new snapshot, and tells whether the spare bank needs erasing now.
#[inline(never)]
pub(crate) fn change<F: NorFlash>(
    flash: &mut F,
    od: &impl Dictionary,
    change: &Change,
) -> Result<bool, StorageError> {
    let banks = &mut Banks::new(flash);
    let newest = banks.newest();
    // Where the snapshot goes depends on its length, so the first pass only measures it.
    banks.measuring = true;
    write_body(banks, &newest, od, change);
    banks.measuring = false;
    let offset = banks.begin(&newest, banks.write_at)?;
    write_body(banks, &newest, od, change);
    banks.commit(&newest, offset)
}

#[inline(never)]
fn write_body<F: NorFlash>(
    banks: &mut Banks<'_, F>,
    last: &Newest,
    od: &impl Dictionary,
    change: &Change,
) {
    copy_unchanged(banks, last, od, change);
    let (tables, first_port) = (od.tables(), change.first_port(od));
    if let Some(lss) = change.lss {
        let record = Record {
            index: 0,
            sub: 0,
            count: 2,
            data_type: DataType::U8 as u8,
            flags: flags::LSS | first_port,
        };
        record.write(banks, record.count);
        banks.write(
            u32::from(lss.node_id.get()) | u32::from(lss.bit_rate.index()) << 8,
            2,
        );
    }
    for port in first_port..tables.profile.ports {
        let mut place = od.lookup().entry(0, port);
        let mut open = 0;
        while change.saves && change.ports >> port & 1 != 0 && place.exists() {
            // The node-ID and the bit rate are stored in the LSS record.
            if change.group.saves(od, place.class)
                && (port == first_port || Tables::is_communication(place.index))
                && !od.has_role(&place, Role::NodeId)
                && !od.has_role(&place, Role::BitRate)
            {
                open = save_value(banks, od, &place, open);
            }
            od.lookup().advance(&mut place);
        }
    }
}

/// Writes the value of an entry. `open` is the number of values that the last record still awaits, and
/// the result is that number afterwards.
#[inline(never)]
fn save_value<F: NorFlash>(
    banks: &mut Banks<'_, F>,
    od: &impl Dictionary,
    place: &Place,
    mut open: u8,
) -> u8 {
    let (mut value, port) = (od.bytes(place), od.port_of(place));
    let mut record = Record {
        index: place.index,
        sub: place.sub,
        count: place.left,
        data_type: place.class.data_type as u8,
        flags: if Tables::is_communication(place.index) {
            port
        } else {
            0
        },
    };
    if od.tables().is_factory(place.class) {
        record.flags = flags::FACTORY;
    }
    let mut data = Data::ZERO;
    if place.is(flag::RELATIVE) {
        // A COB-ID whose CAN-ID is still its default follows the node-ID, whatever its flags are.
        record.count = 1;
        let relative = data.first_mut(value.len());
        bytes::copy(relative, value);
        bytes::add(relative, -od.node_offset(place));
        if (bytes::word(relative) ^ bytes::word(od.lookup().default(place))) & cob_id::CAN_ID == 0 {
            (value, record.flags) = (relative, record.flags | flags::RELATIVE);
        }
    }
    if open == 0 {
        if pdo::is_mapping(place.index) && place.sub != 0 {
            note_widths(od, &mut record, port);
        }
        open = record.count;
        record.write(banks, open);
    }
    record.write_length(banks, value.len() as u32);
    for byte in value {
        banks.write((*byte).into(), 1);
    }
    open - 1
}

/// Tells a later firmware whether the mapping entries of a record take whole entries. The record ends
/// where that changes.
#[inline(always)]
fn note_widths(od: &impl Dictionary, record: &mut Record, port: u8) {
    let mut kind = 0;
    for n in 0..record.count {
        let own = match has_other_width(od, od.get(record.index, record.sub + n, port), port) {
            true => flags::OTHER_WIDTH,
            false => flags::FULL_WIDTH,
        };
        if n != 0 && own != kind {
            record.count = n;
            break;
        }
        kind = own;
    }
    record.flags |= kind;
}

/// Copies the values of the last snapshot that a change does not concern.
#[inline(always)]
fn copy_unchanged<F: NorFlash>(
    banks: &mut Banks<'_, F>,
    last: &Newest,
    od: &impl Dictionary,
    change: &Change,
) {
    let mut stored = Stored::of(last);
    let mut open = 0;
    while stored.advance(banks) {
        let record = &stored.record;
        if open == 0 {
            // A new record takes the values that are kept from here on, up to the first that is not.
            while open < record.count && keeps(od, change, record, record.sub.wrapping_add(open)) {
                open += 1;
            }
            if open == 0 {
                continue;
            }
            record.write(banks, open);
        }
        open -= 1;
        record.write_length(banks, stored.length);
        for _ in 0..stored.length {
            let byte = banks.read_byte();
            banks.write(byte.into(), 1);
        }
    }
}

#[inline(always)]
fn keeps(od: &impl Dictionary, change: &Change, record: &Record, sub: u8) -> bool {
    if record.is(flags::LSS) {
        return change.lss.is_none() || record.port() != change.first_port(od);
    }
    match factory::claim(od, record, sub) {
        Claim::Setting => {}
        Claim::Entry(_) | Claim::Foreign => return change.group != Group::FACTORY,
        Claim::Outdated => return false,
    }
    // What this firmware does not store is dropped, or it could fill the flash over time.
    let group = od.lookup().find(record.index, sub, 0).class.group;
    let foreign = Tables::is_communication(record.index) && change.ports >> record.port() & 1 == 0;
    group != 0 && (foreign || !change.group.contains(group))
}
