//! Evaluating the byte code of expressions.

use super::{Number, Op};
use crate::tables::code::{Cursor, MAX_KEYS, ONE_VALUE, SourcePart, op};
use crate::tables::{Lookup, Place, Services, Tables, header};
use crate::{Address, Dictionary, bytes};
use core::cell::Cell;
use core::marker::PhantomData;

/// How far one source's properties may lead to another's. A loop gives nothing.
pub const SOURCE_DEPTH: u8 = 4;

/// All that an expression can refer to. `D` only says which parts of the evaluator are needed.
#[repr(C)]
pub(crate) struct Scope<'a, D> {
    /// The code that is being evaluated.
    code: Cursor,
    /// The address from which the code counts its relative operands.
    pub anchor: Address,
    port: u8,
    depth: u8,
    tables: &'static Tables,
    image: &'a [u8],
    /// In a guard, the entry that is being written and its new value.
    pub written: Option<(&'a Place, &'a [u8])>,
    /// The last shared condition that was evaluated, by its anchor and opcode, and whether it held. The
    /// fields of a block often start with the same one. Its owner zeroes it when any value changes.
    pub memo: Option<&'a Cell<(u32, bool)>>,
    dictionary: PhantomData<fn(D)>,
}

impl<'a, D: Dictionary> Scope<'a, D> {
    #[inline(always)]
    pub fn new(tables: &'static Tables, image: &'a [u8], port: u8, anchor: Address) -> Self {
        Self {
            code: Cursor::EMPTY,
            anchor,
            port,
            depth: 0,
            tables,
            image,
            written: None,
            memo: None,
            dictionary: PhantomData,
        }
    }

    /// The value of a section; nothing if it is empty.
    #[inline(never)]
    pub fn value(&mut self, section: Cursor) -> Number {
        if section.is_empty() {
            return Number::Nothing;
        }
        let outer = core::mem::replace(&mut self.code, section);
        let value = self.eval();
        self.code = outer;
        value
    }

    /// Whether a condition is absent or true.
    pub fn holds(&mut self, section: Cursor) -> bool {
        section.is_empty() || self.value(section).is_true()
    }

    /// The entry that a section starts with, and the rest of the section.
    pub fn target(&mut self, section: &mut Cursor) -> Place {
        self.code = *section;
        let place = self.place();
        *section = self.code;
        place
    }

    /// Finds the source that a kind and a number select, moves the anchor to it, and returns its program.
    pub fn enter_source(&mut self, kind: u8, number: u8) -> Option<Cursor> {
        if self.depth == SOURCE_DEPTH {
            return None;
        }
        self.depth += 1;
        for sources in self.tables.sources {
            let n = number.wrapping_sub(sources.number);
            if sources.kind == kind && n < sources.anchors.count {
                self.anchor = sources.anchors.at(n);
                let program = self.tables.program(sources.program);
                if self.holds(program.nth_section(SourcePart::When as u8)) {
                    return Some(program);
                }
            }
        }
        None
    }

    /// Reads the reference to an entry.
    #[inline(never)]
    fn place(&mut self) -> Place {
        let [mode, low, high, mut sub] = bytes::array(self.code.take(4), 0);
        let mut index = u16::from_le_bytes([low, high]);
        if mode & op::RELATIVE_INDEX != 0 {
            index = index.wrapping_add(self.anchor.index);
        }
        if mode & op::RELATIVE_SUB != 0 {
            sub = sub.wrapping_add(self.anchor.sub);
        }
        Lookup::<D>::new(self.tables).find(index, sub, self.port)
    }

