//! Block transfers.

use super::transfer::Transfer;
use super::{Outcome, Phase, SEGMENT, TIMEOUT_MS};
use super::{address, announced, message, reply, request, segment};
use crate::node::link::Link;
use crate::{Abort, Dictionary, Frame};
use crc::{CRC_16_XMODEM, Crc, NoTable};

static CRC: Crc<u16, NoTable> = Crc::<u16, NoTable>::new(&CRC_16_XMODEM);

/// The most segments in a block, and what the server asks for in a download.
const MAX_SIZE: u8 = 127;
const WITH_CRC: u8 = 0x04;
const SIZED: u8 = 0x02;
const LAST_SEGMENT: u8 = 0x80;

/// The low bits of a command.
mod step {
    pub const INITIATE: u8 = 0;
    pub const END: u8 = 1;
    pub const ACKNOWLEDGE: u8 = 2;
    pub const START: u8 = 3;
}

#[derive(Clone, Copy, Debug, Default)]
pub struct State {
    /// Of the data so far; `None` unless the client asked for one.
    crc: Option<u16>,
    /// The bytes of an upload that the CRC covers. A segment that is sent again does not count twice.
    summed: u32,
    /// The last segment of this block that was sent, or received in order.
    sequence: u8,
    /// The segments in an upload's block.
    size: u8,
    /// The final segment of a download, whose length the next request tells.
    tail: [u8; SEGMENT],
}

impl State {
    fn sum(&mut self, data: &[u8]) {
        if let Some(crc) = &mut self.crc {
            let mut digest = CRC.digest_with_initial(*crc);
            digest.update(data);
            *crc = digest.finalize();
        }
    }
}

impl Transfer {
    /// The offset of the segment that follows the first `count` of this block.
    fn offset_after(&self, count: u8) -> u32 {
        self.offset
            .saturating_add(u32::from(count) * SEGMENT as u32)
    }

    /// Whether the first `count` segments of this block include the final one.
    fn ends_within(&self, count: u8) -> bool {
        count != 0 && self.offset_after(count) >= self.size.unwrap_or(0)
    }
}

/// The direction and the step of a request.
fn command(request: &Frame) -> (u8, u8) {
    match request.bytes[0] & request::MASK {
        request::BLOCK_DOWNLOAD => (request::BLOCK_DOWNLOAD, request.bytes[0] & 1),
        direction => (direction, request.bytes[0] & 3),
    }
}

pub fn initiates(request: &Frame) -> bool {
    matches!(
        command(request),
        (
            request::BLOCK_DOWNLOAD | request::BLOCK_UPLOAD,
            step::INITIATE
        )
    )
}

fn block_size(size: u8) -> Result<u8, Abort> {
    matches!(size, 1..=MAX_SIZE)
        .then_some(size)
        .ok_or(Abort::BLOCK_SIZE)
}

