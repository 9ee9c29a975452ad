//! Programmable logic: conditions choose one of three lookup tables.

use crate::bind::block;
use crate::compare::{Comparison, Condition};
use crate::fixed::Line;
use crate::signal::{IDLE, Idleness, Signal};
use od_runtime::block::{Block, ChoiceList, Context, List, Num};

const TABLES: usize = 3;
const CONDITIONS: usize = 3;

/// How a table's three conditions combine. An error is false. An unused condition is true for `All` alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Combination {
    /// The table is chosen whenever it is reached.
    #[default]
    Always,
    /// All three.
    All,
    /// Any of the three.
    Any,
    /// The first two, or the third.
    BothOrThird,
    /// One of the first two, and the third.
    EitherAndThird,
}

block! {
    /// Passes on the first of three tables whose conditions hold, or else the first.
    #[derive(Debug)]
    pub struct Logic {
        /// Whether the block runs.
        pub enable: Num,
        /// The kind of control source that the lookup tables are.
        pub table_kind: Num,
        /// The numbers of the three tables.
        pub tables: List,
        /// How each table's conditions combine.
        pub combinations: ChoiceList<Combination>,
        /// For each of the nine conditions, table by table: the kind of its first argument.
        pub first_kinds: List,
        /// The numbers of the first arguments.
        pub first_numbers: List,
        /// The kinds of the second arguments.
        pub second_kinds: List,
        /// The numbers of the second arguments.
        pub second_numbers: List,
        /// The operators.
        pub operators: ChoiceList<Comparison>,
        /// Result: the number of the chosen table.
        pub selected: Num,
        /// Result: its output in tenths of a percent of its range.
        pub output: Num,
        /// Result: not zero while the output is faulty.
        pub faulty: Num,
        /// Result: not zero while it is disabled, or the chosen table gives no value.
        pub idle: Num = Num::constant(0),
    }
}

#[derive(Debug, Default)]
pub struct State {
    enabled: bool,
    idleness: Idleness,
    options: [Candidate; TABLES],
}

#[derive(Debug, Default)]
struct Candidate {
    number: i32,
    table: Option<Signal>,
    percent: Line,
    combination: Combination,
    conditions: [Condition; CONDITIONS],
}

impl Candidate {
    fn is_chosen(&self, context: &Context<'_>) -> bool {
        let holds = |at: usize| match &self.conditions[at] {
            Condition {
                arguments: [Some(a), Some(b)],
                operator,
                ..
            } => {
                operator.holds(a.value(context), b.value(context))
                    && !a.is_faulty(context)
                    && !b.is_faulty(context)
            }
            _ => self.combination == Combination::All,
        };
        match self.combination {
            Combination::Always => true,
            Combination::All => (0..CONDITIONS).all(holds),
            Combination::Any => (0..CONDITIONS).any(holds),
            Combination::BothOrThird => (holds(0) && holds(1)) || holds(2),
            Combination::EitherAndThird => (holds(0) || holds(1)) && holds(2),
        }
    }
}

impl Block for Logic {
    type State = State;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        for option in &mut state.options {
            for condition in &mut option.conditions {
                condition.forget_changed_sources(context);
            }
        }
        state.enabled = self.enable.get(context, channel) != 0;
        if !state.enabled {
            state.idleness.publish(IDLE, &self.idle, channel, context);
            self.output.set(context, channel, 0);
            return self.faulty.set(context, channel, 0);
        }
        let arguments = [
            [&self.first_kinds, &self.first_numbers],
            [&self.second_kinds, &self.second_numbers],
        ];
        for (at, option) in state.options.iter_mut().enumerate() {
            option.number = self.tables.get(context, channel, at);
            option.table = Signal::find(
                context,
                self.table_kind.get(context, channel),
                option.number,
            );
            match option.table.as_ref().and_then(Signal::range) {
                Some(range) => option.percent.move_to(range, [0, 1000]),
                None => option.percent = Line::default(),
            }
            option.combination = self
                .combinations
                .get(context, channel, at)
                .unwrap_or_default();
            if option.combination == Combination::Always {
                // Neither its conditions nor the later tables are ever looked at.
                break;
            }
            for (offset, condition) in option.conditions.iter_mut().enumerate() {
                let element = at * CONDITIONS + offset;
                condition.configure(context, channel, element, &arguments, &self.operators);
            }
        }
    }

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        if !state.enabled {
            return;
        }
        let chosen = state
            .options
            .iter()
            .find(|option| option.is_chosen(context))
            .unwrap_or(&state.options[0]);
        let passed = |table: &Signal| {
            (
                chosen.percent.held(table.value(context)),
                table.passed_fault(context),
            )
        };
        let (output, fault) = chosen.table.as_ref().map_or((0, 0), passed);
        let idle = (chosen.table.as_ref()).map_or(IDLE, |table| table.passed_idle(context));
        state.idleness.publish(idle, &self.idle, channel, context);
        self.selected.set(context, channel, chosen.number);
        self.output.set(context, channel, output);
        self.faulty.set(context, channel, fault);
    }
}
