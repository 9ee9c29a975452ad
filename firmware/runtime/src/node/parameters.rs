//! What CiA 301 adds to a master's reads and writes of the communication objects.

use super::link::{Link, event};
use crate::dictionary::{self, Dictionary};
use crate::frame::cob_id;
use crate::storage::{Change, Groups};
use crate::tables::header::signal;
use crate::tables::{Class, Place, Role, Services, Tables};
use crate::{Abort, Address, NodeId, bytes};

const SAVE: u32 = u32::from_le_bytes(*b"save");
const LOAD: u32 = u32::from_le_bytes(*b"load");

/// `Err(INVALID_VALUE)` unless a condition holds.
pub fn require(valid: bool) -> Result<(), Abort> {
    valid.then_some(()).ok_or(Abort::INVALID_VALUE)
}

/// Checks a new COB-ID, given whether the old one is in use and whether the new one will be.
pub fn check_cob_id(old: u32, new: u32, was_used: bool, is_used: bool) -> Result<(), Abort> {
    if new == old {
        return Ok(());
    }
    let key = cob_id::key(new);
    require(key == new & cob_id::CAN_ID)?;
    let restricted = matches!(
        key,
        0x000..=0x07F | 0x101..=0x180 | 0x581..=0x5FF | 0x601..=0x67F | 0x6E0..=0x6FF | 0x701..=0x7FF
    );
    let moves = was_used && key != cob_id::key(old);
    require(!is_used || !(restricted || moves))
}

/// Whether a PDO's or the EMCY's COB-ID is in use. A file without a default leaves it at 0, which is NMT's.
pub fn is_valid(cob_id: u32) -> bool {
    cob_id & cob_id::INVALID == 0 && cob_id::key(cob_id) != 0
}

