//! What expressions compute with. odgen uses this same code for constants and derived defaults.

use core::cmp::Ordering;

/// What an expression gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// An empty cell, a missing row or source, or a division by zero.
    Nothing,
    /// A whole number.
    Int(i64),
    /// A REAL32.
    Real(f32),
}

impl Number {
    /// The whole number, rounded towards zero and saturated.
    #[inline(always)]
    pub fn int(self) -> Option<i64> {
        match self {
            Self::Nothing => None,
            Self::Int(value) => Some(value),
            Self::Real(value) => Some(value as i64),
        }
    }

    /// The nearest REAL32.
    #[inline(always)]
    pub fn real(self) -> Option<f32> {
        match self {
            Self::Nothing => None,
            Self::Int(value) => Some(value as f32),
            Self::Real(value) => Some(value),
        }
    }

    /// Whether it holds as a condition: it is neither nothing nor zero.
    #[inline(always)]
    pub fn is_true(self) -> bool {
        match self {
            Self::Nothing => false,
            Self::Int(value) => value != 0,
            Self::Real(value) => value.to_bits() << 1 != 0,
        }
    }

    /// Compares two numbers, one of which is a REAL32, before they are rounded. `whole` is the order of
    /// their whole parts. So 16777217 is more than the REAL32 that is nearest to it.
    #[inline(never)]
    fn compare_real(&self, other: &Self, whole: Ordering) -> Option<Ordering> {
        const BEYOND_I64: f32 = i64::MAX as f32;
        // Rounding keeps the order, so only a tie needs a second look. Both are then whole numbers.
        let (left, right) = (self.real()?, other.real()?);
        let is_real = |number: &Self| matches!(number, Self::Real(_));
        Some(match left.partial_cmp(&right)? {
            Ordering::Equal if left == BEYOND_I64 => is_real(self).cmp(&is_real(other)),
            Ordering::Equal => whole,
            rounded => rounded,
        })
    }
}

/// An operator with two operands. Comparisons and logic give 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    And,
    Or,
}

impl Op {
    /// Every operator, in the order of the discriminants.
    pub const ALL: [Self; 14] = {
        use Op::*;
        [
            Add, Sub, Mul, Div, Min, Max, Eq, Ne, Lt, Le, Gt, Ge, And, Or,
        ]
    };

    /// The operator's result.
    ///
    /// `Min` and `Max` ignore an operand that is nothing, and every other operator then gives nothing.
    /// Arithmetic saturates, and takes the whole part of a REAL32. Division rounds towards zero.
    #[inline(always)]
    pub fn apply(self, left: Number, right: Number) -> Number {
        let chooses = matches!(self, Self::Min | Self::Max);
        let (a, b) = match (left.int(), right.int()) {
            (Some(a), Some(b)) => (a, b),
            (None, _) if chooses => return right,
            (_, None) if chooses => return left,
            _ => return Number::Nothing,
        };
        // Each comparison is the set of outcomes for which it holds. A NaN gives the last outcome.
        const LESS: u8 = 1;
        const EQUAL: u8 = 2;
        const GREATER: u8 = 4;
        const UNORDERED: u8 = 8;
        let holds_for = match self {
            Self::Div if b == 0 => return Number::Nothing,
            Self::Add | Self::Sub | Self::Mul | Self::Div => {
                return Number::Int(self.compute(a, b));
            }
            Self::And => return Number::Int((left.is_true() & right.is_true()).into()),
            Self::Or => return Number::Int((left.is_true() | right.is_true()).into()),
            Self::Min | Self::Le => LESS | EQUAL,
            Self::Max | Self::Ge => GREATER | EQUAL,
            Self::Eq => EQUAL,
            Self::Ne => LESS | GREATER | UNORDERED,
            Self::Lt => LESS,
            Self::Gt => GREATER,
        };
        let order = match (left, right) {
            (Number::Int(_), Number::Int(_)) => Some(a.cmp(&b)),
            _ => left.compare_real(&right, a.cmp(&b)),
        };
        let holds = holds_for & order.map_or(UNORDERED, |order| 1 << (order as i8 + 1)) != 0;
        match chooses {
            true if holds => left,
            true => right,
            false => Number::Int(holds.into()),
        }
    }

    /// The result of `Add`, `Sub`, `Mul` or `Div`, saturated. A divisor is not 0.
    #[inline(never)]
    fn compute(self, a: i64, b: i64) -> i64 {
        // A sum or a difference can only overflow to the side of its left operand.
        let (exact, negative) = match self {
            Self::Add => (a.checked_add(b), a < 0),
            Self::Sub => (a.checked_sub(b), a < 0),
            _ => {
                let (left, right) = (a.unsigned_abs(), b.unsigned_abs());
                let size = if self == Self::Mul {
                    left.checked_mul(right)
                } else {
                    left.checked_div(right)
                };
                let (size, negative) = (
                    size.and_then(|size| i64::try_from(size).ok()),
                    (a < 0) != (b < 0),
                );
                (
                    size.map(|size| if negative { -size } else { size }),
                    negative,
                )
            }
        };
        exact.unwrap_or(if negative { i64::MIN } else { i64::MAX })
    }
}
