//! Supervision of the supply and of the temperature.

use crate::bind::block;
use crate::fixed::{DIGITS, Shift, from_real};
use crate::timer::Alarm;
use od_runtime::block::{Block, Choice, Context, Fault, Num, Real};

/// What a [`Supervision`] channel watches for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Watch {
    /// Degrees Celsius above a limit.
    #[default]
    OverTemperature,
    /// Volts above a limit.
    OverVoltage,
    /// Volts below a limit.
    UnderVoltage,
}

block! {
    /// Raises a fault once a limit has been passed for a time, and clears it at a second limit.
    #[derive(Debug)]
    pub struct Supervision {
        /// What is watched.
        pub watch: Choice<Watch>,
        /// Whether the fault is raised.
        pub enable: Num,
        /// The decimals of the limits and of the value.
        pub digits: Num,
        /// The fault sets beyond this.
        pub set: Real,
        /// The fault clears at this.
        pub clear: Real,
        /// In milliseconds.
        pub delay: Num,
        /// Result: the measurement.
        pub value: Num,
        /// The fault.
        pub fault: Fault,
    }
}

#[derive(Debug, Default)]
pub struct State {
    watch: Watch,
    enabled: bool,
    /// The limits that set and clear, in thousandths.
    limits: [i32; 2],
    delay: i32,
    shift: Shift,
    alarm: Alarm,
    measured: Option<i32>,
}

impl Block for Supervision {
    type State = State;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let digits = self.digits.get(context, channel);
        let thousandths = |limit: &Real| {
            Shift::new(DIGITS.saturating_add(digits), 3)
                .apply(from_real(limit.get(context, channel)))
        };
        *state = State {
            watch: self.watch.get(context, channel).unwrap_or_default(),
            enabled: self.enable.get(context, channel) != 0,
            limits: [&self.set, &self.clear].map(thousandths),
            delay: self.delay.get(context, channel),
            shift: Shift::new(3, digits),
            alarm: state.alarm,
            measured: None,
        };
    }

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let value = match state.watch {
            Watch::OverTemperature => context.pins().temperature().saturating_mul(100),
            Watch::OverVoltage | Watch::UnderVoltage => context.pins().supply(),
        };
        if state.measured.replace(value) != Some(value) {
            self.value.set(context, channel, state.shift.apply(value));
        }
        let [set, clear] = state.limits;
        let (sets, clears) = if state.watch == Watch::UnderVoltage {
            (value < set, value >= clear)
        } else {
            (value > set, value <= clear)
        };
        self.fault.set(
            context,
            channel,
            state
                .alarm
                .update(sets && state.enabled, clears || !state.enabled, state.delay),
        );
    }
}
