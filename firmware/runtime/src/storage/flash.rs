//! The flash as two streams of bytes: one that is read, and one that is written.

use crate::crc;
use embedded_storage::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};

/// All reads and writes have this size and alignment, which suits every flash with smaller units.
pub const CHUNK: u32 = 32;
type Chunk = [u8; CHUNK as usize];

/// Two banks of flash, one after the other.
///
/// No operation returns an error. A failure is noted in `failed`, and stops all further changes.
#[repr(C)]
pub struct Banks<'a, F> {
    pub failed: bool,
    /// Whether writes only move on, to measure what they would take.
    pub measuring: bool,
    /// The bytes in one bank.
    pub size: u32,
    /// Where the next byte is read, and where the next is written.
    pub read_at: u32,
    pub write_at: u32,
    /// The offset of the chunk in `read`; odd if there is none.
    held: u32,
    /// Of the bytes that were written since it was last cleared.
    pub crc: u32,
    flash: &'a mut F,
    read: Chunk,
    written: Chunk,
}

impl<'a, F: NorFlash> Banks<'a, F> {
    /// The least that can be erased.
    pub const SECTOR: u32 = F::ERASE_SIZE.next_multiple_of(CHUNK as usize) as u32;

    #[inline(never)]
    pub fn new(flash: &'a mut F) -> Self {
        const {
            assert!(
                (CHUNK as usize).is_multiple_of(F::READ_SIZE)
                    && (CHUNK as usize).is_multiple_of(F::WRITE_SIZE),
                "the flash must read and write in units that divide 32 bytes"
            );
        }
        let unit = Self::SECTOR as usize;
        Self {
            failed: false,
            measuring: false,
            size: (flash.capacity() / 2 / unit * unit) as u32,
            read_at: 0,
            write_at: 0,
            held: 1,
            crc: 0,
            flash,
            read: [0; CHUNK as usize],
            written: [0; CHUNK as usize],
        }
    }

    /// Reads the chunk at an offset. One that cannot be read counts as zeros, which is damage.
    #[inline(never)]
    fn hold(&mut self, offset: u32) {
        if self.held != offset {
            self.held = offset;
            if self.flash.read(offset, &mut self.read).is_err() {
                (self.failed, self.read) = (true, [0; CHUNK as usize]);
            }
        }
    }

    #[inline(never)]
    pub fn read_byte(&mut self) -> u8 {
        let at = self.read_at;
        self.read_at += 1;
        self.hold(at / CHUNK * CHUNK);
        self.read[(at % CHUNK) as usize]
    }

    /// Reads a number of up to four bytes.
    #[inline(never)]
    pub fn read(&mut self, length: u32) -> u32 {
        let mut number = 0;
        for n in 0..length {
            number |= u32::from(self.read_byte()) << (n * 8);
        }
        number
    }

    /// The CRC of some bytes. The next read is of the byte after them.
    #[inline(never)]
    pub fn checksum(&mut self, start: u32, length: u32) -> u32 {
        self.read_at = start;
        (0..length).fold(0, |sum, _| crc::snapshot(sum, self.read_byte()))
    }

    /// The first chunk between two offsets that is not erased, or `end`. One that cannot be read is not erased.
    #[inline(never)]
    pub fn first_used(&mut self, mut start: u32, end: u32) -> u32 {
        while start < end {
            self.hold(start);
            if self.read.iter().any(|byte| *byte != 0xFF) {
                break;
            }
            start += CHUNK;
        }
        start
    }

    /// Whether the chunks between two offsets are erased.
    #[inline(always)]
    pub fn is_blank(&mut self, start: u32, end: u32) -> bool {
        self.first_used(start, end) >= end
    }

    /// Writes a number in `length` bytes. A chunk goes to the flash when it is full.
    #[inline(never)]
    pub fn write(&mut self, mut number: u32, length: u32) {
        for _ in 0..length {
            let (at, byte) = (self.write_at, number as u8);
            number >>= 8;
            self.write_at += 1;
            if self.measuring || self.failed {
                continue;
            }
            self.crc = crc::snapshot(self.crc, byte);
            self.written[(at % CHUNK) as usize] = byte;
            if at % CHUNK == CHUNK - 1 {
                self.held = 1;
                self.failed = self.flash.write(at - (CHUNK - 1), &self.written).is_err();
            }
        }
    }

    /// Erases up to `length` bytes of the bank at an offset, from its first sector that is not blank.
    /// Returns the offset of that sector, or the end of the bank.
    #[inline(never)]
    pub fn clear_bank(&mut self, bank: u32, length: u32) -> u32 {
        let (end, failed) = (bank + self.size, self.failed);
        let start = self.first_used(bank, end) / Self::SECTOR * Self::SECTOR;
        if !failed && start < end {
            self.held = 1;
            self.failed = self.flash.erase(start, end.min(start + length)).is_err();
        }
        start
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
