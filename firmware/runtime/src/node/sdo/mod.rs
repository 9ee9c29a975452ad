//! The SDO server of CiA 301: the dispatch of requests, and expedited and segmented transfers.
//!
//! A *download* writes an entry and an *upload* reads one, as the client sees it.

mod block;
mod further;
mod transfer;

pub use further::Further;

use super::clock::Timer;
use super::port::sender;
use super::{Domains, Node};
use crate::bytes::Data;
use crate::dictionary::{Dictionary, Values, check_factory_lock};
use crate::frame::cob_id;
use crate::tables::{Blank, Place, Services, flag};
use crate::{Abort, Frame};
use embedded_storage::nor_flash::NorFlash;
use transfer::Store;

/// How long the server waits for a client's next frame.
const TIMEOUT_MS: u16 = 1000;
/// The bytes of data in a segment.
const SEGMENT: u32 = 7;

/// The top three bits of a request's first byte.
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

/// The top three bits of a reply's first byte.
mod reply {
    pub const UPLOAD_SEGMENT: u8 = 0x00;
    pub const DOWNLOAD_SEGMENT: u8 = 0x20;
    pub const UPLOAD: u8 = 0x40;
    pub const DOWNLOAD: u8 = 0x60;
    pub const ABORT: u8 = 0x80;
    pub const BLOCK_DOWNLOAD: u8 = 0xA0;
    pub const BLOCK_UPLOAD: u8 = 0xC0;
}

/// Bits of the first byte at the start of a transfer: the size is given, and the data is in this frame.
const SIZED: u8 = 0x01;
const EXPEDITED: u8 = 0x02;
/// Bits of the first byte of a segment.
const LAST: u8 = 0x01;
const TOGGLE: u8 = 0x10;

/// What the server expects next.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
enum Phase {
    Idle = 0,
    Download,
    Upload,
    BlockDownload,
    BlockDownloadEnd,
    BlockUploadStart,
    /// Segments are being sent, or their acknowledgement is awaited.
    BlockUpload,
    BlockUploadEnd,
}

/// The server, with its present transfer.
#[derive(Debug)]
#[repr(C)]
pub struct Server {
    phase: Phase,
    store: Store,
    /// Whether `size` is known. It always is in an upload.
    sized: bool,
    /// The toggle bit of the next segment. In a block transfer, the number of the last segment of this
    /// block that was sent, or received in order.
    sequence: u8,
    /// The key of requests; `cob_id::NONE` in the NMT states without SDO.
    pub request_key: u32,
    /// The first four bytes of the request that began the transfer, which hold its address.
    head: u32,
    size: u32,
    /// The bytes that have been delivered or confirmed.
    offset: u32,
    timer: Timer,
    pub reply: Data,
    block: block::State,
}

impl Blank for Server {
    const BLANK: Self = Self {
        phase: Phase::Idle,
        store: Store::Buffer,
        sized: false,
        sequence: 0,
        request_key: cob_id::NONE,
        head: 0,
        size: 0,
        offset: 0,
        timer: Timer::STOPPED,
        reply: Data::ZERO,
        block: Blank::BLANK,
    };
}

impl Server {
    #[inline(always)]
    pub fn end_transfer(&mut self) {
        self.phase = Phase::Idle;
    }

    /// Whether a download of more than one frame is under way, to the entry that the head of a request names.
    #[inline(always)]
    fn is_downloading(&self, head: u32) -> bool {
        matches!(
            self.phase,
            Phase::Download | Phase::BlockDownload | Phase::BlockDownloadEnd
        ) && self.head >> 8 == head >> 8
    }

    /// Whether a request begins a transfer. A client that begins anew has given the old one up.
    #[inline(always)]
    fn is_new(&self, command: u8) -> bool {
        match self.phase {
            Phase::Idle => true,
            // Within a block the first byte is a sequence number, and only 80h is none.
            Phase::BlockDownload => command == request::ABORT,
            _ => {
                matches!(
                    command & request::MASK,
                    request::UPLOAD | request::DOWNLOAD | request::ABORT
                ) || block::initiates(command)
            }
        }
    }