impl<D: Dictionary> Link<'_, D> {
    /// Finds an entry that a master may read.
    pub fn readable(&self, address: Address) -> Result<Place, Abort> {
        let place = self.od.tables().find_visible(address, self.number)?;
        if !place.is(Class::READABLE) {
            return Err(Abort::WRITE_ONLY);
        }
        // A list of active errors is no history, and its unused entries read as 0.
        if address.index == 0x1003
            && self.od.tables().profile.active_list == 0
            && (self.view().get(0x1003, 0)).is_some_and(|count| u32::from(address.sub) > count)
        {
            return Err(Abort::NO_DATA);
        }
        Ok(place)
    }

    /// Finds an entry that a master may write.
    pub fn writable(&self, address: Address) -> Result<Place, Abort> {
        let place = self.od.tables().find_visible(address, self.number)?;
        if !place.is(Class::WRITABLE) {
            return Err(Abort::READ_ONLY);
        }
        Ok(place)
    }

    /// A master's write of a whole value.
    pub fn write(&mut self, place: &Place, value: &[u8]) -> Result<(), Abort> {
        let special = Tables::COMMUNICATION.contains(&place.address.index) || place.is(Class::ROLE);
        if special && !place.is(Class::BYTES) {
            self.write_parameter(place, value)
        } else {
            dictionary::write(self.od, self.number, place, value)
        }
    }

    fn write_parameter(&mut self, place: &Place, value: &[u8]) -> Result<(), Abort> {
        dictionary::check_length(place, value.len())?;
        self.view().check::<D>(place, None)?;
        let new = bytes::load(value) as u32;
        match (place.address.index, place.address.sub) {
            (0x1003, 0) => return require(new == 0).map(|()| self.clear_error_field()),
            // Some files make these objects variables, which then stand for every group.
            (0x1010 | 0x1011, sub)
                if self.offers(Services::STORAGE) && (sub != 0 || matches!(new, SAVE | LOAD)) =>
            {
                return self.storage_command(place.address, new);
            }
            _ => self.check_parameter(place, new)?,
        }
        let others = self.edit().take_signals(signal::COMMUNICATION);
        let result = dictionary::write(self.od, self.number, place, value);
        // Unless rules have changed more, only this object needs to be read again.
        if !place.is(Class::TRIGGER) {
            self.edit().take_signals(signal::COMMUNICATION);
        }
        self.edit().raise(others);
        result?;
        self.configure(place.address.index);
        if new != 0 && self.has_role(place, Role::Bootloader) {
            self.port.events |= event::BOOTLOADER;
        }
        Ok(())
    }

    fn check_parameter(&self, place: &Place, new: u32) -> Result<(), Abort> {
        let old = self.view().raw(place) as u32;
        let pdos = self.offers(Services::RPDO | Services::TPDO);
        match (place.address.index, place.address.sub) {
            (0x1005, 0) => check_cob_id(old, new, old & new & cob_id::FLAG != 0, true),
            (0x1012, 0) => {
                let used = |value| value & (cob_id::INVALID | cob_id::FLAG) != 0;
                check_cob_id(old, new, used(old), used(new))
            }
            (0x1014, 0) => {
                require(new & cob_id::FLAG == 0 || new == old)?;
                check_cob_id(old, new, is_valid(old), new & cob_id::INVALID == 0)
            }
            (0x1016, sub @ 1..) if self.offers(Services::CONSUMERS) => {
                self.check_consumer(sub, new)
            }
            (0x1019, 0) if new != old && self.parameter(0x1006, 0) != 0 => Err(Abort::DEVICE_STATE),
            (0x1019, 0) => require(matches!(new, 0 | 2..=240)),
            (0x1400..0x1600 | 0x1800..0x1A00, _) if pdos => {
                self.check_pdo_parameter(place.address, old, new)
            }
            (0x1600..0x1800 | 0x1A00..0x1C00, _) if pdos => self.check_mapping(place.address, new),
            _ if place.is(Class::ROLE) => self.check_role(place, new),
            _ => Ok(()),
        }
    }

    fn has_role(&self, place: &Place, role: Role) -> bool {
        self.offers(Services::ROLES) && self.od.tables().profile.roles[role as usize] == place.entry
    }

    fn check_role(&self, place: &Place, new: u32) -> Result<(), Abort> {
        // The entry's own limits have the more telling abort codes.
        self.view().check::<D>(place, Some(new.into()))?;
        let byte = u8::try_from(new).ok();
        if self.has_role(place, Role::NodeId) {
            require(byte.and_then(NodeId::new).is_some())
        } else if self.has_role(place, Role::BitRate) {
            require(byte.and_then(|index| self.supported_rate(index)).is_some())
        } else {
            Ok(())
        }
    }

    /// A write to 1010h or 1011h. The entry keeps its value, which tells what the node can do.
    fn storage_command(&mut self, address: Address, signature: u32) -> Result<(), Abort> {
        let groups = Groups(address.sub.max(1));
        let change = match (address.index, signature) {
            (0x1010, SAVE) => Change::save(groups, self.changed_lss_settings(groups)),
            (0x1011, LOAD) => Change::restore(groups),
            _ => return Err(Abort::NOT_STORED),
        };
        self.change_storage(change).map_err(|_| Abort::HARDWARE)
    }

    /// The node-ID and the bit rate in the entries that stand for them, if those are among the groups and
    /// hold something new. They always mean the first port.
    fn changed_lss_settings(&mut self, groups: Groups) -> Option<(NodeId, crate::BitRate)> {
        if !self.offers(Services::ROLES) || self.number != 0 {
            return None;
        }
        let old = self.power_on_settings();
        let saved = |role| {
            let place = self.od.tables().role(role)?;
            (groups.contains(place.class.group)).then(|| self.view().raw(&place) as u8)
        };
        let node_id = saved(Role::NodeId).and_then(NodeId::new);
        let bit_rate = saved(Role::BitRate).and_then(|index| self.supported_rate(index));
        Some((node_id.unwrap_or(old.0), bit_rate.unwrap_or(old.1))).filter(|new| *new != old)
    }

    /// Lets the service that an object belongs to read it again.
    fn configure(&mut self, index: u16) {
        match index {
            0x1005..=0x1007 | 0x1019 if self.offers(Services::SYNC) => self.configure_sync(),
            0x100C | 0x100D | 0x1017 => self.configure_heartbeat(),
            0x1012 if self.offers(Services::TIME) => self.configure_time(),
            0x1016 if self.offers(Services::CONSUMERS) => self.configure_consumers(),
            0x1400..0x1800 if self.offers(Services::RPDO) => self.configure_rpdos(Some(index)),
            0x1800..0x1C00 if self.offers(Services::TPDO) => self.configure_tpdos(Some(index)),
            _ => {}
        }
    }

    /// Lets every service read its parameters. What has not changed runs on undisturbed.
    pub fn configure_all(&mut self) {
        for index in [0x1005, 0x1012, 0x1016, 0x1017] {
            self.configure(index);
        }
        if self.offers(Services::RPDO) {
            self.configure_rpdos(None);
        }
        if self.offers(Services::TPDO) {
            self.configure_tpdos(None);
        }
    }
}
