//! The current through a coil: the control loop, dither, and faults of the load.

use super::Output;
use crate::average::{Average, short};
use crate::fixed::mul_div;
use crate::pid::Controller;
use crate::timer::Excursion;
use od_runtime::block::Context;
use od_runtime::pins::Pins;

/// One cycle, in seconds.
const STEP: f32 = 0.001;
const STEPS_A_SECOND: i32 = 1000;

#[derive(Debug, Default)]
pub(super) struct Coil {
    controller: Controller,
    /// The milliamperes that the gains take as an error of 100 %.
    rated: f32,
    ohms: f32,
    dither_hertz: i32,
    dither_swing: i32,
    phase: i32,
    window: i32,
    measured: Average,
    shortfall: Average,
    detect: bool,
    tolerance: i32,
    delay: i32,
    excursion: Excursion,
}

/// One cycle of a [`Coil`].
#[derive(Debug, Default)]
pub(super) struct Driven {
    /// In hundredths of a percent.
    pub(super) duty: u16,
    /// The mean current in milliamperes; the target on a board that measures none.
    pub(super) feedback: i32,
    pub(super) open: bool,
    pub(super) short: bool,
}

impl Coil {
    /// `tolerance` is in milliamperes; without one there are no faults.
    pub(super) fn configure(
        &mut self,
        tolerance: Option<i32>,
        output: &Output,
        channel: usize,
        context: &Context<'_>,
    ) {
        let [gain, integral, derivative] = [
            &output.loop_gain,
            &output.loop_integral_time,
            &output.loop_derivative_time,
        ]
        .map(|part| part.get(context, channel));
        self.controller.gains = [
            gain,
            if integral > 0.0 {
                gain * STEP / integral
            } else {
                0.0
            },
            gain * derivative / STEP,
        ];
        self.rated = output.rated_current.get(context, channel).max(1) as f32;
        self.ohms = output.coil_ohms.get(context, channel) as f32;
        self.dither_hertz = output
            .dither_frequency
            .get(context, channel)
            .clamp(0, STEPS_A_SECOND / 2);
        self.dither_swing = output.dither_amplitude.get(context, channel) / 2;
        self.window = output.sense_time.get(context, channel);
        (self.detect, self.tolerance) = (tolerance.is_some(), tolerance.unwrap_or(0));
        self.delay = output.fault_delay.get(context, channel);
    }

    /// The mean of the square wave over this cycle, so that an edge within a cycle adds nothing to the mean current.
    fn dither(&mut self, target: i32) -> i32 {
        let integral = |phase: i32| phase.min(STEPS_A_SECOND - phase);
        let before = integral(self.phase);
        self.phase += self.dither_hertz;
        if self.phase >= STEPS_A_SECOND {
            self.phase -= STEPS_A_SECOND;
        }
        let (swing, rise) = (self.dither_swing.min(target), integral(self.phase) - before);
        if swing <= 0 || rise == 0 {
            0
        } else if rise.abs() == self.dither_hertz {
            swing * rise.signum()
        } else {
            mul_div(swing, rise, self.dither_hertz)
        }
    }

    /// One step towards `target` milliamperes.
    pub(super) fn drive(
        &mut self,
        target: i32,
        dithers: bool,
        pin: u8,
        pins: &mut dyn Pins,
    ) -> Driven {
        let measured = pins.load_current(pin);
        let dither = if dithers { self.dither(target) } else { 0 };
        let wanted = target.saturating_add(dither) as f32;
        let duty = if target > 0 {
            // A nominal coil gives the first guess, so the loop only has the difference to make up.
            let guess = (wanted * self.ohms / pins.supply().max(1) as f32).min(1.0);
            self.controller.step(
                measured.map_or(0.0, |current| (wanted - current as f32) / self.rated),
                guess,
            )
        } else {
            self.controller.rest();
            0.0
        };
        let measured = measured.unwrap_or(target);
        let shortfall = self
            .shortfall
            .add(short(target.saturating_sub(measured)), self.window);
        let off = self.detect && target > 0 && shortfall.abs() > self.tolerance;
        let side = off.then(|| 0.cmp(&shortfall));
        let [open, too_much] = self.excursion.update(side, self.delay);
        let feedback = self.measured.add(short(measured), self.window);
        Driven {
            duty: (duty * 10_000.0) as u16,
            feedback,
            open,
            short: too_much,
        }
    }
}
