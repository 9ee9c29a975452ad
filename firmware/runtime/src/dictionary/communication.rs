//! What CiA 301 demands of writes to the communication objects, whoever makes them.

use super::write::Admission;
use super::{Dictionary, Values};
use crate::Abort;
use crate::frame::cob_id;
use crate::tables::header::signal;
use crate::tables::pdo::{self, kind, sub};
use crate::tables::{Parameter, Place, Services, flag};

/// The signatures of 1010h and 1011h, which keep a save or a restore from happening by mistake.
const SAVE: u32 = u32::from_le_bytes(*b"save");
const LOAD: u32 = u32::from_le_bytes(*b"load");

/// `Err(INVALID_VALUE)` unless a condition holds.
#[inline(always)]
pub fn require(valid: bool) -> Result<(), Abort> {
    if valid {
        Ok(())
    } else {
        Err(Abort::INVALID_VALUE)
    }
}

/// Checks the new value of an entry. It carries out the commands of 1003h, and passes those of 1010h
/// and 1011h on to the node.
#[inline(always)]
pub(super) fn admit<D: Dictionary>(
    od: &mut D,
    place: &Place,
    new: u32,
) -> Result<Admission, Abort> {
    let Some(parameter) = Parameter::at(place.index, place.sub) else {
        return Ok(Admission::Store);
    };
    let (old, port) = (od.word(place), od.port_of(place));
    let pdos = od.offers(Services::RPDO | Services::TPDO);
    match parameter {
        // Only 0 may be written to 1003h:00, and it deletes the history.
        Parameter::ErrorCount => {
            require(new == 0)?;
            clear_error_field(od, port);
            return Ok(Admission::Done);
        }
        // Some files make these objects variables, which then stand for every group.
        Parameter::StorageCommand
            if od.offers(Services::STORAGE) && (place.sub != 0 || matches!(new, SAVE | LOAD)) =>
        {
            return request_storage(od, place, new);
        }
        Parameter::PdoMapping if pdos => check_mapping(od, place, new),
        Parameter::Consumer if od.offers(Services::CONSUMERS) => check_consumer(od, place, new),
        // The overflow value is 0 or 2 to 240, and may change only while no SYNC is produced.
        Parameter::SyncOverflow if new != old && od.get(0x1006, 0, port) != 0 => {
            Err(Abort::DEVICE_STATE)
        }
        Parameter::SyncOverflow => require(matches!(new, 0 | 2..=240)),
        _ if new == old => Ok(()),
        Parameter::SyncCobId => check_cob_id(old, new, old & new & cob_id::FLAG != 0, true),
        Parameter::TimeCobId => {
            // Its top two bits make the node a consumer and a producer.
            let used = |value: u32| value & (cob_id::INVALID | cob_id::FLAG) != 0;
            // A restricted CAN-ID is refused even while it is not in use, as that of the SYNC is.
            check_cob_id(old, new, used(old) && used(new), true)
        }
        Parameter::ServerCobId if od.offers(Services::SERVERS) => check_server_cob_id(old, new),
        // Bit 30 of 1014h is reserved.
        Parameter::EmcyCobId if new & cob_id::FLAG != 0 => Err(Abort::INVALID_VALUE),
        Parameter::EmcyCobId => check_switched_cob_id(old, new),
        Parameter::PdoCommunication if pdos => check_pdo_parameter(od, place, old, new),
        _ => Ok(()),
    }?;
    Ok(Admission::Store)
}

/// Sets all of 1003h to 0.
pub fn clear_error_field<D: Dictionary>(od: &mut D, port: u8) {
    for sub in 0..u32::from(od.tables().profile.error_field) + 1 {
        od.set(0x1003, sub as u8, port, 0);
    }
}

