//! The LSS slave of CiA 305.

use super::clock::Timer;
use super::emcy::Error;
use super::link::{Link, event, sender};
use crate::dictionary::{self, Dictionary};
use crate::storage::{self, Change};
use crate::tables::{Role, Services};
use crate::{BitRate, Frame, NodeId};

/// Command specifiers.
mod cs {
    pub const SWITCH_GLOBAL: u8 = 0x04;
    pub const CONFIGURE_NODE_ID: u8 = 0x11;
    pub const CONFIGURE_BIT_TIMING: u8 = 0x13;
    pub const ACTIVATE_BIT_TIMING: u8 = 0x15;
    pub const STORE: u8 = 0x17;
    pub const SELECT_VENDOR: u8 = 0x40;
    pub const SELECT_SERIAL: u8 = 0x43;
    pub const SELECTED: u8 = 0x44;
    pub const IDENTIFY_VENDOR: u8 = 0x46;
    pub const IDENTIFY_HIGHEST_SERIAL: u8 = 0x4B;
    pub const IDENTIFY_UNCONFIGURED: u8 = 0x4C;
    pub const IDENTIFIED: u8 = 0x4F;
    pub const UNCONFIGURED: u8 = 0x50;
    pub const FASTSCAN: u8 = 0x51;
    pub const INQUIRE_VENDOR: u8 = 0x5A;
    pub const INQUIRE_SERIAL: u8 = 0x5D;
    pub const INQUIRE_NODE_ID: u8 = 0x5E;
}

/// The bit number with which a master starts a fastscan.
const RESTART_SCAN: u8 = 0x80;
const LAST_FIELD: u8 = 3;

/// The two delays around a change of bit rate, during which nothing is sent.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Switch {
    Before,
    After,
}

#[derive(Debug)]
pub struct Slave {
    pub configuring: bool,
    pub pending_id: NodeId,
    pub pending_rate: BitRate,
    pub bit_rate: BitRate,
    /// One bit for each index that the controller cannot make.
    pub impossible_rates: u16,
    pub reply: u64,
    /// The request that continues a selection or an identification.
    expected: u8,
    /// The field of the identity that fastscan has reached.
    scan_field: u8,
    switch: Option<Switch>,
    delay_ms: u16,
    timer: Timer,
}

impl Default for Slave {
    fn default() -> Self {
        Self {
            configuring: false,
            pending_id: NodeId::UNCONFIGURED,
            pending_rate: BitRate::DEFAULT,
            bit_rate: BitRate::DEFAULT,
            impossible_rates: 0,
            reply: 0,
            expected: 0,
            scan_field: 0,
            switch: None,
            delay_ms: 0,
            timer: Timer::default(),
        }
    }
}

impl Slave {
    pub fn power_on(&mut self, node_id: NodeId, bit_rate: BitRate) {
        *self = Self {
            pending_id: node_id,
            pending_rate: bit_rate,
            bit_rate,
            impossible_rates: self.impossible_rates,
            ..Self::default()
        };
    }

    #[inline]
    pub fn is_switching(&self) -> bool {
        self.switch.is_some()
    }
}

