//! Reading and setting what a handle stands for.

use crate::bytes::{self, array};
use crate::dictionary::eval::Scope;
use crate::dictionary::{Editor, Number, View};
use crate::tables::handle::{Bits, Cell, Cells, Operand};

impl Operand {
    /// The whole number of a channel, saturated; 0 for nothing.
    #[inline]
    pub(super) fn int(&self, od: &Editor<'_>, channel: usize) -> i32 {
        match self {
            Self::Cells(cells) => cells.cell.int(od.image, cells.at(channel).0),
            _ => self.other_int(od, channel),
        }
    }

    fn other_int(&self, od: &Editor<'_>, channel: usize) -> i32 {
        match self {
            Self::Literal(value) => *value,
            Self::Bits(bits) => bytes::bit(od.image, bits.at(channel).0).into(),
            Self::Split(..) | Self::Each(_) => {
                (self.part(channel)).map_or(0, |(part, channel)| part.int(od, channel))
            }
            _ => self.number(od.view(), channel).map_or(0, Number::saturated),
        }
    }

    #[inline]
    pub(super) fn real(&self, od: &Editor<'_>, channel: usize) -> f32 {
        match self {
            Self::Cells(cells) if cells.cell == Cell::F32 => {
                f32::from_le_bytes(array(od.image, cells.at(channel).0))
            }
            _ => self.number(od.view(), channel).map_or(0.0, Number::real),
        }
    }

    pub(super) fn number(&self, view: View<'_>, channel: usize) -> Option<Number> {
        match *self {
            Self::Literal(value) => Some(Number::Int(value.into())),
            Self::RealLiteral(bits) => Some(Number::Real(f32::from_bits(bits))),
            Self::Cells(cells) => {
                let offset = cells.at(channel).0;
                Some(match cells.cell {
                    Cell::F32 => Number::Real(f32::from_le_bytes(array(view.image, offset))),
                    Cell::U32 => Number::Int(u32::from_le_bytes(array(view.image, offset)).into()),
                    cell => Number::Int(cell.int(view.image, offset).into()),
                })
            }
            Self::Bits(bits) => Some(Number::Int(
                bytes::bit(view.image, bits.at(channel).0).into(),
            )),
            Self::Entries(first, step) => {
                let place = view.tables.entry(nth(first, step, channel) as u16)?;
                Number::decode(&place, view.raw(&place))
            }
            Self::EntryBit(entry, bit) => {
                let value = view.bytes(&view.tables.entry(entry)?);
                Some(Number::Int(bytes::bit(value, bit.into()).into()))
            }
            Self::Formula(anchors, program) => {
                Scope::new(view, anchors.at(channel as u8)).value(view.tables.program(program))
            }
            Self::Split(..) | Self::Each(_) => {
                let (part, channel) = self.part(channel)?;
                part.number(view, channel)
            }
        }
    }

    #[inline]
    pub(super) fn set_int(&self, od: &mut Editor<'_>, channel: usize, value: i32) {
        match self {
            Self::Cells(cells) => cells.set(od, cells.at(channel), value),
            _ => self.set(od, channel, Number::Int(value.into())),
        }
    }

    pub(super) fn set(&self, od: &mut Editor<'_>, channel: usize, value: Number) {
        match *self {
            Self::Cells(cells) if cells.cell == Cell::F32 => {
                cells.put(od, cells.at(channel), value.real().to_le_bytes());
            }
            Self::Cells(cells) => cells.set(od, cells.at(channel), value.saturated()),
            Self::Bits(bits) => {
                let (bit, entry) = bits.at(channel);
                if bytes::put_bit(od.image, bit, value.is_true()) {
                    od.mark_entry(entry, bits.signals);
                }
            }
            Self::Entries(first, step) => {
                if let Some(place) = od.tables.entry(nth(first, step, channel) as u16)
                    && let Some(raw) = value.encode(&place)
                {
                    od.put(&place, raw);
                }
            }
            Self::EntryBit(entry, bit) => {
                if let Some(place) = od.tables.entry(entry) {
                    let mut raw = od.view().raw(&place).to_le_bytes();
                    bytes::put_bit(&mut raw, bit.into(), value.is_true());
                    od.put(&place, u64::from_le_bytes(raw));
                }
            }
            Self::Split(..) | Self::Each(_) => {
                if let Some((part, channel)) = self.part(channel) {
                    part.set(od, channel, value);
                }
            }
            Self::Literal(_) | Self::RealLiteral(_) | Self::Formula(..) => {}
        }
    }