/// A write to 1010h or 1011h. The entry keeps its value, which tells what the node can do.
fn request_storage<D: Dictionary>(
    od: &mut D,
    place: &Place,
    signature: u32,
) -> Result<Admission, Abort> {
    let (own, other) = match (place.index, signature) {
        (0x1010, SAVE) => (signal::SAVE, signal::RESTORE),
        (0x1011, LOAD) => (signal::RESTORE, signal::SAVE),
        _ => return Err(Abort::NOT_STORED),
    };
    // The node does not know in which order commands came, so a save and a restore cannot both wait.
    if od.signals() & other != 0 {
        return Err(Abort::DEVICE_STATE);
    }
    od.raise(own);
    od.tell_node(place.entry, od.port_of(place));
    Ok(Admission::Done)
}

/// A CAN-ID must not change while it is in use, and must not be one that CiA 301 restricts.
#[inline(never)]
fn check_cob_id(old: u32, new: u32, was_used: bool, is_used: bool) -> Result<(), Abort> {
    static RESTRICTED: [[u16; 2]; 6] = [
        [0x000, 0x07F],
        [0x101, 0x180],
        [0x581, 0x5FF],
        [0x601, 0x67F],
        [0x6E0, 0x6FF],
        [0x701, 0x7FF],
    ];
    let key = cob_id::key(new);
    // An 11-bit identifier leaves the bits above it at 0.
    require(key == new & cob_id::CAN_ID)?;
    if is_used {
        require(!was_used || key == cob_id::key(old))?;
        for [first, last] in &RESTRICTED {
            require(key < u32::from(*first) || key > u32::from(*last))?;
        }
    }
    Ok(())
}

/// Checks a COB-ID whose top bit switches its object off: that of a PDO or of the EMCY.
#[inline(never)]
fn check_switched_cob_id(old: u32, new: u32) -> Result<(), Abort> {
    check_cob_id(old, new, cob_id::is_valid(old), new & cob_id::INVALID == 0)
}

/// CiA 301 restricts the CAN-IDs of the default SDOs, but devices do give them to further servers.
fn check_server_cob_id(old: u32, new: u32) -> Result<(), Abort> {
    match new & !cob_id::FLAG {
        key @ (0x581..=0x5FF | 0x601..=0x67F) => {
            require(!cob_id::is_valid(old) || key == cob_id::key(old))
        }
        _ => check_switched_cob_id(old, new),
    }
}

/// The node that an entry of 1016h watches; 0 if the entry is not in use.
pub fn watched_node(entry: u32) -> u8 {
    match ((entry >> 16) as u8, entry as u16) {
        (node @ 1..=127, 1..) => node,
        _ => 0,
    }
}

/// 1016h must not have two entries in use for one node.
fn check_consumer<D: Dictionary>(od: &D, place: &Place, entry: u32) -> Result<(), Abort> {
    let node = watched_node(entry);
    for sub in 1..u32::from(od.tables().sizes.consumers) + 1 {
        if node != 0
            && sub != place.sub.into()
            && watched_node(od.get(0x1016, sub as u8, od.port_of(place))) == node
        {
            return Err(Abort::CONFLICT);
        }
    }
    Ok(())
}

/// The value of an entry of the same port, if a master can write it; else 0.
///
/// CiA 301 wants some steps before a PDO is changed, but a step that the access rules out is not required.
#[inline(never)]
fn if_writable<D: Dictionary>(od: &D, place: &Place, index: u16, sub: u8) -> u32 {
    let place = od.beside(place, index, sub);
    if place.is(flag::WRITE) {
        od.word(&place)
    } else {
        0
    }
}

