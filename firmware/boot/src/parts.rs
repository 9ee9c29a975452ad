//! A part of the chip's flash, as the flash that embassy-boot takes.

use crate::Chip;
use core::cell::RefCell;
use core::ops::Range;
use od_runtime::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};

pub const ERASED: u8 = 0xFF;
/// The bytes that are copied or compared at a time. It is a page of the RP2040's flash.
pub const CHUNK: usize = 256;

pub type Outcome<T = ()> = Result<T, NorFlashErrorKind>;

pub struct Part<'a, 'b, C> {
    chip: &'a RefCell<&'b mut C>,
    /// Offsets in the chip's flash.
    offsets: Range<u32>,
}

impl<'a, 'b, C: Chip> Part<'a, 'b, C> {
    pub fn new(chip: &'a RefCell<&'b mut C>, addresses: &Range<u32>) -> Self {
        let offsets = addresses.start - C::FLASH_BASE..addresses.end - C::FLASH_BASE;
        Self { chip, offsets }
    }

    /// Where some of its bytes are in the chip's flash.
    pub fn locate(&self, offset: u32, length: usize) -> Outcome<Range<u32>> {
        let fits = (offset as usize).saturating_add(length) <= self.capacity();
        let start = self.offsets.start.wrapping_add(offset);
        (fits.then(|| start..start + length as u32)).ok_or(NorFlashErrorKind::OutOfBounds)
    }

    /// Shows some of its bytes to `visit`, a chunk at a time.
    pub fn scan(&mut self, offsets: Range<u32>, visit: &mut dyn FnMut(&[u8])) -> Outcome {
        let mut chunk = [0; CHUNK];
        for offset in offsets.clone().step_by(CHUNK) {
            let chunk = &mut chunk[..CHUNK.min((offsets.end - offset) as usize)];
            self.read(offset, chunk)?;
            visit(chunk);
        }
        Ok(())
    }

    /// The CRC of its first bytes.
    pub fn checksum(&mut self, length: u32) -> Outcome<u32> {
        let mut crc = od_update::CRC.digest();
        self.scan(0..length, &mut |chunk| crc.update(chunk))?;
        Ok(crc.finalize())
    }
}

pub fn is_blank(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte == ERASED)
}

impl<C> ErrorType for Part<'_, '_, C> {
    type Error = NorFlashErrorKind;
}

impl<C: Chip> ReadNorFlash for Part<'_, '_, C> {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Outcome {
        let start = self.locate(offset, bytes.len())?.start;
        let read = self.chip.borrow_mut().flash().read(start, bytes);
        read.map_err(|_| NorFlashErrorKind::Other)
    }

    fn capacity(&self) -> usize {
        self.offsets.len()
    }
}

impl<C: Chip> NorFlash for Part<'_, '_, C> {
    /// embassy-boot's marks have this size. Shorter ones could come about by chance when an erase is cut short.
    const WRITE_SIZE: usize = <C::Flash as NorFlash>::WRITE_SIZE.next_multiple_of(8);
    const ERASE_SIZE: usize = C::PAGE;

    fn erase(&mut self, from: u32, to: u32) -> Outcome {
        let offsets = self.locate(from, (to - from) as usize)?;
        let mut chip = self.chip.borrow_mut();
        chip.feed_watchdog();
        chip.erase(offsets).map_err(|_| NorFlashErrorKind::Other)
    }

    /// Blank words are left out. That saves time, and flash with error correction could not take another write
    /// there, although it would read as blank.
    fn write(&mut self, offset: u32, mut bytes: &[u8]) -> Outcome {
        let mut at = self.locate(offset, bytes.len())?.start;
        let mut chip = self.chip.borrow_mut();
        chip.feed_watchdog();
        while let Some(first) = bytes.get(..Self::WRITE_SIZE) {
            let skips = is_blank(first);
            let words = bytes.chunks_exact(Self::WRITE_SIZE);
            let count = words.take_while(|word| is_blank(word) == skips).count();
            let run;
            (run, bytes) = bytes.split_at(count * Self::WRITE_SIZE);
            if !skips {
                (chip.flash().write(at, run)).map_err(|_| NorFlashErrorKind::Other)?;
            }
            at += run.len() as u32;
        }
        Ok(())
    }
}
