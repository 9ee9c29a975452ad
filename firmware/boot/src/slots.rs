//! The firmware's side of the flash slots.

use crate::parts::{Outcome, Part, is_blank};
use crate::state::{Order, State};
use crate::{Chip, StoreFailed};
use core::cell::RefCell;
use od_runtime::NodeId;
use od_runtime::nor_flash::NorFlash;
use od_update::{Header, Label, Store, Target};

/// The download slot of a chip, and the way to its bootloader.
pub struct Slots<C> {
    chip: C,
    label: Label,
    /// An offset at which a write has failed. An erase that was cut short can leave a page that reads as blank
    /// and is not, so that page is erased next time however it reads.
    suspect: Option<u32>,
}

impl<C: Chip> Slots<C> {
    /// The slots of the program with this label.
    pub fn new(chip: C, label: Label) -> Self {
        Self {
            chip,
            label,
            suspect: None,
        }
    }

    /// Runs `action` on the download slot and the state.
    fn with<T>(
        &mut self,
        action: impl FnOnce(&mut Part<'_, '_, C>, &mut State<'_, '_, C>) -> Outcome<T>,
    ) -> Result<T, StoreFailed> {
        let (chip, addresses) = (RefCell::new(&mut self.chip), &self.label.addresses);
        let mut state = State(Part::new(&chip, &addresses.state));
        action(&mut Part::new(&chip, &addresses.download), &mut state).map_err(|_| StoreFailed)
    }

    /// Whether embassy-boot can swap these slots. It would stop at an assertion otherwise, at every boot.
    fn is_sound(&mut self) -> bool {
        let (active, download) = (&self.label.addresses.active, &self.label.addresses.download);
        let are_pages = [active.start, active.end, download.start]
            .iter()
            .all(|address| ((address - C::FLASH_BASE) as usize).is_multiple_of(C::PAGE));
        let (pages, has_spare) = (
            active.len() / C::PAGE,
            download.len() >= active.len() + C::PAGE,
        );
        are_pages && has_spare && self.with(|_, state| Ok(state.has_room_for(pages))) == Ok(true)
    }
}

impl<C: Chip> Store for Slots<C> {
    fn target(&self) -> Target {
        self.label.target
    }

    fn capacity(&self) -> u32 {
        self.label.addresses.active.len() as u32
    }

    fn running_id(&self) -> u32 {
        self.label.id
    }

    fn is_on_trial(&mut self) -> bool {
        self.with(|_, state| Ok(state.order().is_some())) == Ok(true)
    }

    fn clear(&mut self, offset: u32, node_ids: [NodeId; 2]) -> Result<u32, StoreFailed> {
        if offset == 0 && !(self.chip.has_room() && self.is_sound()) {
            return Err(StoreFailed);
        }
        let page = offset..offset + C::PAGE as u32;
        let mut needs_erasing = self.suspect.take_if(|at| page.contains(at)).is_some();
        let in_flash = self.with(|slot, _| {
            slot.scan(page.clone(), &mut |chunk| {
                needs_erasing = needs_erasing || !is_blank(chunk)
            })?;
            slot.locate(offset, C::PAGE)
        })?;
        if needs_erasing {
            self.chip.feed_watchdog();
            self.chip.erase_while_polled(in_flash, node_ids)?;
        }
        Ok(page.end)
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), StoreFailed> {
        let mut at = offset;
        let mut rest = bytes;
        while !rest.is_empty() {
            // A piece stays within one page, so that a failure names that page.
            let piece;
            (piece, rest) = rest.split_at(rest.len().min(C::PAGE - at as usize % C::PAGE));
            let mut expected = piece.iter();
            let mut is_right = true;
            let written = self.with(|slot, _| {
                slot.write(at, piece)?;
                slot.scan(at..at + piece.len() as u32, &mut |chunk| {
                    is_right &= chunk.iter().eq(expected.by_ref().take(chunk.len()))
                })
            });
            if written.is_err() || !is_right {
                self.suspect = Some(at);
                return Err(StoreFailed);
            }
            at += piece.len() as u32;
        }
        Ok(())
    }

    fn schedule(&mut self, header: &Header) -> Result<(), StoreFailed> {
        self.with(|slot, state| {
            state.place(Order {
                length: header.length,
                crc: slot.checksum(header.length)?,
            })
        })
    }

    fn confirm(&mut self) -> Result<(), StoreFailed> {
        self.with(|_, state| state.confirm())
    }

    fn restart(&mut self) {
        self.chip.restart();
    }
}
