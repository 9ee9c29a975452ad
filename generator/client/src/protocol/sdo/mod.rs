//! The SDO client of CiA 301: expedited, segmented and block transfers.

mod block;
mod segmented;

use super::{frame, sender};
use crate::SdoError;
use od_runtime::{Abort, Address, Frame, NodeId};
use std::collections::VecDeque;

/// The first byte of an abort, in either direction.
const ABORT: u8 = 0x80;
/// How many answers in a row may bring no data before a transfer counts as stuck.
const STALLS: u8 = 8;

/// What a transfer waits for.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    UploadStart,
    UploadSegment,
    DownloadStart,
    DownloadSegment,
    BlockUploadStart,
    BlockUploadSegments,
    BlockUploadEnd,
    BlockDownloadStart,
    BlockDownloadConfirmation,
    BlockDownloadEnd,
    Done,
}

/// What a frame has meant to a transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It is no answer of this server.
    Unrelated,
    /// It is this server's answer about another entry, such as a late one, and the transfer goes on waiting.
    Stray,
    /// The transfer has moved on, and its time-out starts again.
    Progress,
    /// The transfer is complete.
    Done,
}

/// One transfer with a node's first SDO server.
///
/// Send all that [`next_frame`](Self::next_frame) gives, at the start and after each call of
/// [`receive`](Self::receive) or [`abort`](Self::abort), also when that has ended the transfer.
#[derive(Debug)]
pub struct Transfer {
    node: NodeId,
    address: Address,
    phase: Phase,
    outbox: VecDeque<[u8; 8]>,
    /// What has come so far, or all that is to go.
    data: Vec<u8>,
    /// The bytes of a download that the server has confirmed.
    sent: usize,
    /// The length that the server has announced for an upload.
    size: Option<usize>,
    /// The most bytes that an upload may have.
    limit: usize,
    /// An expedited upload has not said how many of its four bytes count.
    is_padded: bool,
    toggle: bool,
    stalls: u8,
    block: block::State,
}

/// The server's answer and the number of its bytes. The rest are zeros.
struct Reply([u8; 8], usize);

