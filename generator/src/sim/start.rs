//! The values that a simulated node starts with.

use crate::emit::words;
use crate::report::{Finding, Report};
use crate::settings;
use od_host::NodeOptions;
use od_model::{Device, Role};
use od_runtime::BitRate;
use std::path::Path;

/// Makes the settings in a file the device's configured values, as in a DCF. A master usually begins with a reset,
/// which would undo them if they were only written. `None` after an error.
pub(crate) fn apply_settings(
    device: &mut Device,
    file: &Path,
    options: &NodeOptions,
    report: &mut Report,
) -> Option<()> {
    let mut wanted = settings::take_configured(device);
    wanted.extend(settings::read(file, device, report)?);
    wanted.retain(|address, (_, span)| {
        let is_storage = matches!(address.index, 0x1010 | 0x1011);
        if is_storage {
            let entry = words::entry(device, *address);
            let message = format!(
                "the node starts with these settings after every reset, so {entry} is not written"
            );
            report.push(Finding::note("sim", *span, message));
        }
        !is_storage
    });
    // The node shows its node-ID and bit rate in these entries, and would overwrite them.
    for (address, (value, _)) in &wanted {
        let number = value.as_int().and_then(|number| u8::try_from(number).ok());
        match device.entry(*address)?.role {
            Some(Role::NodeId) => device.info.node_id = number,
            Some(Role::BitRate) => {
                device.info.bit_rate = number.and_then(BitRate::from_index).map(BitRate::kbits)
            }
            _ => {}
        }
    }
    let given = options.node_ids().first().map(|id| id.get());
    let node_id = given
        .or(device.info.node_id)
        .filter(|id| (1..=127).contains(id));
    settings::configure(device, wanted, None, node_id.unwrap_or(127), false, report).map(drop)
}
