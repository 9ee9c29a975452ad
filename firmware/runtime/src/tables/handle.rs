//! What is inside the handles of function blocks.

use super::Series;

/// Where a number is, for each channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Literal(i32),
    /// The bits of a REAL32.
    RealLiteral(u32),
    Cells(Cells),
    Bits(Bits),
    /// Any entry: the first one's number, and the step to the next channel's.
    Entries(u16, u16),
    /// One bit of any entry.
    EntryBit(u16, u8),
    /// An expression, with an anchor for each channel.
    Formula(Series, u16),
    /// So many channels take the first operand. The others take the second, counted from 0 again.
    Split(u16, &'static [Operand; 2]),
    /// One operand for each channel.
    Each(&'static [Operand]),
}

/// The types that blocks reach without looking their entry up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    Bool,
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    F32,
}

/// Evenly spaced values in the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cells {
    pub cell: Cell,
    /// What a change raises.
    pub signals: u8,
    pub offset: u16,
    pub entry: u16,
    pub offset_step: u16,
    pub entry_step: u16,
}

/// Consecutive bits in the image, which may run on into the next entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bits {
    /// What a change raises.
    pub signals: u8,
    pub offset: u16,
    pub entry: u16,
    pub bit: u8,
    /// 1, or 0 if all channels share the bit.
    pub step: u8,
    /// Each entry has `1 << width` bits.
    pub width: u8,
}

/// Where the elements of a list are, for each channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Elements {
    /// The first elements, the length, and the steps in offset and entry to the next element.
    Grid(Cells, u16, u16, u16),
    /// One operand for each element.
    Each(&'static [Operand]),
}

/// The number of a fault, for each channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Faults {
    /// The first one, and the step to the next channel's.
    Spaced(u16, u16),
    /// `u16::MAX` where a channel has none.
    Each(&'static [u16]),
}

impl Cells {
    pub const fn new(cell: Cell, signals: u8, first: [u16; 2], step: [u16; 2]) -> Self {
        Self {
            cell,
            signals,
            offset: first[0],
            entry: first[1],
            offset_step: step[0],
            entry_step: step[1],
        }
    }
}

impl Bits {
    pub const fn new(signals: u8, first: [u16; 2], bit: u8, step: u8, width: u8) -> Self {
        Self {
            signals,
            offset: first[0],
            entry: first[1],
            bit,
            step,
            width,
        }
    }
}

impl Cell {
    /// The cell that holds a type, if there is one.
    pub const fn of(data_type: crate::DataType) -> Option<Self> {
        use crate::DataType as Type;
        Some(match data_type {
            Type::Bool => Self::Bool,
            Type::U8 => Self::U8,
            Type::I8 => Self::I8,
            Type::U16 => Self::U16,
            Type::I16 => Self::I16,
            Type::U32 => Self::U32,
            Type::I32 => Self::I32,
            Type::F32 => Self::F32,
            _ => return None,
        })
    }
}
