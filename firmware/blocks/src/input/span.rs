//! Faults of a field value outside its span.

use super::Input;
use crate::timer::Alarm;
use od_runtime::block::Context;

#[derive(Debug, Default)]
pub(super) struct Span {
    detect: bool,
    start: i32,
    end: i32,
    hysteresis: i32,
    delay: i32,
    low: Alarm,
    high: Alarm,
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
        let (low, high) = if detect != 0 {
            (self.low, self.high)
        } else {
            Default::default()
        };
        *self = Self {
            detect: detect != 0,
            start,
            end,
            hysteresis,
            delay,
            low,
            high,
        };
    }

    /// Whether the value is too low, and whether it is too high. Either clears the other.
    pub(super) fn update(&mut self, value: i32) -> [bool; 2] {
        if !self.detect {
            return [false; 2];
        }
        let (above, below) = (value > self.end, value < self.start && value <= self.end);
        [
            self.low.update(
                below,
                above || value >= self.start.saturating_add(self.hysteresis),
                self.delay,
            ),
            self.high.update(
                above,
                below || value <= self.end.saturating_sub(self.hysteresis),
                self.delay,
            ),
        ]
    }
}
