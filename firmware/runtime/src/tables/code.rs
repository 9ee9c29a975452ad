//! The byte code of checks and expressions.
//!
//! Offsets and indices take two bytes, low byte first. Other numbers are zigzag varints. A *section* is
//! a varint length and that many bytes; an empty one stands for an absent expression.

use super::Tables;
use crate::DataType;

/// Expressions, in prefix form.
pub mod op {
    /// Index and sub-index. The two flags make them distances from the program's anchor.
    pub const ENTRY: u8 = 0;
    pub const RELATIVE_INDEX: u8 = 1;
    pub const RELATIVE_SUB: u8 = 2;
    pub const LAST_ENTRY: u8 = ENTRY | RELATIVE_INDEX | RELATIVE_SUB;
    /// A varint.
    pub const INT: u8 = 4;
    /// Four bytes.
    pub const REAL: u8 = 5;
    /// An entry, and an operand for the bit's number.
    pub const BIT: u8 = 6;
    pub const WRITTEN: u8 = 7;
    pub const NMT_STATE: u8 = 8;
    /// Three operands.
    pub const IF: u8 = 9;
    /// `MIN` or `MAX`, the number of further sub-indices, and the first entry.
    pub const FOLD: u8 = 10;
    /// The offsets of the rows and of the column, then an operand for each key.
    ///
    /// Rows: the number of keys in a byte, the number of rows, then for each row and key the number of
    /// ranges and their ends, or `ONE_VALUE` and that value. A column has a varint for each row: 0 if
    /// empty, else see `cell`.
    pub const CELL: u8 = 11;
    /// A `SourcePart`, the kind and the number.
    pub const SOURCE: u8 = 12;
    /// A varint, to which the anchor's sub-index is added.
    pub const RELATIVE_INT: u8 = 13;
    pub const ADD: u8 = 16;
    pub const SUB: u8 = 17;
    pub const MUL: u8 = 18;
    pub const DIV: u8 = 19;
    pub const MIN: u8 = 20;
    pub const MAX: u8 = 21;
    pub const EQ: u8 = 22;
    pub const NE: u8 = 23;
    pub const LT: u8 = 24;
    pub const LE: u8 = 25;
    pub const GT: u8 = 26;
    pub const GE: u8 = 27;
    pub const AND: u8 = 28;
    pub const OR: u8 = 29;
    /// From here on, the numbers from 0.
    pub const SMALL: u8 = 32;
    /// From here on, the expressions of `Tables::shared`. None is an entry or a bit of a section itself.
    pub const SHARED: u8 = 64;
}

/// The steps that a write must pass, in order. Limits are [`order_key`]s of the entry's size.
pub mod check {
    pub const END: u8 = 0;
    /// The lowest and the highest value. The two flags add the node-ID to them. No step follows it.
    pub const RANGE: u8 = 4;
    pub const RELATIVE_LOW: u8 = 1;
    pub const RELATIVE_HIGH: u8 = 2;
    pub const LAST_RANGE: u8 = RANGE | RELATIVE_LOW | RELATIVE_HIGH;
    /// The number of ranges in two bytes, and their ends.
    pub const ONE_OF: u8 = 8;
    /// This and the rest are guards, with the number of a program that must not give 0.
    pub const LOCKED: u8 = 9;
    pub const STATE: u8 = 10;
    pub const TOO_LOW: u8 = 11;
    pub const TOO_HIGH: u8 = 12;
    pub const INVALID: u8 = 13;
}

/// The sections of a control source's program.
#[derive(Clone, Copy, Debug)]
pub enum SourcePart {
    When,
    Value,
    Min,
    Max,
    Digits,
    Fault,
}

/// The most keys that a table has.
pub const MAX_KEYS: usize = 8;

/// In place of a number of ranges.
pub const ONE_VALUE: i64 = -1;

/// A cell's number in a column, where 0 is taken by the empty cell.
pub const fn cell(value: i64) -> i64 {
    if value < 0 {
        value
    } else {
        value.saturating_add(1)
    }
}

/// Maps the `size` bytes of a number to an unsigned number that sorts in the same order.
#[inline]
pub const fn order_key(data_type: DataType, size: usize, raw: u64) -> u64 {
    let sign = 1 << (size * 8 - 1);
    if data_type.is_signed() {
        raw ^ sign
    } else if !data_type.is_real() {
        raw
    } else if raw & sign == 0 {
        raw | sign
    } else {
        // Both zeros get one key.
        sign - (raw ^ sign)
    }
}

/// The inverse of [`order_key`].
pub(crate) const fn from_order_key(data_type: DataType, size: usize, key: u64) -> u64 {
    let sign = 1 << (size * 8 - 1);
    if data_type.is_real() && key < sign {
        (sign - key) | sign
    } else if data_type.is_signed() || data_type.is_real() {
        key ^ sign
    } else {
        key
    }
}

impl Tables {
    pub(crate) fn program(&self, number: u16) -> Cursor {
        self.listed(self.programs, number.into())
    }

    /// The expression that an opcode calls.
    pub(crate) fn called(&self, opcode: u8) -> Cursor {
        self.listed(self.shared, (opcode - op::SHARED).into())
    }

    #[inline]
    fn listed(&self, offsets: &[u16], n: usize) -> Cursor {
        let offset = offsets.get(n);
        offset.map_or(Cursor::default(), |offset| Cursor::new(self.code, *offset))
    }
}

/// A position in the code.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor(&'static [u8]);

impl Cursor {
    #[inline]
    pub fn new(code: &'static [u8], offset: u16) -> Self {
        Self(code.get(offset.into()..).unwrap_or_default())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn take(&mut self, length: usize) -> &'static [u8] {
        let (taken, rest) = self.0.split_at_checked(length).unwrap_or_default();
        self.0 = rest;
        taken
    }

    #[inline]
    pub fn peek(&self) -> u8 {
        self.0.first().copied().unwrap_or(0)
    }

    #[inline]
    pub fn byte(&mut self) -> u8 {
        let (byte, rest) = self.0.split_first().unwrap_or((&0, &[]));
        self.0 = rest;
        *byte
    }

    #[inline]
    pub fn number(&mut self, size: usize) -> u64 {
        crate::bytes::load(self.take(size))
    }

    pub fn word(&mut self) -> u16 {
        u16::from_le_bytes([self.byte(), self.byte()])
    }

    pub fn varint(&mut self) -> i64 {
        if let [byte @ ..0x80, rest @ ..] = self.0 {
            self.0 = rest;
            return ((byte >> 1) as i8 ^ -((byte & 1) as i8)).into();
        }
        self.long_varint()
    }

    #[inline(never)]
    fn long_varint(&mut self) -> i64 {
        let mut zigzag = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte();
            zigzag |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                break;
            }
        }
        (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64)
    }

    pub fn section(&mut self) -> Self {
        let length = self.varint() as usize;
        Self(self.take(length))
    }

    pub fn nth_section(mut self, n: usize) -> Self {
        for _ in 0..n {
            self.section();
        }
        self.section()
    }
}
