//! A control source as a block follows it.

use crate::fixed::{self, Shift};
use od_runtime::block::{Context, Num, Source};

/// The fault level of a value that is faulty by itself.
///
/// A block that passes a fault on lowers its level by one, so that in a loop of sources a fault dies out once its cause has gone.
pub(crate) const FAULTY: i32 = 32;
/// The idle level of a block that gives no value by itself. It is passed on, and dies out, as a fault level does.
pub(crate) const IDLE: u8 = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Signal {
    source: Source,
    reading: Reading,
}

/// How a source gives a value with [`fixed::DIGITS`] decimals.
#[derive(Clone, Copy, Debug)]
enum Reading {
    /// The source is a setting.
    Constant(i32),
    Whole(Shift),
    Real,
}

impl Reading {
    #[inline(never)]
    fn take(&self, source: &Source, context: &Context<'_>) -> i32 {
        match self {
            Self::Constant(value) => *value,
            Self::Whole(shift) => shift.apply_inline(source.raw(context)),
            Self::Real => fixed::from_real(source.real(context)),
        }
    }
}

impl Signal {
    /// A source with number 0 answers for every number that has none of its own.
    #[inline(never)]
    pub(crate) fn find(context: &Context<'_>, kind: i32, mut number: i32) -> Option<Self> {
        let source = loop {
            match context.source(kind, number) {
                Some(source) => break source,
                None if number == 0 => return None,
                None => number = 0,
            }
        };
        let mut reading = if source.is_real() {
            Reading::Real
        } else {
            Reading::Whole(Shift::from_digits(source.digits.into()))
        };
        if source.is_constant() {
            reading = Reading::Constant(reading.take(&source, context));
        }
        Some(Self { source, reading })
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

    /// The value, with [`fixed::DIGITS`] decimals.
    #[inline]
    pub(crate) fn value(&self, context: &Context<'_>) -> i32 {
        match self.reading {
            Reading::Constant(value) => value,
            _ => self.reading.take(&self.source, context),
        }
    }

    pub(crate) fn is_on(&self, context: &Context<'_>) -> bool {
        self.value(context) != 0
    }

    /// Its scaling, like its value.
    pub(crate) fn range(&self) -> Option<[i32; 2]> {
        let shift = Shift::from_digits(self.source.digits.into());
        Some([shift.apply(self.source.min?), shift.apply(self.source.max?)])
    }

    #[inline]
    pub(crate) fn is_faulty(&self, context: &Context<'_>) -> bool {
        self.source.is_faulty(context)
    }

    /// The idle level of a value that is made from this one.
    #[inline]
    pub(crate) fn passed_idle(&self, context: &Context<'_>) -> u8 {
        self.source.idle_level(context).min(IDLE).saturating_sub(1)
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

/// The signal, if there is one and it gives a value now.
#[inline(always)]
pub(crate) fn giving<'a>(signal: &'a Option<Signal>, context: &Context<'_>) -> Option<&'a Signal> {
    signal
        .as_ref()
        .filter(|signal| signal.source.idle_level(context) == 0)
}

/// The idle level that a block has last published. It seldom changes, and after a reset it is 0, as its entry is.
#[derive(Debug, Default)]
pub(crate) struct Idleness(u8);

impl Idleness {
    #[inline(always)]
    pub(crate) fn publish(
        &mut self,
        level: u8,
        result: &Num,
        channel: usize,
        context: &mut Context<'_>,
    ) {
        if self.0 != level {
            self.0 = level;
            set_level(level, result, channel, context);
        }
    }
}

#[inline(never)]
fn set_level(level: u8, result: &Num, channel: usize, context: &mut Context<'_>) {
    result.set(context, channel, level.into());
}
