//! Faults of a field value outside its span.

use super::Input;
use crate::timer::Excursion;
use core::cmp::Ordering::{self, Greater, Less};
use od_runtime::block::Context;

#[derive(Debug, Default)]
pub(super) struct Span {
    detect: bool,
    /// The lowest and the highest sound value.
    limits: [i32; 2],
    /// The same for a value that has been outside.
    returns: [i32; 2],
    delay: i32,
    excursion: Excursion,
}

impl Span {
    pub(super) fn configure(&mut self, input: &Input, channel: usize, context: &Context<'_>) {
        let [detect, start, end, hysteresis, delay] = [
            &input.detect,
            &input.span_start,
            &input.span_end,
            &input.hysteresis,
            &input.delay,
        ]
        .map(|setting| setting.get(context, channel));
        *self = Self {
            detect: detect != 0,
            limits: [start, end],
            returns: [
                start.saturating_add(hysteresis),
                end.saturating_sub(hysteresis),
            ],
            delay,
            excursion: if detect != 0 {
                self.excursion
            } else {
                Excursion::default()
            },
        };
    }

    /// Whether the value is too low, and whether it is too high.
    ///
    /// The hysteresis also applies during the delay, so a value that hovers about a limit is a fault.
    /// A reading that saturates is beyond the span, even one that ends where the field value does.
    pub(super) fn update(&mut self, value: i32, saturation: Ordering) -> [bool; 2] {
        if !self.detect {
            return [false; 2];
        }
        let side = match self.excursion.side() {
            _ if saturation.is_ne() => Some(saturation),
            _ if value > self.limits[1] => Some(Greater),
            _ if value < self.limits[0] => Some(Less),
            Some(Less) if value < self.returns[0] => Some(Less),
            Some(Greater) if value > self.returns[1] => Some(Greater),
            _ => None,
        };
        self.excursion.update(side, self.delay)
    }
}
