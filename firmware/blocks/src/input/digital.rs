//! From a level to a state: debounce, polarity and latching.

use super::Input;
use crate::timer::Timer;
use od_runtime::block::Context;

#[derive(Debug, Default)]
pub(super) struct Switch {
    debounce: i32,
    inverted: bool,
    latched: bool,
    /// The debounced level; `None` before the first reading, which is no edge.
    level: Option<bool>,
    timer: Timer,
    toggled: bool,
}

impl Switch {
    pub(super) fn configure(&mut self, input: &Input, channel: usize, context: &Context<'_>) {
        self.debounce = input.debounce.get(context, channel);
        self.inverted = input.inverted.get(context, channel) != 0;
        self.latched = input.latched.get(context, channel) != 0;
        self.toggled &= self.latched;
    }

    pub(super) fn update(&mut self, high: bool) -> bool {
        let level = self.level.get_or_insert(high);
        if self.timer.lasted(high != *level, self.debounce) {
            (*level, self.timer) = (high, Timer::default());
            self.toggled ^= self.latched && high != self.inverted;
        }
        if self.latched {
            self.toggled
        } else {
            *level != self.inverted
        }
    }
}
