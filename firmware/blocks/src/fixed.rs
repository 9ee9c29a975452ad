//! Whole-number arithmetic, as some chips have neither a floating-point unit nor a divider.

/// Blocks pass values with this many decimals.
pub(crate) const DIGITS: i32 = 4;
/// 100 %, for fractions.
pub(crate) const FULL: i32 = 1_000_000;

const POWERS: [i32; 10] = [
    1,
    10,
    100,
    1_000,
    10_000,
    100_000,
    1_000_000,
    10_000_000,
    100_000_000,
    1_000_000_000,
];

pub(crate) fn saturate(value: i64) -> i32 {
    value.clamp(i32::MIN.into(), i32::MAX.into()) as i32
}

/// `value / divisor`, rounded to the nearest. The divisor is positive.
pub(crate) fn divide(value: i32, divisor: i32) -> i32 {
    value.saturating_add(if value < 0 { -divisor / 2 } else { divisor / 2 }) / divisor.max(1)
}

/// `a * b / c`, rounded and saturated; 0 if `c` is 0.
pub(crate) fn mul_div(a: i32, b: i32, c: i32) -> i32 {
    let product = i64::from(a) * i64::from(b);
    match i32::try_from(product) {
        _ if c == 0 => 0,
        Ok(small) if c > 0 && small.unsigned_abs() < 1 << 30 => divide(small, c),
        _ => saturate((product + i64::from(c).abs() / 2 * product.signum()) / i64::from(c)),
    }
}

/// A move of the decimal point.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shift(i8);

impl Shift {
    /// From a number with `from` decimals to one with `to`.
    pub(crate) fn new(from: i32, to: i32) -> Self {
        Self(to.saturating_sub(from).clamp(-9, 9) as i8)
    }

    /// From a number with these decimals to the form in which blocks pass values.
    pub(crate) fn from_digits(digits: i32) -> Self {
        Self::new(digits, DIGITS)
    }

    #[inline]
    pub(crate) fn apply(self, value: i32) -> i32 {
        let power = POWERS[usize::from(self.0.unsigned_abs())];
        match self.0 {
            0 => value,
            // Most values have 16 bits, and then need no wide product.
            1..=4 if value.unsigned_abs() <= 0xFFFF => value * power,
            1.. => value.saturating_mul(power),
            _ => divide(value, power),
        }
    }
}

/// A real number in the form in which blocks pass values. It is exact, which a product of floats is not.
pub(crate) fn from_real(value: f32) -> i32 {
    let bits = value.to_bits();
    let (exponent, scaled) = (
        (bits >> 23) as u8,
        u64::from(bits & 0x7F_FFFF | 0x80_0000) * 10_000,
    );
    let size = match exponent {
        // Not a number.
        _ if bits << 1 > f32::INFINITY.to_bits() << 1 => 0,
        ..100 => 0,
        100..150 => saturate(((scaled >> (149 - exponent)) as i64 + 1) >> 1),
        _ => i32::MAX,
    };
    if value.is_sign_negative() {
        -size
    } else {
        size
    }
}

/// A straight line through two points, which needs no division once it is made.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Line {
    x: [i32; 2],
    y: [i32; 2],
    slope: i64,
}

impl Line {
    const SHIFT: u32 = 30;

    pub(crate) fn new(x: [i32; 2], y: [i32; 2]) -> Self {
        let (x, y) = if x[0] <= x[1] {
            (x, y)
        } else {
            ([x[1], x[0]], [y[1], y[0]])
        };
        let (run, rise) = (
            i64::from(x[1]) - i64::from(x[0]),
            (i64::from(y[1]) - i64::from(y[0])) << Self::SHIFT,
        );
        Self {
            x,
            y,
            slope: (rise + run / 2 * rise.signum())
                .checked_div(run)
                .unwrap_or(0),
        }
    }

    /// The line, held at its end points.
    #[inline]
    pub(crate) fn held(&self, x: i32) -> i32 {
        if x <= self.x[0] {
            self.y[0]
        } else if x >= self.x[1] {
            self.y[1]
        } else {
            self.at((i64::from(x) - i64::from(self.x[0])) * self.slope)
        }
    }

    /// The line, going on past its end points.
    pub(crate) fn extended(&self, x: i32) -> i32 {
        if (self.x[0]..=self.x[1]).contains(&x) {
            return self.held(x);
        }
        self.at((i64::from(x) - i64::from(self.x[0])).saturating_mul(self.slope))
    }

    /// Whether `x` is beyond the first point, and not beyond the second.
    pub(crate) fn covers(&self, x: i32) -> bool {
        self.x[0] < x && x <= self.x[1]
    }

    #[inline]
    fn at(&self, rise: i64) -> i32 {
        saturate(i64::from(self.y[0]) + (((rise >> (Self::SHIFT - 1)) + 1) >> 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_convert_exactly_and_saturate() {
        let reals = [
            0.0,
            0.1,
            -12.25,
            29_999.0,
            0.000_04,
            0.000_06,
            1e9,
            f32::NEG_INFINITY,
            f32::NAN,
        ];
        assert_eq!(
            reals.map(from_real),
            [0, 1000, -122_500, 299_990_000, 0, 1, i32::MAX, -i32::MAX, 0]
        );
    }

    #[test]
    fn a_line_holds_or_extends_and_takes_any_points() {
        let line = Line::new([4500, 500], [2100, -400]);
        assert_eq!(
            [0, 2500, 5000].map(|x| (line.held(x), line.extended(x))),
            [(-400, -712), (850, 850), (2100, 2413)]
        );
        assert_eq!(
            Line::new([i32::MIN, i32::MAX], [i32::MAX, i32::MIN]).held(i32::MAX - 1),
            i32::MIN + 1
        );
        assert_eq!(
            Line::new([0, 1], [0, i32::MAX]).extended(i32::MIN),
            i32::MIN
        );
        assert_eq!([4, 6].map(|x| Line::new([5, 5], [1, 2]).held(x)), [1, 2]);
    }

    #[test]
    fn division_rounds_to_the_nearest() {
        assert_eq!(
            [
                mul_div(5, 1, 2),
                mul_div(-5, 1, 2),
                mul_div(5, 1, -2),
                mul_div(1, 1, 0)
            ],
            [3, -3, -3, 0]
        );
        assert_eq!(
            (Shift::new(3, 1).apply(-1250), Shift::new(0, 9).apply(3)),
            (-13, i32::MAX)
        );
    }
}
