//! Control sources: values that settings route to a block.

use super::Context;
use super::context::Editor;
use super::operand::saturated;
use crate::expression::{Number, Scope};
use crate::tables::code::{Cursor, SourcePart, op};
use crate::tables::handle::Cell;
use crate::tables::{Services, flag};
use crate::{Address, Dictionary, bytes};

/// A value that a block follows, with its scaling as it was when [`Context::source`] found it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Source {
    /// The value at the low end of its scaling, if it has one.
    pub min: Option<i32>,
    /// The value at the high end of its scaling, if it has one.
    pub max: Option<i32>,
    /// How many digits of the value are decimals.
    pub digits: u8,
    pub(super) real: bool,
    pub(super) idle: Idle,
    pub(super) value: Tap,
    pub(super) fault: Tap,
}

impl Source {
    pub(super) fn find<D: Dictionary>(od: &Editor<'_>, kind: u8, number: u8) -> Option<Self> {
        if !D::SERVICES.has(Services::SOURCES) {
            return None;
        }
        let mut scope = Scope::<D>::new(od.tables, od.image, 0, Address::new(0, 0));
        let program = scope.enter_source(kind, number)?;
        let mut parts = program;
        // The sections are in the order of `SourcePart`.
        let [_, value, min, max, digits, fault, idle] =
            [(); SourcePart::Idle as usize + 1].map(|()| parts.section());
        let value = Tap::of(&mut scope, value);
        Some(Self {
            min: saturated(scope.value(min)),
            max: saturated(scope.value(max)),
            digits: saturated(scope.value(digits)).unwrap_or(0).clamp(0, 9) as u8,
            real: matches!(value.number(od), Number::Real(_)),
            idle: Idle::of(Tap::of(&mut scope, idle), od),
            value,
            fault: Tap::of(&mut scope, fault),
        })
    }

    /// Whether the value is a real number.
    pub fn is_real(&self) -> bool {
        self.real
    }

    /// Whether the value stays as it is until [`Block::configure`](super::Block::configure) runs again.
    pub fn is_constant(&self) -> bool {
        self.value.entry().is_none()
    }

    /// The present value as a whole number, saturated.
    #[inline]
    pub fn raw(&self, context: &Context<'_>) -> i32 {
        match self.value {
            Tap::Cell {
                cell: Cell::I16,
                offset,
                ..
            } => i16::from_le_bytes(bytes::array(context.od.image, offset.into())).into(),
            _ => self.value.int(&context.od),
        }
    }

    /// The present value as a real number. `digits` is not applied.
    #[inline]
    pub fn real(&self, context: &Context<'_>) -> f32 {
        self.value.number(&context.od).real().unwrap_or(0.0)
    }

    /// The value of its `fault` entry, unless that is 0.
    #[inline]
    pub fn fault_level(&self, context: &Context<'_>) -> Option<i32> {
        Some(self.fault(context)).filter(|level| *level != 0)
    }

    /// Not 0 while it gives no value, as when its block is switched off: the value of its `idle` entry, or
    /// 255 while its `idle` condition holds.
    #[inline]
    pub fn idle_level(&self, context: &Context<'_>) -> u8 {
        match self.idle {
            Idle::NEVER => 0,
            Idle::ALWAYS => u8::MAX,
            Idle(offset) => u8::from_le_bytes(bytes::array(context.od.image, offset.into())),
        }
    }

    /// Whether its block reports a fault, or the RPDO that carries it has missed its deadline. With two
    /// ports, also whether the port that last wrote it has lost communication or left Operational.
    #[inline]
    pub fn is_faulty(&self, context: &Context<'_>) -> bool {
        self.fault(context) != 0
            || context.is_stale.is_some_and(|is_stale| {
                (self.value.entry()).is_some_and(|entry| is_stale(context.od.image, entry))
            })
    }

    #[inline]
    fn fault(&self, context: &Context<'_>) -> i32 {
        match self.fault {
            Tap::Literal(level) => level,
            Tap::Cell {
                cell: Cell::U8,
                offset,
                ..
            } => u8::from_le_bytes(bytes::array(context.od.image, offset.into())).into(),
            _ => self.fault.int(&context.od),
        }
    }
}

