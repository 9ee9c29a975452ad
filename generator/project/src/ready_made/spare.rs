//! The pins and peripherals that a board leaves to its user.

use super::chip::Chip;
use super::pin_map::PinMap;
use od_app::wired::CanWire;

/// embassy's names for all that neither the board nor its pin map uses.
fn names(chip: &Chip, map: &PinMap) -> Vec<String> {
    let mut names: Vec<_> = chip.spare.split(' ').map(str::to_owned).collect();
    let pins = (chip.pins()).filter(|pin| !map.users.contains_key(pin));
    let pwm = map.outputs.iter().flatten().filter_map(|wire| wire.pwm);
    let used: Vec<_> = pwm.map(|timer| timer.number).collect();
    if chip.has_ports() {
        let timers = chip.timer_numbers().filter(|timer| !used.contains(timer));
        names.extend(timers.map(|timer| format!("TIM{timer}")));
        names.extend(pins.map(|pin| chip.pin_name(pin)));
    } else {
        if let [CanWire::Mcp2515 { spi, .. }] = map.can[..] {
            names.push(format!("SPI{}", 1 - spi));
        }
        let slices = (0..8).filter(|slice| !used.contains(slice));
        names.extend(slices.map(|slice| format!("PWM_SLICE{slice}")));
        names.extend(pins.map(|pin| format!("PIN_{pin}")));
    }
    names
}

/// The struct `Spare`. It lacks what the pin map uses, so code that takes such a pin does not compile.
pub fn rust(chip: &Chip, map: &PinMap) -> String {
    let hal = format!("od_{}::hal", chip.family);
    let (mut fields, mut moves) = (String::new(), String::new());
    for name in names(chip, map) {
        fields += &format!("    pub {name}: {hal}::Peri<'static, {hal}::peripherals::{name}>,\n");
        moves += &format!("            {name}: all.{name},\n");
    }
    format!(
        "/// The pins and peripherals that neither the board nor its pin map uses, for the drivers in `{hal}`.\n\
         #[allow(dead_code, non_snake_case)]\n\
         pub struct Spare {{\n{fields}}}\n\n\
         impl From<{hal}::Peripherals> for Spare {{\n    \
             fn from(all: {hal}::Peripherals) -> Self {{\n        Self {{\n{moves}        }}\n    }}\n\
         }}\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spare(board: &str, text: &str) -> Vec<String> {
        let chip = Chip::named(board).unwrap();
        names(chip, &PinMap::parse(text, chip).unwrap())
    }

    #[test]
    fn what_the_map_uses_is_not_spare() {
        let text = "can = [{ rx = 'PB8', tx = 'PB9' }]\noutputs.1 = { pin = 'PA8' }";
        let names = spare("stm32f405", text);
        let has = |name: &str| names.iter().any(|spare| spare == name);
        assert_eq!(["PB8", "PA8", "TIM1", "TIM3"].map(has), [false; 4]);
        assert_eq!(["PB6", "PA9", "TIM2", "I2C1"].map(has), [true; 4]);

        let names = spare("rp2040", Chip::named("rp2040").unwrap().default_pin_map);
        let has = |name: &str| names.iter().any(|spare| spare == name);
        assert_eq!(["SPI0", "PIN_18", "PWM_SLICE0"].map(has), [false; 3]);
        assert_eq!(["SPI1", "PIN_29", "PWM_SLICE7"].map(has), [true; 3]);
    }
}
