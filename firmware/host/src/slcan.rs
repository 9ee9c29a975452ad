//! A bus for slcan clients on a TCP port.

use crate::bus::{Input, Member, Output};
use od_runtime::{Frame, Port};
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

/// No valid line is longer.
pub const LONGEST_LINE: usize = 32;
/// How long a client stays on the bus after its last line, so that one that has only stopped sending gets its answers.
const LINGER: Duration = Duration::from_millis(250);

/// The answers to a command that has been carried out, and to one that has not.
const DONE: &str = "\r";
const REFUSED: &str = "\x07";
/// A timestamp counts the milliseconds of a minute.
const TIMESTAMPS: u128 = 60_000;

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
    let (writer, inputs) = (stream.try_clone()?, inputs.clone());
    thread::Builder::new().spawn(move || write_all(writer, &waiting))?;
    thread::Builder::new().spawn(move || {
        let answers = queue.clone();
        let member = Member {
            id,
            queue,
            is_controller: false,
        };
        _ = inputs.send(Input::Joined(port, member));
        read_lines(&stream, |line| match parse(line) {
            Some(frame) => _ = inputs.send(Input::Frame(port, id, frame)),
            None => {
                if let [b'Z', on @ (b'0' | b'1')] = line {
                    _ = answers.try_send(Output::Timestamps(*on == b'1'));
                }
                _ = answers.try_send(Output::Answer(answer(line)));
            }
        });
        thread::sleep(LINGER);
        _ = inputs.send(Input::Left(port, id));
    })?;
    Ok(())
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

fn write_frame(out: &mut impl Write, frame: &Frame, time: Option<Duration>) -> io::Result<()> {
    let (kind, digits) = match (frame.is_remote(), frame.is_extended()) {
        (false, false) => ('t', 3),
        (false, true) => ('T', 8),
        (true, false) => ('r', 3),
        (true, true) => ('R', 8),
    };
    write!(out, "{kind}{:0digits$X}{}", frame.id(), frame.dlc())?;
    frame
        .data()
        .iter()
        .try_for_each(|byte| write!(out, "{byte:02X}"))?;
    if let Some(time) = time {
        write!(out, "{:04X}", time.as_millis() % TIMESTAMPS)?;
    }
    out.write_all(b"\r")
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

/// The frame that a line holds, if it holds one.
pub fn parse(line: &[u8]) -> Option<Frame> {
    let (&kind, rest) = line.split_first()?;
    let (extended, remote) = match kind {
        b't' | b'T' => (kind == b'T', false),
        b'r' | b'R' => (kind == b'R', true),
        _ => return None,
    };
    let (id, rest) = rest.split_at_checked(if extended { 8 } else { 3 })?;
    let (length, digits) = rest.split_at_checked(1)?;
    let mut data = vec![0; hex(length)? as usize];
    if digits.len() != if remote { 0 } else { 2 * data.len() } {
        return None;
    }
    for (byte, pair) in data.iter_mut().zip(digits.chunks(2)) {
        *byte = hex(pair)? as u8;
    }
    let frame = match extended {
        true => Frame::extended(hex(id)?, &data)?,
        false => Frame::standard(hex(id)? as u16, &data)?,
    };
    Some(if remote { frame.to_remote() } else { frame })
}

fn hex(digits: &[u8]) -> Option<u32> {
    let push = |value: u32, digit: &u8| Some(value << 4 | char::from(*digit).to_digit(16)?);
    digits.iter().try_fold(0, push)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_frame_is_written_as_it_was_read() {
        for line in [
            "t60184000100000000000",
            "T1ABCDE1220102",
            "r7011",
            "R000000010",
            "t0800",
        ] {
            let mut written = Vec::new();
            write_frame(&mut written, &parse(line.as_bytes()).unwrap(), None).unwrap();
            assert_eq!(written, format!("{line}\r").as_bytes());
        }
    }

    #[test]
    fn malformed_lines_are_no_frames() {
        let too_long = "t6019000000000000000000";
        for line in [
            "",
            "t",
            "t601",
            "t6011",
            "t6011GG",
            "t8000",
            "T200000000",
            "t+010",
            too_long,
        ] {
            assert_eq!(parse(line.as_bytes()), None, "{line}");
        }
    }
}
