//! The pins of function blocks on the GPIO, ADC and timers of any chip.

mod pulses;
mod wiring;

pub use pulses::Edges;
pub use wiring::{Analog, CanWire, Clock, InputWire, OutputWire, Supply, Timer, Wiring};

use od_runtime::pins::{Drive, InputSetup, Pins, Pull, Quantity};
use pulses::Meter;

/// The highest reading of an ADC.
const FULL_SCALE: i32 = 4095;
/// From this reading on the ADC is saturated. Its offset and noise may keep it a little under the highest.
const SATURATED: i32 = FULL_SCALE - 16;
/// The load current, in milliamperes, that a saturated measurement stands for: more than any supply drives through a load.
const OVERLOAD: i32 = 100_000;
/// Full duty, in hundredths of a percent.
pub const FULL_DUTY: u16 = 10_000;
/// The frequency from which a filter makes a signal voltage or current.
const SIGNAL_HERTZ: u16 = 20_000;
/// The cycles between readings of the temperature, whose sensor is slow.
const TEMPERATURE_CYCLES: u8 = 100;

/// The quantity that a reading of the ADC stands for.
fn scale(reading: i32, analog: Analog) -> i32 {
    reading.saturating_mul(analog.full_scale) / FULL_SCALE
}

/// What a pin is connected to inside the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The ADC.
    Analog,
    /// A digital input.
    Input(Pull),
    /// A digital output at this level.
    Output(bool),
    /// A peripheral, by the number of its alternate function.
    Function(u8),
}

/// The peripherals behind the pins of one chip.
pub trait Io {
    /// Connects a pin.
    fn set_mode(&mut self, pin: u8, mode: Mode);

    /// The level of a digital input.
    fn is_high(&mut self, pin: u8) -> bool;

    /// A 12-bit reading; `None` if the ADC does not answer.
    fn convert(&mut self, channel: u8) -> Option<u16>;

    /// The chip's temperature in tenths of a degree Celsius; `None` if the ADC does not answer.
    fn temperature(&mut self) -> Option<i32>;

    /// Runs a timer at a frequency, and one of its channels at a duty up to [`FULL_DUTY`].
    fn modulate(&mut self, timer: Timer, hertz: u16, duty: u16);

    /// Starts or stops timing a pin's edges.
    fn capture(&mut self, pin: u8, on: bool);

    /// The edges of a pin so far, and the present time on their clock.
    fn edges(&mut self, pin: u8) -> (Edges, u32);
}

#[derive(Clone, Copy, Default)]
struct Input {
    mode: Option<Mode>,
    /// While its edges are timed.
    meter: Option<Meter>,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Output {
    duty: u16,
    /// 0 while the pin is steady.
    hertz: u16,
}

/// [`Pins`] as a [`Wiring`] lays them out.
///
/// It has RAM for the first `CHANNELS` inputs and outputs. Any later input reads 0, and any later output stays off.
pub struct WiredPins<I, const CHANNELS: usize = { Wiring::CHANNELS }> {
    io: I,
    wiring: &'static Wiring<'static>,
    inputs: [Input; CHANNELS],
    outputs: [Output; CHANNELS],
    /// For each output, the pin that inverts its signal.
    sign_pins: &'static [Option<u8>],
    /// One bit for each output whose sign pin is high.
    inverted: u32,
    leds: [bool; 2],
    temperature: i32,
    cycles_to_temperature: u8,
}

impl<I: Io> WiredPins<I> {
    /// Switches every output and indicator off.
    pub fn new(io: I, wiring: &'static Wiring<'static>) -> Self {
        Self::sized(io, wiring)
    }
}

impl<I: Io, const CHANNELS: usize> WiredPins<I, CHANNELS> {
    /// Does what [`WiredPins::new`] does, for any number of channels.
    pub fn sized(mut io: I, wiring: &'static Wiring<'static>) -> Self {
        let outputs = wiring.outputs.iter().flatten();
        for pin in outputs
            .clone()
            .map(|wire| wire.pin)
            .chain(wiring.leds.into_iter().flatten())
        {
            io.set_mode(pin, Mode::Output(false));
        }
        for sense in outputs.filter_map(|wire| wire.sense) {
            io.set_mode(sense.pin, Mode::Analog);
        }
        if let Supply::Measured(supply) = wiring.supply {
            io.set_mode(supply.pin, Mode::Analog);
        }
        Self {
            io,
            wiring,
            inputs: [Input::default(); CHANNELS],
            outputs: [Output::default(); CHANNELS],
            sign_pins: &[],
            inverted: 0,
            leds: [false; 2],
            // Room temperature stands in for a sensor that never answers.
            temperature: 250,
            cycles_to_temperature: 0,
        }
    }

