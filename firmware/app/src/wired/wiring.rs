//! A pin map as data. odgen writes one from a TOML file, which `docs/firmware.md` describes.

/// What is connected to each pin of a chip. A pin is its GPIO number; on an STM32, 16 to a port.
#[derive(Clone, Copy, Debug)]
pub struct Wiring<'a> {
    /// Where the chip's clock comes from.
    pub clock: Clock,
    /// The CAN ports, in order.
    pub can: &'a [CanWire],
    /// The green and the red indicator, lit by a high level.
    pub leds: [Option<u8>; 2],
    /// The supply.
    pub supply: Supply,
    /// Input 1, input 2 and so on.
    pub inputs: &'a [Option<InputWire>],
    /// Output 1, output 2 and so on.
    pub outputs: &'a [Option<OutputWire>],
}

impl Wiring<'_> {
    /// The most inputs, and the most outputs.
    pub const CHANNELS: usize = 32;

    /// The highest number of an input or an output.
    pub const fn channels(&self) -> usize {
        let (inputs, outputs) = (self.inputs.len(), self.outputs.len());
        if inputs > outputs { inputs } else { outputs }
    }
}

/// The source of a chip's clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// The chip's own RC oscillator.
    Internal,
    /// A crystal of so many MHz.
    Crystal(u8),
    /// A clock signal of so many MHz.
    Signal(u8),
}

/// One CAN port.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the fields are named after their signals")]
pub enum CanWire {
    /// A controller within the chip, and the alternate function that connects its pins.
    Builtin { rx: u8, tx: u8, function: u8 },
    /// An MCP2515 on an SPI controller.
    Mcp2515 {
        spi: u8,
        sck: u8,
        mosi: u8,
        miso: u8,
        cs: u8,
        int: u8,
        crystal_mhz: u8,
    },
}

/// A pin that the ADC measures.
#[derive(Clone, Copy, Debug)]
pub struct Analog {
    /// The pin.
    pub pin: u8,
    /// The ADC's channel. On an STM32F207, the channels of ADC3 count from 32.
    pub channel: u8,
    /// What the highest reading stands for, in millivolts or milliamperes.
    pub full_scale: i32,
}

/// How the supply is known.
#[derive(Clone, Copy, Debug)]
pub enum Supply {
    /// It is taken to be so many millivolts.
    Assumed(i32),
    /// It is measured.
    Measured(Analog),
}

/// One input.
#[derive(Clone, Copy, Debug)]
pub struct InputWire {
    /// The pin.
    pub pin: u8,
    /// Its voltage at the terminal, if the ADC reaches it.
    pub analog: Option<Analog>,
    /// The resistor that turns a current into that voltage.
    pub shunt_ohm: i32,
    /// The resistor from the ADC's reference to an unknown resistance.
    pub series_ohm: i32,
    /// Whether its edges can be timed.
    pub captures: bool,
}

/// One output.
#[derive(Clone, Copy, Debug)]
pub struct OutputWire {
    /// The pin.
    pub pin: u8,
    /// The timer that can modulate it.
    pub pwm: Option<Timer>,
    /// The signal voltage that its filter makes of full duty.
    pub full_scale_mv: i32,
    /// The signal current that its filter makes of full duty.
    pub full_scale_ua: i32,
    /// The load current.
    pub sense: Option<Analog>,
}

/// One channel of a timer. All channels of a timer have one frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timer {
    /// The timer, or the RP2040's slice.
    pub number: u8,
    /// Counted from 0.
    pub channel: u8,
    /// The alternate function that connects it to the pin.
    pub function: u8,
}
