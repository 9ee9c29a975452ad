//! The modes of operation, and what they share.

use super::cyclic::{self, Interpolation};
use super::entries::View;
use super::homing::Homing;
use super::motor::{Control, Demand, Feedback};
use super::position::Positioning;
use super::state::{Stop, control, status};
use super::trajectory::{Bounds, Ramp, Trajectory};
use super::velocity::Running;

/// The numbers of the modes in 6060h. The bit of each in 6502h is one less.
const PROFILE_POSITION: i32 = 1;
const PROFILE_VELOCITY: i32 = 3;
const HOMING: i32 = 6;
const CYCLIC_POSITION: i32 = 8;
const CYCLIC_VELOCITY: i32 = 9;

const fn has(modes: u32, mode: i32) -> bool {
    modes >> (mode - 1) & 1 != 0
}

/// Where the axis is and where it should be, on the scale that a master sees.
#[derive(Debug, Default)]
pub(super) struct Motion {
    pub trajectory: Trajectory,
    pub actual: Feedback,
    pub homed: bool,
    /// What homing adds to the motor's own position.
    offset: i32,
}

impl Motion {
    pub(super) fn demand(&self, control: Control) -> Demand {
        let position = self.trajectory.position().wrapping_sub(self.offset);
        Demand::new(control, position, self.trajectory.velocity())
    }

    pub(super) fn measure(&mut self, feedback: Feedback) {
        self.actual = feedback;
        self.actual.position = feedback.position.wrapping_add(self.offset);
    }

    /// Lets the trajectory go on from what the motor is really doing.
    pub(super) fn take_over(&mut self) {
        self.trajectory
            .restart(self.actual.position, self.actual.velocity);
    }

    /// Gives the motor's present position a new number.
    pub(super) fn call_it(&mut self, position: i32) {
        let shift = position.wrapping_sub(self.actual.position);
        self.offset = self.offset.wrapping_add(shift);
        self.actual.position = position;
        self.trajectory.shift(shift);
    }
}

/// What a master has just asked of a mode.
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub word: u16,
    /// Bit 4 of the controlword has risen.
    pub starts: bool,
    /// The target position has changed together with the controlword.
    pub has_new_target: bool,
}

impl Order {
    pub(super) fn halts(self) -> bool {
        self.word & control::HALT != 0
    }
}

/// The ramp of a stop under power.
pub(super) fn ramp_of(stop: Stop, view: &View<'_, '_>) -> Ramp {
    Ramp::even(match stop {
        Stop::Slow => view.get(|e| &e.deceleration),
        _ => view.get(|e| &e.quick_deceleration),
    })
}

/// The mode that is active, with its progress.
///
/// `MODES` is the value of 6502h. Each use of a mode asks it first, so that the others are never compiled.
#[derive(Debug, Default)]
pub(super) enum Mode<const MODES: u32> {
    /// The axis comes to rest and holds its position.
    #[default]
    None,
    Position(Positioning),
    Velocity(Running),
    Homing(Homing),
    /// Without an interpolation it does not follow its target.
    CyclicPosition(Option<Interpolation>),
    CyclicVelocity,
}

impl<const MODES: u32> Mode<MODES> {
    const POSITION: bool = has(MODES, PROFILE_POSITION);
    const VELOCITY: bool = has(MODES, PROFILE_VELOCITY);
    const HOMING: bool = has(MODES, HOMING);
    const CYCLIC_POSITION: bool = has(MODES, CYCLIC_POSITION);
    const CYCLIC_VELOCITY: bool = has(MODES, CYCLIC_VELOCITY);

    /// Drops what it was doing, and becomes a mode that has nothing to do yet.
    pub(super) fn change(&mut self, number: i32, motion: &mut Motion) {
        // The demand of this mode can leap, so a ramp must start from what the motor has made of it.
        if Self::CYCLIC_POSITION && matches!(self, Self::CyclicPosition(Some(_))) {
            motion.take_over();
        }
        *self = match number {
            PROFILE_POSITION if Self::POSITION => Self::Position(Positioning::default()),
            PROFILE_VELOCITY if Self::VELOCITY => Self::Velocity(Running::start(motion)),
            HOMING if Self::HOMING => Self::Homing(Homing::default()),
            CYCLIC_POSITION if Self::CYCLIC_POSITION => Self::CyclicPosition(None),
            CYCLIC_VELOCITY if Self::CYCLIC_VELOCITY => Self::CyclicVelocity,
            _ => Self::None,
        };
    }

    pub(super) fn number(&self) -> i32 {
        match self {
            Self::None => 0,
            Self::Position(_) => PROFILE_POSITION,
            Self::Velocity(_) => PROFILE_VELOCITY,
            Self::Homing(_) => HOMING,
            Self::CyclicPosition(_) => CYCLIC_POSITION,
            Self::CyclicVelocity => CYCLIC_VELOCITY,
        }
    }

