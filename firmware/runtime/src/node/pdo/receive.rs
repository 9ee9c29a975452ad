//! RPDOs.

use super::Slot;
use crate::Frame;
use crate::bytes::Data;
use crate::dictionary::{self, Dictionary};
use crate::node::emcy::Error;
use crate::node::port::PortState;
use crate::node::{Domains, Node};
use crate::tables::{Memory, Tables};
use embedded_storage::nor_flash::NorFlash;

/// Writes the data of an RPDO. Each value is a write of its own, and a refused one is skipped. Rules
/// run after the last.
#[inline(never)]
pub(super) fn apply<D: Dictionary>(od: &mut D, port: u8, slots: &[Option<Slot>], data: &Data) {
    for slot in slots {
        let Some(slot) = slot else { break };
        let mut value = Data::ZERO;
        if slot.mask == 0 {
            slot.extract(data, &mut value);
        } else {
            let word = if slot.start < 32 {
                data.low()
            } else {
                data.high()
            };
            value = Data::new(word.wrapping_shr(slot.start.into()) & slot.mask, 0);
        }
        _ = dictionary::write_one(
            od,
            &slot.place,
            value.low(),
            value.first(slot.length.into()),
        );
    }
    dictionary::run_rules(od, port);
}

impl Slot {
    /// Copies its bits of a frame to the start of `value`.
    #[inline(never)]
    fn extract(&self, data: &Data, value: &mut Data) {
        let bits = u64::from_le_bytes(data.0) >> (self.start % 64);
        value.0 = (bits & u64::MAX >> (64_u8.wrapping_sub(self.bits) % 64)).to_le_bytes();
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
            let mut slots = rpdo.slots(self.slots.as_ref()).iter().flatten();
            self.has_error(Error::late_rpdo(tables, n))
                && slots.any(|slot| slot.place.entry == entry)
        })
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Whether the frame belongs to an RPDO that runs. Several may share an identifier.
    #[inline(always)]
    pub(in crate::node) fn receive_rpdo(&mut self, frame: &Frame) -> bool {
        let (mut taken, mut from) = (false, 0);
        loop {
            let end = self.rpdo_count();
            let rpdos = self.port().pdos.as_ref().get(from..end).unwrap_or_default();
            let Some(skipped) = rpdos.iter().position(|rpdo| rpdo.key == frame.key) else {
                return taken;
            };
            self.accept(from + skipped, frame);
            (taken, from) = (true, from + skipped + 1);
        }
    }

    /// A frame that is shorter than the mapping changes nothing, and raises EMCY 8210h. The data of a
    /// synchronous RPDO waits for the next SYNC.
    #[inline(never)]
    fn accept(&mut self, n: usize, frame: &Frame) {
        let number = self.ports.number();
        let port = self.ports.current();
        let Some(pdo) = port.pdos.as_mut().get_mut(n) else {
            return;
        };
        let short = frame.length < pdo.length;
        let length_changed = core::mem::replace(&mut pdo.short, short) != short;
        let watched = !short && pdo.timer_ms != 0;
        if watched {
            pdo.timer = self.clock.after_millis(pdo.timer_ms);
        }
        if short {
            // It changes nothing.
        } else if !pdo.is_synchronous() {
            apply(
                &mut self.od,
                number,
                pdo.slots(port.slots.as_ref()),
                &frame.data,
            );
        } else if !port.sync.window_closed {
            (pdo.data, pdo.armed) = (frame.data, true);
        }
        if length_changed {
            self.report_short_rpdos();
        }
        if watched {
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
