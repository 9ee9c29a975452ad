//! Conditional blocks: two conditions give one truth value.

use crate::bind::block;
use crate::compare::{Comparison, Condition};
use crate::signal::Signal;
use od_runtime::block::{Block, Choice, ChoiceList, Context, List, Num};

/// How the two conditions of a [`Conditional`] combine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Join {
    /// Either.
    #[default]
    Or,
    /// Both.
    And,
    /// Exactly one.
    Xor,
}

block! {
    /// Joins two conditions. An argument that is unused or faulty reads as 0.
    #[derive(Debug)]
    pub struct Conditional {
        /// Whether the block runs.
        pub enable: Num,
        /// How the conditions combine.
        pub join: Choice<Join>,
        /// For each condition: the kind of its first argument.
        pub first_kinds: List,
        /// The numbers of the first arguments.
        pub first_numbers: List,
        /// The kinds of the second arguments.
        pub second_kinds: List,
        /// The numbers of the second arguments.
        pub second_numbers: List,
        /// The operators.
        pub operators: ChoiceList<Comparison>,
        /// Result: 0 or 1.
        pub output: Num,
    }
}

#[derive(Debug, Default)]
pub struct State {
    /// `None` while the block is off.
    join: Option<Join>,
    conditions: [Condition; 2],
}

impl Block for Conditional {
    type State = State;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        for condition in &mut state.conditions {
            condition.forget_changed_sources(context);
        }
        state.join = self
            .join
            .get(context, channel)
            .filter(|_| self.enable.get(context, channel) != 0);
        if state.join.is_none() {
            return self.output.set(context, channel, 0);
        }
        let arguments = [
            [&self.first_kinds, &self.first_numbers],
            [&self.second_kinds, &self.second_numbers],
        ];
        for (at, condition) in state.conditions.iter_mut().enumerate() {
            condition.configure(context, channel, at, &arguments, &self.operators);
        }
    }

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let Some(join) = state.join else { return };
        let value = |argument: &Option<Signal>| {
            argument
                .as_ref()
                .filter(|signal| !signal.is_faulty(context))
                .map_or(0, |signal| signal.value(context))
        };
        let [a, b] = state.conditions.each_ref().map(|condition| {
            condition.operator.holds(
                value(&condition.arguments[0]),
                value(&condition.arguments[1]),
            )
        });
        let output = match join {
            Join::Or => a || b,
            Join::And => a && b,
            Join::Xor => a != b,
        };
        self.output.set(context, channel, output.into());
    }
}
