//! The part of the flash through which the firmware and the bootloader talk.
//!
//! embassy-boot keeps its marks at the start. The last 32 bytes are our *order*: the length and the CRC of the new
//! program. With the length, a swap moves only the pages that the program has, and takes seconds less.
//!
//! A swap counts as asked for only while both embassy-boot's mark and the order are whole. The part is erased only
//! when the active slot holds a whole firmware. An erase that is cut short spoils one of the two ends before it can
//! undo the marks between them, and the bootloader then leaves that firmware alone.
//!
//! Bootloaders in the field are never replaced, so this format must not change.

use crate::Chip;
use crate::parts::{ERASED, Outcome, Part, is_blank};
use embassy_boot::{AlignedBuffer, BlockingFirmwareState, State as Mark};
use od_runtime::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};

const ORDER: usize = 32;

/// The program that the bootloader is to swap in.
#[derive(Clone, Copy)]
pub struct Order {
    pub length: u32,
    pub crc: u32,
}

impl Order {
    /// Each number is followed by its complement, which no write or erase that is cut short leaves right.
    fn to_bytes(self) -> [u8; ORDER] {
        let words = [self.length, !self.length, self.crc, !self.crc];
        core::array::from_fn(|n| words.get(n / 4).map_or(0, |word| word.to_le_bytes()[n % 4]))
    }

    fn parse(bytes: [u8; ORDER]) -> Option<Self> {
        let word = |at: usize| u32::from_le_bytes(core::array::from_fn(|n| bytes[at + n]));
        let order = Self {
            length: word(0),
            crc: word(8),
        };
        (order.to_bytes() == bytes).then_some(order)
    }
}

/// The part, of which embassy-boot sees all but the order.
pub struct State<'a, 'b, C>(pub Part<'a, 'b, C>);

impl<C: Chip> State<'_, '_, C> {
    /// Whether there is room for embassy-boot's marks for so many pages: two, and four for each page.
    pub fn has_room_for(&self, pages: usize) -> bool {
        self.0.capacity() >= ORDER + (2 + 4 * pages) * Self::WRITE_SIZE
    }

    fn with_marks<T>(
        &mut self,
        action: impl FnOnce(&mut BlockingFirmwareState<'_, &mut Self>) -> T,
    ) -> T {
        let mut word = AlignedBuffer([0; 32]);
        let word = &mut word.0[..Self::WRITE_SIZE];
        action(&mut BlockingFirmwareState::new(self, word))
    }

    fn is_marked_for_swap(&mut self) -> bool {
        self.with_marks(|marks| marks.get_state().is_ok_and(|mark| mark == Mark::Swap))
    }

    /// The order, from the start command until the confirmation or the end of the rollback.
    pub fn order(&mut self) -> Option<Order> {
        let mut bytes = [0; ORDER];
        self.0.read(self.capacity() as u32, &mut bytes).ok()?;
        Order::parse(bytes).filter(|_| self.is_marked_for_swap())
    }

    /// Has the bootloader swap the slots at the next reset.
    pub fn place(&mut self, order: Order) -> Outcome {
        // embassy-boot would take a mark from an earlier attempt as it is, with all that follows it. It also writes
        // before it erases, which flash with error correction may refuse after a flashing tool has filled it.
        if self.is_marked_for_swap() || self.with_marks(|marks| marks.mark_updated()).is_err() {
            self.erase(0, 0)?;
            (self.with_marks(|marks| marks.mark_updated()))
                .map_err(|_| NorFlashErrorKind::Other)?;
        }
        self.0.write(self.capacity() as u32, &order.to_bytes())?;
        self.order().map(drop).ok_or(NorFlashErrorKind::Other)
    }

    /// Keeps the firmware in the active slot.
    pub fn confirm(&mut self) -> Outcome {
        (self.with_marks(|marks| marks.mark_booted())).map_err(|_| NorFlashErrorKind::Other)
    }
}

impl<C> ErrorType for State<'_, '_, C> {
    type Error = NorFlashErrorKind;
}

impl<C: Chip> ReadNorFlash for State<'_, '_, C> {
    const READ_SIZE: usize = 1;

    /// After the first word, each is a mark that embassy-boot writes when a step is done. One that is half written
    /// reads as whole here. embassy-boot would write it again, and flash with error correction may refuse that for ever.
    fn read(&mut self, offset: u32, word: &mut [u8]) -> Outcome {
        self.0.read(offset, word)?;
        if offset != 0 && !is_blank(word) {
            word.fill(!ERASED);
        }
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.0.capacity().saturating_sub(ORDER)
    }
}

impl<C: Chip> NorFlash for State<'_, '_, C> {
    const WRITE_SIZE: usize = Part::<C>::WRITE_SIZE;
    const ERASE_SIZE: usize = Self::WRITE_SIZE;

    /// embassy-boot only ever erases all of it, and the order goes with that.
    fn erase(&mut self, _: u32, _: u32) -> Outcome {
        self.0.erase(0, self.0.capacity() as u32)
    }

    /// A rollback ends with a mark that an earlier attempt, or a confirmation, may have written already.
    fn write(&mut self, offset: u32, word: &[u8]) -> Outcome {
        let mut is_written = false;
        let offsets = offset..offset + word.len() as u32;
        (self.0).scan(offsets, &mut |old| is_written = !is_blank(old))?;
        if offset != 0 && is_written {
            return Ok(());
        }
        self.0.write(offset, word)
    }
}
