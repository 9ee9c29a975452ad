//! The node options of the command line.

use od_runtime::NodeId;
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

    /// Serve a bus to slcan clients; port 0 picks a free one. Repeat it for a second CAN port
    /// [default: 127.0.0.1:29536, or a free port]
    #[arg(long, value_name = "HOST:PORT", value_parser = listen_address)]
    pub(crate) slcan: Vec<String>,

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

impl NodeOptions {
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
