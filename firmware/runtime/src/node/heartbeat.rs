//! The error control of CiA 301: the heartbeat producer and consumers, node guarding and life guarding.

use super::clock::Timer;
use super::dispatch::id;
use super::emcy::Error;
use super::port::sender;
use super::{Domains, Node};
use crate::dictionary::communication::watched_node;
use crate::tables::Blank;
use crate::{Dictionary, Frame, NmtState};
use embedded_storage::nor_flash::NorFlash;

/// The top bit of a guarding reply, which alternates.
const TOGGLE: u8 = 0x80;

/// The node's own side of error control. A heartbeat rules guarding out, so they share the frame.
#[derive(Debug)]
#[repr(C)]
pub struct Producer {
    toggle: u8,
    life_factor: u8,
    /// The guard times left of the life time, which as a whole may be too long for a timer.
    lives: u8,
    /// 1017h and 100Ch, in microseconds.
    period: u32,
    guard_time: u32,
    timer: Timer,
    guard_timer: Timer,
}

impl Blank for Producer {
    const BLANK: Self = Self {
        toggle: 0,
        life_factor: 0,
        lives: 0,
        period: 0,
        guard_time: 0,
        timer: Timer::STOPPED,
        guard_timer: Timer::STOPPED,
    };
}

impl Producer {
    /// The data of a heartbeat, or of a guarding reply.
    #[inline]
    pub fn byte(&self, state: NmtState) -> u8 {
        state as u8 | if self.period == 0 { self.toggle } else { 0 }
    }

    #[inline]
    pub fn sent(&mut self) {
        if self.period == 0 {
            self.toggle ^= TOGGLE;
        }
    }
}

/// One entry of 1016h.
#[derive(Debug)]
pub struct Consumer {
    /// 0 if the entry is not in use.
    pub node: u8,
    time_ms: u16,
    timer: Timer,
}

impl Blank for Consumer {
    const BLANK: Self = Self {
        node: 0,
        time_ms: 0,
        timer: Timer::STOPPED,
    };
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Follows 1017h, 100Ch or 100Dh. Life guarding then waits for a first request again.
    pub(super) fn configure_error_control(&mut self, index: u16, value: u32) {
        let port = self.ports.current();
        let (own, micros) = (&mut port.heartbeat, value.min(u16::MAX.into()) * 1000);
        match index {
            0x100C => own.guard_time = micros,
            0x100D => own.life_factor = value as u8,
            _ => {
                own.period = micros;
                own.timer = self.clock.after(micros);
                port.senders &= !sender::HEARTBEAT;
            }
        }
        own.guard_timer = Timer::STOPPED;
        self.set_error(Error::LIFE_GUARD, false);
    }

    pub(super) fn poll_heartbeat(&mut self) {
        let port = self.ports.current();
        let own = &mut port.heartbeat;
        if self.clock.repeats(&mut own.timer, own.period) && port.state != NmtState::Initialising {
            port.senders |= sender::HEARTBEAT;
        }
    }

    /// Life guarding starts with the first request, if guard time and life time factor are not 0.
    pub(super) fn receive_guard_request(&mut self) {
        let port = self.ports.current();
        let own = &mut port.heartbeat;
        if own.period != 0 {
            return;
        }
        if own.life_factor != 0 {
            own.lives = own.life_factor;
            own.guard_timer = self.clock.after(own.guard_time);
        }
        port.senders |= sender::HEARTBEAT;
        self.set_error(Error::LIFE_GUARD, false);
    }

    pub(super) fn poll_life_guard(&mut self) {
        let own = &mut self.ports.current().heartbeat;
        if self.clock.repeats(&mut own.guard_timer, own.guard_time) {
            own.lives -= 1;
            if own.lives == 0 {
                own.guard_timer = Timer::STOPPED;
                self.set_error(Error::LIFE_GUARD, true);
            }
        }
    }

    /// Follows an entry of 1016h, counted from 0. It then waits for a first heartbeat again.
    pub(super) fn configure_consumer(&mut self, n: usize, entry: u32) {
        if n < self.port().consumers.as_ref().len() {
            // The error goes first, while it still names the node that was lost.
            self.set_error(Error::heartbeat(n), false);
            self.port().consumers.as_mut()[n] = Consumer {
                node: watched_node(entry),
                time_ms: entry as u16,
                timer: Timer::STOPPED,
            };
        }
    }

    pub(super) fn receive_heartbeat(&mut self, frame: &Frame) {
        let node = (frame.key - id::HEARTBEAT) as u8;
        // A boot-up frame, whose byte is 0, is no heartbeat.
        if node == 0 || frame.length != 1 || frame.data.0[0] == 0 {
            return;
        }
        for n in 0..self.port().consumers.as_ref().len() {
            let consumer = &mut self.ports.current().consumers.as_mut()[n];
            if consumer.node == node {
                consumer.timer = self.clock.after_millis(consumer.time_ms);
                return self.set_error(Error::heartbeat(n), false);
            }
        }
    }

    pub(super) fn poll_consumers(&mut self) {
        for n in 0..self.port().consumers.as_ref().len() {
            let consumer = &mut self.ports.current().consumers.as_mut()[n];
            if self.clock.expires(&mut consumer.timer) {
                self.set_error(Error::heartbeat(n), true);
            }
        }
    }
}
