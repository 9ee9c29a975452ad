//! A value in a frame, and the short way from there to its entry.
//!
//! That way is for *plain* numbers: those of up to 4 bytes that have at most fixed whole limits. Each is
//! handled as the low bytes of a word, so that no write branches on its size.

use super::Editor;
use crate::bytes;
use crate::tables::code::check;
use crate::tables::{Class, Place, Tables, header};

/// Some bits of a frame, and all that a write needs to know of their entry.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub(crate) place: Place,
    /// Its first bit in the frame.
    pub(crate) shift: u8,
    pub(crate) bits: u8,
    /// The bits of a word that the number has; 0 unless it is plain and the frame holds it whole.
    mask: u32,
    /// It is plain, and takes any value.
    free: bool,
    /// Its change flag: the byte of the image, and the bit in it.
    flag_at: u16,
    flag: u8,
    signals: u8,
}

impl Slot {
    #[inline(always)]
    pub(crate) fn new(tables: &Tables, place: Place, shift: u8, bits: u8) -> Self {
        let class = place.class;
        let special =
            Class::BYTES | Class::CONSTANT | Class::HOOK | Class::COMMAND | Class::TRIGGER;
        // The range is the last of the checks, so where it is the first there is no other.
        let only_range = || tables.code.get(usize::from(class.checks)) == Some(&check::RANGE);
        let plain = !class.is(special)
            && (1..=32).contains(&bits)
            && usize::from(bits) == place.size() * 8
            && (class.checks == 0 || only_range() && !class.data_type.is_real());
        Self {
            place,
            shift,
            bits,
            mask: if plain { u32::MAX >> (32 - bits) } else { 0 },
            free: plain && class.checks == 0,
            flag_at: header::CHANGED as u16 + place.entry / 8,
            flag: 1 << (place.entry % 8),
            signals: (class.flags & Class::SIGNALS) as u8,
        }
    }

    /// Whether it is plain, and its range has the low bytes of `raw`.
    #[inline(always)]
    fn admits(&self, tables: &Tables, raw: u32) -> bool {
        let (class, mask) = (self.place.class, self.mask);
        let limit = |at: usize| Some(bytes::word(tables.code, at)? & mask);
        let low = usize::from(class.checks) + 1;
        let sign = match class.data_type.is_signed() {
            true => mask ^ mask >> 1,
            false => 0,
        };
        let key = (raw ^ sign) & mask;
        mask != 0
            && limit(low).is_some_and(|low| low <= key)
            && limit(low + usize::from(class.size)).is_some_and(|high| key <= high)
    }
}

impl Editor<'_> {
    /// Stores a slot's part of a frame, and tells whether it has. If not, the full checks must decide.
    #[inline(always)]
    pub fn write_plain(&mut self, slot: &Slot, frame: u64) -> bool {
        let (raw, at) = ((frame >> slot.shift) as u32, slot.place.offset as usize);
        if !slot.free && !slot.admits(self.tables, raw) {
            return false;
        }
        let word = self.image.get_mut(at..at + 4);
        let Some(word) = word.and_then(<[u8]>::first_chunk_mut) else {
            return false;
        };
        let old = u32::from_le_bytes(*word);
        let changes = (old ^ raw) & slot.mask;
        if changes != 0 {
            *word = (old ^ changes).to_le_bytes();
            self.image[usize::from(slot.flag_at)] |= slot.flag;
            self.raise(slot.signals);
        }
        true
    }
}
