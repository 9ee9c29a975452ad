//! A bus that another process serves, with this node as one of its slcan clients.

use crate::bus::{Input, Member};
use crate::server;
use od_link::slcan;
use od_runtime::Port;
use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::sync::mpsc::{self, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

/// How long a server gets to answer.
const PATIENCE: Duration = Duration::from_secs(3);

/// Connects to a bus. When this returns, the server passes every frame on to this node.
pub fn join(address: &str, port: Port, inputs: SyncSender<Input>) -> io::Result<Member> {
    let mut stream = od_link::connect(address)?;
    open_channel(&mut stream)?;
    let (queue, waiting) = mpsc::sync_channel(Member::BACKLOG);
    let (writer, address) = (stream.try_clone()?, address.to_owned());
    // The connection is the only member of its bus.
    let member = Member {
        id: 0,
        queue,
        is_controller: true,
    };
    thread::Builder::new().spawn(move || server::write_all(writer, &waiting))?;
    thread::Builder::new().spawn(move || {
        server::read_lines(&stream, |line| {
            if let Some(frame) = slcan::parse(line) {
                _ = inputs.send(Input::Frame(port, 0, frame));
            }
        });
        _ = inputs.send(Input::Lost(format!("the bus at {address} has gone")));
    })?;
    Ok(member)
}

/// Sends slcan's `O` and awaits the answer: an empty line, or BEL from a channel that is open already.
/// Frames may come first. The node is not powered on yet, so they are dropped.
fn open_channel(stream: &mut TcpStream) -> io::Result<()> {
    stream.write_all(b"O\r")?;
    stream.set_read_timeout(Some(PATIENCE))?;
    let (started, mut line, mut byte) = (Instant::now(), Vec::new(), [0]);
    while started.elapsed() < PATIENCE && stream.read_exact(&mut byte).is_ok() {
        match byte[0] {
            b'\r' | b'\x07' if line.is_empty() => return stream.set_read_timeout(None),
            b'\r' if slcan::parse(&line).is_some() => line.clear(),
            b'\r' => break,
            _ if line.len() > slcan::LONGEST_LINE => break,
            other => line.push(other),
        }
    }
    Err(io::Error::new(
        ErrorKind::InvalidData,
        "what listens there does not answer in slcan",
    ))
}