    /// Lets outputs make negative signals. The list has a place for each output, in the order of [`Wiring::outputs`].
    ///
    /// A pin in it is high while its output is negative, and the duty then gives the magnitude. An output without
    /// such a pin stays at 0 for a negative value.
    pub fn set_sign_pins(&mut self, pins: &'static [Option<u8>]) {
        self.sign_pins = &pins[..pins.len().min(Wiring::CHANNELS)];
        self.inverted = 0;
        for &pin in self.sign_pins.iter().flatten() {
            self.io.set_mode(pin, Mode::Output(false));
        }
    }

    /// Brings frequencies and the temperature up to date. Call it every millisecond.
    pub fn measure(&mut self) {
        for (input, wire) in self.inputs.iter_mut().zip(self.wiring.inputs) {
            if let (Some(meter), Some(wire)) = (&mut input.meter, wire) {
                let (edges, now) = self.io.edges(wire.pin);
                meter.update(edges, now);
            }
        }
        if self.cycles_to_temperature == 0 {
            self.cycles_to_temperature = TEMPERATURE_CYCLES;
            self.temperature = self.io.temperature().unwrap_or(self.temperature);
        }
        self.cycles_to_temperature -= 1;
    }

    /// Lights the run and the error indicator, or not.
    pub fn show(&mut self, lit: [bool; 2]) {
        for ((pin, was), is) in self.wiring.leds.into_iter().zip(self.leds).zip(lit) {
            if let Some(pin) = pin.filter(|_| was != is) {
                self.io.set_mode(pin, Mode::Output(is));
            }
        }
        self.leds = lit;
    }

    /// The position and the wire of a channel that is numbered from 1.
    fn wire<T>(wires: &'static [Option<T>], number: u8) -> Option<(usize, &'static T)> {
        let at = usize::from(number)
            .checked_sub(1)
            .filter(|&at| at < CHANNELS)?;
        Some((at, wires.get(at)?.as_ref()?))
    }

    fn scaled(&mut self, analog: Analog) -> Option<i32> {
        Some(scale(self.io.convert(analog.channel)?.into(), analog))
    }

    fn analog(&mut self, wire: &InputWire, quantity: Quantity) -> Option<i32> {
        let analog = wire.analog?;
        match quantity {
            Quantity::Current => self
                .scaled(analog)?
                .saturating_mul(1000)
                .checked_div(wire.shunt_ohm),
            Quantity::Resistance => {
                let reading = i32::from(self.io.convert(analog.channel)?);
                Some(reading.saturating_mul(wire.series_ohm) / (FULL_SCALE - reading).max(1))
            }
            _ => self.scaled(analog),
        }
    }

    /// Sets the sign pin of an output, if it has one, and returns what is left for the duty to make.
    fn split_sign(&mut self, at: usize, drive: Drive) -> Drive {
        let Some(&Some(pin)) = self.sign_pins.get(at) else {
            return drive;
        };
        let magnitude = match drive {
            Drive::Voltage(millivolts) => Drive::Voltage(millivolts.saturating_abs()),
            Drive::Current(microamperes) => Drive::Current(microamperes.saturating_abs()),
            other => other,
        };
        let negative = magnitude != drive;
        if negative != (self.inverted >> at & 1 != 0) {
            self.inverted ^= 1 << at;
            self.io.set_mode(pin, Mode::Output(negative));
        }
        magnitude
    }

