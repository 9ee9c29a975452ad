//! A file as flash.

use od_runtime::nor_flash::{
    ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash, check_erase, check_read, check_write,
};
use std::fs::{File, TryLockError};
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
    /// The flash in a file, which is created if there is none. Whatever the file holds counts as its content.
    pub fn open(path: &Path) -> io::Result<Self> {
        Self::read(open_or_create(path)?)
    }

    /// Does what [`open`](Self::open) does, for a path that a user has typed.
    ///
    /// It refuses a file that holds anything but a node's stored settings, and one that another process has
    /// claimed: each would write its own idea of the flash over the other's saves. The claim ends with this value.
    pub fn claim(path: &Path) -> io::Result<Self> {
        if path.metadata().is_ok_and(|file| !file.is_file()) {
            return Err(io::Error::other("it is not a regular file"));
        }
        let file = open_or_create(path)?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => {
                return Err(io::Error::other(
                    "another process is using it; give each node a file of its own",
                ));
            }
            Err(TryLockError::Error(error)) if error.kind() != io::ErrorKind::Unsupported => {
                return Err(error);
            }
            _ => {}
        }
        let flash = Self::read(file)?;
        if !is_image(&flash.bytes) {
            return Err(io::Error::other(
                "it is not a flash image, and a save would overwrite it; name a new file",
            ));
        }
        Ok(flash)
    }

    fn read(file: File) -> io::Result<Self> {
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

fn open_or_create(path: &Path) -> io::Result<File> {
    File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)
}

/// Whether bytes start as a bank of stored settings does (docs/storage.md). Damage is left for the node to report,
/// so any one of the marks of a snapshot's header is enough.
fn is_image(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(64)];
    // An erased bank, or a save that was cut off before its header.
    let blank = start.iter().all(|byte| *byte == ERASED);
    // The format version follows the name, and keeps a text that starts with these letters from passing.
    let named = matches!(start, [b'o', b'd', b'g', b'n', _, 0, ..]);
    let sealed = start.get(20..28) == Some(&[ERASED; 8]) && start.get(32..) == Some(&[0; 32]);
    blank || named || sealed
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

    #[test]
    fn a_claim_refuses_other_files_and_leaves_them_as_they_are() {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("flash");
        for content in [
            &b"device: {name: Lamp}\n"[..],
            b"odgn is short for odgen",
            &[0; 4096],
            b"\xFF\xD8\xFF",
        ] {
            std::fs::write(&path, content).unwrap();
            let error = FileFlash::claim(&path).unwrap_err();
            assert!(error.to_string().contains("not a flash image"), "{error}");
            assert_eq!(std::fs::read(&path).unwrap(), content);
        }
        for content in [&b""[..], &[ERASED; 100], b"odgn\x01\0\0\0 and damage"] {
            std::fs::write(&path, content).unwrap();
            FileFlash::claim(&path).unwrap();
        }
    }

    #[test]
    fn a_file_has_one_claim_at_a_time() {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("flash");
        let first = FileFlash::claim(&path).unwrap();
        let error = FileFlash::claim(&path).unwrap_err();
        assert!(error.to_string().contains("another process"), "{error}");
        drop(first);
        FileFlash::claim(&path).unwrap();
    }
}
