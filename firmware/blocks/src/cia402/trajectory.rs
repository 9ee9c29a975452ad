//! Where the motor should be, millisecond by millisecond, along linear ramps.
//!
//! Positions are kept in millionths of a count and velocities in thousandths of a count/s. A millisecond then adds
//! the acceleration to the velocity and the velocity to the position, and nothing is rounded. All inputs come from
//! entries of 32 bits, so no product overflows.

/// The parts of a count, and of a count/s.
const FINE: i64 = 1_000_000;
const PER_SECOND: i64 = 1_000;
/// The distance after which a position wraps.
const TURN: i64 = FINE << 32;

/// A position in counts as a fine one.
pub(super) fn fine(counts: i32) -> i64 {
    i64::from(counts) * FINE
}

/// The nearest count to a fine position.
pub(super) fn counts(position: i64) -> i32 {
    (position + FINE / 2).div_euclid(FINE) as i32
}

/// A velocity in counts/s as a fine one.
pub(super) fn speed(velocity: i32) -> i64 {
    i64::from(velocity) * PER_SECOND
}

/// A fine position or distance of less than a turn beyond the range of an `i32`, brought into that range.
pub(super) fn wrapped(position: i64) -> i64 {
    match position + FINE / 2 {
        high if high >= TURN / 2 => position - TURN,
        low if low < -TURN / 2 => position + TURN,
        _ => position,
    }
}

/// The highest velocity for this millisecond from which `deceleration` still stops within `distance`.
///
/// From a velocity v, the steps are v, v − d, and so on, down to the last that is positive. With k steps after the
/// first, they add up to (k + 1)·v − d·k·(k + 1)/2.
fn stoppable(distance: i64, deceleration: i64) -> i64 {
    let (distance, deceleration) = (distance.max(0) as u64, deceleration.max(1) as u64);
    let later = ((8 * (distance / deceleration) + 1).isqrt() - 1) / 2;
    ((distance + deceleration * (later * (later + 1) / 2)) / (later + 1)) as i64
}

/// How fast the speed may grow and shrink, in counts/s².
#[derive(Clone, Copy, Debug)]
pub(super) struct Ramp {
    acceleration: i64,
    deceleration: i64,
}

impl Ramp {
    /// Any velocity at once, for the modes in which the master makes the ramps.
    pub(super) const NONE: Self = Self {
        acceleration: PER_SECOND << 32,
        deceleration: PER_SECOND << 32,
    };

    pub(super) fn new(acceleration: i32, deceleration: i32) -> Self {
        Self {
            acceleration: acceleration.max(1).into(),
            deceleration: deceleration.max(1).into(),
        }
    }

    pub(super) fn even(rate: i32) -> Self {
        Self::new(rate, rate)
    }

    /// The velocity a millisecond nearer to `wanted`. A reversal passes through 0.
    fn next(self, velocity: i64, wanted: i64) -> i64 {
        let sign = if velocity == 0 {
            wanted.signum()
        } else {
            velocity.signum()
        };
        let (now, wanted) = (velocity * sign, wanted * sign);
        sign * wanted.clamp((now - self.deceleration).max(0), now + self.acceleration)
    }
}

/// What no move may pass.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    /// The lowest and the highest position. Without them the position wraps.
    pub limits: Option<[i32; 2]>,
    /// Whether the negative limit switch is reached, and whether the positive one is.
    pub switches: [bool; 2],
    /// In counts/s, and not negative.
    pub max_velocity: i32,
    /// The ramp of a quick stop.
    pub quick: Ramp,
}

impl Bounds {
    /// The nearest position within the limits.
    pub(super) fn hold(&self, position: i32) -> i32 {
        (self.limits).map_or(position, |[low, high]| position.max(low).min(high))
    }

    /// The nearest velocity that is allowed.
    pub(super) fn cap(&self, velocity: i32) -> i32 {
        velocity.max(-self.max_velocity).min(self.max_velocity)
    }

    fn blocks(&self, velocity: i64) -> bool {
        velocity != 0 && self.switches[usize::from(velocity > 0)]
    }

