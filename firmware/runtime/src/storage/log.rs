//! Snapshots in flash: finding the newest, and adding one so that a loss of power does no harm.
//!
//! A snapshot is a header, a seal and a body. The body is written first and the header commits it. The
//! seal comes last: a bad header with a seal was once whole, and one without was only interrupted.

use super::Error;
use super::flash::{BLANK, CHUNK, Chunk, Flash};
use crate::bytes;
use crc::{CRC_32_ISO_HDLC, Crc, Digest, NoTable};

static CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

const MAGIC: u32 = u32::from_le_bytes(*b"odgn");
const VERSION: u32 = 1;
const STEP: u32 = CHUNK as u32;
/// The header and the seal.
const PREAMBLE: u32 = 2 * STEP;
const SEAL: Chunk = [0; CHUNK];

#[derive(Clone, Copy, Debug)]
pub struct Snapshot {
    start: u32,
    version: u32,
    sequence: u32,
    length: u32,
    crc: u32,
}

impl Snapshot {
    fn header(&self) -> Chunk {
        let mut header = BLANK;
        let words = [MAGIC, self.version, self.sequence, self.length, self.crc];
        for (slot, word) in header.chunks_exact_mut(4).zip(words) {
            slot.copy_from_slice(&word.to_le_bytes());
        }
        let (covered, crc) = header.split_at_mut(CHUNK - 4);
        crc.copy_from_slice(&CRC.checksum(covered).to_le_bytes());
        header
    }

    /// The snapshot at `start`, if its header is whole and it ends by `limit`.
    fn at(flash: &mut dyn Flash, start: u32, limit: u32) -> Result<Option<Self>, Error> {
        let header = flash.read_chunk(start)?;
        let word = |n: usize| bytes::load(&header[n * 4..][..4]) as u32;
        let snapshot = Self {
            start,
            version: word(1),
            sequence: word(2),
            length: word(3),
            crc: word(4),
        };
        let whole = snapshot.header() == header && snapshot.length <= limit - start - PREAMBLE;
        Ok(whole.then_some(snapshot))
    }

    fn end(&self) -> u32 {
        self.start + PREAMBLE + self.length.next_multiple_of(STEP)
    }

    pub fn body(&self) -> Reader {
        Reader {
            offset: self.start + PREAMBLE,
            end: self.start + PREAMBLE + self.length,
            chunk: None,
        }
    }

    fn body_is_whole(&self, flash: &mut dyn Flash) -> Result<bool, Error> {
        let mut digest = CRC.digest();
        let first = self.start + PREAMBLE;
        for done in (0..self.length).step_by(CHUNK) {
            let chunk = flash.read_chunk(first + done)?;
            digest.update(&chunk[..(self.length - done).min(STEP) as usize]);
        }
        Ok(digest.finalize() == self.crc)
    }
}

/// What the flash holds.
pub struct Log {
    /// The last snapshot with a whole header.
    newest: Option<Snapshot>,
    /// A later one has lost its header.
    broken: bool,
}

impl Log {
    pub fn scan(flash: &mut dyn Flash) -> Result<Self, Error> {
        let size = flash.bank_size();
        let (first, second) = (Self::scan_bank(flash, 0)?, Self::scan_bank(flash, size)?);
        // The older bank may be half erased, so nothing in it counts as damage.
        Ok(match (first.newest, second.newest) {
            (Some(a), Some(b)) if b.sequence > a.sequence => second,
            (None, Some(_)) => second,
            (Some(_), _) => first,
            (None, None) => Self {
                newest: None,
                broken: first.broken || second.broken,
            },
        })
    }

    fn scan_bank(flash: &mut dyn Flash, mut offset: u32) -> Result<Self, Error> {
        let limit = offset + flash.bank_size();
        let (mut newest, mut broken) = (None, false);
        while offset + PREAMBLE <= limit {
            let Some(snapshot) = Snapshot::at(flash, offset, limit)? else {
                broken = flash.read_chunk(offset + STEP)? != BLANK;
                break;
            };
            (newest, offset) = (Some(snapshot), snapshot.end());
        }
        Ok(Self { newest, broken })
    }

    /// The snapshot to load, if there is one. An older one never stands in for a damaged one.
    pub fn current(&self, flash: &mut dyn Flash) -> Result<Option<Snapshot>, Error> {
        match self.newest {
            _ if self.broken => Err(Error::Damaged),
            Some(newest) if newest.version != VERSION || !newest.body_is_whole(flash)? => {
                Err(Error::Damaged)
            }
            newest => Ok(newest),
        }
    }

