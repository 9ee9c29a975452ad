//! RPDOs.

use super::{Pdo, Slot};
use crate::Frame;
use crate::bytes::Data;
use crate::dictionary::{self, Dictionary, writers};
use crate::node::emcy::Error;
use crate::node::port::PortState;
use crate::node::{Domains, Node};
use crate::tables::{Memory, Tables};
use embedded_storage::nor_flash::NorFlash;

/// Writes the data of an RPDO. Each value is a write of its own, and a refused one is skipped. Rules
/// run after the last.
#[inline(never)]
pub(super) fn apply<D: Dictionary>(od: &mut D, port: u8, pdo: &Pdo, slots: &[Slot], data: &Data) {
    for slot in pdo.slots(slots) {
        if slot.mask == 0 {
            write_long(od, port, slot, data);
            continue;
        }
        let word = if slot.start < 32 {
            data.low()
        } else {
            data.high()
        };
        let word = word.rotate_right(slot.start.into()) & slot.mask;
        if dictionary::write_word(od, port, &slot.target, None, word, slot.length).is_ok() {
            writers::note(od, slot.target.entry, port);
        }
    }
    dictionary::run_rules(od, port);
}

/// Writes a value whose bits are in both words of the frame.
#[inline(never)]
fn write_long<D: Dictionary>(od: &mut D, port: u8, slot: &Slot, data: &Data) {
    let bits = u64::from_le_bytes(data.0) >> (slot.start % 64);
    let value = Data((bits & u64::MAX >> (64_u8.wrapping_sub(slot.bits) % 64)).to_le_bytes());
    if dictionary::write_entry(od, port, slot.target.entry, &value, slot.length).is_ok() {
        writers::note(od, slot.target.entry, port);
    }
}

impl<M: Memory> PortState<M> {
    /// Whether an RPDO that has missed its deadline maps an entry.
    pub fn late_rpdo_maps(&self, tables: &Tables, entry: u16) -> bool {
        let mut rpdos = self
            .pdos
            .as_ref()
            .iter()
            .take(tables.profile.rpdos.into())
            .enumerate();
        rpdos.any(|(n, rpdo)| {
            let mut slots = rpdo.slots(self.slots.as_ref()).iter();
            self.has_error(Error::late_rpdo(tables, n))
                && slots.any(|slot| slot.target.entry == entry)
        })
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Whether the frame belongs to an RPDO that runs. Several may share an identifier.
    #[inline(always)]
    pub(in crate::node) fn receive_rpdo(&mut self, frame: &Frame) -> bool {
        let mut taken = false;
        for n in 0..self.rpdo_count().min(self.pdo_count()) {
            if self.port().pdos.as_ref()[n].key == frame.key {
                self.accept(n, frame);
                taken = true;
            }
        }
        taken
    }

    /// A frame that is shorter than the mapping changes nothing. The data of a synchronous RPDO waits for
    /// the next SYNC.
    #[inline(never)]
    fn accept(&mut self, n: usize, frame: &Frame) {
        let number = self.ports.number();
        let port = self.ports.current();
        let Some(pdo) = port.pdos.as_mut().get_mut(n) else {
            return;
        };
        if frame.length < pdo.length {
            return self.supervise(n, true);
        } else if !pdo.is_synchronous() {
            apply(&mut self.od, number, pdo, port.slots.as_ref(), &frame.data);
        } else if !port.sync.window_closed {
            (pdo.data, pdo.armed) = (frame.data, true);
        }
        if pdo.short || pdo.timer_ms != 0 {
            self.supervise(n, false);
        }
    }

    /// A frame that is too short raises EMCY 8210h. Any other starts the deadline of its RPDO anew.
    #[inline(never)]
    fn supervise(&mut self, n: usize, short: bool) {
        let Some(pdo) = self.ports.current().pdos.as_mut().get_mut(n) else {
            return;
        };
        if !short {
            pdo.timer = self.clock.after_millis(pdo.timer_ms);
        }
        if core::mem::replace(&mut pdo.short, short) != short {
            self.report_short_rpdos();
        }
        if !short {
            self.set_error(Error::late_rpdo(self.od.tables(), n), false);
        }
    }

    /// The error is present while the last frame of any RPDO was short.
    #[inline(never)]
    pub(super) fn report_short_rpdos(&mut self) {
        let mut any = false;
        for pdo in self.port().pdos.as_ref() {
            any |= pdo.short;
        }
        self.set_error(Error::SHORT_RPDO, any);
    }
}
