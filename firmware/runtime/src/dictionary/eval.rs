//! Evaluating expressions.

use super::{Number, View};
use crate::Address;
use crate::tables::code::{Cursor, MAX_KEYS, ONE_VALUE, SourcePart, op};
use core::cmp::Ordering;

/// How far one source's properties may lead to another's. A loop gives nothing.
const SOURCE_DEPTH: u8 = 4;

/// All that an expression can refer to.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    view: View<'a>,
    /// What relative addresses start from.
    anchor: Address,
    written: Option<Number>,
    depth: u8,
}

impl<'a> Scope<'a> {
    pub fn new(view: View<'a>, anchor: Address) -> Self {
        Self {
            view,
            anchor,
            written: None,
            depth: 0,
        }
    }

    pub fn writing(self, written: Option<Number>) -> Self {
        Self { written, ..self }
    }

    /// The value of a section; nothing if it is empty.
    pub fn value(&self, mut section: Cursor) -> Option<Number> {
        if section.is_empty() {
            return None;
        }
        self.eval(&mut section)
    }

    /// Whether a condition is absent or true.
    pub fn holds(&self, section: Cursor) -> bool {
        section.is_empty() || self.value(section).is_some_and(Number::is_true)
    }

    /// Reads the reference to an entry.
    pub fn address(&self, code: &mut Cursor) -> Address {
        let mode = code.byte();
        let mut address = Address::new(code.word(), code.byte());
        if mode & op::RELATIVE_INDEX != 0 {
            address.index = address.index.wrapping_add(self.anchor.index);
        }
        if mode & op::RELATIVE_SUB != 0 {
            address.sub = address.sub.wrapping_add(self.anchor.sub);
        }
        address
    }

    /// The scope and the program of the source that a kind and a number select.
    pub fn source(&self, kind: i64, number: i64) -> Option<(Self, Cursor)> {
        let (kind, number) = (u8::try_from(kind).ok()?, u8::try_from(number).ok()?);
        if self.depth == SOURCE_DEPTH {
            return None;
        }
        let tables = self.view.tables;
        tables.sources.iter().find_map(|sources| {
            let n = number.wrapping_sub(sources.number);
            if sources.kind != kind || n >= sources.anchors.count {
                return None;
            }
            let scope = Self {
                anchor: sources.anchors.at(n),
                depth: self.depth + 1,
                ..*self
            };
            let program = tables.program(sources.program);
            let when = program.nth_section(SourcePart::When as usize);
            scope.holds(when).then_some((scope, program))
        })
    }

    /// Every operand is evaluated, needed or not, because that is what moves `code` past it.
    pub fn eval(&self, code: &mut Cursor) -> Option<Number> {
        let mut called;
        let code = match code.peek() {
            op::SHARED.. => {
                called = self.view.tables.called(code.byte());
                &mut called
            }
            _ => code,
        };
        if code.peek() <= op::LAST_ENTRY {
            return self.read(self.address(code));
        }
        match code.byte() {
            op::INT => Some(Number::Int(code.varint())),
            small @ op::SMALL.. => Some(Number::Int((small - op::SMALL).into())),
            op::RELATIVE_INT => Some(Number::Int(
                code.varint().wrapping_add(self.anchor.sub.into()),
            )),
            op::REAL => Some(Number::Real(f32::from_bits(code.number(4) as u32))),
            op::BIT => {
                let (address, bit) = (self.address(code), self.eval(code)?);
                let raw = self.view.raw(&self.view.find(address)?);
                let shifted = raw.checked_shr(bit.int() as u32);
                Some(Number::Int(shifted.unwrap_or(0) as i64 & 1))
            }
            op::WRITTEN => self.written,
            op::NMT_STATE => Some(Number::Int(self.view.device_state().into())),
            op::IF => {
                let condition = self.eval(code).is_some_and(Number::is_true);
                let (then, otherwise) = (self.eval(code), self.eval(code));
                if condition { then } else { otherwise }
            }
            op::FOLD => {
                let (operator, more, first) = (code.byte(), code.byte(), self.address(code));
                (0..=more).fold(None, |best, n| {
                    let address = Address::new(first.index, first.sub.wrapping_add(n));
                    apply(operator, best, self.read(address))
                })
            }
            op::CELL => self.cell(code),
            op::SOURCE => {
                let (part, kind, number) = (code.byte(), self.eval(code), self.eval(code));
                let (scope, program) = self.source(kind?.int(), number?.int())?;
                scope.value(program.nth_section(part.into()))
            }
            operator => apply(operator, self.eval(code), self.eval(code)),
        }
    }

    fn read(&self, address: Address) -> Option<Number> {
        let place = self.view.find(address)?;
        Number::decode(&place, self.view.raw(&place))
    }

    // Not inlined, so that the keys are not in every frame of the recursion.
    #[inline(never)]
    fn cell(&self, code: &mut Cursor) -> Option<Number> {
        let mut rows = Cursor::new(self.view.tables.code, code.word());
        let mut column = Cursor::new(self.view.tables.code, code.word());
        let mut keys = [0; MAX_KEYS];
        let keys = keys.get_mut(..rows.byte().into())?;
        let mut known = true;
        for key in keys.iter_mut() {
            match self.eval(code) {
                Some(value) => *key = value.int(),
                None => known = false,
            }
        }
        if !known {
            return None;
        }
        for _ in 0..rows.varint() {
            let mut matches = true;
            for key in keys.iter() {
                let ranges = rows.varint();
                let mut taken = ranges == 0 || ranges == ONE_VALUE && rows.varint() == *key;
                for _ in 0..ranges {
                    taken |= (rows.varint()..=rows.varint()).contains(key);
                }
                matches &= taken;
            }
            let cell = column.varint();
            if matches {
                return (cell != 0).then_some(Number::Int(cell - i64::from(cell > 0)));
            }
        }
        None
    }
}

fn apply(operator: u8, left: Option<Number>, right: Option<Number>) -> Option<Number> {
    let (Some(left), Some(right)) = (left, right) else {
        let ignores_nothing = matches!(operator, op::MIN | op::MAX);
        return left.or(right).filter(|_| ignores_nothing);
    };
    let is = |test: fn(Ordering) -> bool| i64::from(left.compare(right).is_some_and(test));
    Some(Number::Int(match operator {
        op::ADD => left.int().saturating_add(right.int()),
        op::SUB => left.int().saturating_sub(right.int()),
        op::MUL => left.int().saturating_mul(right.int()),
        op::DIV if right.int() == 0 => return None,
        op::DIV => left.int().checked_div(right.int()).unwrap_or(i64::MAX),
        op::MIN => {
            return Some(if is(Ordering::is_le) != 0 {
                left
            } else {
                right
            });
        }
        op::MAX => {
            return Some(if is(Ordering::is_ge) != 0 {
                left
            } else {
                right
            });
        }
        op::EQ => is(Ordering::is_eq),
        op::NE => 1 - is(Ordering::is_eq),
        op::LT => is(Ordering::is_lt),
        op::LE => is(Ordering::is_le),
        op::GT => is(Ordering::is_gt),
        op::GE => is(Ordering::is_ge),
        op::AND => (left.is_true() && right.is_true()).into(),
        _ => (left.is_true() || right.is_true()).into(),
    }))
}
