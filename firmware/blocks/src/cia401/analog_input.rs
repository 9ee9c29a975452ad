//! Analog inputs of 16 bits: 6401h, and 6421h to 6428h.

use super::pin;
use crate::bind::block;
use od_runtime::block::{Block, Context, Num};
use od_runtime::pins::{InputSetup, Pull, Quantity};

/// The bits of the trigger selection.
const UPPER: i32 = 1 << 0;
const LOWER: i32 = 1 << 1;
const DELTA: i32 = 1 << 2;
const FALL: i32 = 1 << 3;
const RISE: i32 = 1 << 4;

block! {
    /// A voltage or a current, and the conditions under which it sends a TPDO.
    #[derive(Debug)]
    pub struct AnalogInput {
        /// The input.
        pub pin: Num,
        /// Whether the values are microamperes, and not millivolts.
        pub current: Num,
        /// Result: the measurement. The entry needs `on_change: false`.
        pub value: Num,
        /// Whether any change sends a TPDO.
        pub interrupts: Num,
        /// A bit for each of the next five fields, which says whether it applies.
        pub triggers: Num,
        /// A value at or above this is sent.
        pub upper_limit: Num,
        /// A value below this is sent.
        pub lower_limit: Num,
        /// A value is sent if it differs by more than this from the last one that was.
        pub delta: Num,
        /// The same for a value that has fallen.
        pub negative_delta: Num,
        /// The same for a value that has risen.
        pub positive_delta: Num,
    }
}

#[derive(Debug, Default)]
pub struct State {
    pin: u8,
    quantity: Quantity,
    /// What a TPDO has last carried, or is about to.
    sent: i32,
}

impl AnalogInput {
    /// Limits and deltas narrow each other: if both kinds are selected, one of each must be passed.
    fn is_due(&self, channel: usize, value: i32, sent: i32, context: &Context<'_>) -> bool {
        let get = |entry: &Num| entry.get(context, channel);
        let triggers = get(&self.triggers);
        let has = |bits: i32| triggers & bits != 0;
        // With a delta of 0 any change counts, also one back to the value that was last sent.
        let beyond =
            |change: i32, delta: &Num| change > get(delta) || get(delta) == 0 && change == 0;
        let outside = has(UPPER) && value >= get(&self.upper_limit)
            || has(LOWER) && value < get(&self.lower_limit);
        let change = value.saturating_sub(sent);
        let moved = has(DELTA) && beyond(change.saturating_abs(), &self.delta)
            || has(FALL) && change < -get(&self.negative_delta)
            || has(RISE) && change > get(&self.positive_delta);
        match (has(UPPER | LOWER), has(DELTA | FALL | RISE)) {
            (true, true) => outside && moved,
            _ => outside || moved,
        }
    }
}

impl Block for AnalogInput {
    type State = State;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        state.pin = pin(&self.pin, context, channel);
        state.quantity = match self.current.get(context, channel) {
            0 => Quantity::Voltage,
            _ => Quantity::Current,
        };
        let setup = InputSetup::new(state.quantity, Pull::Floating);
        context.pins().set_up_input(state.pin, setup);
    }

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let old = self.value.get(context, channel);
        // A timer, a SYNC or another channel may have sent the TPDO.
        if self.value.was_sent(context, channel) {
            state.sent = old;
        }
        let reading = context.pins().read(state.pin, state.quantity);
        self.value.set(context, channel, reading);
        let value = self.value.get(context, channel);
        if (value != old || value != state.sent)
            && self.interrupts.get(context, channel) != 0
            && self.is_due(channel, value, state.sent, context)
        {
            state.sent = value;
            self.value.announce(context, channel);
        }
    }
}
