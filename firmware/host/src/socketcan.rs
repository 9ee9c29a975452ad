//! A SocketCAN interface as the one other member of a bus.

use crate::bus::{Input, Member, Output};
use od_runtime::{Frame, Port};
use socketcan::{CanFrame, CanSocket, Socket};
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use std::time::Duration;
use std::{io, thread};

/// The kernel refuses frames while the interface's short queue is full, as it is in a block upload.
const RETRIES: usize = 200;
const PAUSE: Duration = Duration::from_millis(1);

pub fn open(interface: &str, port: Port, inputs: SyncSender<Input>) -> io::Result<Member> {
    let socket = Arc::new(CanSocket::open(interface)?);
    let (queue, waiting) = mpsc::sync_channel(Member::BACKLOG);
    let writer = Arc::clone(&socket);
    thread::spawn(move || {
        for output in waiting {
            if let Output::Frame(frame) = output
                && let Some(frame) = frame.to_can::<CanFrame>()
            {
                let refused = (0..RETRIES).take_while(|_| writer.write_frame(&frame).is_err());
                refused.for_each(|_| thread::sleep(PAUSE));
            }
        }
    });
    thread::spawn(move || {
        loop {
            match socket.read_frame() {
                Ok(CanFrame::Error(_)) => {}
                Ok(frame) => {
                    _ = Frame::from_can(&frame).map(|f| inputs.send(Input::Frame(port, 0, f)))
                }
                // The interface is down, and may come up again.
                Err(_) => thread::sleep(100 * PAUSE),
            }
        }
    });
    Ok(Member { id: 0, queue })
}
