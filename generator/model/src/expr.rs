//! Expressions over entries, and the constant tables that they look up.
//!
//! An expression gives a whole number (evaluated in i64, saturating), a REAL32, or *nothing*: an empty
//! cell, a missing row or source, or a division by zero. `Min` and `Max` ignore an operand that is
//! nothing, `If` takes it as false, and every other operator then gives nothing too. A guard that
//! gives nothing passes, and a rule leaves such a target alone. A spec may compare, choose or copy a
//! REAL32, but not compute with it. The arithmetic itself is the runtime's: see [`Op::apply`].

use crate::{Address, Span};
pub use od_runtime::expression::Op;
use std::ops::RangeInclusive;

/// A property of a control source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "named after the fields of `Source`")]
pub enum SourceField {
    Value,
    Min,
    Max,
    Digits,
}

/// A formula with every name resolved.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A constant.
    Int(i64),
    /// A REAL32 constant, as its bits.
    Real(u32),
    /// The present value of an entry: an integer, a boolean or a REAL32.
    Entry(Address),
    /// One bit of an entry.
    Bit(Address, u8),
    /// In a guard, the value that is being written.
    Written,
    /// The NMT state as in a heartbeat: 4, 5 or 127. With two ports, 5 while either is Operational.
    NmtState,
    /// An operator. Division rounds towards zero.
    Binary(Op, Box<Expr>, Box<Expr>),
    /// A condition, the value when it is not zero, and the value otherwise.
    If(Box<[Expr; 3]>),
    /// The `Op::Min` or `Op::Max` of sub-indices `first..=last` of an array.
    Fold {
        /// `Op::Min` or `Op::Max`.
        op: Op,
        /// The array.
        index: u16,
        /// The first sub-index.
        first: u8,
        /// The last sub-index.
        last: u8,
    },
    /// A cell in the first row that matches the keys.
    Cell {
        /// A position in `Device::tables`.
        table: usize,
        /// A position in the table's columns.
        column: usize,
        /// One value for each key of the table.
        keys: Vec<Expr>,
    },
    /// A property of the source that a kind and a number select.
    Source(SourceField, Box<[Expr; 2]>),
}

impl Expr {
    /// `left op right`.
    pub fn binary(op: Op, left: Expr, right: Expr) -> Self {
        Self::Binary(op, Box::new(left), Box::new(right))
    }

    /// Calls `visit` on this expression and all within it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match self {
            Self::Binary(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            Self::If(parts) => parts.iter().for_each(|part| part.walk(visit)),
            Self::Source(_, parts) => parts.iter().for_each(|part| part.walk(visit)),
            Self::Cell { keys, .. } => keys.iter().for_each(|key| key.walk(visit)),
            _ => {}
        }
    }

    /// Whether it may give nothing.
    pub fn may_be_nothing(&self) -> bool {
        let mut found = false;
        self.walk(&mut |part| {
            found |= matches!(
                part,
                Self::Cell { .. } | Self::Source(..) | Self::Binary(Op::Div, ..)
            );
        });
        found
    }

    /// The entries that it names, with repeats. What a source reads is not among them.
    pub fn reads(&self) -> Vec<Address> {
        let mut found = Vec::new();
        self.walk(&mut |expr| match *expr {
            Self::Entry(address) | Self::Bit(address, _) => found.push(address),
            Self::Fold {
                index, first, last, ..
            } => {
                found.extend((first..=last).map(|sub| Address::new(index, sub)));
            }
            _ => {}
        });
        found
    }
}

/// The values that one key of a row matches; empty for any value.
pub type Pattern = Vec<RangeInclusive<i64>>;

/// Constant rows, of which the first that matches wins. All channels share one table.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// The name in the spec, such as `ai.profile`; empty for one that odgen derived.
    pub name: String,
    /// The names of the keys.
    pub keys: Vec<Column>,
    /// The names of the cells.
    pub columns: Vec<Column>,
    /// The rows; an `otherwise` is a last row that matches anything.
    pub rows: Vec<Row>,
    /// Where it is defined.
    pub span: Span,
}

/// The heading of a key or a column.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// The name in the spec.
    pub name: String,
    /// A position in `Device::enums` that names its values.
    pub enumeration: Option<usize>,
}

/// One row of a [`Table`].
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// One pattern for each key.
    pub keys: Vec<Pattern>,
    /// One cell for each column, and where it is written.
    pub cells: Vec<(Option<i64>, Span)>,
    /// Where it is defined.
    pub span: Span,
}

impl Row {
    /// Whether every key's pattern takes its value.
    pub fn matches(&self, values: &[i64]) -> bool {
        let takes = |(pattern, value): (&Pattern, &i64)| {
            pattern.is_empty() || pattern.iter().any(|range| range.contains(value))
        };
        self.keys.iter().zip(values).all(takes)
    }
}
