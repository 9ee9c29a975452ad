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
    if c == 0 {
        return 0;
    }
    let product = i64::from(a) * i64::from(b);
    let (size, divisor) = (product.unsigned_abs(), c.unsigned_abs());
    let rounded = size + u64::from(divisor / 2);
    let quotient = match u32::try_from(rounded) {
        _ if c == FULL && rounded >> 50 == 0 => millions(rounded).into(),
        Ok(small) => (small / divisor).into(),
        Err(_) => (rounded / u64::from(divisor)) as i64,
    };
    saturate(if (product < 0) == (c < 0) {
        quotient
    } else {
        -quotient
    })
}

/// `value / FULL` for a value below 2^50. It multiplies by the reciprocal, which is ten times as fast.
fn millions(value: u64) -> u32 {
    const RECIPROCAL: u32 = ((1 << 51) / FULL as u64) as u32;
    // The estimate is rounded, so one less than it is never too high.
    let mut quotient = times_fraction((value >> 19) as u32, RECIPROCAL).saturating_sub(1);
    while (value as u32).wrapping_sub(quotient.wrapping_mul(FULL as u32)) >= FULL as u32 {
        quotient += 1;
    }
    quotient
}

/// A move of the decimal point: the power of ten to multiply by, or the negative of the one to divide by.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shift(i32);

impl Default for Shift {
    fn default() -> Self {
        Self(1)
    }
}

impl Shift {
    /// From a number with `from` decimals to one with `to`.
    pub(crate) fn new(from: i32, to: i32) -> Self {
        let places = to.saturating_sub(from);
        let power = POWERS[places.unsigned_abs().min(9) as usize];
        Self(if places < 0 { -power } else { power })
    }

    /// From a number with these decimals to the form in which blocks pass values.
    pub(crate) fn from_digits(digits: i32) -> Self {
        Self::new(digits, DIGITS)
    }

    #[inline(never)]
    pub(crate) fn apply(self, value: i32) -> i32 {
        self.apply_inline(value)
    }

    /// Does what [`Self::apply`] does, without a call, for the one place that most values pass.
    #[inline(always)]
    pub(crate) fn apply_inline(self, value: i32) -> i32 {
        // Most values have 16 bits, and their product with a factor of up to 10,000 cannot overflow.
        if self.0 as u32 >> 14 == 0 && (value >> 16).wrapping_add(1) as u32 <= 1 {
            value * self.0
        } else {
            self.apply_to_any(value)
        }
    }

    #[inline(never)]
    fn apply_to_any(self, value: i32) -> i32 {
        match self.0 {
            1 => value,
            factor @ 0.. => value.saturating_mul(factor),
            divisor => divide(value, -divisor),
        }
    }
}

