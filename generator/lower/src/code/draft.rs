//! Compiles expressions into steps, with the numbers that may depend on a channel set apart.

use super::{Code, table};
use crate::Error;
use od_model::{Address, Expr, Op, SourceField, Span};
use od_runtime::tables::code::{SourcePart, op};

/// The runtime evaluates by recursion, on a small stack.
const MAX_DEPTH: usize = 48;

/// One operator. Its operands follow it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// Takes an index and a sub-index from the numbers, as do the next two.
    Entry,
    Bit,
    Fold {
        operator: u8,
        more: u8,
    },
    /// Takes its value from the numbers.
    Int,
    Real(u32),
    Cell {
        rows: u16,
        column: u16,
        keys: usize,
    },
    Source(u8),
    Operator {
        code: u8,
        operands: usize,
    },
    Section {
        operands: usize,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Number {
    Index(u16),
    Sub(u8),
    Int(i64),
}

/// A program that is not placed yet: one expression, or sections.
#[derive(Default)]
pub struct Draft {
    pub(super) steps: Vec<Step>,
    pub(super) numbers: Vec<Number>,
}

impl Draft {
    /// The address from which one channel of a block's or a source's expression counts its operands.
    ///
    /// It is made of the first index that the expression names and the number of the channel. So
    /// `0x2000:1 + 1` for channel 1 and `0x2010:2 + 2` for channel 2 become the same program.
    pub fn anchor(&self, channel: u8) -> Address {
        let index = self.numbers.iter().find_map(|number| match number {
            Number::Index(index) => Some(*index),
            _ => None,
        });
        Address::new(index.unwrap_or(0), channel)
    }

    fn push_address(&mut self, step: Step, address: Address) {
        self.steps.push(step);
        (self.numbers).extend([Number::Index(address.index), Number::Sub(address.sub)]);
    }
}

impl Code<'_> {
    /// The draft of one expression.
    pub fn draft(&mut self, expr: &Expr, span: Span) -> Result<Draft, Error> {
        let mut draft = Draft::default();
        self.compile(expr, &mut draft, span, 0)?;
        Ok(draft)
    }

    /// Appends a section that holds these expressions.
    pub fn section(&mut self, exprs: &[&Expr], out: &mut Draft, span: Span) -> Result<(), Error> {
        let operands = exprs.len();
        out.steps.push(Step::Section { operands });
        (exprs.iter()).try_for_each(|expr| self.compile(expr, out, span, 0))
    }

    fn compile(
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
        let operator = |code, operands| Step::Operator { code, operands };
        let mut operands: Vec<&Expr> = Vec::new();
        match expr {
            Expr::Int(value) => {
                out.steps.push(Step::Int);
                out.numbers.push(Number::Int(*value));
            }
            Expr::Real(bits) => {
                self.has_reals = true;
                out.steps.push(Step::Real(*bits));
            }
            Expr::Entry(address) => out.push_address(Step::Entry, *address),
            Expr::Bit(address, bit) => {
                out.push_address(Step::Bit, *address);
                self.compile(&Expr::Int((*bit).into()), out, span, depth)?;
            }
            Expr::Written => out.steps.push(operator(op::WRITTEN, 0)),
            Expr::NmtState => out.steps.push(operator(op::NMT_STATE, 0)),
            Expr::Binary(binary, left, right) => {
                out.steps.push(operator(opcode(*binary), 2));
                operands.extend([&**left, &**right]);
            }
            Expr::If(parts) => {
                out.steps.push(operator(op::IF, parts.len()));
                operands.extend(parts.iter());
            }
            Expr::Fold {
                op: binary,
                index,
                first,
                last,
            } => {
                let (operator, more) = (opcode(*binary), last.saturating_sub(*first));
                out.push_address(Step::Fold { operator, more }, Address::new(*index, *first));
            }
            Expr::Cell {
                table,
                column,
                keys,
            } => {
                let table = &self.device.tables[*table];
                out.steps.push(Step::Cell {
                    rows: self.place(table::rows(table)?, table.span)?,
                    column: self.place(table::cells(table, *column), table.span)?,
                    keys: keys.len(),
                });
                operands.extend(keys);
            }
            Expr::Source(field, parts) => {
                let part = match field {
                    SourceField::Value => SourcePart::Value,
                    SourceField::Min => SourcePart::Min,
                    SourceField::Max => SourcePart::Max,
                    SourceField::Digits => SourcePart::Digits,
                };
                out.steps.push(Step::Source(part as u8));
                operands.extend(parts.iter());
            }
        }
        let mut operands = operands.into_iter();
        operands.try_for_each(|operand| self.compile(operand, out, span, depth + 1))
    }
}

fn opcode(operator: Op) -> u8 {
    op::BINARY + operator as u8
}
