//! A computer's connection to a CAN bus: slcan over TCP or a serial port, or SocketCAN.

mod adapter;
#[doc(hidden)]
pub mod slcan;
#[cfg(target_os = "linux")]
mod socketcan;

#[doc(hidden)]
pub use adapter::connect;

use adapter::Adapter;
use od_runtime::{BitRate, Frame};
use std::io;
use std::time::{Duration, Instant};

/// How long a frame may wait for room in an adapter, and a TCP connection for its answer.
const PATIENCE: Duration = Duration::from_secs(3);

/// What is left of a time-out, in parts that the system's counters of milliseconds can hold.
fn next_wait(start: Instant, timeout: Duration) -> Duration {
    timeout
        .saturating_sub(start.elapsed())
        .min(Duration::from_secs(3600))
}

/// An open connection to one bus. A frame that it sends does not come back.
pub struct Link(Kind);

enum Kind {
    Adapter(Adapter),
    #[cfg(target_os = "linux")]
    Socket(socketcan::Interface),
}

impl Link {
    /// Opens slcan by a name as a user gives it: `HOST:PORT`, or else a serial port, which needs a bit rate.
    /// Over TCP a bit rate is passed on too, for an adapter behind a gateway.
    pub fn slcan(name: &str, rate: Option<BitRate>) -> io::Result<Self> {
        if !Self::is_tcp_address(name) {
            let missing = || {
                io::Error::new(
                    io::ErrorKind::InvalidInput,
                    "a serial adapter needs a bit rate",
                )
            };
            return Self::serial(name, rate.ok_or_else(missing)?);
        }
        let mut link = Self::tcp(name.strip_prefix("socket://").unwrap_or(name))?;
        rate.map_or(Ok(()), |rate| link.set_bit_rate(rate))?;
        Ok(link)
    }

    /// Whether a name has the form `HOST:PORT`. The path of a serial port may have colons too, but also a slash.
    pub fn is_tcp_address(name: &str) -> bool {
        let parts = name
            .strip_prefix("socket://")
            .unwrap_or(name)
            .rsplit_once(':');
        parts.is_some_and(|(host, port)| port.parse::<u16>().is_ok() && !host.contains(['/', '\\']))
    }

    /// Connects to slcan on a TCP port, such as `127.0.0.1:29536`, where `odgen sim` serves it.
    pub fn tcp(address: &str) -> io::Result<Self> {
        Adapter::tcp(address).map(|adapter| Self(Kind::Adapter(adapter)))
    }

    /// Opens an slcan adapter on a serial port, such as `/dev/ttyACM0` or `COM3`, and joins the bus at a bit rate.
    ///
    /// The port runs at 115,200 baud, which a USB adapter ignores. `/dev/ttyS0@57600` names another speed.
    pub fn serial(device: &str, rate: BitRate) -> io::Result<Self> {
        Adapter::serial(device, rate).map(|adapter| Self(Kind::Adapter(adapter)))
    }

    /// Opens a SocketCAN interface, at the bit rate that the system has set. Only Linux has them.
    pub fn socketcan(interface: &str) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        return socketcan::Interface::open(interface).map(|socket| Self(Kind::Socket(socket)));
        #[cfg(not(target_os = "linux"))]
        Err(io::Error::new(
            io::ErrorKind::Unsupported,
            format!("only Linux has SocketCAN interfaces such as {interface}"),
        ))
    }

    /// Sends a frame. It fails if the adapter has had no room for three seconds.
    pub fn send(&mut self, frame: &Frame) -> io::Result<()> {
        match &mut self.0 {
            Kind::Adapter(adapter) => adapter.send(frame),
            #[cfg(target_os = "linux")]
            Kind::Socket(socket) => socket.send(frame),
        }
    }

    /// The next frame; `None` if none comes in this time. It fails once the other end is gone.
    pub fn receive(&mut self, timeout: Duration) -> io::Result<Option<Frame>> {
        match &mut self.0 {
            Kind::Adapter(adapter) => adapter.receive(timeout),
            #[cfg(target_os = "linux")]
            Kind::Socket(socket) => socket.receive(timeout),
        }
    }

    /// Whether [`set_bit_rate`](Self::set_bit_rate) is possible. Only the system sets that of a SocketCAN interface.
    pub fn can_set_bit_rate(&self) -> bool {
        matches!(self.0, Kind::Adapter(_))
    }

    /// Moves an slcan adapter to another bit rate.
    pub fn set_bit_rate(&mut self, rate: BitRate) -> io::Result<()> {
        match &mut self.0 {
            Kind::Adapter(adapter) => adapter.set_bit_rate(rate),
            #[cfg(target_os = "linux")]
            Kind::Socket(_) => Err(io::Error::new(
                io::ErrorKind::Unsupported,
                "only the system sets the bit rate of a SocketCAN interface",
            )),
        }
    }

    /// How many lines from an adapter were neither a frame nor an answer, as happens at a wrong baud rate.
    pub fn garbled_lines(&self) -> usize {
        match &self.0 {
            Kind::Adapter(adapter) => adapter.garbled,
            #[cfg(target_os = "linux")]
            Kind::Socket(_) => 0,
        }
    }
}
