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

    /// Compares the exact values: 16777217 is more than the REAL32 that is nearest to it.
    #[inline(always)]
    fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Int(left), Self::Int(right)) => Some(left.cmp(&right)),
            _ => self.compare_real(other),
        }
    }

    fn compare_real(self, other: Self) -> Option<Ordering> {
        const BEYOND_I64: f32 = i64::MAX as f32;
        // Rounding keeps the order, so only a tie needs a second look. Both are then whole numbers.
        let rounded = self.real()?.partial_cmp(&other.real()?)?;
        let exact = |number: Self| (number == Self::Real(BEYOND_I64), number.int());
        Some(rounded.then_with(|| exact(self).cmp(&exact(other))))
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
        let outcome = match left.compare(right) {
            Some(Ordering::Less) => LESS,
            Some(Ordering::Equal) => EQUAL,
            Some(Ordering::Greater) => GREATER,
            None => UNORDERED,
        };
        let holds_for = match self {
            Self::Add => return Number::Int(a.saturating_add(b)),
            Self::Sub => return Number::Int(a.saturating_sub(b)),
            Self::Mul => return Number::Int(a.saturating_mul(b)),
            Self::Div if b == 0 => return Number::Nothing,
            Self::Div => return Number::Int(a.checked_div(b).unwrap_or(i64::MAX)),
            Self::And => return Number::Int((left.is_true() && right.is_true()).into()),
            Self::Or => return Number::Int((left.is_true() || right.is_true()).into()),
            Self::Min | Self::Le => LESS | EQUAL,
            Self::Max | Self::Ge => GREATER | EQUAL,
            Self::Eq => EQUAL,
            Self::Ne => LESS | GREATER | UNORDERED,
            Self::Lt => LESS,
            Self::Gt => GREATER,
        };
        match (chooses, outcome & holds_for != 0) {
            (true, true) => left,
            (true, false) => right,
            (false, holds) => Number::Int(holds.into()),
        }
    }
}
