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

/// The present time, and the earliest at which a timer may expire.
#[derive(Debug)]
pub struct Clock {
    pub now: Instant,
    pub due: Instant,
}

impl Clock {
    /// The longest wait, in microseconds: far enough below half the clock's range for a late poll.
    pub const LONGEST: u32 = 1 << 30;

    #[inline]
    pub fn is_due(&self) -> bool {
        self.now.micros_until(self.due) == 0
    }

    fn wake_at(&mut self, at: Instant) {
        if at.micros_until(self.due) != 0 {
            self.due = at;
        }
    }
}

/// A timer that is either stopped or waits for one time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timer(Option<Instant>);

impl Timer {
    /// Starts it anew; 0 stops it.
    #[inline]
    pub fn start(&mut self, clock: &mut Clock, micros: u32) {
        self.0 = (micros != 0).then(|| {
            let at = clock.now.plus_micros(micros.min(Clock::LONGEST));
            clock.wake_at(at);
            at
        });
    }

    #[inline]
    pub fn start_millis(&mut self, clock: &mut Clock, millis: u16) {
        self.start(clock, u32::from(millis) * 1000);
    }

    #[inline]
    pub fn stop(&mut self) {
        self.0 = None;
    }

    #[inline]
    pub fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// Whether its time has come, which stops it. If not, the clock will be due then.
    pub fn expires(&mut self, clock: &mut Clock) -> bool {
        match self.0 {
            Some(at) if clock.now.micros_until(at) == 0 => self.0.take().is_some(),
            Some(at) => {
                clock.wake_at(at);
                false
            }
            None => false,
        }
    }

    /// Like `expires`, and starts the next period without drift. Missed periods are not made up for.
    pub fn repeats(&mut self, clock: &mut Clock, period: u32) -> bool {
        let late = self.0.map_or(0, |at| at.micros_until(clock.now));
        let expired = self.expires(clock);
        if expired {
            self.start(clock, if late < period { period - late } else { period });
        }
        expired
    }
}
