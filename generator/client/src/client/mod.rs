//! Runs the protocols on a bus, and keeps their time.

mod lss;
mod scan;
mod sdo;

pub use lss::Lss;
pub use scan::{Identity, Station};

use crate::{Bus, Error, protocol};
use od_link::Link;
use od_runtime::{Frame, NmtCommand, NodeId};
use std::collections::{HashSet, VecDeque};
use std::time::{Duration, Instant};

/// The most frames that are kept for [`Client::receive`]. The oldest then make room.
const BACKLOG: usize = 65_536;

/// Hears how many units of a long job are done, and how many there are if that is known.
type Progress = Box<dyn FnMut(usize, Option<usize>) + Send>;

/// A master that makes one request at a time, and waits for its answer.
pub struct Client<B = Link> {
    bus: B,
    timeout: Duration,
    /// The frames that have come while it waited for others, each with its time.
    backlog: VecDeque<(Frame, Instant)>,
    /// The nodes that have turned out to lack block transfer.
    without_blocks: HashSet<u8>,
    progress: Progress,
}

impl<B: Bus> Client<B> {
    /// A client that waits one second for each answer.
    pub fn new(bus: B) -> Self {
        Self {
            bus,
            timeout: Duration::from_secs(1),
            backlog: VecDeque::new(),
            without_blocks: HashSet::new(),
            progress: Box::new(|_, _| {}),
        }
    }

    /// How long it waits for each answer. A request to store or restore settings gets five times as long.
    pub fn timeout(&self) -> Duration {
        self.timeout
    }

    /// Sets that time, up to an hour.
    pub fn set_timeout(&mut self, timeout: Duration) {
        self.timeout = timeout.min(Duration::from_secs(3600));
    }

    /// Has `report` called as long work goes on, with how much is done and, if that is known, how much there is.
    /// It counts the bytes of a transfer in segments or blocks, the node-IDs of a scan and the questions of a fastscan.
    pub fn on_progress(&mut self, report: impl FnMut(usize, Option<usize>) + Send + 'static) {
        self.progress = Box::new(report);
    }

    /// The bus.
    pub fn bus(&mut self) -> &mut B {
        &mut self.bus
    }

    /// Sends any frame, such as an RPDO or a SYNC.
    pub fn send(&mut self, frame: &Frame) -> Result<(), Error> {
        Ok(self.bus.send(frame)?)
    }

    /// Sends an NMT command to one node, or to all. No node confirms it.
    pub fn nmt(&mut self, command: NmtCommand, node: Option<NodeId>) -> Result<(), Error> {
        self.send(&protocol::nmt(command, node))
    }

    /// The next frame that was no answer to a request, and when it came; `None` if none comes in this time.
    /// Frames that came during earlier requests are given first.
    pub fn receive(&mut self, timeout: Duration) -> Result<Option<(Frame, Instant)>, Error> {
        match self.backlog.pop_front() {
            Some(earlier) => Ok(Some(earlier)),
            None => Ok(self
                .bus
                .receive(timeout)?
                .map(|frame| (frame, self.bus.now()))),
        }
    }

    /// Waits for a new frame of which `pick` makes something. The others are kept for [`receive`](Self::receive).
    pub fn wait_for<T>(
        &mut self,
        timeout: Duration,
        mut pick: impl FnMut(&Frame) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        let start = self.bus.now();
        while let Some(frame) = self
            .bus
            .receive(timeout.saturating_sub(self.bus.now() - start))?
        {
            if let Some(picked) = pick(&frame) {
                return Ok(Some(picked));
            }
            self.keep(frame);
            if self.bus.now() - start >= timeout {
                break;
            }
        }
        Ok(None)
    }

    fn keep(&mut self, frame: Frame) {
        if self.backlog.len() == BACKLOG {
            self.backlog.pop_front();
        }
        self.backlog.push_back((frame, self.bus.now()));
    }

    /// Sets aside all that has come so far, so that no old frame passes for the answer to the next request.
    fn catch_up(&mut self) -> Result<(), Error> {
        for _ in 0..BACKLOG {
            match self.bus.receive(Duration::ZERO)? {
                Some(frame) => self.keep(frame),
                None => break,
            }
        }
        Ok(())
    }
}
