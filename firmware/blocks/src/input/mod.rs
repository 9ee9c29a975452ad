//! Inputs: digital, analog, frequency and counters.

mod digital;
mod filter;
mod measure;
mod span;

pub use filter::Filter;
pub use measure::Sensor;

use crate::bind::block;
use crate::fixed::Line;
use crate::signal::FAULTY;
use od_runtime::block::{Block, Choice, Context, Fault, List, Num};
use od_runtime::pins::{InputSetup, Pull, Quantity};

/// How an [`Input`] is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputMode {
    /// Not at all; its values are 0.
    #[default]
    Off,
    /// As its sensor says.
    Analog,
    /// As a level.
    Digital,
    /// As its sensor says, and also as a state: on from the second scaling point up, off from the first down.
    AnalogOnOff,
}

block! {
    /// One input pin, from its measurement to its field value, process value, state and faults.
    #[derive(Debug)]
    pub struct Input {
        /// How it is read.
        pub mode: Choice<InputMode>,
        /// What is connected.
        pub sensor: Choice<Sensor>,
        /// The resistor, for levels and pulses.
        pub pull: Choice<Pull>,
        /// Shorter pulses are noise; in nanoseconds.
        pub pulse_filter: Num,
        /// How long a level must last, in milliseconds.
        pub debounce: Num,
        /// Whether low is on.
        pub inverted: Num,
        /// Whether each change to on toggles the state.
        pub latched: Num,
        /// If not 0, a frequency is given in revolutions a minute.
        pub pulses_per_turn: Num,
        /// The count at which a counter starts again; the milliseconds of a time window; the pulses of a pulse window.
        pub count: Num,
        /// The milliseconds over which measurements are averaged before the filter.
        pub window: Num,
        /// The decimals of the field value, whose unit is V, mA, kilohm, Hz, rpm, percent, pulses or seconds.
        pub digits: Num,
        /// The highest field value, if there is one.
        pub ceiling: Num,
        /// The filter.
        pub filter: Choice<Filter>,
        /// Its length in milliseconds.
        pub filter_constant: Num,
        /// The power of two by which the third-order filter divides.
        pub filter_power: Num,
        /// Its four coefficients for inputs, then its three for outputs, each from the newest.
        pub coefficients: List,
        /// The field value of the first scaling point.
        pub low_fv: Num,
        /// Its process value.
        pub low_pv: Num,
        /// The field value of the second scaling point.
        pub high_fv: Num,
        /// Its process value.
        pub high_pv: Num,
        /// Whether a field value outside the span is a fault. A reading that saturates is outside any span.
        pub detect: Num,
        /// The lowest sound field value.
        pub span_start: Num,
        /// The highest sound field value.
        pub span_end: Num,
        /// How far inside the span the value must come to clear a fault.
        pub hysteresis: Num,
        /// How long it must be outside to raise one, in milliseconds.
        pub delay: Num,
        /// Result: the field value; for a digital input, its state.
        pub fv: Num,
        /// Result: the process value.
        pub pv: Num,
        /// Result: on or off.
        pub state: Num,
        /// Result: what other blocks follow: the state where there is one, else the field value.
        pub signal: Num,
        /// Result: not zero during either fault.
        pub faulty: Num,
        /// The fault above the span.
        pub too_high: Fault,
        /// The fault below the span.
        pub too_low: Fault,
    }
}

#[derive(Debug, Default)]
pub struct State {
    mode: InputMode,
    switch: digital::Switch,
    meter: measure::Meter,
    filter: filter::Smoother,
    span: span::Span,
    scaling: Line,
    thresholds: [i32; 2],
    on: bool,
    /// Too low and too high, as last reported.
    faults: [bool; 2],
}

impl Input {
    fn publish(
        &self,
        channel: usize,
        state: &State,
        [fv, pv]: [i32; 2],
        context: &mut Context<'_>,
    ) {
        self.fv.set(context, channel, fv);
        self.pv.set(context, channel, pv);
        self.signal.set(
            context,
            channel,
            if state.mode == InputMode::Analog {
                fv
            } else {
                state.on.into()
            },
        );
        self.state.set(context, channel, state.on.into());
    }

    fn report(&self, channel: usize, [low, high]: [bool; 2], context: &mut Context<'_>) {
        self.too_low.set(context, channel, low);
        self.too_high.set(context, channel, high);
        self.faulty
            .set(context, channel, if low || high { FAULTY } else { 0 });
    }
}

impl Block for Input {
    type State = State;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let sensor = self.sensor.get(context, channel).unwrap_or_default();
        let mode = match self.mode.get(context, channel).unwrap_or_default() {
            InputMode::Analog | InputMode::AnalogOnOff if sensor == Sensor::Unused => {
                InputMode::Off
            }
            mode => mode,
        };
        if state.mode != mode || (mode != InputMode::Digital && state.meter.sensor() != sensor) {
            *state = State {
                mode,
                ..State::default()
            };
            self.publish(channel, state, [0, 0], context);
            self.report(channel, [false; 2], context);
        }
        let get = |setting: &Num| setting.get(context, channel);
        state.thresholds = [get(&self.low_fv), get(&self.high_fv)];
        state
            .scaling
            .move_to(state.thresholds, [get(&self.low_pv), get(&self.high_pv)]);
        if mode == InputMode::Digital {
            state.switch.configure(self, channel, context);
        } else {
            state.meter.configure(sensor, self, channel, context);
            state.filter.configure(self, channel, context);
            state.span.configure(self, channel, context);
        }

        let quantity = if matches!(mode, InputMode::Off | InputMode::Digital) {
            Quantity::Level
        } else {
            sensor.quantity()
        };
        let pulled = mode != InputMode::Off
            && !matches!(
                quantity,
                Quantity::Voltage | Quantity::Current | Quantity::Resistance
            );
        let mut setup = InputSetup::new(
            quantity,
            self.pull
                .get(context, channel)
                .filter(|_| pulled)
                .unwrap_or_default(),
        );
        setup.filter_ns = get(&self.pulse_filter).max(0).unsigned_abs();
        context.pins().set_up_input(crate::pin(channel), setup);
    }

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let pin = crate::pin(channel);
        let fv = match state.mode {
            InputMode::Off => return,
            InputMode::Digital => {
                state.on = state
                    .switch
                    .update(context.pins().read(pin, Quantity::Level) != 0);
                state.on.into()
            }
            InputMode::Analog | InputMode::AnalogOnOff => {
                let (sample, saturation) = state.meter.measure(pin, context.pins());
                let fv = state.filter.update(sample);
                let [off, on] = state.thresholds;
                state.on =
                    state.mode == InputMode::AnalogOnOff && (fv >= on || (state.on && fv > off));
                let faults = state.span.update(fv, saturation);
                if core::mem::replace(&mut state.faults, faults) != faults {
                    self.report(channel, faults, context);
                }
                fv
            }
        };
        self.publish(channel, state, [fv, state.scaling.extended(fv)], context);
    }
}
