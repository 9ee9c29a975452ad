//! The byte code of checks and expressions.
//!
//! Offsets and indices take two bytes, low byte first. Other numbers are *varints*, which take
//! only the bytes that they need. A *section* is a varint length and that many bytes; an empty one stands for an absent expression.

use super::Tables;
use crate::{DataType, bytes};

/// Expressions, in prefix form.
pub mod op {
    /// An index and a sub-index follow. The two flags make them distances from the *anchor*, an
    /// address that differs from channel to channel, so that all channels can share one program.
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
    /// The opcode of `min` or `max`, the number of further sub-indices, and the first entry.
    pub const FOLD: u8 = 10;
    /// The offsets of the rows and of the column, then an operand for each key.
    ///
    /// Rows: the number of keys in a byte, the number of rows, then for each row and key the number of
    /// ranges and their ends, or `ONE_VALUE` and that value. A column starts with a number that
    /// stands for an empty cell, and then has one for each row.
    pub const CELL: u8 = 11;
    /// A `SourcePart`, the kind and the number.
    pub const SOURCE: u8 = 12;
    /// A varint, to which the anchor's sub-index is added.
    pub const RELATIVE_INT: u8 = 13;
    /// From here on, the operators in the order of `Op::ALL`, each with two operands.
    pub const BINARY: u8 = 16;
    /// From here on, the numbers from 0.
    pub const SMALL: u8 = 32;
    /// From here on, the expressions of `Tables::shared`. None is an entry or a bit of a section itself.
    pub const SHARED: u8 = 64;
}

/// The checks of a class beyond its fixed range: steps until `END`.
pub mod check {
    pub const END: u8 = 0;
    /// The number of ranges follows in two bytes, and then the lowest and highest value of each, in as
    /// many bytes as the entry has.
    pub const ONE_OF: u8 = 1;
    /// This and the rest are guards, named after the refusal. The number of a program follows, which
    /// must not give 0.
    pub const LOCKED: u8 = 2;
    pub const STATE: u8 = 3;
    pub const TOO_LOW: u8 = 4;
    pub const TOO_HIGH: u8 = 5;
    pub const INVALID: u8 = 6;
    /// The lock on production data. It binds only a master, and its program must give a true value.
    pub const FACTORY: u8 = 7;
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
    Idle,
}

/// The most keys that a table has.
pub const MAX_KEYS: usize = 8;

/// In place of a number of ranges.
pub const ONE_VALUE: i64 = -1;

const SIGN: u64 = 1 << 63;

/// A number's bytes as a key that sorts as the number does, when keys are taken as unsigned numbers.
///
/// The bytes are moved to the top of the key, so that a signed number of any width has its sign there.
/// `reals` is false if the device has no real numbers.
#[inline(always)]
pub fn key(data_type: DataType, value: &[u8], reals: bool) -> u64 {
    let top = value
        .iter()
        .fold(0, |key, byte| key >> 8 | u64::from(*byte) << 56);
    if reals && data_type.is_real() {
        // A real number has a sign and a magnitude. Both zeros get one key.
        if top & SIGN == 0 {
            top | SIGN
        } else {
            top.wrapping_neg()
        }
    } else {
        top ^ u64::from(data_type.is_signed()) << 63
    }
}

/// Fills `value` with the bytes of the number that has a [`key`].
#[inline(always)]
pub(crate) fn from_key(data_type: DataType, key: u64, value: &mut [u8], reals: bool) {
    let mut top = match reals && data_type.is_real() {
        true if key & SIGN == 0 => key.wrapping_neg(),
        true => key ^ SIGN,
        false => key ^ u64::from(data_type.is_signed()) << 63,
    };
    for byte in value.iter_mut().rev() {
        *byte = (top >> 56) as u8;
        top <<= 8;
    }
}

impl Tables {
    #[inline]
    pub(crate) fn program(&self, number: u16) -> Cursor {
        self.listed(self.programs, number.into())
    }

    /// The expression that an opcode calls.
    #[inline]
    pub(crate) fn called(&self, opcode: u8) -> Cursor {
        self.listed(self.shared, (opcode - op::SHARED).into())
    }

    fn listed(&self, offsets: &[u16], n: usize) -> Cursor {
        let offset = offsets.get(n);
        offset.map_or(Cursor::EMPTY, |offset| Cursor::new(self.code, *offset))
    }
}

/// A position in the code. Past the end it reads zeros.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor(&'static [u8]);

impl Cursor {
    pub const EMPTY: Self = Self(&[]);

    #[inline(always)]
    pub fn new(code: &'static [u8], offset: u16) -> Self {
        Self(bytes::rest(code, offset.into()))
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(never)]
    pub fn take(&mut self, length: usize) -> &'static [u8] {
        let (taken, rest) = self.0.split_at(length.min(self.0.len()));
        self.0 = rest;
        taken
    }

    #[inline(always)]
    pub fn peek(&self) -> u8 {
        self.0.first().copied().unwrap_or(0)
    }

    #[inline(never)]
    pub fn byte(&mut self) -> u8 {
        let [byte, rest @ ..] = self.0 else {
            return 0;
        };
        self.0 = rest;
        *byte
    }

    /// A number of two bytes.
    #[inline(never)]
    pub fn word(&mut self) -> u16 {
        let [low, high, rest @ ..] = self.0 else {
            return 0;
        };
        self.0 = rest;
        u16::from_le_bytes([*low, *high])
    }

    /// A signed number in as many bytes as it needs: seven bits in each, the highest first. The top
    /// bit of a byte says that another follows.
    #[inline(never)]
    pub fn varint(&mut self) -> i64 {
        let [first, rest @ ..] = self.0 else {
            return 0;
        };
        self.0 = rest;
        let mut value = i64::from((*first << 1) as i8 >> 1);
        let mut byte = *first;
        while byte >= 0x80 {
            byte = self.byte();
            value = value << 7 | i64::from(byte & 0x7F);
        }
        value
    }

    /// Moves past a section, and returns a cursor that reads only that.
    #[inline(never)]
    pub fn section(&mut self) -> Self {
        let length = self.varint() as usize;
        Self(self.take(length))
    }

    pub fn nth_section(mut self, n: u8) -> Self {
        for _ in 0..n {
            self.section();
        }
        self.section()
    }
}
