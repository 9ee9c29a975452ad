//! A flash in RAM, with the units and the size of the G0B1's settings.

use core::hint::black_box;
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
use od_runtime::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};

/// The bytes, inverted: RAM starts as zeros, and erased flash is all ones.
#[used]
static CELLS: [AtomicU8; 32 << 10] = [const { AtomicU8::new(0) }; 32 << 10];

/// The flash.
pub struct Flash;

fn cells(offset: u32, length: usize) -> Result<&'static [AtomicU8], NorFlashErrorKind> {
    let rest = CELLS.get(offset as usize..);
    (rest.and_then(|rest| rest.get(..length))).ok_or(NorFlashErrorKind::OutOfBounds)
}

impl ErrorType for Flash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Flash {
    const READ_SIZE: usize = 1;

    #[inline(never)]
    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        for (cell, byte) in cells(offset, bytes.len())?.iter().zip(bytes) {
            *byte = !cell.load(Relaxed);
        }
        Ok(())
    }

    fn capacity(&self) -> usize {
        black_box(CELLS.len())
    }
}

impl NorFlash for Flash {
    const WRITE_SIZE: usize = 8;
    const ERASE_SIZE: usize = 2048;

    #[inline(never)]
    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        for cell in cells(from, (to - from) as usize)? {
            cell.store(0, Relaxed);
        }
        Ok(())
    }

    #[inline(never)]
    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        for (cell, byte) in cells(offset, bytes.len())?.iter().zip(bytes) {
            cell.store(cell.load(Relaxed) | !byte, Relaxed);
        }
        Ok(())
    }
}
