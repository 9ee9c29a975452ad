//! The node options of the command line.

use od_link::Link;
use od_runtime::{BitRate, NodeId};
use std::path::PathBuf;

/// The node options of `odgen sim` and of host firmware.
#[derive(clap::Args, Debug, Default)]
pub struct NodeOptions {
    /// The node-ID unless LSS has stored one: 1 to 127, or 255 for none. Repeat it for a second port
    #[arg(long, value_name = "N", value_parser = node_id)]
    pub(crate) node_id: Vec<NodeId>,

    /// Keep stored settings in this file. Without it they last until the process ends
    #[arg(long, value_name = "FILE")]
    pub(crate) flash: Option<PathBuf>,

    /// Serve a bus to slcan clients, where port 0 picks a free one, or use the slcan adapter on a serial port.
    /// Repeat it for a second CAN port [default: 127.0.0.1:29536, or a free port]
    #[arg(long, value_name = "HOST:PORT|SERIAL-DEVICE", value_parser = slcan)]
    pub(crate) slcan: Vec<Slcan>,

    /// The kbit/s at which a serial adapter starts. Repeat it if a second adapter needs another
    #[arg(long, value_name = "K", value_parser = bit_rate)]
    pub(crate) bit_rate: Vec<BitRate>,

    /// Use a SocketCAN interface, for the next CAN port after those of --slcan
    #[arg(long, value_name = "IFACE")]
    pub(crate) socketcan: Vec<String>,

    /// Join the bus that another simulator or host firmware serves, with the next CAN port after those of
    /// --slcan and --socketcan
    #[arg(long, value_name = "HOST:PORT", value_parser = listen_address)]
    pub(crate) join: Vec<String>,

    /// Print the traffic, decoded with the dictionary's names
    #[arg(long)]
    pub(crate) trace: bool,
}

/// What `--slcan` names.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Slcan {
    /// The address at which the node serves a bus.
    Listen(String),
    /// The serial port of an adapter.
    Serial(String),
}

impl NodeOptions {
    /// Each serial adapter with its position among the values of `--slcan`, and its bit rate.
    pub(crate) fn adapters(&self) -> Result<Vec<(usize, &str, BitRate)>, String> {
        let mut adapters = Vec::new();
        for (at, bus) in self.slcan.iter().enumerate() {
            if let Slcan::Serial(device) = bus {
                let rate = self.bit_rate.get(adapters.len()).or(self.bit_rate.first());
                let rate = rate.ok_or_else(|| {
                    format!(
                        "--slcan {device} is no HOST:PORT, and a serial adapter needs --bit-rate"
                    )
                })?;
                adapters.push((at, device.as_str(), *rate));
            }
        }
        if self.bit_rate.len() > adapters.len() {
            return Err(
                "each --bit-rate needs a serial adapter: give --slcan SERIAL-DEVICE".into(),
            );
        }
        Ok(adapters)
    }

    /// Why the options do not fit together.
    #[doc(hidden)]
    pub fn wrong_call(&self) -> Option<String> {
        self.adapters().err()
    }

    /// The node-ID that was given for each port.
    #[doc(hidden)]
    pub fn node_ids(&self) -> &[NodeId] {
        &self.node_id
    }
}

fn node_id(text: &str) -> Result<NodeId, &'static str> {
    let number = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(hex) => u8::from_str_radix(hex, 16),
        None => text.parse(),
    };
    let node_id = number.ok().and_then(NodeId::new);
    node_id.ok_or("a node-ID is 1 to 127, or 255 for none")
}

fn bit_rate(text: &str) -> Result<BitRate, String> {
    text.parse()
        .ok()
        .and_then(BitRate::from_kbits)
        .ok_or_else(|| {
            let rates: Vec<_> = BitRate::all()
                .map(|rate| rate.kbits().to_string())
                .collect();
            format!("a bit rate is one of {} kbit/s", rates.join(", "))
        })
}

/// A bare number is a TCP port.
fn slcan(text: &str) -> Result<Slcan, &'static str> {
    let is_number = text
        .trim_start_matches('+')
        .bytes()
        .all(|byte| byte.is_ascii_digit());
    match is_number || Link::is_tcp_address(text) {
        true => listen_address(text).map(Slcan::Listen),
        false => Ok(Slcan::Serial(text.to_owned())),
    }
}

/// Without a host, the address is on loopback.
fn listen_address(text: &str) -> Result<String, &'static str> {
    let (host, port) = text.rsplit_once(':').unwrap_or(("", text));
    let port: u16 = (port.parse()).map_err(|_| "expected HOST:PORT, such as 127.0.0.1:29536")?;
    let host = if host.is_empty() { "127.0.0.1" } else { host };
    Ok(format!("{host}:{port}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_without_a_host_is_on_loopback() {
        assert_eq!(listen_address("4000").unwrap(), "127.0.0.1:4000");
        assert_eq!(listen_address(":0").unwrap(), "127.0.0.1:0");
        assert_eq!(listen_address("[::1]:7").unwrap(), "[::1]:7");
        assert!(listen_address("localhost").is_err());
    }

    #[test]
    fn a_bare_number_is_a_tcp_port_and_a_path_is_an_adapter() {
        assert_eq!(slcan("4000"), Ok(Slcan::Listen("127.0.0.1:4000".into())));
        assert_eq!(slcan(":0"), Ok(Slcan::Listen("127.0.0.1:0".into())));
        assert!(slcan("70000").is_err() && slcan("").is_err());
        for device in ["COM3", "/dev/ttyS0@57600", "/dev/serial/by-path/usb-0:2"] {
            assert_eq!(slcan(device), Ok(Slcan::Serial(device.into())));
        }
    }

    #[test]
    fn node_ids_outside_the_range_are_refused() {
        assert_eq!(node_id("0x7F").unwrap().get(), 127);
        assert_eq!(node_id("255"), Ok(NodeId::UNCONFIGURED));
        assert!(
            ["0", "128", "256", "x"]
                .iter()
                .all(|id| node_id(id).is_err())
        );
    }
}
