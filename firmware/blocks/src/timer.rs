//! Waiting for a condition to last.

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
