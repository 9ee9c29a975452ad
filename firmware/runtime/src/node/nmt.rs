//! The NMT slave: states, resets, and what is loaded at each.

use super::emcy::Error;
use super::link::{Link, event, id, sender};
use crate::dictionary::{self, Dictionary};
use crate::frame::cob_id;
use crate::storage::{self, Area};
use crate::tables::header::{self, signal};
use crate::tables::{Role, Services, Tables};
use crate::{BusState, Frame, NmtCommand, NmtState, NodeId};

/// The value of the auto-start entry that also starts the other nodes.
const START_ALL: u64 = 2;

impl<D: Dictionary> Link<'_, D> {
    pub fn receive_nmt(&mut self, frame: &Frame) {
        let [command, target, ..] = *frame.data() else {
            return;
        };
        if target != 0 && target != self.view().node_id() {
            return;
        }
        match NmtCommand::from_code(command) {
            Some(NmtCommand::Start) => self.enter(NmtState::Operational),
            Some(NmtCommand::Stop) => self.enter(NmtState::Stopped),
            Some(NmtCommand::EnterPreOperational) => self.enter(NmtState::PreOperational),
            Some(NmtCommand::ResetNode) => self.shared.reset_requested = true,
            Some(NmtCommand::ResetCommunication) => self.reset_communication(),
            None => {}
        }
    }

    pub fn enter(&mut self, state: NmtState) {
        if self.port.state == state {
            return;
        }
        self.port.state = state;
        self.port.events |= event::STATE;
        self.od.image_mut()[header::STATES + usize::from(self.number)] = state as u8;
        if matches!(state, NmtState::Operational | NmtState::PreOperational) {
            self.port.sdo_request = self.own_id(id::SDO_REQUEST);
            self.port.senders |= sender::EMCY;
        } else {
            self.port.sdo_request = cob_id::NONE;
            self.port.sdo = Default::default();
            self.port.senders &= !(sender::SDO | sender::SYNC);
        }
        if self.offers(Services::RPDO | Services::TPDO) {
            self.restart_pdos();
        }
    }

    /// Takes the node-ID and the bit rate from storage, the board or the dictionary, in that order.
    pub fn power_on(&mut self) {
        self.port.bus = BusState::Active;
        self.port.senders = 0;
        self.port.events = event::BIT_RATE;
        let (node_id, bit_rate) = self.power_on_settings();
        self.port.lss.power_on(node_id, bit_rate);
        self.activate_node_id();
    }

    /// Loads all but the communication objects.
    pub fn reset_application(&mut self) {
        self.activate_node_id();
        let mut od = self.edit();
        od.load_defaults(0..=Tables::COMMUNICATION.start() - 1);
        od.load_defaults(Tables::COMMUNICATION.end() + 1..=u16::MAX);
        od.clear_faults();
        // The reset of communication that follows reports a damaged image.
        _ = self.load_stored(Area::Application);
        if self.offers(Services::ROLES) {
            let stored = self.stored_lss_settings();
            let lss = &self.port.lss;
            let (node_id, bit_rate) = stored.unwrap_or((lss.pending_id, lss.pending_rate));
            self.set_role(Role::NodeId, node_id.get());
            self.set_role(Role::BitRate, bit_rate.index());
        }
    }

    pub fn reset_communication(&mut self) {
        self.enter(NmtState::Initialising);
        self.port.senders &= sender::LSS;
        self.port.events |= event::RESET;
        self.port.lss.configuring = false;
        self.activate_node_id();
        let others = self.edit().take_signals(signal::COMMUNICATION);
        self.edit().load_defaults(Tables::COMMUNICATION);
        let damaged = self.load_stored(Area::Communication).is_err();
        if let Some(serial) = self.shared.config.serial_number {
            self.edit().set(0x1018, 4, serial);
        }
        self.reset_services();
        // The services have just read their parameters; only what the other port awaits stays raised.
        self.edit().take_signals(signal::COMMUNICATION);
        self.edit().raise(others | signal::FAULT);
        if self.port.lss.pending_id != NodeId::UNCONFIGURED {
            self.boot();
        }
        self.set_error(Error::Storage, damaged);
        self.set_error(Error::BusOff, self.port.bus == BusState::Off);
    }

    fn activate_node_id(&mut self) {
        let at = header::NODE_IDS + usize::from(self.number);
        let old = self.view().node_offset();
        self.od.image_mut()[at] = self.port.lss.pending_id.get();
        if self.number == 0 && old != self.view().node_offset() {
            self.edit().follow_node_id(old);
        }
    }

    fn load_stored(&mut self, area: Area) -> Result<(), storage::Error> {
        if !self.offers(Services::STORAGE) {
            return Ok(());
        }
        let mut od = dictionary::edit(self.od, self.number);
        let result = storage::load(self.flash, &mut od, area);
        if D::SERVICES.has(Services::RULES) {
            od.default_armed_targets();
        }
        result
    }

    fn reset_services(&mut self) {
        self.port.heartbeat = Default::default();
        self.port.consumers.as_mut().fill(Default::default());
        self.port.sync = Default::default();
        self.reset_errors();
        if self.offers(Services::RPDO | Services::TPDO) {
            self.reset_pdos();
        }
        self.configure_all();
    }

    fn boot(&mut self) {
        self.port.senders |= sender::BOOT_UP;
        self.enter(NmtState::PreOperational);
        match self.role(Role::AutoStart) {
            None | Some(0) => {}
            Some(mode) => {
                self.enter(NmtState::Operational);
                if mode == START_ALL {
                    self.port.senders |= sender::START_ALL;
                }
            }
        }
    }

    /// The value of the entry that has a role.
    pub fn role(&self, role: Role) -> Option<u64> {
        if !self.offers(Services::ROLES) {
            return None;
        }
        Some(self.view().raw(&self.od.tables().role(role)?))
    }

    /// Shows a setting of the first port in the entry that stands for it.
    pub fn set_role(&mut self, role: Role, value: u8) {
        if self.offers(Services::ROLES)
            && self.number == 0
            && let Some(place) = self.od.tables().role(role)
        {
            self.edit().put(&place, value.into());
        }
    }
}
