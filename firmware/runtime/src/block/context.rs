//! What a block can reach while it runs.

use super::Source;
use super::lookups::Lookups;
use crate::dictionary::{Dictionary, Values};
use crate::expression::{Number, Scope};
use crate::pins::Pins;
use crate::tables::{Fixed, Lookup, Place, Services, Tables, header};
use crate::{Address, NmtState, bytes};
use core::cell::Cell;

/// Tells from the image whether an entry holds a value from the bus that can no longer be trusted.
type StaleTest<'a> = &'a dyn Fn(&[u8], u16) -> bool;

/// What a block can reach: the dictionary through its handles, the pins and the state of the node.
pub struct Context<'a> {
    pub(super) od: Editor<'a>,
    pub(super) pins: &'a mut dyn Pins,
    pub(crate) communication_lost: bool,
    pub(crate) bus_lost: bool,
    /// `None` while no value can be stale.
    pub(crate) is_stale: Option<StaleTest<'a>>,
    /// Tells whether a late RPDO maps an entry; `None` while no RPDO is late.
    pub(crate) is_late: Option<&'a dyn Fn(u16) -> bool>,
    /// Present while generated blocks are configured.
    pub(super) lookups: Option<&'a Lookups<'a>>,
}

impl<'a> Context<'a> {
    #[inline(always)]
    pub(crate) fn new<D: Dictionary>(od: &'a mut D, pins: &'a mut dyn Pins) -> Self {
        Self {
            od: Editor {
                tables: od.tables(),
                image: od.image_mut(),
                evaluate: |od, anchor, program| {
                    let mut scope = Scope::<D>::new(od.tables, od.image, 0, anchor);
                    scope.memo = Some(&od.memo);
                    scope.value(od.tables.program(program))
                },
                memo: Cell::default(),
                find_entry: |tables, entry| Lookup::<D>::new(tables).entry(entry, 0),
                find_source: Source::find::<D>,
            },
            pins,
            communication_lost: false,
            bus_lost: false,
            is_stale: None,
            is_late: None,
            lookups: None,
        }
    }

    /// The same context, with sources taken from `lookups`.
    #[inline]
    pub(super) fn with_lookups<'b>(&'b mut self, lookups: &'b Lookups<'b>) -> Context<'b> {
        // The blocks may change values through the new context.
        self.od.memo.take();
        Context {
            od: Editor {
                image: self.od.image,
                memo: Cell::default(),
                ..self.od
            },
            pins: self.pins,
            lookups: Some(lookups),
            ..*self
        }
    }

    /// Whether either port is Operational.
    #[inline]
    pub fn operational(&self) -> bool {
        header::device_state(self.od.image, 0) == NmtState::Operational as u8
    }

    /// Whether the first port is Stopped, and no other is Operational.
    #[inline]
    pub fn stopped(&self) -> bool {
        header::device_state(self.od.image, 0) == NmtState::Stopped as u8
    }

    /// The board's inputs and outputs.
    #[inline]
    pub fn pins(&mut self) -> &mut dyn Pins {
        self.pins
    }

    /// Whether a heartbeat or life guarding has timed out, or a port is bus-off.
    #[inline]
    pub fn communication_lost(&self) -> bool {
        self.communication_lost
    }

    /// Whether the device has no sound port left: every port that is Operational has lost communication,
    /// or every port if none is. With one port this is [`communication_lost`](Self::communication_lost).
    #[inline]
    pub fn bus_lost(&self) -> bool {
        self.bus_lost
    }

    /// Whether any RPDO has missed its deadline and not come since.
    #[inline]
    pub fn rpdo_late(&self) -> bool {
        self.is_late.is_some()
    }

    /// In `configure`: whether any source that this channel has asked for may differ now from what it got.
    ///
    /// While this is false, a block may keep a [`Source`], or the lack of one, and need not ask again.
    pub fn sources_changed(&self) -> bool {
        self.lookups.is_none_or(|lookups| lookups.renewed.get())
    }

    /// The control source that a kind and a number select. It is a search: call it in `configure`.
    pub fn source(&self, kind: i32, number: i32) -> Option<Source> {
        let (kind, number) = (u8::try_from(kind).ok()?, u8::try_from(number).ok()?);
        match self.lookups {
            Some(lookups) => lookups.source(self.od.tables, kind, number),
            None => (self.od.find_source)(&self.od, kind, number),
        }
    }
}

/// Any dictionary, as blocks see it. Blocks are compiled once, whatever the dictionary's type is.
#[repr(C)]
pub(super) struct Editor<'a> {
    pub image: &'a mut [u8],
    pub tables: &'static Tables,
    /// See [`Scope::memo`].
    memo: Cell<(u32, bool)>,
    /// These are made for the dictionary's type, and so share the node's own evaluator and search.
    pub evaluate: fn(&Editor<'_>, Address, u16) -> Number,
    find_entry: fn(&'static Tables, u16) -> Place,
    pub find_source: fn(&Editor<'_>, u8, u8) -> Option<Source>,
}

impl Dictionary for Editor<'_> {
    const SERVICES: Services = Services::ALL;

    type Memory = Fixed<0, 0, 0, 0, 0, 0, 0>;

    #[inline(always)]
    fn tables(&self) -> &'static Tables {
        self.tables
    }

    #[inline(always)]
    fn image(&self) -> &[u8] {
        self.image
    }

    #[inline(always)]
    fn image_mut(&mut self) -> &mut [u8] {
        self.memo.take();
        self.image
    }
}

impl Editor<'_> {
    /// Notes that a block has changed an entry.
    #[inline(never)]
    pub fn mark_changed(&mut self, entry: usize, signals: u8) {
        self.mark(entry, signals);
    }

    #[inline(always)]
    pub fn place(&self, entry: u16) -> Place {
        (self.find_entry)(self.tables, entry)
    }

    /// The value of an entry that has to be looked up.
    #[inline(never)]
    pub fn number(&self, entry: u16) -> Number {
        let place = self.place(entry);
        Number::decode(&place, self.bytes(&place), Services::ALL)
    }

    #[inline(never)]
    pub fn entry_bit(&self, entry: u16, bit: u8) -> bool {
        bytes::bit(self.bytes(&self.place(entry)), bit.into())
    }
}
