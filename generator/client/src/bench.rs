//! The test bench as a bus.

use crate::Bus;
use od_runtime::block::Blocks;
use od_runtime::testing::Bench;
use od_runtime::{Application, BitRate, Dictionary, Frame};
use std::collections::VecDeque;
use std::io;
use std::time::{Duration, Instant};

/// A bus with the node of a test bench on it, so that a rig's tests also run without hardware.
///
/// Its clock is the bench's, which moves while the client waits. A time-out thus takes almost no real time.
pub struct BenchBus<D: Dictionary, B = (), A = ()> {
    bench: Bench<D, B, A>,
    frames: VecDeque<Frame>,
    now: Instant,
}

impl<D: Dictionary, B: Blocks, A: Application<D>> BenchBus<D, B, A> {
    /// The bus of the port that the bench has selected.
    pub fn new(bench: Bench<D, B, A>) -> Self {
        Self {
            bench,
            frames: VecDeque::new(),
            now: Instant::now(),
        }
    }

    /// The bench, for its pins, its flash and the application's side of the dictionary.
    pub fn bench(&mut self) -> &mut Bench<D, B, A> {
        &mut self.bench
    }
}

impl<D: Dictionary, B: Blocks, A: Application<D>> Bus for BenchBus<D, B, A> {
    fn send(&mut self, frame: &Frame) -> io::Result<()> {
        self.bench.send(*frame);
        Ok(())
    }

    fn receive(&mut self, timeout: Duration) -> io::Result<Option<Frame>> {
        let start = self.now;
        self.bench.wait(0);
        loop {
            self.frames.extend(self.bench.take_frames());
            if !self.frames.is_empty() || self.now - start >= timeout {
                return Ok(self.frames.pop_front());
            }
            self.bench.wait(1);
            self.now += Duration::from_millis(1);
        }
    }

    /// The bench's bus carries frames at any bit rate.
    fn set_bit_rate(&mut self, _: BitRate) -> io::Result<()> {
        Ok(())
    }

    fn now(&self) -> Instant {
        self.now
    }
}
