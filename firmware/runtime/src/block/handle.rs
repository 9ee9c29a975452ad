//! The fields of a block.

use super::Context;
use super::operand::{nth, saturated};
use crate::dictionary::Values;
use crate::dictionary::quiet::{self, Mark};
use crate::expression::Number;
use crate::tables::handle::{Cells, Elements, Faults, Operand};
use crate::tables::header::signal;
use crate::{FaultDetails, bytes, fault};

/// A whole number for each channel: an entry, one bit of an entry, a constant or an expression.
#[derive(Clone, Copy, Debug)]
pub struct Num(Operand);

impl Num {
    #[doc(hidden)]
    pub const fn new(operand: Operand) -> Self {
        Self(operand)
    }

    /// The same constant for every channel.
    pub const fn constant(value: i32) -> Self {
        Self(Operand::Literal(value))
    }

    /// The value, saturated. An expression that gives nothing reads as 0.
    #[inline]
    pub fn get(&self, context: &Context<'_>, channel: usize) -> i32 {
        self.0.int(&context.od, channel)
    }

    /// The value, saturated, unless an expression gives nothing.
    pub fn try_get(&self, context: &Context<'_>, channel: usize) -> Option<i32> {
        saturated(self.0.number(&context.od, channel))
    }

    /// The value of an entry that may not fit an `i32`.
    pub fn get_wide(&self, context: &Context<'_>, channel: usize) -> i64 {
        self.0.number(&context.od, channel).int().unwrap_or(0)
    }

    /// Sets an entry to the nearest value of its type, without limits or rules. Does nothing to a
    /// constant or an expression.
    #[inline(always)]
    pub fn set(&self, context: &mut Context<'_>, channel: usize, value: i32) {
        self.0.set_int(&mut context.od, channel, value);
    }

    /// Whether an RPDO that maps the entry has missed its deadline.
    #[inline]
    pub fn is_late(&self, context: &Context<'_>, channel: usize) -> bool {
        context
            .is_late
            .is_some_and(|is_late| self.0.entry(channel).is_some_and(is_late))
    }

    /// Gives an event to the TPDOs that map an entry with `on_change: false`. Any other entry needs none.
    pub fn announce(&self, context: &mut Context<'_>, channel: usize) {
        if let Some(entry) = self.0.entry(channel) {
            quiet::put(&mut context.od, Mark::Event, entry, true);
            context.od.raise(signal::PROCESS);
        }
    }

    /// Whether a TPDO has carried an entry with `on_change: false` since this was last asked.
    pub fn was_sent(&self, context: &mut Context<'_>, channel: usize) -> bool {
        (self.0.entry(channel))
            .is_some_and(|entry| quiet::put(&mut context.od, Mark::Sent, entry, false))
    }
}

/// A REAL32 for each channel.
#[derive(Clone, Copy, Debug)]
pub struct Real(Operand);

impl Real {
    #[doc(hidden)]
    pub const fn new(operand: Operand) -> Self {
        Self(operand)
    }

    /// The value. An expression that gives nothing reads as 0.
    #[inline]
    pub fn get(&self, context: &Context<'_>, channel: usize) -> f32 {
        self.0.real(&context.od, channel)
    }

    /// Does what [`Num::set`] does.
    #[inline]
    pub fn set(&self, context: &mut Context<'_>, channel: usize, value: f32) {
        if !self.0.is_read_only() {
            self.0.set(&mut context.od, channel, Number::Real(value));
        }
    }
}

/// Numbered elements for each channel.
#[derive(Clone, Copy, Debug)]
pub struct List(Elements);

impl List {
    #[doc(hidden)]
    pub const fn new(elements: Elements) -> Self {
        Self(elements)
    }

    /// The number of elements. Those beyond it read as 0 and cannot be set.
    pub const fn len(&self) -> usize {
        match self.0 {
            Elements::Grid(_, length, ..) => length as usize,
            Elements::Each(all) => all.len(),
        }
    }

    /// Whether there are no elements.
    pub const fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Does what [`Num::get`] does.
    pub fn get(&self, context: &Context<'_>, channel: usize, element: usize) -> i32 {
        match &self.0 {
            _ if element >= self.len() => 0,
            Elements::Grid(first, _, offsets, entries) => {
                let (offset, _) = grid(first, [*offsets, *entries], channel, element);
                context.od.cell(offset, first.cell)
            }
            Elements::Each(all) => all[element].int(&context.od, channel),
        }
    }

