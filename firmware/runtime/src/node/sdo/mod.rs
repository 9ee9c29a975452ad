//! The SDO server: the dispatch of requests, and expedited and segmented transfers.

mod block;
mod expedited;
mod transfer;

use super::clock::Timer;
use super::link::{Link, id, sender};
use crate::tables::Class;
use crate::{Abort, Address, Dictionary, Frame};
use transfer::Transfer;

/// How long the server waits for a client's next frame.
const TIMEOUT_MS: u16 = 1000;
/// The bytes of data in a segment.
const SEGMENT: usize = 7;

/// The top three bits of a request.
mod request {
    pub const MASK: u8 = 0xE0;
    pub const DOWNLOAD_SEGMENT: u8 = 0x00;
    pub const DOWNLOAD: u8 = 0x20;
    pub const UPLOAD: u8 = 0x40;
    pub const UPLOAD_SEGMENT: u8 = 0x60;
    pub const ABORT: u8 = 0x80;
    pub const BLOCK_UPLOAD: u8 = 0xA0;
    pub const BLOCK_DOWNLOAD: u8 = 0xC0;
}

/// The top three bits of a reply.
mod reply {
    pub const UPLOAD_SEGMENT: u8 = 0x00;
    pub const DOWNLOAD_SEGMENT: u8 = 0x20;
    pub const UPLOAD: u8 = 0x40;
    pub const DOWNLOAD: u8 = 0x60;
    pub const ABORT: u8 = 0x80;
    pub const BLOCK_DOWNLOAD: u8 = 0xA0;
    pub const BLOCK_UPLOAD: u8 = 0xC0;
}

const SIZED: u8 = 0x01;
const EXPEDITED: u8 = 0x02;
const LAST: u8 = 0x01;
const TOGGLE: u8 = 0x10;

/// What the server expects next.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    Download,
    Upload,
    BlockDownload,
    BlockDownloadEnd,
    BlockUploadStart,
    /// Segments are being sent, or their acknowledgement is awaited.
    BlockUpload,
    BlockUploadEnd,
}

/// The reply to a request, if it has one.
type Outcome = Result<Option<u64>, Abort>;

#[derive(Debug, Default)]
pub struct Server {
    transfer: Option<Transfer>,
    reply: Option<u64>,
    timer: Timer,
}

#[inline]
fn address(request: &Frame) -> Address {
    let head = request.word() as u32;
    Address::new((head >> 8) as u16, (head >> 24) as u8)
}

#[inline]
fn message(command: u8, address: Address, data: u32) -> u64 {
    let head = u32::from(command) | u32::from(address.index) << 8 | u32::from(address.sub) << 24;
    u64::from(data) << 32 | u64::from(head)
}

/// The low bits of a command that carries one to four bytes.
#[inline]
fn expedited_flags(length: usize) -> u8 {
    (4 - length as u8) << 2 | EXPEDITED | SIZED
}

/// A message whose data follows its first byte.
fn segment(command: u8, data: u64) -> u64 {
    data << 8 | u64::from(command)
}

/// The size in a request, if its flag is set.
fn announced(request: &Frame, flag: u8) -> Option<u32> {
    (request.bytes[0] & flag != 0).then(|| (request.word() >> 32) as u32)
}

