//! Math blocks: operators on inputs that are scaled to fractions.

use crate::bind::block;
use crate::fixed::{FULL, Line, Shift, mul_div};
use crate::signal::{IDLE, Idleness, Signal};
use od_runtime::block::{Block, Choice, ChoiceList, Context, List, Num};

const INPUTS: usize = 6;
const FUNCTIONS: usize = INPUTS - 1;

/// An operator of a [`Math`] block. A truth is 100 % or 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Operator {
    Equal,
    NotEqual,
    Greater,
    AtLeast,
    Less,
    AtMost,
    Or,
    Nor,
    And,
    Nand,
    Xor,
    Xnor,
    #[default]
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
}

/// How the operators of a [`Math`] block take its inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MathForm {
    /// Each function has two inputs of its own, and the last function with both in use is the result.
    #[default]
    Pairs,
    /// Each function takes the result so far and the next input. The chain ends at an unused input.
    Chain,
    /// Likewise, but unused inputs are skipped.
    SkippingChain,
}

block! {
    /// Combines up to six inputs. A faulty input counts as 0, and the result is held to 0 to 100 %.
    #[derive(Debug)]
    pub struct Math {
        /// Whether the block runs.
        pub enable: Num,
        /// How the operators take the inputs.
        pub form: Choice<MathForm>,
        /// The percentage from which a value is true.
        pub true_from: Num,
        /// The percentage that a division by zero gives.
        pub by_zero: Num,
        /// Whether a negative difference counts as 0.
        pub floor_differences: Num,
        /// The kind of control source that these blocks are.
        pub own_kind: Num,
        /// The kind of each input's source.
        pub kinds: List,
        /// The number of each input's source.
        pub numbers: List,
        /// For an input whose source is this very block: the function, from 1, whose result it takes.
        pub functions: List,
        /// The decimals of each input's scaling.
        pub digits: List,
        /// The values that are 0 %.
        pub lows: List,
        /// The values that are 100 %.
        pub highs: List,
        /// Each input's gain in percent.
        pub gains: List,
        /// Each function's operator.
        pub operators: ChoiceList<Operator>,
        /// The output at 0 %.
        pub low: Num,
        /// The output at 100 %.
        pub high: Num,
        /// Result.
        pub output: Num,
        /// Result: not zero while it is disabled, or no input has a source that gives a value.
        pub idle: Num = Num::constant(0),
    }
}

#[derive(Debug, Default)]
pub struct State {
    /// `None` while the block is off.
    form: Option<MathForm>,
    arithmetic: Arithmetic,
    inputs: [Operand; INPUTS],
    operators: [Operator; FUNCTIONS],
    results: [i32; INPUTS / 2],
    scaling: Line,
    idleness: Idleness,
}

#[derive(Clone, Copy, Debug, Default)]
enum Operand {
    #[default]
    Unused,
    /// The line includes the gain.
    Source(Signal, Line),
    /// A function of this block, and the gain.
    Function(usize, i32),
}

#[derive(Debug, Default)]
struct Arithmetic {
    true_from: i32,
    by_zero: i32,
    least_difference: i32,
}

impl Arithmetic {
    fn apply(&self, operator: Operator, a: i32, b: i32) -> i32 {
        let (x, y) = (a >= self.true_from, b >= self.true_from);
        let truth = match operator {
            Operator::Add => return a.saturating_add(b),
            Operator::Subtract => return a.saturating_sub(b).max(self.least_difference),
            Operator::Multiply => return mul_div(a, b, FULL),
            Operator::Divide if b == 0 => return self.by_zero,
            Operator::Divide => return mul_div(a, FULL, b),
            Operator::Min => return a.min(b),
            Operator::Max => return a.max(b),
            Operator::Equal => a == b,
            Operator::NotEqual => a != b,
            Operator::Greater => a > b,
            Operator::AtLeast => a >= b,
            Operator::Less => a < b,
            Operator::AtMost => a <= b,
            Operator::Or => x || y,
            Operator::Nor => !(x || y),
            Operator::And => x && y,
            Operator::Nand => !(x && y),
            Operator::Xor => x != y,
            Operator::Xnor => x == y,
        };
        if truth { FULL } else { 0 }
    }
}

