//! The SYNC of CiA 301, as consumer and producer, and its TIME consumer.

use super::clock::Timer;
use super::dispatch::id;
use super::emcy::Error;
use super::port::{event, sender};
use super::{Domains, Node};
use crate::bytes::Data;
use crate::frame::cob_id;
use crate::tables::Blank;
use crate::{Dictionary, Event, Frame, NmtState, Port};
use embedded_storage::nor_flash::NorFlash;

#[derive(Debug)]
#[repr(C)]
pub struct Sync {
    /// That of the last SYNC produced; 0 without a counter.
    pub counter: u8,
    /// The synchronous window of the last SYNC is over.
    pub window_closed: bool,
    /// Bit 30 of 1005h.
    produces: bool,
    /// 1019h, if the dictionary has it. From 2 on, a SYNC carries a counter that runs up to this.
    overflow: Option<u8>,
    pub key: u32,
    /// 1006h and 1007h, in microseconds.
    period: u32,
    window_length: u32,
    timer: Timer,
    window: Timer,
}

impl Blank for Sync {
    const BLANK: Self = Self {
        counter: 0,
        window_closed: false,
        produces: false,
        overflow: None,
        key: cob_id::NONE,
        period: 0,
        window_length: 0,
        timer: Timer::STOPPED,
        window: Timer::STOPPED,
    };
}

#[derive(Debug)]
pub struct Time {
    pub key: u32,
    /// The data of the last frame.
    pub received: Data,
}

impl Blank for Time {
    const BLANK: Self = Self {
        key: cob_id::NONE,
        received: Data::ZERO,
    };
}

impl Time {
    /// A TIME_OF_DAY has 28 bits of milliseconds, 4 reserved bits, and 16 bits of days.
    #[inline]
    pub fn event(&self, port: Port) -> Event {
        Event::Time {
            port,
            days: self.received.high() as u16,
            millis: self.received.low() & 0x0FFF_FFFF,
        }
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Follows 1005h, 1006h, 1007h or 1019h.
    pub(super) fn configure_sync(&mut self, index: u16, value: u32) {
        let port = self.ports.current();
        let sync = &mut port.sync;
        match index {
            0x1005 => {
                sync.produces = value & cob_id::FLAG != 0;
                sync.key = match cob_id::key(value) {
                    cob_id::NONE => id::SYNC,
                    key => key,
                };
            }
            0x1006 => sync.period = value,
            0x1007 => {
                (sync.window_length, sync.window) = (value, Timer::STOPPED);
                sync.window_closed = false;
                return;
            }
            _ => sync.overflow = Some(value as u8),
        }
        sync.counter = 0;
        sync.timer = self
            .clock
            .after(if sync.produces { sync.period } else { 0 });
        port.senders &= !sender::SYNC;
    }

    /// A SYNC of another length than 1019h implies is not acted on, and raises EMCY 8240h.
    pub(super) fn receive_sync(&mut self, frame: &Frame) {
        let overflow = self.port().sync.overflow;
        let wrong = matches!(overflow, Some(overflow) if frame.length != u8::from(overflow > 1));
        self.set_error(Error::SYNC_LENGTH, wrong);
        if !wrong {
            self.synchronise(frame.data.0[0]);
        }
    }

    pub(super) fn poll_sync(&mut self) {
        let port = self.ports.current();
        if self.clock.expires(&mut port.sync.window) {
            port.sync.window_closed = true;
            port.drop_synchronous_tpdos();
        }
        let sync = &mut port.sync;
        if !self.clock.repeats(&mut sync.timer, sync.period) {
            return;
        }
        if matches!(port.state, NmtState::Stopped | NmtState::Initialising) {
            sync.counter = 0;
            return;
        }
        if let Some(overflow @ 2..) = sync.overflow {
            sync.counter = if sync.counter < overflow {
                sync.counter + 1
            } else {
                1
            };
        }
        port.senders |= sender::SYNC;
        let counter = sync.counter;
        self.synchronise(counter);
    }

    /// Acts on a SYNC. `counter` is 0 if it has none.
    #[inline(never)]
    fn synchronise(&mut self, counter: u8) {
        let port = self.ports.current();
        port.sync.window_closed = false;
        port.sync.window = self.clock.after(port.sync.window_length);
        port.events |= event::SYNC;
        self.synchronise_pdos(counter);
    }

    /// Follows 1012h, whose top bit makes the node a consumer.
    pub(super) fn configure_time(&mut self, value: u32) {
        let consumes = value & 1 << 31 != 0;
        self.port().time.key = if consumes {
            cob_id::key(value)
        } else {
            cob_id::NONE
        };
    }

    pub(super) fn receive_time(&mut self, frame: &Frame) {
        if frame.length == 6 {
            self.port().time.received = frame.data;
            self.port().events |= event::TIME;
        }
    }
}