impl<D: Dictionary> Link<'_, D> {
    /// A request may end after the last byte that it uses.
    pub fn receive_lss(&mut self, frame: &Frame) {
        let value = (frame.word() >> 8) as u32;
        match (self.port.lss.configuring, frame.data()) {
            (_, &[cs::SWITCH_GLOBAL, mode, ..]) => self.switch_global(mode),
            (false, &[step @ cs::SELECT_VENDOR..=cs::SELECT_SERIAL, _, _, _, _, ..]) => {
                self.select(step, value);
            }
            (
                _,
                &[
                    step @ cs::IDENTIFY_VENDOR..=cs::IDENTIFY_HIGHEST_SERIAL,
                    _,
                    _,
                    _,
                    _,
                    ..,
                ],
            ) => {
                self.identify(step, value);
            }
            (_, &[cs::IDENTIFY_UNCONFIGURED, ..]) if self.is_unconfigured() => {
                self.reply_lss(cs::UNCONFIGURED, 0);
            }
            (false, &[cs::FASTSCAN, .., bit, field, next])
                if frame.length == 8 && self.is_unconfigured() =>
            {
                self.fastscan(value, bit, field, next);
            }
            (true, request) => self.configure_lss(request),
            _ => {}
        }
    }

    fn configure_lss(&mut self, request: &[u8]) {
        match *request {
            [cs::CONFIGURE_NODE_ID, id, ..] => {
                let node_id = NodeId::new(id);
                if let Some(node_id) = node_id {
                    self.port.lss.pending_id = node_id;
                    self.set_role(Role::NodeId, id);
                }
                self.reply_lss(cs::CONFIGURE_NODE_ID, node_id.is_none().into());
            }
            [cs::CONFIGURE_BIT_TIMING, table, index, ..] => {
                let rate = self.supported_rate(index).filter(|_| table == 0);
                if let Some(rate) = rate {
                    self.port.lss.pending_rate = rate;
                    self.set_role(Role::BitRate, index);
                }
                self.reply_lss(cs::CONFIGURE_BIT_TIMING, rate.is_none().into());
            }
            [cs::ACTIVATE_BIT_TIMING, low, high, ..] => {
                self.port.lss.delay_ms = u16::from_le_bytes([low, high]);
                self.await_switch(Switch::Before);
            }
            [cs::STORE, ..] => {
                let lss = &self.port.lss;
                let change = Change::lss(lss.pending_id, lss.pending_rate);
                let error = match self.change_storage(change) {
                    Ok(()) => 0,
                    Err(storage::Error::NoFlash) => 1,
                    Err(_) => 2,
                };
                self.reply_lss(cs::STORE, error);
            }
            [command @ cs::INQUIRE_VENDOR..=cs::INQUIRE_SERIAL, ..] => {
                self.reply_lss(command, self.identity(command - cs::INQUIRE_VENDOR));
            }
            [cs::INQUIRE_NODE_ID, ..] => {
                self.reply_lss(cs::INQUIRE_NODE_ID, self.view().node_id().into());
            }
            _ => {}
        }
    }

    fn switch_global(&mut self, mode: u8) {
        if mode > 1 {
            return;
        }
        let lss = &mut self.port.lss;
        let leaves = core::mem::replace(&mut lss.configuring, mode == 1) && mode == 0;
        (lss.expected, lss.scan_field) = (0, 0);
        let (active, pending) = (self.view().node_id(), self.port.lss.pending_id.get());
        let restarts =
            active == NodeId::UNCONFIGURED.get() || self.od.tables().profile.lss_restarts;
        if leaves && restarts && active != pending {
            self.reset_communication();
        }
    }

    /// Whether a request matches and is the first of its series, or follows the one before it.
    fn continues(&mut self, step: u8, first: u8, matches: bool) -> bool {
        let lss = &mut self.port.lss;
        let continues = matches && (step == first || step == lss.expected);
        lss.expected = if continues { step + 1 } else { 0 };
        continues
    }

    fn select(&mut self, step: u8, value: u32) {
        let matches = value == self.identity(step - cs::SELECT_VENDOR);
        if self.continues(step, cs::SELECT_VENDOR, matches) && step == cs::SELECT_SERIAL {
            self.port.lss.configuring = true;
            self.reply_lss(cs::SELECTED, 0);
        }
    }

    /// The vendor and the product, then both ends of a range for the revision and the serial number.
    fn identify(&mut self, step: u8, value: u32) {
        let matches = match step - cs::IDENTIFY_VENDOR {
            field @ (0 | 1) => self.identity(field) == value,
            lowest @ (2 | 4) => self.identity(lowest / 2 + 1) >= value,
            highest => self.identity(highest / 2 + 1) <= value,
        };
        if self.continues(step, cs::IDENTIFY_VENDOR, matches) && step == cs::IDENTIFY_HIGHEST_SERIAL
        {
            self.reply_lss(cs::IDENTIFIED, 0);
        }
    }

    fn fastscan(&mut self, value: u32, bit: u8, field: u8, next: u8) {
        let in_turn = bit < 32 && field == self.port.lss.scan_field && next <= LAST_FIELD;
        if bit == RESTART_SCAN {
            self.port.lss.scan_field = 0;
        } else if in_turn && (self.identity(field) ^ value) >> bit == 0 {
            // Only a field that has matched to its last bit leads on.
            if bit == 0 {
                self.port.lss.scan_field = next;
                self.port.lss.configuring = field == LAST_FIELD && next < field;
            }
        } else {
            return;
        }
        self.reply_lss(cs::IDENTIFIED, 0);
    }

    fn await_switch(&mut self, phase: Switch) {
        let lss = &mut self.port.lss;
        lss.switch = Some(phase);
        let micros = u32::from(lss.delay_ms) * 1000;
        lss.timer.start(&mut self.shared.clock, micros.max(1));
    }

    pub fn poll_lss(&mut self) {
        let lss = &mut self.port.lss;
        if lss.timer.expires(&mut self.shared.clock) && lss.switch.take() == Some(Switch::Before) {
            lss.bit_rate = lss.pending_rate;
            self.port.events |= event::BIT_RATE;
            self.await_switch(Switch::After);
        }
    }

    fn reply_lss(&mut self, command: u8, value: u32) {
        self.port.lss.reply = u64::from(value) << 8 | u64::from(command);
        self.port.senders |= sender::LSS;
    }

    fn identity(&self, field: u8) -> u32 {
        self.parameter(0x1018, field + 1)
    }

    fn is_unconfigured(&self) -> bool {
        let none = NodeId::UNCONFIGURED;
        self.view().node_id() == none.get() && self.port.lss.pending_id == none
    }

    pub fn supported_rate(&self, index: u8) -> Option<BitRate> {
        let supported = self.od.tables().profile.bit_rates & !self.port.lss.impossible_rates;
        BitRate::from_index(index).filter(|_| supported >> index & 1 != 0)
    }

    pub fn stored_lss_settings(&mut self) -> Option<(NodeId, BitRate)> {
        if !self.offers(Services::STORAGE) {
            return None;
        }
        storage::lss_settings(self.flash, self.number)
    }

    /// The node-ID and the bit rate that the next power-on gives.
    pub fn power_on_settings(&mut self) -> (NodeId, BitRate) {
        let profile = &self.od.tables().profile;
        let given = self.shared.config.node_ids[usize::from(self.number)];
        let node_id = given.or(NodeId::new(profile.node_id));
        self.stored_lss_settings().unwrap_or((
            node_id.unwrap_or(NodeId::UNCONFIGURED),
            BitRate::from_index(profile.bit_rate).unwrap_or(BitRate::DEFAULT),
        ))
    }

    /// Writes a new snapshot, which also replaces a damaged one.
    pub fn change_storage(&mut self, change: Change) -> Result<(), storage::Error> {
        storage::change(self.flash, dictionary::view(self.od, self.number), change)?;
        self.set_error(Error::Storage, false);
        Ok(())
    }
}
