//! The arguments, and with them the help.

use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;

/// Turns one description of a CANopen device into its firmware, EDS and reference manual.
///
/// FILE is a YAML spec, an EDS, DCF or XDD, or a user manual (PDF, DOCX, HTML, a spreadsheet, or
/// text). Its format is told from its content.
#[derive(Debug, Parser)]
#[command(
    name = "odgen",
    version,
    after_help = "\
Examples:
  odgen generate device.yaml -o generated
  odgen import vendor.eds -o device.yaml
  odgen export device.yaml -o reference.html
  odgen sim device.yaml --node-id 5 --slcan 127.0.0.1:7000

Exit status: 0, also with warnings; 1 for errors; 2 for a wrong call."
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub(super) command: Command,
    /// Treat warnings as errors
    #[arg(long, global = true, help_heading = "Findings")]
    pub(super) strict: bool,
    /// How findings are written to standard error
    #[arg(
        long,
        global = true,
        value_name = "FORMAT",
        default_value = "human",
        help_heading = "Findings"
    )]
    pub(super) message_format: MessageFormat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum MessageFormat {
    /// With source lines
    Human,
    /// A line each
    Short,
    /// A JSON object a line
    Json,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Write a typed Rust module and an EDS for each device and variant
    #[command(after_help = "\
Examples:
  odgen generate device.yaml -o generated
  odgen generate specs/*.yaml -o generated --check")]
    Generate(Generate),
    /// Write a device in another format
    #[command(after_help = "\
Examples:
  odgen export device.yaml -o device.eds
  odgen export vendor.eds --format json --node-id 5
  odgen export device.yaml --settings site.yaml --node-id 5 -o site.dcf")]
    Export(Export),
    /// Write a compact YAML spec of an EDS, DCF, XDD or manual
    #[command(after_help = "\
Examples:
  odgen import vendor.eds -o device.yaml
  odgen import manual.pdf -o device.yaml")]
    Import {
        #[command(flatten)]
        source: Source,
        /// The spec to write [default: standard output]
        #[arg(short, long, value_name = "SPEC")]
        output: Option<PathBuf>,
    },
    /// Report what is wrong with files, in all their variants
    #[command(after_help = "\
Examples:
  odgen check --strict specs/*.yaml
  odgen check vendor.eds --message-format json")]
    Check(Sources),
    /// List entries, or tell where one entry's default, limits and rules come from
    #[command(after_help = "\
Examples:
  odgen show device.yaml
  odgen show device.yaml 6110:3
  odgen show vendor.eds heartbeat")]
    Show {
        #[command(flatten)]
        source: Source,
        /// An index and a sub-index in hex, or a word to look for in names
        #[arg(value_name = "INDEX[:SUB] | WORD")]
        query: Option<String>,
    },
    /// List differences, and fail if any breaks a master or stored settings
    #[command(after_help = "\
Examples:
  odgen diff released.eds device.yaml
  odgen diff device.yaml device.yaml --new-variant small
  odgen diff manual.pdf device.yaml")]
    Diff(Diff),
    /// Run a device as a live node, without its function blocks and hooks
    #[command(after_help = "\
Examples:
  odgen sim device.yaml --node-id 5 --slcan 127.0.0.1:7000
  odgen sim vendor.eds --node-id 5 --socketcan vcan0 --flash settings.bin
  odgen sim device.yaml --node-id 6 --join 127.0.0.1:7000 --settings site.yaml

A line such as `set temperature 21.5 °C` on standard input sets an entry as the application would.")]
    Sim {
        #[command(flatten)]
        source: Source,
        /// Start with the values in this settings file, in place of the defaults
        #[arg(long, value_name = "FILE")]
        settings: Option<PathBuf>,
        #[command(flatten)]
        node: od_host::NodeOptions,
    },
    /// Work with a live node, by the names of its dictionary
    #[command(after_help = "\
Examples:
  odgen bus scan --slcan /dev/ttyACM0 --bit-rate 125
  odgen bus read device.yaml temperature --node-id 5 --slcan 127.0.0.1:29536
  odgen bus apply vendor.eds site.yaml --save --node-id 5 --socketcan can0")]
    Bus(super::bus_args::Bus),
    /// Build a device's firmware, and print the path of the executable
    #[command(after_help = "\
Examples:
  odgen firmware device.yaml --board host -o build
  odgen firmware device.yaml --board stm32g0b1 --pins pins.toml -o build")]
    Firmware {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        board: od_project::BoardOptions,
        /// The folder to build in
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
        /// Sign the .update file with this private key
        #[arg(long, value_name = "KEY")]
        sign: Option<PathBuf>,
    },
    /// Start a firmware project of your own
    #[command(after_help = "\
Examples:
  odgen new my-node --spec device.yaml --board rp2040")]
    New {
        /// The folder of the new crate
        dir: PathBuf,
        /// The file that describes the device
        #[arg(long, value_name = "FILE")]
        spec: PathBuf,
        /// A variant of the spec
        #[arg(long, value_name = "NAME")]
        variant: Option<String>,
        #[command(flatten)]
        board: od_project::BoardOptions,
    },
    /// Build each variant of a project, and put its firmware, EDS and reference in one folder
    #[command(after_help = "\
Examples:
  odgen release
  odgen release my-node --variant small -o releases/1.2")]
    Release(Release),
    /// Make a key pair for signed updates: write the private key, and print the public one for the spec
    #[command(after_help = "\
Examples:
  odgen keygen ~/keys/valve.pem")]
    Keygen {
        /// The file for the private key. It must be new, and outside every project
        #[arg(value_name = "KEY")]
        file: PathBuf,
    },
    /// Sign an .update file
    #[command(after_help = "\
Examples:
  odgen sign release/valve.update --key ~/keys/valve.pem")]
    Sign {
        /// The .update file
        image: PathBuf,
        /// The private key
        #[arg(long, value_name = "KEY")]
        key: PathBuf,
        /// The file to write [default: IMAGE]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Move a project to the crates of this odgen
    #[command(after_help = "\
Examples:
  odgen upgrade
  odgen upgrade my-node --vendor")]
    Upgrade {
        /// The folder of the project
        #[arg(default_value = ".")]
        dir: PathBuf,
        #[command(flatten)]
        source: od_project::SourceOptions,
    },
    /// Print the JSON Schema of specs, for editors
    #[command(after_help = "\
Examples:
  odgen schema > odgen.schema.json")]
    Schema,
    /// Print a script that completes odgen's arguments in a shell
    #[command(after_help = "\
Examples:
  source <(odgen completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
pub(super) struct Source {
    /// A spec, EDS, DCF, XDD or manual
    pub(super) file: PathBuf,
    /// A variant of the spec [default: the spec as written]
    #[arg(long, value_name = "NAME")]
    pub(super) variant: Option<String>,
}

#[derive(Debug, Args)]
pub(super) struct Sources {
    /// Specs, EDS, DCF or XDD files, or manuals
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// Only this variant
    #[arg(long, value_name = "NAME")]
    pub(super) variant: Option<String>,
}

#[derive(Debug, Args)]
pub(super) struct Generate {
    #[command(flatten)]
    pub(super) sources: Sources,
    /// The folder for DEVICE[-VARIANT].rs and .eds
    #[arg(short, long, value_name = "DIR")]
    pub(super) output: PathBuf,
    /// Write nothing, and fail if DIR is stale or holds leftovers
    #[arg(long)]
    pub(super) check: bool,
    /// Generate again whenever a file, or one that it includes, changes
    #[arg(long, conflicts_with = "check")]
    pub(super) watch: bool,
}

#[derive(Debug, Args)]
pub(super) struct Export {
    #[command(flatten)]
    pub(super) source: Source,
    /// The format [default: by the extension of OUT, else eds]
    #[arg(short, long, ignore_case = true)]
    pub(super) format: Option<Format>,
    /// The node-ID, from 1 to 127: turns node-relative values into numbers
    #[arg(long, value_name = "N", value_parser = node_id)]
    pub(super) node_id: Option<u8>,
    /// A YAML file of values by name, to configure the device with
    #[arg(long, value_name = "FILE")]
    pub(super) settings: Option<PathBuf>,
    /// For a concise DCF: a settings file with the values that the node has now [default: its defaults]
    #[arg(long, value_name = "FILE")]
    pub(super) from: Option<PathBuf>,
    /// In an EDS or DCF, write real numbers as bit patterns, as Lely's tools need. Implies --standard-keys
    #[arg(long)]
    pub(super) real_bits: bool,
    /// In an EDS or DCF, put Unit, Factor and Description into comments, for tools that refuse these keys
    #[arg(long)]
    pub(super) standard_keys: bool,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    pub(super) output: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// Electronic data sheet (CiA 306)
    Eds,
    /// An EDS with one node's configured values
    Dcf,
    /// Concise DCF (CiA 302): the configured values, in an order that the device accepts
    #[value(alias = "concise", alias = "concise-dcf", alias = "bin")]
    Cdcf,
    /// XML device description (CiA 311)
    Xdd,
    /// An XDD with one node's configured values
    Xdc,
    /// For scripts
    Json,
    /// For spreadsheets
    Csv,
    /// The default PDOs, heartbeat and EMCY, for bus analysers
    Dbc,
    /// A reference in one offline file
    #[value(alias = "htm")]
    Html,
}

#[derive(Debug, Args)]
pub(super) struct Release {
    /// The folder of the project
    #[arg(default_value = ".")]
    pub(super) dir: PathBuf,
    /// Only this variant [default: the spec as written, and every variant]
    #[arg(long, value_name = "NAME")]
    pub(super) variant: Option<String>,
    /// The folder for the files [default: release, in the project]
    #[arg(short, long, value_name = "DIR")]
    pub(super) output: Option<PathBuf>,
    /// Sign the .update files with this private key
    #[arg(long, value_name = "KEY")]
    pub(super) sign: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub(super) struct Diff {
    /// The earlier device, in any format
    pub(super) old: PathBuf,
    /// The later device, in any format
    pub(super) new: PathBuf,
    /// The variant of each side that is a spec
    #[arg(long, value_name = "NAME")]
    pub(super) variant: Option<String>,
    /// The variant of OLD
    #[arg(long, value_name = "NAME")]
    pub(super) old_variant: Option<String>,
    /// The variant of NEW
    #[arg(long, value_name = "NAME")]
    pub(super) new_variant: Option<String>,
}

pub(super) fn node_id(text: &str) -> Result<u8, &'static str> {
    let number = match text.to_ascii_lowercase().strip_prefix("0x") {
        Some(hex) => u8::from_str_radix(hex, 16),
        None => text.parse(),
    };
    number
        .ok()
        .filter(|id| (1..=127).contains(id))
        .ok_or("a node-ID is a number from 1 to 127")
}
