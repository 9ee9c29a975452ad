//! TPDOs.

use super::{FIRST_TPDO, Setup, Slot, kind, sub};
use crate::dictionary::{self, Dictionary, View};
use crate::frame::cob_id;
use crate::node::clock::Timer;
use crate::node::link::{Link, sender};
use crate::{Frame, NmtState, bytes};

#[derive(Clone, Copy, Debug, Default)]
pub struct Tpdo {
    setup: Setup,
    /// Valid, and the port is Operational.
    running: bool,
    answers_requests: bool,
    /// In units of 100 µs.
    inhibit_time: u16,
    timer_ms: u16,
    sync_start: u8,
    /// The SYNCs until a cyclic TPDO is sent; 0 while it waits for its start value.
    syncs_left: u8,
    inhibit: Timer,
    timer: Timer,
    /// As last sampled or sent.
    data: u64,
    /// An acyclic TPDO has had an event.
    armed: bool,
    /// It is to be sent, as soon as its inhibit time allows.
    due: bool,
}

impl Tpdo {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            setup,
            ..Self::default()
        }
    }

    fn is_event_driven(&self) -> bool {
        self.running && self.setup.kind >= kind::FIRST_EVENT
    }

    fn sample(&self, view: View<'_>, slots: &[Slot]) -> u64 {
        let mut data = 0;
        for slot in self.setup.slots(slots) {
            data |= bytes::truncate(view.raw(&slot.place), slot.bits.into()) << slot.shift;
        }
        data
    }

    /// Takes an event, and returns the senders that this wakes.
    fn trigger(&mut self) -> u8 {
        self.armed = self.running;
        self.due |= self.is_event_driven();
        self.senders()
    }

    fn senders(&self) -> u8 {
        if self.due && !self.inhibit.is_running() {
            sender::TPDO
        } else {
            0
        }
    }

    /// Whether this SYNC is the turn of a cyclic TPDO.
    fn count_sync(&mut self, counter: u8) -> bool {
        if self.syncs_left == 0 {
            self.syncs_left = match counter {
                0 => self.setup.kind,
                _ if self.sync_start == 0 => self.setup.kind,
                _ if counter == self.sync_start => 1,
                _ => return false,
            };
        }
        self.syncs_left -= 1;
        let turn = self.syncs_left == 0;
        if turn {
            self.syncs_left = self.setup.kind;
        }
        turn
    }
}

