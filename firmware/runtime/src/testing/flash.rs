//! NOR flash on the heap, whose power can fail.

use alloc::vec;
use alloc::vec::Vec;
use embedded_storage::nor_flash::{
    ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash, check_erase, check_read, check_write,
};

/// Flash that, like one with error correction, refuses a write to bytes that are not blank.
#[derive(Clone, Debug)]
pub struct MemoryFlash {
    bytes: Vec<u8>,
    operations: usize,
    erases: usize,
    /// The number of the operation that the power fails in.
    cut_at: Option<usize>,
    noise: u32,
}

impl Default for MemoryFlash {
    /// Two banks of 64 KB.
    fn default() -> Self {
        Self::blank(128 * 1024)
    }
}

impl MemoryFlash {
    /// Erased flash of a size.
    pub fn blank(capacity: usize) -> Self {
        Self::holding(vec![0xFF; capacity])
    }

    /// Flash with these contents.
    pub fn holding(bytes: Vec<u8>) -> Self {
        Self {
            bytes,
            operations: 0,
            erases: 0,
            cut_at: None,
            noise: 0,
        }
    }

    /// The contents.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The contents, to damage them.
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// The number of writes and erases so far.
    pub fn operations(&self) -> usize {
        self.operations
    }

    /// The number of erases so far.
    pub fn erases(&self) -> usize {
        self.erases
    }

    /// Lets `operations` more writes and erases succeed. The next is done in part, in a way that `seed`
    /// chooses, and the later ones not at all.
    pub fn cut_power_after(&mut self, operations: usize, seed: u32) {
        self.cut_at = Some(self.operations + operations);
        self.noise = seed;
    }

    /// Makes writes and erases work again.
    pub fn restore_power(&mut self) {
        self.cut_at = None;
    }

    fn random(&mut self) -> usize {
        self.noise = self
            .noise
            .wrapping_mul(1_664_525)
            .wrapping_add(1_013_904_223);
        (self.noise >> 8) as usize
    }

    /// Brings the bytes from `start` on to their new values, as far as the power lasts.
    fn change(&mut self, start: usize, new: &[u8]) -> Result<(), NorFlashErrorKind> {
        let number = self.operations;
        self.operations += 1;
        match self.cut_at {
            Some(cut) if number > cut => {}
            Some(cut) if number == cut => self.tear(start, new),
            _ => {
                self.bytes[start..][..new.len()].copy_from_slice(new);
                return Ok(());
            }
        }
        Err(NorFlashErrorKind::Other)
    }

    fn tear(&mut self, start: usize, new: &[u8]) {
        let (manner, middle) = (self.noise % 4, self.random() % (new.len() + 1));
        for (n, new) in new.iter().enumerate() {
            let done = match manner {
                0 if n < middle => 0xFF,
                1 if n >= middle => 0xFF,
                2 => self.random() as u8,
                3 if self.random().is_multiple_of(64) => self.random() as u8,
                _ => 0,
            };
            let byte = &mut self.bytes[start + n];
            *byte = *byte & !done | new & done;
        }
    }
}

impl ErrorType for MemoryFlash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for MemoryFlash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        check_read(self, offset, bytes.len())?;
        bytes.copy_from_slice(&self.bytes[offset as usize..][..bytes.len()]);
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.bytes.len()
    }
}

impl NorFlash for MemoryFlash {
    const WRITE_SIZE: usize = 8;
    const ERASE_SIZE: usize = 256;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        check_erase(self, from, to)?;
        self.erases += 1;
        self.change(from as usize, &vec![0xFF; (to - from) as usize])
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        check_write(self, offset, bytes.len())?;
        let old = &self.bytes[offset as usize..][..bytes.len()];
        if old.iter().any(|&byte| byte != 0xFF) {
            return Err(NorFlashErrorKind::Other);
        }
        self.change(offset as usize, bytes)
    }
}