    pub(super) fn control(&self) -> Control {
        match self {
            Self::Velocity(_) | Self::CyclicVelocity => Control::Velocity,
            _ => Control::Position,
        }
    }

    /// Whether a following error is a fault.
    pub(super) fn is_supervised(&self) -> bool {
        (Self::POSITION || Self::CYCLIC_POSITION)
            && matches!(self, Self::Position(_) | Self::CyclicPosition(_))
    }

    /// The position that the motor is measured against.
    pub(super) fn position_demand(&self, motion: &Motion) -> i32 {
        match self {
            Self::CyclicPosition(Some(own)) if Self::CYCLIC_POSITION => own.position(),
            _ => motion.trajectory.position(),
        }
    }

    pub(super) fn bounds(&self, motion: &Motion, view: &View<'_, '_>) -> Bounds {
        let limits = [view.get(|e| &e.min_position), view.get(|e| &e.max_position)];
        let mut bounds = Bounds {
            limits: Some(limits).filter(|limits| !matches!(limits, [0, 0] | [i32::MIN, i32::MAX])),
            switches: [motion.actual.negative_limit, motion.actual.positive_limit],
            max_velocity: view.get(|e| &e.max_velocity).max(0),
            quick: ramp_of(Stop::Quick, view),
        };
        match self {
            // Homing looks for the switches, and the limits mean nothing until it is done.
            Self::Homing(_) => (bounds.limits, bounds.switches) = (None, [false; 2]),
            // A move to a position never takes the way round.
            Self::Position(_) => bounds.limits = bounds.limits.or(Some([i32::MIN, i32::MAX])),
            _ => {}
        }
        bounds
    }

    /// Takes the controlword and the targets as they are now. No time passes.
    pub(super) fn obey(&mut self, order: Order, motion: &mut Motion, view: &mut View<'_, '_>) {
        let bounds = self.bounds(motion, view);
        match self {
            Self::Position(own) if Self::POSITION => own.obey(order, motion, &bounds, view),
            Self::Velocity(own) if Self::VELOCITY => own.obey(view),
            Self::Homing(own) if Self::HOMING => own.obey(order, motion, view),
            Self::CyclicPosition(own) if Self::CYCLIC_POSITION => {
                if order.halts() {
                    self.change(CYCLIC_POSITION, motion);
                } else if own.is_none() {
                    *own = Some(Interpolation::start(order, motion, view));
                }
            }
            _ => {}
        }
    }

    /// Moves the trajectory on by a millisecond.
    pub(super) fn advance(&mut self, halted: bool, motion: &mut Motion, view: &View<'_, '_>) {
        let bounds = self.bounds(motion, view);
        let trajectory = &mut motion.trajectory;
        match self {
            Self::Homing(own) if Self::HOMING => own.advance(motion, &bounds, view),
            _ if halted => trajectory.stop(
                ramp_of(Stop::of(view.get(|e| &e.halt_option)), view),
                &bounds,
            ),
            Self::Position(own) if Self::POSITION => own.advance(trajectory, &bounds, view),
            Self::Velocity(own) if Self::VELOCITY => own.advance(trajectory, &bounds, view),
            Self::CyclicPosition(Some(own)) if Self::CYCLIC_POSITION => {
                own.advance(trajectory, &bounds, view)
            }
            Self::CyclicVelocity if Self::CYCLIC_VELOCITY => {
                cyclic::follow_velocity(trajectory, &bounds, view)
            }
            _ => trajectory.stop(ramp_of(Stop::Slow, view), &bounds),
        }
    }

    /// Looks at what the motor has made of that millisecond.
    pub(super) fn observe(&mut self, motion: &mut Motion, view: &View<'_, '_>) {
        match self {
            Self::Position(own) if Self::POSITION => own.observe(motion, view),
            Self::Velocity(own) if Self::VELOCITY => own.observe(motion, view),
            Self::Homing(own) if Self::HOMING => own.observe(motion, view),
            _ => {}
        }
    }

    /// Bits 10 to 13 of the statusword. `operates` says that the state machine lets the mode run.
    pub(super) fn status(&self, operates: bool, halted: bool, motion: &Motion) -> u16 {
        let resting = status::bit(status::TARGET_REACHED, motion.trajectory.is_resting());
        let bits = match self {
            Self::Homing(own) if Self::HOMING => return own.status(motion),
            Self::Position(own) if Self::POSITION => own.status(motion),
            Self::Velocity(own) if Self::VELOCITY => own.status(),
            Self::CyclicPosition(_) | Self::CyclicVelocity => {
                status::bit(status::MODE_STATUS, operates && !halted)
            }
            _ => resting,
        };
        // Whatever has stopped the axis, its target is then to stand still.
        match operates && !halted {
            true => bits,
            false => bits & !status::TARGET_REACHED | resting,
        }
    }
}