/// A real number in the form in which blocks pass values. It is exact, which a product of floats is not.
pub(crate) fn from_real(value: f32) -> i32 {
    let bits = value.to_bits();
    let size = match (bits >> 23) as u8 {
        // Not a number.
        _ if bits << 1 > f32::INFINITY.to_bits() << 1 => 0,
        ..100 => 0,
        exponent @ 100..150 => {
            let scaled = u64::from(bits & 0x7F_FFFF | 0x80_0000) * 10_000;
            saturate(((scaled >> (149 - exponent)) as i64 + 1) >> 1)
        }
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
#[repr(C, packed(4))] // The slope's alignment would pad every state that has a line.
pub(crate) struct Line {
    x: [i32; 2],
    y: [i32; 2],
    slope: i64,
}

impl Line {
    const SHIFT: u32 = 30;

    #[inline(never)]
    pub(crate) fn new(x: [i32; 2], y: [i32; 2]) -> Self {
        let mut line = Self::default();
        line.move_to(x, y);
        line
    }

    /// Gives the line other end points. It divides only if they differ, which they seldom do.
    #[inline(never)]
    pub(crate) fn move_to(&mut self, [mut x0, mut x1]: [i32; 2], [mut y0, mut y1]: [i32; 2]) {
        if x0 > x1 {
            (x0, x1, y0, y1) = (x1, x0, y1, y0);
        }
        if (x0, x1, y0, y1) == (self.x[0], self.x[1], self.y[0], self.y[1]) {
            return;
        }
        let (run, rise) = (x1.abs_diff(x0), u64::from(y1.abs_diff(y0)) << Self::SHIFT);
        let steepness = (rise + u64::from(run / 2))
            .checked_div(run.into())
            .unwrap_or(0) as i64;
        *self = Self {
            x: [x0, x1],
            y: [y0, y1],
            slope: if y1 < y0 { -steepness } else { steepness },
        };
    }

    /// The line, held at its end points.
    pub(crate) fn held(&self, x: i32) -> i32 {
        let run = x.wrapping_sub(self.x[0]) as u32;
        if x <= self.x[0] {
            self.y[0]
        } else if x >= self.x[1] {
            self.y[1]
        } else if run >> (Self::SHIFT - 1) == 0 {
            // The slope's rounding error adds up to less than a quarter over so short a run. So the
            // result lies between the two ends, and 32 bits are enough.
            let whole = (self.slope >> Self::SHIFT) as u32;
            let fraction = (self.slope as u32) << (32 - Self::SHIFT);
            let rise = run
                .wrapping_mul(whole)
                .wrapping_add(times_fraction(run, fraction));
            self.y[0].wrapping_add(rise as i32)
        } else {
            self.at(x)
        }
    }

    /// The line, going on past its end points.
    pub(crate) fn extended(&self, x: i32) -> i32 {
        if (self.x[0]..=self.x[1]).contains(&x) {
            self.held(x)
        } else {
            self.at(x)
        }
    }

    /// Whether `x` is beyond the first point, and not beyond the second.
    pub(crate) fn covers(&self, x: i32) -> bool {
        self.x[0] < x && x <= self.x[1]
    }

    #[inline(never)]
    fn at(&self, x: i32) -> i32 {
        let rise = (i64::from(x) - i64::from(self.x[0])).saturating_mul(self.slope);
        saturate(i64::from(self.y[0]) + (((rise >> (Self::SHIFT - 1)) + 1) >> 1))
    }
}

/// `value * fraction / 2^32`, rounded to the nearest. It multiplies halves, as a Cortex-M0+ would call a
/// slow routine for a product of 64 bits.
fn times_fraction(value: u32, fraction: u32) -> u32 {
    let halves = |word: u32| (word >> 16, word & 0xFFFF);
    let ((a, b), (c, d)) = (halves(value), halves(fraction));
    let (carry, middle) = halves(b * c + ((b * d) >> 16) + 0x8000);
    a * c + carry + ((middle + a * d) >> 16)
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

    /// Numbers of every magnitude and sign, with those at which a carry or a fast path changes.
    fn numbers() -> impl Iterator<Item = i32> + Clone {
        let near = |power: i32| [power.wrapping_sub(1), power, power / 3 * 2];
        let positive = [0, 7, 14, 16, 17, 23, 29, 30, 31]
            .into_iter()
            .flat_map(move |bits| near(1 << bits));
        positive.flat_map(|number| [number, number.wrapping_neg()])
    }

    #[test]
    fn a_line_gives_the_same_in_32_bits_as_in_64() {
        let pairs = numbers().flat_map(|a| numbers().map(move |b| [a, b]));
        for x in pairs.clone().step_by(5) {
            for y in pairs.clone().step_by(7) {
                let line = Line::new(x, y);
                for at in numbers().filter(|&at| line.x[0] < at && at < line.x[1]) {
                    assert_eq!(line.held(at), line.at(at), "{line:?} at {at}");
                }
            }
        }
    }

    #[test]
    fn a_product_is_divided_as_in_wide_arithmetic() {
        for (a, b) in numbers().flat_map(|a| numbers().map(move |b| (a, b))) {
            for c in numbers().chain([FULL, -FULL]).filter(|&c| c != 0) {
                let (product, divisor) = (i64::from(a) * i64::from(b), i64::from(c));
                let rounded = (product + divisor.abs() / 2 * product.signum()) / divisor;
                assert_eq!(mul_div(a, b, c), saturate(rounded), "{a} * {b} / {c}");
            }
        }
    }

    #[test]
    fn a_shift_to_more_decimals_saturates() {
        for (places, power) in (0..).zip(POWERS) {
            for value in numbers() {
                assert_eq!(
                    Shift::new(0, places).apply(value),
                    value.saturating_mul(power)
                );
            }
        }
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
