//! Digital outputs: 6200h to 6208h.

use super::Group;
use super::failure::Failure;
use crate::bind::block;
use od_runtime::block::{Block, Context, Num, Prompt};
use od_runtime::pins::Drive;

block! {
    /// Up to eight digital outputs.
    #[derive(Debug)]
    pub struct DigitalOutput {
        /// The pin of bit 0.
        pub pin: Num,
        /// How many bits have a pin.
        pub pin_count: Num,
        /// What the master writes. A failure sets it to what keeps the pins at their error values.
        pub value: Num,
        /// The bits that are inverted.
        pub polarity: Num,
        /// The bits that follow `value`. The others keep their level.
        pub filter_mask: Num,
        /// The bits that take their error value in a failure. The others keep their level.
        pub error_mode: Num,
        /// The levels of the pins in a failure, whatever the polarity and the filter mask are.
        pub error_value: Num,
    }
}

#[derive(Debug, Default)]
pub struct State {
    group: Group,
    failure: Failure,
    /// `None` until the node is started or a value is written, so that a stored polarity switches nothing on at power-on.
    levels: Option<u8>,
}

impl DigitalOutput {
    fn update(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let byte = |entry: &Num| entry.get(context, channel) as u8;
        let (value, polarity) = (byte(&self.value), byte(&self.polarity));
        let old = state.levels.unwrap_or(0);
        let merged = |mask: u8, new: u8| old & !mask | new & mask;
        if state.failure.applies(&self.value, context, channel) {
            let levels = merged(byte(&self.error_mode), byte(&self.error_value));
            state.levels = Some(levels);
            // The old command must not come back by itself when the failure ends.
            self.value.set(context, channel, (levels ^ polarity).into());
        } else if state.levels.is_some() || context.operational() || value != 0 {
            state.levels = Some(merged(byte(&self.filter_mask), value ^ polarity));
        }
    }
}

impl Block for DigitalOutput {
    type State = State;

    const SELECTIVE: bool = true;
    const REACTS: bool = true;

    fn configure(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        state.group = Group::new(&self.pin, &self.pin_count, context, channel);
    }

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        self.update(channel, state, context);
        for (pin, bit) in state.group.pins() {
            let drive = (state.levels).map_or(Drive::Off, |levels| Drive::Level(levels & bit != 0));
            context.pins().drive(pin, drive);
        }
    }

    fn react(&self, channel: usize, state: &mut State, context: &mut Context<'_>, prompt: Prompt) {
        if prompt == Prompt::ProgramStopped {
            // The output must not come back when the program is started again.
            self.value.set(context, channel, 0);
        } else if state.failure.state_is_new(context) {
            self.update(channel, state, context);
        }
    }
}
