//! Reading and changing the image, without any check.

use super::Dictionary;
use crate::bytes;
use crate::expression::Scope;
use crate::tables::header::{self, signal};
use crate::tables::{Class, Lookup, OwnError, Place, Readers, Role, Services, flag};
use crate::{Address, BitRate};

/// What the runtime does with any dictionary.
///
/// These are generic, so that the compiler sees a generated dictionary's tables as constants and drops
/// the code that they rule out.
pub(crate) trait Values: Dictionary + Sized {
    /// Whether the device has a service. In generated code this is a constant.
    #[inline(always)]
    fn offers(&self, service: u32) -> bool {
        Self::SERVICES.has(service)
            && (Self::SERVICES.0 != Services::ALL.0
                || self.tables().profile.services & service != 0)
    }

    #[inline(always)]
    fn lookup(&self) -> Lookup<Self> {
        Lookup::new(self.tables())
    }

    /// The port that an entry belongs to. With one port this is a constant.
    #[inline(always)]
    fn port_of(&self, place: &Place) -> u8 {
        if self.tables().profile.ports == 1 {
            0
        } else {
            place.port
        }
    }

    /// The entry at an address on the same port as another.
    #[inline(always)]
    fn beside(&self, other: &Place, index: u16, sub: u8) -> Place {
        self.lookup().find(index, sub, self.port_of(other))
    }

    /// The value as it is on the bus.
    #[inline(never)]
    fn bytes(&self, place: &Place) -> &[u8] {
        place.value(self.tables(), self.image())
    }

    /// The low 32 bits of a number.
    #[inline(never)]
    fn word(&self, place: &Place) -> u32 {
        match place.slot(self.tables(), self.image()) {
            Some(number) => bytes::low_word(number),
            None => 0,
        }
    }

    /// The low 32 bits of the number at an address; 0 if the dictionary lacks it.
    #[inline(never)]
    fn get(&self, index: u16, sub: u8, port: u8) -> u32 {
        self.word(&self.lookup().find(index, sub, port))
    }

    /// The active node-ID of a port.
    #[inline]
    fn node_id(&self, port: u8) -> u8 {
        self.image()[header::NODE_IDS + usize::from(port & 1)]
    }

    /// The node-ID that an entry's default and limits are relative to. An unconfigured node counts as 0.
    #[inline(never)]
    fn node_offset(&self, place: &Place) -> i32 {
        match self.node_id(self.port_of(place)) {
            id @ ..=127 => id.into(),
            _ => 0,
        }
    }

    /// The bit rate with an index of CiA 305, if both the device and the port's controller support it.
    fn supported_rate(&self, index: u32, port: u8) -> Option<BitRate> {
        let impossible = header::IMPOSSIBLE_RATES * 8 + usize::from(port) * 16;
        let listed = index < 16 && self.tables().profile.bit_rates >> index & 1 != 0;
        (listed && !bytes::bit(self.image(), impossible + index as usize))
            .then_some(BitRate::listed(index as u8))
    }

    #[inline(always)]
    fn has_role(&self, place: &Place, role: Role) -> bool {
        self.offers(Services::ROLES) && self.tables().profile.roles[role as usize] == place.entry
    }

    /// The entry that has a role. It may not exist.
    #[inline(never)]
    fn role(&self, role: Role) -> Place {
        let tables = self.tables();
        self.lookup().entry(tables.profile.roles[role as usize], 0)
    }

