//! Profile position: moves to set-points, which a handshake hands over.

use super::entries::View;
use super::mode::{Motion, Order, ramp_of};
use super::state::{Stop, control, status};
use super::trajectory::{Bounds, Ramp, Trajectory};
use crate::timer::Timer;

/// A move, with the profile that applied when it was handed over.
#[derive(Clone, Copy, Debug)]
struct SetPoint {
    target: i32,
    velocity: i32,
    acceleration: i32,
    deceleration: i32,
    /// The master has asked for a target beyond a limit.
    limited: bool,
}

#[derive(Debug, Default)]
pub(super) struct Positioning {
    /// The latest move that has started. It stays when it is done.
    current: Option<SetPoint>,
    /// The move that waits for it.
    next: Option<SetPoint>,
    /// The trajectory of the current move has not ended yet.
    moving: bool,
    /// The motor has not stayed in the position window long enough yet.
    settling: bool,
    timer: Timer,
    acknowledged: bool,
}

impl Positioning {
    pub(super) fn obey(
        &mut self,
        order: Order,
        motion: &Motion,
        bounds: &Bounds,
        view: &View<'_, '_>,
    ) {
        self.acknowledged &= order.word & control::START != 0;
        let at_once = order.word & control::IMMEDIATELY != 0 || !self.moving;
        // While a set-point waits, the statusword tells the master that there is no room for another.
        if !order.starts || !at_once && self.next.is_some() {
            return;
        }
        let mut wanted = view.get(|e| &e.target_position);
        if order.word & control::RELATIVE != 0 {
            let before = self.next.or(self.current).map(|point| point.target);
            wanted = wanted.saturating_add(before.unwrap_or(motion.trajectory.position()));
        }
        let point = SetPoint {
            target: bounds.hold(wanted),
            velocity: view.get(|e| &e.profile_velocity),
            acceleration: view.get(|e| &e.acceleration),
            deceleration: view.get(|e| &e.deceleration),
            limited: bounds.hold(wanted) != wanted,
        };
        (self.next, self.acknowledged) = (Some(point), true);
        if at_once {
            self.start_next();
        }
    }

    fn start_next(&mut self) {
        (self.current, self.timer) = (self.next.take(), Timer::default());
        (self.moving, self.settling) = (true, true);
    }

    pub(super) fn advance(
        &mut self,
        trajectory: &mut Trajectory,
        bounds: &Bounds,
        view: &View<'_, '_>,
    ) {
        let Some(point) = self.current.as_mut().filter(|_| self.moving) else {
            return trajectory.stop(ramp_of(Stop::Slow, view), bounds);
        };
        // A limit may have come nearer since the move was handed over.
        let target = bounds.hold(point.target);
        point.limited |= core::mem::replace(&mut point.target, target) != target;
        let ramp = Ramp::new(point.acceleration, point.deceleration);
        trajectory.go_to(target, point.velocity, ramp, bounds);
        self.moving = !trajectory.rests_at(target);
        if !self.moving && self.next.is_some() {
            self.start_next();
        }
    }

    pub(super) fn observe(&mut self, motion: &Motion, view: &View<'_, '_>) {
        if let Some(point) = self.current {
            let near = view.within(|e| &e.position_window, point.target, motion.actual.position);
            self.settling = !self
                .timer
                .lasted(near && !self.moving, view.get(|e| &e.position_time));
        }
    }

    pub(super) fn status(&self, motion: &Motion) -> u16 {
        status::bit(
            status::TARGET_REACHED,
            !self.settling && motion.trajectory.is_resting(),
        ) | status::bit(
            status::LIMIT_ACTIVE,
            self.current.is_some_and(|point| point.limited),
        ) | status::bit(
            status::MODE_STATUS,
            self.acknowledged || self.next.is_some(),
        )
    }
}
