//! The short way to write a plain number: one of 1, 2 or 4 bytes that has at most fixed whole limits.

use super::Editor;
use crate::bytes;
use crate::tables::code::check;
use crate::tables::{Class, Place, Tables};

impl Tables {
    /// The bytes of a plain number; 0 for any other entry.
    #[inline(always)]
    pub(crate) fn plain_size(&self, class: &Class) -> u8 {
        let special =
            Class::BYTES | Class::CONSTANT | Class::HOOK | Class::COMMAND | Class::TRIGGER;
        // The range is the last of the checks, so where it is the first there is no other.
        let only_range = || self.code.get(usize::from(class.checks)) == Some(&check::RANGE);
        let simple = class.checks == 0 || only_range() && !class.data_type.is_real();
        if simple && !class.is(special) && class.size <= 4 {
            class.size as u8
        } else {
            0
        }
    }
}

impl Editor<'_> {
    /// Stores the low bytes of `raw`, given the entry's [`Tables::plain_size`], and tells whether it has.
    /// If not, the full checks must decide.
    #[inline(always)]
    pub fn write_plain(&mut self, place: &Place, plain_size: u8, raw: u32) -> bool {
        match plain_size {
            2 => self.write_array(place, (raw as u16).to_le_bytes()),
            4 => self.write_array(place, raw.to_le_bytes()),
            1 => self.write_array(place, [raw as u8]),
            _ => false,
        }
    }

    #[inline(always)]
    fn write_array<const N: usize>(&mut self, place: &Place, value: [u8; N]) -> bool {
        let Class {
            checks, data_type, ..
        } = *place.class;
        if checks != 0 {
            let number = |array: [u8; N]| bytes::load(&array) as u32;
            let limit = |n| {
                number(bytes::array(
                    self.tables.code,
                    usize::from(checks) + 1 + n * N,
                ))
            };
            let key = number(value) ^ u32::from(data_type.is_signed()) << (N * 8 - 1);
            if key < limit(0) || key > limit(1) {
                return false;
            }
        }
        if bytes::replace(self.image, place.offset as usize, value) {
            self.mark(place);
        }
        true
    }
}
