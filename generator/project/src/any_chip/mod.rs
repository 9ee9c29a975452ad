//! Any STM32 with CAN, as the board of a project that runs its node with od-embassy.

mod family;
mod memory;
mod plan;
mod table;
#[cfg(test)]
mod tests;

pub use plan::{Plan, TEMPLATES};

use family::Family;
use table::Facts;

/// A chip that embassy-stm32 has a CAN driver for.
#[derive(Clone, Debug)]
pub struct AnyChip {
    facts: Facts,
    family: &'static Family,
}

impl AnyChip {
    /// The chip that embassy has this name for, in any case.
    pub fn named(name: &str) -> Result<Self, String> {
        let facts = table::find(&name.to_ascii_lowercase())?;
        let family = Family::of(&facts.name).ok_or("odgen has no clocks for this family")?;
        Ok(Self { facts, family })
    }

    pub fn name(&self) -> &str {
        &self.facts.name
    }

    /// The bit rates that a new project's clocks can make, in kbit/s and ascending.
    pub fn bit_rates(&self) -> Vec<u16> {
        self.family.bit_rates()
    }
}
