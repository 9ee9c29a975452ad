//! Pins that are driven and read in physical units, by calls or by lines of text.

use crate::pins::{Drive, InputSetup, Pins, Quantity};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

/// The resistance of a shorted load, in ohms.
const SHORT: f64 = 0.1;
/// The voltage from which an input reads as high.
const THRESHOLD: f64 = 2.0;

/// What a value at a pin is given in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// `V`
    Volt,
    /// `mA`
    Milliampere,
    /// `ohm`
    Ohm,
    /// `Hz`
    Hertz,
    /// `pct`, a duty cycle.
    Percent,
    /// `level`, 0 or 1.
    Level,
}

impl FromStr for Unit {
    type Err = PinError;

    fn from_str(word: &str) -> Result<Self, PinError> {
        Ok(match word {
            "V" => Self::Volt,
            "mA" => Self::Milliampere,
            "ohm" => Self::Ohm,
            "Hz" => Self::Hertz,
            "pct" => Self::Percent,
            "level" => Self::Level,
            _ => return Err(PinError("the units are V, mA, ohm, Hz, pct and level")),
        })
    }
}

/// What is connected to an output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Load {
    /// A coil: of 6 ohms and 17 millihenries, unless [`SimulatedPins::set_coil`] has chosen another.
    #[default]
    Healthy,
    /// Nothing.
    Open,
    /// A short circuit.
    Short,
}

/// A line that [`SimulatedPins::command`] does not understand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PinError(&'static str);

impl fmt::Display for PinError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl core::error::Error for PinError {}

/// The answer to a line. It displays as `ok` or as a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    /// Something was set.
    Done,
    /// An output has this value.
    Value(f64),
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Done => f.write_str("ok"),
            Self::Value(value) => write!(f, "{}", f64::from(round(value * 1000.0)) / 1000.0),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Input {
    volts: f64,
    milliamperes: f64,
    ohms: f64,
    hertz: f64,
    percent: f64,
    high: bool,
    pulses: f64,
    setup: InputSetup,
}

impl Input {
    fn set_level(&mut self, high: bool) {
        self.pulses += f64::from(u8::from(high && !self.high));
        self.high = high;
    }
}

#[derive(Clone, Copy, Debug)]
struct Coil {
    ohms: f64,
    /// The part of the way to its final value that the current goes in a millisecond.
    settling: f64,
}

