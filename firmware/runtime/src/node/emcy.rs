//! Errors in CiA 301: EMCY frames, the error register 1001h, the error field 1003h, and the reaction
//! that 1029h asks for.

use super::clock::{Clock, Timer};
use super::dispatch::id;
use super::port::{PortState, sender};
use super::{Domains, Node};
use crate::bytes;
use crate::bytes::Data;
use crate::dictionary::{Dictionary, Values};
use crate::frame::cob_id;
use crate::tables::{Blank, Emcy, Memory, OwnError, Tables};
use crate::{Frame, NmtState};
use embedded_storage::nor_flash::NorFlash;

/// The frames that can wait in order.
const QUEUE: u8 = 8;
/// The bit of 1001h that is set with every error.
const GENERIC: u8 = 0x01;
const ERROR_FIELD: u16 = 0x1003;

/// Something that can be wrong with a port, by its position in the port's errors. The single errors
/// come first, then those of the heartbeat consumers, of the RPDOs, and of the application.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Error(usize);

impl Error {
    pub const BUS_OFF: Self = Self(OwnError::BusOff as usize);
    pub const LIFE_GUARD: Self = Self(OwnError::LifeGuard as usize);
    pub const SYNC_LENGTH: Self = Self(OwnError::SyncLength as usize);
    pub const SHORT_RPDO: Self = Self(OwnError::ShortRpdo as usize);
    pub const STORAGE: Self = Self(OwnError::Storage as usize);

    #[inline(always)]
    pub fn heartbeat(consumer: usize) -> Self {
        Self(OwnError::SINGLE + consumer)
    }

    #[inline(always)]
    pub fn late_rpdo(tables: &Tables, rpdo: usize) -> Self {
        Self::heartbeat(usize::from(tables.sizes.consumers) + rpdo)
    }

    #[inline(always)]
    fn application(tables: &Tables, fault: usize) -> Self {
        Self::late_rpdo(tables, usize::from(tables.profile.rpdos) + fault)
    }

    /// Its number among the application's faults; far beyond them if it is the node's own.
    #[inline(always)]
    fn fault(self, tables: &Tables) -> usize {
        self.0.wrapping_sub(Self::application(tables, 0).0)
    }
}

/// Bit 0 says that the error is present. The others count its comings and goings that found the queue full.
#[derive(Clone, Copy, Debug)]
pub struct ErrorState(u8);

impl Blank for ErrorState {
    const BLANK: Self = Self(0);
}

impl ErrorState {
    const EDGE: u8 = 2;

    #[inline(always)]
    fn is_present(self) -> bool {
        self.0 & 1 != 0
    }

    /// At the counter's end a coming and a going are forgotten together.
    fn defer(&mut self) {
        self.0 = self
            .0
            .checked_add(Self::EDGE)
            .unwrap_or(self.0.wrapping_sub(Self::EDGE));
    }
}

#[derive(Debug)]
#[repr(C)]
pub struct Producer {
    oldest: u8,
    queued: u8,
    /// How many of the queued frames were caused before the node stopped itself. They are still sent.
    before_stop: u8,
    register: u8,
    /// The number of errors that are present and have a code.
    listed: u16,
    /// The number of lost heartbeats, life guarding events and bus-offs that are present.
    pub lost_links: u16,
    pub late_rpdos: u16,
    /// 1014h, and 1015h in microseconds.
    cob_id: u32,
    inhibit_time: u32,
    inhibit: Timer,
    /// A ring of the waiting frames.
    queue: [Data; QUEUE as usize],
}

impl Blank for Producer {
    const BLANK: Self = Self {
        oldest: 0,
        queued: 0,
        before_stop: 0,
        register: 0,
        listed: 0,
        lost_links: 0,
        late_rpdos: 0,
        cob_id: 0,
        inhibit_time: 0,
        inhibit: Timer::STOPPED,
        queue: [Data::ZERO; QUEUE as usize],
    };
}

