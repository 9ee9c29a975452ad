//! A control source as a block follows it.

use crate::fixed::{self, Shift};
use od_runtime::block::{Context, List, Num, Source};

/// The fault level of a value that is faulty by itself.
///
/// A block that passes a fault on lowers its level by one, so that in a loop of sources a fault dies out once its cause has gone.
pub(crate) const FAULTY: i32 = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Signal {
    source: Source,
    shift: Shift,
    /// The value, if it is a setting.
    constant: Option<i32>,
}

impl Signal {
    /// A source with number 0 answers for every number that has none of its own.
    pub(crate) fn find(context: &Context<'_>, kind: i32, number: i32) -> Option<Self> {
        let source = context
            .source(kind, number)
            .or_else(|| context.source(kind, 0))?;
        let live = Self {
            source,
            shift: Shift::from_digits(source.digits.into()),
            constant: None,
        };
        let constant = source.is_constant().then(|| live.value(context));
        Some(Self { constant, ..live })
    }

    /// The source that a channel's two settings select.
    pub(crate) fn of(
        context: &Context<'_>,
        channel: usize,
        kind: &Num,
        number: &Num,
    ) -> Option<Self> {
        Self::find(
            context,
            kind.get(context, channel),
            number.get(context, channel),
        )
    }

    /// The source that one element of two lists selects.
    pub(crate) fn listed(
        context: &Context<'_>,
        channel: usize,
        element: usize,
        kinds: &List,
        numbers: &List,
    ) -> Option<Self> {
        if element >= kinds.len() {
            return None;
        }
        let get = |list: &List| list.get(context, channel, element);
        Self::find(context, get(kinds), get(numbers))
    }

    /// The value, with [`fixed::DIGITS`] decimals.
    #[inline]
    pub(crate) fn value(&self, context: &Context<'_>) -> i32 {
        if let Some(constant) = self.constant {
            constant
        } else if self.source.is_real() {
            fixed::from_real(self.source.real(context))
        } else {
            self.shift.apply(self.source.raw(context))
        }
    }

    pub(crate) fn is_on(&self, context: &Context<'_>) -> bool {
        self.value(context) != 0
    }

    /// Its scaling, like its value.
    pub(crate) fn range(&self) -> Option<[i32; 2]> {
        Some([self.source.min?, self.source.max?].map(|end| self.shift.apply(end)))
    }

    #[inline]
    pub(crate) fn is_faulty(&self, context: &Context<'_>) -> bool {
        self.source.is_faulty(context)
    }

    /// The fault level of a value that is made from this one.
    #[inline]
    pub(crate) fn passed_fault(&self, context: &Context<'_>) -> i32 {
        if self.is_faulty(context) {
            self.source
                .fault_level(context)
                .map_or(FAULTY, |level| level - 1)
        } else {
            0
        }
    }
}
