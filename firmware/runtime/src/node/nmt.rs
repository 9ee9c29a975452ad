//! The NMT slave of CiA 301: its states, its resets, and what is loaded at each.

use super::dispatch::id;
use super::emcy::Error;
use super::port::{event, sender};
use super::{Domains, Node};
use crate::bytes;
use crate::dictionary::{self, Dictionary, Values, writers};
use crate::frame::cob_id;
use crate::tables::header;
use crate::tables::{Blank, NO_ENTRY, Role, Services, pdo};
use crate::{BusState, Frame, NmtCommand, NmtState, NodeId};
use embedded_storage::nor_flash::NorFlash;

/// The value of the auto-start entry that also starts the other nodes.
const START_ALL: u32 = 2;

/// The start-up object of CiA 302, and the two of its bits that concern a slave.
mod start_up {
    pub const INDEX: u16 = 0x1F80;
    /// The node does not enter Operational by itself.
    pub const WAITS: u32 = 1 << 2;
    /// The node starts no others. Many devices that wait for their master hold 0 in the object, so
    /// only this bit marks a node that starts by itself.
    pub const ALONE: u32 = 1 << 3;
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// A command names one node, or with 0 all. A node without a node-ID takes none.
    #[inline(never)]
    pub(super) fn receive_nmt(&mut self, frame: &Frame) {
        let [command, target, ..] = frame.data.0;
        if frame.length < 2
            || self.port().state == NmtState::Initialising
            || target != 0 && u32::from(target) != self.own_id()
        {
            return;
        }
        self.enter(match NmtCommand::from_code(command) {
            Some(NmtCommand::Start) => NmtState::Operational,
            Some(NmtCommand::Stop) => NmtState::Stopped,
            Some(NmtCommand::EnterPreOperational) => NmtState::PreOperational,
            Some(NmtCommand::ResetNode) if self.resets_chip() => return self.restart_program(),
            Some(NmtCommand::ResetNode) => return self.reset_node(),
            Some(NmtCommand::ResetCommunication) => return self.reset_communication(),
            None => return,
        });
    }

    /// SDO, SYNC and EMCY work in Pre-operational and in Operational, and PDOs only in Operational.
    #[inline(never)]
    pub(super) fn enter(&mut self, state: NmtState) {
        let (number, request_key) = (self.ports.number(), id::SDO_REQUEST + self.own_id());
        let port = self.ports.current();
        if port.state == state {
            return;
        }
        port.state = state;
        port.events |= event::STATE;
        if matches!(state, NmtState::Operational | NmtState::PreOperational) {
            port.sdo.request_key = request_key;
            port.senders |= sender::EMCY;
        } else {
            port.sdo.request_key = cob_id::NONE;
            port.sdo.end_transfer();
            port.senders &= !(sender::SDO | sender::SYNC);
            port.end_further_transfers();
        }
        writers::follow_state(&mut self.od, number, state);
        self.od.image_mut()[header::STATES + usize::from(number)] = state as u8;
        for n in 0..self.pdo_count() {
            self.restart_pdo(n);
        }
    }

    pub(super) fn power_on_port(&mut self) {
        let settings = self.power_on_settings();
        let port = self.port();
        (port.bus, port.senders, port.events) = (BusState::Active, 0, event::BIT_RATE);
        port.lss = Blank::BLANK;
        (port.lss.pending, port.lss.to_store) = (settings, settings);
        port.lss.bit_rate = settings.bit_rate;
    }

    /// Reset node: loads the application's objects, and then resets the communication of every port.
    #[inline(never)]
    pub(super) fn reset_node(&mut self) {
        (self.reset_unreported, self.blocks_stale) = (true, true);
        self.domains.reset();
        self.ports.select(0);
        self.activate_node_id();
        let layout = &self.od.tables().layout;
        dictionary::load_defaults(&mut self.od, 0, layout.communication[0], 0);
        dictionary::load_defaults(&mut self.od, layout.communication[1], NO_ENTRY, 0);
        bytes::clear(self.od.region(layout.faults, layout.values));
        // The reset of communication that follows reports a damaged snapshot.
        let whole = self.load_stored(false);
        if self.od.offers(Services::ROLES) {
            let pending = self.port().lss.pending;
            let settings = self.stored_lss_settings_or(pending);
            self.set_role(Role::NodeId, settings.node_id.get());
            self.set_role(Role::BitRate, settings.bit_rate.index());
        }
        self.each_port(Self::reset_communication);
        // It does not see production data outside its own objects that no longer fits.
        if self.od.offers(Services::FACTORY) && !whole {
            self.each_port(|node| node.set_error(Error::STORAGE, true));
        }
    }