    /// The frequency of the first modulated output on the same timer, which all later ones get too.
    fn shared_hertz(&self, at: usize, timer: Timer) -> Option<u16> {
        let mut earlier = self.wiring.outputs.iter().zip(&self.outputs[..at]);
        earlier.find_map(|(wire, output)| {
            let shares = wire.as_ref()?.pwm?.number == timer.number;
            (shares && output.hertz != 0).then_some(output.hertz)
        })
    }
}

impl<I: Io, const CHANNELS: usize> Pins for WiredPins<I, CHANNELS> {
    fn set_up_input(&mut self, pin: u8, setup: InputSetup) {
        let Some((at, wire)) = Self::wire(self.wiring.inputs, pin) else {
            return;
        };
        let mode = match setup.quantity {
            Quantity::Voltage | Quantity::Current | Quantity::Resistance => Mode::Analog,
            _ => Mode::Input(setup.pull),
        };
        let input = &mut self.inputs[at];
        if input.mode.replace(mode) != Some(mode) {
            self.io.set_mode(wire.pin, mode);
        }
        let timed = matches!(
            setup.quantity,
            Quantity::Frequency | Quantity::Duty | Quantity::Pulses
        );
        if wire.captures && timed != input.meter.is_some() {
            self.io.capture(wire.pin, timed);
            input.meter = timed.then(|| Meter::after(self.io.edges(wire.pin).0));
        }
    }

    fn read(&mut self, pin: u8, quantity: Quantity) -> i32 {
        let Some((at, wire)) = Self::wire(self.wiring.inputs, pin) else {
            return 0;
        };
        let meter = self.inputs[at].meter.as_ref();
        match quantity {
            Quantity::Level => self.io.is_high(wire.pin).into(),
            Quantity::Frequency => meter.map_or(0, |meter| meter.millihertz),
            Quantity::Pulses => meter.map_or(0, |meter| meter.rises as i32),
            Quantity::Duty => (meter.and_then(|meter| meter.duty))
                .unwrap_or_else(|| i32::from(self.io.is_high(wire.pin)) * i32::from(FULL_DUTY)),
            _ => self.analog(wire, quantity).unwrap_or(0),
        }
    }

    fn drive(&mut self, pin: u8, drive: Drive) {
        let Some((at, wire)) = Self::wire(self.wiring.outputs, pin) else {
            return;
        };
        let share = |value: i32, full_scale: i32| {
            let scaled = value
                .min(full_scale)
                .max(0)
                .saturating_mul(FULL_DUTY.into());
            (
                scaled.checked_div(full_scale).unwrap_or(0) as u16,
                SIGNAL_HERTZ,
            )
        };
        let (duty, hertz) = match self.split_sign(at, drive) {
            Drive::Level(true) => (FULL_DUTY, 0),
            Drive::Voltage(millivolts) => share(millivolts, wire.full_scale_mv),
            Drive::Current(microamperes) => share(microamperes, wire.full_scale_ua),
            Drive::Pwm { duty, hertz } => (duty.min(FULL_DUTY), hertz.max(1)),
            _ => (0, 0),
        };
        // Without a timer a pin is on at full duty only, which errs on the safe side.
        let timer = wire.pwm.filter(|_| (1..FULL_DUTY).contains(&duty));
        let hertz = timer.map_or(0, |timer| self.shared_hertz(at, timer).unwrap_or(hertz));
        let old = core::mem::replace(&mut self.outputs[at], Output { duty, hertz });
        if old == self.outputs[at] {
            return;
        }
        match timer {
            Some(timer) => {
                self.io.modulate(timer, hertz, duty);
                if old.hertz == 0 {
                    self.io.set_mode(wire.pin, Mode::Function(timer.function));
                }
            }
            None => self.io.set_mode(wire.pin, Mode::Output(duty == FULL_DUTY)),
        }
    }

    fn load_current(&mut self, pin: u8) -> Option<i32> {
        let sense = Self::wire(self.wiring.outputs, pin)?.1.sense?;
        // A short draws more than the measurement can show, and would else pass for a heavy load.
        match i32::from(self.io.convert(sense.channel)?) {
            SATURATED.. => Some(OVERLOAD),
            reading => Some(scale(reading, sense)),
        }
    }

    fn supply(&mut self) -> i32 {
        match self.wiring.supply {
            Supply::Assumed(millivolts) => millivolts,
            Supply::Measured(analog) => self.scaled(analog).unwrap_or(0),
        }
    }

    fn temperature(&mut self) -> i32 {
        self.temperature
    }
}
