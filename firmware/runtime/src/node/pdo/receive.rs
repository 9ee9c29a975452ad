//! RPDOs.

use super::{Setup, Slot, kind, sub};
use crate::dictionary::{self, Dictionary};
use crate::frame::cob_id;
use crate::node::clock::Timer;
use crate::node::emcy::Error;
use crate::node::link::{Link, PortState};
use crate::tables::{Class, Memory};
use crate::{Frame, NmtState, bytes};

#[derive(Clone, Copy, Debug, Default)]
pub struct Rpdo {
    setup: Setup,
    /// Its key while a whole frame needs only to be applied; otherwise `cob_id::NONE`.
    plain_key: u32,
    deadline_ms: u16,
    deadline: Timer,
    /// The data that waits for the next SYNC.
    held: Option<u64>,
    /// The last frame was too short.
    short: bool,
}

impl Rpdo {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            setup,
            plain_key: cob_id::NONE,
            ..Self::default()
        }
    }
}

impl Setup {
    /// Each value is a write of its own, and a refused one is skipped. Rules run after the last.
    #[inline(always)]
    fn apply<D: Dictionary>(&self, slots: &[Slot], od: &mut D, port: u8, data: u64) {
        for slot in self.slots(slots) {
            if !dictionary::edit(od, port).write_plain(slot, data) {
                write(od, port, slot, data);
            }
        }
        dictionary::finish(od, port);
    }
}

#[inline(never)]
fn write<D: Dictionary>(od: &mut D, port: u8, slot: &Slot, data: u64) {
    let (place, raw, bits) = (&slot.place, data >> slot.shift, slot.bits);
    if place.is(Class::BYTES) {
        let value = bytes::truncate(raw, bits.into()).to_le_bytes();
        _ = dictionary::write_string(od, port, place, &value[..bits.div_ceil(8).into()]);
    } else {
        // A default mapping may be longer than its entry.
        let raw = bytes::truncate(raw, usize::from(bits).min(place.size() * 8));
        _ = dictionary::write_number(od, port, place, raw);
    }
}

impl<M: Memory> PortState<M> {
    pub fn late_rpdo_maps(&self, entry: u16) -> bool {
        self.rpdos.as_ref().iter().enumerate().any(|(n, rpdo)| {
            let mut slots = rpdo.setup.slots(self.slots.as_ref()).iter();
            self.has_error(Error::LateRpdo(n)) && slots.any(|slot| slot.place.entry == entry)
        })
    }
}

impl<D: Dictionary> Link<'_, D> {
    /// Follows the records of the RPDO that an object belongs to, or of all.
    pub fn configure_rpdos(&mut self, object: Option<u16>) {
        for n in 0..self.port.rpdos.as_ref().len() {
            let old = self.port.rpdos.as_ref()[n].setup;
            if !old.is_set_by(object) {
                continue;
            }
            let setup = self.resolve(old);
            let deadline_ms = self.parameter(setup.index, sub::TIMER) as u16;
            if setup != old || deadline_ms != self.port.rpdos.as_ref()[n].deadline_ms {
                self.port.rpdos.as_mut()[n] = Rpdo {
                    deadline_ms,
                    ..Rpdo::new(setup)
                };
                self.restart_rpdo(n);
                self.set_error(Error::LateRpdo(n), false);
                self.note_length(n, false);
            }
        }
    }

    /// Drops what is held. The deadline waits for a first frame, unless the device awaits that one too.
    pub(super) fn restart_rpdo(&mut self, n: usize) {
        let rpdo = &mut self.port.rpdos.as_mut()[n];
        let runs = self.port.state == NmtState::Operational && rpdo.setup.key != cob_id::NONE;
        let awaited = runs && self.od.tables().profile.awaited_rpdos;
        let millis = if awaited { rpdo.deadline_ms } else { 0 };
        rpdo.held = None;
        rpdo.deadline.start_millis(&mut self.shared.clock, millis);
    }

    /// Whether the frame belongs to an RPDO that runs. Several may share an identifier.
    pub fn receive_rpdo(&mut self, frame: &Frame) -> bool {
        let mut taken = false;
        if self.port.state == NmtState::Operational {
            for n in 0..self.port.rpdos.as_ref().len() {
                if self.port.rpdos.as_ref()[n].setup.key == frame.key {
                    self.accept(n, frame);
                    taken = true;
                }
            }
        }
        taken
    }

    /// Applies a frame that needs no more than that, and tells whether it has.
    #[inline(always)]
    pub fn receive_plain_rpdo(&mut self, frame: &Frame) -> bool {
        let mut rpdos = self.port.rpdos.as_ref().iter();
        let found = rpdos.find(|rpdo| rpdo.plain_key == frame.key);
        let Some(rpdo) = found.filter(|rpdo| frame.length >= rpdo.setup.length) else {
            return false;
        };
        rpdo.setup
            .apply(self.port.slots.as_ref(), self.od, self.number, frame.word());
        true
    }

    /// Finds the RPDOs that run, are event-driven and unwatched, and have their identifier to themselves.
    pub(super) fn find_plain_rpdos(&mut self) {
        let rpdos = self.port.rpdos.as_mut();
        for n in 0..rpdos.len() {
            let Rpdo {
                setup,
                deadline_ms,
                short,
                ..
            } = rpdos[n];
            let plain = self.port.state == NmtState::Operational
                && setup.kind > kind::LAST_CYCLIC
                && (deadline_ms, short) == (0, false)
                && rpdos
                    .iter()
                    .filter(|other| other.setup.key == setup.key)
                    .count()
                    == 1;
            rpdos[n].plain_key = if plain { setup.key } else { cob_id::NONE };
        }
    }

    fn accept(&mut self, n: usize, frame: &Frame) {
        let rpdo = &self.port.rpdos.as_ref()[n];
        let short = frame.length < rpdo.setup.length;
        if short != rpdo.short {
            self.note_length(n, short);
        }
        if short {
            return;
        }
        let rpdo = &mut self.port.rpdos.as_mut()[n];
        let synchronous = rpdo.setup.kind <= kind::LAST_CYCLIC;
        if synchronous && !self.port.sync.window_closed {
            rpdo.held = Some(frame.word());
        }
        if rpdo.deadline_ms != 0 {
            rpdo.deadline
                .start_millis(&mut self.shared.clock, rpdo.deadline_ms);
            self.set_error(Error::LateRpdo(n), false);
        }
        if !synchronous {
            self.apply(n, frame.word());
        }
    }

    /// The error is present while any RPDO's last frame was short.
    fn note_length(&mut self, n: usize, short: bool) {
        self.port.rpdos.as_mut()[n].short = short;
        let any = self.port.rpdos.as_ref().iter().any(|rpdo| rpdo.short);
        self.find_plain_rpdos();
        self.set_error(Error::ShortRpdo, any);
    }

    fn apply(&mut self, n: usize, data: u64) {
        let setup = &self.port.rpdos.as_ref()[n].setup;
        setup.apply(self.port.slots.as_ref(), self.od, self.number, data);
    }

    pub fn synchronise_rpdos(&mut self) {
        for n in 0..self.port.rpdos.as_ref().len() {
            if let Some(data) = self.port.rpdos.as_mut()[n].held.take() {
                self.apply(n, data);
            }
        }
    }

    pub fn poll_rpdos(&mut self) {
        for n in 0..self.port.rpdos.as_ref().len() {
            let deadline = &mut self.port.rpdos.as_mut()[n].deadline;
            if deadline.expires(&mut self.shared.clock) {
                self.set_error(Error::LateRpdo(n), true);
            }
        }
    }
}
