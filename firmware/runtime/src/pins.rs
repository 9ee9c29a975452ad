//! The inputs and outputs of a board, as function blocks see them.
//!
//! Pins are numbered from 1, like the sub-indices of their block. A pin that the board lacks reads
//! zero and ignores what is driven.

/// What an input measures, and the unit in which [`Pins::read`] answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// 0 for low, 1 for high.
    #[default]
    Level,
    /// Millivolts.
    Voltage,
    /// Microamperes.
    Current,
    /// Ohms.
    Resistance,
    /// Millihertz; 0 while there are no pulses.
    Frequency,
    /// The duty cycle, in hundredths of a percent.
    Duty,
    /// Rising edges since some time in the past. The count wraps.
    Pulses,
}

/// The resistor on an input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pull {
    /// No resistor.
    #[default]
    Floating,
    /// To the supply.
    Up,
    /// To ground.
    Down,
}

/// How an input is set up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputSetup {
    /// What will be read.
    pub quantity: Quantity,
    /// The resistor.
    pub pull: Pull,
    /// Pulses shorter than this many nanoseconds are noise, where the board can filter them.
    pub filter_ns: u32,
}

impl InputSetup {
    /// An input without a pulse filter.
    pub const fn new(quantity: Quantity, pull: Pull) -> Self {
        Self {
            quantity,
            pull,
            filter_ns: 0,
        }
    }
}

/// What an output does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Drive {
    /// Not driven: the safe state.
    #[default]
    Off,
    /// A switch or relay; `true` closes it.
    Level(bool),
    /// A signal voltage, in millivolts.
    Voltage(i32),
    /// A signal current, in microamperes.
    Current(i32),
    /// The supply, switched onto the load.
    Pwm {
        /// Hundredths of a percent, up to 10,000.
        duty: u16,
        /// The switching frequency.
        hertz: u16,
    },
}

/// The physical side of a board.
pub trait Pins {
    /// Prepares an input. Called when settings change, also with the same set-up again.
    fn set_up_input(&mut self, pin: u8, setup: InputSetup);

    /// The latest measurement of an input. It must not wait.
    fn read(&mut self, pin: u8, quantity: Quantity) -> i32;

    /// Drives an output. Called every cycle.
    fn drive(&mut self, pin: u8, drive: Drive);

    /// The mean current through an output's load in milliamperes, if the board measures it.
    fn load_current(&mut self, pin: u8) -> Option<i32>;

    /// The supply in millivolts.
    fn supply(&mut self) -> i32;

    /// The processor's temperature in tenths of a degree Celsius.
    fn temperature(&mut self) -> i32;
}
