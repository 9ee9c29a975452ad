//! When the node saves and loads, and what it keeps beside the entries: its node-ID and bit rate.

use super::emcy::Error;
use super::port::sender;
use super::{Domains, Node};
use crate::dictionary::{self, Dictionary, Values};
use crate::storage::{self, Change, LssSettings};
use crate::tables::{Role, Services};
use crate::{BitRate, Group, NodeId, StorageError};
use embedded_storage::nor_flash::NorFlash;

/// From the start of one sector's erase to that of the next. The main loop catches up in what is left of it.
const ERASE_PERIOD_MS: u16 = 50;

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Whether anything can be stored. With `NoFlash` this is a constant, and storage is not linked.
    #[inline(always)]
    fn has_storage(&self) -> bool {
        self.od.offers(Services::STORAGE) && self.flash.capacity() != 0
    }

    /// Writes a new snapshot, which also replaces a damaged one.
    pub(super) fn change_storage(&mut self, change: &Change) -> Result<(), StorageError> {
        if !self.has_storage() {
            return Err(StorageError::NoStorage);
        }
        if storage::change(&mut self.flash, &self.od, change)? {
            (self.erase_timer, self.has_just_saved) = (self.clock.after(1), true);
        }
        self.set_error(Error::STORAGE, false);
        Ok(())
    }

    /// Takes up the erasing that a loss of power has cut short.
    #[inline(always)]
    pub(super) fn resume_erasing(&mut self) {
        let needed = self.has_storage() && storage::erase_spare(&mut self.flash, false);
        self.erase_timer = self.clock.after(needed.into());
    }

    /// Erases the next sector of the spare bank when it is due, so that a later save finds that bank blank.
    #[inline(always)]
    pub(super) fn poll_erasing(&mut self) {
        if !self.has_storage() || !self.clock.expires(&mut self.erase_timer) {
            return;
        }
        // An erase stops the processor, so a frame that a master is waiting for goes first.
        let awaited = sender::SDO | sender::LSS | sender::BOOT_UP;
        let mut ports = self.ports.all.as_ref().iter();
        // So does its next request, which may be another save. That and an erase together can outlast its time-out.
        if core::mem::take(&mut self.has_just_saved)
            || ports.any(|port| port.senders & awaited != 0 || port.replying_server().is_some())
            || storage::erase_spare(&mut self.flash, true)
        {
            self.erase_timer = self.clock.after_millis(ERASE_PERIOD_MS);
        }
    }

    /// Saves a group, or drops what is stored of it. `ports` has a bit for each port that it concerns.
    pub(super) fn store(
        &mut self,
        group: Group,
        saves: bool,
        ports: u8,
    ) -> Result<(), StorageError> {
        // The ports share their production data, which is stored once.
        let ports = if group.is_factory(&self.od) { 1 } else { ports };
        let has_roles = self.od.offers(Services::ROLES) && self.ports.number() == 0;
        let changed = if saves && has_roles {
            self.changed_lss_settings(group)
        } else {
            None
        };
        self.change_storage(&Change {
            group,
            saves,
            ports,
            lss: changed.map(|[_, new]| new),
        })?;
        if let Some([old, new]) = changed {
            self.port().lss.follow_save(old, new);
        }
        Ok(())
    }

    pub(super) fn store_for_application(
        &mut self,
        group: Group,
        saves: bool,
    ) -> Result<(), StorageError> {
        let classes = self.od.tables().classes;
        if !group.is_standard() && !classes.iter().any(|class| group.contains(class.group)) {
            return Err(StorageError::NoSuchGroup);
        }
        self.follow_parameters();
        self.ports.select(0);
        self.store(group, saves, (1 << self.ports.count()) - 1)?;
        self.each_port(|node| node.set_error(Error::STORAGE, false));
        Ok(())
    }

    /// The stored node-ID and bit rate, and those in the entries that stand for them, if these are in the
    /// group and hold something new. They always mean the first port.
    fn changed_lss_settings(&mut self, group: Group) -> Option<[LssSettings; 2]> {
        let old = self.power_on_settings();
        let mut new = old;
        if let Some(node_id) = NodeId::new(self.saved_role(Role::NodeId, group)) {
            new.node_id = node_id;
        }
        let index = self.saved_role(Role::BitRate, group);
        if let Some(bit_rate) = self.od.supported_rate(index.into(), 0) {
            new.bit_rate = bit_rate;
        }
        (new != old).then_some([old, new])
    }

    /// The value of the entry that has a role, if it is in a group; else neither a node-ID nor a bit rate.
    #[inline(never)]
    fn saved_role(&self, role: Role, group: Group) -> u8 {
        let place = self.od.role(role);
        if group.contains(place.class.group) {
            self.od.word(&place) as u8
        } else {
            0x80
        }
    }

    /// What LSS has stored for the current port, or else these settings.
    pub(super) fn stored_lss_settings_or(&mut self, otherwise: LssSettings) -> LssSettings {
        if !self.has_storage() {
            return otherwise;
        }
        storage::lss_settings(&mut self.flash, self.ports.number()).unwrap_or(otherwise)
    }

    /// The node-ID and the bit rate that the next power-on gives: those from storage, from the board or
    /// from the dictionary, in that order.
    pub(super) fn power_on_settings(&mut self) -> LssSettings {
        let profile = &self.od.tables().profile;
        let given = self.config.node_ids[usize::from(self.ports.number())];
        self.stored_lss_settings_or(LssSettings {
            node_id: given
                .or(NodeId::new(profile.node_id))
                .unwrap_or(NodeId::UNCONFIGURED),
            bit_rate: BitRate::listed(profile.bit_rate),
        })
    }

    /// Puts the stored values of the communication objects, or of all others, over their defaults.
    /// Tells whether that went without a fault that the master should hear of.
    pub(super) fn load_stored(&mut self, communication: bool) -> bool {
        if !self.has_storage() {
            return true;
        }
        let port = self.ports.number();
        let whole = storage::load(&mut self.flash, &mut self.od, port, communication);
        dictionary::default_armed_targets(&mut self.od, port);
        whole
    }
}