    /// Does what [`Num::set`] does.
    pub fn set(&self, context: &mut Context<'_>, channel: usize, element: usize, value: i32) {
        match &self.0 {
            _ if element >= self.len() => {}
            Elements::Grid(first, _, offsets, entries) => {
                let at = grid(first, [*offsets, *entries], channel, element);
                first.set(&mut context.od, at, value);
            }
            Elements::Each(all) => all[element].set_int(&mut context.od, channel, value),
        }
    }
}

#[inline]
fn grid(first: &Cells, steps: [u16; 2], channel: usize, element: usize) -> (usize, usize) {
    let (offset, entry) = first.at(channel);
    (
        offset + nth(0, steps[0], element),
        entry + nth(0, steps[1], element),
    )
}

/// One of a block's options for each channel, whatever numbers the product gives them.
#[derive(Clone, Copy, Debug)]
pub struct Choice<T: 'static> {
    number: Num,
    options: Options<T>,
}

impl<T: Copy> Choice<T> {
    #[doc(hidden)]
    pub const fn new(number: Num, keys: &'static [i32], all: &'static [T]) -> Self {
        let options = Options { keys, all };
        Self { number, options }
    }

    /// The option, unless the number stands for none.
    pub fn get(&self, context: &Context<'_>, channel: usize) -> Option<T> {
        self.options.get(self.number.get(context, channel))
    }
}

/// A [`Choice`] for each element.
#[derive(Clone, Copy, Debug)]
pub struct ChoiceList<T: 'static> {
    numbers: List,
    options: Options<T>,
}

impl<T: Copy> ChoiceList<T> {
    #[doc(hidden)]
    pub const fn new(numbers: List, keys: &'static [i32], all: &'static [T]) -> Self {
        let options = Options { keys, all };
        Self { numbers, options }
    }

    /// The number of elements.
    pub const fn len(&self) -> usize {
        self.numbers.len()
    }

    /// Whether there are no elements.
    pub const fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    /// The option, unless there is no such element or its number stands for none.
    pub fn get(&self, context: &Context<'_>, channel: usize, element: usize) -> Option<T> {
        let number = self.numbers.get(context, channel, element);
        self.options.get(number).filter(|_| element < self.len())
    }
}

#[derive(Clone, Copy, Debug)]
struct Options<T: 'static> {
    /// The number of each option; empty if they count from 0.
    keys: &'static [i32],
    all: &'static [T],
}

impl<T: Copy> Options<T> {
    fn get(&self, number: i32) -> Option<T> {
        let at = match self.keys {
            [] => usize::try_from(number).ok()?,
            keys => keys.iter().position(|key| *key == number)?,
        };
        self.all.get(at).copied()
    }
}

/// An error for each channel. The node turns its edges into EMCY frames, 1001h, 1003h and 1029h.
#[derive(Clone, Copy, Debug)]
pub struct Fault(Faults);

impl Fault {
    #[doc(hidden)]
    pub const fn new(faults: Faults) -> Self {
        Self(faults)
    }

    /// Says whether the error is present now. Does nothing where the channel has no such error.
    pub fn set(&self, context: &mut Context<'_>, channel: usize, present: bool) {
        context.od.put_fault(self.number(channel), present);
    }

    /// Raises a fault that is bound with `raise`, with a code and data of the block's choice.
    ///
    /// A fault that is present already stays as it is. [`set`](Self::set) ends it.
    pub fn raise(&self, context: &mut Context<'_>, channel: usize, details: FaultDetails) {
        let (od, number) = (&mut context.od, self.number(channel));
        if let Some((offset, new)) = fault::placed(od.tables, number, details)
            && !fault::is_present(od, number)
        {
            bytes::copy(bytes::part_mut(od.image, offset, new.len()), &new);
        }
        od.put_fault(number, true);
    }

    #[inline(always)]
    fn number(&self, channel: usize) -> usize {
        match self.0 {
            Faults::Spaced(first, step) => nth(first, step, channel),
            Faults::Each(all) => all.get(channel).copied().unwrap_or(u16::MAX).into(),
        }
    }
}