    /// Puts a number into the last four bytes of the reply, after the address.
    #[inline(always)]
    fn reply_with(&mut self, number: u32) {
        self.reply = Data::new(self.head, number);
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    #[inline(always)]
    fn sdo(&mut self) -> &mut Server {
        &mut self.port().sdo
    }

    #[inline(never)]
    pub(super) fn receive_sdo(&mut self, frame: &Frame) {
        if frame.length != 8 {
            return;
        }
        let (port, request) = (self.port(), &frame.data);
        // A request replaces a reply that was not sent.
        port.senders &= !sender::SDO;
        let sdo = &mut port.sdo;
        let is_new = sdo.is_new(request.0[0]);
        sdo.reply = Data::ZERO;
        if is_new {
            (sdo.phase, sdo.sequence, sdo.offset) = (Phase::Idle, 0, 0);
            sdo.head = request.low();
            sdo.reply_with(0);
        }
        let place = self.transferred();
        let result = if is_new {
            self.initiate(&place, request)
        } else {
            self.resume(&place, request)
        };
        if result.is_err() || self.sdo().phase != Phase::Idle {
            self.conclude(result);
        }
    }

    /// The entry of the present transfer.
    #[inline(always)]
    fn transferred(&mut self) -> Place {
        let head = self.sdo().head;
        self.od
            .lookup()
            .find((head >> 8) as u16, (head >> 24) as u8, self.ports.number())
    }

    /// Sends the reply with this first byte. The others are in place.
    #[inline(always)]
    fn answer(&mut self, command: u8) -> Result<(), Abort> {
        let port = self.port();
        port.sdo.reply.0[0] = command;
        port.senders |= sender::SDO;
        Ok(())
    }

    /// Ends a step of a transfer: with an abort, or by waiting for the client.
    #[inline(never)]
    fn conclude(&mut self, result: Result<(), Abort>) {
        let sdo = &mut self.ports.current().sdo;
        if let Err(abort) = result {
            sdo.end_transfer();
            sdo.reply_with(abort.code());
            _ = self.answer(reply::ABORT);
        } else if sdo.phase != Phase::Idle {
            sdo.timer = self.clock.after_millis(TIMEOUT_MS);
        }
    }

    #[inline(always)]
    fn initiate(&mut self, place: &Place, request: &Data) -> Result<(), Abort> {
        let command = request.0[0];
        let (uploads, in_blocks) = match command & request::MASK {
            request::UPLOAD => (true, false),
            request::DOWNLOAD => (false, false),
            request::ABORT => return Ok(()),
            direction if block::initiates(command) => (direction == request::BLOCK_UPLOAD, true),
            _ => return Err(Abort::COMMAND),
        };
        self.check_access(place, uploads)?;
        if self.has_program() {
            self.follow_program();
        }
        // As a constant, this leaves no trace in the code of a device without production data.
        if const { D::SERVICES.has(Services::FACTORY) } && !uploads {
            check_factory_lock(&self.od, place)?;
        }
        match (uploads, in_blocks) {
            (true, false) => self.upload(place),
            (false, false) => self.download(place, request),
            (true, true) => self.initiate_block_upload(place, request),
            (false, true) => self.initiate_block_download(place, request),
        }
    }

    /// Whether a master may read the entry, or write it.
    #[inline(always)]
    fn check_access(&self, place: &Place, reads: bool) -> Result<(), Abort> {
        if place.is(flag::HIDDEN) {
            Err(Abort::NO_OBJECT)
        } else if !place.is(if reads { flag::READ } else { flag::WRITE }) {
            Err(match (place.exists(), reads) {
                (false, _) => Abort::NO_SUB_INDEX,
                (true, true) => Abort::WRITE_ONLY,
                (true, false) => Abort::READ_ONLY,
            })
        } else if place.index == 0x1003 && reads && self.is_beyond_history(place.sub) {
            Err(Abort::NO_DATA)
        } else {
            Ok(())
        }
    }

    /// The error history has no data beyond its count. A list of active errors reads 0 there.
    fn is_beyond_history(&self, sub: u8) -> bool {
        let tables = self.od.tables();
        let count = self.od.lookup().find(0x1003, 0, self.ports.number());
        !tables.profile.active_list && count.exists() && u32::from(sub) > self.od.word(&count)
    }

    #[inline(never)]
    fn resume(&mut self, place: &Place, request: &Data) -> Result<(), Abort> {
        let (command, sdo) = (request.0[0], self.sdo());
        let uploads = match (sdo.phase, command & request::MASK) {
            (Phase::Download, request::DOWNLOAD_SEGMENT) => false,
            (Phase::Upload, request::UPLOAD_SEGMENT) => true,
            _ => return self.continue_block(place, request),
        };
        // The toggle bit starts at 0 and alternates from segment to segment.
        let toggle = sdo.sequence;
        sdo.sequence ^= TOGGLE;
        if command & TOGGLE != toggle {
            return Err(Abort::TOGGLE);
        }
        if uploads {
            let offset = sdo.offset;
            let length = self.fetch(place, offset, 1)?;
            let sdo = self.sdo();
            sdo.offset += length;
            let last = sdo.offset == sdo.size;
            if last {
                sdo.end_transfer();
            }
            let unused = ((SEGMENT - length) as u8) << 1;
            return self.answer(reply::UPLOAD_SEGMENT | toggle | unused | u8::from(last));
        }
        self.deliver(place, segment(request, command >> 1))?;
        if command & LAST != 0 {
            self.finish_download(place)?;
        }
        self.answer(reply::DOWNLOAD_SEGMENT | toggle)
    }

    #[inline(always)]
    fn upload(&mut self, place: &Place) -> Result<(), Abort> {
        if place.size() <= 4 && !place.is(flag::BYTES) {
            let number = self.od.word(place);
            self.sdo().reply_with(number);
            return self.answer(expedited(place.size() as u32));
        }
        self.begin_upload(place)?;
        self.offer(place)
    }

    /// Answers the start of an ordinary upload. An empty value is segmented, since expedited cannot say 0.
    fn offer(&mut self, place: &Place) -> Result<(), Abort> {
        let sdo = self.sdo();
        let size = sdo.size;
        if let 1..=4 = size {
            self.fetch(place, 0, 4)?;
            return self.answer(expedited(size));
        }
        sdo.phase = Phase::Upload;
        sdo.reply_with(size);
        self.answer(reply::UPLOAD | SIZED)
    }

    #[inline(always)]
    fn download(&mut self, place: &Place, request: &Data) -> Result<(), Abort> {
        let command = request.0[0];
        if command & EXPEDITED == 0 {
            self.begin_download(place, command & SIZED != 0, request.high())?;
            self.sdo().phase = Phase::Download;
        } else {
            let length = match command & SIZED {
                0 if place.is(flag::STREAMED) => 4,
                0 => place.capacity().min(4),
                _ => 4 - usize::from(command >> 2 & 3),
            };
            self.download_at_once(place, request.high(), length)?;
        }
        self.answer(reply::DOWNLOAD)
    }

    pub(super) fn poll_sdo(&mut self) {
        let sdo = &mut self.ports.current().sdo;
        if self.clock.expires(&mut sdo.timer) && sdo.phase != Phase::Idle {
            self.conclude(Err(Abort::TIMEOUT));
        }
    }

    /// The driver has taken the reply. In a block upload, the next segment follows.
    #[inline(always)]
    pub(super) fn sdo_sent(&mut self) {
        self.port().senders &= !sender::SDO;
        if self.sdo().phase == Phase::BlockUpload {
            self.send_block_segment();
        }
    }
}

/// The first byte of the reply to an upload of one to four bytes.
#[inline(always)]
fn expedited(size: u32) -> u8 {
    reply::UPLOAD | (4 - size as u8) << 2 | EXPEDITED | SIZED
}

/// The data of a segment. The low three bits of `unused` count the bytes at its end that hold none.
#[inline(always)]
fn segment(request: &Data, unused: u8) -> &[u8] {
    &request.0[1..8 - usize::from(unused & 7)]
}
