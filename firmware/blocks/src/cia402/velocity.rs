//! Profile velocity: ramps to the target velocity.

use super::entries::View;
use super::mode::Motion;
use super::state::status;
use super::trajectory::{Bounds, Ramp, Trajectory};
use crate::timer::Timer;

#[derive(Debug, Default)]
pub(super) struct Running {
    /// What the master has asked for, and what the highest velocity leaves of it.
    wanted: i32,
    target: i32,
    /// The motor has not stayed in the velocity window long enough yet.
    settling: bool,
    near: Timer,
    /// The motor has been above the threshold for its time.
    turning: bool,
    fast: Timer,
}

impl Running {
    pub(super) fn obey(&mut self, view: &View<'_, '_>) {
        let wanted = view.get(|e| &e.target_velocity);
        if wanted != self.wanted {
            (self.wanted, self.target) = (wanted, wanted);
            (self.settling, self.near) = (true, Timer::default());
        }
    }

    /// Takes over a motor that may be turning already.
    pub(super) fn start(motion: &Motion) -> Self {
        let turning = !motion.trajectory.is_resting();
        Self {
            settling: turning,
            turning,
            ..Self::default()
        }
    }

    pub(super) fn advance(
        &mut self,
        trajectory: &mut Trajectory,
        bounds: &Bounds,
        view: &View<'_, '_>,
    ) {
        self.target = bounds.cap(self.wanted);
        let ramp = Ramp::new(view.get(|e| &e.acceleration), view.get(|e| &e.deceleration));
        trajectory.run(self.target, ramp, bounds);
    }

    pub(super) fn observe(&mut self, motion: &Motion, view: &View<'_, '_>) {
        let actual = motion.actual.velocity;
        let near = motion.trajectory.velocity() == self.target
            && view.within(|e| &e.velocity_window, self.target, actual);
        self.settling = !self.near.lasted(near, view.get(|e| &e.velocity_time));
        let fast = !view.within(|e| &e.velocity_threshold, actual, 0);
        self.turning =
            self.fast.lasted(fast, view.get(|e| &e.threshold_time)) || self.turning && fast;
    }

    pub(super) fn status(&self) -> u16 {
        status::bit(status::TARGET_REACHED, !self.settling)
            | status::bit(status::LIMIT_ACTIVE, self.target != self.wanted)
            | status::bit(status::MODE_STATUS, !self.turning)
    }
}