/// The offset of the byte that is not 0 while a source gives no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Idle(u16);

impl Idle {
    /// These two offsets are in the header of the image, where no entry is.
    pub const NEVER: Self = Self(0);
    const ALWAYS: Self = Self(1);

    #[inline(always)]
    fn of(tap: Tap, od: &Editor<'_>) -> Self {
        match tap {
            Tap::Cell {
                cell: Cell::U8,
                offset,
                ..
            } => Self(offset),
            _ if tap.int(od) == 0 => Self::NEVER,
            _ => Self::ALWAYS,
        }
    }
}

/// The quickest way to the value of a source's expression.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(super) enum Tap {
    Literal(i32) = 0,
    /// The bits of a REAL32.
    RealLiteral(u32),
    /// A number at an offset of the image.
    Cell {
        cell: Cell,
        offset: u16,
        entry: u16,
    },
    /// One bit of the number at an offset.
    Bit {
        bit: u8,
        offset: u16,
        entry: u16,
    },
    /// An entry that has to be looked up, and one bit of such an entry.
    Entry(u16),
    EntryBit(u8, u16),
}

impl Tap {
    /// A live entry, or a bit of one, is read in every cycle. Anything else is evaluated now.
    #[inline(never)]
    fn of<D: Dictionary>(scope: &mut Scope<'_, D>, expression: Cursor) -> Self {
        let mut code = expression;
        let is_bit = code.peek() == op::BIT;
        if is_bit {
            code.byte();
        }
        if !code.is_empty() && code.peek() <= op::LAST_ENTRY {
            let place = scope.target(&mut code);
            let is_setting = place.is(flag::SETTING) && !place.is(flag::PROCESS | flag::RPDO);
            if place.exists() && !(is_setting && place.size() <= 4) {
                let (entry, bit) = (place.entry, saturated(scope.value(code)).unwrap_or(0) as u8);
                let offset = u16::try_from(place.offset)
                    .ok()
                    .filter(|_| !place.is(flag::CONSTANT));
                return match (is_bit, offset, Cell::of(place.class.data_type)) {
                    (true, Some(offset), _) => Self::Bit { bit, offset, entry },
                    (true, None, _) => Self::EntryBit(bit, entry),
                    (false, Some(offset), Some(cell)) => Self::Cell {
                        cell,
                        offset,
                        entry,
                    },
                    (false, ..) => Self::Entry(entry),
                };
            }
        }
        match scope.value(expression) {
            Number::Real(value) => Self::RealLiteral(value.to_bits()),
            whole => Self::Literal(saturated(whole).unwrap_or(0)),
        }
    }

    /// The entry that it reads; `None` for a constant.
    #[inline]
    fn entry(&self) -> Option<u16> {
        match *self {
            Self::Literal(_) | Self::RealLiteral(_) => None,
            Self::Cell { entry, .. }
            | Self::Bit { entry, .. }
            | Self::Entry(entry)
            | Self::EntryBit(_, entry) => Some(entry),
        }
    }

    #[inline(never)]
    fn int(&self, od: &Editor<'_>) -> i32 {
        match *self {
            Self::Literal(value) => value,
            Self::Cell { cell, offset, .. } => od.cell(offset.into(), cell),
            Self::Bit { bit, offset, .. } => {
                bytes::bit(od.image, usize::from(offset) * 8 + usize::from(bit)).into()
            }
            Self::EntryBit(bit, entry) => od.entry_bit(entry, bit).into(),
            Self::RealLiteral(_) | Self::Entry(_) => saturated(self.number(od)).unwrap_or(0),
        }
    }

    #[inline(never)]
    fn number(&self, od: &Editor<'_>) -> Number {
        match *self {
            Self::RealLiteral(bits) => Number::Real(f32::from_bits(bits)),
            Self::Cell { cell, offset, .. } => od.cell_number(offset.into(), cell),
            Self::Entry(entry) => od.number(entry),
            _ => Number::Int(self.int(od).into()),
        }
    }
}
