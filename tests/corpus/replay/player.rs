//! Plays the tool's side of the log on the bench, and compares what the node sends with the other side.
//!
//! The log has no times. Time passes while a logged frame is awaited, so the node's heartbeats and SYNCs
//! are the clock. Frames are compared in order for each identifier, as the log's order across them is loose.

use crate::log::{EMCY, HEARTBEAT, NODE_ID, SDO_REQUEST, SYNC, Step};
use node_tests::Bench;
use od_lower::OwnedDictionary;
use od_runtime::testing::MemoryFlash;
use od_runtime::{Config, Frame, NodeId};
use std::fmt;

/// The longest wait for a frame, in milliseconds: a little more than the timers that the tool lets run out.
const PATIENCE: u32 = 1100;
/// The tool's heartbeats come this often, which is within the second that it gives the node's consumers.
const TOOL_PERIOD: u32 = 990;

/// A frame that only one device has sent, or that they have sent differently.
pub struct Difference {
    pub case: String,
    /// The line of the logged frame, or of the last one before the end of the case.
    pub line: usize,
    /// The last SDO request before it.
    pub request: Option<Frame>,
    /// Whether the tool's last frame was an NMT command.
    pub after_nmt: bool,
    pub theirs: Option<Frame>,
    pub ours: Option<Frame>,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [request, theirs, ours] = [self.request, self.theirs, self.ours]
            .map(|frame| frame.map_or("nothing".to_owned(), |frame| frame.to_string()));
        let (line, case) = (self.line, &self.case);
        write!(
            f,
            "line {line}, {case}, after {request}: the log has {theirs}, and the node sent {ours}"
        )
    }
}

struct Player {
    bench: Bench,
    millis: u32,
    /// When the tool last sent a heartbeat.
    last_heartbeat: Option<u32>,
    /// What the node has sent, and the log has not shown yet.
    unmatched: Vec<Frame>,
    case: String,
    line: usize,
    request: Option<Frame>,
    after_nmt: bool,
    differences: Vec<Difference>,
}

impl Player {
    fn wait(&mut self, millis: u32) {
        self.bench.wait(millis);
        self.millis += millis;
        self.unmatched.extend(self.bench.take_frames());
    }

    fn send(&mut self, frame: Frame) {
        self.after_nmt = frame.id() == 0;
        if frame.id() == SDO_REQUEST {
            self.request = Some(frame);
        } else if frame.id() >> 7 == HEARTBEAT >> 7 && frame.data().len() == 1 {
            self.wait(match self.last_heartbeat.map(|last| self.millis - last) {
                // Two come between the same two of the node's.
                Some(0) => 0,
                Some(since @ ..=PATIENCE) => TOOL_PERIOD.saturating_sub(since),
                // The first of a series falls between two of the node's.
                _ => TOOL_PERIOD / 2,
            });
            self.last_heartbeat = Some(self.millis);
        }
        self.bench.send(frame);
        self.wait(0);
    }

    fn expect(&mut self, theirs: Frame) {
        // Of all EMCYs, only that of a lost heartbeat comes from a timer that this node has.
        let is_emcy = theirs.id() >> 7 == EMCY >> 7 && theirs.id() != SYNC;
        let is_timed = !is_emcy || theirs.data().starts_with(&[0x30, 0x81]);
        let position = |player: &Self| {
            player
                .unmatched
                .iter()
                .position(|ours| ours.id() == theirs.id())
        };
        let deadline = self.millis + if is_timed { PATIENCE } else { 0 };
        while position(self).is_none() && self.millis < deadline {
            self.wait(1);
        }
        let ours = position(self).map(|at| self.unmatched.remove(at));
        if ours != Some(theirs) {
            self.differ(Some(theirs), ours);
        }
    }

    fn end_case(&mut self) {
        for ours in std::mem::take(&mut self.unmatched) {
            self.differ(None, Some(ours));
        }
    }

    fn differ(&mut self, theirs: Option<Frame>, ours: Option<Frame>) {
        let (case, line, request) = (self.case.clone(), self.line, self.request);
        self.differences.push(Difference {
            case,
            line,
            request,
            after_nmt: self.after_nmt,
            theirs,
            ours,
        });
    }
}

pub fn play(od: OwnedDictionary, steps: &[Step]) -> Vec<Difference> {
    let mut config = Config::default();
    config.node_ids[0] = NodeId::new(NODE_ID);
    let mut bench = Bench::with_board(od, (), MemoryFlash::default(), config);
    // The log starts after the device's first boot-up.
    bench.take_frames();
    let mut player = Player {
        bench,
        millis: 0,
        last_heartbeat: None,
        unmatched: Vec::new(),
        case: String::new(),
        line: 0,
        request: None,
        after_nmt: false,
        differences: Vec::new(),
    };
    for step in steps {
        match step {
            Step::Case(name) => {
                player.end_case();
                player.case.clone_from(name);
            }
            Step::Request(frame) => player.send(*frame),
            Step::Answer(frame, line) => {
                player.line = *line;
                player.expect(*frame);
            }
        }
    }
    player.end_case();
    player.differences
}
