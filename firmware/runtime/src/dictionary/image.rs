//! Reading and changing an image, without any check.

use crate::tables::header::{self, signal};
use crate::tables::{Class, OwnError, Place, Tables};
use crate::{Address, NmtState, bytes};
use core::ops::RangeInclusive;

/// The values as one port sees them.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub tables: &'static Tables,
    pub image: &'a [u8],
    pub port: u8,
}

impl<'a> View<'a> {
    #[inline]
    fn slot(&self, place: &Place) -> &'a [u8] {
        let home = if place.is(Class::CONSTANT) {
            self.tables.defaults
        } else {
            self.image
        };
        &home[place.range()]
    }

    /// The value as it is on the bus.
    pub fn bytes(&self, place: &Place) -> &'a [u8] {
        match self.slot(place) {
            [low, high, text @ ..] if place.is(Class::BYTES) => {
                let length = u16::from_le_bytes([*low, *high]);
                text.get(..length.into()).unwrap_or(text)
            }
            slot => slot,
        }
    }

    /// The bytes of a number, without sign extension.
    pub fn raw(&self, place: &Place) -> u64 {
        bytes::load(self.bytes(place))
    }

    pub fn find(&self, address: Address) -> Option<Place> {
        self.tables.find(address, self.port).ok()
    }

    /// The low 32 bits of an entry, if it exists.
    pub fn get(&self, index: u16, sub: u8) -> Option<u32> {
        let place = self.find(Address::new(index, sub))?;
        Some(self.raw(&place) as u32)
    }

    pub fn node_id(&self) -> u8 {
        self.image[header::NODE_IDS + usize::from(self.port)]
    }

    /// The node-ID that defaults and limits are relative to. An unconfigured node counts as 0.
    pub fn node_offset(&self) -> u64 {
        match self.node_id() {
            id @ ..=127 => id.into(),
            _ => 0,
        }
    }

    /// The state of the device: Operational while either port is, and otherwise this port's.
    pub fn device_state(&self) -> u8 {
        let states = &self.image[header::STATES..][..2];
        let operational = NmtState::Operational as u8;
        if states.contains(&operational) {
            operational
        } else {
            states[usize::from(self.port)]
        }
    }
}

/// The values as one port changes them.
pub(crate) struct Editor<'a> {
    pub tables: &'static Tables,
    pub image: &'a mut [u8],
    pub port: u8,
}

/// Takes an entry and its default, which is `None` for zeros.
type Visitor<'a> = &'a dyn Fn(&mut Editor<'_>, &Place, Option<&[u8]>);

impl Editor<'_> {
    #[inline]
    pub fn view(&self) -> View<'_> {
        View {
            tables: self.tables,
            image: self.image,
            port: self.port,
        }
    }

    #[inline]
    pub fn raise(&mut self, signals: u8) {
        self.image[header::SIGNALS] |= signals;
    }

    /// Clears signals, and returns those of them that were raised.
    #[inline]
    pub fn take_signals(&mut self, signals: u8) -> u8 {
        let raised = self.image[header::SIGNALS] & signals;
        self.image[header::SIGNALS] ^= raised;
        raised
    }

    #[inline]
    pub fn mark_entry(&mut self, entry: usize, signals: u8) {
        self.image[header::CHANGED + entry / 8] |= 1 << (entry % 8);
        self.raise(signals);
    }

    #[inline(always)]
    pub(super) fn mark(&mut self, place: &Place) {
        let signals = place.class.flags & Class::SIGNALS;
        self.mark_entry(place.entry.into(), signals as u8);
    }

    /// Marks a command that was written with its present value, and tells whether it is one.
    #[inline]
    pub fn repeat_command(&mut self, place: &Place) -> bool {
        let command = place.is(Class::COMMAND);
        if command {
            self.mark(place);
        }
        command
    }

    /// Stores a number that fits its entry, and tells whether that changed it.
    pub fn put(&mut self, place: &Place, raw: u64) -> bool {
        if place.is(Class::CONSTANT | Class::BYTES) {
            return false;
        }
        let slot = &mut self.image[place.range()];
        let changed = bytes::load(slot) != raw;
        if changed {
            bytes::store(slot, raw);
            self.mark(place);
        }
        changed
    }

    /// Stores the low bytes of a number, if the entry exists.
    pub fn set(&mut self, index: u16, sub: u8, value: u32) {
        if let Some(place) = self.view().find(Address::new(index, sub)) {
            let bits = place.size().min(8) * 8;
            self.put(&place, bytes::truncate(value.into(), bits));
        }
    }

    /// Stores as much of a string as fits, and tells whether that changed it.
    pub fn put_bytes(&mut self, place: &Place, value: &[u8]) -> bool {
        let value = value.get(..place.capacity()).unwrap_or(value);
        let is_string = place.is(Class::BYTES) && !place.is(Class::CONSTANT);
        let changed = is_string && self.view().bytes(place) != value;
        if changed {
            let (length, text) = self.image[place.range()].split_at_mut(Class::LENGTH_PREFIX);
            bytes::store(length, value.len() as u64);
            text[..value.len()].copy_from_slice(value);
            self.mark(place);
        }
        changed
    }

    /// Sets whether one of the application's faults is present.
    #[inline]
    pub fn put_fault(&mut self, fault: usize, present: bool) {
        let count = self.tables.errors.len() - OwnError::COUNT;
        let bits = &mut self.image[self.tables.layout.faults as usize..];
        if fault < count && bytes::put_bit(bits, fault, present) {
            self.raise(signal::FAULT);
        }
    }

    pub fn clear_faults(&mut self) {
        for fault in 0..self.tables.errors.len() - OwnError::COUNT {
            self.put_fault(fault, false);
        }
    }

    /// Gives an entry its default, and marks it.
    pub fn load_default(&mut self, address: Address) {
        if let Some((stretch, n)) = self.tables.locate(address, self.port) {
            self.load(&stretch.place(n), stretch.default(self.tables, n));
        }
    }

    /// Gives a range of objects their defaults, and marks every entry.
    pub fn load_defaults(&mut self, indices: RangeInclusive<u16>) {
        self.visit(indices, &|od, place, default| od.load(place, default));
        self.raise(signal::SETTING);
    }

    /// Moves the node-relative values that are at their defaults from an old node-ID to the active one.
    pub fn follow_node_id(&mut self, old: u64) {
        self.visit(0..=u16::MAX, &|od, place, default| {
            let at_old = || default.map_or(0, bytes::load).wrapping_add(old);
            if place.is(Class::RELATIVE) && od.view().raw(place) == at_old() {
                od.load(place, default);
            }
        });
    }

    /// Goes through the entries of a range of objects.
    pub fn visit(&mut self, indices: RangeInclusive<u16>, visitor: Visitor<'_>) {
        for object in self.tables.objects_in(indices) {
            for stretch in self.tables.stretches(object, self.port) {
                for n in 0..stretch.count() {
                    visitor(self, &stretch.place(n), stretch.default(self.tables, n));
                }
            }
        }
    }

    fn load(&mut self, place: &Place, default: Option<&[u8]>) {
        if place.is(Class::CONSTANT) {
            return;
        }
        let node = self.view().node_offset();
        let slot = &mut self.image[place.range()];
        match default {
            Some(default) => slot.copy_from_slice(default),
            None => slot.fill(0),
        }
        if place.is(Class::RELATIVE) {
            bytes::store(slot, bytes::load(slot).wrapping_add(node));
        }
        self.mark(place);
    }
}
