//! Analog outputs of 16 bits: 6411h, 6443h and 6444h.

use super::failure::Failure;
use super::pin;
use crate::bind::block;
use od_runtime::block::{Block, Context, Num, Prompt};
use od_runtime::pins::Drive;

block! {
    /// A signal voltage or current.
    #[derive(Debug)]
    pub struct AnalogOutput {
        /// The output.
        pub pin: Num,
        /// Whether the values are microamperes, and not millivolts.
        pub current: Num,
        /// What the master writes. A failure sets it to the value that the output then has.
        pub value: Num,
        /// Whether a failure gives the error value. Otherwise the output keeps its value.
        pub error_mode: Num,
        /// The value in a failure.
        pub error_value: Num,
    }
}

#[derive(Debug, Default)]
pub struct State {
    failure: Failure,
    value: i32,
}

impl AnalogOutput {
    fn update(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        if state.failure.applies(&self.value, context, channel) {
            if self.error_mode.get(context, channel) != 0 {
                state.value = self.error_value.get(context, channel);
            }
            // The old command must not come back by itself when the failure ends.
            self.value.set(context, channel, state.value);
        }
        state.value = self.value.get(context, channel);
    }
}

impl Block for AnalogOutput {
    type State = State;

    const SELECTIVE: bool = true;
    const REACTS: bool = true;

    fn configure(&self, _: usize, _: &mut State, _: &mut Context<'_>) {}

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        self.update(channel, state, context);
        let drive = match self.current.get(context, channel) {
            0 => Drive::Voltage(state.value),
            _ => Drive::Current(state.value),
        };
        let pin = pin(&self.pin, context, channel);
        context.pins().drive(pin, drive);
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