fn check_pdo_parameter<D: Dictionary>(
    od: &D,
    place: &Place,
    old: u32,
    new: u32,
) -> Result<(), Abort> {
    let transmits = place.index >= pdo::FIRST_TRANSMIT;
    require(match (place.sub, new as u8) {
        (sub::COB_ID, _) => return check_switched_cob_id(old, new),
        (sub::TYPE, ..=kind::LAST_CYCLIC | kind::FIRST_EVENT..) => true,
        // These two need remote requests, which bit 30 of the COB-ID forbids.
        (sub::TYPE, kind::SAMPLED_ON_SYNC | kind::ON_REQUEST) => {
            transmits && od.get(place.index, sub::COB_ID, od.port_of(place)) & cob_id::FLAG == 0
        }
        (sub::TYPE, _) => false,
        (sub::SYNC_START, _) if transmits && new > kind::LAST_CYCLIC.into() => false,
        // These two must not change while the PDO is valid.
        (sub::INHIBIT | sub::SYNC_START, _) if transmits => {
            !cob_id::is_valid(if_writable(od, place, place.index, sub::COB_ID))
        }
        _ => true,
    })
}

/// Enforces the order of remapping: make the PDO invalid, set the count to 0, write the entries, set
/// the count, and make the PDO valid.
fn check_mapping<D: Dictionary>(od: &D, place: &Place, new: u32) -> Result<(), Abort> {
    let index = place.index;
    if cob_id::is_valid(if_writable(od, place, index - pdo::MAPPING, sub::COB_ID))
        || place.sub != 0 && if_writable(od, place, index, 0) != 0
    {
        return Err(Abort::UNSUPPORTED_ACCESS);
    }
    if place.sub != 0 {
        return check_mapped(od, place, new);
    }
    let mut bits = 0;
    for sub in 0..new {
        let entry = od.beside(place, index, sub as u8 + 1);
        if !entry.exists() || sub == pdo::MAX_BITS {
            return Err(Abort::PDO_TOO_LONG);
        }
        let entry = od.word(&entry);
        check_mapped(od, place, entry)?;
        bits += entry & 0xFF;
    }
    if bits > pdo::MAX_BITS {
        Err(Abort::PDO_TOO_LONG)
    } else {
        Ok(())
    }
}

/// The entry that a mapping entry names in its upper three bytes. The low byte is its length in bits.
#[inline(always)]
pub fn mapped<D: Dictionary>(od: &D, entry: u32, port: u8) -> Place {
    od.lookup()
        .find((entry >> 16) as u16, (entry >> 8) as u8, port)
}

/// The code of the type that a mapping entry pads with, if it is a dummy.
#[inline(always)]
pub fn dummy(entry: u32) -> Option<usize> {
    let code = (entry >> 16) as usize;
    (matches!(code, 1..=7) && entry & 0xFF00 == 0).then_some(code)
}

#[inline(never)]
fn check_mapped<D: Dictionary>(od: &D, mapping: &Place, entry: u32) -> Result<(), Abort> {
    /// The bits of the types with the codes 1 to 7.
    static DUMMY_BITS: [u8; 8] = [0, 1, 8, 16, 32, 8, 16, 32];
    if entry == 0 {
        return Ok(());
    }
    let (receives, profile) = (mapping.index < pdo::FIRST_TRANSMIT, &od.tables().profile);
    let (whole, fits) = if let Some(code) = dummy(entry) {
        let declared = profile.dummies >> code & 1 != 0;
        (DUMMY_BITS[code % 8].into(), receives && declared)
    } else {
        let place = mapped(od, entry, od.port_of(mapping));
        if !place.exists() || place.is(flag::HIDDEN) {
            return Err(Abort::NO_OBJECT);
        }
        let direction = if receives { flag::RPDO } else { flag::TPDO };
        (
            place.bits(),
            place.is(direction) && !place.is(flag::STREAMED),
        )
    };
    let bits = entry & 0xFF;
    let granular = bits == whole || bits.is_multiple_of(profile.granularity.into());
    // A BOOLEAN may take a whole byte.
    let most = whole.clamp(8, pdo::MAX_BITS);
    if fits && granular && bits != 0 && bits <= most {
        Ok(())
    } else {
        Err(Abort::NOT_MAPPABLE)
    }
}
