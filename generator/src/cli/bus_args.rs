//! The arguments of `odgen bus`, and with them its help.

use super::args::{Source, node_id};
use crate::notation;
use clap::{Args, Subcommand, ValueEnum};
use od_client::{BitRate, NodeId};
use std::path::PathBuf;
use std::time::Duration;

#[derive(Debug, Args)]
pub(super) struct Bus {
    #[command(subcommand)]
    pub(super) verb: Verb,
    /// An slcan bus: HOST:PORT, or the serial port of an adapter, such as /dev/ttyACM0 or COM3
    #[arg(
        long,
        global = true,
        value_name = "HOST:PORT|DEVICE",
        help_heading = "Bus"
    )]
    pub(super) slcan: Option<String>,
    /// A SocketCAN interface, at the bit rate that the system has set
    #[arg(long, global = true, value_name = "IFACE", help_heading = "Bus")]
    pub(super) socketcan: Option<String>,
    /// The bus's bit rate in kbit/s, which an adapter on a serial port needs
    #[arg(long, global = true, value_name = "K", value_parser = bit_rate, help_heading = "Bus")]
    pub(super) bit_rate: Option<BitRate>,
    /// How many milliseconds a node gets for each answer
    #[arg(
        long,
        global = true,
        value_name = "MS",
        default_value_t = 1000,
        help_heading = "Bus"
    )]
    #[arg(value_parser = clap::value_parser!(u32).range(20..=600_000))]
    pub(super) timeout: u32,
}

#[derive(Debug, Subcommand)]
pub(super) enum Verb {
    /// List the nodes on the bus, with their identities
    #[command(after_help = "\
Examples:
  odgen bus scan --slcan /dev/ttyACM0 --bit-rate 125")]
    Scan,
    /// Read entries, with their names, units and enum members
    #[command(after_help = "\
Examples:
  odgen bus read device.yaml temperature 0x1018 --node-id 5 --socketcan can0")]
    Read {
        #[command(flatten)]
        target: Target,
        /// Names or addresses, as in a settings file
        #[arg(required = true, value_name = "KEY")]
        keys: Vec<String>,
        /// Print only the values, in decimal
        #[arg(long)]
        raw: bool,
    },
    /// Write an entry
    #[command(after_help = "\
Examples:
  odgen bus write device.yaml alarm_at '90 °C' --node-id 5 --socketcan can0")]
    Write {
        #[command(flatten)]
        target: Target,
        /// A name or an address, as in a settings file
        key: String,
        /// A number, a quantity, an enum's member or a text, as in a settings file
        #[arg(allow_hyphen_values = true)]
        value: String,
    },
    /// Bring a node to the values of a settings file, and read them back
    #[command(after_help = "\
Examples:
  odgen bus apply device.yaml site.yaml --save --node-id 5 --socketcan can0")]
    Apply {
        #[command(flatten)]
        target: Target,
        /// A YAML file of values by name
        settings: PathBuf,
        /// Have the node store its settings afterwards
        #[arg(long)]
        save: bool,
        /// Print the writes, and make none
        #[arg(long)]
        dry_run: bool,
        /// Go on even if the node has another vendor-ID or product code than FILE
        #[arg(long)]
        force: bool,
    },
    /// Write a settings file with the values that differ from the defaults
    #[command(after_help = "\
Examples:
  odgen bus backup device.yaml -o site.yaml --node-id 5 --socketcan can0")]
    Backup {
        #[command(flatten)]
        target: Target,
        /// The file to write [default: standard output]
        #[arg(short, long, value_name = "SETTINGS")]
        output: Option<PathBuf>,
        /// Also list the settings that have their defaults
        #[arg(long)]
        all: bool,
        /// Go on even if the node has another vendor-ID or product code than FILE
        #[arg(long)]
        force: bool,
    },
    /// Change a node's NMT state, or reset it
    #[command(after_help = "\
Examples:
  odgen bus nmt start --node-id 5 --socketcan can0")]
    Nmt {
        /// What the node is to do
        command: Nmt,
        /// The node, from 1 to 127
        #[arg(long, value_name = "N", value_parser = node)]
        node_id: NodeId,
    },
    /// Find nodes without a node-ID, and give a node its node-ID or bit rate
    #[command(after_help = "\
Examples:
  odgen bus lss --set-node-id 5 --set-bit-rate 250 --slcan COM3 --bit-rate 125
  odgen bus lss --node-id 127 --set-node-id 6 --socketcan can0")]
    Lss(Lss),
    /// Decode a node's PDOs, heartbeats and EMCYs
    #[command(after_help = "\
Examples:
  odgen bus watch device.yaml --node-id 5 --socketcan can0
  odgen bus watch device.yaml --json --seconds 10 --node-id 5 --socketcan can0")]
    Watch {
        #[command(flatten)]
        target: Target,
        /// Print a JSON object for each frame
        #[arg(long, conflicts_with = "lines")]
        json: bool,
        /// Print a line for each frame, also on a terminal
        #[arg(long)]
        lines: bool,
        /// End after this time
        #[arg(long, value_name = "S", value_parser = seconds)]
        seconds: Option<Duration>,
    },
    /// Load new firmware into a node. Its outputs are off meanwhile
    #[command(after_help = "\
Examples:
  odgen bus update release/valve.update --node-id 5 --socketcan can0")]
    Update {
        /// The .update file of `odgen firmware` or `odgen release`
        image: PathBuf,
        /// The node, from 1 to 127
        #[arg(long, value_name = "N", value_parser = node)]
        node_id: NodeId,
        /// Leave the new firmware on trial, so that a reset brings the old one back. A second update confirms it
        #[arg(long)]
        no_confirm: bool,
    },
}

