//! From a pin's reading to a field value.

use super::Input;
use crate::average::{Average, short};
use crate::fixed::{Shift, mul_div};
use core::cmp::Ordering;
use od_runtime::block::Context;
use od_runtime::pins::{Pins, Quantity};

/// What is connected to an [`Input`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sensor {
    /// Nothing.
    #[default]
    Unused,
    /// Volts.
    Voltage,
    /// Milliamperes.
    Current,
    /// Kilohms.
    Resistive,
    /// Hertz, or revolutions a minute.
    Frequency,
    /// A duty cycle in percent.
    Pwm,
    /// Pulses, up to a count at which it starts again.
    Counter,
    /// The pulses in a time.
    TimeWindow,
    /// The seconds that a number of pulses take.
    PulseWindow,
    /// A level, 0 or 1.
    Digital,
}

impl Sensor {
    pub(super) fn quantity(self) -> Quantity {
        match self {
            Self::Unused | Self::Digital => Quantity::Level,
            Self::Voltage => Quantity::Voltage,
            Self::Current => Quantity::Current,
            Self::Resistive => Quantity::Resistance,
            Self::Frequency => Quantity::Frequency,
            Self::Pwm => Quantity::Duty,
            Self::Counter | Self::TimeWindow | Self::PulseWindow => Quantity::Pulses,
        }
    }

    /// The decimals of a measurement in the sensor's unit.
    fn digits(self) -> i32 {
        match self {
            Self::Unused | Self::Digital | Self::Counter | Self::TimeWindow => 0,
            Self::Pwm => 2,
            Self::Voltage
            | Self::Current
            | Self::Resistive
            | Self::Frequency
            | Self::PulseWindow => 3,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Meter {
    sensor: Sensor,
    pulses_per_turn: i32,
    shift: Shift,
    ceiling: i32,
    window: i32,
    average: Average,
    counter: Counter,
}

#[derive(Debug, Default)]
struct Counter {
    limit: i32,
    /// The pin's count at the last reading.
    seen: Option<i32>,
    pulses: i32,
    elapsed: i32,
    result: i32,
}

impl Counter {
    fn update(&mut self, sensor: Sensor, reading: i32) -> i32 {
        let new = reading.wrapping_sub(self.seen.replace(reading).unwrap_or(reading));
        self.pulses = self.pulses.saturating_add(new.max(0));
        // A pulse window opens with its first pulse.
        let waits = sensor == Sensor::PulseWindow
            && self.elapsed == 0
            && self.pulses == 0
            && self.result == 0;
        self.elapsed = self.elapsed.saturating_add((!waits).into());
        let full = self.limit > 0 && self.pulses >= self.limit;
        match sensor {
            Sensor::TimeWindow if self.elapsed >= self.limit => {
                (self.result, self.pulses, self.elapsed) = (self.pulses, 0, 0)
            }
            Sensor::PulseWindow if full => {
                (self.result, self.pulses, self.elapsed) =
                    (self.elapsed, self.pulses % self.limit, 0)
            }
            Sensor::Counter if full => self.pulses %= self.limit,
            _ => {}
        }
        if sensor == Sensor::Counter {
            self.pulses
        } else {
            self.result
        }
    }
}

impl Meter {
    pub(super) fn sensor(&self) -> Sensor {
        self.sensor
    }

    pub(super) fn configure(
        &mut self,
        sensor: Sensor,
        input: &Input,
        channel: usize,
        context: &Context<'_>,
    ) {
        self.sensor = sensor;
        self.pulses_per_turn = input.pulses_per_turn.get(context, channel);
        self.shift = Shift::new(sensor.digits(), input.digits.get(context, channel));
        self.ceiling = input.ceiling.try_get(context, channel).unwrap_or(i32::MAX);
        self.window = input.window.get(context, channel);
        self.counter.limit = input.count.get(context, channel);
    }

    /// The field value, and how the reading compares with what was left of it: it is `Greater` or `Less` if it saturates.
    pub(super) fn measure(&mut self, pin: u8, pins: &mut dyn Pins) -> (i16, Ordering) {
        let quantity = self.sensor.quantity();
        let reading = match (quantity, pins.read(pin, quantity)) {
            (Quantity::Pulses, count) => self.counter.update(self.sensor, count),
            (Quantity::Frequency, frequency) if self.pulses_per_turn > 0 => {
                mul_div(frequency, 60, self.pulses_per_turn)
            }
            (_, reading) => reading,
        };
        // Like a gate, a window of pulses opens with the first of them.
        if quantity == Quantity::Frequency && self.average.is_idle() {
            self.average = Average::default();
        }
        let whole = self.shift.apply(reading);
        let held = short(whole.min(self.ceiling));
        (
            short(self.average.add(held, self.window)),
            whole.cmp(&held.into()),
        )
    }
}
