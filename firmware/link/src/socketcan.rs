//! A SocketCAN interface.

use crate::{PATIENCE, next_wait};
use od_runtime::Frame;
use socketcan::{CanFrame, CanSocket, Socket};
use std::io::{self, ErrorKind};
use std::thread;
use std::time::{Duration, Instant};

/// Linux's error for a full transmit queue.
const ENOBUFS: i32 = 105;

pub struct Interface(CanSocket);

impl Interface {
    pub fn open(name: &str) -> io::Result<Self> {
        let socket = CanSocket::open(name)?;
        socket.set_write_timeout(PATIENCE)?;
        Ok(Self(socket))
    }

    pub fn send(&mut self, frame: &Frame) -> io::Result<()> {
        let frame: CanFrame = frame.to_can().ok_or(ErrorKind::InvalidInput)?;
        let start = Instant::now();
        loop {
            match self.0.write_frame(&frame) {
                Err(error)
                    if error.raw_os_error() == Some(ENOBUFS)
                        || error.kind() == ErrorKind::WouldBlock =>
                {
                    if start.elapsed() >= PATIENCE {
                        let message =
                            "the interface takes no more frames; no node acknowledges them";
                        return Err(io::Error::new(ErrorKind::TimedOut, message));
                    }
                    thread::sleep(Duration::from_millis(1));
                }
                outcome => return outcome,
            }
        }
    }

    pub fn receive(&mut self, timeout: Duration) -> io::Result<Option<Frame>> {
        let start = Instant::now();
        loop {
            match self.0.read_frame_timeout(next_wait(start, timeout)) {
                Ok(CanFrame::Error(_)) => {}
                Ok(frame) => return Ok(Frame::from_can(&frame)),
                Err(error)
                    if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => {}
                Err(error) => return Err(error),
            }
            if start.elapsed() >= timeout {
                return Ok(None);
            }
        }
    }
}
