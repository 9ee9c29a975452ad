//! The control sources as they were last looked up, which saves every channel a search of its own.

use super::Source;
use super::context::Editor;
use super::source::Tap;
use crate::tables::Tables;
use core::cell::Cell;

/// A source as it was last looked up, in less room than an `Option<Source>`, and all zeros at first.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Kept {
    exists: bool,
    real: bool,
    digits: u8,
    /// Bit 0 and bit 1 say whether it has a `min` and a `max`.
    has: u8,
    ends: [i32; 2],
    value: Tap,
    fault: Tap,
}

impl Kept {
    pub const NONE: Self = Self {
        exists: false,
        real: false,
        digits: 0,
        has: 0,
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
        Self {
            exists: true,
            real: source.real,
            digits: source.digits,
            has: u8::from(source.min.is_some()) | u8::from(source.max.is_some()) << 1,
            ends: [source.min.unwrap_or(0), source.max.unwrap_or(0)],
            value: source.value,
            fault: source.fault,
        }
    }

    fn source(&self) -> Option<Source> {
        self.exists.then_some(Source {
            min: (self.has & 1 != 0).then_some(self.ends[0]),
            max: (self.has & 2 != 0).then_some(self.ends[1]),
            digits: self.digits,
            real: self.real,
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
