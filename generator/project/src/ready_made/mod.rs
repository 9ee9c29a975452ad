//! The boards that odgen has drivers for, each wired as a pin map says.

mod chip;
pub(crate) mod fit;
mod pin_map;
mod spare;
mod warnings;

pub(crate) use chip::Chip;

use crate::{Needs, Result};
use pin_map::PinMap;
use std::fs;
use std::path::Path;

/// A ready-made board with its pin map.
pub struct ReadyMade {
    pub(crate) chip: &'static Chip,
    pub(crate) map: PinMap,
    /// The pin map as its file has it.
    #[cfg(feature = "cli")]
    pub(crate) text: String,
}

impl ReadyMade {
    /// The board of this name, with the pin map in a file or else with its default one.
    pub fn open(board: &str, pins: Option<&Path>) -> Result<Self> {
        let chip = Chip::named(board).ok_or_else(|| {
            let names = Chip::ALL.map(|chip| chip.name).join(", ");
            format!("`{board}` is no board with a pin map; those are {names}")
        })?;
        let parse = |text: String| {
            Ok::<_, String>(Self {
                chip,
                map: PinMap::parse(text.trim_start_matches('\u{FEFF}'), chip)?,
                #[cfg(feature = "cli")]
                text,
            })
        };
        let Some(file) = pins else {
            return Ok(parse(chip.default_pin_map.to_owned())?);
        };
        let text = fs::read_to_string(file).map_err(|error| error.to_string());
        let refuse = |error: String| format!("pin map {}: {}", file.display(), error.trim_end());
        Ok(text.and_then(parse).map_err(refuse)?)
    }

    /// The bit rates that it can make, in kbit/s and ascending.
    pub fn bit_rates(&self) -> Vec<u16> {
        self.map.bit_rates(self.chip)
    }

    /// Refuses a device that cannot fit, and otherwise returns the warnings.
    pub fn check(&self, needs: &Needs<'_>) -> Result<Vec<String>> {
        fit::check(needs, self.chip, &self.map)?;
        Ok(warnings::all(needs, self.chip, &self.map))
    }

    /// The linker's arguments that define the slots of an update.
    pub fn slot_arguments(&self) -> Vec<String> {
        let slots = self.chip.slots(self.map.flash_size);
        let symbols = slots.iter().flat_map(|slots| slots.symbols());
        (symbols.map(|(name, address)| format!("--defsym={name}={address}"))).collect()
    }

    /// The items of the firmware's module `pins`.
    pub fn rust(&self) -> String {
        let signs = &self.map.sign_pins;
        let last_sign = signs.iter().rposition(Option::is_some);
        format!(
            "use od_app::wired::*;\n\n\
             /// What is connected to the pins.\n\
             pub static WIRING: Wiring = Wiring {{\n{}\n}};\n\n\
             /// For each output, the pin that is high while its signal is negative.\n\
             pub static SIGN_PINS: &[Option<u8>] = &{:?};\n\n{}",
            self.map.fields(),
            &signs[..last_sign.map_or(0, |at| at + 1)],
            spare::rust(self.chip, &self.map),
        )
    }
}
