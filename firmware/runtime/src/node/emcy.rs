//! Errors: EMCY frames, the error register, the error field and the reaction of 1029h.

use super::clock::Timer;
use super::link::{Link, PortState, id, sender};
use crate::frame::cob_id;
use crate::tables::{Emcy, Memory, OwnError, Sizes};
use crate::{Address, Dictionary, Frame, NmtState, bytes};

const QUEUE: usize = 8;
const GENERIC: u8 = 0x01;
const COMMUNICATION: u8 = 0x10;
const ERROR_FIELD: u16 = 0x1003;

/// Everything that can be wrong with a port.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Error {
    BusOff,
    LifeGuard,
    SyncLength,
    ShortRpdo,
    Storage,
    /// By the position in 1016h.
    Heartbeat(usize),
    /// By the position among the RPDOs.
    LateRpdo(usize),
    Application(usize),
}

const SINGLE: [Error; Sizes::SINGLE_ERRORS] = [
    Error::BusOff,
    Error::LifeGuard,
    Error::SyncLength,
    Error::ShortRpdo,
    Error::Storage,
];

/// Bit 0: the error is present. Above it: how many of its edges found no room in the queue.
#[derive(Clone, Copy, Debug, Default)]
pub struct ErrorState(u8);

impl ErrorState {
    const EDGE: u8 = 2;

    fn is_present(self) -> bool {
        self.0 & 1 != 0
    }

    fn deferred(self) -> u8 {
        self.0 / Self::EDGE
    }

    /// At the counter's end a coming and a going are forgotten together.
    fn defer(&mut self) {
        self.0 = self
            .0
            .checked_add(Self::EDGE)
            .unwrap_or(self.0.wrapping_sub(Self::EDGE));
    }
}

#[derive(Debug, Default)]
pub struct Producer {
    /// A ring of the first five bytes of the waiting frames.
    queue: [[u8; 5]; QUEUE],
    oldest: u8,
    queued: u8,
    /// How many of them were caused before the node stopped itself, and are still to be sent.
    before_stop: u8,
    register: u8,
    inhibit: Timer,
    /// The number of lost heartbeats, life guarding and bus-off that are present.
    pub lost_links: u16,
    pub late_rpdos: u16,
}

impl<M: Memory> PortState<M> {
    pub fn has_error(&self, error: Error) -> bool {
        self.errors.as_ref()[self.position(error)].is_present()
    }

    fn position(&self, error: Error) -> usize {
        let rpdos = SINGLE.len() + self.consumers.as_ref().len();
        match error {
            Error::BusOff => 0,
            Error::LifeGuard => 1,
            Error::SyncLength => 2,
            Error::ShortRpdo => 3,
            Error::Storage => 4,
            Error::Heartbeat(n) => SINGLE.len() + n,
            Error::LateRpdo(n) => rpdos + n,
            Error::Application(n) => rpdos + self.rpdos.as_ref().len() + n,
        }
    }

    fn error_at(&self, position: usize) -> Error {
        let from = |first| position.checked_sub(self.position(first));
        (from(Error::Application(0)).map(Error::Application))
            .or_else(|| from(Error::LateRpdo(0)).map(Error::LateRpdo))
            .or_else(|| from(Error::Heartbeat(0)).map(Error::Heartbeat))
            .unwrap_or_else(|| SINGLE[position])
    }
}

