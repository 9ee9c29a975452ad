//! Control sources: values that settings route to a block.

use super::{Context, Num};
use crate::dictionary::eval::Scope;
use crate::dictionary::{Number, View};
use crate::tables::Class;
use crate::tables::code::{Cursor, SourcePart, op};
use crate::tables::handle::{Bits, Cell, Cells, Operand};
use crate::tables::header::signal;
use crate::{Address, bytes};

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
    real: bool,
    value: Operand,
    fault: Operand,
}

impl Source {
    pub(super) fn find(view: View<'_>, kind: i32, number: i32) -> Option<Self> {
        let outside = Scope::new(view, Address::new(0, 0));
        let (scope, program) = outside.source(kind.into(), number.into())?;
        let part = |part: SourcePart| program.nth_section(part as usize);
        let int = |which| scope.value(part(which)).map(Number::saturated);
        let operand = |which| operand(view, &scope, part(which)).unwrap_or(Operand::Literal(0));
        let value = operand(SourcePart::Value);
        Some(Self {
            min: int(SourcePart::Min),
            max: int(SourcePart::Max),
            digits: int(SourcePart::Digits).unwrap_or(0).clamp(0, 9) as u8,
            real: matches!(value.number(view, 0), Some(Number::Real(_))),
            value,
            fault: operand(SourcePart::Fault),
        })
    }

    /// Whether the value is a real number.
    pub fn is_real(&self) -> bool {
        self.real
    }

    /// Whether the value stays as it is until [`Block::configure`](super::Block::configure) runs again.
    pub fn is_constant(&self) -> bool {
        matches!(self.value, Operand::Literal(_) | Operand::RealLiteral(_))
    }

    /// The present value as a whole number, saturated.
    #[inline]
    pub fn raw(&self, context: &Context<'_>) -> i32 {
        match self.value {
            Operand::Cells(cells) if cells.cell == Cell::I16 => {
                i16::from_le_bytes(bytes::array(context.od.image, cells.offset.into())).into()
            }
            _ => self.value.int(&context.od, 0),
        }
    }

    /// The present value as a real number. `digits` is not applied.
    #[inline]
    pub fn real(&self, context: &Context<'_>) -> f32 {
        self.value.real(&context.od, 0)
    }

    /// The value of its `fault` entry, unless that is 0.
    #[inline]
    pub fn fault_level(&self, context: &Context<'_>) -> Option<i32> {
        Some(self.fault(context)).filter(|level| *level != 0)
    }

    /// Whether its block reports a fault, or the RPDO that carries it has missed its deadline.
    #[inline]
    pub fn is_faulty(&self, context: &Context<'_>) -> bool {
        self.fault(context) != 0 || context.rpdo_late() && Num::new(self.value).is_late(context, 0)
    }

    #[inline]
    fn fault(&self, context: &Context<'_>) -> i32 {
        match self.fault {
            Operand::Literal(level) => level,
            Operand::Cells(cells) if cells.cell == Cell::U8 => {
                u8::from_le_bytes(bytes::array(context.od.image, cells.offset.into())).into()
            }
            _ => self.fault.int(&context.od, 0),
        }
    }
}

/// The sources that were found since a setting last changed. Blocks often share theirs.
#[derive(Default)]
pub(crate) struct Found([core::cell::Cell<Option<(u16, Source)>>; 16]);

impl Found {
    pub(super) fn find(&self, view: View<'_>, kind: i32, number: i32) -> Option<Source> {
        let (kind, number) = (u8::try_from(kind).ok()?, u8::try_from(number).ok()?);
        let key = u16::from_le_bytes([kind, number]);
        let slot = &self.0[usize::from(kind.wrapping_mul(5).wrapping_add(number)) % self.0.len()];
        if slot.get().is_none_or(|(held, _)| held != key) {
            slot.set(Some((key, Source::find(view, kind.into(), number.into())?)));
        }
        slot.get().map(|(_, source)| source)
    }
}

fn literal(number: Number) -> Operand {
    match number {
        Number::Real(value) => Operand::RealLiteral(value.to_bits()),
        whole => Operand::Literal(whole.saturated()),
    }
}

/// The quickest way to the value of an expression. All but live entries and their bits are evaluated now.
fn operand(view: View<'_>, scope: &Scope<'_>, mut code: Cursor) -> Option<Operand> {
    if code.is_empty() {
        return None;
    }
    let whole = code;
    if code.peek() > op::LAST_ENTRY && code.byte() != op::BIT {
        return scope.value(whole).map(literal);
    }
    let place = view.find(scope.address(&mut code))?;
    // Only a bit has an operand left.
    let bit = scope.value(code).map(|bit| bit.int() as u8);
    let live = u16::from(signal::PROCESS) | Class::FITS_RPDO;
    if place.is(signal::SETTING.into()) && !place.is(live) && place.size() <= 4 {
        return scope.value(whole).map(literal);
    }
    let offset = u16::try_from(place.offset).ok();
    let offset = offset.filter(|_| !place.is(Class::CONSTANT));
    Some(match (bit, offset, Cell::of(place.class.data_type)) {
        (Some(bit), Some(offset), _) => {
            Operand::Bits(Bits::new(0, [offset, place.entry], bit, 0, 6))
        }
        (Some(bit), None, _) => Operand::EntryBit(place.entry, bit),
        (None, Some(offset), Some(cell)) => {
            Operand::Cells(Cells::new(cell, 0, [offset, place.entry], [0, 0]))
        }
        (None, ..) => Operand::Entries(place.entry, 0),
    })
}
