//! Control sources: values that settings route to a block.

use super::{Context, Num};
use crate::Address;
use crate::dictionary::eval::Scope;
use crate::dictionary::{Number, View};
use crate::tables::Class;
use crate::tables::code::{Cursor, SourcePart, op};
use crate::tables::handle::{Bits, Cell, Cells, Operand};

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

    /// The present value as a whole number, saturated.
    #[inline]
    pub fn raw(&self, context: &Context<'_>) -> i32 {
        self.value.int(&context.od, 0)
    }

    /// The present value as a real number. `digits` is not applied.
    #[inline]
    pub fn real(&self, context: &Context<'_>) -> f32 {
        self.value.real(&context.od, 0)
    }

    /// The value of its `fault` entry, unless that is 0.
    #[inline]
    pub fn fault_level(&self, context: &Context<'_>) -> Option<i32> {
        Some(self.fault.int(&context.od, 0)).filter(|level| *level != 0)
    }

    /// Whether its block reports a fault, or the RPDO that carries it has missed its deadline.
    #[inline]
    pub fn is_faulty(&self, context: &Context<'_>) -> bool {
        self.fault.int(&context.od, 0) != 0 || Num::new(self.value).is_late(context, 0)
    }
}

/// The quickest way to the value of an expression. All but entries and their bits are evaluated now.
fn operand(view: View<'_>, scope: &Scope<'_>, mut code: Cursor) -> Option<Operand> {
    if code.is_empty() {
        return None;
    }
    let bit = match code.peek() {
        ..=op::LAST_ENTRY => None,
        op::BIT => Some((code.word() >> 8) as u8),
        _ => {
            return Some(match scope.value(code)? {
                Number::Real(value) => Operand::RealLiteral(value.to_bits()),
                whole => Operand::Literal(whole.saturated()),
            });
        }
    };
    let place = view.find(scope.address(&mut code))?;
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
