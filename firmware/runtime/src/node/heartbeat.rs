//! Error control: the heartbeat producer and consumers, node guarding and life guarding.

use super::clock::Timer;
use super::emcy::Error;
use super::link::{Link, id, sender};
use crate::{Abort, Dictionary, Frame, NmtState};

const TOGGLE: u8 = 0x80;

/// The node's own side of error control. A heartbeat rules guarding out, so they share the frame.
#[derive(Debug, Default)]
pub struct Producer {
    period_ms: u16,
    timer: Timer,
    /// The top bit of the next guarding reply.
    toggle: u8,
    guard_ms: u16,
    life_factor: u8,
    /// The guard times left of the life time, which as a whole may be too long for a timer.
    lives: u8,
    guard_timer: Timer,
}

/// One entry of 1016h.
#[derive(Clone, Copy, Debug, Default)]
pub struct Consumer {
    /// 0 if the entry is not in use.
    pub node: u8,
    time_ms: u16,
    timer: Timer,
}

impl Consumer {
    fn decode(entry: u32) -> Self {
        match ((entry >> 16) as u8, entry as u16) {
            (node @ 1..=127, time_ms @ 1..) => Self {
                node,
                time_ms,
                timer: Timer::default(),
            },
            _ => Self::default(),
        }
    }
}

impl<D: Dictionary> Link<'_, D> {
    /// Follows 1017h, 100Ch and 100Dh.
    pub fn configure_heartbeat(&mut self) {
        let period_ms = self.parameter(0x1017, 0).min(u16::MAX.into()) as u16;
        let guard = (
            self.parameter(0x100C, 0) as u16,
            self.parameter(0x100D, 0) as u8,
        );
        let own = &mut self.port.heartbeat;
        let guarding_changed = guard != (own.guard_ms, own.life_factor) || period_ms != 0;
        (own.guard_ms, own.life_factor) = guard;
        if period_ms != own.period_ms {
            own.period_ms = period_ms;
            own.timer.start_millis(&mut self.shared.clock, period_ms);
            self.port.senders &= !sender::HEARTBEAT;
        }
        if guarding_changed {
            own.guard_timer.stop();
            self.set_error(Error::LifeGuard, false);
        }
    }

    pub fn poll_heartbeat(&mut self) {
        let own = &mut self.port.heartbeat;
        let period = u32::from(own.period_ms) * 1000;
        if own.timer.repeats(&mut self.shared.clock, period)
            && self.port.state != NmtState::Initialising
        {
            self.port.senders |= sender::HEARTBEAT;
        }
    }

    pub fn transmit_heartbeat(&mut self, send: &mut dyn FnMut(&Frame) -> bool) -> bool {
        let key = self.own_id(id::HEARTBEAT);
        let own = &mut self.port.heartbeat;
        let toggles = if own.period_ms == 0 { TOGGLE } else { 0 };
        let byte = self.port.state as u8 | own.toggle & toggles;
        let sent = send(&Frame::with_word(key, 1, byte.into()));
        if sent {
            own.toggle ^= toggles;
        }
        sent
    }

    pub fn receive_guard_request(&mut self) {
        let own = &mut self.port.heartbeat;
        if own.period_ms != 0 {
            return;
        }
        if own.life_factor != 0 {
            own.lives = own.life_factor;
            own.guard_timer
                .start_millis(&mut self.shared.clock, own.guard_ms);
        }
        self.port.senders |= sender::HEARTBEAT;
        self.set_error(Error::LifeGuard, false);
    }

    pub fn poll_life_guard(&mut self) {
        let own = &mut self.port.heartbeat;
        let period = u32::from(own.guard_ms) * 1000;
        if own.guard_timer.repeats(&mut self.shared.clock, period) {
            own.lives = own.lives.saturating_sub(1);
            if own.lives == 0 {
                own.guard_timer.stop();
                self.set_error(Error::LifeGuard, true);
            }
        }
    }

    /// Refuses a second active entry of 1016h for one node.
    pub fn check_consumer(&self, sub: u8, entry: u32) -> Result<(), Abort> {
        let node = Consumer::decode(entry).node;
        let mut others = self.port.consumers.as_ref().iter().zip(1..=u8::MAX);
        if node != 0 && others.any(|(other, at)| at != sub && other.node == node) {
            return Err(Abort::CONFLICT);
        }
        Ok(())
    }

    /// Follows 1016h. A changed entry waits for its first heartbeat again.
    pub fn configure_consumers(&mut self) {
        for n in 0..self.port.consumers.as_ref().len() {
            let new = Consumer::decode(self.parameter(0x1016, n as u8 + 1));
            let old = self.port.consumers.as_ref()[n];
            if (new.node, new.time_ms) != (old.node, old.time_ms) {
                self.set_error(Error::Heartbeat(n), false);
                self.port.consumers.as_mut()[n] = new;
            }
        }
    }

    pub fn receive_heartbeat(&mut self, frame: &Frame) {
        let node = (frame.key - id::HEARTBEAT) as u8;
        let consumers = self.port.consumers.as_mut();
        // A boot-up frame is no heartbeat.
        if let ([1..=u8::MAX], 1..) = (frame.data(), node)
            && let Some(n) = consumers.iter().position(|consumer| consumer.node == node)
        {
            let Consumer { timer, time_ms, .. } = &mut consumers[n];
            timer.start_millis(&mut self.shared.clock, *time_ms);
            self.set_error(Error::Heartbeat(n), false);
        }
    }

    pub fn poll_consumers(&mut self) {
        for n in 0..self.port.consumers.as_ref().len() {
            let timer = &mut self.port.consumers.as_mut()[n].timer;
            if timer.expires(&mut self.shared.clock) {
                self.set_error(Error::Heartbeat(n), true);
            }
        }
    }
}
