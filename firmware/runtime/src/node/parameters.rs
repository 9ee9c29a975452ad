//! Letting the services follow their communication parameters.
//!
//! A write only changes the dictionary, and marks the entry there. The node then acts on each marked
//! entry: before it confirms an SDO, and at the next poll after any other write.

use super::emcy::Error;
use super::{Domains, Node};
use crate::dictionary::{Dictionary, Values};
use crate::tables::header::signal;
use crate::tables::{Place, Services, flag, pdo, sdo};
use crate::{Abort, Group, bytes};
use embedded_storage::nor_flash::NorFlash;

/// The signals that say that marked entries wait.
pub const WAITING: u8 = signal::COMMUNICATION | signal::SAVE | signal::RESTORE;

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Acts on all marked entries of every port.
    #[inline(never)]
    pub(crate) fn follow_parameters(&mut self) {
        self.od.take_signals(WAITING);
        self.each_port(|node| {
            let (tables, port) = (node.od.tables(), node.ports.number());
            while let Some(n) = bytes::take_first_bit(node.od.waiting_parameters(port)) {
                let place = node
                    .od
                    .lookup()
                    .entry(tables.layout.communication[0] + n as u16, port);
                // Nobody waits for the answer to such a command, so its failure is an emergency.
                if node.act_on(&place).is_err() {
                    node.set_error(Error::STORAGE, true);
                }
            }
        });
    }

    /// Acts on the entry that a master has just written, and tells whether a save or a restore has failed.
    #[inline(always)]
    pub(super) fn follow_download(&mut self, place: &Place) -> Result<(), Abort> {
        match self.od.signals() & signal::COMMUNICATION {
            0 => Ok(()),
            _ => self.follow_marked(place),
        }
    }

    #[inline(never)]
    fn follow_marked(&mut self, place: &Place) -> Result<(), Abort> {
        let bit = place
            .entry
            .wrapping_sub(self.od.tables().layout.communication[0]);
        let marked = bytes::put_bit(
            self.od.waiting_parameters(self.ports.number()),
            bit.into(),
            false,
        );
        // Only rules can have marked more than this entry.
        if !(self.od.offers(Services::RULES) && place.is(flag::TRIGGER)) {
            self.od.take_signals(WAITING);
        }
        if marked { self.act_on(place) } else { Ok(()) }
    }

    #[inline(always)]
    fn act_on(&mut self, place: &Place) -> Result<(), Abort> {
        if self.od.offers(Services::STORAGE) && matches!(place.index, 0x1010 | 0x1011) {
            return self.storage_command(place);
        }
        self.configure(place, self.od.word(place));
        Ok(())
    }

    /// Carries out the command that an entry of 1010h or 1011h has taken.
    #[inline(never)]
    fn storage_command(&mut self, place: &Place) -> Result<(), Abort> {
        let group = Group::of_command(&self.od, place);
        let stored = self.store(group, place.index == 0x1010, 1 << self.ports.number());
        stored.map_err(|_| Abort::HARDWARE)
    }

    /// Gives the value of an entry to the service that it belongs to.
    #[inline(never)]
    pub(super) fn configure(&mut self, place: &Place, value: u32) {
        let index = place.index;
        match (index, place.sub) {
            (0x100C | 0x100D | 0x1017, 0) => self.configure_error_control(index, value),
            (0x1005..=0x1007 | 0x1019, 0) if self.od.offers(Services::SYNC) => {
                self.configure_sync(index, value);
            }
            (0x1014 | 0x1015, 0) => self.configure_emcy(index, value),
            (0x1012, 0) if self.od.offers(Services::TIME) => self.configure_time(value),
            (0x1016, sub @ 1..) if self.od.offers(Services::CONSUMERS) => {
                self.configure_consumer(usize::from(sub - 1), value);
            }
            (sdo::FIRST_FURTHER..sdo::END, _) if self.od.offers(Services::SERVERS) => {
                self.configure_server(index)
            }
            (pdo::FIRST_RECEIVE..pdo::END, sub) => self.configure_pdo(index, sub, value),
            _ => {}
        }
    }
}
