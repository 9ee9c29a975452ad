//! Whether a product fits a board.

use super::chip::Chip;
use super::pin_map::PinMap;
use crate::{Needs, Result, slots};
use od_model::Device;

/// The RAM that must be left for the stack. The products take under 5 KB of it, and the rest is a margin
/// for hooks and blocks of the user's own.
pub const STACK: usize = 8 << 10;
/// The same for a device with updates. The check of a signature takes the stack to about 9 KB.
#[cfg(feature = "cli")]
pub const UPDATE_STACK: usize = 12 << 10;
/// The RAM of a received frame in its queue.
const FRAME: usize = 16;

pub fn has_blocks(device: &Device) -> bool {
    device.groups.iter().any(|group| group.block.is_some())
}

/// The CAN ports that both the device and the board have.
fn ports(device: &Device, map: &PinMap) -> usize {
    map.can.len().min(1 + usize::from(device.info.second_port))
}

/// The depth of a port's receive queue. A full bus of 1 Mbit/s fills 64 places in 3 ms, which outlasts
/// any request but a save or a reset. A cycle of function blocks can come on top of a request. For an update,
/// the queue holds a whole SDO block.
pub fn queued_frames(device: &Device, has_program: bool) -> usize {
    if has_blocks(device) || has_program {
        128
    } else {
        64
    }
}

/// Refuses what cannot fit.
pub fn check(needs: &Needs<'_>, chip: &Chip, map: &PinMap) -> Result<()> {
    let (device, board) = (needs.device, chip.name);
    let lowered = od_lower::lower(device)?;
    let slots = chip.slots(map.flash_size);
    let room = slots.as_ref().map_or(0, |slots| slots.active.len());
    if device.info.program && lowered.table_size() >= room {
        return Err(slots::no_room(needs.stem, board, slots.as_ref()).into());
    }
    let sizes = [
        (
            "RAM",
            lowered.image_size()
                + ports(device, map) * queued_frames(device, device.info.program) * FRAME
                + STACK,
            chip.ram_size as usize,
        ),
        (
            "flash for its tables",
            lowered.table_size(),
            map.flash_size as usize,
        ),
        (
            "flash for a copy of its settings",
            lowered.stored_size(),
            chip.bank_size,
        ),
    ];
    if let Some((what, needed, there)) = sizes.into_iter().find(|(_, needed, there)| needed > there)
    {
        let stem = needs.stem;
        let message = format!("{stem} does not fit the {board}: it needs {needed} bytes of {what}");
        return Err(format!("{message}, and there are {there}").into());
    }
    Ok(())
}