impl Default for Coil {
    fn default() -> Self {
        Self {
            ohms: 6.0,
            settling: 0.3,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Output {
    drive: Drive,
    coil: Coil,
    load: Load,
    milliamperes: f64,
}

impl Output {
    /// The part of the time for which the supply is on the load.
    fn duty(&self) -> f64 {
        match self.drive {
            Drive::Level(true) => 1.0,
            Drive::Pwm { duty, .. } => f64::from(duty.min(10_000)) / 10_000.0,
            _ => 0.0,
        }
    }
}

/// Any number of inputs and outputs. At first all inputs are zero, the supply is 24 V, the processor is
/// at 40 °C and every load is healthy.
#[derive(Clone, Debug)]
pub struct SimulatedPins {
    inputs: BTreeMap<u8, Input>,
    outputs: BTreeMap<u8, Output>,
    volts: f64,
    celsius: f64,
    /// Whether lines may only name the pins that are in use.
    closed: bool,
}

impl Default for SimulatedPins {
    fn default() -> Self {
        Self {
            inputs: BTreeMap::new(),
            outputs: BTreeMap::new(),
            volts: 24.0,
            celsius: 40.0,
            closed: false,
        }
    }
}

impl SimulatedPins {
    /// Drives an input. It keeps a value for each unit, but its level and its voltage go together.
    pub fn set_input(&mut self, pin: u8, value: f64, unit: Unit) {
        let input = self.inputs.entry(pin).or_default();
        match unit {
            Unit::Volt => {
                input.volts = value;
                input.set_level(value >= THRESHOLD);
            }
            Unit::Level => {
                input.volts = if value == 0.0 { 0.0 } else { self.volts };
                input.set_level(value != 0.0);
            }
            Unit::Milliampere => input.milliamperes = value,
            Unit::Ohm => input.ohms = value,
            Unit::Hertz => input.hertz = value,
            Unit::Percent => input.percent = value,
        }
    }

    /// What an instrument at an output shows; 0 for a quantity that the output does not have now.
    pub fn output(&self, pin: u8, unit: Unit) -> f64 {
        let output = self.outputs.get(&pin).copied().unwrap_or_default();
        match (unit, output.drive) {
            (Unit::Volt, Drive::Voltage(millivolts)) => f64::from(millivolts) / 1000.0,
            (Unit::Volt, _) => output.duty() * self.volts,
            (Unit::Milliampere, Drive::Current(micro)) if output.load != Load::Open => {
                f64::from(micro) / 1000.0
            }
            (Unit::Milliampere, _) => output.milliamperes,
            (Unit::Percent, _) => output.duty() * 100.0,
            (Unit::Hertz, Drive::Pwm { hertz, .. }) => hertz.into(),
            (Unit::Level, Drive::Voltage(value) | Drive::Current(value)) => {
                u8::from(value != 0).into()
            }
            (Unit::Level, _) => u8::from(output.duty() > 0.0).into(),
            (Unit::Hertz | Unit::Ohm, _) => 0.0,
        }
    }

    /// How an output was last driven.
    pub fn drive_of(&self, pin: u8) -> Drive {
        self.outputs
            .get(&pin)
            .map_or(Drive::Off, |output| output.drive)
    }

    /// How an input was last set up.
    pub fn setup_of(&self, pin: u8) -> InputSetup {
        self.inputs
            .get(&pin)
            .map(|input| input.setup)
            .unwrap_or_default()
    }

    /// Changes what is connected to an output.
    pub fn set_load(&mut self, pin: u8, load: Load) {
        let output = self.outputs.entry(pin).or_default();
        // The current through a short has never been in the coil.
        if core::mem::replace(&mut output.load, load) == Load::Short && load != Load::Short {
            output.milliamperes = 0.0;
        }
    }

    /// Chooses the coil that is an output's healthy load. With 0 millihenries it is a resistor.
    pub fn set_coil(&mut self, pin: u8, ohms: f64, millihenries: f64) {
        // What is left after a millisecond is e^(-R/L). Without `std`, 1,024 small steps stand in for it.
        let step = millihenries / (millihenries + ohms / 1024.0);
        let settling = 1.0 - (0..10).fold(step, |left, _| left * left);
        self.outputs.entry(pin).or_default().coil = Coil { ohms, settling };
    }

    /// Changes the supply, in volts.
    pub fn set_supply(&mut self, volts: f64) {
        self.volts = volts;
    }

    /// Changes the processor's temperature, in degrees Celsius.
    pub fn set_temperature(&mut self, celsius: f64) {
        self.celsius = celsius;
    }

    /// Switches every output off, as a loss of power does.
    pub fn release_outputs(&mut self) {
        for output in self.outputs.values_mut() {
            (output.drive, output.milliamperes) = (Drive::Off, 0.0);
        }
    }

    /// One millisecond passes: pulses are counted, and currents settle.
    pub fn advance(&mut self) {
        for input in self.inputs.values_mut() {
            input.pulses = (input.pulses + input.hertz.max(0.0) / 1000.0) % (1u64 << 32) as f64;
        }
        for output in self.outputs.values_mut() {
            let millivolts = output.duty() * self.volts * 1000.0;
            output.milliamperes = match output.load {
                Load::Healthy => {
                    let Coil { ohms, settling } = output.coil;
                    output.milliamperes + (millivolts / ohms - output.milliamperes) * settling
                }
                Load::Open => 0.0,
                Load::Short => millivolts / SHORT,
            };
        }
    }

    /// From now on a line is an error if it names a pin that the firmware has not set up, read or driven.
    pub fn refuse_unused_pins(&mut self) {
        self.closed = true;
    }

    /// Carries out a line: `input 3 2.5 V`, `output 1 mA`, `supply 12 V`, `temperature 90 C`, or
    /// `load 1` with `open`, `short` or `ok`.
    pub fn command(&mut self, line: &str) -> Result<Answer, PinError> {
        let words: Vec<_> = line.split_whitespace().collect();
        match words[..] {
            ["input", n, ..] if self.closed && !self.inputs.contains_key(&pin(n)?) => {
                return Err(PinError("the device has no such input"));
            }
            ["output" | "load", n, ..] if self.closed && !self.outputs.contains_key(&pin(n)?) => {
                return Err(PinError("the device has no such output"));
            }
            ["input", n, value, unit] => self.set_input(pin(n)?, number(value)?, unit.parse()?),
            ["output", n, unit] => return Ok(Answer::Value(self.output(pin(n)?, unit.parse()?))),
            ["supply", value] | ["supply", value, "V"] => self.set_supply(number(value)?),
            ["temperature", value] | ["temperature", value, "C"] => {
                self.set_temperature(number(value)?);
            }
            ["load", n, "ok"] => self.set_load(pin(n)?, Load::Healthy),
            ["load", n, "open"] => self.set_load(pin(n)?, Load::Open),
            ["load", n, "short"] => self.set_load(pin(n)?, Load::Short),
            _ => {
                return Err(PinError(
                    "expected `input N VALUE UNIT`, `output N UNIT`, `supply VALUE V`, \
                     `temperature VALUE C` or `load N open|short|ok`",
                ));
            }
        }
        Ok(Answer::Done)
    }
}

fn pin(word: &str) -> Result<u8, PinError> {
    let pin = word.parse().ok().filter(|&pin| pin != 0);
    pin.ok_or(PinError("pins are numbered from 1 to 255"))
}

fn number(word: &str) -> Result<f64, PinError> {
    let number = word.parse::<f64>().ok().filter(|number| number.is_finite());
    number.ok_or(PinError("the value is not a number"))
}

fn round(value: f64) -> i32 {
    (value + 0.5f64.copysign(value)) as i32
}

impl Pins for SimulatedPins {
    fn set_up_input(&mut self, pin: u8, setup: InputSetup) {
        self.inputs.entry(pin).or_default().setup = setup;
    }

    fn read(&mut self, pin: u8, quantity: Quantity) -> i32 {
        let input = self.inputs.entry(pin).or_default();
        match quantity {
            Quantity::Level => input.high.into(),
            Quantity::Voltage => round(input.volts * 1000.0),
            Quantity::Current => round(input.milliamperes * 1000.0),
            Quantity::Resistance => round(input.ohms),
            Quantity::Frequency => round(input.hertz.max(0.0) * 1000.0),
            Quantity::Duty => round(input.percent.clamp(0.0, 100.0) * 100.0),
            // The margin keeps a sum of thousandths from falling just short of a whole pulse.
            Quantity::Pulses => (input.pulses + 1e-6) as u64 as i32,
        }
    }

    fn drive(&mut self, pin: u8, drive: Drive) {
        self.outputs.entry(pin).or_default().drive = drive;
    }

    fn load_current(&mut self, pin: u8) -> Option<i32> {
        Some(round(self.output(pin, Unit::Milliampere)))
    }

    fn supply(&mut self) -> i32 {
        round(self.volts * 1000.0)
    }

    fn temperature(&mut self) -> i32 {
        round(self.celsius * 10.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::string::ToString;

    #[test]
    fn lines_drive_inputs_and_read_outputs() {
        let mut pins = SimulatedPins::default();
        for line in ["input 3 2.5 V", "input 3 250 Hz", "supply 12 V"] {
            assert_eq!(pins.command(line), Ok(Answer::Done));
        }
        pins.drive(
            1,
            Drive::Pwm {
                duty: 5000,
                hertz: 400,
            },
        );
        (0..100).for_each(|_| pins.advance());
        // The voltage has made one edge of its own.
        let quantities = [Quantity::Voltage, Quantity::Level, Quantity::Pulses];
        assert_eq!(
            quantities.map(|quantity| pins.read(3, quantity)),
            [2500, 1, 26]
        );
        let answers =
            ["output 1 mA", "output 1 V"].map(|line| pins.command(line).unwrap().to_string());
        assert_eq!(answers, ["1000", "6"]);
    }

    #[test]
    fn malformed_lines_are_errors() {
        for line in [
            "",
            "input 0 1 V",
            "input 1 NaN V",
            "input 1 1 volt",
            "output 300 V",
            "load 1",
        ] {
            assert!(SimulatedPins::default().command(line).is_err(), "{line}");
        }
    }
}
