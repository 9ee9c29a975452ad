//! A SocketCAN interface as the one other member of a bus.

use crate::bus::{Input, Member, Output};
use od_runtime::{Frame, Port};
use socketcan::{CanFrame, CanSocket, Socket};
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use std::time::Duration;
use std::{io, thread};

const PAUSE: Duration = Duration::from_millis(1);

pub fn open(interface: &str, port: Port, inputs: SyncSender<Input>) -> io::Result<Member> {
    let socket = Arc::new(CanSocket::open(interface)?);
    let writer = Arc::clone(&socket);
    let member = transmitter(inputs.clone(), move |frame| writer.write_frame(frame));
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
    Ok(member)
}

/// A member that hands each frame to `write` until that takes it.
fn transmitter(
    inputs: SyncSender<Input>,
    write: impl Fn(&CanFrame) -> io::Result<()> + Send + 'static,
) -> Member {
    let (queue, waiting) = mpsc::sync_channel(Member::MAILBOXES);
    thread::spawn(move || {
        for output in waiting {
            // If the main loop has too many inputs to take this one, it is not asleep.
            _ = inputs.try_send(Input::Room);
            if let Output::Frame(frame) = output
                && let Some(frame) = frame.to_can()
            {
                // The kernel refuses frames while its own queue is full, or the interface is down.
                while write(&frame).is_err() {
                    thread::sleep(PAUSE);
                }
            }
        }
    });
    Member {
        id: 0,
        queue,
        is_controller: true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bus::Bus;
    use std::sync::atomic::{AtomicBool, Ordering};

    const PATIENCE: Duration = Duration::from_secs(30);

    #[test]
    fn a_bus_that_takes_no_frames_fills_up_at_once_and_loses_none_that_it_took() {
        static ACKNOWLEDGES: AtomicBool = AtomicBool::new(false);
        let (inputs, room) = mpsc::sync_channel(16);
        let (wire, sent) = mpsc::channel();
        let mut bus = Bus::default();
        bus.join(transmitter(inputs, move |frame| {
            if !ACKNOWLEDGES.load(Ordering::SeqCst) {
                return Err(io::ErrorKind::WouldBlock.into());
            }
            wire.send(Frame::from_can(frame)).map_err(io::Error::other)
        }));
        let frame = |n: u8| Frame::standard(0x181, &[n]).unwrap();
        let has_room = || matches!(room.recv_timeout(PATIENCE), Ok(Input::Room));

        assert!(bus.broadcast(&frame(0), None) && has_room());
        let taken = (1..=u8::MAX).take_while(|&n| bus.broadcast(&frame(n), None));
        assert_eq!(taken.count(), Member::MAILBOXES);

        ACKNOWLEDGES.store(true, Ordering::SeqCst);
        assert!(has_room() && bus.broadcast(&frame(4), None));
        for n in 0..=4 {
            assert_eq!(sent.recv_timeout(PATIENCE), Ok(Some(frame(n))));
        }
    }
}
