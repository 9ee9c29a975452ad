//! A file as flash.

use od_runtime::nor_flash::{
    ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash, check_erase, check_read, check_write,
};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

/// The same for every device, so that a file outlives a change of the spec.
const CAPACITY: usize = 2 << 20;
const ERASED: u8 = 0xFF;

/// Flash in memory, written through to a file if it has one. The file ends where only blank flash follows.
#[derive(Debug, Default)]
pub struct FileFlash {
    bytes: Vec<u8>,
    file: Option<File>,
}

impl FileFlash {
    /// The flash in a file, which is created if there is none.
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)?;
        let mut bytes = Vec::new();
        (&file).take(CAPACITY as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > CAPACITY {
            return Err(io::Error::other("it is too large to be a flash image"));
        }
        let file = Some(file);
        Ok(Self { bytes, file })
    }

    /// Brings the file up to date from `start` to `end`, and to the length of the memory.
    fn write_through(&mut self, start: usize, end: usize) -> Result<(), NorFlashErrorKind> {
        let Some(file) = &mut self.file else {
            return Ok(());
        };
        let mut write = || {
            file.seek(SeekFrom::Start(start as u64))?;
            file.write_all(&self.bytes[start..end])?;
            file.set_len(self.bytes.len() as u64)
        };
        write().map_err(|_| NorFlashErrorKind::Other)
    }
}

impl ErrorType for FileFlash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for FileFlash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        check_read(self, offset, bytes.len())?;
        let held = self.bytes.get(offset as usize..).unwrap_or_default();
        let (known, blank) = bytes.split_at_mut(held.len().min(bytes.len()));
        known.copy_from_slice(&held[..known.len()]);
        blank.fill(ERASED);
        Ok(())
    }

    fn capacity(&self) -> usize {
        CAPACITY
    }
}

impl NorFlash for FileFlash {
    const WRITE_SIZE: usize = 1;
    const ERASE_SIZE: usize = 4096;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        check_erase(self, from, to)?;
        let length = self.bytes.len();
        let (start, end) = (length.min(from as usize), length.min(to as usize));
        if end == length {
            self.bytes.truncate(start);
            return self.write_through(start, start);
        }
        self.bytes[start..end].fill(ERASED);
        self.write_through(start, end)
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        check_write(self, offset, bytes.len())?;
        let (start, length) = (offset as usize, self.bytes.len());
        let end = start + bytes.len();
        self.bytes.resize(length.max(end), ERASED);
        self.bytes[start..end].copy_from_slice(bytes);
        self.write_through(start.min(length), end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_holds_what_was_written_and_ends_where_the_rest_is_blank() {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("flash");
        let mut flash = FileFlash::open(&path).unwrap();
        flash.write(2, &[1]).and(flash.write(4096, &[2])).unwrap();
        let mut bytes = [0; 3];
        FileFlash::open(&path)
            .unwrap()
            .read(4095, &mut bytes)
            .unwrap();
        assert_eq!(bytes, [ERASED, 2, ERASED]);

        flash.erase(0, 4096).unwrap();
        assert_eq!(std::fs::read(&path).unwrap()[2], ERASED);
        flash.erase(4096, 8192).unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), [ERASED; 4096]);
    }
}
