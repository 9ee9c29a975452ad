//! Waiting for a condition to last.

use core::cmp::Ordering;

/// Counts the milliseconds for which a condition has held.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Timer(i32);

impl Timer {
    /// Whether `holds` is true, and has been for `delay` milliseconds.
    #[inline]
    pub(crate) fn lasted(&mut self, holds: bool, delay: i32) -> bool {
        self.0 = if holds { self.0.saturating_add(1) } else { 0 };
        self.0 > delay.max(0)
    }
}

/// A fault that sets after a delay, and clears at a limit of its own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Alarm {
    timer: Timer,
    active: bool,
}

impl Alarm {
    /// Returns whether the fault is present.
    #[inline]
    pub(crate) fn update(&mut self, sets: bool, clears: bool, delay: i32) -> bool {
        self.active = self.timer.lasted(sets, delay) || (self.active && (sets || !clears));
        self.active
    }
}

/// The faults of a value that is too low or too high. Each waits out the delay, and either ends the other.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Excursion {
    timer: Timer,
    /// `None` while the value is sound.
    side: Option<Ordering>,
    raised: bool,
}

impl Excursion {
    /// The side that the value is on, also before the delay has passed.
    pub(crate) fn side(&self) -> Option<Ordering> {
        self.side
    }

    /// Returns whether the low fault is present, and whether the high one is.
    #[inline]
    pub(crate) fn update(&mut self, side: Option<Ordering>, delay: i32) -> [bool; 2] {
        if side != self.side {
            *self = Self {
                side,
                ..Self::default()
            };
        }
        let Some(side) = side else { return [false; 2] };
        self.raised = self.raised || self.timer.lasted(true, delay);
        [self.raised && side.is_lt(), self.raised && side.is_gt()]
    }
}
