//! TPDOs that map [quiet entries](crate::dictionary::quiet).

use super::transmit::tpdos;
use super::{Pdo, Slot};
use crate::bytes::{self, Data};
use crate::dictionary::Dictionary;
use crate::dictionary::quiet::{self, Mark};
use crate::node::{Domains, Node};
use crate::tables::header::signal;
use embedded_storage::nor_flash::NorFlash;

impl Pdo {
    fn quiet_slots<'a>(&self, all: &'a [Slot]) -> impl Iterator<Item = &'a Slot> + use<'a> {
        (self.slots(all).iter()).filter(|slot| slot.target.signals & signal::PROCESS == 0)
    }

    /// Whether its data differ from `old` in any entry that is not quiet.
    pub(super) fn differs_aloud(&self, old: Data, slots: &[Slot]) -> bool {
        let mut changes = u64::from_le_bytes(self.data.0) ^ u64::from_le_bytes(old.0);
        for slot in self.quiet_slots(slots) {
            let ones = u64::MAX >> (64_u8.wrapping_sub(slot.bits) % 64);
            changes &= !(ones << (slot.start % 64));
        }
        changes != 0
    }

    /// Lets the blocks know that its quiet entries have been sent.
    pub(super) fn mark_sent(&self, od: &mut impl Dictionary, slots: &[Slot]) {
        for slot in self.quiet_slots(slots) {
            quiet::put(od, Mark::Sent, slot.target.entry, true);
        }
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Hands the blocks' events to the TPDOs that map their entries.
    pub(super) fn take_block_events(&mut self) {
        for port in self.ports.all.as_mut() {
            for pdo in tpdos(&self.od, port.pdos.as_mut()) {
                let events = quiet::marks(&mut self.od, Mark::Event);
                let mut own = pdo.quiet_slots(port.slots.as_ref());
                if own.any(|slot| bytes::bit(events, slot.target.entry.into()))
                    && !pdo.is_timed(&self.od)
                {
                    port.senders |= pdo.trigger();
                }
            }
        }
        // Several TPDOs may map an entry, so its bit is cleared only when all have seen it.
        for port in self.ports.all.as_mut() {
            for pdo in tpdos(&self.od, port.pdos.as_mut()) {
                for slot in pdo.quiet_slots(port.slots.as_ref()) {
                    quiet::put(&mut self.od, Mark::Event, slot.target.entry, false);
                }
            }
        }
    }
}
