//! The LSS slave of CiA 305, through which a master finds the node and sets its node-ID and bit rate.
//!
//! The slave is either *waiting* or *configuring*. A new node-ID and bit rate are *pending* until a
//! reset or a switch makes them active.

use super::clock::Timer;
use super::port::{event, sender};
use super::{Domains, Node};
use crate::bytes::Data;
use crate::dictionary::{Dictionary, Values};
use crate::storage::{Change, LssSettings};
use crate::tables::{Blank, Role};
use crate::{BitRate, Frame, NodeId, StorageError};
use embedded_storage::nor_flash::NorFlash;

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
/// The fields of the identity are the vendor-ID, product code, revision and serial number.
const LAST_FIELD: u8 = 3;

/// A change of bit rate has one delay before it and one after it, during which nothing is sent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
enum Switch {
    None = 0,
    After,
    Before,
}

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Slave {
    pub configuring: bool,
    switch: Switch,
    /// The request that continues a selection or an identification.
    expected: u8,
    /// The field of the identity that fastscan has reached.
    scan_field: u8,
    /// It has been given a bit rate since it began configuring.
    pub retimed: bool,
    pub pending: LssSettings,
    /// What a store writes: the pending settings, but for one that 1010h has saved since.
    pub to_store: LssSettings,
    pub bit_rate: BitRate,
    delay: u32,
    timer: Timer,
    pub reply: Data,
}

const NO_SETTINGS: LssSettings = LssSettings {
    node_id: NodeId::ZERO,
    bit_rate: BitRate::listed(0),
};

impl Blank for Slave {
    const BLANK: Self = Self {
        configuring: false,
        switch: Switch::None,
        expected: 0,
        scan_field: 0,
        retimed: false,
        pending: NO_SETTINGS,
        to_store: NO_SETTINGS,
        bit_rate: BitRate::listed(0),
        delay: 0,
        timer: Timer::STOPPED,
        reply: Data::ZERO,
    };
}

impl Slave {
    #[inline(always)]
    pub fn is_switching(&self) -> bool {
        self.switch != Switch::None
    }

