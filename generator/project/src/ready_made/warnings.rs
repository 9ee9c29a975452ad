//! What a board lacks for a product, and what is risky about its pin map.

use super::chip::Chip;
use super::pin_map::PinMap;
use crate::Needs;
use od_app::wired::Clock;
use od_model::{BlockPins, Device, Group};
use std::collections::BTreeSet;

/// Each warning as a sentence without its end.
pub fn all(needs: &Needs<'_>, chip: &Chip, map: &PinMap) -> Vec<String> {
    let mut warnings = of_the_map(chip, map);
    warnings.extend(of_the_product(needs, chip, map));
    warnings
}

/// What holds for any product on this board.
fn of_the_map(chip: &Chip, map: &PinMap) -> Vec<String> {
    let board = chip.name;
    let mut warnings = Vec::new();
    if map.clock == Clock::Internal {
        warnings.push(format!(
            "this {board} runs on its RC oscillator, which can be off by 1 % or more where CAN allows 0.5 %; \
             fit a crystal and give `crystal_mhz` in the pin map"
        ));
    }
    for (&pin, user) in &map.users {
        if chip.is_among(chip.absent_pins, pin) {
            let name = chip.pin_name(pin);
            let part = chip.probe_rs_name;
            warnings.push(format!(
                "{user}: the {part} has no pin {name}; only larger packages of the chip do"
            ));
        }
    }
    for (number, wire) in (1..).zip(&map.outputs) {
        let Some(wire) = wire else { continue };
        let cause = if chip.is_among(chip.bootloader_pins, wire.pin) {
            "the bootloader in ROM can drive it high"
        } else if chip.is_among(chip.debug_pins, wire.pin) {
            "the debug port pulls it high after a reset"
        } else {
            continue;
        };
        let name = chip.pin_name(wire.pin);
        warnings.push(format!(
            "output {number} is on {name}, and {cause}, which switches the load on; choose another pin"
        ));
    }
    warnings
}

fn of_the_product(needs: &Needs<'_>, chip: &Chip, map: &PinMap) -> Vec<String> {
    let (device, board) = (needs.device, chip.name);
    let mut warnings = Vec::new();
    if device.info.second_port && map.can.len() < 2 {
        warnings.push(format!(
            "this {board} has one CAN port, so the second is not connected"
        ));
    }
    let mut warn = |what: &str, used: &BTreeSet<usize>, lacks: &dyn Fn(usize) -> bool| {
        let missing = used.iter().filter(|&&number| lacks(number - 1));
        let missing: Vec<_> = missing.map(usize::to_string).collect();
        if !missing.is_empty() {
            warnings.push(format!("this {board} has no {what} {}", missing.join(", ")));
        }
    };
    let (timed, modulated) = (pins(device, "Input"), pins(device, "Output"));
    let measured = &timed | &profile_pins(device, |pins| !pins.outputs && !pins.digital);
    let modulated = &modulated | &profile_pins(device, |pins| pins.outputs && !pins.digital);
    let inputs = &timed | &profile_pins(device, |pins| !pins.outputs);
    let outputs = &modulated | &profile_pins(device, |pins| pins.outputs);
    let input = |at: usize| map.inputs.get(at).copied().flatten();
    let output = |at: usize| map.outputs.get(at).copied().flatten();
    warn("pin for input", &inputs, &|at| input(at).is_none());
    warn("ADC for input", &measured, &|at| {
        input(at).is_some_and(|wire| wire.analog.is_none())
    });
    warn("edge timing for input", &timed, &|at| {
        input(at).is_some_and(|wire| !wire.captures)
    });
    warn("pin for output", &outputs, &|at| output(at).is_none());
    warn("PWM for output", &modulated, &|at| {
        output(at).is_some_and(|wire| wire.pwm.is_none())
    });
    warn(
        "`sign_pin`, and so no negative signal, for output",
        needs.bipolar_outputs,
        &|at| output(at).is_some() && map.sign_pins[at].is_none(),
    );
    warnings
}

/// The pins of one direction. By convention a block whose name ends in `Input` or `Output` has a pin for
/// each channel, numbered from 1.
fn pins(device: &Device, direction: &str) -> BTreeSet<usize> {
    let has_pins = |group: &&Group| {
        group
            .block
            .as_ref()
            .is_some_and(|b| b.path.ends_with(direction) && b.of_profile().is_none())
    };
    let groups = device.groups.iter().filter(has_pins);
    groups
        .flat_map(|group| 1..=group.channels.unwrap_or(1))
        .collect()
}

/// Some of the pins that the blocks of CiA 401 name.
fn profile_pins(device: &Device, wanted: fn(&BlockPins) -> bool) -> BTreeSet<usize> {
    let all = (device.groups.iter()).filter_map(|group| group.block.as_ref()?.pins());
    let numbers = all.filter(wanted).flat_map(|pins| pins.numbers);
    numbers.filter(|number| *number != 0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warnings(board: &str, text: &str) -> Vec<String> {
        let chip = Chip::named(board).unwrap();
        of_the_map(chip, &PinMap::parse(text, chip).unwrap())
    }

    #[test]
    fn the_only_risk_of_a_default_map_is_that_the_g0b1_has_no_crystal() {
        for chip in Chip::ALL {
            let board = chip.name;
            match &warnings(board, chip.default_pin_map)[..] {
                [only] if board == "stm32g0b1" => assert!(only.contains("RC oscillator")),
                others => assert!(others.is_empty() && board != "stm32g0b1", "{others:?}"),
            }
        }
    }

    #[test]
    fn the_previous_maps_still_load_and_their_outputs_on_the_bootloaders_pins_are_named() {
        let f207 = include_str!("../../boards/previous/stm32f207.toml");
        let f405 = include_str!("../../boards/previous/stm32f405.toml");
        let g0b1 = include_str!("../../boards/previous/stm32g0b1.toml");
        for (board, text, expected) in [
            ("stm32f207", f207, &["PB10"][..]),
            ("stm32f405", f405, &["PB10", "PB11"]),
            ("stm32g0b1", g0b1, &["PB6", "PB7", "PA9", "PA10"]),
        ] {
            let warnings = warnings(board, text);
            let named = warnings.iter().filter_map(|warning| {
                let (before, _) = warning.split_once(", and the bootloader")?;
                before.split(' ').next_back()
            });
            assert_eq!(named.collect::<Vec<_>>(), expected);
        }
    }

    #[test]
    fn a_pin_that_the_package_lacks_and_an_output_on_the_debug_port_are_named() {
        let text = "crystal_mhz = 8\ncan = [{ rx = 'PD0', tx = 'PD1' }]\nrun_led = 'PD8'\n\
                    inputs.2 = { pin = 'PD7' }\noutputs.3 = { pin = 'PA13' }";
        let [absent, pulled] = &warnings("stm32g0b1", text)[..] else {
            panic!("two warnings were expected");
        };
        assert!(absent.starts_with("input 2: the STM32G0B1RETx has no pin PD7"));
        assert!(pulled.starts_with("output 3 is on PA13, and the debug port"));
    }
}