    /// The number of the entry that holds a channel's value.
    pub(super) fn entry(&self, channel: usize) -> Option<u16> {
        match *self {
            Self::Cells(cells) => Some(cells.at(channel).1 as u16),
            Self::Bits(bits) => Some(bits.at(channel).1 as u16),
            Self::Entries(first, step) => Some(nth(first, step, channel) as u16),
            Self::EntryBit(entry, _) => Some(entry),
            _ => (self.part(channel)).and_then(|(part, channel)| part.entry(channel)),
        }
    }

    /// Where a channel is among the parts of an operand that has any.
    #[inline]
    fn part(&self, channel: usize) -> Option<(&'static Self, usize)> {
        match *self {
            Self::Split(count, [first, second]) => Some(match channel.checked_sub(count.into()) {
                None => (first, channel),
                Some(later) => (second, later),
            }),
            Self::Each(all) => Some((all.get(channel)?, 0)),
            _ => None,
        }
    }
}

#[inline]
pub(super) fn nth(first: u16, step: u16, n: usize) -> usize {
    usize::from(first) + usize::from(step) * n
}

impl Cell {
    pub(super) fn int(self, image: &[u8], offset: usize) -> i32 {
        match self {
            Self::Bool | Self::U8 => u8::from_le_bytes(array(image, offset)).into(),
            Self::I8 => i8::from_le_bytes(array(image, offset)).into(),
            Self::U16 => u16::from_le_bytes(array(image, offset)).into(),
            Self::I16 => i16::from_le_bytes(array(image, offset)).into(),
            Self::U32 => u32::from_le_bytes(array(image, offset)).min(i32::MAX as u32) as i32,
            Self::I32 => i32::from_le_bytes(array(image, offset)),
            Self::F32 => f32::from_le_bytes(array(image, offset)) as i32,
        }
    }
}

impl Cells {
    /// The offset and the entry of a channel.
    #[inline]
    pub(super) fn at(&self, channel: usize) -> (usize, usize) {
        (
            nth(self.offset, self.offset_step, channel),
            nth(self.entry, self.entry_step, channel),
        )
    }

    pub(super) fn set(&self, od: &mut Editor<'_>, at: (usize, usize), value: i32) {
        let half = |low, high| (value.clamp(low, high) as u16).to_le_bytes();
        match self.cell {
            Cell::Bool => self.put(od, at, [value.clamp(0, 1) as u8]),
            Cell::U8 => self.put(od, at, [value.clamp(0, 0xFF) as u8]),
            Cell::I8 => self.put(od, at, [value.clamp(-0x80, 0x7F) as u8]),
            Cell::U16 => self.put(od, at, half(0, 0xFFFF)),
            Cell::I16 => self.put(od, at, half(-0x8000, 0x7FFF)),
            Cell::U32 => self.put(od, at, value.max(0).to_le_bytes()),
            Cell::I32 => self.put(od, at, value.to_le_bytes()),
            Cell::F32 => self.put(od, at, (value as f32).to_le_bytes()),
        }
    }

    #[inline]
    fn put<const N: usize>(&self, od: &mut Editor<'_>, at: (usize, usize), value: [u8; N]) {
        let (offset, entry) = at;
        if bytes::replace(od.image, offset, value) {
            od.mark_entry(entry, self.signals);
        }
    }
}

impl Bits {
    /// The bit within the image, and the entry, of a channel.
    #[inline]
    fn at(&self, channel: usize) -> (usize, usize) {
        let bit = nth(self.bit.into(), self.step.into(), channel);
        (
            usize::from(self.offset) * 8 + bit,
            usize::from(self.entry) + (bit >> self.width),
        )
    }
}