    /// The scope in which to evaluate an expression.
    #[inline(never)]
    fn scope(&self, port: u8, anchor: Address) -> Scope<'_, Self> {
        Scope::new(self.tables(), self.image(), port, anchor)
    }

    #[inline(always)]
    fn signals(&self) -> u8 {
        self.image()[header::SIGNALS]
    }

    #[inline(always)]
    fn raise(&mut self, signals: u8) {
        self.image_mut()[header::SIGNALS] |= signals;
    }

    /// Clears signals, and returns those of them that were raised.
    #[inline(always)]
    fn take_signals(&mut self, signals: u8) -> u8 {
        let raised = self.signals() & signals;
        self.image_mut()[header::SIGNALS] &= !signals;
        raised
    }

    /// The part of the image between two offsets of the layout.
    #[inline(always)]
    fn region(&mut self, start: u32, end: u32) -> &mut [u8] {
        bytes::part_mut(self.image_mut(), start as usize, (end - start) as usize)
    }

    /// The bits of the communication entries that a port has yet to act on.
    #[inline(always)]
    fn waiting_parameters(&mut self, port: u8) -> &mut [u8] {
        let layout = &self.tables().layout;
        let length = layout.parameter_bytes();
        let start = layout.parameters as usize + usize::from(port) * length;
        bytes::part_mut(self.image_mut(), start, length)
    }

    /// Where the bits of watched entries would start, if there were one for every entry.
    #[inline(always)]
    fn watch_offset(&self) -> usize {
        let layout = &self.tables().layout;
        layout.watched as usize - usize::from(layout.first_watched / 8)
    }

    /// Notes that an entry has changed, for the application and for the `signals` of its class.
    /// Communication parameters need [`Self::mark_on_port`].
    #[inline(always)]
    fn mark(&mut self, entry: usize, mut signals: u8) {
        // The image is long enough to have a byte at the watch offset for every entry.
        let (at, bit, watch_offset) = (entry / 8, 1 << (entry % 8), self.watch_offset());
        if let Some([flags, .., watched]) = self
            .image_mut()
            .get_mut(header::CHANGED + at..watch_offset + at + 1)
        {
            *flags |= bit;
            if *watched & bit == 0 {
                signals &= !signal::PROCESS;
            }
        }
        if signals & signal::SETTING != 0 && !self.tables().readers.is_empty() {
            self.tell_blocks(entry);
        }
        self.raise(signals);
    }

    /// Marks the sources and the channels that read a setting as outdated.
    #[inline(never)]
    fn tell_blocks(&mut self, entry: usize) {
        let tables = self.tables();
        // While rules run, their targets belong to the write that has armed them.
        let is_further_write =
            self.signals() & (signal::SETTING | signal::ARMED) == signal::SETTING;
        let outdated = self.region(tables.layout.outdated, tables.layout.faults);
        if let (true, Some(last)) = (is_further_write, outdated.last_mut()) {
            *last |= header::SEVERAL_WRITES;
        }
        tell_readers(tables.readers, entry, outdated);
    }

    /// Does what [`Self::mark`] does, for any entry of a port.
    #[inline(always)]
    fn mark_on_port(&mut self, entry: u16, signals: u8, port: u8) {
        self.mark(entry.into(), signals);
        if signals & signal::COMMUNICATION != 0 {
            self.tell_node(entry, port);
        }
    }

    /// Notes that an entry has changed.
    #[inline(never)]
    fn changed(&mut self, place: &Place) {
        self.mark_on_port(place.entry, place.class.signals(), self.port_of(place));
    }

    /// Asks the node to act on a communication entry.
    #[inline(never)]
    fn tell_node(&mut self, entry: u16, port: u8) {
        let bit = entry.wrapping_sub(self.tables().layout.communication[0]);
        bytes::set_bit(self.waiting_parameters(port), bit.into());
        self.raise(signal::COMMUNICATION);
    }

    /// Stores a number, or as much of a string as fits, and tells whether the entry acts on it: it has
    /// changed, or `repeats` says that it counts even so.
    #[inline(never)]
    fn put(&mut self, place: &Place, value: &[u8], repeats: bool) -> bool {
        let Some(mut slot) = place
            .slot_mut(self.image_mut())
            .filter(|_| !place.is(flag::CONSTANT))
        else {
            return false;
        };
        let mut acts = repeats;
        if place.is(flag::BYTES) && slot.len() >= Class::LENGTH_PREFIX {
            let (prefix, text) = slot.split_at_mut(Class::LENGTH_PREFIX);
            acts |= bytes::copy(prefix, &value.len().min(text.len()).to_le_bytes());
            slot = text;
        }
        acts |= bytes::copy(slot, value);
        if acts {
            self.changed(place);
        }
        acts
    }

    /// Stores the low bytes of a number. It does nothing to a string or a constant.
    #[inline(never)]
    fn put_word(&mut self, place: &Place, value: u32) {
        if !place.is(flag::BYTES | flag::CONSTANT)
            && let Some(number) = place.slot_mut(self.image_mut())
            && bytes::replace_word(number, value)
        {
            self.changed(place);
        }
    }

    /// Does what [`Self::put_word`] does, if the dictionary has the address.
    #[inline(never)]
    fn set(&mut self, index: u16, sub: u8, port: u8, value: u32) {
        self.put_word(&self.lookup().find(index, sub, port), value);
    }

    /// Sets whether one of the application's faults is present.
    #[inline]
    fn put_fault(&mut self, fault: usize, present: bool) {
        let tables = self.tables();
        let bit = tables.layout.faults as usize * 8 + fault;
        if fault < tables.errors.len() - OwnError::COUNT
            && bytes::put_bit(self.image_mut(), bit, present)
        {
            self.raise(signal::FAULT);
        }
    }
}

impl<D: Dictionary> Values for D {}

/// Sets the bits of all who read an entry.
#[inline(never)]
pub(super) fn tell_readers(table: &[Readers], entry: usize, bits: &mut [u8]) {
    // A binary search for the end of the rows that start at or before the entry.
    let (mut end, mut limit) = (0, table.len());
    while end < limit {
        let middle = (end + limit) / 2;
        match table.get(middle) {
            Some(row) if usize::from(row.entry) <= entry => end = middle + 1,
            _ => limit = middle,
        }
    }
    while let Some(row) = table.get(end.wrapping_sub(1)) {
        let position = entry - usize::from(row.entry);
        if position >= row.count.into() {
            break;
        }
        let (first, count) = match row.width {
            0 => (position, 1),
            width @ Readers::REPEATS.. => (
                position
                    .checked_rem((width - Readers::REPEATS).into())
                    .unwrap_or(0),
                1,
            ),
            width => (0, width.into()),
        };
        for n in first..first + count {
            bytes::set_bit(bits, usize::from(row.bit) + n);
        }
        end -= 1;
    }
}
