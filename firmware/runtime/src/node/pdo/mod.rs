//! What RPDOs and TPDOs have in common: their parameters, and mappings resolved to places.

mod receive;
mod transmit;

pub use receive::Rpdo;
pub use transmit::Tpdo;

use super::link::Link;
use super::parameters::{check_cob_id, is_valid, require};
use crate::dictionary::Slot;
use crate::frame::cob_id;
use crate::tables::{Class, Place, Sizes};
use crate::{Abort, Address, DataType, Dictionary};

/// From a PDO's communication record to its mapping record.
const MAPPING: u16 = 0x200;
const FIRST_RPDO: u16 = 0x1400;
const FIRST_TPDO: u16 = 0x1800;
const MAX_BITS: u32 = 64;

/// Sub-indices of a communication record.
mod sub {
    pub const COB_ID: u8 = 1;
    pub const TYPE: u8 = 2;
    pub const INHIBIT: u8 = 3;
    pub const TIMER: u8 = 5;
    pub const SYNC_START: u8 = 6;
}

/// Transmission types.
mod kind {
    pub const ACYCLIC: u8 = 0;
    pub const LAST_CYCLIC: u8 = 240;
    pub const SAMPLED_ON_SYNC: u8 = 252;
    pub const ON_REQUEST: u8 = 253;
    pub const FIRST_EVENT: u8 = 254;
}

/// The parameters that both directions have.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Setup {
    /// Of the communication record.
    index: u16,
    /// `cob_id::NONE` unless the PDO is valid and maps something.
    key: u32,
    kind: u8,
    /// Of the frame, in bytes.
    length: u8,
    /// The PDO's share of the port's slots, and how many of those are in use. Padding takes none.
    first_slot: u16,
    capacity: u8,
    count: u8,
}

impl Setup {
    #[inline]
    fn slots<'a>(&self, all: &'a [Slot]) -> &'a [Slot] {
        let first = usize::from(self.first_slot);
        &all[first..first + usize::from(self.count)]
    }

    /// Whether an object is one of its two records; `None` stands for all objects.
    fn is_set_by(&self, index: Option<u16>) -> bool {
        index.is_none_or(|index| index & !MAPPING == self.index)
    }
}

/// The address and the length in a mapping entry.
fn decode(entry: u32) -> (Address, u8) {
    (
        Address::new((entry >> 16) as u16, (entry >> 8) as u8),
        entry as u8,
    )
}

/// The type that an entry pads with, if it is a dummy.
fn dummy(address: Address) -> Option<DataType> {
    DataType::from_code(address.index).filter(|_| address.index <= 7 && address.sub == 0)
}

