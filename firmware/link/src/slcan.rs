//! The text of slcan: a frame or a command a line, each ended by CR.

use od_runtime::Frame;
use std::io::{self, Write};
use std::time::Duration;

/// No valid line is longer.
pub const LONGEST_LINE: usize = 32;
/// A timestamp counts the milliseconds of a minute.
const TIMESTAMPS: u128 = 60_000;

/// Writes the line of a frame, with a timestamp if a time is given.
pub fn write_frame(out: &mut impl Write, frame: &Frame, time: Option<Duration>) -> io::Result<()> {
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

/// The frame in a line from an adapter, which may have been set to add a timestamp.
pub fn parse_stamped(line: &[u8]) -> Option<Frame> {
    parse(line).or_else(|| {
        let (frame, stamp) = line.split_last_chunk::<4>()?;
        hex(stamp).and(parse(frame))
    })
}

/// The frame in a line without its end.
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

/// The number in hex digits.
pub fn hex(digits: &[u8]) -> Option<u32> {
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