fn percent(value: i32) -> i32 {
    value.saturating_mul(FULL / 100)
}

impl State {
    fn input(&self, at: usize, context: &Context<'_>) -> Option<i32> {
        Some(match &self.inputs[at] {
            Operand::Unused => return None,
            Operand::Source(signal, _) if signal.is_faulty(context) => 0,
            Operand::Source(signal, line) => line.held(signal.value(context)),
            Operand::Function(function, 100) => self.results[*function],
            Operand::Function(function, gain) => mul_div(self.results[*function], *gain, 100),
        })
    }

    /// The block is idle only while all its sources are.
    fn idle_level(&self, context: &Context<'_>) -> u8 {
        let mut level = IDLE;
        for input in &self.inputs {
            if let Operand::Source(signal, _) = input {
                level = level.min(signal.passed_idle(context));
            }
            if level == 0 {
                break;
            }
        }
        level
    }

    fn pairs(&mut self, context: &Context<'_>) -> i32 {
        let mut last = 0;
        for function in 0..self.results.len() {
            let operands = self
                .input(2 * function, context)
                .zip(self.input(2 * function + 1, context));
            let result =
                operands.map(|(a, b)| self.arithmetic.apply(self.operators[function], a, b));
            self.results[function] = result.unwrap_or(0);
            last = result.unwrap_or(last);
        }
        last
    }

    fn chain(&self, skips: bool, context: &Context<'_>) -> i32 {
        let mut result = None;
        for at in 0..INPUTS {
            match (result, self.input(at, context)) {
                (Some(a), Some(b)) => {
                    result = Some(self.arithmetic.apply(self.operators[at - 1], a, b))
                }
                (None, first @ Some(_)) => result = first,
                (_, None) if skips => {}
                (_, None) => break,
            }
        }
        result.unwrap_or(0)
    }
}

impl Math {
    fn configure_input(
        &self,
        input: &mut Operand,
        channel: usize,
        at: usize,
        context: &Context<'_>,
    ) {
        let get = |list: &List| list.get(context, channel, at);
        let (kind, number) = (get(&self.kinds), get(&self.numbers));
        if kind == self.own_kind.get(context, channel)
            && number == crate::pin(channel).into()
            && let function @ 1..=3 = get(&self.functions)
        {
            *input = Operand::Function(function as usize - 1, get(&self.gains));
            return;
        }
        let found = Signal::find(context, kind, number);
        let (Some(signal), true) = (&found, at < self.kinds.len()) else {
            *input = Operand::Unused;
            return;
        };
        let mut line = match input {
            Operand::Source(_, line) => *line,
            _ => Line::default(),
        };
        let shift = Shift::from_digits(get(&self.digits));
        let range = [shift.apply(get(&self.lows)), shift.apply(get(&self.highs))];
        line.move_to(range, [0, percent(get(&self.gains))]);
        *input = Operand::Source(*signal, line);
    }
}

impl Block for Math {
    type State = State;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let get = |setting: &Num| setting.get(context, channel);
        state.form = self
            .form
            .get(context, channel)
            .filter(|_| get(&self.enable) != 0);
        if state.form.is_none() {
            state.results = Default::default();
            state.idleness.publish(IDLE, &self.idle, channel, context);
            return self.output.set(context, channel, 0);
        }
        let least_difference = if get(&self.floor_differences) != 0 {
            0
        } else {
            i32::MIN
        };
        state.arithmetic = Arithmetic {
            true_from: percent(get(&self.true_from)),
            by_zero: percent(get(&self.by_zero)),
            least_difference,
        };
        for (at, input) in state.inputs.iter_mut().enumerate() {
            self.configure_input(input, channel, at, context);
        }
        for (at, operator) in state.operators.iter_mut().enumerate() {
            *operator = self.operators.get(context, channel, at).unwrap_or_default();
        }
        state
            .scaling
            .move_to([0, FULL], [get(&self.low), get(&self.high)]);
    }

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let result = match state.form {
            None => return,
            Some(MathForm::Pairs) => state.pairs(context),
            Some(form) => state.chain(form == MathForm::SkippingChain, context),
        };
        let idle = state.idle_level(context);
        state.idleness.publish(idle, &self.idle, channel, context);
        self.output
            .set(context, channel, state.scaling.held(result));
    }
}
