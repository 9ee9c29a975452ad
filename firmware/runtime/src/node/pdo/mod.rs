//! What RPDOs and TPDOs have in common: their parameters, and their mappings resolved to entries.

mod quiet;
mod receive;
mod transmit;

use super::clock::Timer;
use super::emcy::Error;
use super::{Domains, Node};
use crate::NmtState;
use crate::bytes::Data;
use crate::dictionary::communication::{dummy, mapped};
use crate::dictionary::{Dictionary, Target, Values};
use crate::frame::cob_id;
use crate::tables::pdo::{self, kind, sub};
use crate::tables::{self, Blank, Services, flag};
use embedded_storage::nor_flash::NorFlash;

/// One mapped entry, and where it is in the frame. Padding has no slot.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Slot {
    /// The number of its first bit, and how many it has.
    start: u8,
    bits: u8,
    /// The bytes that an RPDO writes to the entry.
    length: u8,
    /// Whether the entry is a number in the image, and so has `length` bytes at the target's offset.
    direct: bool,
    /// Ones for the bits that an RPDO writes, if they are all in one word of the frame; else 0.
    mask: u32,
    target: Target,
}

impl Blank for Slot {
    const BLANK: Self = Self {
        start: 0,
        bits: 0,
        length: 0,
        direct: false,
        mask: 0,
        target: Target::BLANK,
    };
}

/// The state of a PDO of either direction.
#[derive(Debug)]
#[repr(C)]
pub struct Pdo {
    /// The transmission type.
    kind: u8,
    /// Of the frame, in bytes.
    length: u8,
    /// An RPDO holds data for the next SYNC, or an acyclic TPDO has had an event.
    armed: bool,
    /// The last frame of an RPDO was too short.
    short: bool,
    /// A TPDO is to be sent, as soon as its inhibit time allows.
    due: bool,
    sync_start: u8,
    /// The SYNCs until a cyclic TPDO is sent; 0 while it waits for its start value.
    syncs_left: u8,
    /// A copy of [`tables::Pdo::timed`], in a device whose TPDOs differ in that.
    timed: bool,
    /// The deadline of an RPDO, or the event timer of a TPDO.
    timer_ms: u16,
    /// In units of 100 µs.
    inhibit_time: u16,
    /// Its share of the port's slots, as far as they are in use.
    slots: [u16; 2],
    /// The COB-ID if the PDO is valid and maps something; else 0.
    cob_id: u32,
    /// The key of its frames while it runs, which is in Operational; else `cob_id::NONE`.
    key: u32,
    timer: Timer,
    inhibit: Timer,
    /// What an RPDO holds, or what a TPDO has last sampled.
    data: Data,
}

impl Blank for Pdo {
    const BLANK: Self = Self {
        kind: 0,
        length: 0,
        armed: false,
        short: false,
        due: false,
        sync_start: 0,
        syncs_left: 0,
        timed: false,
        timer_ms: 0,
        inhibit_time: 0,
        slots: [0; 2],
        cob_id: 0,
        key: cob_id::NONE,
        timer: Timer::STOPPED,
        inhibit: Timer::STOPPED,
        data: Data::ZERO,
    };
}

impl Pdo {
    #[inline(always)]
    fn runs(&self) -> bool {
        self.key != cob_id::NONE
    }

    #[inline(always)]
    fn is_synchronous(&self) -> bool {
        self.kind <= kind::LAST_CYCLIC
    }

