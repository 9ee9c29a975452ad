//! The PC as a board: slcan over TCP or a serial port, or SocketCAN, as the bus, a file as the flash, and simulated pins.

mod board;
mod bus;
mod flash;
mod join;
mod names;
mod options;
mod serial;
mod server;
#[cfg(feature = "update")]
mod simulator;
#[cfg(target_os = "linux")]
mod socketcan;
mod stdin;
mod trace;
#[cfg(feature = "update")]
pub mod update;

pub use board::Host;
pub use flash::FileFlash;
pub use options::NodeOptions;
#[cfg(feature = "update")]
#[doc(hidden)]
pub use simulator::simulate;

use clap::Parser;
use od_app::Parts;
use od_runtime::Dictionary;
use std::io;

/// Runs a CANopen device on this computer. Standard input drives its pins, a line each:
/// `input 3 2.5 V`, `output 1 mA`, `supply 12 V`, `temperature 90 C`, `load 1 open|short|ok`.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    node: NodeOptions,
}

/// Starts the board as the process's arguments say, with its pins on standard input.
///
/// `eds` gives the names for `--trace`, which goes to standard error. If the board cannot start, this
/// prints why and ends the process.
pub fn start(od: &impl Dictionary, eds: &str) -> Parts<Host> {
    let options = Arguments::parse().node;
    let trace =
        (options.trace).then(|| trace::Trace::new(names::Names::from_eds(eds), io::stderr()));
    match Host::open(&options, od.tables().profile.ports.into(), trace) {
        Ok(mut parts) => {
            parts.board.read_pin_commands();
            parts
        }
        Err(error) => fail(&error),
    }
}

fn fail(error: &io::Error) -> ! {
    eprintln!("error: {error}");
    let wrong_call = error.kind() == io::ErrorKind::InvalidInput;
    std::process::exit(if wrong_call { 2 } else { 1 })
}
