//! SYNC, as consumer and producer, and the TIME consumer.

use super::clock::Timer;
use super::emcy::Error;
use super::link::{Link, event, id, sender};
use crate::frame::cob_id;
use crate::tables::Services;
use crate::{Dictionary, Frame, NmtState, bytes};

#[derive(Debug, Default)]
pub struct Sync {
    pub key: u32,
    /// In microseconds; 0 unless the node is the producer.
    period: u32,
    timer: Timer,
    /// 1019h, if the dictionary has it.
    overflow: Option<u8>,
    /// That of the last SYNC produced; 0 without a counter.
    counter: u8,
    window_micros: u32,
    window: Timer,
    /// The synchronous window of the last SYNC is over.
    pub window_closed: bool,
}

impl Sync {
    pub fn frame(&self) -> Frame {
        Frame::with_word(self.key, (self.counter != 0).into(), self.counter.into())
    }
}

#[derive(Debug, Default)]
pub struct Time {
    pub key: u32,
    pub days: u16,
    pub millis: u32,
}

impl<D: Dictionary> Link<'_, D> {
    /// Follows 1005h, 1006h, 1007h and 1019h.
    pub fn configure_sync(&mut self) {
        let cob_id = self.parameter(0x1005, 0);
        let produces = cob_id & cob_id::FLAG != 0;
        let period = if produces {
            self.parameter(0x1006, 0)
        } else {
            0
        };
        let overflow = self.view().get(0x1019, 0).map(|overflow| overflow as u8);
        let window_micros = self.parameter(0x1007, 0);
        let sync = &mut self.port.sync;
        sync.key = match cob_id::key(cob_id) {
            0 => id::SYNC,
            key => key,
        };
        if window_micros != sync.window_micros {
            sync.window_micros = window_micros;
            sync.window.stop();
            sync.window_closed = false;
        }
        if (period, overflow) != (sync.period, sync.overflow) {
            (sync.period, sync.overflow, sync.counter) = (period, overflow, 0);
            sync.timer.start(&mut self.shared.clock, period);
            self.port.senders &= !sender::SYNC;
        }
    }

    pub fn receive_sync(&mut self, frame: &Frame) {
        let expected = self.port.sync.overflow.map(|overflow| overflow > 1);
        let wrong = expected.is_some_and(|counted| frame.length != u8::from(counted));
        self.set_error(Error::SyncLength, wrong);
        if !wrong {
            self.synchronise(frame.bytes[0]);
        }
    }

    pub fn poll_sync(&mut self) {
        let sync = &mut self.port.sync;
        let closes = sync.window.expires(&mut self.shared.clock);
        let produces = sync.timer.repeats(&mut self.shared.clock, sync.period);
        if closes {
            sync.window_closed = true;
            self.drop_synchronous_tpdos();
        }
        let silent = matches!(self.port.state, NmtState::Stopped | NmtState::Initialising);
        let sync = &mut self.port.sync;
        if produces && silent {
            sync.counter = 0;
        } else if produces {
            if let Some(overflow @ 2..) = sync.overflow {
                sync.counter = if sync.counter < overflow {
                    sync.counter + 1
                } else {
                    1
                };
            }
            self.port.senders |= sender::SYNC;
            self.synchronise(self.port.sync.counter);
        }
    }

    /// Acts on a SYNC. `counter` is 0 if it has none.
    fn synchronise(&mut self, counter: u8) {
        let sync = &mut self.port.sync;
        sync.window_closed = false;
        sync.window
            .start(&mut self.shared.clock, sync.window_micros);
        self.port.events |= event::SYNC;
        if self.port.state == NmtState::Operational {
            if self.offers(Services::RPDO) {
                self.synchronise_rpdos();
            }
            if self.offers(Services::TPDO) {
                self.synchronise_tpdos(counter);
            }
        }
    }

    /// Follows 1012h, whose top bit makes the node a consumer.
    pub fn configure_time(&mut self) {
        self.port.time.key = match self.parameter(0x1012, 0) {
            cob_id if cob_id & 1 << 31 != 0 => cob_id::key(cob_id),
            _ => cob_id::NONE,
        };
    }

    pub fn receive_time(&mut self, frame: &Frame) {
        if frame.length == 6 {
            self.port.time.millis = bytes::truncate(frame.word(), 28) as u32;
            self.port.time.days = (frame.word() >> 32) as u16;
            self.port.events |= event::TIME;
        }
    }
}