impl<D: Dictionary> Link<'_, D> {
    /// Forgets all state, and shares out the slots.
    pub fn reset_pdos(&mut self) {
        let tables = self.od.tables();
        let mut first_slot = 0;
        let mut setup = |index: u16| {
            let mapping = tables.objects_in(index + MAPPING..=index + MAPPING).first();
            let capacity = mapping.map_or(0, |mapping| Sizes::slots(mapping, tables.runs)) as u8;
            first_slot += u16::from(capacity);
            Setup {
                index,
                key: cob_id::NONE,
                first_slot: first_slot - u16::from(capacity),
                capacity,
                ..Setup::default()
            }
        };
        let records = |first| tables.objects_in(first..=first + MAPPING - 1);
        for (rpdo, record) in self.port.rpdos.as_mut().iter_mut().zip(records(FIRST_RPDO)) {
            *rpdo = Rpdo::new(setup(record.index));
        }
        for (tpdo, record) in self.port.tpdos.as_mut().iter_mut().zip(records(FIRST_TPDO)) {
            *tpdo = Tpdo::new(setup(record.index));
        }
    }

    /// The NMT state has changed.
    pub fn restart_pdos(&mut self) {
        (0..self.port.rpdos.as_ref().len()).for_each(|n| self.restart_rpdo(n));
        self.find_plain_rpdos();
        (0..self.port.tpdos.as_ref().len()).for_each(|n| self.restart_tpdo(n));
    }

    /// Reads a PDO's records and fills its slots.
    ///
    /// A master's mapping was checked when it was written. A default one may be wrong, and is taken as
    /// far as it goes: what does not exist is padding, and what does not fit the frame is left out.
    fn resolve(&mut self, old: Setup) -> Setup {
        let (index, receives) = (old.index, old.index < FIRST_TPDO);
        let wanted = self.parameter(index + MAPPING, 0).min(old.capacity.into()) as u8;
        let (mut count, mut shift) = (0, 0);
        for sub in 1..=wanted {
            let (address, bits) = decode(self.parameter(index + MAPPING, sub));
            if bits == 0 || u32::from(shift) + u32::from(bits) > MAX_BITS {
                continue;
            }
            let usable = |place: &Place| {
                let settable = place.is(Class::WRITABLE) && !place.is(Class::CONSTANT);
                dummy(address).is_none() && (settable || !receives)
            };
            let place = self.od.tables().find_visible(address, self.number);
            if let Some(place) = place.ok().filter(usable) {
                let at = usize::from(old.first_slot) + usize::from(count);
                self.port.slots.as_mut()[at] = Slot::new(self.od.tables(), place, shift, bits);
                count += 1;
            }
            shift += bits;
        }
        let cob_id = self.parameter(index, sub::COB_ID);
        let kind = self.view().get(index, sub::TYPE);
        let runs = is_valid(cob_id) && shift != 0;
        Setup {
            key: if runs {
                cob_id::key(cob_id)
            } else {
                cob_id::NONE
            },
            kind: kind.map_or(u8::MAX, |kind| kind as u8),
            length: shift.div_ceil(8),
            count,
            ..old
        }
    }

    pub fn check_pdo_parameter(&self, address: Address, old: u32, new: u32) -> Result<(), Abort> {
        let transmits = address.index >= FIRST_TPDO;
        let cob_id = self.parameter(address.index, sub::COB_ID);
        let frozen = is_valid(cob_id)
            && self
                .writable(Address::new(address.index, sub::COB_ID))
                .is_ok();
        match address.sub {
            _ if new == old => Ok(()),
            sub::COB_ID => check_cob_id(old, new, is_valid(old), new & cob_id::INVALID == 0),
            sub::TYPE => require(match new as u8 {
                ..=kind::LAST_CYCLIC | kind::FIRST_EVENT.. => true,
                kind::SAMPLED_ON_SYNC | kind::ON_REQUEST => transmits && cob_id & cob_id::FLAG == 0,
                _ => false,
            }),
            sub::INHIBIT if transmits => require(!frozen),
            sub::SYNC_START if transmits => require(!frozen && new <= kind::LAST_CYCLIC.into()),
            _ => Ok(()),
        }
    }

    /// Enforces the order of remapping, but for the steps that the dictionary's access rules out.
    pub fn check_mapping(&self, address: Address, new: u32) -> Result<(), Abort> {
        let Address { index, sub } = address;
        let settable = |index, sub| self.writable(Address::new(index, sub)).is_ok();
        let valid = is_valid(self.parameter(index - MAPPING, sub::COB_ID));
        let counted = sub != 0 && self.parameter(index, 0) != 0;
        if valid && settable(index - MAPPING, sub::COB_ID) || counted && settable(index, 0) {
            return Err(Abort::UNSUPPORTED_ACCESS);
        }
        if sub != 0 {
            return self.check_mapped(index, new).map(drop);
        }
        let mut bits = 0;
        for sub in 1..=new.min(Sizes::MAX_SLOTS as u32 + 1) as u8 {
            let entry = self.view().get(index, sub).ok_or(Abort::PDO_TOO_LONG)?;
            bits += self.check_mapped(index, entry)?;
        }
        if bits > MAX_BITS || new as usize > Sizes::MAX_SLOTS {
            return Err(Abort::PDO_TOO_LONG);
        }
        Ok(())
    }

    /// The bits that a mapping entry takes.
    fn check_mapped(&self, mapping: u16, entry: u32) -> Result<u32, Abort> {
        if entry == 0 {
            return Ok(0);
        }
        let (address, bits) = decode(entry);
        let (receives, profile) = (mapping < FIRST_TPDO, &self.od.tables().profile);
        let (data_type, bytes, fits) = match dummy(address) {
            Some(data_type) => {
                let declared = profile.dummies >> data_type.code() & 1 != 0;
                (
                    data_type,
                    data_type.size().unwrap_or(0),
                    receives && declared,
                )
            }
            None => {
                let place = self.od.tables().find_visible(address, self.number);
                let place = place.map_err(|_| Abort::NO_OBJECT)?;
                let direction = if receives {
                    Class::FITS_RPDO
                } else {
                    Class::FITS_TPDO
                };
                let fits = place.is(direction) && !place.is(Class::STREAMED);
                (place.class.data_type, place.capacity(), fits)
            }
        };
        let whole = data_type.bits() == Some(bits) || bits.is_multiple_of(profile.granularity);
        if fits && whole && (1..=bytes.min(8) * 8).contains(&bits.into()) {
            Ok(bits.into())
        } else {
            Err(Abort::NOT_MAPPABLE)
        }
    }
}
