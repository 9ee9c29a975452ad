//! Whether a product fits a board.

use crate::board::Chip;
use crate::image::Image;
use crate::pin_map::PinMap;
use crate::{Product, Result};
use od_model::Device;

/// The RAM that must be left for the stack. The products take under 5 KB of it, and the rest is a margin
/// for hooks and blocks of the user's own.
const STACK: usize = 8 << 10;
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
/// any request but a save or a reset. A cycle of function blocks can come on top of a request.
pub fn queued_frames(device: &Device) -> usize {
    if has_blocks(device) { 128 } else { 64 }
}

/// Refuses what cannot fit.
pub fn check(product: &Product<'_>, chip: &Chip, map: &PinMap) -> Result<()> {
    let (device, board) = (product.device, chip.name);
    let lowered = od_lower::lower(device)?;
    let needs = [
        (
            "RAM",
            lowered.image_size() + ports(device, map) * queued_frames(device) * FRAME + STACK,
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
    if let Some((what, needed, there)) = needs.into_iter().find(|(_, needed, there)| needed > there)
    {
        let stem = product.stem;
        let message = format!("{stem} does not fit the {board}: it needs {needed} bytes of {what}");
        return Err(format!("{message}, and there are {there}").into());
    }
    Ok(())
}

/// The line of flash and RAM use; an error if the flash is too small, or too little is left for the stack.
pub fn usage(image: &Image, product: &Product<'_>, chip: &Chip, map: &PinMap) -> Result<String> {
    let (stem, board, flash, ram) = (product.stem, chip.name, image.flash, image.ram);
    // The linker knows only the largest variant of the chip.
    if flash > map.flash_size {
        let message = format!("{stem} does not fit the {board}: it needs {flash} bytes of flash");
        return Err(format!("{message}, and there are {}", map.flash_size).into());
    }
    let left = chip.ram_size.saturating_sub(ram);
    if (left as usize) < STACK {
        return Err(
            format!("{stem} does not fit the {board}: it leaves {left} bytes of stack").into(),
        );
    }
    Ok(format!(
        "{stem} on {board}: flash {flash} of {} bytes, RAM {ram} of {} bytes besides the stack",
        map.flash_size, chip.ram_size
    ))
}
