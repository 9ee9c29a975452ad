//! Runs a device as a live node, from its tables and without compiling it.

mod commands;
mod start;

pub(crate) use start::apply_settings;

use crate::emit::eds;
use commands::Commands;
use od_host::NodeOptions;
use od_model::Device;
use od_runtime::NodeId;
use std::error::Error;

/// Returns only if the node cannot start.
pub(crate) fn run(mut device: Device, options: &NodeOptions) -> Result<(), Box<dyn Error>> {
    // Only LSS can reach a node without an ID, whatever the file says of it.
    let unconfigured = NodeId::UNCONFIGURED;
    device.info.lss |= options.node_ids().contains(&unconfigured)
        || device.info.node_id == Some(unconfigured.get());
    let lowered = od_lower::lower(&device)?;
    let entries = device.entries();
    let names = entries.map(|(address, entry)| (address, entry.name.as_str(), entry.data_type));
    let commands = Commands::new(&device, &lowered);
    let command = |od: &mut _, line: &str| commands.run(od, line);
    let program = device.info.program.then(|| {
        let eds = eds::text(&device, eds::Options::default());
        (od_update::host_id(&eds), device.info.update_key)
    });
    Ok(od_host::simulate(
        lowered.dictionary(),
        names,
        options,
        program,
        command,
    )?)
}
