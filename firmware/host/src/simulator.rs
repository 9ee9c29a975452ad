//! The main loop of `odgen sim`.

use crate::update::{Recorder, Updater};
use crate::{Host, NodeOptions, board, names, trace};
use od_runtime::{Address, DataType, Dictionary};
use std::io;

/// Of a device with program download: the value of 1F56h, and the public key if it has one.
type Program = (u32, Option<[u8; 32]>);

/// Runs a dictionary without blocks as a live node until the process ends. This is `odgen sim`.
///
/// `names` has the address, name and type of each entry for `--trace`, which goes to standard output.
/// `command` carries out a line of standard input, or says why it cannot.
pub fn simulate<'a, D: Dictionary>(
    od: D,
    names: impl Iterator<Item = (Address, &'a str, DataType)>,
    options: &NodeOptions,
    program: Option<Program>,
    mut command: impl FnMut(&mut D, &str) -> Result<(), String>,
) -> io::Result<()> {
    let trace = (options.trace).then(|| trace::Trace::new(names::Names::new(names), io::stdout()));
    let parts = Host::open(options, od.tables().profile.ports.into(), trace)?;
    let lines = parts.board.read_lines();
    // Without program download in the dictionary, nothing reaches the updater.
    let flash = options.flash.as_deref().filter(|_| program.is_some());
    let (id, key) = program.unwrap_or_default();
    let updater = Updater::new(Recorder::open(flash, id)?, key.as_ref());
    let mut app = od_app::App::with_program(od, (), parts, updater);
    app.power_on();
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
