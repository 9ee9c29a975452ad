//! TPDOs.

use super::{Pdo, Slot};
use crate::bytes::{self, Data};
use crate::dictionary::quiet::{self, Mark};
use crate::dictionary::{Dictionary, Values};
use crate::frame::cob_id;
use crate::node::port::{PortState, sender};
use crate::node::{Domains, Node};
use crate::tables::header::signal;
use crate::tables::pdo::{self, kind};
use crate::tables::{Memory, Services};
use crate::{EntryId, Frame};
use embedded_storage::nor_flash::NorFlash;

impl Pdo {
    #[inline(always)]
    pub(super) fn is_event_driven(&self) -> bool {
        self.runs() && self.kind >= kind::FIRST_EVENT
    }

    /// Whether a change of its data is no event for it. In most devices this is a constant.
    #[inline(always)]
    pub(super) fn is_timed(&self, od: &impl Dictionary) -> bool {
        od.tables().profile.timed_tpdos || od.offers(Services::MIXED_TPDOS) && self.timed
    }

    /// Takes the present values of the mapped entries, and tells whether they differ from the last.
    #[inline(never)]
    pub(super) fn sample(&mut self, od: &impl Dictionary, port: u8, slots: &[Slot]) -> bool {
        let old = core::mem::replace(&mut self.data, Data::ZERO);
        for slot in self.slots(slots) {
            let (mut at, mut left) = (usize::from(slot.start / 8), u32::from(slot.bits));
            let value = match slot.direct {
                true => bytes::part(od.image(), slot.target.offset as usize, slot.length.into()),
                false => od.bytes(&od.lookup().entry(slot.target.entry, port)),
            };
            for byte in value {
                // A byte that does not start at a byte of the frame runs on into the next one.
                let bits = left.min(8);
                let shifted = (u32::from(*byte) & !(u32::MAX << bits)) << (slot.start % 8);
                self.data.0[at % 8] |= shifted as u8;
                at += 1;
                self.data.0[at % 8] |= (shifted >> 8) as u8;
                left -= bits;
                if left == 0 {
                    break;
                }
            }
        }
        if od.offers(Services::QUIET) {
            return self.differs_aloud(old, slots);
        }
        (self.data.low(), self.data.high()) != (old.low(), old.high())
    }

    /// Takes an event, and returns the senders that this wakes.
    pub(super) fn trigger(&mut self) -> u8 {
        self.armed = self.runs();
        self.due |= self.is_event_driven();
        self.senders()
    }

    /// `sender::TPDO` if it can be sent now; else 0.
    #[inline(never)]
    pub(super) fn senders(&self) -> u8 {
        if self.due && !self.inhibit.is_running() {
            sender::TPDO
        } else {
            0
        }
    }

    /// Acts on a SYNC: type 0 is sent after an event, type n at every nth SYNC, and type 252 only samples.
    #[inline(always)]
    pub(super) fn synchronise(
        &mut self,
        od: &impl Dictionary,
        port: u8,
        slots: &[Slot],
        counter: u8,
    ) {
        let cyclic = matches!(self.kind, 1..=kind::LAST_CYCLIC);
        if cyclic && self.count_sync(counter)
            || matches!(self.kind, kind::ACYCLIC | kind::SAMPLED_ON_SYNC)
        {
            let event = self.sample(od, port, slots) | core::mem::take(&mut self.armed);
            self.due |= cyclic || self.kind == kind::ACYCLIC && event;
        }
    }

    /// Whether this SYNC is the turn of a cyclic TPDO. With a SYNC start value, its first turn is the
    /// SYNC whose counter has that value.
    #[inline(always)]
    fn count_sync(&mut self, counter: u8) -> bool {
        if self.syncs_left == 0 {
            self.syncs_left = match counter {
                0 => self.kind,
                _ if self.sync_start == 0 => self.kind,
                _ if counter == self.sync_start => 1,
                _ => return false,
            };
        }
        self.syncs_left -= 1;
        let turn = self.syncs_left == 0;
        if turn {
            self.syncs_left = self.kind;
        }
        turn
    }
}

impl<M: Memory> PortState<M> {
    /// The synchronous window has closed on the TPDOs that the driver has not taken yet.
    pub fn drop_synchronous_tpdos(&mut self) {
        for pdo in self.pdos.as_mut() {
            pdo.due &= !pdo.is_synchronous();
        }
    }
}