/// A breach of the protocol, and the code with which the client aborts.
type Breach = (Abort, &'static str);

const UNEXPECTED: Breach = (Abort::COMMAND, "its command does not fit the request");

impl Transfer {
    fn new(node: NodeId, address: Address, phase: Phase, data: Vec<u8>, limit: usize) -> Self {
        Self {
            node,
            address,
            phase,
            outbox: VecDeque::new(),
            data,
            sent: 0,
            size: None,
            limit,
            is_padded: false,
            toggle: false,
            stalls: 0,
            block: block::State::default(),
        }
    }

    /// The next frame to send.
    pub fn next_frame(&mut self) -> Option<Frame> {
        let id = 0x600 + u16::from(self.node.get());
        self.outbox.pop_front().map(|data| frame(id, &data))
    }

    /// Takes any frame from the bus. An error ends the transfer.
    pub fn receive(&mut self, frame: &Frame) -> Result<Outcome, SdoError> {
        if server(frame) != Some(self.node) || self.phase == Phase::Done {
            return Ok(Outcome::Unrelated);
        }
        let mut reply = Reply([0; 8], frame.data().len());
        reply.0[..reply.1].copy_from_slice(frame.data());
        // Some servers leave the entry out of an abort.
        let is_bare_abort = reply.0[..4] == [ABORT, 0, 0, 0];
        if self.is_starting()
            && reply.1 >= 4
            && reply.0[1..4] != self.multiplexer()
            && !is_bare_abort
        {
            return Ok(Outcome::Stray);
        }
        // In a block this would be a last segment with the number 0, which there is not.
        if reply.0[0] == ABORT && reply.1 == 8 {
            self.phase = Phase::Done;
            self.outbox.clear();
            return Err(SdoError::Abort(Abort::new(reply.word())));
        }
        match self.advance(&reply) {
            Ok(()) if self.phase == Phase::Done => Ok(Outcome::Done),
            Ok(()) => Ok(Outcome::Progress),
            Err((abort, what)) => {
                self.abort(abort);
                Err(SdoError::Garbled(what))
            }
        }
    }

    /// Gives the transfer up, as after a time-out, and tells the server why.
    pub fn abort(&mut self, abort: Abort) {
        self.phase = Phase::Done;
        self.outbox.clear();
        self.request(ABORT, abort.code());
    }

    /// Whether the server has not answered the first request yet.
    pub fn is_starting(&self) -> bool {
        use Phase::{BlockDownloadStart, BlockUploadStart, DownloadStart, UploadStart};
        matches!(
            self.phase,
            UploadStart | DownloadStart | BlockUploadStart | BlockDownloadStart
        )
    }

    /// The bytes that have been transferred, and how many there are in all if that is known.
    pub fn progress(&self) -> (usize, Option<usize>) {
        match self.limit {
            0 => (self.sent, Some(self.data.len())),
            _ => (self.data.len(), self.size),
        }
    }

    /// Whether the data are the four bytes of an expedited upload that has not said how many of them count.
    pub fn is_padded(&self) -> bool {
        self.is_padded
    }

    /// The data of an upload that is done.
    pub fn into_data(self) -> Vec<u8> {
        self.data
    }

    fn advance(&mut self, reply: &Reply) -> Result<(), Breach> {
        reply.needs(if self.is_starting() { 4 } else { 1 })?;
        match (self.phase, reply.0[0] >> 5) {
            // A request for blocks has a switch threshold of 0, so CiA 301 allows no ordinary answer to it.
            (Phase::UploadStart, 2) => self.start_upload(reply),
            (Phase::UploadSegment, 0) => self.take_segment(reply),
            (Phase::DownloadStart, 3) => {
                self.start_download();
                Ok(())
            }
            (Phase::DownloadSegment, 1) => self.confirm_segment(reply),
            (Phase::BlockUploadStart, 6) => self.start_block_upload(reply),
            (Phase::BlockUploadSegments, _) => self.take_block_segment(reply),
            (Phase::BlockUploadEnd, 6) => self.end_block_upload(reply),
            (
                Phase::BlockDownloadStart
                | Phase::BlockDownloadConfirmation
                | Phase::BlockDownloadEnd,
                5,
            ) => self.advance_block_download(reply),
            _ => Err(UNEXPECTED),
        }
    }

    fn multiplexer(&self) -> [u8; 3] {
        let [low, high] = self.address.index.to_le_bytes();
        [low, high, self.address.sub]
    }

    /// Queues a request that names the entry.
    fn request(&mut self, command: u8, word: u32) {
        let ([low, high, sub], [a, b, c, d]) = (self.multiplexer(), word.to_le_bytes());
        self.outbox.push_back([command, low, high, sub, a, b, c, d]);
    }

    /// Queues a request with up to seven bytes after its command.
    fn send(&mut self, command: u8, bytes: &[u8]) {
        let mut request = [command, 0, 0, 0, 0, 0, 0, 0];
        request[1..=bytes.len()].copy_from_slice(bytes);
        self.outbox.push_back(request);
    }

    /// Notes the length that the server announces.
    fn announce(&mut self, reply: &Reply) -> Result<(), Breach> {
        reply.needs(8)?;
        self.size = Some(reply.word() as usize);
        self.check_room(reply.word() as usize)
    }

    /// Refuses an upload that has grown to more bytes than it may have.
    fn check_room(&self, bytes: usize) -> Result<(), Breach> {
        if self.size.is_some_and(|size| bytes > size) {
            Err((Abort::TOO_LONG, "it has more bytes than it announced"))
        } else if bytes > self.limit {
            Err((
                Abort::OUT_OF_MEMORY,
                "it has more bytes than such an entry can have",
            ))
        } else {
            Ok(())
        }
    }

    fn finish_upload(&mut self) -> Result<(), Breach> {
        self.check_room(self.data.len())?;
        if self.size.is_some_and(|size| self.data.len() < size) {
            return Err((Abort::TOO_SHORT, "it has fewer bytes than it announced"));
        }
        self.phase = Phase::Done;
        Ok(())
    }

    /// Keeps a server from holding the client for ever with answers that lead nowhere.
    fn note_progress(&mut self, has_moved: bool) -> Result<(), Breach> {
        self.stalls = if has_moved { 0 } else { self.stalls + 1 };
        match self.stalls < STALLS {
            true => Ok(()),
            false => Err((Abort::GENERAL, "the transfer does not get any further")),
        }
    }
}

impl Reply {
    fn word(&self) -> u32 {
        let [.., a, b, c, d] = self.0;
        u32::from_le_bytes([a, b, c, d])
    }

    /// CiA 301 asks for eight bytes, but some servers send only those that they use.
    fn needs(&self, bytes: usize) -> Result<(), Breach> {
        match self.1 >= bytes {
            true => Ok(()),
            false => Err((Abort::GENERAL, "the frame is too short")),
        }
    }
}

/// The node whose first SDO server has sent a frame.
pub fn server(frame: &Frame) -> Option<NodeId> {
    sender(frame, 0x580)
}