impl<M: Memory> PortState<M> {
    #[inline(always)]
    pub fn has_error(&self, error: Error) -> bool {
        matches!(self.errors.as_ref().get(error.0), Some(state) if state.is_present())
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Follows 1014h or 1015h.
    pub(super) fn configure_emcy(&mut self, index: u16, value: u32) {
        let own = &mut self.port().emcy;
        match index {
            0x1014 => own.cob_id = value,
            _ => own.inhibit_time = value.min(Clock::LONGEST / 100) * 100,
        }
    }

    /// Brings every port up to date with the application's faults.
    pub(super) fn follow_faults(&mut self) {
        let tables = self.od.tables();
        let (present, reported) = (
            tables.layout.faults as usize,
            tables.layout.reported as usize,
        );
        for at in 0..reported - present {
            let image = self.od.image_mut();
            let mut bits = image[present + at];
            let mut changes = core::mem::replace(&mut image[reported + at], bits) ^ bits;
            let mut error = Error::application(tables, at * 8);
            while changes != 0 {
                if changes & 1 != 0 {
                    self.each_port(|node| node.set_error(error, bits & 1 != 0));
                }
                (changes, bits, error.0) = (changes >> 1, bits >> 1, error.0 + 1);
            }
        }
    }

    /// Reports the faults that are present to a port that has forgotten them. Other ports ignore that.
    pub(super) fn repeat_faults(&mut self) {
        // The other port must hear of the faults that have gone, before their last state is lost.
        self.follow_faults();
        let layout = &self.od.tables().layout;
        bytes::clear(self.od.region(layout.reported, layout.writers));
        self.follow_faults();
    }

    /// Says whether an error is present. Only its coming and its going are reported, once each.
    #[inline(never)]
    pub(super) fn set_error(&mut self, error: Error, present: bool) {
        match self.port().errors.as_mut().get_mut(error.0) {
            Some(state) if state.is_present() != present => state.0 ^= 1,
            _ => return,
        }
        let tables = self.od.tables();
        let own = &mut self.port().emcy;
        let step = if present { 1 } else { -1 };
        if error >= Error::application(tables, 0) {
            // Blocks know their own faults.
        } else if error >= Error::late_rpdo(tables, 0) {
            own.late_rpdos = own.late_rpdos.wrapping_add_signed(step);
        } else if error >= Error::heartbeat(0) || error <= Error::LIFE_GUARD {
            own.lost_links = own.lost_links.wrapping_add_signed(step);
        }
        let (emcy, word) = self.describe(error);
        if emcy.code != 0 {
            self.update_register(emcy, present);
            self.update_error_field(word, present);
            self.enqueue(error, present);
        }
        if present && emcy.behaviour != 0 {
            self.react(emcy.behaviour, error);
        }
    }

    /// How an error is reported, and its entry in 1003h: the code, and above it the additional information.
    #[inline(never)]
    fn describe(&mut self, error: Error) -> (&'static Emcy, u32) {
        let tables = self.od.tables();
        let mut node = 0;
        let row = if let Some(n) = error.0.checked_sub(Error::application(tables, 0).0) {
            OwnError::COUNT + n
        } else if error >= Error::late_rpdo(tables, 0) {
            OwnError::LateRpdo as usize
        } else if let Some(consumer) = self
            .port()
            .consumers
            .as_ref()
            .get(error.0.wrapping_sub(OwnError::SINGLE))
        {
            node = consumer.node;
            OwnError::Heartbeat as usize
        } else {
            error.0
        };
        let emcy = &tables.errors[row.min(tables.errors.len() - 1)];
        if let Some((word, _)) = self.details(error.fault(tables)) {
            return (emcy, word);
        }
        (
            emcy,
            u32::from(emcy.info.wrapping_add(node.into())) << 16 | u32::from(emcy.code),
        )
    }

    /// In 1029h, 0 asks for Pre-operational, 1 for no change and 2 for Stopped.
    fn react(&mut self, behaviour: u8, error: Error) {
        let tables = self.od.tables();
        let place = self
            .od
            .lookup()
            .find(0x1029, behaviour, self.ports.number());
        // Without 1029h, only a communication error leaves Operational.
        if !place.exists() && error >= Error::application(tables, 0) {
            return;
        }
        let reaction = self.od.word(&place);
        let port = self.port();
        match (reaction, port.state) {
            (0, NmtState::Operational) => self.enter(NmtState::PreOperational),
            (2, NmtState::Operational | NmtState::PreOperational) => {
                port.emcy.before_stop = port.emcy.queued;
                self.enter(NmtState::Stopped);
            }
            _ => {}
        }
    }

    /// An error that comes adds its bits to 1001h. When one goes, the others say which bits stay.
    fn update_register(&mut self, changed: &Emcy, present: bool) {
        let own = &mut self.port().emcy;
        own.listed = own.listed.wrapping_add_signed(if present { 1 } else { -1 });
        let mut register = if present {
            own.register | changed.register | GENERIC
        } else {
            0
        };
        let (mut left, mut error) = (if present { 0 } else { own.listed }, Error(0));
        while left != 0 && error.0 < self.port().errors.as_ref().len() {
            if self.port().has_error(error)
                && let (emcy @ Emcy { code: 1.., .. }, _) = self.describe(error)
            {
                register |= emcy.register | GENERIC;
                left -= 1;
            }
            error.0 += 1;
        }
        if self.od.tables().profile.generic_register {
            register &= GENERIC;
        }
        self.port().emcy.register = register;
        self.od.set(0x1001, 0, self.ports.number(), register.into());
    }

    /// A new error goes to sub-index 1 of 1003h, and moves the others down. A list of active errors
    /// also loses an error that has gone.
    fn update_error_field(&mut self, mut value: u32, present: bool) {
        let (tables, port) = (self.od.tables(), self.ports.number());
        let depth = u32::from(tables.profile.error_field);
        if depth == 0 || !present && !tables.profile.active_list {
            return;
        }
        let counter = self.od.lookup().find(ERROR_FIELD, 0, port);
        let count = self.od.word(&counter).min(depth);
        let mut new_count = (count + u32::from(present)).min(depth);
        let mut place = self.od.lookup().find(ERROR_FIELD, 1, port);
        for sub in 1..new_count + 1 {
            let (here, old) = (place, self.od.word(&place));
            if sub < count + u32::from(present) && sub < depth {
                self.od.lookup().advance(&mut place);
            }
            if present {
                self.od.put_word(&here, core::mem::replace(&mut value, old));
            } else if old == value || new_count < count {
                new_count = count - 1;
                let next = if sub < count { self.od.word(&place) } else { 0 };
                self.od.put_word(&here, next);
            }
        }
        self.od.put_word(&counter, new_count);
    }

    /// An EMCY has the code, the error register and the additional information. When an error goes,
    /// all but the register is 0.
    #[inline(never)]
    fn enqueue(&mut self, error: Error, present: bool) {
        let word = if present { self.describe(error).1 } else { 0 };
        let rest = match self.details(error.fault(self.od.tables())) {
            Some((_, rest)) if present => rest << 8,
            _ => 0,
        };
        let port = self.port();
        let own = &mut port.emcy;
        if own.queued < QUEUE {
            let low = word & 0xFFFF | u32::from(own.register) << 16 | word >> 16 << 24;
            own.queue[usize::from((own.oldest + own.queued) % QUEUE)] =
                Data::new(low, word >> 24 | rest);
            own.queued += 1;
            port.senders |= sender::EMCY;
        } else if let Some(state) = port.errors.as_mut().get_mut(error.0) {
            state.defer();
        }
    }

    /// Drops the oldest frame. If the queue was full, the oldest edge of some error that found no room
    /// in it takes the place.
    #[inline(never)]
    fn dequeue(&mut self) {
        let port = self.port();
        let own = &mut port.emcy;
        own.oldest = (own.oldest + 1) % QUEUE;
        own.queued -= 1;
        own.before_stop = own.before_stop.saturating_sub(1);
        if own.queued < QUEUE - 1 {
            return;
        }
        for (n, state) in port.errors.as_mut().iter_mut().enumerate() {
            if state.0 >= ErrorState::EDGE {
                state.0 -= ErrorState::EDGE;
                let later_edges_cancel = state.0 & ErrorState::EDGE == 0;
                let present = state.is_present() == later_edges_cancel;
                return self.enqueue(Error(n), present);
            }
        }
    }

    pub(super) fn poll_emcy(&mut self) {
        let port = self.ports.current();
        if self.clock.expires(&mut port.emcy.inhibit) {
            port.senders |= sender::EMCY;
        }
    }

    /// Fills in the next EMCY, if the NMT state and the inhibit time of 1015h let one go.
    #[inline(never)]
    pub(super) fn next_emcy(&mut self, frame: &mut Frame) -> bool {
        loop {
            let port = self.port();
            let own = &port.emcy;
            let waiting = match port.state {
                NmtState::Initialising => 0,
                NmtState::Stopped => own.before_stop,
                _ => own.queued,
            };
            if waiting == 0 || own.inhibit.is_running() {
                return false;
            }
            let data = own.queue[usize::from(own.oldest % QUEUE)];
            let cob_id = match own.cob_id {
                // Files that leave out the default, or its `$NODEID`, mean the predefined one.
                0 | id::EMCY => id::EMCY + self.own_id(),
                cob_id => cob_id,
            };
            if cob_id & cob_id::INVALID == 0 {
                *frame = Frame::with_data(cob_id::key(cob_id), 8, data);
                return true;
            }
            self.dequeue();
        }
    }

    #[inline(never)]
    pub(super) fn emcy_sent(&mut self) {
        let own = &mut self.ports.current().emcy;
        own.inhibit = self.clock.after(own.inhibit_time);
        self.dequeue();
    }
}
