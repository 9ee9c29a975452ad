//! Compiles expressions, and lets those that differ only in their channel share one program.
//!
//! A [`Draft`] is byte code with a hole for each address. Drafts with the same bytes share a program as
//! long as each hole's index, and its sub-index, is either the same in all of them or at the same
//! distance from their anchors.

use crate::Error;
use od_model::{Address, Device, Expr, Op, SourceField, Span, Table};
use od_runtime::tables::PADDING;
use od_runtime::tables::code::{self, MAX_KEYS, SourcePart, op};
use std::collections::HashMap;

/// The runtime evaluates by recursion, on a small stack.
const MAX_DEPTH: usize = 48;

/// A program that is not placed yet.
#[derive(Default)]
pub struct Draft {
    bytes: Vec<u8>,
    holes: Vec<(usize, Address)>,
}

impl Draft {
    pub fn address(&mut self, address: Address) {
        self.holes.push((self.bytes.len(), address));
        self.bytes.extend([0; 4]);
    }

    /// Appends another draft as a section.
    pub fn section(&mut self, inner: Draft) {
        varint(&mut self.bytes, inner.bytes.len() as i64);
        let start = self.bytes.len();
        let moved = inner.holes.iter().map(|&(at, to)| (start + at, to));
        self.holes.extend(moved);
        self.bytes.extend(inner.bytes);
    }

    /// The first address that it names: the natural anchor where no entry owns the program.
    pub fn first_address(&self) -> Option<Address> {
        Some(self.holes.first()?.1)
    }
}

/// The readings of one number in a hole that still fit every user of the program.
#[derive(Clone, Copy)]
struct Readings {
    absolute: Option<u16>,
    relative: Option<u16>,
}

impl Readings {
    fn of(address: Address, anchor: Address) -> [Self; 2] {
        let both = |absolute, relative| Self {
            absolute: Some(absolute),
            relative: Some(relative),
        };
        [
            both(address.index, address.index.wrapping_sub(anchor.index)),
            both(
                address.sub.into(),
                address.sub.wrapping_sub(anchor.sub).into(),
            ),
        ]
    }

    fn shared_with(self, other: Self) -> Option<Self> {
        let absolute = self.absolute.filter(|_| self.absolute == other.absolute);
        let relative = self.relative.filter(|_| self.relative == other.relative);
        absolute.or(relative).map(|_| Self { absolute, relative })
    }

    /// The number to write, and `flag` if it is relative.
    fn choose(self, flag: u8) -> (u16, u8) {
        match self.absolute {
            Some(number) => (number, 0),
            None => (self.relative.unwrap_or(0), flag),
        }
    }
}

struct Program {
    offset: u16,
    /// The position of each hole, with the readings of its index and sub-index.
    holes: Vec<(usize, [Readings; 2])>,
}

impl Program {
    /// Takes on another user, if that leaves a reading for every hole.
    fn admit(&mut self, wanted: &[(usize, [Readings; 2])]) -> Option<u16> {
        let narrow = |((at, ours), (_, theirs)): (&(usize, [Readings; 2]), &(_, [Readings; 2]))| {
            let index = ours[0].shared_with(theirs[0])?;
            Some((*at, [index, ours[1].shared_with(theirs[1])?]))
        };
        let narrowed = self.holes.iter().zip(wanted).map(narrow);
        self.holes = narrowed.collect::<Option<_>>()?;
        Some(self.offset)
    }
}

/// The code of one device.
pub struct Code<'a> {
    device: &'a Device,
    bytes: Vec<u8>,
    plain: HashMap<Vec<u8>, u16>,
    /// By their bytes and the positions of their holes.
    programs: HashMap<(Vec<u8>, Vec<usize>), Vec<Program>>,
}

impl<'a> Code<'a> {
    pub fn new(device: &'a Device) -> Self {
        Self {
            device,
            // Offset 0 stands for no checks.
            bytes: vec![code::check::END],
            plain: HashMap::new(),
            programs: HashMap::new(),
        }
    }

    /// Places bytes without holes, once.
    pub fn place(&mut self, bytes: Vec<u8>, span: Span) -> Result<u16, Error> {
        if let Some(&offset) = self.plain.get(&bytes) {
            return Ok(offset);
        }
        let offset = append(&mut self.bytes, &bytes, span)?;
        self.plain.insert(bytes, offset);
        Ok(offset)
    }

    /// Places a program that will run with `anchor`.
    pub fn share(&mut self, draft: Draft, anchor: Address, span: Span) -> Result<u16, Error> {
        let readings = |&(at, address): &(usize, Address)| (at, Readings::of(address, anchor));
        let holes: Vec<_> = draft.holes.iter().map(readings).collect();
        let key = (
            draft.bytes.clone(),
            holes.iter().map(|hole| hole.0).collect(),
        );
        let alike = self.programs.entry(key).or_default();
        if let Some(offset) = alike.iter_mut().rev().find_map(|known| known.admit(&holes)) {
            return Ok(offset);
        }
        let offset = append(&mut self.bytes, &draft.bytes, span)?;
        alike.push(Program { offset, holes });
        Ok(offset)
    }

