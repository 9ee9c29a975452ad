//! The flash, in the units that storage uses.

use super::Error;
use embedded_storage::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};

/// All reads and writes have this size and alignment, which suits every flash with smaller units.
pub const CHUNK: usize = 32;
pub type Chunk = [u8; CHUNK];
pub const BLANK: Chunk = [0xFF; CHUNK];

/// Two banks, one after the other. Storage is compiled once, for whichever flash is behind this.
pub trait Flash {
    fn bank_size(&self) -> u32;
    fn read_chunk(&mut self, offset: u32) -> Result<Chunk, Error>;
    fn write_chunk(&mut self, offset: u32, chunk: &Chunk) -> Result<(), Error>;
    fn erase_bank(&mut self, start: u32) -> Result<(), Error>;
}

impl<F: NorFlash> Flash for F {
    fn bank_size(&self) -> u32 {
        const {
            assert!(
                CHUNK.is_multiple_of(F::READ_SIZE) && CHUNK.is_multiple_of(F::WRITE_SIZE),
                "the flash must read and write in units that divide 32 bytes"
            );
        }
        let unit = F::ERASE_SIZE.next_multiple_of(CHUNK);
        (self.capacity() / 2 / unit * unit) as u32
    }

    fn read_chunk(&mut self, offset: u32) -> Result<Chunk, Error> {
        let mut chunk = BLANK;
        self.read(offset, &mut chunk).map_err(|_| Error::Hardware)?;
        Ok(chunk)
    }

    fn write_chunk(&mut self, offset: u32, chunk: &Chunk) -> Result<(), Error> {
        self.write(offset, chunk).map_err(|_| Error::Hardware)
    }

    fn erase_bank(&mut self, start: u32) -> Result<(), Error> {
        let end = start + self.bank_size();
        self.erase(start, end).map_err(|_| Error::Hardware)
    }
}

/// The flash of a node that stores nothing. It always starts with its defaults, and refuses to save.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoFlash;

impl ErrorType for NoFlash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for NoFlash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, _: u32, _: &mut [u8]) -> Result<(), Self::Error> {
        Err(NorFlashErrorKind::OutOfBounds)
    }

    fn capacity(&self) -> usize {
        0
    }
}

impl NorFlash for NoFlash {
    const WRITE_SIZE: usize = 1;
    const ERASE_SIZE: usize = 1;

    fn erase(&mut self, _: u32, _: u32) -> Result<(), Self::Error> {
        Err(NorFlashErrorKind::OutOfBounds)
    }

    fn write(&mut self, _: u32, _: &[u8]) -> Result<(), Self::Error> {
        Err(NorFlashErrorKind::OutOfBounds)
    }
}
