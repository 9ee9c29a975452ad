//! The PC as a board: slcan over TCP or SocketCAN as the bus, a file as the flash, and simulated pins.

mod board;
mod bus;
mod flash;
mod names;
mod options;
mod slcan;
#[cfg(target_os = "linux")]
mod socketcan;
mod trace;

pub use board::Host;
pub use flash::FileFlash;
pub use options::NodeOptions;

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
        Err(error) => {
            eprintln!("error: {error}");
            let wrong_call = error.kind() == io::ErrorKind::InvalidInput;
            std::process::exit(if wrong_call { 2 } else { 1 })
        }
    }
}

/// Runs a device as a live node until the process ends.
#[cfg(feature = "sim")]
#[doc(hidden)]
pub fn simulate(
    device: &od_model::Device,
    options: &NodeOptions,
) -> Result<(), Box<dyn std::error::Error>> {
    let mut device = std::borrow::Cow::Borrowed(device);
    // Only LSS can reach a node without an ID, whatever the file says of it.
    let unconfigured = od_runtime::NodeId::UNCONFIGURED;
    if options.node_id.contains(&unconfigured) || device.info.node_id == Some(unconfigured.get()) {
        device.to_mut().info.lss = true;
    }
    let od = od_lower::lower(&device)?.dictionary();
    let trace = (options.trace).then(|| trace::Trace::new(names::Names::of(&device), io::stdout()));
    let parts = Host::open(options, od.tables().profile.ports.into(), trace)?;
    let mut app = od_app::App::new(od, (), parts);
    for (&port, &given) in app.node().ports().iter().zip(&options.node_id) {
        let stored = app.node().node_id(port);
        if stored != given {
            let (stored, given) = (stored.get(), given.get());
            eprintln!("note: the stored node-ID {stored} applies, not --node-id {given}");
        }
    }
    app.run()
}
