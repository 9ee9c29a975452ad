//! The mean of a run of samples.

use crate::fixed::divide;

/// Holds the mean of the last whole window while it sums the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Average {
    sum: i32,
    count: i32,
    mean: Option<i32>,
}

impl Average {
    /// Keeps the sum of 16-bit samples within 32 bits.
    const MAX_WINDOW: i32 = 60_000;

    /// Until the first window ends, the first sample stands for the mean.
    #[inline]
    pub(crate) fn add(&mut self, sample: i16, window: i32) -> i32 {
        if window <= 1 {
            *self = Self::default();
            return sample.into();
        }
        self.sum += i32::from(sample);
        self.count += 1;
        if self.count >= window.min(Self::MAX_WINDOW) {
            *self = Self {
                mean: Some(divide(self.sum, self.count)),
                ..Self::default()
            };
        }
        *self.mean.get_or_insert(sample.into())
    }

    /// Whether there has been nothing but zero, so that a window can start with the signal.
    pub(crate) fn is_idle(&self) -> bool {
        self.sum == 0 && self.mean == Some(0)
    }
}

/// The nearest 16-bit value.
#[inline]
pub(crate) fn short(value: i32) -> i16 {
    value.clamp(i16::MIN.into(), i16::MAX.into()) as i16
}