impl<D: Dictionary> Link<'_, D> {
    pub(super) fn initiate_block(&mut self, request: &Frame) -> Outcome {
        let address = address(request);
        let (mut transfer, reply) = match command(request) {
            (request::BLOCK_DOWNLOAD, step::INITIATE) => {
                let (place, size) = (self.writable(address)?, announced(request, SIZED));
                let reply = message(reply::BLOCK_DOWNLOAD | WITH_CRC, address, MAX_SIZE.into());
                (
                    self.begin_download(place, Phase::BlockDownload, size)?,
                    reply,
                )
            }
            (request::BLOCK_UPLOAD, step::INITIATE) => {
                let (place, threshold) = (self.readable(address)?, request.bytes[5]);
                let block_size = block_size(request.bytes[4])?;
                let mut transfer = self.begin_upload(place, Phase::Upload)?;
                let size = transfer.size.unwrap_or(0);
                if threshold != 0 && size <= threshold.into() {
                    return self.offer(transfer);
                }
                (transfer.phase, transfer.block.size) = (Phase::BlockUploadStart, block_size);
                // Some clients check a CRC whenever the reply announces one.
                let command = reply::BLOCK_UPLOAD | request.bytes[0] & WITH_CRC | SIZED;
                (transfer, message(command, address, size))
            }
            _ => return Err(Abort::COMMAND),
        };
        transfer.block.crc = (request.bytes[0] & WITH_CRC != 0).then_some(0);
        self.port.sdo.transfer = Some(transfer);
        Ok(Some(reply))
    }

    /// Takes a segment of a download. After a gap the rest of the block is dropped, and the
    /// acknowledgement at its end makes the client send it again.
    pub(super) fn block_segment(&mut self, transfer: &mut Transfer, request: &Frame) -> Outcome {
        let (sequence, last) = (
            request.bytes[0] & !LAST_SEGMENT,
            request.bytes[0] & LAST_SEGMENT != 0,
        );
        if sequence == 0 {
            return Err(Abort::SEQUENCE);
        }
        if sequence == transfer.block.sequence + 1 {
            transfer.block.sequence = sequence;
            if last {
                transfer.block.tail.copy_from_slice(&request.bytes[1..]);
                transfer.phase = Phase::BlockDownloadEnd;
            } else {
                transfer.block.sum(&request.bytes[1..]);
                self.deliver(transfer, &request.bytes[1..])?;
            }
        }
        Ok((last || sequence == MAX_SIZE).then(|| {
            let data =
                u16::from_le_bytes([core::mem::take(&mut transfer.block.sequence), MAX_SIZE]);
            segment(reply::BLOCK_DOWNLOAD | step::ACKNOWLEDGE, data.into())
        }))
    }

    pub(super) fn continue_block(&mut self, transfer: &mut Transfer, request: &Frame) -> Outcome {
        match (transfer.phase, command(request)) {
            (Phase::BlockDownloadEnd, (request::BLOCK_DOWNLOAD, step::END)) => {
                return self.end_block_download(transfer, request);
            }
            (Phase::BlockUploadStart, (request::BLOCK_UPLOAD, step::START)) => {
                transfer.phase = Phase::BlockUpload;
            }
            (Phase::BlockUpload, (request::BLOCK_UPLOAD, step::ACKNOWLEDGE)) => {
                return acknowledge(transfer, request);
            }
            (Phase::BlockUploadEnd, (request::BLOCK_UPLOAD, step::END)) => transfer.finished = true,
            _ => return Err(Abort::COMMAND),
        }
        Ok(None)
    }

    fn end_block_download(&mut self, transfer: &mut Transfer, request: &Frame) -> Outcome {
        let tail = transfer.block.tail;
        let tail = &tail[..SEGMENT - usize::from(request.bytes[0] >> 2 & 7)];
        transfer.block.sum(tail);
        let sent = u16::from_le_bytes([request.bytes[1], request.bytes[2]]);
        if transfer.block.crc.is_some_and(|crc| crc != sent) {
            return Err(Abort::CRC);
        }
        self.deliver(transfer, tail)?;
        self.finish_download(transfer)?;
        Ok(Some(segment(reply::BLOCK_DOWNLOAD | step::END, 0)))
    }

    /// Sends what is left of an upload's block, and tells whether the driver took it all.
    pub(super) fn transmit_block(&mut self, send: &mut dyn FnMut(&Frame) -> bool) -> bool {
        while let Some(mut transfer) = self.port.sdo.transfer
            && transfer.phase == Phase::BlockUpload
            && transfer.block.sequence < transfer.block.size
            && !transfer.ends_within(transfer.block.sequence)
        {
            let offset = transfer.offset_after(transfer.block.sequence);
            let (data, length) = match self.fetch(&transfer, offset) {
                Ok(segment) => segment,
                Err(abort) => {
                    self.conclude(Err(abort), transfer.place.address);
                    return self.transmit_sdo(send);
                }
            };
            transfer.block.sequence += 1;
            let last = transfer.ends_within(transfer.block.sequence);
            let command = transfer.block.sequence | if last { LAST_SEGMENT } else { 0 };
            if !send(&self.sdo_frame(segment(command, data))) {
                return false;
            }
            if offset == transfer.block.summed {
                transfer.block.sum(&data.to_le_bytes()[..length]);
                transfer.block.summed += length as u32;
            }
            self.port.sdo.transfer = Some(transfer);
            self.port
                .sdo
                .timer
                .start_millis(&mut self.shared.clock, TIMEOUT_MS);
        }
        true
    }
}

/// Goes on with an upload from the first segment that the client has not confirmed.
fn acknowledge(transfer: &mut Transfer, request: &Frame) -> Outcome {
    let confirmed = request.bytes[1];
    if confirmed > transfer.block.sequence {
        return Err(Abort::SEQUENCE);
    }
    transfer.block.size = block_size(request.bytes[2])?;
    let complete = transfer.ends_within(confirmed);
    transfer.offset = transfer.offset_after(confirmed);
    transfer.block.sequence = 0;
    Ok(complete.then(|| {
        transfer.phase = Phase::BlockUploadEnd;
        let unused = (transfer.offset - transfer.size.unwrap_or(0)) as u8;
        let crc = transfer.block.crc.unwrap_or(0);
        segment(reply::BLOCK_UPLOAD | unused << 2 | step::END, crc.into())
    }))
}
