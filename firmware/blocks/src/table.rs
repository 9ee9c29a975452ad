//! Lookup tables, by data and by time.

use crate::bind::block;
use crate::fixed::{Line, Shift};
use crate::signal::{IDLE, Idleness, Signal};
use od_runtime::block::{Block, Choice, ChoiceList, Context, List, Num};

/// What the X values of a [`Table`] are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axis {
    /// Values of the source.
    #[default]
    Data,
    /// Milliseconds since the source came on. The output is 0 while it is off, and outside Operational.
    Time,
}

/// How the output gets to a point from the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PointResponse {
    /// The table ends before this point.
    #[default]
    Ignore,
    /// In a straight line.
    Ramp,
    /// At once.
    Jump,
}

block! {
    /// A curve through points, held at both ends.
    #[derive(Debug)]
    pub struct Table {
        /// The kind of the source.
        pub kind: Num,
        /// Its number.
        pub number: Num,
        /// What the X values are.
        pub axis: Choice<Axis>,
        /// Whether a sequence in time starts again at its end.
        pub repeat: Num,
        /// The decimals of the X values.
        pub x_digits: Num,
        /// The way to each point. The first is not read.
        pub responses: ChoiceList<PointResponse>,
        /// The X values, ascending.
        pub x: List,
        /// The Y values.
        pub y: List,
        /// Result.
        pub output: Num,
        /// Result: not zero while the output is faulty.
        pub faulty: Num,
        /// Result: not zero while it has no source that gives a value.
        pub idle: Num = Num::constant(0),
    }
}

#[derive(Debug, Default)]
pub struct State {
    signal: Option<Signal>,
    timed: bool,
    repeat: bool,
    shift: Shift,
    /// The last point in use.
    last: usize,
    /// The stretch that the input was last in, which it mostly still is.
    segment: Option<Line>,
    elapsed: i32,
    idleness: Idleness,
}

impl Table {
    fn x(&self, channel: usize, point: usize, state: &State, context: &Context<'_>) -> i32 {
        if state.timed && point == 0 {
            0
        } else {
            state.shift.apply(self.x.get(context, channel, point))
        }
    }

    fn segment(&self, channel: usize, input: i32, state: &State, context: &Context<'_>) -> Line {
        let y = |point| self.y.get(context, channel, point);
        let mut before = i32::MIN;
        for point in 0..=state.last {
            let x = self.x(channel, point, state, context);
            if input <= x {
                let ramps = point > 0
                    && self.responses.get(context, channel, point) == Some(PointResponse::Ramp);
                return Line::new([before, x], [y(point - usize::from(ramps)), y(point)]);
            }
            before = before.max(x);
        }
        Line::new([before, i32::MAX], [y(state.last); 2])
    }

    fn look_up(&self, channel: usize, input: i32, state: &mut State, context: &Context<'_>) -> i32 {
        state.segment.take_if(|line| !line.covers(input));
        if state.segment.is_none() {
            state.segment = Some(self.segment(channel, input, state, context));
        }
        state.segment.as_ref().map_or(0, |line| line.held(input))
    }
}

impl Block for Table {
    type State = State;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        state.signal = Signal::of(context, channel, &self.kind, &self.number);
        if state.signal.is_none() {
            state.elapsed = 0;
            state.idleness.publish(IDLE, &self.idle, channel, context);
            self.output.set(context, channel, 0);
            return self.faulty.set(context, channel, 0);
        }
        state.timed = self.axis.get(context, channel) == Some(Axis::Time);
        state.repeat = self.repeat.get(context, channel) != 0;
        state.shift = if state.timed {
            Shift::default()
        } else {
            Shift::from_digits(self.x_digits.get(context, channel))
        };
        let in_use = |point: &usize| {
            self.responses
                .get(context, channel, *point)
                .unwrap_or_default()
                != PointResponse::Ignore
        };
        state.last = (1..self.x.len()).take_while(in_use).count();
        state.segment = None;
    }

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let Some(signal) = &state.signal else { return };
        let (input, fault) = (signal.value(context), signal.passed_fault(context));
        state
            .idleness
            .publish(signal.passed_idle(context), &self.idle, channel, context);
        let output = if state.timed && input != 0 && context.operational() {
            let (now, end) = (state.elapsed, self.x(channel, state.last, state, context));
            state.elapsed = if state.repeat && now >= end {
                1.min(end)
            } else {
                now.saturating_add(1)
            };
            self.look_up(channel, now, state, context)
        } else {
            state.elapsed = 0;
            if state.timed {
                0
            } else {
                self.look_up(channel, input, state, context)
            }
        };
        self.output.set(context, channel, output);
        self.faulty.set(context, channel, fault);
    }
}
