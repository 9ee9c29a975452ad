//! Block transfers, in which up to 127 segments share one confirmation.

use super::{Breach, Phase, Reply, Transfer, UNEXPECTED};
use od_runtime::{Abort, Address, NodeId};

/// The CRC of CiA 301: polynomial 1021h, starting from 0.
const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_XMODEM);
/// The most segments in a block.
const SEGMENTS: u8 = 127;
/// Bits of a first request or answer.
const WITH_CRC: u8 = 0x04;
const SIZED: u8 = 0x02;
/// The bit that marks the last segment of a transfer.
const LAST: u8 = 0x80;

#[derive(Debug, Default)]
pub(super) struct State {
    has_crc: bool,
    /// In an upload, the last segment of this block that has come in order. In a download, how many were sent.
    sequence: u8,
    /// The frames that have come since the last confirmation of an upload.
    frames: u8,
}

impl Transfer {
    /// Reads an entry of at most `limit` bytes in blocks.
    pub fn block_upload(node: NodeId, address: Address, limit: usize) -> Self {
        let mut transfer = Self::new(
            node,
            address,
            Phase::BlockUploadStart,
            Vec::new(),
            limit.max(4),
        );
        transfer.request(0xA0 | WITH_CRC, SEGMENTS.into());
        transfer
    }

    /// Writes an entry in blocks.
    pub fn block_download(node: NodeId, address: Address, data: &[u8]) -> Self {
        let mut transfer = Self::new(node, address, Phase::BlockDownloadStart, data.to_vec(), 0);
        transfer.request(0xC0 | WITH_CRC | SIZED, data.len() as u32);
        transfer
    }

    pub(super) fn start_block_upload(&mut self, reply: &Reply) -> Result<(), Breach> {
        if reply.0[0] & 1 != 0 {
            return Err(UNEXPECTED);
        }
        self.block.has_crc = reply.0[0] & WITH_CRC != 0;
        if reply.0[0] & SIZED != 0 {
            self.announce(reply)?;
        }
        self.phase = Phase::BlockUploadSegments;
        self.send(0xA3, &[]);
        Ok(())
    }

    pub(super) fn take_block_segment(&mut self, reply: &Reply) -> Result<(), Breach> {
        reply.needs(8)?;
        let (number, is_last) = (reply.0[0] & !LAST, reply.0[0] & LAST != 0);
        let is_next = number == self.block.sequence + 1;
        if is_next {
            // Only the end of the transfer says how much of this segment counts.
            self.check_room(self.data.len())?;
            self.data.extend(&reply.0[1..]);
            self.block.sequence = number;
        }
        self.block.frames = self
            .block
            .frames
            .checked_add(1)
            .ok_or((Abort::SEQUENCE, "its block does not end"))?;
        // The server repeats all that comes after the last segment in order.
        if is_last || number == SEGMENTS {
            let confirmed = std::mem::take(&mut self.block.sequence);
            self.block.frames = 0;
            self.note_progress(confirmed != 0)?;
            self.send(0xA2, &[confirmed, SEGMENTS]);
            if is_last && is_next {
                self.phase = Phase::BlockUploadEnd;
            }
        }
        Ok(())
    }

    pub(super) fn end_block_upload(&mut self, reply: &Reply) -> Result<(), Breach> {
        let [command, low, high, ..] = reply.0;
        if command & 1 == 0 {
            return Err(UNEXPECTED);
        }
        self.data
            .truncate(self.data.len() - usize::from(command >> 2 & 7));
        if self.block.has_crc && CRC.checksum(&self.data) != u16::from_le_bytes([low, high]) {
            return Err((Abort::CRC, "its CRC is wrong"));
        }
        self.finish_upload()?;
        self.send(0xA1, &[]);
        Ok(())
    }

    pub(super) fn advance_block_download(&mut self, reply: &Reply) -> Result<(), Breach> {
        let [command, confirmed, next, _, first, ..] = reply.0;
        match (self.phase, command & 3) {
            (Phase::BlockDownloadStart, 0) => {
                self.block.has_crc = command & WITH_CRC != 0;
                self.send_block(first)
            }
            (Phase::BlockDownloadConfirmation, 2) if confirmed > self.block.sequence => {
                Err((Abort::SEQUENCE, "it confirms segments that were not sent"))
            }
            (Phase::BlockDownloadConfirmation, 2) => {
                self.note_progress(confirmed != 0)?;
                let end = self.sent + 7 * usize::from(confirmed);
                self.sent = end.min(self.data.len());
                if end < self.data.len() || confirmed == 0 {
                    return self.send_block(next);
                }
                let crc = if self.block.has_crc {
                    CRC.checksum(&self.data)
                } else {
                    0
                };
                self.phase = Phase::BlockDownloadEnd;
                self.send(0xC1 | ((end - self.sent) as u8) << 2, &crc.to_le_bytes());
                Ok(())
            }
            (Phase::BlockDownloadEnd, 1) => {
                self.phase = Phase::Done;
                Ok(())
            }
            _ => Err(UNEXPECTED),
        }
    }

    fn send_block(&mut self, segments: u8) -> Result<(), Breach> {
        if !(1..=SEGMENTS).contains(&segments) {
            return Err((Abort::BLOCK_SIZE, "its block size is not within 1 to 127"));
        }
        self.phase = Phase::BlockDownloadConfirmation;
        for number in 1..=segments {
            let rest = &self.data[self.sent + 7 * usize::from(number - 1)..];
            let (bytes, is_last) = (rest[..rest.len().min(7)].to_vec(), rest.len() <= 7);
            self.send(if is_last { number | LAST } else { number }, &bytes);
            self.block.sequence = number;
            if is_last {
                break;
            }
        }
        Ok(())
    }
}