    #[inline(always)]
    fn slots<'a>(&self, all: &'a [Slot]) -> &'a [Slot] {
        let all = &all[..all.len().min(self.slots[1].into())];
        &all[all.len().min(self.slots[0].into())..]
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    #[inline(always)]
    pub(super) fn pdo_count(&mut self) -> usize {
        self.port().pdos.as_ref().len()
    }

    /// The RPDOs come first among a port's PDOs, so this is also the position of the first TPDO.
    #[inline(always)]
    fn rpdo_count(&self) -> usize {
        self.od.tables().profile.rpdos.into()
    }

    #[inline(always)]
    fn is_rpdo(&self, n: usize) -> bool {
        !self.od.offers(Services::TPDO) || n < self.rpdo_count()
    }

    /// Follows an entry of a PDO's communication parameter or mapping parameter.
    #[inline(never)]
    pub(super) fn configure_pdo(&mut self, index: u16, sub: u8, value: u32) {
        let listed = self.od.tables().pdos;
        let Some(n) = listed
            .iter()
            .position(|pdo| pdo.index == index & !pdo::MAPPING)
        else {
            return;
        };
        let transmits = !self.is_rpdo(n);
        let Some(pdo) = self.ports.current().pdos.as_mut().get_mut(n) else {
            return;
        };
        // The first four do not restart a TPDO, which would send it.
        match (index & pdo::MAPPING, sub) {
            (0, sub::INHIBIT) => pdo.inhibit_time = value as u16,
            (0, sub::SYNC_START) => pdo.sync_start = value as u8,
            (0, sub::TIMER) if transmits => {
                pdo.timer_ms = value as u16;
                if pdo.is_event_driven() {
                    pdo.timer = self.clock.after_millis(pdo.timer_ms);
                }
            }
            (0, sub::COB_ID) if pdo.cob_id != 0 && (pdo.cob_id ^ value) & !cob_id::FLAG == 0 => {
                pdo.cob_id = value
            }
            (0, 0 | 4 | 7..) => {}
            _ => self.resolve_pdo(n),
        }
    }

    /// Reads both parameters of a PDO, and starts it afresh.
    #[inline(never)]
    pub(super) fn resolve_pdo(&mut self, n: usize) {
        let (tables, number) = (self.od.tables(), self.ports.number());
        let port = self.ports.current();
        let (Some(listed), Some(pdo)) = (tables.pdos.get(n), port.pdos.as_mut().get_mut(n)) else {
            return;
        };
        let value = |sub| self.od.get(listed.index, sub, number);
        let cob_id = value(sub::COB_ID);
        (pdo.cob_id, pdo.short) = (0, false);
        if self.od.offers(Services::MIXED_TPDOS) {
            pdo.timed = listed.timed;
        }
        // Nothing else matters until the PDO is valid, and that change leads here again.
        if cob_id::is_valid(cob_id) {
            let kind = self.od.lookup().find(listed.index, sub::TYPE, number);
            pdo.kind = if kind.exists() {
                self.od.word(&kind) as u8
            } else {
                u8::MAX
            };
            pdo.inhibit_time = value(sub::INHIBIT) as u16;
            pdo.timer_ms = value(sub::TIMER) as u16;
            pdo.sync_start = value(sub::SYNC_START) as u8;
            resolve_mapping(&self.od, number, listed, pdo, port.slots.as_mut());
            if pdo.length != 0 {
                pdo.cob_id = cob_id;
            }
        }
        self.restart_pdo(n);
        if self.is_rpdo(n) {
            self.set_error(Error::late_rpdo(tables, n), false);
            self.report_short_rpdos();
        }
    }

    /// Starts a PDO afresh, or stops it, as its COB-ID and the NMT state say.
    #[inline(never)]
    pub(super) fn restart_pdo(&mut self, n: usize) {
        let (receives, number) = (self.is_rpdo(n), self.ports.number());
        // A stopped program measures nothing, and its last values must not pass for live ones.
        let is_stopped = self.is_program_stopped();
        let port = self.ports.current();
        let Some(pdo) = port.pdos.as_mut().get_mut(n) else {
            return;
        };
        let ran = pdo.runs();
        pdo.key = match port.state {
            NmtState::Operational if !is_stopped => cob_id::key(pdo.cob_id),
            _ => cob_id::NONE,
        };
        (pdo.syncs_left, pdo.armed, pdo.due) = (0, false, false);
        pdo.timer = Timer::STOPPED;
        let profile = &self.od.tables().profile;
        if receives {
            // The deadline waits for a first frame, unless the device awaits that one too.
            if profile.awaited_rpdos && pdo.runs() {
                pdo.timer = self.clock.after_millis(pdo.timer_ms);
            }
        } else {
            // The start is an event: an event-driven TPDO is sent at once, and type 0 at the next SYNC.
            pdo.armed = pdo.runs();
            pdo.due = pdo.is_event_driven() && !(pdo.is_timed(&self.od) && pdo.timer_ms == 0);
            if pdo.runs() {
                pdo.sample(&self.od, number, port.slots.as_ref());
            }
            port.senders |= pdo.senders();
            if ran || pdo.runs() {
                self.rewatch();
            }
        }
    }

    /// Applies the RPDOs that wait for a SYNC, and then samples the TPDOs whose turn it is.
    pub(super) fn synchronise_pdos(&mut self, counter: u8) {
        for n in 0..self.pdo_count() {
            let (receives, number) = (self.is_rpdo(n), self.ports.number());
            let port = self.ports.current();
            let (pdo, slots) = (&mut port.pdos.as_mut()[n], port.slots.as_ref());
            if !pdo.runs() {
                continue;
            }
            if !receives {
                pdo.synchronise(&self.od, number, slots, counter);
                port.senders |= pdo.senders();
            } else if self.od.offers(Services::RPDO) && core::mem::take(&mut pdo.armed) {
                receive::apply(&mut self.od, number, pdo, slots, &pdo.data);
            }
        }
    }

    pub(super) fn poll_pdos(&mut self) {
        for n in 0..self.pdo_count() {
            let receives = self.is_rpdo(n);
            let port = self.ports.current();
            let pdo = &mut port.pdos.as_mut()[n];
            let expired = self.clock.expires(&mut pdo.timer);
            if !receives {
                self.clock.expires(&mut pdo.inhibit);
                pdo.due |= expired;
                port.senders |= pdo.senders();
            } else if expired {
                self.set_error(Error::late_rpdo(self.od.tables(), n), true);
            }
        }
    }
}

