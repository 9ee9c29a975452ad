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
    /// The kind and the number for which each argument was found, unless it must be found again.
    found_for: [Option<[u8; 2]>; 2],
    pub(crate) operator: Comparison,
}

impl Condition {
    /// Call this first in every `configure`, also for a condition that is not in use.
    pub(crate) fn forget_changed_sources(&mut self, context: &Context<'_>) {
        if context.sources_changed() {
            self.found_for = [None; 2];
        }
    }

    /// Reads one element of a block's lists: each argument's kinds and numbers, and the operators.
    pub(crate) fn configure(
        &mut self,
        context: &Context<'_>,
        channel: usize,
        element: usize,
        arguments: &[[&List; 2]; 2],
        operators: &ChoiceList<Comparison>,
    ) {
        for (at, [kinds, numbers]) in arguments.iter().enumerate() {
            let (kind, number) = (
                kinds.get(context, channel, element),
                numbers.get(context, channel, element),
            );
            let key = ((kind | number) >> 8 == 0).then_some([kind as u8, number as u8]);
            // A logic block has 18 arguments, of which a write mostly changes one.
            if element < kinds.len() && (key.is_none() || key != self.found_for[at]) {
                (self.arguments[at], self.found_for[at]) =
                    (Signal::find(context, kind, number), key);
            }
        }
        self.operator = operators.get(context, channel, element).unwrap_or_default();
    }
}
