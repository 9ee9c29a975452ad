//! A bus for slcan clients on a TCP port.

use crate::bus::{Input, Member, Output};
use od_link::slcan::{LONGEST_LINE, hex, parse, write_frame};
use od_runtime::Port;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

/// How long a client stays on the bus after its last line, so that one that has only stopped sending gets its answers.
const LINGER: Duration = Duration::from_millis(250);

/// The answers to a command that has been carried out, and to one that has not.
const DONE: &str = "\r";
const REFUSED: &str = "\x07";

/// Accepts clients from now on.
pub fn serve(listener: TcpListener, port: Port, inputs: SyncSender<Input>) {
    thread::spawn(move || {
        for (id, stream) in listener.incoming().enumerate() {
            if stream
                .and_then(|stream| admit(stream, port, id, &inputs))
                .is_err()
            {
                // Out of descriptors or threads, most likely, until some client leaves.
                thread::sleep(Duration::from_millis(20));
            }
        }
    });
}

fn admit(stream: TcpStream, port: Port, id: usize, inputs: &SyncSender<Input>) -> io::Result<()> {
    // An SDO is a small frame that waits for its answer, which is the worst case for Nagle's algorithm.
    stream.set_nodelay(true)?;
    let (queue, waiting) = mpsc::sync_channel(Member::BACKLOG);
    let (writer, answers, feed) = (stream.try_clone()?, queue.clone(), inputs.clone());
    thread::Builder::new().spawn(move || write_all(writer, &waiting))?;
    let member = Member {
        id,
        queue,
        is_controller: false,
    };
    // This comes before the next client is accepted, so that none misses a frame of one that connects after it.
    _ = inputs.send(Input::Joined(port, member));
    let reader = thread::Builder::new().spawn(move || {
        read_lines(&stream, |line| match parse(line) {
            Some(frame) => _ = feed.send(Input::Frame(port, id, frame)),
            None => {
                if let [b'Z', on @ (b'0' | b'1')] = line {
                    _ = answers.try_send(Output::Timestamps(*on == b'1'));
                }
                _ = answers.try_send(Output::Answer(answer(line)));
            }
        });
        thread::sleep(LINGER);
        _ = feed.send(Input::Left(port, id));
    });
    if reader.is_err() {
        _ = inputs.send(Input::Left(port, id));
    }
    reader.map(drop)
}

/// Hands over each line, until the connection ends.
pub fn read_lines(stream: &TcpStream, mut take: impl FnMut(&[u8])) {
    let mut line = Vec::new();
    for byte in BufReader::new(stream).bytes().map_while(Result::ok) {
        if byte == b'\n' && line.is_empty() {
            // The second half of CR LF is no line of its own.
        } else if matches!(byte, b'\r' | b'\n') {
            take(&line);
            line.clear();
        } else if line.len() <= LONGEST_LINE {
            line.push(byte);
        }
    }
}

/// Writes what comes through a queue, until that or the connection ends.
pub fn write_all(stream: TcpStream, waiting: &Receiver<Output>) -> io::Result<()> {
    let mut stream = BufWriter::new(stream);
    let (connected, mut stamps) = (Instant::now(), false);
    for first in waiting {
        for output in std::iter::once(first).chain(waiting.try_iter()) {
            match output {
                Output::Frame(frame) => {
                    let time = stamps.then(|| connected.elapsed());
                    write_frame(&mut stream, &frame, time)?;
                }
                Output::Timestamps(on) => stamps = on,
                Output::Answer(text) => stream.write_all(text.as_bytes())?,
            }
        }
        stream.flush()?;
    }
    Ok(())
}

/// The answer to a line that is no frame.
fn answer(line: &[u8]) -> &'static str {
    let number = |digits: &[u8], length| hex(digits).filter(|_| digits.len() == length);
    match line {
        // The bus is always open and has no bit rate, so these are only acknowledged.
        [] | [b'O' | b'C' | b'L'] | [b'S', b'0'..=b'9'] | [b'Z', b'0' | b'1'] => DONE,
        [b's', registers @ ..] if number(registers, 4).is_some() => DONE,
        // There is no filter either. A mask of all ones lets every frame pass, whatever the code is.
        [b'M', code @ ..] if number(code, 8).is_some() => DONE,
        [b'm', mask @ ..] if number(mask, 8) == Some(u32::MAX) => DONE,
        b"V" => "V0101\r",
        b"v" => "v0101\r",
        b"N" => "N0001\r",
        b"F" => "F00\r",
        _ => REFUSED,
    }
}
