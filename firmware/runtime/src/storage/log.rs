//! Snapshots in flash: finding the newest, and adding one so that a loss of power does no harm.
//!
//! A snapshot is a header, a seal and a body. The body is written first and the header commits it. The
//! seal comes last: a bad header with a seal was once whole, and one without was only interrupted.
//!
//! The bank without the newest snapshot is the *spare* one. It is erased between saves, a sector at a time.

use super::StorageError;
use super::flash::{Banks, CHUNK};
use embedded_storage::nor_flash::NorFlash;

const MAGIC: u32 = u32::from_le_bytes(*b"odgn");
const VERSION: u32 = 1;
/// The header and the seal.
const PREAMBLE: u32 = 2 * CHUNK;
/// The bytes of a header that its own CRC covers.
const COVERED: u32 = CHUNK - 4;

/// The words of a header, by their position.
mod word {
    pub const MAGIC: usize = 0;
    pub const VERSION: usize = 1;
    pub const SEQUENCE: usize = 2;
    pub const LENGTH: usize = 3;
    pub const CRC: usize = 4;
}
type Header = [u32; COVERED as usize / 4];

/// The newest snapshot whose header is whole.
#[derive(Clone, Copy)]
pub struct Newest {
    /// Whether what was saved last is lost: this snapshot fails its checks, or a later one has lost
    /// its header.
    pub damaged: bool,
    /// Where its body is; 0 if there is no snapshot.
    pub start: u32,
    pub end: u32,
    sequence: u32,
}

impl<F: NorFlash> Banks<'_, F> {
    /// Whether a whole header is at an offset, of a snapshot that ends by `limit`.
    #[inline(never)]
    fn read_header(&mut self, offset: u32, limit: u32, header: &mut Header) -> bool {
        self.read_at = offset;
        if self.read_byte() != MAGIC as u8 {
            return false;
        }
        self.read_at = offset;
        for word in header.iter_mut() {
            *word = self.read(4);
        }
        header[word::MAGIC] == MAGIC
            && self.checksum(offset, COVERED) == self.read(4)
            && header[word::LENGTH] <= limit - offset - PREAMBLE
    }

    fn body_is_whole(&mut self, start: u32, header: &Header) -> bool {
        header[word::VERSION] == VERSION
            && self.checksum(start, header[word::LENGTH]) == header[word::CRC]
    }

    /// Finds the newest snapshot. An older one never stands in for it.
    #[inline(never)]
    pub fn newest(&mut self) -> Newest {
        let mut newest = Newest {
            damaged: false,
            start: 0,
            end: 0,
            sequence: 0,
        };
        let mut header = Header::default();
        for bank in 0..2 {
            let (mut offset, failed_before) = (bank * self.size, self.failed);
            let (own, limit) = (offset, offset + self.size);
            let (mut searching, mut damaged) = (false, false);
            while offset + PREAMBLE <= limit {
                let (body, failed) = (offset + PREAMBLE, self.failed);
                if self.read_header(offset, limit, &mut header) {
                    // Whatever was wrong before it in this bank is of older snapshots.
                    (searching, damaged, self.failed) = (false, false, failed_before);
                    let (end, sequence) = (body + header[word::LENGTH], header[word::SEQUENCE]);
                    if newest.start == 0 || sequence > newest.sequence {
                        newest = Newest {
                            damaged: false,
                            start: body,
                            end,
                            sequence,
                        };
                    }
                    offset = end.next_multiple_of(CHUNK);
                    continue;
                }
                if searching {
                    // What an interrupted write or erase has left may well be unreadable.
                    self.failed = failed;
                } else {
                    // Damage may hide where the next snapshot is, so every chunk from here on is tried.
                    (searching, damaged) = (true, !self.is_blank(offset + CHUNK, body));
                }
                offset += CHUNK;
            }
            // The older bank may be half erased, so nothing in it counts as damage.
            newest.damaged |= damaged && (newest.start == 0 || newest.start > own);
        }
        if newest.start != 0 {
            newest.damaged |= !self.is_whole(newest.start - PREAMBLE, newest.end);
        }
        newest
    }

    /// Whether the header at an offset and its body pass their checks.
    #[inline(never)]
    fn is_whole(&mut self, offset: u32, limit: u32) -> bool {
        let mut header = Header::default();
        self.read_header(offset, limit, &mut header)
            && self.body_is_whole(offset + PREAMBLE, &header)
    }

    /// Starts a snapshot with a body of `length` bytes: after the newest, or at the start of the other
    /// bank. Returns its offset.
    pub fn begin(&mut self, newest: &Newest, length: u32) -> Result<u32, StorageError> {
        let needed = PREAMBLE + length.next_multiple_of(CHUNK);
        if needed > self.size {
            return Err(StorageError::Full);
        }
        let mut offset = newest.end.next_multiple_of(CHUNK);
        let limit = if newest.start <= self.size {
            self.size
        } else {
            2 * self.size
        };
        // What follows the new snapshot must not look like a damaged one.
        let failed = self.failed;
        if newest.start == 0
            || offset + needed > limit
            || !self.is_blank(offset, limit.min(offset + needed + PREAMBLE))
        {
            offset = if newest.start == 0 {
                0
            } else {
                2 * self.size - limit
            };
            self.failed = failed;
            // This finds nothing to erase, unless saves have come faster than the spare bank was erased.
            self.clear_bank(offset, self.size);
        }
        (self.write_at, self.crc) = (offset + PREAMBLE, 0);
        Ok(offset)
    }

    /// Commits the snapshot at an offset, whose body has been written. Tells whether that has left a
    /// used bank behind, for [`erase_spare`] to erase.
    pub fn commit(&mut self, newest: &Newest, offset: u32) -> Result<bool, StorageError> {
        let (start, end, crc) = (offset + PREAMBLE, self.write_at, self.crc);
        while !self.write_at.is_multiple_of(CHUNK) {
            self.write(0xFF, 1);
        }
        self.failed |= self.checksum(start, end - start) != crc;
        (self.write_at, self.crc) = (offset, 0);
        let sequence = newest.sequence.saturating_add(1);
        for word in &[
            MAGIC,
            VERSION,
            sequence,
            end - start,
            crc,
            u32::MAX,
            u32::MAX,
        ] {
            self.write(*word, 4);
        }
        self.write(self.crc, 4);
        if !self.read_header(offset, end, &mut Header::default()) || self.failed {
            return Err(StorageError::Hardware);
        }
        // The save has happened, whatever becomes of the rest.
        self.write(0, CHUNK);
        let has_moved = offset == 0 || offset == self.size;
        Ok(has_moved && !self.is_blank(self.size - offset, 2 * self.size - offset))
    }
}

/// Tells whether the spare bank needs erasing. If `erases` is set, one sector of it is erased first.
///
/// The spare bank is looked for each time, because even a save that has failed may have changed which one it is.
#[inline(never)]
pub(crate) fn erase_spare<F: NorFlash>(flash: &mut F, erases: bool) -> bool {
    let banks = &mut Banks::new(flash);
    let newest = banks.newest();
    // Nothing is given up unless a whole snapshot is known to replace it.
    if newest.start == 0 || newest.damaged || banks.failed {
        return false;
    }
    let spare = if newest.start <= banks.size {
        banks.size
    } else {
        0
    };
    let (mut done, end) = (spare, spare + banks.size);
    if erases {
        done = banks.clear_bank(spare, Banks::<F>::SECTOR) + Banks::<F>::SECTOR;
    }
    // A sector that does not get blank is left to the next save, or it would be erased for ever.
    (done..end).contains(&banks.first_used(spare, end))
}
