//! The control sources as they were last looked up, which saves every channel a search of its own.

use super::Source;
use super::context::Editor;
use super::source::{Idle, Tap};
use crate::tables::Tables;
use core::cell::Cell;

/// A source as it was last looked up, in less room than an `Option<Source>`, and all zeros at first.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Kept {
    flags: u8,
    digits: u8,
    idle: Idle,
    ends: [i32; 2],
    value: Tap,
    fault: Tap,
}

impl Kept {
    const EXISTS: u8 = 1 << 0;
    const REAL: u8 = 1 << 1;
    const HAS_MIN: u8 = 1 << 2;
    const HAS_MAX: u8 = 1 << 3;

    pub const NONE: Self = Self {
        flags: 0,
        digits: 0,
        idle: Idle::NEVER,
        ends: [0; 2],
        value: Tap::Literal(0),
        fault: Tap::Literal(0),
    };

    /// Looks up the source with this position among all sources.
    #[inline(never)]
    pub fn find(od: &Editor<'_>, mut position: usize) -> Self {
        for row in od.tables.sources {
            if position < row.anchors.count.into() {
                let found = (od.find_source)(od, row.kind, row.number + position as u8);
                return found.as_ref().map_or(Self::NONE, Self::of);
            }
            position -= usize::from(row.anchors.count);
        }
        Self::NONE
    }

    fn of(source: &Source) -> Self {
        let flag = |holds: bool, flag: u8| if holds { flag } else { 0 };
        Self {
            flags: Self::EXISTS
                | flag(source.real, Self::REAL)
                | flag(source.min.is_some(), Self::HAS_MIN)
                | flag(source.max.is_some(), Self::HAS_MAX),
            digits: source.digits,
            idle: source.idle,
            ends: [source.min.unwrap_or(0), source.max.unwrap_or(0)],
            value: source.value,
            fault: source.fault,
        }
    }

    fn source(&self) -> Option<Source> {
        let is = |flag: u8| self.flags & flag != 0;
        is(Self::EXISTS).then_some(Source {
            min: is(Self::HAS_MIN).then_some(self.ends[0]),
            max: is(Self::HAS_MAX).then_some(self.ends[1]),
            digits: self.digits,
            real: is(Self::REAL),
            idle: self.idle,
            value: self.value,
            fault: self.fault,
        })
    }

    /// Whether a copy of it reads an entry in every cycle.
    pub fn is_live(&self) -> bool {
        !matches!(self.value, Tap::Literal(_) | Tap::RealLiteral(_))
    }
}

/// Answers a channel that asks for a source, and notes that it has.
pub(super) struct Lookups<'a> {
    pub sources: &'a [Kept],
    pub users: &'a [Cell<u8>],
    /// The bytes of one source's set of users.
    pub bytes: usize,
    /// The channel that is being configured, counted over all blocks.
    pub channel: Cell<usize>,
    /// Whether it has asked for any source.
    pub asked: Cell<bool>,
    /// Whether any source that it asked for earlier may differ now.
    pub renewed: Cell<bool>,
}

impl Lookups<'_> {
    /// Of several sources with one kind and number, the first stands for whichever applies.
    pub fn source(&self, tables: &Tables, kind: u8, number: u8) -> Option<Source> {
        self.asked.set(true);
        let mut first = 0;
        for row in tables.sources {
            if row.kind == kind
                && let Some(n) = number.checked_sub(row.number)
                && n < row.anchors.count
            {
                let (source, channel) = (first + usize::from(n), self.channel.get());
                let users = self.users.get(source * self.bytes + channel / 8)?;
                users.set(users.get() | 1 << (channel % 8));
                return self.sources.get(source)?.source();
            }
            first += usize::from(row.anchors.count);
        }
        None
    }
}