    /// A velocity, lowered as far as it must be for a ramp to end at the limit ahead.
    fn before_limit(&self, position: i64, velocity: i64, ramp: Ramp) -> i64 {
        match self.limits {
            Some([_, high]) if velocity > 0 => {
                velocity.min(stoppable(fine(high) - position, ramp.deceleration))
            }
            Some([low, _]) if velocity < 0 => {
                velocity.max(-stoppable(position - fine(low), ramp.deceleration))
            }
            _ => velocity,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Trajectory {
    position: i64,
    velocity: i64,
    /// The steepest deceleration since the last standstill. The move has counted on it to stay within the limits.
    braking: i64,
    /// Whether a limit or a limit switch has held the last step back.
    pub limited: bool,
}

impl Trajectory {
    /// Goes on from where a motor is, and from how fast it turns.
    pub(super) fn restart(&mut self, position: i32, velocity: i32) {
        (self.position, self.velocity, self.limited) = (fine(position), speed(velocity), false);
    }

    pub(super) fn position(&self) -> i32 {
        counts(self.position)
    }

    pub(super) fn velocity(&self) -> i32 {
        (self.velocity / PER_SECOND) as i32
    }

    pub(super) fn is_resting(&self) -> bool {
        self.velocity == 0
    }

    pub(super) fn rests_at(&self, position: i32) -> bool {
        self.is_resting() && self.position == fine(position)
    }

    /// Moves the position by whole counts, without a motion.
    pub(super) fn shift(&mut self, by: i32) {
        self.position = wrapped(self.position + fine(by));
    }

    /// One millisecond towards standstill.
    pub(super) fn stop(&mut self, ramp: Ramp, bounds: &Bounds) {
        self.step(0, ramp, bounds);
    }

    /// One millisecond towards a velocity.
    pub(super) fn run(&mut self, velocity: i32, ramp: Ramp, bounds: &Bounds) {
        self.step(speed(velocity), ramp, bounds);
    }

    /// One millisecond towards a position, at no more than `velocity`. A move that cannot stop in time comes back.
    pub(super) fn go_to(&mut self, target: i32, velocity: i32, ramp: Ramp, bounds: &Bounds) {
        let distance = fine(target) - self.position;
        let wanted = stoppable(distance.abs(), ramp.deceleration).min(speed(velocity.max(0)));
        self.step(distance.signum() * wanted, ramp, bounds);
    }

    /// One millisecond at a velocity, without a ramp. It brakes for a limit as a quick stop does.
    pub(super) fn jump_to_velocity(&mut self, velocity: i32, bounds: &Bounds) {
        let wanted = bounds.before_limit(self.position, speed(velocity), bounds.quick);
        self.step(wanted, Ramp::NONE, bounds);
        self.limited |= wanted != speed(velocity);
    }

    /// One millisecond straight to a fine position, as far as the highest velocity allows.
    pub(super) fn jump_to_position(&mut self, position: i64, bounds: &Bounds) {
        let mut distance = position - self.position;
        if bounds.limits.is_none() {
            distance = wrapped(distance);
        }
        self.step(distance, Ramp::NONE, bounds);
        self.limited |= distance.abs() > speed(bounds.max_velocity);
    }

    #[inline(never)]
    fn step(&mut self, wanted: i64, mut ramp: Ramp, bounds: &Bounds) {
        let top = speed(bounds.max_velocity);
        let mut wanted = wanted.max(-top).min(top);
        self.limited = bounds.blocks(wanted) || bounds.blocks(self.velocity);
        if bounds.blocks(self.velocity) {
            ramp = bounds.quick;
        }
        if self.limited {
            wanted = 0;
        }
        if self.velocity == 0 {
            self.braking = 0;
        }
        self.braking = self.braking.max(ramp.deceleration);
        let mut next = ramp.next(self.velocity, wanted);
        let allowed = bounds.before_limit(self.position, next, ramp);
        if allowed != next {
            // The ramp alone is too gentle if a limit has come nearer, or if the ramp was steeper before.
            let steepest = Ramp {
                deceleration: self.braking.max(bounds.quick.deceleration),
                ..ramp
            };
            (next, self.limited) = (steepest.next(self.velocity, allowed), true);
        }
        (self.position, self.velocity) = (wrapped(self.position + next), next);
    }
}