impl<D: Dictionary> Link<'_, D> {
    pub fn receive_sdo(&mut self, request: &Frame) {
        if request.length != 8 {
            return;
        }
        if self.port.sdo.transfer.is_some() {
            self.resume(request);
        } else {
            self.begin(request);
        }
    }

    fn conclude(&mut self, outcome: Outcome, address: Address) {
        let sdo = &mut self.port.sdo;
        sdo.reply = outcome.unwrap_or_else(|abort| {
            sdo.transfer = None;
            Some(message(reply::ABORT, address, abort.code()))
        });
        if sdo.transfer.is_some() {
            sdo.timer.start_millis(&mut self.shared.clock, TIMEOUT_MS);
        }
        self.port.senders |= sender::SDO;
    }

    fn initiate(&mut self, request: &Frame) -> Outcome {
        match request.bytes[0] & request::MASK {
            request::UPLOAD => self.upload(address(request)),
            request::DOWNLOAD => self.download(request),
            request::ABORT => Ok(None),
            _ => self.initiate_block(request),
        }
    }

    fn resume(&mut self, request: &Frame) {
        let Some(mut transfer) = self.port.sdo.transfer.take() else {
            return;
        };
        // Within a block the first byte is a sequence number, and only 80h is none.
        let in_block = transfer.phase == Phase::BlockDownload && request.bytes[0] != request::ABORT;
        let step = match (transfer.phase, request.bytes[0] & request::MASK) {
            _ if in_block => self.block_segment(&mut transfer, request),
            (Phase::Download, request::DOWNLOAD_SEGMENT) => {
                self.download_segment(&mut transfer, request)
            }
            (Phase::Upload, request::UPLOAD_SEGMENT) => self.upload_segment(&mut transfer, request),
            // A client that starts anew has given the old transfer up.
            (_, request::UPLOAD | request::DOWNLOAD | request::ABORT) => {
                return self.begin(request);
            }
            _ if block::initiates(request) => return self.begin(request),
            _ => self.continue_block(&mut transfer, request),
        };
        let address = transfer.place.address;
        self.port.sdo.transfer = (!transfer.finished).then_some(transfer);
        self.conclude(step, address);
    }

    fn begin(&mut self, request: &Frame) {
        let outcome = self.initiate(request);
        self.conclude(outcome, address(request));
    }

    fn upload(&mut self, address: Address) -> Outcome {
        let place = self.readable(address)?;
        let transfer = self.begin_upload(place, Phase::Upload)?;
        self.offer(transfer)
    }

    /// Answers the start of an ordinary upload. An empty value is segmented: expedited cannot say 0.
    fn offer(&mut self, transfer: Transfer) -> Outcome {
        let (address, size) = (transfer.place.address, transfer.size.unwrap_or(0));
        if let 1..=4 = size {
            let (data, length) = self.fetch(&transfer, 0)?;
            let command = reply::UPLOAD | expedited_flags(length);
            return Ok(Some(message(command, address, data as u32)));
        }
        self.port.sdo.transfer = Some(transfer);
        Ok(Some(message(reply::UPLOAD | SIZED, address, size)))
    }

    fn upload_segment(&mut self, transfer: &mut Transfer, request: &Frame) -> Outcome {
        let toggle = transfer.take_toggle(request)?;
        let (data, length) = self.fetch(transfer, transfer.offset)?;
        transfer.offset += length as u32;
        transfer.finished = Some(transfer.offset) == transfer.size;
        let unused = ((SEGMENT - length) as u8) << 1;
        let command = reply::UPLOAD_SEGMENT | toggle | unused | u8::from(transfer.finished);
        Ok(Some(segment(command, data)))
    }

    fn download(&mut self, request: &Frame) -> Outcome {
        let place = self.writable(address(request))?;
        if request.bytes[0] & EXPEDITED == 0 {
            let size = announced(request, SIZED);
            self.port.sdo.transfer = Some(self.begin_download(place, Phase::Download, size)?);
        } else {
            let length = match request.bytes[0] & SIZED {
                0 if place.is(Class::STREAMED) => 4,
                0 => place.capacity().min(4),
                _ => 4 - usize::from(request.bytes[0] >> 2 & 3),
            };
            let value = &request.bytes[4..4 + length];
            if place.is(Class::STREAMED) {
                self.download_at_once(place, value)?;
            } else {
                self.write(&place, value)?;
            }
        }
        Ok(Some(message(reply::DOWNLOAD, place.address, 0)))
    }

    fn download_segment(&mut self, transfer: &mut Transfer, request: &Frame) -> Outcome {
        let toggle = transfer.take_toggle(request)?;
        let unused = usize::from(request.bytes[0] >> 1 & 7);
        self.deliver(transfer, &request.bytes[1..=SEGMENT][..SEGMENT - unused])?;
        if request.bytes[0] & LAST != 0 {
            self.finish_download(transfer)?;
        }
        Ok(Some(segment(reply::DOWNLOAD_SEGMENT | toggle, 0)))
    }

    fn sdo_frame(&self, message: u64) -> Frame {
        Frame::with_word(self.own_id(id::SDO_REPLY), 8, message)
    }

    pub fn poll_sdo(&mut self) {
        if self.port.sdo.timer.expires(&mut self.shared.clock)
            && let Some(transfer) = &self.port.sdo.transfer
        {
            self.conclude(Err(Abort::TIMEOUT), transfer.place.address);
        }
    }

    pub fn transmit_sdo(&mut self, send: &mut dyn FnMut(&Frame) -> bool) -> bool {
        if let Some(reply) = self.port.sdo.reply {
            if !send(&self.sdo_frame(reply)) {
                return false;
            }
            self.port.sdo.reply = None;
        }
        self.port.sdo.transfer.is_none() || self.transmit_block(send)
    }
}
