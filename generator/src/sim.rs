//! Runs a device as a live node, from its tables and without compiling it.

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
    let od = od_lower::lower(&device)?.dictionary();
    let entries = device.entries();
    let names = entries.map(|(address, entry)| (address, entry.name.as_str(), entry.data_type));
    Ok(od_host::simulate(od, names, options)?)
}