    /// Reset communication: loads 1000h to 1FFFh, takes on the pending node-ID, and boots up.
    #[inline(never)]
    pub(super) fn reset_communication(&mut self) {
        self.enter(NmtState::Initialising);
        let (tables, number) = (self.od.tables(), self.ports.number());
        // Only the controller's state, LSS and the events outlast a reset.
        let port = self.ports.current();
        let kept = (
            port.bus,
            port.senders & sender::LSS,
            port.events | event::RESET,
            port.lss,
            port.time.received,
        );
        port.clear(tables);
        (
            port.bus,
            port.senders,
            port.events,
            port.lss,
            port.time.received,
        ) = kept;
        (port.lss.configuring, port.lss.retimed) = (false, false);
        port.sync.key = id::SYNC;

        self.activate_node_id();
        let ([first, end], serial) = (tables.layout.communication, self.config.serial_number);
        dictionary::load_defaults(&mut self.od, first, end, number);
        // The chip's serial number comes first, so that a stored one wins.
        if let Some(serial) = serial {
            self.od.set(0x1018, 4, number, serial);
        }
        let damaged = !self.load_stored(true);
        self.od.set(0x1001, 0, number, 0);
        dictionary::communication::clear_error_field(&mut self.od, number);
        if self.has_program() {
            self.show_program();
        }

        // Every service reads all its parameters, so none is left to follow.
        bytes::clear(self.od.waiting_parameters(number));
        let mut place = self.od.lookup().entry(first, number);
        while place.entry < end && place.index < pdo::FIRST_RECEIVE {
            self.configure(&place, self.od.word(&place));
            self.od.lookup().advance(&mut place);
        }
        for n in 0..self.pdo_count() {
            self.resolve_pdo(n);
        }

        if self.port().lss.pending.node_id != NodeId::UNCONFIGURED {
            self.boot();
        }
        self.set_error(Error::STORAGE, damaged);
        let off = self.port().bus == BusState::Off;
        self.set_error(Error::BUS_OFF, off);
        self.repeat_faults();
    }

    fn activate_node_id(&mut self) {
        let (number, new) = (self.ports.number(), self.port().lss.pending.node_id.get());
        let active = &mut self.od.image_mut()[header::NODE_IDS + usize::from(number)];
        let old = core::mem::replace(active, new);
        if self.od.offers(Services::RELATIVE) && number == 0 && old != new {
            dictionary::follow_node_id(&mut self.od, old);
        }
    }

    /// Sends the boot-up frame and enters Pre-operational, or Operational if the device starts by itself.
    fn boot(&mut self) {
        self.port().senders |= sender::BOOT_UP;
        self.enter(NmtState::PreOperational);
        if self.od.offers(Services::START_UP)
            && self.parameter(start_up::INDEX, 0) & (start_up::WAITS | start_up::ALONE)
                == start_up::ALONE
        {
            self.enter(NmtState::Operational);
        }
        if self.od.offers(Services::ROLES) {
            let mode = self.od.word(&self.od.role(Role::AutoStart));
            if mode != 0 {
                self.enter(NmtState::Operational);
            }
            if mode == START_ALL {
                self.port().senders |= sender::START_ALL;
            }
        }
    }

    /// Shows a setting of the first port in the entry that stands for it.
    pub(super) fn set_role(&mut self, role: Role, value: u8) {
        if self.od.offers(Services::ROLES) && self.ports.number() == 0 {
            self.od.put_word(&self.od.role(role), value.into());
        }
    }
}