#[derive(Debug, Args)]
pub(super) struct Target {
    #[command(flatten)]
    pub(super) source: Source,
    /// The node, from 1 to 127
    #[arg(long, value_name = "N", value_parser = node)]
    pub(super) node_id: NodeId,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(super) enum Nmt {
    /// Enter Operational
    Start,
    /// Enter Stopped
    Stop,
    /// Enter Pre-operational
    Preop,
    /// Load all stored settings, and boot
    Reset,
    /// Load the stored communication settings, and boot
    ResetCommunication,
}

#[derive(Debug, Args)]
#[command(group = clap::ArgGroup::new("new").multiple(true))]
pub(super) struct Lss {
    /// The new node-ID, from 1 to 127
    #[arg(long, value_name = "N", value_parser = node, group = "new")]
    pub(super) set_node_id: Option<NodeId>,
    /// The new bit rate in kbit/s
    #[arg(long, value_name = "K", value_parser = bit_rate, group = "new")]
    pub(super) set_bit_rate: Option<BitRate>,
    /// Configure the node that has this node-ID now [default: the only node without one, or else the only node]
    #[arg(long, value_name = "N", value_parser = node, requires = "new")]
    pub(super) node_id: Option<NodeId>,
    /// Configure the node with this identity
    #[arg(long, value_name = "VENDOR:PRODUCT:REVISION:SERIAL", value_parser = identity)]
    #[arg(requires = "new", conflicts_with = "node_id")]
    pub(super) identity: Option<[u32; 4]>,
    /// Give every node the new bit rate
    #[arg(long, requires = "set_bit_rate", conflicts_with_all = ["set_node_id", "node_id", "identity"])]
    pub(super) all: bool,
}

fn node(text: &str) -> Result<NodeId, &'static str> {
    Ok(NodeId::new(node_id(text)?).unwrap_or(NodeId::UNCONFIGURED))
}

fn bit_rate(text: &str) -> Result<BitRate, &'static str> {
    let rate = text.parse().ok().and_then(BitRate::from_kbits);
    rate.ok_or("a bit rate is 10, 20, 50, 125, 250, 500, 800 or 1000, in kbit/s")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("expected a number of seconds")
}

fn identity(text: &str) -> Result<[u32; 4], &'static str> {
    let fields = text
        .split(':')
        .map(|field| u32::try_from(notation::integer(field)?).ok());
    let fields = fields
        .collect::<Option<Vec<_>>>()
        .and_then(|fields| fields.try_into().ok());
    fields.ok_or("expected four numbers with colons between them, such as 0x55:0x1234:1:42")
}
