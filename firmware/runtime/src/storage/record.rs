//! The records in the body of a snapshot: values of one type at consecutive sub-indices.

use super::flash::Banks;
use super::log::Newest;
use crate::DataType;
use crate::tables::Class;
use embedded_storage::nor_flash::NorFlash;

/// The flags of a record.
pub mod flags {
    /// The values belong to the second port.
    pub const SECOND_PORT: u8 = 1 << 0;
    /// The node-ID has been taken off the values.
    pub const RELATIVE: u8 = 1 << 1;
    /// Not entries, but a port's node-ID and the index of its bit rate.
    pub const LSS: u8 = 1 << 2;
    /// Mapping entries, each of which had the width of its entry when it was saved.
    pub const FULL_WIDTH: u8 = 1 << 3;
    /// Mapping entries that had another width even then.
    pub const OTHER_WIDTH: u8 = 1 << 4;
    /// Production data.
    pub const FACTORY: u8 = 1 << 5;
}

/// The start of a record. `count` values follow, each string with its length in two bytes.
#[derive(Clone, Copy)]
#[repr(C, align(4))]
pub struct Record {
    pub index: u16,
    pub sub: u8,
    pub count: u8,
    /// The code of the values' type.
    pub data_type: u8,
    pub flags: u8,
}

impl Record {
    #[inline(always)]
    pub fn is(&self, flags: u8) -> bool {
        self.flags & flags != 0
    }

    #[inline(always)]
    pub fn port(&self) -> u8 {
        self.flags & flags::SECOND_PORT
    }

    /// The bytes of each value; 0 for strings.
    #[inline(never)]
    fn size(&self) -> u32 {
        DataType::size_of_code(self.data_type).into()
    }

    /// Writes the start of a record with `count` values.
    #[inline(never)]
    pub fn write<F: NorFlash>(&self, banks: &mut Banks<'_, F>, count: u8) {
        banks.write(
            u32::from(self.index) | u32::from(self.sub) << 16 | u32::from(count) << 24,
            4,
        );
        banks.write(u32::from(self.data_type) | u32::from(self.flags) << 8, 2);
    }

    /// Writes the length of the next value, if it is a string.
    #[inline(never)]
    pub fn write_length<F: NorFlash>(&self, banks: &mut Banks<'_, F>, length: u32) {
        if self.size() == 0 {
            banks.write(length, Class::LENGTH_PREFIX as u32);
        }
    }
}

/// Goes through the values of a snapshot, one by one.
#[repr(C)]
pub struct Values {
    /// The present value has this sub-index, and is the first of `count` that are left in the record.
    pub record: Record,
    /// The bytes of the present value.
    pub length: u32,
    next: u32,
    end: u32,
}

impl Values {
    /// A damaged snapshot has no values.
    #[inline(never)]
    pub fn of(snapshot: &Newest) -> Self {
        Self {
            record: Record {
                index: 0,
                sub: 0,
                count: 0,
                data_type: 0,
                flags: 0,
            },
            length: 0,
            next: snapshot.start,
            end: if snapshot.damaged { 0 } else { snapshot.end },
        }
    }

    /// Moves on to the next value, if there is one. Its bytes are then the next that `banks` reads.
    #[inline(never)]
    pub fn advance<F: NorFlash>(&mut self, banks: &mut Banks<'_, F>) -> bool {
        let record = &mut self.record;
        banks.read_at = self.next;
        record.sub = record.sub.wrapping_add(1);
        record.count = record.count.saturating_sub(1);
        while record.count == 0 {
            if banks.read_at >= self.end {
                return false;
            }
            let first = banks.read(4);
            (record.index, record.sub, record.count) =
                (first as u16, (first >> 16) as u8, (first >> 24) as u8);
            (record.data_type, record.flags) = (banks.read_byte(), banks.read_byte());
        }
        self.length = match record.size() {
            0 => banks.read(Class::LENGTH_PREFIX as u32),
            size => size,
        };
        self.next = banks.read_at + self.length;
        self.next <= self.end && !banks.failed
    }
}
