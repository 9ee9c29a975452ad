//! Reading and setting what a handle stands for.

use super::context::Editor;
use crate::bytes::{self, Data, array};
use crate::dictionary::Values;
use crate::expression::Number;
use crate::tables::Services;
use crate::tables::handle::{Bits, Cell, Cells, Operand};

/// The nearest `i32`, unless the number is nothing.
#[inline(never)]
pub(super) fn saturated(number: Number) -> Option<i32> {
    Some(number.int()?.clamp(i32::MIN.into(), i32::MAX.into()) as i32)
}

impl Operand {
    /// The whole number of a channel, saturated; 0 for nothing.
    #[inline]
    pub(super) fn int(&self, od: &Editor<'_>, channel: usize) -> i32 {
        match self {
            Self::Cells(cells) => od.cell(cells.at(channel).0, cells.cell),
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
            _ => saturated(self.number(od, channel)).unwrap_or(0),
        }
    }

    #[inline]
    pub(super) fn real(&self, od: &Editor<'_>, channel: usize) -> f32 {
        match self {
            Self::Cells(cells) if cells.cell == Cell::F32 => {
                f32::from_le_bytes(array(od.image, cells.at(channel).0))
            }
            _ => self.number(od, channel).real().unwrap_or(0.0),
        }
    }

    pub(super) fn number(&self, od: &Editor<'_>, channel: usize) -> Number {
        match *self {
            Self::Literal(value) => Number::Int(value.into()),
            Self::RealLiteral(bits) => Number::Real(f32::from_bits(bits)),
            Self::Cells(cells) => od.cell_number(cells.at(channel).0, cells.cell),
            Self::Bits(bits) => Number::Int(bytes::bit(od.image, bits.at(channel).0).into()),
            Self::Entries(first, step) => od.number(nth(first, step, channel) as u16),
            Self::EntryBit(entry, bit) => Number::Int(od.entry_bit(entry, bit).into()),
            Self::Formula(anchors, program) => {
                (od.evaluate)(od, anchors.at(channel as u8), program)
            }
            Self::Split(..) | Self::Each(_) => match self.part(channel) {
                Some((part, channel)) => part.number(od, channel),
                None => Number::Nothing,
            },
        }
    }

    /// A block's operands are constants, so only the arm that a handle takes is compiled. A device then
    /// links [`Self::set`] only if it has a result that must be looked up.
    #[inline(always)]
    pub(super) fn set_int(&self, od: &mut Editor<'_>, channel: usize, value: i32) {
        match *self {
            Self::Split(count, [first, second]) => match channel.checked_sub(count.into()) {
                None => first.set_part(od, channel, value),
                Some(later) => second.set_part(od, later, value),
            },
            _ => self.set_part(od, channel, value),
        }
    }

    #[inline(always)]
    fn set_part(&self, od: &mut Editor<'_>, channel: usize, value: i32) {
        match self {
            // Most results have one of these two types, and blocks set them in every cycle.
            Self::Cells(cells) if cells.cell == Cell::I16 => cells.set_i16(od, channel, value),
            Self::Cells(cells) if cells.cell == Cell::U8 => cells.set_u8(od, channel, value),
            Self::Cells(cells) => cells.set_channel(od, channel, value),
            Self::Bits(bits) => bits.set(od, channel, value != 0),
            _ if self.is_read_only() => {}
            _ => self.set_other_int(od, channel, value),
        }
    }

    /// Whether it is a constant or an expression, which cannot be set.
    #[inline(always)]
    pub(super) fn is_read_only(&self) -> bool {
        matches!(
            self,
            Self::Literal(_) | Self::RealLiteral(_) | Self::Formula(..)
        )
    }

    #[inline(never)]
    fn set_other_int(&self, od: &mut Editor<'_>, channel: usize, value: i32) {
        self.set(od, channel, Number::Int(value.into()));
    }

