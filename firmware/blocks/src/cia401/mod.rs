//! The blocks of an I/O module (CiA 401). `specs/fragments/cia401.yaml` binds them to the profile's objects.
//!
//! A channel of a digital block is a group of up to eight pins, one for each bit of its entries.

mod analog_input;
mod analog_output;
mod digital_input;
mod digital_output;
mod failure;

pub use analog_input::AnalogInput;
pub use analog_output::AnalogOutput;
pub use digital_input::DigitalInput;
pub use digital_output::DigitalOutput;

use od_runtime::block::{Context, Num};

/// The pin of a channel, or 0, which no board has.
fn pin(number: &Num, context: &Context<'_>, channel: usize) -> u8 {
    number.get(context, channel).try_into().unwrap_or(0)
}

/// The pins of one group of digital inputs or outputs.
#[derive(Clone, Copy, Debug, Default)]
struct Group {
    first: u8,
    count: u8,
}

impl Group {
    fn new(first: &Num, count: &Num, context: &Context<'_>, channel: usize) -> Self {
        Self {
            first: pin(first, context, channel),
            count: count.get(context, channel).clamp(0, 8) as u8,
        }
    }

    /// Each pin, with the mask of its bit.
    fn pins(self) -> impl Iterator<Item = (u8, u8)> {
        (self.first..=u8::MAX).zip((0..self.count).map(|bit| 1 << bit))
    }

    /// The bits that have a pin.
    fn mask(self) -> u8 {
        !(0xFF_u16 << self.count) as u8
    }
}
