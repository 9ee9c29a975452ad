//! Evaluates expressions before a device runs, when only some values are known.
//!
//! The arithmetic is the runtime's own, so a derived default is what the same rule gives on the node.

use crate::{Address, Device, Expr, Op, Source, SourceField, Value};
use od_runtime::expression::{Number, SOURCE_DEPTH};

/// Gives the outcome of those parts of an expression that the caller knows.
type Known<'a> = &'a dyn Fn(&Expr) -> Option<Outcome>;

/// What an expression gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// A whole number.
    Int(i64),
    /// A REAL32.
    Real(f32),
    /// An empty cell, a missing row or source, or a division by zero.
    Nothing,
}

impl Outcome {
    /// A default or limit as an outcome; `None` if it depends on the node-ID or is no number.
    pub fn of(value: &Value) -> Option<Self> {
        match *value {
            Value::Int(value) => Some(Self::Int(
                value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
            )),
            Value::Real(value) => Some(Self::Real(value as f32)),
            _ => None,
        }
    }

    /// The outcome as a value.
    pub fn to_value(self) -> Option<Value> {
        match self {
            Self::Int(value) => Some(Value::Int(value.into())),
            Self::Real(value) => Some(Value::Real(value.into())),
            Self::Nothing => None,
        }
    }

    /// Whether it holds as a condition.
    pub fn is_true(self) -> bool {
        self.number().is_true()
    }

    /// The result of an operator with this as its left operand.
    pub fn apply(self, op: Op, right: Self) -> Self {
        match op.apply(self.number(), right.number()) {
            Number::Int(value) => Self::Int(value),
            Number::Real(value) => Self::Real(value),
            Number::Nothing => Self::Nothing,
        }
    }

    fn number(self) -> Number {
        match self {
            Self::Int(value) => Number::Int(value),
            Self::Real(value) => Number::Real(value),
            Self::Nothing => Number::Nothing,
        }
    }
}

impl Device {
    /// What an entry holds at start-up.
    pub fn initial(&self, address: Address) -> Option<Outcome> {
        let entry = self.entry(address)?;
        let outcome = entry.initial().map_or(Some(Outcome::Int(0)), Outcome::of)?;
        match entry.data_type.is_real() {
            true => outcome.number().real().map(Outcome::Real),
            false => Some(outcome),
        }
    }

    /// Evaluates an expression at start-up, for a write of `written` if it is a guard.
    pub fn evaluate_initial(&self, expr: &Expr, written: Option<Outcome>) -> Option<Outcome> {
        self.evaluate(expr, &|part| match part {
            Expr::Entry(address) => self.initial(*address),
            // As an operand, an UNSIGNED64 saturates. Its bits do not.
            Expr::Bit(address, bit) => match self.entry(*address)?.initial()? {
                Value::Int(word) => Some(Outcome::Int((word >> (bit & 63) & 1) as i64)),
                _ => None,
            },
            Expr::Written => written,
            _ => None,
        })
    }

    /// Evaluates an expression, asking `known` first about each part. `None` if it needs what is not known.
    pub fn evaluate(&self, expr: &Expr, known: Known<'_>) -> Option<Outcome> {
        self.evaluate_within(expr, known, 0)
    }

    /// `depth` counts the sources whose properties have led to this expression.
    fn evaluate_within(&self, expr: &Expr, known: Known<'_>, depth: u8) -> Option<Outcome> {
        if let Some(outcome) = known(expr) {
            return Some(outcome);
        }
        let value = |expr: &Expr| self.evaluate_within(expr, known, depth);
        let whole = |expr: &Expr| Some(value(expr)?.number().int());
        Some(match expr {
            Expr::Int(value) => Outcome::Int(*value),
            Expr::Real(bits) => Outcome::Real(f32::from_bits(*bits)),
            Expr::Entry(_) | Expr::Written | Expr::NmtState => return None,
            Expr::Bit(address, bit) => match known(&Expr::Entry(*address))? {
                Outcome::Int(word) => Outcome::Int((word >> (bit & 63)) & 1),
                _ => Outcome::Nothing,
            },
            Expr::Binary(op, left, right) => value(left)?.apply(*op, value(right)?),
            Expr::If(parts) => value(&parts[if value(&parts[0])?.is_true() { 1 } else { 2 }])?,
            Expr::Fold { op, .. } => {
                let step = |so_far: Outcome, address| {
                    Some(so_far.apply(*op, known(&Expr::Entry(address))?))
                };
                expr.reads().into_iter().try_fold(Outcome::Nothing, step)?
            }
            Expr::Cell {
                table,
                column,
                keys,
            } => {
                let keys: Vec<_> = keys.iter().map(whole).collect::<Option<_>>()?;
                let keys: Option<Vec<i64>> = keys.into_iter().collect();
                let mut rows = self.tables[*table].rows.iter();
                let row = keys.and_then(|keys| rows.find(|row| row.matches(&keys)));
                row.and_then(|row| row.cells[*column].0)
                    .map_or(Outcome::Nothing, Outcome::Int)
            }
            Expr::Source(field, parts) => {
                let wanted = [whole(&parts[0])?, whole(&parts[1])?];
                let selected = |source: &&Source| {
                    depth < SOURCE_DEPTH
                        && wanted == [source.kind, source.number].map(|part| Some(part.into()))
                };
                let property = |expr: &Expr| self.evaluate_within(expr, known, depth + 1);
                for source in self.sources.iter().filter(selected) {
                    if source
                        .when
                        .as_ref()
                        .map_or(Some(Outcome::Int(1)), property)?
                        .is_true()
                    {
                        let expr = match field {
                            SourceField::Value => Some(&source.value),
                            SourceField::Min => source.min.as_ref(),
                            SourceField::Max => source.max.as_ref(),
                            SourceField::Digits => source.digits.as_ref(),
                        };
                        return expr.map_or(Some(Outcome::Nothing), property);
                    }
                }
                Outcome::Nothing
            }
        })
    }
}
