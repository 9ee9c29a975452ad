//! What an axis needs from a motor.

use od_runtime::pins::{InputSetup, Pins, Pull, Quantity};

/// A motor with its power stage, its control loops and its switches.
///
/// Each axis makes its own with `Default`, at power-on and again at reset node.
pub trait Motor: Default {
    /// Follows a demand, and tells what the motor is doing. With `None` the power stage must be off.
    ///
    /// This is called every millisecond, and once more with `None` after each reset and when the program is stopped. It must not wait. Axes count from 0.
    fn update(&mut self, axis: usize, demand: Option<Demand>, pins: &mut dyn Pins) -> Feedback;
}

/// Which part of a [`Demand`] the motor is held to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    /// The position. The velocity may serve as a feed-forward.
    Position,
    /// The velocity. The position is where that leads from the last feedback.
    Velocity,
}

/// What the motor should have reached at the end of this millisecond.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Demand {
    /// Which of the other two counts.
    pub control: Control,
    /// On the scale of [`Feedback::position`], which homing does not shift. It wraps.
    pub position: i32,
    /// In counts/s.
    pub velocity: i32,
}

impl Demand {
    /// A demand, for the tests of a motor.
    pub const fn new(control: Control, position: i32, velocity: i32) -> Self {
        Self {
            control,
            position,
            velocity,
        }
    }
}

/// What a motor reports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Feedback {
    /// In counts from any origin. It may wrap.
    pub position: i32,
    /// In counts/s.
    pub velocity: i32,
    /// Whether the limit switch at the negative end is reached.
    pub negative_limit: bool,
    /// Whether the limit switch at the positive end is reached.
    pub positive_limit: bool,
    /// Whether the home switch is active.
    pub home_switch: bool,
    /// The error code of a fault, such as 2310h for too much current, for as long as its cause lasts.
    pub fault: Option<u16>,
}

impl Feedback {
    /// With no switch active, and no fault.
    pub fn new(position: i32, velocity: i32) -> Self {
        Self {
            position,
            velocity,
            ..Self::default()
        }
    }
}

/// A motor that is always where it is asked to be, and stands at once without power. It drives no pin.
///
/// Five digital inputs stand for its surroundings: 1 to 5 for the first axis, 6 to 10 for the second, and so on. They are
/// the negative limit switch, the positive one, the home switch, a jam that holds the motor still, and too much current.
#[derive(Debug, Default)]
pub struct IdealMotor {
    position: i32,
    has_set_up: bool,
}

impl IdealMotor {
    const OVERCURRENT: u16 = 0x2310;
}

impl Motor for IdealMotor {
    fn update(&mut self, axis: usize, demand: Option<Demand>, pins: &mut dyn Pins) -> Feedback {
        let has_set_up = core::mem::replace(&mut self.has_set_up, true);
        let [
            negative_limit,
            positive_limit,
            home_switch,
            jammed,
            overloaded,
        ] = core::array::from_fn(|at| {
            let pin = crate::pin(5 * axis + at);
            if !has_set_up {
                pins.set_up_input(pin, InputSetup::new(Quantity::Level, Pull::Down));
            }
            pins.read(pin, Quantity::Level) != 0
        });
        let demand = demand.filter(|_| !jammed);
        self.position = demand.map_or(self.position, |demand| demand.position);
        Feedback {
            position: self.position,
            velocity: demand.map_or(0, |demand| demand.velocity),
            negative_limit,
            positive_limit,
            home_switch,
            fault: overloaded.then_some(Self::OVERCURRENT),
        }
    }
}
