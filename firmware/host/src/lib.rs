//! The PC as a board: slcan over TCP or a serial port, or SocketCAN, as the bus, a file as the flash, and simulated pins.

mod board;
mod bus;
mod flash;
mod join;
mod names;
mod options;
mod serial;
mod server;
#[cfg(target_os = "linux")]
mod socketcan;
mod stdin;
mod trace;

pub use board::Host;
pub use flash::FileFlash;
pub use options::NodeOptions;

use clap::Parser;
use od_app::Parts;
use od_runtime::{Address, DataType, Dictionary};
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

/// Runs a dictionary without blocks as a live node until the process ends. This is `odgen sim`.
///
/// `names` has the address, name and type of each entry for `--trace`, which goes to standard output.
/// `command` carries out a line of standard input, or says why it cannot.
#[doc(hidden)]
pub fn simulate<'a, D: Dictionary>(
    od: D,
    names: impl Iterator<Item = (Address, &'a str, DataType)>,
    options: &NodeOptions,
    mut command: impl FnMut(&mut D, &str) -> Result<(), String>,
) -> io::Result<()> {
    let trace = (options.trace).then(|| trace::Trace::new(names::Names::new(names), io::stdout()));
    let parts = Host::open(options, od.tables().profile.ports.into(), trace)?;
    let lines = parts.board.read_lines();
    let mut app = od_app::App::new(od, (), parts);
    for (&port, &given) in app.node().ports().iter().zip(&options.node_id) {
        let stored = app.node().node_id(port);
        if stored != given {
            let (stored, given) = (stored.get(), given.get());
            eprintln!("note: the stored node-ID {stored} applies, not --node-id {given}");
        }
    }
    loop {
        app.step(|_| {});
        let Ok(line) = lines.try_recv() else {
            app.sleep();
            continue;
        };
        let outcome = command(app.node().od_mut(), &line);
        // The frames that a command sets off go before its answer.
        app.step(|_| {});
        match outcome {
            Ok(()) => board::say(format_args!("ok")),
            Err(error) => board::say(format_args!("error: {error}")),
        }
    }
}
