//! PID controllers.

use crate::bind::block;
use crate::fixed::{FULL, Line, Shift};
use crate::signal::{IDLE, Idleness, Signal};
use od_runtime::block::{Block, Choice, Context, Num};

/// Which errors a [`Pid`] acts on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PidResponse {
    /// The output rises while the feedback is below the target, and falls while it is above.
    #[default]
    Single,
    /// The output rises while the feedback is above the target, and is 0 while it is below.
    OverTarget,
    /// The output rises while the feedback is below the target, and is 0 while it is above.
    UnderTarget,
}

block! {
    /// A controller on percentages of its sources' scaling. A source without one takes the other's.
    ///
    /// The integral part is held to 0 to 100 %. Outside Operational the controller rests at 0.
    #[derive(Debug)]
    pub struct Pid {
        /// The kind of the target's source.
        pub target_kind: Num,
        /// Its number.
        pub target_number: Num,
        /// The kind of the feedback's source.
        pub feedback_kind: Num,
        /// Its number.
        pub feedback_number: Num,
        /// Which errors it acts on.
        pub response: Choice<PidResponse>,
        /// Smaller errors count as none; in tenths of a percent.
        pub tolerance: Num,
        /// The overall gain, in tenths.
        pub gain: Num,
        /// The integral gain, in tenths.
        pub integral_gain: Num,
        /// The derivative gain, in tenths.
        pub derivative_gain: Num,
        /// The integral time; 0 for no integral part.
        pub integral_time: Num,
        /// The derivative time.
        pub derivative_time: Num,
        /// The time between two steps.
        pub cycle_time: Num,
        /// The decimals of the three times, which are seconds.
        pub time_digits: Num,
        /// Result, in tenths of a percent.
        pub output: Num,
        /// Result: not zero while a source is faulty. The output then holds.
        pub faulty: Num,
        /// Result: not zero while the target or the feedback gives no value. The controller then rests at 0.
        pub idle: Num = Num::constant(0),
    }
}

/// Holds a value between two ends. Unlike `clamp` it takes any ends, and gives `low` for a NaN.
#[inline(never)]
pub(crate) fn within(value: f32, low: f32, high: f32) -> f32 {
    value.max(low).min(high)
}

/// One PID step on fractions, whose result and integral part stay within 0 to 1.
#[derive(Debug, Default)]
struct Controller {
    /// The proportional gain, and the integral and derivative gains per step.
    gains: [f32; 3],
    integral: f32,
    error: f32,
}

impl Controller {
    fn step(&mut self, error: f32) -> f32 {
        let [proportional, integral, derivative] = self.gains;
        self.integral = if integral == 0.0 {
            0.0
        } else {
            within(self.integral + error * integral, 0.0, 1.0)
        };
        let change = error - core::mem::replace(&mut self.error, error);
        within(
            error * proportional + self.integral + change * derivative,
            0.0,
            1.0,
        )
    }

    fn rest(&mut self) {
        (self.integral, self.error) = (0.0, 0.0);
    }
}

#[derive(Debug, Default)]
pub struct State {
    /// The target and the feedback, each with its way to a fraction.
    inputs: Option<[(Signal, Line); 2]>,
    response: PidResponse,
    tolerance: i32,
    period: i32,
    waited: i32,
    idleness: Idleness,
    controller: Controller,
}

/// `a / b`, or 0 unless `b` is positive.
fn ratio(a: i32, b: i32) -> f32 {
    if b > 0 { a as f32 / b as f32 } else { 0.0 }
}

impl Block for Pid {
    type State = State;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let target = Signal::of(context, channel, &self.target_kind, &self.target_number);
        let feedback = Signal::of(context, channel, &self.feedback_kind, &self.feedback_number);
        let (Some(target), Some(feedback)) = (&target, &feedback) else {
            *state = State::default();
            state.idleness.publish(IDLE, &self.idle, channel, context);
            self.output.set(context, channel, 0);
            return self.faulty.set(context, channel, 0);
        };
        let line = |own: &Signal, other: &Signal| {
            let range = own.range().or_else(|| other.range());
            Line::new(range.unwrap_or([0, FULL]), [0, FULL])
        };
        state.inputs = Some([
            (*target, line(target, feedback)),
            (*feedback, line(feedback, target)),
        ]);
        let get = |setting: &Num| setting.get(context, channel);
        state.response = self.response.get(context, channel).unwrap_or_default();
        state.tolerance = get(&self.tolerance).saturating_mul(FULL / 1000);
        let cycle_time = get(&self.cycle_time);
        state.period = Shift::new(get(&self.time_digits), 3).apply(cycle_time);
        let tenths = |setting: &Num| ratio(get(setting), 10);
        let integral = tenths(&self.integral_gain) * ratio(cycle_time, get(&self.integral_time));
        let derivative =
            tenths(&self.derivative_gain) * ratio(get(&self.derivative_time), cycle_time);
        let gain = tenths(&self.gain);
        state.controller.gains = [gain, integral * gain, derivative * gain];
    }

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let Some(inputs) = &state.inputs else { return };
        let fault = inputs[0]
            .0
            .passed_fault(context)
            .max(inputs[1].0.passed_fault(context));
        self.faulty.set(context, channel, fault);
        let idle = inputs[0]
            .0
            .passed_idle(context)
            .max(inputs[1].0.passed_idle(context));
        state.idleness.publish(idle, &self.idle, channel, context);
        if idle != 0 || !context.operational() {
            state.controller.rest();
            state.waited = 0;
            return self.output.set(context, channel, 0);
        }
        state.waited = state.waited.saturating_add(1);
        if state.waited < state.period || fault != 0 {
            return;
        }
        state.waited = 0;
        let [target, feedback] = inputs
            .each_ref()
            .map(|(signal, line)| line.held(signal.value(context)));
        let error = if state.response == PidResponse::OverTarget {
            feedback - target
        } else {
            target - feedback
        };
        let error = if error.abs() < state.tolerance {
            0
        } else {
            error
        };
        let output = if error < 0 && state.response != PidResponse::Single {
            state.controller.rest();
            0.0
        } else {
            state.controller.step(error as f32 / FULL as f32)
        };
        self.output
            .set(context, channel, (output * 1000.0 + 0.5) as i32);
    }
}