    /// Adds the snapshot that `fill` writes. It is called twice, first only to measure.
    pub fn append(
        &self,
        flash: &mut dyn Flash,
        fill: &mut dyn FnMut(&mut Writer<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut measure = Writer::new(flash, None);
        fill(&mut measure)?;
        let needed = PREAMBLE + measure.length.next_multiple_of(STEP);
        let start = self.find_room(flash, needed)?;

        let mut writer = Writer::new(flash, Some(start + PREAMBLE));
        fill(&mut writer)?;
        let (length, crc) = writer.finish()?;
        let sequence = self
            .newest
            .map_or(0, |newest| newest.sequence)
            .saturating_add(1);
        let snapshot = Snapshot {
            start,
            version: VERSION,
            sequence,
            length,
            crc,
        };
        if !snapshot.body_is_whole(flash)? {
            return Err(Error::Hardware);
        }
        flash.write_chunk(start, &snapshot.header())?;
        if flash.read_chunk(start)? != snapshot.header() {
            return Err(Error::Hardware);
        }
        // The save has happened, whatever becomes of the rest.
        _ = flash.write_chunk(start + STEP, &SEAL);
        let size = flash.bank_size();
        if start == 0 || start == size {
            _ = clear_bank(flash, size - start);
        }
        Ok(())
    }

    /// Where `needed` blank bytes are: after the newest snapshot, or at the start of the other bank.
    fn find_room(&self, flash: &mut dyn Flash, needed: u32) -> Result<u32, Error> {
        let size = flash.bank_size();
        if needed > size {
            return Err(if size == 0 {
                Error::NoFlash
            } else {
                Error::Full
            });
        }
        let mut bank = 0;
        if let Some(newest) = self.newest {
            let own = if newest.start < size { 0 } else { size };
            let (start, limit) = (newest.end(), own + size);
            // What follows must not look like a damaged snapshot.
            let checked = limit.min(start + needed + PREAMBLE);
            if start + needed <= limit && is_blank(flash, start, checked)? {
                return Ok(start);
            }
            bank = size - own;
        }
        clear_bank(flash, bank).map(|()| bank)
    }
}

fn is_blank(flash: &mut dyn Flash, start: u32, end: u32) -> Result<bool, Error> {
    for offset in (start..end).step_by(CHUNK) {
        if flash.read_chunk(offset)? != BLANK {
            return Ok(false);
        }
    }
    Ok(true)
}

fn clear_bank(flash: &mut dyn Flash, start: u32) -> Result<(), Error> {
    let end = start + flash.bank_size();
    match is_blank(flash, start, end) {
        Ok(true) => Ok(()),
        _ => flash.erase_bank(start),
    }
}

/// Reads the body of a snapshot.
#[derive(Clone)]
pub struct Reader {
    offset: u32,
    end: u32,
    /// The last chunk that was read, and its offset.
    chunk: Option<(u32, Chunk)>,
}

impl Reader {
    pub fn is_at_end(&self) -> bool {
        self.offset >= self.end
    }

    pub fn skip(&mut self, length: usize) {
        self.offset = self.offset.saturating_add(length as u32);
    }

    pub fn read(&mut self, flash: &mut dyn Flash, data: &mut [u8]) -> Result<(), Error> {
        for byte in data {
            if self.is_at_end() {
                return Err(Error::Damaged);
            }
            let start = self.offset / STEP * STEP;
            let (_, chunk) = match &mut self.chunk {
                Some(held) if held.0 == start => held,
                other => other.insert((start, flash.read_chunk(start)?)),
            };
            *byte = chunk[(self.offset % STEP) as usize];
            self.offset += 1;
        }
        Ok(())
    }

    pub fn number(&mut self, flash: &mut dyn Flash, size: usize) -> Result<u64, Error> {
        let mut bytes = [0; 8];
        self.read(flash, &mut bytes[..size])?;
        Ok(u64::from_le_bytes(bytes))
    }
}

/// Writes the body of a snapshot, or only measures it.
pub struct Writer<'a> {
    pub flash: &'a mut dyn Flash,
    start: Option<u32>,
    length: u32,
    chunk: Chunk,
    digest: Digest<'static, u32, NoTable>,
}

impl<'a> Writer<'a> {
    fn new(flash: &'a mut dyn Flash, start: Option<u32>) -> Self {
        Self {
            flash,
            start,
            length: 0,
            chunk: BLANK,
            digest: CRC.digest(),
        }
    }

    pub fn write(&mut self, data: &[u8]) -> Result<(), Error> {
        let Some(start) = self.start else {
            self.length += data.len() as u32;
            return Ok(());
        };
        self.digest.update(data);
        for &byte in data {
            self.chunk[(self.length % STEP) as usize] = byte;
            self.length += 1;
            if self.length.is_multiple_of(STEP) {
                self.flash
                    .write_chunk(start + self.length - STEP, &self.chunk)?;
                self.chunk = BLANK;
            }
        }
        Ok(())
    }

    /// Writes the last chunk, and returns the body's length and CRC.
    fn finish(self) -> Result<(u32, u32), Error> {
        if let Some(start) = self.start.filter(|_| !self.length.is_multiple_of(STEP)) {
            self.flash
                .write_chunk(start + self.length / STEP * STEP, &self.chunk)?;
        }
        Ok((self.length, self.digest.finalize()))
    }
}
