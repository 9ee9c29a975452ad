//! Whether a product fits a board.

use crate::board::Chip;
use crate::image::Image;
use crate::pin_map::PinMap;
use crate::{Product, Result};
use od_model::{Device, Group};
use std::collections::BTreeSet;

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

/// Refuses what cannot fit, and warns of what the board lacks.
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
            chip.flash_size as usize,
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
    if device.info.second_port && map.can.len() < 2 {
        eprintln!("warning: this {board} has one CAN port, so the second is not connected");
    }
    let warn = |what: &str, used: &BTreeSet<usize>, lacks: &dyn Fn(usize) -> bool| {
        let missing = used.iter().filter(|&&number| lacks(number - 1));
        let missing: Vec<_> = missing.map(usize::to_string).collect();
        if !missing.is_empty() {
            eprintln!("warning: this {board} has no {what} {}", missing.join(", "));
        }
    };
    let (inputs, outputs) = (pins(device, "Input"), pins(device, "Output"));
    let input = |at: usize| map.inputs.get(at).copied().flatten();
    let output = |at: usize| map.outputs.get(at).copied().flatten();
    warn("pin for input", &inputs, &|at| input(at).is_none());
    warn("ADC for input", &inputs, &|at| {
        input(at).is_some_and(|wire| wire.analog.is_none())
    });
    warn("edge timing for input", &inputs, &|at| {
        input(at).is_some_and(|wire| !wire.captures)
    });
    warn("pin for output", &outputs, &|at| output(at).is_none());
    warn("PWM for output", &outputs, &|at| {
        output(at).is_some_and(|wire| wire.pwm.is_none())
    });
    Ok(())
}

/// The pins of one direction. By convention a block whose name ends in `Input` or `Output` has a pin for
/// each channel, numbered from 1.
fn pins(device: &Device, direction: &str) -> BTreeSet<usize> {
    let has_pins = |group: &&Group| {
        group
            .block
            .as_ref()
            .is_some_and(|b| b.path.ends_with(direction))
    };
    let groups = device.groups.iter().filter(has_pins);
    groups
        .flat_map(|group| 1..=group.channels.unwrap_or(1))
        .collect()
}

/// The line of flash and RAM use; an error if too little is left for the stack.
pub fn usage(image: &Image, product: &Product<'_>, chip: &Chip) -> Result<String> {
    let (stem, board, flash, ram) = (product.stem, chip.name, image.flash, image.ram);
    let left = chip.ram_size.saturating_sub(ram);
    if (left as usize) < STACK {
        return Err(
            format!("{stem} does not fit the {board}: it leaves {left} bytes of stack").into(),
        );
    }
    Ok(format!(
        "{stem} on {board}: flash {flash} of {} bytes, RAM {ram} of {} bytes besides the stack",
        chip.flash_size, chip.ram_size
    ))
}