impl<D: Dictionary> Link<'_, D> {
    pub fn reset_errors(&mut self) {
        self.port.emcy = Producer::default();
        self.port.errors.as_mut().fill(ErrorState::default());
        self.edit().set(0x1001, 0, 0);
        self.clear_error_field();
    }

    /// Brings the port up to date with the application's faults.
    pub fn follow_faults(&mut self) {
        let tables = self.od.tables();
        for n in 0..tables.errors.len() - OwnError::COUNT {
            let present = bytes::bit(&self.od.image()[tables.layout.faults as usize..], n);
            self.set_error(Error::Application(n), present);
        }
    }

    #[inline]
    pub fn set_error(&mut self, error: Error, present: bool) {
        if self.port.has_error(error) != present {
            self.change_error(error, present);
        }
    }

    fn change_error(&mut self, error: Error, present: bool) {
        let position = self.port.position(error);
        self.port.errors.as_mut()[position].0 ^= 1;
        let step = |count: &mut u16| *count = if present { *count + 1 } else { *count - 1 };
        match error {
            Error::BusOff | Error::LifeGuard | Error::Heartbeat(_) => {
                step(&mut self.port.emcy.lost_links);
            }
            Error::LateRpdo(_) => step(&mut self.port.emcy.late_rpdos),
            _ => {}
        }
        let emcy = self.describe(error);
        if emcy.code != 0 {
            self.update_register();
            self.update_error_field(u32::from(emcy.info) << 16 | u32::from(emcy.code), present);
            if usize::from(self.port.emcy.queued) < QUEUE {
                self.enqueue(emcy, present);
            } else {
                self.port.errors.as_mut()[position].defer();
            }
        }
        if present && emcy.behaviour != 0 {
            self.react(emcy.behaviour, error);
        }
    }

    fn describe(&self, error: Error) -> Emcy {
        let errors = self.od.tables().errors;
        match error {
            Error::BusOff => errors[OwnError::BusOff as usize],
            Error::LifeGuard => errors[OwnError::LifeGuard as usize],
            Error::SyncLength => Emcy::new(0x8240, 0, COMMUNICATION, 0),
            Error::ShortRpdo => Emcy::new(0x8210, 0, COMMUNICATION, 0),
            Error::Storage => Emcy::new(0x6300, 0, 0, 0),
            Error::Heartbeat(n) => {
                let emcy = errors[OwnError::Heartbeat as usize];
                let node = self.port.consumers.as_ref()[n].node;
                let info = emcy.info.wrapping_add(node.into());
                Emcy { info, ..emcy }
            }
            Error::LateRpdo(_) => errors[OwnError::RpdoTimeout as usize],
            Error::Application(n) => errors[OwnError::COUNT + n],
        }
    }

    fn react(&mut self, behaviour: u8, error: Error) {
        // Without 1029h, only a communication error leaves Operational.
        let usual = u32::from(matches!(error, Error::Application(_)));
        let reaction = self.view().get(0x1029, behaviour).unwrap_or(usual);
        match (reaction, self.port.state) {
            (0, NmtState::Operational) => self.enter(NmtState::PreOperational),
            (2, NmtState::Operational | NmtState::PreOperational) => {
                self.port.emcy.before_stop = self.port.emcy.queued;
                self.enter(NmtState::Stopped);
            }
            _ => {}
        }
    }

    fn update_register(&mut self) {
        let mut register = 0;
        for (position, state) in self.port.errors.as_ref().iter().enumerate() {
            if state.is_present() {
                let emcy = self.describe(self.port.error_at(position));
                if emcy.code != 0 {
                    register |= emcy.register | GENERIC;
                }
            }
        }
        if self.od.tables().profile.generic_register {
            register &= GENERIC;
        }
        self.port.emcy.register = register;
        self.edit().set(0x1001, 0, register.into());
    }

    /// The number of errors that 1003h can list.
    fn error_field_depth(&self) -> u8 {
        let exists = |&sub: &u8| self.view().find(Address::new(ERROR_FIELD, sub)).is_some();
        let limit = match self.od.tables().profile.active_list {
            0 => 0xFE,
            limit => limit,
        };
        (1..=limit).take_while(exists).count() as u8
    }

    pub fn clear_error_field(&mut self) {
        let mut od = self.edit();
        od.visit(ERROR_FIELD..=ERROR_FIELD, &|od, place, _| {
            _ = od.put(place, 0)
        });
    }

    fn update_error_field(&mut self, value: u32, present: bool) {
        let depth = self.error_field_depth();
        let count = (self.parameter(ERROR_FIELD, 0) as u8).min(depth);
        let copy = |link: &mut Self, from, to| {
            let value = link.parameter(ERROR_FIELD, from);
            link.edit().set(ERROR_FIELD, to, value);
        };
        if present && depth != 0 {
            let count = count.saturating_add(1).min(depth);
            (1..count).rev().for_each(|sub| copy(self, sub, sub + 1));
            self.edit().set(ERROR_FIELD, 1, value);
            self.edit().set(ERROR_FIELD, 0, count.into());
        } else if self.od.tables().profile.active_list != 0
            && let Some(at) = (1..=count).find(|&sub| self.parameter(ERROR_FIELD, sub) == value)
        {
            (at..count).for_each(|sub| copy(self, sub + 1, sub));
            self.edit().set(ERROR_FIELD, count, 0);
            self.edit().set(ERROR_FIELD, 0, u32::from(count) - 1);
        }
    }

    fn enqueue(&mut self, emcy: Emcy, present: bool) {
        let (code, info) = if present {
            (emcy.code, emcy.info)
        } else {
            (0, 0)
        };
        let (code, info) = (code.to_le_bytes(), info.to_le_bytes());
        let own = &mut self.port.emcy;
        own.queue[usize::from(own.oldest + own.queued) % QUEUE] =
            [code[0], code[1], own.register, info[0], info[1]];
        own.queued += 1;
        self.port.senders |= sender::EMCY;
    }

    /// Moves the oldest edge of some error that found the queue full into the queue.
    fn enqueue_deferred(&mut self) {
        let errors = self.port.errors.as_mut();
        if let Some(position) = errors.iter().position(|state| state.deferred() != 0) {
            errors[position].0 -= ErrorState::EDGE;
            let later_edges_cancel = errors[position].deferred().is_multiple_of(2);
            let present = errors[position].is_present() == later_edges_cancel;
            self.enqueue(self.describe(self.port.error_at(position)), present);
        }
    }

    pub fn poll_emcy(&mut self) {
        if self.port.emcy.inhibit.expires(&mut self.shared.clock) {
            self.port.senders |= sender::EMCY;
        }
    }

    pub fn transmit_emcy(&mut self, send: &mut dyn FnMut(&Frame) -> bool) -> bool {
        while self.may_send_emcy() {
            let cob_id = match self.parameter(0x1014, 0) {
                // Files that leave out the default, or its `$NODEID`, mean the predefined one.
                0 | id::EMCY => self.own_id(id::EMCY),
                cob_id => cob_id,
            };
            if cob_id & cob_id::INVALID == 0 {
                let own = &self.port.emcy;
                let word = bytes::load(&own.queue[usize::from(own.oldest) % QUEUE]);
                if !send(&Frame::with_word(cob_id::key(cob_id), 8, word)) {
                    return false;
                }
                let inhibit = self.parameter(0x1015, 0).saturating_mul(100);
                self.port
                    .emcy
                    .inhibit
                    .start(&mut self.shared.clock, inhibit);
            }
            let own = &mut self.port.emcy;
            own.oldest = (own.oldest + 1) % QUEUE as u8;
            own.queued -= 1;
            own.before_stop = own.before_stop.saturating_sub(1);
            self.enqueue_deferred();
        }
        true
    }

    fn may_send_emcy(&self) -> bool {
        let own = &self.port.emcy;
        let waiting = match self.port.state {
            NmtState::Initialising => 0,
            NmtState::Stopped => own.before_stop,
            _ => own.queued,
        };
        waiting != 0 && !own.inhibit.is_running()
    }
}