    /// The code, with every hole filled.
    pub fn finish(mut self) -> Vec<u8> {
        for program in self.programs.values().flatten() {
            for (at, [index, sub]) in &program.holes {
                let (index, index_mode) = index.choose(op::RELATIVE_INDEX);
                let (sub, sub_mode) = sub.choose(op::RELATIVE_SUB);
                let [low, high] = index.to_le_bytes();
                let filled = [op::ENTRY | index_mode | sub_mode, low, high, sub as u8];
                self.bytes[usize::from(program.offset) + at..][..4].copy_from_slice(&filled);
            }
        }
        self.bytes.extend([0; PADDING]);
        self.bytes
    }

    /// The draft of an expression; an empty one for none.
    pub fn draft(&mut self, expr: Option<&Expr>, span: Span) -> Result<Draft, Error> {
        let mut draft = Draft::default();
        if let Some(expr) = expr {
            self.compile(expr, &mut draft, span)?;
        }
        Ok(draft)
    }

    /// Appends an expression to a draft.
    pub fn compile(&mut self, expr: &Expr, out: &mut Draft, span: Span) -> Result<(), Error> {
        self.nested(expr, out, span, 0)
    }

    fn nested(
        &mut self,
        expr: &Expr,
        out: &mut Draft,
        span: Span,
        depth: usize,
    ) -> Result<(), Error> {
        if depth > MAX_DEPTH {
            let message = format!("this expression nests more than {MAX_DEPTH} operators");
            return Err(Error::new(span, message));
        }
        let mut operands: Vec<&Expr> = Vec::new();
        match expr {
            Expr::Int(value) => {
                out.bytes.push(op::INT);
                varint(&mut out.bytes, *value);
            }
            Expr::Real(bits) => {
                out.bytes.push(op::REAL);
                out.bytes.extend(bits.to_le_bytes());
            }
            Expr::Entry(address) => out.address(*address),
            Expr::Bit(address, bit) => {
                out.bytes.extend([op::BIT, *bit]);
                out.address(*address);
            }
            Expr::Written => out.bytes.push(op::WRITTEN),
            Expr::NmtState => out.bytes.push(op::NMT_STATE),
            Expr::Binary(operator, left, right) => {
                out.bytes.push(opcode(*operator));
                operands.extend([&**left, &**right]);
            }
            Expr::If(parts) => {
                out.bytes.push(op::IF);
                operands.extend(parts.iter());
            }
            Expr::Fold {
                op: operator,
                index,
                first,
                last,
            } => {
                let more = last.saturating_sub(*first);
                out.bytes.extend([op::FOLD, opcode(*operator), more]);
                out.address(Address::new(*index, *first));
            }
            Expr::Cell {
                table,
                column,
                keys,
            } => {
                let table = &self.device.tables[*table];
                let rows = self.place(rows(table)?, table.span)?;
                let column = self.place(cells(table, *column), table.span)?;
                out.bytes.push(op::CELL);
                out.bytes.extend(rows.to_le_bytes());
                out.bytes.extend(column.to_le_bytes());
                operands.extend(keys);
            }
            Expr::Source(field, parts) => {
                let part = match field {
                    SourceField::Value => SourcePart::Value,
                    SourceField::Min => SourcePart::Min,
                    SourceField::Max => SourcePart::Max,
                    SourceField::Digits => SourcePart::Digits,
                };
                out.bytes.extend([op::SOURCE, part as u8]);
                operands.extend(parts.iter());
            }
        }
        let mut operands = operands.into_iter();
        operands.try_for_each(|operand| self.nested(operand, out, span, depth + 1))
    }
}

fn append(code: &mut Vec<u8>, bytes: &[u8], span: Span) -> Result<u16, Error> {
    let offset = u16::try_from(code.len())
        .map_err(|_| Error::new(span, "the device's limits, rules and tables exceed 64 KB"))?;
    code.extend(bytes);
    Ok(offset)
}

fn rows(table: &Table) -> Result<Vec<u8>, Error> {
    if table.keys.len() > MAX_KEYS {
        let message = format!("a table can have at most {MAX_KEYS} keys");
        return Err(Error::new(table.span, message));
    }
    let mut bytes = vec![table.keys.len() as u8];
    varint(&mut bytes, table.rows.len() as i64);
    for row in &table.rows {
        for key in 0..table.keys.len() {
            let pattern = row.keys.get(key).map_or(&[][..], Vec::as_slice);
            varint(&mut bytes, pattern.len() as i64);
            for range in pattern {
                varint(&mut bytes, *range.start());
                varint(&mut bytes, *range.end());
            }
        }
    }
    Ok(bytes)
}

fn cells(table: &Table, column: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    for row in &table.rows {
        let cell = row.cells.get(column).and_then(|(cell, _)| *cell);
        varint(&mut bytes, cell.map_or(0, code::cell));
    }
    bytes
}

fn varint(bytes: &mut Vec<u8>, value: i64) {
    let mut zigzag = (value << 1 ^ value >> 63) as u64;
    while zigzag >= 0x80 {
        bytes.push(zigzag as u8 | 0x80);
        zigzag >>= 7;
    }
    bytes.push(zigzag as u8);
}

fn opcode(operator: Op) -> u8 {
    match operator {
        Op::Add => op::ADD,
        Op::Sub => op::SUB,
        Op::Mul => op::MUL,
        Op::Div => op::DIV,
        Op::Min => op::MIN,
        Op::Max => op::MAX,
        Op::Eq => op::EQ,
        Op::Ne => op::NE,
        Op::Lt => op::LT,
        Op::Le => op::LE,
        Op::Gt => op::GT,
        Op::Ge => op::GE,
        Op::And => op::AND,
        Op::Or => op::OR,
    }
}
