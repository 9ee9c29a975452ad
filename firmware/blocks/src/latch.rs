//! Set-reset latches.

use crate::bind::block;
use crate::fixed::{FULL, Line, from_real};
use crate::signal::Signal;
use od_runtime::block::{Block, Context, Num, Real};

block! {
    /// A latch in which reset wins. Thresholds are percentages of the source's scaling; a source without one is a percentage itself.
    #[derive(Debug)]
    pub struct Latch {
        /// Whether the block runs.
        pub enable: Num,
        /// The kind of the source that resets.
        pub reset_kind: Num,
        /// Its number.
        pub reset_number: Num,
        /// It is off below this.
        pub reset_off: Real,
        /// It is on above this.
        pub reset_on: Real,
        /// The kind of the source that sets.
        pub set_kind: Num,
        /// Its number.
        pub set_number: Num,
        /// It is off below this.
        pub set_off: Real,
        /// It is on above this.
        pub set_on: Real,
        /// Result: 0 or 1.
        pub output: Num,
    }
}

#[derive(Debug, Default)]
pub struct State {
    enabled: bool,
    reset: Switch,
    set: Switch,
    latched: bool,
}

/// A source read as on or off. Between its thresholds, and while it is faulty, it stays as it was.
#[derive(Debug, Default)]
struct Switch {
    signal: Option<Signal>,
    thresholds: [i32; 2],
    on: bool,
}

impl Switch {
    fn configure(&mut self, signal: Option<Signal>, percentages: [f32; 2]) {
        // A percentage with four decimals is a fraction of `FULL`.
        let line = Line::new(
            [0, FULL],
            signal
                .and_then(|signal| signal.range())
                .unwrap_or([0, FULL]),
        );
        *self = Self {
            signal,
            thresholds: percentages.map(|percent| line.held(from_real(percent))),
            on: self.on && signal.is_some(),
        };
    }

    fn read(&mut self, context: &Context<'_>) -> bool {
        if let Some(value) = self
            .signal
            .as_ref()
            .filter(|signal| !signal.is_faulty(context))
            .map(|signal| signal.value(context))
        {
            self.on = value > self.thresholds[1] || (self.on && value >= self.thresholds[0]);
        }
        self.on
    }
}

impl Block for Latch {
    type State = State;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        state.enabled = self.enable.get(context, channel) != 0;
        if !state.enabled {
            *state = State::default();
            return self.output.set(context, channel, 0);
        }
        let percentages = |ends: [&Real; 2]| ends.map(|end| end.get(context, channel));
        state.reset.configure(
            Signal::of(context, channel, &self.reset_kind, &self.reset_number),
            percentages([&self.reset_off, &self.reset_on]),
        );
        state.set.configure(
            Signal::of(context, channel, &self.set_kind, &self.set_number),
            percentages([&self.set_off, &self.set_on]),
        );
    }

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        if state.enabled {
            let (reset, set) = (state.reset.read(context), state.set.read(context));
            state.latched = !reset && (set || state.latched);
            self.output.set(context, channel, state.latched.into());
        }
    }
}
