//! The PID that finds the voltage for a coil's current.
//!
//! It works in millivolts and not in duty cycles, so that it behaves alike at every supply.

use super::Output;
use crate::pid::within;
use od_runtime::block::Context;

/// One cycle, in seconds.
const STEP: f32 = 0.001;
/// The part of a change of the error that the derivative sees in one cycle. Without this smoothing, a fast
/// coil would answer each cycle's correction with a larger one of the other sign.
const SMOOTHING: f32 = 0.25;
/// A load with more ohms than this is open.
const OPEN_OHMS: i32 = 300;
/// Below these millivolts a sound load may carry nothing either, because of the driver's diode.
const DEAD_BAND: i32 = 1000;

#[derive(Debug, Default)]
pub(super) struct Regulator {
    /// The proportional gain, and the integral and derivative gains of one cycle, each as a duty cycle for a milliampere.
    gains: [f32; 3],
    /// The supply at which the gains hold; 0 for whatever it is.
    nominal: i32,
    ohms: i32,
    integral: f32,
    smoothed: f32,
    /// The voltage of the last cycle.
    applied: i32,
}

impl Regulator {
    pub(super) fn configure(&mut self, output: &Output, channel: usize, context: &Context<'_>) {
        // A negative gain would drive the current away from its target, and so counts as 0.
        let [gain, integral, derivative] = [
            &output.loop_gain,
            &output.loop_integral_time,
            &output.loop_derivative_time,
        ]
        .map(|part| within(part.get(context, channel), 0.0, f32::MAX));
        let gain = gain / output.rated_current.get(context, channel).max(1) as f32;
        let integral = if integral > 0.0 {
            gain * STEP / integral
        } else {
            0.0
        };
        self.gains = [gain, integral, gain * derivative / STEP];
        self.nominal = output.loop_supply.get(context, channel);
        self.ohms = output.coil_ohms.get(context, channel);
        if integral == 0.0 {
            self.integral = 0.0;
        }
    }

    /// The duty cycle, from 0 to 1, that brings the current nearer to `wanted` milliamperes.
    pub(super) fn step(&mut self, wanted: i32, measured: Option<i32>, supply: i32) -> f32 {
        // A supply that reads as nothing would ask for the full duty cycle.
        if supply <= 0 {
            self.rest();
            return 0.0;
        }
        // A nominal coil gives the first guess, so the loop only has the difference to make up.
        let (guess, most) = (
            wanted.saturating_mul(self.ohms).min(supply) as f32,
            supply as f32,
        );
        let measured = measured.unwrap_or(wanted);
        let scale = if self.nominal > 0 {
            self.nominal
        } else {
            supply
        };
        let error = wanted.saturating_sub(measured).saturating_mul(scale) as f32;
        let [proportional, integral, derivative] = self.gains;
        // No voltage helps while the load is open, and all that built up would hit the coil when it is back.
        let is_open = self.applied > DEAD_BAND && measured.saturating_mul(OPEN_OHMS) < self.applied;
        if !is_open {
            self.integral = within(self.integral + error * integral, -guess, most - guess);
        }
        let change = (error - self.smoothed) * SMOOTHING;
        self.smoothed += change;
        let voltage = within(
            guess + error * proportional + self.integral + change * derivative,
            0.0,
            most,
        );
        self.applied = voltage as i32;
        voltage / most
    }

    pub(super) fn rest(&mut self) {
        (self.integral, self.smoothed, self.applied) = (0.0, 0.0, 0);
    }
}
