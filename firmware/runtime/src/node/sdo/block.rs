//! The block transfers of CiA 301, in which up to 127 segments follow each other before one acknowledgement.

use super::{Phase, SEGMENT, Server, reply, request, segment};
use crate::bytes::Data;
use crate::node::{Domains, Node};
use crate::tables::{Blank, Place};
use crate::{Abort, Dictionary, bytes, crc};
use embedded_storage::nor_flash::NorFlash;

/// The most segments in a block, and what the server asks for in a download.
const MAX_SIZE: u8 = 127;
/// Bits of the first byte at the start of a transfer.
const WITH_CRC: u8 = 0x04;
const SIZED: u8 = 0x02;
/// The bit above a segment's sequence number, set in the last segment of the transfer.
const LAST_SEGMENT: u8 = 0x80;

/// The low bits of a command: two in an upload, and one in a download.
mod step {
    pub const INITIATE: u8 = 0;
    pub const END: u8 = 1;
    pub const ACKNOWLEDGE: u8 = 2;
    pub const START: u8 = 3;
}

#[derive(Debug)]
#[repr(C)]
pub struct State {
    /// Of the data so far.
    crc: u16,
    /// The segments in an upload's block.
    size: u8,
    /// The bytes of an upload that the CRC covers. A segment that is sent again does not count twice.
    summed: u32,
    /// The final segment of a download, whose length the next request tells.
    tail: Data,
}

impl Blank for State {
    const BLANK: Self = Self {
        crc: 0,
        size: 0,
        summed: 0,
        tail: Data::ZERO,
    };
}

impl Server {
    /// Whether the client has asked for a CRC.
    #[inline(always)]
    fn has_crc(&self) -> bool {
        self.head as u8 & WITH_CRC != 0
    }

    #[inline(never)]
    fn sum(&mut self, data: &[u8]) {
        if self.has_crc() {
            self.block.crc = crc::block_transfer(self.block.crc, data);
        }
    }

    /// The bytes of an upload that are left after the first `count` segments of this block; `None` if
    /// those include the final one.
    #[inline(never)]
    fn left_after(&self, count: u8) -> Option<u32> {
        let (left, sent) = (self.size - self.offset, u32::from(count) * SEGMENT);
        (count == 0 || sent < left).then(|| left - sent)
    }

    fn set_block_size(&mut self, size: u8) -> Result<(), Abort> {
        self.block.size = size;
        if matches!(size, 1..=MAX_SIZE) {
            Ok(())
        } else {
            Err(Abort::BLOCK_SIZE)
        }
    }
}

/// A request's first byte, without the bits that hold data.
#[inline(always)]
fn kind(command: u8) -> u8 {
    match command & request::MASK {
        request::BLOCK_DOWNLOAD => command & (request::MASK | 1),
        _ => command & (request::MASK | 3),
    }
}

