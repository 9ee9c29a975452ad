//! What a client needs of a CAN bus.

use od_link::Link;
use od_runtime::{BitRate, Frame};
use std::io;
use std::time::{Duration, Instant};

/// A CAN bus. Implement it for an adapter that [`Link`] does not know.
pub trait Bus {
    /// Sends a frame, behind those sent before.
    fn send(&mut self, frame: &Frame) -> io::Result<()>;

    /// The next frame. `None` means that none has come in the whole of this time.
    fn receive(&mut self, timeout: Duration) -> io::Result<Option<Frame>>;

    /// Changes to another bit rate, to follow a node that LSS has moved there.
    fn set_bit_rate(&mut self, _rate: BitRate) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// The clock by which time-outs run. A simulated bus has its own, which moves in [`receive`](Self::receive).
    fn now(&self) -> Instant {
        Instant::now()
    }
}

impl Bus for Link {
    fn send(&mut self, frame: &Frame) -> io::Result<()> {
        Link::send(self, frame)
    }

    fn receive(&mut self, timeout: Duration) -> io::Result<Option<Frame>> {
        Link::receive(self, timeout)
    }

    fn set_bit_rate(&mut self, rate: BitRate) -> io::Result<()> {
        Link::set_bit_rate(self, rate)
    }
}
