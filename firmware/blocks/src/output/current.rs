//! The current through a coil: its target, dither, and faults of the load.

use super::Output;
use super::protection::Verdict;
use super::regulator::Regulator;
use crate::average::{Average, short};
use crate::fixed::mul_div;
use crate::timer::Excursion;
use core::cmp::Ordering::Greater;
use od_runtime::block::Context;
use od_runtime::pins::Pins;

const STEPS_A_SECOND: i32 = 1000;

#[derive(Debug, Default)]
pub(super) struct Coil {
    regulator: Regulator,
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
        self.regulator.configure(output, channel, context);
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
        verdict: Verdict,
        pin: u8,
        pins: &mut dyn Pins,
    ) -> Driven {
        // A current that has just been cut off is not reported: a short reads as 0.
        let measured = pins.load_current(pin).map(|current| {
            if verdict.cut && verdict.shorted {
                0
            } else {
                current
            }
        });
        let (commanded, target) = (target > 0, if verdict.cut { 0 } else { target });
        let dither = if dithers { self.dither(target) } else { 0 };
        let duty = if target > 0 {
            self.regulator
                .step(target.saturating_add(dither), measured, pins.supply())
        } else {
            self.regulator.rest();
            0.0
        };
        let measured = measured.unwrap_or(target);
        let shortfall = self
            .shortfall
            .add(short(target.saturating_sub(measured)), self.window);
        let side = if verdict.shorted && commanded {
            Some(Greater)
        } else {
            (target > 0 && shortfall.abs() > self.tolerance).then(|| 0.cmp(&shortfall))
        };
        let side = side.filter(|_| self.detect);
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