    pub(super) fn set(&self, od: &mut Editor<'_>, channel: usize, value: Number) {
        match *self {
            Self::Cells(cells) if cells.cell == Cell::F32 => {
                cells.put(
                    od,
                    cells.at(channel),
                    4,
                    value.real().unwrap_or(0.0).to_bits(),
                );
            }
            Self::Cells(cells) => cells.set(od, cells.at(channel), saturated(value).unwrap_or(0)),
            Self::Bits(bits) => bits.set(od, channel, value.is_true()),
            Self::Entries(first, step) => {
                let place = od.place(nth(first, step, channel) as u16);
                if let Some(data) = value.encode(&place, Services::ALL) {
                    od.put(&place, &data.0, false);
                }
            }
            Self::EntryBit(entry, bit) => {
                let (place, mut data) = (od.place(entry), Data::ZERO);
                bytes::copy(&mut data.0, od.bytes(&place));
                bytes::put_bit(&mut data.0, bit.into(), value.is_true());
                od.put(&place, &data.0, false);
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

impl Editor<'_> {
    pub(super) fn cell_number(&self, offset: usize, cell: Cell) -> Number {
        match cell {
            Cell::F32 => Number::Real(f32::from_le_bytes(array(self.image, offset))),
            Cell::U32 => Number::Int(u32::from_le_bytes(array(self.image, offset)).into()),
            _ => Number::Int(self.cell(offset, cell).into()),
        }
    }

    /// The number at an offset of the image, saturated.
    #[inline(never)]
    pub(super) fn cell(&self, offset: usize, cell: Cell) -> i32 {
        let image = &*self.image;
        match cell {
            Cell::Bool | Cell::U8 => u8::from_le_bytes(array(image, offset)).into(),
            Cell::I8 => i8::from_le_bytes(array(image, offset)).into(),
            Cell::U16 => u16::from_le_bytes(array(image, offset)).into(),
            Cell::I16 => i16::from_le_bytes(array(image, offset)).into(),
            Cell::U32 => u32::from_le_bytes(array(image, offset)).min(i32::MAX as u32) as i32,
            Cell::I32 => i32::from_le_bytes(array(image, offset)),
            Cell::F32 => f32::from_le_bytes(array(image, offset)) as i32,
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

    #[inline(never)]
    pub(super) fn set(&self, od: &mut Editor<'_>, at: (usize, usize), value: i32) {
        let (size, word) = match self.cell {
            Cell::Bool => (1, value.clamp(0, 1)),
            Cell::U8 => (1, value.clamp(0, 0xFF)),
            Cell::I8 => (1, value.clamp(-0x80, 0x7F)),
            Cell::U16 => (2, value.clamp(0, 0xFFFF)),
            Cell::I16 => (2, value.clamp(-0x8000, 0x7FFF)),
            Cell::U32 => (4, value.max(0)),
            Cell::I32 => (4, value),
            Cell::F32 => (4, (value as f32).to_bits() as i32),
        };
        self.put(od, at, size, word as u32);
    }

    /// Does what [`Self::set`] does, for an INTEGER16.
    #[inline(never)]
    fn set_i16(&self, od: &mut Editor<'_>, channel: usize, value: i32) {
        let offset = self.at(channel).0;
        if let Some([low, high]) = od.image.get_mut(offset..offset + 2)
            && i32::from(i16::from_le_bytes([*low, *high])) != value
        {
            let new = (value.clamp(-0x8000, 0x7FFF) as i16).to_le_bytes();
            if new != [*low, *high] {
                [*low, *high] = new;
                od.mark_changed(self.at(channel).1, self.signals);
            }
        }
    }

    /// Does what [`Self::set`] does, for an UNSIGNED8. It mostly has the value already.
    #[inline(never)]
    fn set_u8(&self, od: &mut Editor<'_>, channel: usize, value: i32) {
        let offset = self.at(channel).0;
        if i32::from(u8::from_le_bytes(array(od.image, offset))) != value {
            self.set_channel(od, channel, value);
        }
    }

    #[inline(never)]
    fn set_channel(&self, od: &mut Editor<'_>, channel: usize, value: i32) {
        self.set(od, self.at(channel), value);
    }

    /// Stores the low `size` bytes of a word.
    #[inline(always)]
    fn put(&self, od: &mut Editor<'_>, (offset, entry): (usize, usize), size: usize, word: u32) {
        if let Some(slot) = od.image.get_mut(offset..offset + size)
            && bytes::replace_word(slot, word)
        {
            od.mark_changed(entry, self.signals);
        }
    }
}

impl Bits {
    #[inline(never)]
    fn set(&self, od: &mut Editor<'_>, channel: usize, value: bool) {
        let (bit, entry) = self.at(channel);
        if bytes::put_bit(od.image, bit, value) {
            od.mark_changed(entry, self.signals);
        }
    }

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
