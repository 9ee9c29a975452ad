//! What a device asks of the board that it runs on.

use crate::emit::spell;
use crate::report::{Finding, Report};
use od_model::Device;
use od_runtime::BitRate;

/// Leaves a device only those of its bit rates that a board can make, so that its EDS offers no others.
/// It is an error if the board cannot make the rate that the device starts with.
pub(crate) fn keep_to_bit_rates(
    device: &mut Device,
    possible: &[u16],
    report: &mut Report,
) -> Option<()> {
    let factory = spell::bit_rate(device);
    // With a rate that CiA 305 does not list, the node starts with one of those that it does.
    if BitRate::from_kbits(factory).is_some() && !possible.contains(&factory) {
        let message = format!(
            "{} starts with {factory} kbit/s, which the board cannot make",
            spell::stem(device)
        );
        let rates: Vec<_> = possible.iter().map(u16::to_string).collect();
        let help = format!(
            "set `bit_rate` under `device` to one of {}",
            rates.join(", ")
        );
        report.push(Finding::error("board-bit-rate", device.span, message).help(help));
        return None;
    }
    let rates = &mut device.info.bit_rates;
    rates.retain(|rate| possible.contains(rate));
    // An empty list would stand for all rates.
    if rates.is_empty() {
        rates.extend(possible);
        rates.sort_unstable();
    }
    Some(())
}

/// What a build takes from a ready-made board and its pin map.
#[derive(Clone, Debug)]
pub(crate) struct Wired {
    /// The module of the pin map.
    pub(crate) rust: String,
    /// The linker's arguments that define the slots of an update.
    pub(crate) slots: Vec<String>,
}

/// Checks a device against a ready-made board with the pin map in `file`. It also returns the board's bit rates.
#[cfg(feature = "boards")]
pub(crate) fn wire(
    device: &Device,
    name: &str,
    file: &std::path::Path,
    report: &mut Report,
) -> Option<(Wired, Vec<u16>)> {
    let needs = od_project::Needs {
        stem: &spell::stem(device),
        device,
        bipolar_outputs: &bipolar_outputs(device),
    };
    let nowhere = od_model::Span::default();
    let checked = od_project::ReadyMade::open(name, Some(file))
        .and_then(|board| Ok((board.check(&needs)?, board)));
    let refuse =
        |error: Box<_>| report.push(Finding::error("project", nowhere, format!("{error}")));
    let (warnings, board) = checked.map_err(refuse).ok()?;
    for warning in warnings {
        report.push(Finding::warning(
            "pin-map",
            nowhere,
            format!("{}: {warning}", file.display()),
        ));
    }
    let wired = Wired {
        rust: board.rust(),
        slots: board.slot_arguments(),
    };
    Some((wired, board.bit_rates()))
}

/// The numbers of the outputs that can be set to a negative signal. By convention the field `bottom` of a block
/// whose name ends in `Output` is the lowest value that it drives.
#[cfg(feature = "boards")]
pub(crate) fn bipolar_outputs(device: &Device) -> std::collections::BTreeSet<usize> {
    let analysis = crate::analysis::Analysis::default();
    let blocks = (device.groups.iter()).filter_map(|group| group.block.as_ref());
    blocks
        .filter(|block| block.path.ends_with("Output"))
        .flat_map(|block| &block.bindings)
        .filter_map(|(name, binding)| match binding {
            od_model::Binding::Num(channels) if name == "bottom" => Some((1..).zip(channels)),
            _ => None,
        })
        .flatten()
        .filter(|(_, bottom)| analysis.bounds(device, bottom).low < 0)
        .map(|(number, _)| number)
        .collect()
}
