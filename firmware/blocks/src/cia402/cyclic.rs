//! Cyclic synchronous position and velocity: the master makes the ramps, and sends a target in every cycle.

use super::entries::View;
use super::mode::{Motion, Order};
use super::trajectory::{Bounds, Trajectory, counts, fine, wrapped};

/// Spreads each new target position evenly over the interpolation period.
#[derive(Debug)]
pub(super) struct Interpolation {
    /// A fine position.
    position: i64,
    target: i32,
    /// The milliseconds until it is there.
    left: i32,
}

impl Interpolation {
    /// Starts where the axis is. A target that is left over from earlier must not make it jump.
    pub(super) fn start(order: Order, motion: &Motion, view: &mut View<'_, '_>) -> Self {
        let here = motion.trajectory.position();
        if !order.has_new_target {
            view.set(|e| &e.target_position, here);
        }
        Self {
            position: fine(here),
            target: here,
            left: 0,
        }
    }

    pub(super) fn position(&self) -> i32 {
        counts(self.position)
    }

    pub(super) fn advance(
        &mut self,
        trajectory: &mut Trajectory,
        bounds: &Bounds,
        view: &View<'_, '_>,
    ) {
        let wanted = view.get(|e| &e.target_position);
        let target = bounds.hold(wanted);
        if target != self.target {
            (self.target, self.left) = (target, period(view));
        }
        if self.left > 0 {
            let mut distance = fine(target) - self.position;
            if bounds.limits.is_none() {
                distance = wrapped(distance);
            }
            self.position = wrapped(self.position + distance / i64::from(self.left));
            self.left -= 1;
        }
        trajectory.jump_to_position(self.position, bounds);
        trajectory.limited |= target != wanted;
    }
}

/// 60C2h gives seconds as a value and a power of ten. This is that time in whole milliseconds, and at least one.
fn period(view: &View<'_, '_>) -> i32 {
    let (value, exponent) = (
        view.get(|e| &e.period_value),
        view.get(|e| &e.period_exponent).saturating_add(3),
    );
    let scale = 10_i32.saturating_pow(exponent.unsigned_abs());
    let millis = if exponent < 0 {
        value / scale
    } else {
        value.saturating_mul(scale)
    };
    millis.max(1)
}

pub(super) fn follow_velocity(trajectory: &mut Trajectory, bounds: &Bounds, view: &View<'_, '_>) {
    let wanted = view.get(|e| &e.target_velocity);
    trajectory.jump_to_velocity(bounds.cap(wanted), bounds);
    trajectory.limited |= bounds.cap(wanted) != wanted;
}