    /// A save has changed the stored settings, and the next store must not undo that.
    #[inline(always)]
    pub fn follow_save(&mut self, old: LssSettings, new: LssSettings) {
        if new.node_id != old.node_id {
            self.to_store.node_id = new.node_id;
        }
        if new.bit_rate != old.bit_rate {
            self.to_store.bit_rate = new.bit_rate;
        }
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// A request may end after the last byte that it uses.
    #[inline(never)]
    pub(super) fn receive_lss(&mut self, frame: &Frame) {
        let [command, first, ..] = frame.data.0;
        let configuring = self.port().lss.configuring;
        let unconfigured = u32::from(self.port().lss.pending.node_id.get()) & self.own_id()
            == NodeId::UNCONFIGURED.get().into();
        let reply = match (command, frame.length) {
            (cs::SWITCH_GLOBAL, 2..) => return self.switch_global(first),
            (cs::SELECT_VENDOR..=cs::SELECT_SERIAL, 5..) if !configuring => {
                self.compare_identity(frame)
            }
            (cs::IDENTIFY_VENDOR..=cs::IDENTIFY_HIGHEST_SERIAL, 5..) => {
                self.compare_identity(frame)
            }
            (cs::IDENTIFY_UNCONFIGURED, _) if unconfigured => Some(cs::UNCONFIGURED),
            (cs::FASTSCAN, 8) if !configuring && unconfigured => self.fastscan(frame),
            _ if configuring => return self.configure_lss(frame),
            _ => None,
        };
        if let Some(reply) = reply {
            self.reply_lss(reply, 0);
        }
    }

    /// The services of the configuring state. Each reply has a value, or 0 for success.
    fn configure_lss(&mut self, frame: &Frame) {
        let [command, first, second, ..] = frame.data.0;
        let answer = match (command, frame.length) {
            (cs::CONFIGURE_NODE_ID, 2..) => match NodeId::new(first) {
                Some(node_id) => {
                    let lss = &mut self.port().lss;
                    (lss.pending.node_id, lss.to_store.node_id) = (node_id, node_id);
                    self.set_role(Role::NodeId, first);
                    0
                }
                None => 1,
            },
            // The first byte selects a table of bit rates, and 0 is that of CiA 305.
            (cs::CONFIGURE_BIT_TIMING, 3..) => {
                match self.od.supported_rate(second.into(), self.ports.number()) {
                    Some(rate) if first == 0 => {
                        let lss = &mut self.port().lss;
                        (lss.pending.bit_rate, lss.to_store.bit_rate, lss.retimed) =
                            (rate, rate, true);
                        self.set_role(Role::BitRate, second);
                        0
                    }
                    _ => 1,
                }
            }
            (cs::ACTIVATE_BIT_TIMING, 3..) => {
                let millis = u16::from_le_bytes([first, second]);
                let lss = &mut self.ports.current().lss;
                (lss.switch, lss.delay) = (Switch::Before, (u32::from(millis) * 1000).max(1));
                lss.timer = self.clock.after(lss.delay);
                return;
            }
            (cs::STORE, _) => {
                let change = Change::of_lss(self.ports.number(), self.port().lss.to_store);
                match self.change_storage(&change) {
                    Ok(()) => 0,
                    Err(StorageError::NoStorage) => 1,
                    Err(_) => 2,
                }
            }
            (cs::INQUIRE_VENDOR..=cs::INQUIRE_SERIAL, _) => {
                self.identity(command - cs::INQUIRE_VENDOR)
            }
            (cs::INQUIRE_NODE_ID, _) => self.own_id(),
            _ => return,
        };
        self.reply_lss(command, answer);
    }

    /// Mode 1 is configuring and mode 0 waiting. A node that has just been given its first node-ID
    /// starts when it returns to waiting. One whose spec says so restarts after any new node-ID or bit rate.
    fn switch_global(&mut self, mode: u8) {
        if mode > 1 {
            return;
        }
        let (active, restarts) = (self.own_id(), self.od.tables().profile.lss_restarts);
        let lss = &mut self.port().lss;
        let leaves = core::mem::replace(&mut lss.configuring, mode == 1) && mode == 0;
        (lss.expected, lss.scan_field) = (0, 0);
        let renumbered = active != lss.pending.node_id.get().into();
        let is_first = renumbered && active == NodeId::UNCONFIGURED.get().into();
        if leaves && (is_first || restarts && (renumbered || lss.retimed)) {
            self.reset_communication();
        }
    }

    /// One request of a series that must match in order, and that is answered at its end.
    ///
    /// A selection names the four fields. An identification names the vendor and the product, and then
    /// both ends of a range for the revision and for the serial number.
    fn compare_identity(&mut self, frame: &Frame) -> Option<u8> {
        let (command, value) = (frame.data.0[0], argument(frame));
        let selects = command <= cs::SELECT_SERIAL;
        let step = command
            - if selects {
                cs::SELECT_VENDOR
            } else {
                cs::IDENTIFY_VENDOR
            };
        let exact = selects || step < 2;
        let own = self.identity(if exact { step } else { step / 2 + 1 });
        let matches = own == value || !exact && (own > value) == (step % 2 == 0);
        let lss = &mut self.port().lss;
        let continues = matches && (step == 0 || command == lss.expected);
        lss.expected = if continues { command + 1 } else { 0 };
        match command {
            cs::SELECT_SERIAL if continues => {
                lss.configuring = true;
                Some(cs::SELECTED)
            }
            cs::IDENTIFY_HIGHEST_SERIAL if continues => Some(cs::IDENTIFIED),
            _ => None,
        }
    }

    /// The master guesses the identity bit by bit, and the node answers while the guess is right.
    fn fastscan(&mut self, frame: &Frame) -> Option<u8> {
        let [.., bit, field, next] = frame.data.0;
        if bit == RESTART_SCAN {
            self.port().lss.scan_field = 0;
        } else if bit >= 32
            || field != self.port().lss.scan_field
            || next > LAST_FIELD
            || (self.identity(field) ^ argument(frame)) >> bit != 0
        {
            return None;
        } else if bit == 0 {
            // Only a field that has matched to its last bit leads on.
            let lss = &mut self.port().lss;
            (lss.scan_field, lss.configuring) = (next, field == LAST_FIELD && next < field);
        }
        Some(cs::IDENTIFIED)
    }

    pub(super) fn poll_lss(&mut self) {
        let port = self.ports.current();
        let lss = &mut port.lss;
        if self.clock.expires(&mut lss.timer)
            && core::mem::replace(&mut lss.switch, Switch::None) == Switch::Before
        {
            (lss.switch, lss.bit_rate) = (Switch::After, lss.pending.bit_rate);
            lss.timer = self.clock.after(lss.delay);
            port.events |= event::BIT_RATE;
        }
    }

    #[inline(always)]
    fn reply_lss(&mut self, command: u8, value: u32) {
        let port = self.port();
        port.lss.reply = Data::new(value << 8 | u32::from(command), value >> 24);
        port.senders |= sender::LSS;
    }

    #[inline(never)]
    fn identity(&self, field: u8) -> u32 {
        self.parameter(0x1018, field + 1)
    }
}

/// The four bytes after the command specifier.
#[inline(always)]
fn argument(request: &Frame) -> u32 {
    request.data.low() >> 8 | request.data.high() << 24
}
