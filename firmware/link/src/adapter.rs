//! An slcan adapter, on a serial port or behind a TCP port.

use crate::{PATIENCE, next_wait, slcan};
use od_runtime::{BitRate, Frame};
use serialport::SerialPort;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

const DEFAULT_BAUD: u32 = 115_200;
/// An adapter's answer to a command that it has not carried out.
const REFUSED: u8 = 0x07;
/// How long an adapter gets to refuse a command. Some never answer one, so silence counts as consent.
const SETTLING: Duration = Duration::from_millis(100);

enum Stream {
    Tcp(TcpStream),
    Serial(Box<dyn SerialPort>),
}

pub struct Adapter {
    stream: Stream,
    /// The line that has begun.
    line: Vec<u8>,
    frames: VecDeque<Frame>,
    refusals: usize,
    /// It has taken a bit rate, and is on the bus.
    is_open: bool,
    pub garbled: usize,
}

impl Adapter {
    fn new(stream: Stream) -> Self {
        Self {
            stream,
            line: Vec::new(),
            frames: VecDeque::new(),
            refusals: 0,
            is_open: false,
            garbled: 0,
        }
    }

    pub fn tcp(address: &str) -> io::Result<Self> {
        let stream = connect(address)?;
        stream.set_write_timeout(Some(PATIENCE))?;
        let mut adapter = Self::new(Stream::Tcp(stream));
        adapter.write(b"O\r")?;
        Ok(adapter)
    }

    pub fn serial(device: &str, rate: BitRate) -> io::Result<Self> {
        let with_baud =
            (device.rsplit_once('@')).and_then(|(path, baud)| Some((path, baud.parse().ok()?)));
        let (path, baud) = with_baud.unwrap_or((device, DEFAULT_BAUD));
        let mut adapter = Self::new(Stream::Serial(serialport::new(path, baud).open()?));
        // This ends whatever an earlier program has left half written.
        adapter.write(b"\r")?;
        adapter.set_bit_rate(rate)?;
        Ok(adapter)
    }

    pub fn set_bit_rate(&mut self, rate: BitRate) -> io::Result<()> {
        // slcan counts the bit rates of CiA 305 the other way round, from 10 kbit/s up.
        let code = 8 - rate.index();
        let close = if std::mem::take(&mut self.is_open) {
            // With all three commands at once, the adapter is off the bus for the shortest time.
            "C\r"
        } else {
            // An adapter that is closed already refuses to close, which does no harm.
            self.refuses("C\r")?;
            self.frames.clear();
            ""
        };
        self.garbled = 0;
        if self.refuses(&format!("{close}S{code}\rO\r"))? {
            let message = format!(
                "the adapter refuses to join the bus at {} kbit/s",
                rate.kbits()
            );
            return Err(io::Error::other(message));
        }
        self.is_open = true;
        Ok(())
    }

    fn refuses(&mut self, commands: &str) -> io::Result<bool> {
        self.refusals = 0;
        self.write(commands.as_bytes())?;
        let deadline = Instant::now() + SETTLING;
        while let Some(left) = deadline.checked_duration_since(Instant::now()) {
            self.read(left)?;
        }
        Ok(self.refusals != 0)
    }

    pub fn send(&mut self, frame: &Frame) -> io::Result<()> {
        let mut line = Vec::new();
        slcan::write_frame(&mut line, frame, None)?;
        self.write(&line)
    }

    pub fn receive(&mut self, timeout: Duration) -> io::Result<Option<Frame>> {
        let start = Instant::now();
        while self.frames.is_empty() {
            self.read(next_wait(start, timeout))?;
            if start.elapsed() >= timeout {
                break;
            }
        }
        Ok(self.frames.pop_front())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let outcome = match &mut self.stream {
            Stream::Tcp(stream) => stream.write_all(bytes),
            Stream::Serial(port) => {
                port.set_timeout(PATIENCE)?;
                port.write_all(bytes)
            }
        };
        outcome.map_err(|error| match is_timeout(&error) {
            true => io::Error::new(ErrorKind::TimedOut, "the adapter takes no more frames"),
            false => error,
        })
    }

    /// Takes what has come, or else what comes first within the time.
    fn read(&mut self, timeout: Duration) -> io::Result<()> {
        let mut bytes = [0; 4096];
        let outcome = match &mut self.stream {
            // A socket takes no time-out of zero.
            Stream::Tcp(stream) if timeout.is_zero() => {
                stream.set_nonblocking(true)?;
                let outcome = stream.read(&mut bytes);
                stream.set_nonblocking(false)?;
                outcome
            }
            Stream::Tcp(stream) => {
                stream.set_read_timeout(Some(timeout))?;
                stream.read(&mut bytes)
            }
            Stream::Serial(port) => {
                port.set_timeout(timeout)?;
                port.read(&mut bytes)
            }
        };
        match outcome {
            Ok(0) => {
                return Err(io::Error::new(
                    ErrorKind::UnexpectedEof,
                    "the other end has closed the connection",
                ));
            }
            Ok(count) => bytes[..count].iter().for_each(|byte| self.take(*byte)),
            Err(error) if is_timeout(&error) || error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn take(&mut self, byte: u8) {
        match byte {
            REFUSED => self.refusals += 1,
            b'\r' | b'\n' => {
                match (slcan::parse_stamped(&self.line), &self.line[..]) {
                    (Some(frame), _) => self.frames.push_back(frame),
                    // A confirmation, or the command of another client, which a plain relay passes on.
                    (None, [] | [b'z' | b'Z' | b'O' | b'C'] | [b'S', _]) => {}
                    (None, _) => self.garbled += 1,
                }
                self.line.clear();
            }
            _ if self.line.len() <= slcan::LONGEST_LINE => self.line.push(byte),
            _ => {}
        }
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        match &mut self.stream {
            // An adapter that stays on the bus would go on acknowledging frames that nobody reads.
            Stream::Serial(_) => _ = self.write(b"C\r"),
            // Closing with bytes unread resets the connection, and the other end might then drop our last frame.
            Stream::Tcp(_) => _ = self.read(Duration::ZERO),
        }
    }
}

/// Connects to the first of a host's addresses that answers.
pub fn connect(address: &str) -> io::Result<TcpStream> {
    let mut outcome = Err(io::Error::new(
        ErrorKind::NotFound,
        "the host has no address",
    ));
    for address in address.to_socket_addrs()? {
        outcome = outcome.or_else(|_| TcpStream::connect_timeout(&address, PATIENCE));
    }
    let stream = outcome?;
    // An SDO is a small frame that waits for its answer, which is the worst case for Nagle's algorithm.
    stream.set_nodelay(true)?;
    Ok(stream)
}

fn is_timeout(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::WouldBlock)
}