    #[inline(always)]
    fn bytes(&self, place: &Place) -> &'a [u8] {
        place.value(self.tables, self.image)
    }

    #[inline(never)]
    fn decode(place: &Place, value: &[u8]) -> Number {
        Number::decode(place, value, D::SERVICES)
    }

    /// Replaces `left` by the operator's result.
    #[inline(never)]
    fn apply(opcode: u8, left: &mut Number, right: &Number) {
        let operator = Op::ALL.get(usize::from(opcode.wrapping_sub(op::BINARY)));
        *left = operator.unwrap_or(&Op::Or).apply(
            left.restricted_to(D::SERVICES),
            right.restricted_to(D::SERVICES),
        );
    }

    /// Evaluates an operand that must be a whole number.
    #[inline(never)]
    fn int(&mut self) -> Option<i64> {
        self.eval().restricted_to(D::SERVICES).int()
    }

    /// Evaluates one expression, and moves the cursor past it.
    fn eval(&mut self) -> Number {
        if self.code.peek() <= op::LAST_ENTRY {
            let place = self.place();
            return Self::decode(&place, self.bytes(&place));
        }
        Number::Int(match self.code.byte() {
            shared @ op::SHARED.. => return self.call(shared),
            small @ op::SMALL.. => (small - op::SMALL).into(),
            op::INT => self.code.varint(),
            op::RELATIVE_INT => self.code.varint().wrapping_add(self.anchor.sub.into()),
            op::REAL if D::SERVICES.has(Services::REALS) => {
                return Number::Real(f32::from_bits(bytes::word(self.code.take(4))));
            }
            op::BIT => self.bit().into(),
            op::WRITTEN => match self.written {
                Some((place, value)) => return Self::decode(place, value),
                None => return Number::Nothing,
            },
            op::NMT_STATE => header::device_state(self.image, self.port).into(),
            op::IF => return self.choose(),
            op::FOLD => return self.fold(),
            op::CELL => return self.cell(),
            op::SOURCE => return self.source(),
            operator => {
                let mut value = self.eval();
                // Even `and` and `or` need both sides, as they give nothing if either does.
                Self::apply(operator, &mut value, &self.eval());
                return value;
            }
        })
    }

    // These are not inlined, so that their variables are not in every frame of the recursion.
    /// The value of a shared expression.
    #[inline(never)]
    fn call(&mut self, opcode: u8) -> Number {
        let memo = self
            .memo
            .filter(|_| D::SERVICES.has(Services::SOURCES) && self.depth == 0);
        let key = u32::from(self.anchor.index) << 16
            | u32::from(self.anchor.sub) << 8
            | u32::from(opcode);
        if let Some((known, value)) = memo.map(Cell::get)
            && known == key
        {
            return Number::Int(value.into());
        }
        let value = self.value(self.tables.called(opcode));
        if let (Some(memo), Number::Int(truth @ (0 | 1))) = (memo, value) {
            memo.set((key, truth != 0));
        }
        value
    }

    #[inline(never)]
    fn choose(&mut self) -> Number {
        let condition = self.eval().is_true();
        if !condition {
            self.skip();
        }
        let value = self.eval();
        if condition {
            self.skip();
        }
        value
    }

    /// Moves the cursor past one expression without evaluating it.
    #[inline(never)]
    fn skip(&mut self) {
        let mut expressions = 1_usize;
        while expressions != 0 {
            let (bytes, operands) = match self.code.byte() {
                ..=op::LAST_ENTRY => (3, 0),
                op::INT | op::RELATIVE_INT => {
                    self.code.varint();
                    (0, 0)
                }
                op::REAL => (4, 0),
                op::IF => (0, 3),
                op::FOLD => (2, 1),
                op::CELL => (2, Cursor::new(self.tables.code, self.code.word()).peek()),
                op::SOURCE => (1, 2),
                op::BIT | op::BINARY..op::SMALL => (0, 2),
                _ => (0, 0),
            };
            self.code.take(bytes);
            expressions = expressions - 1 + usize::from(operands);
        }
    }

    #[inline(never)]
    fn bit(&mut self) -> bool {
        let place = self.place();
        let number = self.int().unwrap_or(0);
        bytes::bit(self.bytes(&place), number as usize)
    }

    /// The least or the greatest of consecutive entries.
    #[inline(never)]
    fn fold(&mut self) -> Number {
        let (operator, more) = (self.code.byte(), self.code.byte());
        let (mut place, mut best) = (self.place(), Number::Nothing);
        for _ in 0..usize::from(more) + 1 {
            Self::apply(
                operator,
                &mut best,
                &Self::decode(&place, self.bytes(&place)),
            );
            Lookup::<D>::new(self.tables).advance(&mut place);
        }
        best
    }

    #[inline(never)]
    fn source(&mut self) -> Number {
        let (part, kind, number) = (self.code.byte(), self.int(), self.int());
        let mut value = Number::Nothing;
        if D::SERVICES.has(Services::SOURCES)
            && let (Some(kind @ 0..=0xFF), Some(number @ 0..=0xFF)) = (kind, number)
        {
            let outer = (self.anchor, self.depth);
            if let Some(program) = self.enter_source(kind as u8, number as u8) {
                value = self.value(program.nth_section(part));
            }
            (self.anchor, self.depth) = outer;
        }
        value
    }

    /// The cell of a table, in the first row that matches the keys.
    #[inline(never)]
    fn cell(&mut self) -> Number {
        let mut rows = Cursor::new(self.tables.code, self.code.word());
        let mut column = Cursor::new(self.tables.code, self.code.word());
        let mut keys = [0; MAX_KEYS];
        let keys = &mut keys[..usize::from(rows.byte()).min(MAX_KEYS)];
        let mut count = rows.varint() as u32;
        for key in keys.iter_mut() {
            match self.int() {
                Some(value) => *key = value,
                None => count = 0,
            }
        }
        let empty = column.varint();
        for _ in 0..count {
            let mut matches = true;
            for key in keys.iter() {
                matches &= takes(&mut rows, *key);
            }
            match column.varint() {
                _ if !matches => {}
                cell if cell == empty => break,
                cell => return Number::Int(cell),
            }
        }
        Number::Nothing
    }
}

/// Reads the pattern of one key in one row, and tells whether it matches.
#[inline(never)]
fn takes(pattern: &mut Cursor, key: i64) -> bool {
    let ranges = pattern.varint() as i32;
    if ranges == ONE_VALUE as i32 {
        return pattern.varint() == key;
    }
    let mut taken = ranges == 0;
    for _ in 0..ranges {
        taken |= (pattern.varint() <= key) & (key <= pattern.varint());
    }
    taken
}