impl<D: Dictionary> Link<'_, D> {
    /// Follows the records of the TPDO that an object belongs to, or of all.
    pub fn configure_tpdos(&mut self, object: Option<u16>) {
        for n in 0..self.port.tpdos.as_ref().len() {
            let old = self.port.tpdos.as_ref()[n].setup;
            if !old.is_set_by(object) {
                continue;
            }
            let setup = self.resolve(old);
            let view = dictionary::view(self.od, self.number);
            let parameter = |sub| view.get(setup.index, sub).unwrap_or(0);
            let tpdo = &mut self.port.tpdos.as_mut()[n];
            tpdo.setup = setup;
            tpdo.answers_requests = parameter(sub::COB_ID) & cob_id::FLAG == 0;
            tpdo.inhibit_time = parameter(sub::INHIBIT) as u16;
            tpdo.sync_start = parameter(sub::SYNC_START) as u8;
            let timer_ms = parameter(sub::TIMER) as u16;
            if core::mem::replace(&mut tpdo.timer_ms, timer_ms) != timer_ms
                && tpdo.is_event_driven()
            {
                tpdo.timer.start_millis(&mut self.shared.clock, timer_ms);
            }
            if setup != old {
                self.restart_tpdo(n);
            }
        }
    }

    /// Starts a TPDO afresh, or stops it. An event-driven one is sent at once.
    pub(super) fn restart_tpdo(&mut self, n: usize) {
        let tpdo = &mut self.port.tpdos.as_mut()[n];
        tpdo.running = self.port.state == NmtState::Operational && tpdo.setup.key != cob_id::NONE;
        tpdo.timer.stop();
        let silent = self.od.tables().profile.timed_tpdos && tpdo.timer_ms == 0;
        (tpdo.syncs_left, tpdo.armed, tpdo.due) = (0, false, tpdo.is_event_driven() && !silent);
        if tpdo.running {
            let view = dictionary::view(self.od, self.number);
            tpdo.data = tpdo.sample(view, self.port.slots.as_ref());
        }
        self.port.senders |= tpdo.senders();
    }

    /// Gives an event to the TPDOs whose data is no longer what they last sent.
    pub fn detect_changes(&mut self) {
        if self.od.tables().profile.timed_tpdos {
            return;
        }
        let view = dictionary::view(self.od, self.number);
        for tpdo in self.port.tpdos.as_mut() {
            let watches = tpdo.is_event_driven() && !tpdo.due;
            if watches && tpdo.sample(view, self.port.slots.as_ref()) != tpdo.data {
                self.port.senders |= tpdo.trigger();
            }
        }
    }

    pub fn request_tpdo(&mut self, number: u16) {
        for tpdo in self.port.tpdos.as_mut() {
            if tpdo.setup.index - FIRST_TPDO + 1 == number {
                self.port.senders |= tpdo.trigger();
            }
        }
    }

    pub fn receive_tpdo_request(&mut self, frame: &Frame) {
        for tpdo in self.port.tpdos.as_mut() {
            if tpdo.running && tpdo.answers_requests && tpdo.setup.key | Frame::REMOTE == frame.key
            {
                tpdo.due |= matches!(tpdo.setup.kind, kind::SAMPLED_ON_SYNC | kind::ON_REQUEST);
                self.port.senders |= tpdo.trigger();
            }
        }
    }

    pub fn synchronise_tpdos(&mut self, counter: u8) {
        let view = dictionary::view(self.od, self.number);
        let slots = self.port.slots.as_ref();
        for tpdo in self
            .port
            .tpdos
            .as_mut()
            .iter_mut()
            .filter(|tpdo| tpdo.running)
        {
            let sends = match tpdo.setup.kind {
                kind::ACYCLIC => {
                    core::mem::take(&mut tpdo.armed) || tpdo.sample(view, slots) != tpdo.data
                }
                1..=kind::LAST_CYCLIC => tpdo.count_sync(counter),
                _ => false,
            };
            if sends || tpdo.setup.kind == kind::SAMPLED_ON_SYNC {
                tpdo.data = tpdo.sample(view, slots);
            }
            tpdo.due |= sends;
            self.port.senders |= tpdo.senders();
        }
    }

    /// The synchronous window has closed on the TPDOs that the driver has not taken yet.
    pub fn drop_synchronous_tpdos(&mut self) {
        for tpdo in self.port.tpdos.as_mut() {
            tpdo.due &= tpdo.setup.kind > kind::LAST_CYCLIC;
        }
    }

    pub fn poll_tpdos(&mut self) {
        for tpdo in self.port.tpdos.as_mut() {
            tpdo.inhibit.expires(&mut self.shared.clock);
            tpdo.due |= tpdo.timer.expires(&mut self.shared.clock);
            self.port.senders |= tpdo.senders();
        }
    }

    pub fn transmit_tpdos(&mut self, send: &mut dyn FnMut(&Frame) -> bool) -> bool {
        let view = dictionary::view(self.od, self.number);
        for tpdo in self
            .port
            .tpdos
            .as_mut()
            .iter_mut()
            .filter(|tpdo| tpdo.senders() != 0)
        {
            if tpdo.setup.kind >= kind::ON_REQUEST {
                tpdo.data = tpdo.sample(view, self.port.slots.as_ref());
            }
            if !send(&Frame::with_word(
                tpdo.setup.key,
                tpdo.setup.length,
                tpdo.data,
            )) {
                return false;
            }
            tpdo.due = false;
            if tpdo.is_event_driven() {
                tpdo.inhibit
                    .start(&mut self.shared.clock, u32::from(tpdo.inhibit_time) * 100);
                tpdo.timer
                    .start_millis(&mut self.shared.clock, tpdo.timer_ms);
            }
        }
        true
    }
}
