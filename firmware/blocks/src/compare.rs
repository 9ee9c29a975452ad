//! Conditions on two control sources.

use crate::signal::Signal;
use od_runtime::block::{ChoiceList, Context, List};

/// The operator of a condition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Comparison {
    /// Equal.
    #[default]
    Equal,
    /// Not equal.
    NotEqual,
    /// The first is greater.
    Greater,
    /// The first is greater or equal.
    AtLeast,
    /// The first is less.
    Less,
    /// The first is less or equal.
    AtMost,
    /// Either is not zero.
    Or,
    /// Neither is zero.
    And,
}

impl Comparison {
    #[inline]
    pub(crate) fn holds(self, a: i32, b: i32) -> bool {
        match self {
            Self::Equal => a == b,
            Self::NotEqual => a != b,
            Self::Greater => a > b,
            Self::AtLeast => a >= b,
            Self::Less => a < b,
            Self::AtMost => a <= b,
            Self::Or => a != 0 || b != 0,
            Self::And => a != 0 && b != 0,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Condition {
    pub(crate) arguments: [Option<Signal>; 2],
    pub(crate) operator: Comparison,
}

impl Condition {
    /// Reads one element of a block's lists: each argument's kinds and numbers, and the operators.
    pub(crate) fn configure(
        &mut self,
        context: &Context<'_>,
        channel: usize,
        element: usize,
        arguments: &[[&List; 2]; 2],
        operators: &ChoiceList<Comparison>,
    ) {
        for (argument, [kinds, numbers]) in self.arguments.iter_mut().zip(arguments) {
            *argument = Signal::listed(context, channel, element, kinds, numbers);
        }
        self.operator = operators.get(context, channel, element).unwrap_or_default();
    }
}
