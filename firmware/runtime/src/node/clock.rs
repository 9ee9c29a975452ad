//! Time, and the timers of the services.

/// A reading of a free-running clock. It wraps about every 71 minutes, which does no harm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Instant(u32);

impl Instant {
    /// From a microsecond counter that wraps at 32 bits.
    pub const fn from_micros(micros: u32) -> Self {
        Self(micros)
    }

    /// From a millisecond counter that wraps at 32 bits.
    pub const fn from_millis(millis: u32) -> Self {
        Self(millis.wrapping_mul(1000))
    }

    /// This many microseconds later.
    pub const fn plus_micros(self, micros: u32) -> Self {
        Self(self.0.wrapping_add(micros))
    }

    /// The microseconds until a time at most half an hour away; 0 if it has come.
    #[inline]
    pub const fn micros_until(self, later: Self) -> u32 {
        let ahead = later.0.wrapping_sub(self.0);
        if ahead as i32 > 0 { ahead } else { 0 }
    }
}

/// A timer that is either stopped or waits for one time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timer(u32);

impl Timer {
    pub const STOPPED: Self = Self(0);

    #[inline(always)]
    pub fn is_running(self) -> bool {
        self != Self::STOPPED
    }
}

/// The present time, and the earliest at which a timer may expire.
#[derive(Debug)]
#[repr(C)]
pub struct Clock {
    pub now: Instant,
    pub due: Instant,
}

impl Clock {
    /// The longest wait, in microseconds: far enough below half the clock's range for a late poll.
    pub const LONGEST: u32 = 1 << 30;

    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.now.micros_until(self.due) == 0
    }

    /// A timer that starts now. With 0 it is stopped.
    #[inline(never)]
    pub fn after(&mut self, micros: u32) -> Timer {
        if micros == 0 {
            return Timer::STOPPED;
        }
        let mut at = self.now.plus_micros(micros.min(Self::LONGEST));
        // The time 0 stands for a stopped timer, so it comes a microsecond early.
        if at.0 == 0 {
            at.0 = u32::MAX;
        }
        if at.micros_until(self.due) != 0 {
            self.due = at;
        }
        Timer(at.0)
    }

    #[inline(never)]
    pub fn after_millis(&mut self, millis: u16) -> Timer {
        self.after(u32::from(millis) * 1000)
    }

    /// Whether a timer's time has come, which stops it. If not, the clock will be due then.
    #[inline(never)]
    pub fn expires(&mut self, timer: &mut Timer) -> bool {
        self.repeats(timer, 0)
    }

    /// Does what [`Self::expires`] does, and starts the next period without drift. Missed periods are
    /// not made up for.
    #[inline(never)]
    pub fn repeats(&mut self, timer: &mut Timer, period: u32) -> bool {
        if !timer.is_running() {
            return false;
        }
        let late = self.now.0.wrapping_sub(timer.0);
        let expired = late as i32 >= 0;
        *timer = self.after(match expired {
            false => late.wrapping_neg(),
            true if late < period => period - late,
            true => period,
        });
        expired
    }
}
