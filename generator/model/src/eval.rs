//! Evaluates expressions before a device runs, when only some values are known.

use crate::{Address, Device, Expr, Op, SourceField, Value};
use std::cmp::Ordering;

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
        !matches!(self, Self::Nothing | Self::Int(0) | Self::Real(0.0))
    }

    fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => Some(a.cmp(&b)),
            (Self::Real(a), Self::Real(b)) => a.partial_cmp(&b),
            (Self::Int(a), Self::Real(b)) => (a as f64).partial_cmp(&b.into()),
            (Self::Real(a), Self::Int(b)) => f64::from(a).partial_cmp(&(b as f64)),
            _ => None,
        }
    }
}

impl Op {
    /// The operator's result.
    pub fn apply(self, left: Outcome, right: Outcome) -> Outcome {
        use Outcome::{Int, Nothing};
        let order = left.compare(right);
        let test = |holds: fn(Ordering) -> bool| Int(order.is_some_and(holds).into());
        match (self, left, right) {
            (Self::Min | Self::Max, Nothing, other) | (Self::Min | Self::Max, other, Nothing) => {
                other
            }
            (_, Nothing, _) | (_, _, Nothing) => Nothing,
            (Self::Min, ..) if order == Some(Ordering::Greater) => right,
            (Self::Max, ..) if order == Some(Ordering::Less) => right,
            (Self::Min | Self::Max, ..) => left,
            (Self::Eq, ..) => test(Ordering::is_eq),
            (Self::Ne, ..) => Int((order != Some(Ordering::Equal)).into()),
            (Self::Lt, ..) => test(Ordering::is_lt),
            (Self::Le, ..) => test(Ordering::is_le),
            (Self::Gt, ..) => test(Ordering::is_gt),
            (Self::Ge, ..) => test(Ordering::is_ge),
            (Self::And, ..) => Int((left.is_true() && right.is_true()).into()),
            (Self::Or, ..) => Int((left.is_true() || right.is_true()).into()),
            (Self::Add, Int(a), Int(b)) => Int(a.saturating_add(b)),
            (Self::Sub, Int(a), Int(b)) => Int(a.saturating_sub(b)),
            (Self::Mul, Int(a), Int(b)) => Int(a.saturating_mul(b)),
            (Self::Div, Int(a), Int(b)) if b != 0 => Int(a.saturating_div(b)),
            (Self::Add | Self::Sub | Self::Mul | Self::Div, ..) => Nothing,
        }
    }
}

impl Device {
    /// What an entry holds at start-up.
    pub fn initial(&self, address: Address) -> Option<Outcome> {
        self.entry(address)?
            .initial()
            .map_or(Some(Outcome::Int(0)), Outcome::of)
    }

    /// Evaluates an expression at start-up, for a write of `written` if it is a guard.
    pub fn evaluate_initial(&self, expr: &Expr, written: Option<Outcome>) -> Option<Outcome> {
        self.evaluate(expr, &|part| match part {
            Expr::Entry(address) => self.initial(*address),
            Expr::Written => written,
            _ => None,
        })
    }

    /// Evaluates an expression, asking `known` first about each part. `None` if it needs what is not known.
    pub fn evaluate(
        &self,
        expr: &Expr,
        known: &dyn Fn(&Expr) -> Option<Outcome>,
    ) -> Option<Outcome> {
        if let Some(outcome) = known(expr) {
            return Some(outcome);
        }
        let value = |expr: &Expr| self.evaluate(expr, known);
        Some(match expr {
            Expr::Int(value) => Outcome::Int(*value),
            Expr::Real(bits) => Outcome::Real(f32::from_bits(*bits)),
            Expr::Entry(_) | Expr::Written | Expr::NmtState => return None,
            Expr::Bit(address, bit) => match known(&Expr::Entry(*address))? {
                Outcome::Int(word) => Outcome::Int((word >> (bit & 63)) & 1),
                _ => Outcome::Nothing,
            },
            Expr::Binary(op, left, right) => op.apply(value(left)?, value(right)?),
            Expr::If(parts) => value(&parts[if value(&parts[0])?.is_true() { 1 } else { 2 }])?,
            Expr::Fold { op, .. } => {
                let step = |so_far, address| Some(op.apply(so_far, known(&Expr::Entry(address))?));
                expr.reads().into_iter().try_fold(Outcome::Nothing, step)?
            }
            Expr::Cell {
                table,
                column,
                keys,
            } => {
                let mut values = Vec::with_capacity(keys.len());
                for key in keys {
                    let Outcome::Int(key) = value(key)? else {
                        return Some(Outcome::Nothing);
                    };
                    values.push(key);
                }
                let row = self.tables[*table]
                    .rows
                    .iter()
                    .find(|row| row.matches(&values));
                row.and_then(|row| row.cells[*column].0)
                    .map_or(Outcome::Nothing, Outcome::Int)
            }
            Expr::Source(field, parts) => {
                let wanted = [value(&parts[0])?, value(&parts[1])?];
                for source in &self.sources {
                    let selected = wanted
                        == [source.kind, source.number].map(|part| Outcome::Int(part.into()));
                    if selected
                        && source
                            .when
                            .as_ref()
                            .map_or(Some(Outcome::Int(1)), value)?
                            .is_true()
                    {
                        return match field {
                            SourceField::Value => value(&source.value),
                            SourceField::Min => {
                                source.min.as_ref().map_or(Some(Outcome::Nothing), value)
                            }
                            SourceField::Max => {
                                source.max.as_ref().map_or(Some(Outcome::Nothing), value)
                            }
                            SourceField::Digits => {
                                source.digits.as_ref().map_or(Some(Outcome::Int(0)), value)
                            }
                        };
                    }
                }
                Outcome::Nothing
            }
        })
    }
}
