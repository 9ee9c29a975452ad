//! Homing: on the present position, or on the edge of a switch.

use super::entries::View;
use super::mode::{Motion, Order};
use super::motor::Feedback;
use super::state::{control, status};
use super::trajectory::{Bounds, Ramp};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Switch {
    NegativeLimit,
    PositiveLimit,
    Home,
}

/// The edge of a switch that is home.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    switch: Switch,
    /// The direction in which the axis crosses it last, as 1 or −1.
    direction: i8,
    /// Whether the switch is active after that.
    ends_active: bool,
}

impl Edge {
    fn of(method: i32) -> Option<Self> {
        let (switch, direction, ends_active) = match method {
            17 => (Switch::NegativeLimit, 1, false),
            18 => (Switch::PositiveLimit, -1, false),
            // The home switch is active on the positive side of its edge.
            19 => (Switch::Home, -1, false),
            20 => (Switch::Home, 1, true),
            // It is active on the negative side.
            21 => (Switch::Home, 1, false),
            22 => (Switch::Home, -1, true),
            _ => return None,
        };
        Some(Self {
            switch,
            direction,
            ends_active,
        })
    }

    /// Whether the axis is on the side where the last crossing ends.
    fn is_passed(self, actual: &Feedback) -> bool {
        self.ends_active
            == match self.switch {
                Switch::NegativeLimit => actual.negative_limit,
                Switch::PositiveLimit => actual.positive_limit,
                Switch::Home => actual.home_switch,
            }
    }

    /// Whether a limit switch that it does not look for stands in the way.
    fn is_blocked(self, direction: i8, actual: &Feedback) -> bool {
        match direction > 0 {
            true => actual.positive_limit && self.switch != Switch::PositiveLimit,
            false => actual.negative_limit && self.switch != Switch::NegativeLimit,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Homing {
    /// Not started, interrupted or done.
    #[default]
    Idle,
    /// Goes fast to the side from which the edge is crossed last.
    Searching(Edge),
    /// Turns round, and comes back if it has overrun a short cam.
    Turning(Edge),
    /// Goes slowly over the edge.
    Crossing(Edge),
    /// Goes back to the edge, which now has this position.
    Returning(i32),
    Failed,
}

impl Homing {
    pub(super) fn obey(&mut self, order: Order, motion: &mut Motion, view: &View<'_, '_>) {
        if order.halts() || order.word & control::START == 0 {
            if !matches!(self, Self::Failed) {
                *self = Self::Idle;
            }
        } else if order.starts {
            motion.homed = false;
            *self = match view.get(|e| &e.homing_method) {
                35 | 37 => {
                    let returning = Self::found(motion, view);
                    // An axis that stands is done at once, also if its demand is a little off the motor.
                    if motion.trajectory.is_resting() {
                        motion.trajectory.restart(motion.actual.position, 0);
                    }
                    returning
                }
                method => Edge::of(method).map_or(Self::Failed, Self::Searching),
            };
            self.observe(motion, view);
        }
    }

    fn found(motion: &mut Motion, view: &View<'_, '_>) -> Self {
        let home = view.get(|e| &e.home_offset);
        motion.call_it(home);
        Self::Returning(home)
    }

    pub(super) fn advance(&self, motion: &mut Motion, bounds: &Bounds, view: &View<'_, '_>) {
        let ramp = Ramp::even(view.get(|e| &e.homing_acceleration));
        let (fast, slow) = (view.get(|e| &e.switch_speed), view.get(|e| &e.zero_speed));
        let trajectory = &mut motion.trajectory;
        match *self {
            Self::Idle => trajectory.stop(ramp, bounds),
            Self::Failed => trajectory.stop(bounds.quick, bounds),
            Self::Searching(edge) => {
                trajectory.run(fast.saturating_mul((-edge.direction).into()), ramp, bounds)
            }
            Self::Turning(edge) | Self::Crossing(edge) => {
                trajectory.run(slow.saturating_mul(edge.direction.into()), ramp, bounds)
            }
            Self::Returning(home) => trajectory.go_to(home, slow, ramp, bounds),
        }
    }

    pub(super) fn observe(&mut self, motion: &mut Motion, view: &View<'_, '_>) {
        let (actual, heading) = (&motion.actual, motion.trajectory.velocity().signum());
        *self = match *self {
            Self::Searching(edge) if !edge.is_passed(actual) => Self::Turning(edge),
            Self::Searching(edge) if edge.is_blocked(-edge.direction, actual) => Self::Failed,
            Self::Turning(edge)
                if !edge.is_passed(actual) && heading != -i32::from(edge.direction) =>
            {
                Self::Crossing(edge)
            }
            Self::Crossing(edge) if edge.is_passed(actual) => Self::found(motion, view),
            Self::Turning(edge) | Self::Crossing(edge)
                if edge.is_blocked(edge.direction, actual) =>
            {
                Self::Failed
            }
            Self::Returning(home) if motion.trajectory.rests_at(home) => {
                motion.homed = true;
                Self::Idle
            }
            same => same,
        };
    }

    pub(super) fn status(&self, motion: &Motion) -> u16 {
        let resting = status::bit(status::TARGET_REACHED, motion.trajectory.is_resting());
        match self {
            Self::Idle => resting | status::bit(status::MODE_STATUS, motion.homed),
            Self::Failed => resting | status::MODE_ERROR,
            _ => 0,
        }
    }
}