/// The TPDOs among a port's PDOs.
#[inline(always)]
pub(super) fn tpdos<'a>(od: &impl Dictionary, pdos: &'a mut [Pdo]) -> &'a mut [Pdo] {
    pdos.get_mut(od.tables().profile.rpdos.into()..)
        .unwrap_or(&mut [])
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Makes the next poll work out again which entries wake a TPDO.
    #[inline(always)]
    pub(super) fn rewatch(&mut self) {
        if !self.od.tables().profile.timed_tpdos {
            self.tpdos_restarted = true;
            self.od.raise(signal::PROCESS);
        }
    }

    /// Sends the event-driven TPDOs whose data has changed, on every port.
    ///
    /// Only a change of an entry that such a TPDO maps leads here, because only those entries are watched.
    pub(in crate::node) fn detect_changes(&mut self) {
        let tables = self.od.tables();
        if tables.profile.timed_tpdos {
            return;
        }
        let restarted = core::mem::take(&mut self.tpdos_restarted);
        if self.od.offers(Services::QUIET) {
            self.take_block_events();
            if restarted {
                bytes::clear(quiet::marks(&mut self.od, Mark::Event));
            }
        } else if restarted {
            bytes::clear(self.od.region(tables.layout.watched, tables.layout.armed));
        }
        for (port, number) in self.ports.all.as_mut().iter_mut().zip(0..) {
            let slots = port.slots.as_ref();
            for pdo in tpdos(&self.od, port.pdos.as_mut()) {
                if !pdo.is_event_driven() || self.od.offers(Services::MIXED_TPDOS) && pdo.timed {
                    continue;
                }
                if restarted {
                    watch(&mut self.od, pdo.slots(slots));
                }
                if !pdo.due && pdo.sample(&self.od, number, slots) {
                    port.senders |= pdo.trigger();
                }
            }
        }
    }

    /// An event for a TPDO, counted from 1.
    pub(in crate::node) fn trigger_tpdo(&mut self, number: u16) {
        let port = self.ports.current();
        for (pdo, listed) in port.pdos.as_mut().iter_mut().zip(self.od.tables().pdos) {
            if listed.index.checked_sub(pdo::FIRST_TRANSMIT) == Some(number.wrapping_sub(1)) {
                port.senders |= pdo.trigger();
            }
        }
    }

    /// An event for each TPDO, on every port, that maps one of these entries.
    pub(in crate::node) fn trigger_tpdos_with(&mut self, includes: &dyn Fn(EntryId) -> bool) {
        for port in self.ports.all.as_mut() {
            for pdo in tpdos(&self.od, port.pdos.as_mut()) {
                let mut slots = pdo.slots(port.slots.as_ref()).iter();
                if slots.any(|slot| includes(EntryId(slot.target.entry))) {
                    port.senders |= pdo.trigger();
                }
            }
        }
    }

    /// A remote frame is an event for its TPDO, unless bit 30 of the COB-ID forbids that.
    pub(in crate::node) fn receive_tpdo_request(&mut self, frame: &Frame) {
        let port = self.ports.current();
        for pdo in tpdos(&self.od, port.pdos.as_mut()) {
            if pdo.runs() && pdo.cob_id & cob_id::FLAG == 0 && pdo.key | Frame::REMOTE == frame.key
            {
                pdo.due |= matches!(pdo.kind, kind::SAMPLED_ON_SYNC | kind::ON_REQUEST);
                port.senders |= pdo.trigger();
            }
        }
    }

    /// Fills in the first TPDO that can be sent. One that no SYNC has sampled carries the newest values.
    #[inline(never)]
    pub(in crate::node) fn next_tpdo(&mut self, frame: &mut Frame) -> bool {
        let number = self.ports.number();
        let port = self.ports.current();
        let Some(pdo) = first_ready(tpdos(&self.od, port.pdos.as_mut())) else {
            return false;
        };
        if pdo.kind >= kind::ON_REQUEST {
            pdo.sample(&self.od, number, port.slots.as_ref());
        }
        *frame = Frame::with_data(pdo.key, pdo.length, pdo.data);
        true
    }

    /// The inhibit time and the event timer count from each transmission. Tells whether a TPDO was waiting.
    #[inline(never)]
    pub(in crate::node) fn tpdo_sent(&mut self) -> bool {
        let port = self.ports.current();
        let Some(pdo) = first_ready(tpdos(&self.od, port.pdos.as_mut())) else {
            return false;
        };
        pdo.due = false;
        if self.od.offers(Services::QUIET) {
            pdo.mark_sent(&mut self.od, port.slots.as_ref());
        }
        if pdo.is_event_driven() {
            pdo.inhibit = self.clock.after(u32::from(pdo.inhibit_time) * 100);
            pdo.timer = self.clock.after_millis(pdo.timer_ms);
        }
        true
    }
}

#[inline(never)]
fn first_ready(tpdos: &mut [Pdo]) -> Option<&mut Pdo> {
    tpdos
        .iter_mut()
        .find(|pdo| pdo.due && !pdo.inhibit.is_running())
}

fn watch(od: &mut impl Dictionary, slots: &[Slot]) {
    for slot in slots {
        if slot.target.signals & signal::PROCESS != 0 {
            let bit = od.watch_offset() * 8 + usize::from(slot.target.entry);
            bytes::set_bit(od.image_mut(), bit);
        }
    }
}