#[inline(never)]
pub fn initiates(command: u8) -> bool {
    kind(command) == request::BLOCK_DOWNLOAD | step::INITIATE
        || kind(command) == request::BLOCK_UPLOAD | step::INITIATE
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    pub(super) fn initiate_block_download(
        &mut self,
        place: &Place,
        request: &Data,
    ) -> Result<(), Abort> {
        self.begin_download(place, request.0[0] & SIZED != 0, request.high())?;
        let sdo = self.sdo();
        (sdo.phase, sdo.block.crc) = (Phase::BlockDownload, 0);
        sdo.reply_with(MAX_SIZE.into());
        self.answer(reply::BLOCK_DOWNLOAD | WITH_CRC)
    }

    /// The client may ask for an ordinary upload of a value that is no longer than a threshold.
    pub(super) fn initiate_block_upload(
        &mut self,
        place: &Place,
        request: &Data,
    ) -> Result<(), Abort> {
        let [command, _, _, _, block_size, threshold, ..] = request.0;
        self.sdo().set_block_size(block_size)?;
        self.begin_upload(place)?;
        let sdo = self.sdo();
        if threshold != 0 && sdo.size <= threshold.into() {
            return self.offer(place);
        }
        (sdo.phase, sdo.block.crc, sdo.block.summed) = (Phase::BlockUploadStart, 0, 0);
        sdo.reply_with(sdo.size);
        // Some clients check a CRC whenever the reply announces one.
        self.answer(reply::BLOCK_UPLOAD | command & WITH_CRC | SIZED)
    }

    pub(super) fn continue_block(&mut self, place: &Place, request: &Data) -> Result<(), Abort> {
        const DOWNLOAD_END: u8 = request::BLOCK_DOWNLOAD | step::END;
        const START: u8 = request::BLOCK_UPLOAD | step::START;
        const ACKNOWLEDGE: u8 = request::BLOCK_UPLOAD | step::ACKNOWLEDGE;
        const UPLOAD_END: u8 = request::BLOCK_UPLOAD | step::END;
        let [command, first, second, ..] = request.0;
        let sdo = self.sdo();
        match (sdo.phase, kind(command)) {
            (Phase::BlockDownload, _) => return self.receive_block_segment(place, request),
            (Phase::BlockDownloadEnd, DOWNLOAD_END) => {
                return self.end_block_download(place, request);
            }
            (Phase::BlockUploadStart, START) => sdo.phase = Phase::BlockUpload,
            // The upload goes on from the first segment that the client has not confirmed.
            (Phase::BlockUpload, ACKNOWLEDGE) => {
                if first > sdo.sequence {
                    return Err(Abort::SEQUENCE);
                }
                sdo.set_block_size(second)?;
                let Some(left) = sdo.left_after(first) else {
                    let unused = (u32::from(first) * SEGMENT - (sdo.size - sdo.offset)) as u8;
                    sdo.phase = Phase::BlockUploadEnd;
                    sdo.reply = Data::new(u32::from(sdo.block.crc) << 8, 0);
                    return self.answer(reply::BLOCK_UPLOAD | unused << 2 | step::END);
                };
                (sdo.offset, sdo.sequence) = (sdo.size - left, 0);
            }
            (Phase::BlockUploadEnd, UPLOAD_END) => {
                sdo.end_transfer();
                return Ok(());
            }
            _ => return Err(Abort::COMMAND),
        }
        self.send_block_segment();
        Ok(())
    }

    /// Takes a segment of a download. After a gap the rest of the block is dropped, and the
    /// acknowledgement at its end makes the client send it again.
    fn receive_block_segment(&mut self, place: &Place, request: &Data) -> Result<(), Abort> {
        let (sequence, last) = (
            request.0[0] & !LAST_SEGMENT,
            request.0[0] & LAST_SEGMENT != 0,
        );
        if sequence == 0 {
            return Err(Abort::SEQUENCE);
        }
        let sdo = self.sdo();
        if sequence == sdo.sequence + 1 {
            sdo.sequence = sequence;
            if last {
                (sdo.block.tail, sdo.phase) = (*request, Phase::BlockDownloadEnd);
            } else {
                sdo.sum(segment(request, 0));
                let delivered = self.deliver(place, segment(request, 0));
                if !self.has_refused_image(place) {
                    delivered?;
                }
            }
        }
        if !last && sequence != MAX_SIZE {
            return Ok(());
        }
        self.pause_program(place)?;
        let sdo = self.sdo();
        let confirmed = core::mem::take(&mut sdo.sequence);
        sdo.reply = Data::new(u32::from_le_bytes([0, confirmed, MAX_SIZE, 0]), 0);
        self.answer(reply::BLOCK_DOWNLOAD | step::ACKNOWLEDGE)
    }

    fn end_block_download(&mut self, place: &Place, request: &Data) -> Result<(), Abort> {
        let sdo = self.sdo();
        let tail = sdo.block.tail;
        let tail = segment(&tail, request.0[0] >> 2);
        sdo.sum(tail);
        if sdo.has_crc() && sdo.block.crc != (request.low() >> 8) as u16 {
            return Err(Abort::CRC);
        }
        self.deliver(place, tail)?;
        self.finish_download(place)?;
        self.answer(reply::BLOCK_DOWNLOAD | step::END)
    }

    /// Makes the next segment of an upload's block the reply, if one is left.
    #[inline(never)]
    pub(super) fn send_block_segment(&mut self) {
        let result = self.next_block_segment();
        self.conclude(result);
    }

    #[inline(always)]
    fn next_block_segment(&mut self) -> Result<(), Abort> {
        let sdo = self.sdo();
        let Some(left) = sdo
            .left_after(sdo.sequence)
            .filter(|_| sdo.sequence < sdo.block.size)
        else {
            return Ok(());
        };
        let offset = sdo.size - left;
        sdo.reply = Data::ZERO;
        let place = self.transferred();
        let length = self.fetch(&place, offset, 1)?;
        let sdo = self.sdo();
        if offset == sdo.block.summed {
            let reply = sdo.reply;
            sdo.sum(bytes::part(&reply.0, 1, length as usize));
            sdo.block.summed += length;
        }
        sdo.sequence += 1;
        let command = sdo.sequence | if left <= SEGMENT { LAST_SEGMENT } else { 0 };
        self.answer(command)
    }
}