/// Fills the slots of a PDO from its mapping parameter.
///
/// A written mapping was checked then. A default one may be wrong, and is taken as far as it goes: what
/// does not exist is padding, and what does not fit the frame is left out.
#[inline(always)]
fn resolve_mapping<D: Dictionary>(
    od: &D,
    port: u8,
    listed: &tables::Pdo,
    pdo: &mut Pdo,
    slots: &mut [Slot],
) {
    let index = listed.index + pdo::MAPPING;
    let needed = if index < pdo::FIRST_TRANSMIT {
        flag::WRITE
    } else {
        0
    };
    let (mut end, mut start) = (listed.first_slot, 0);
    for sub in 0..od.get(index, 0, port).min(listed.slots.into()) {
        let entry = od.get(index, sub as u8 + 1, port);
        let bits = entry & 0xFF;
        if bits == 0 || start + bits > pdo::MAX_BITS {
            continue;
        }
        let place = mapped(od, entry, port);
        if dummy(entry).is_none()
            && place.class.flags & (needed | flag::HIDDEN) == needed
            // An RPDO would get past the lock, and an earlier firmware may have stored such a mapping.
            && !(needed != 0 && od.tables().is_factory(place.class))
            && let Some(slot) = slots.get_mut(usize::from(end))
        {
            // A number gets zeros for the bits that are not mapped, and a string becomes shorter.
            let mut length = place.capacity() as u32;
            if place.is(flag::BYTES) {
                length = length.min(bits.div_ceil(8));
            }
            let written = bits.min(length * 8);
            *slot = Slot {
                start: start as u8,
                bits: bits as u8,
                length: length as u8,
                direct: !place.is(flag::BYTES | flag::CONSTANT),
                mask: if (1..=32 - start % 32).contains(&written) {
                    u32::MAX >> (32 - written)
                } else {
                    0
                },
                target: Target::of(od, &place),
            };
            end += 1;
        }
        start += bits;
    }
    (pdo.slots, pdo.length) = ([listed.first_slot, end], start.div_ceil(8) as u8);
}
