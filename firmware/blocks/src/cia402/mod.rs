//! The block of a drive (CiA 402). `specs/fragments/cia402.yaml` binds it to the profile's objects.
//!
//! [`Axis`] has the state machine and the modes, and works out where the motor should be in each millisecond. A
//! [`Motor`] takes it there. Positions are in the motor's counts, velocities in counts/s and accelerations in counts/s².

mod axis;
mod cyclic;
mod entries;
mod faults;
mod homing;
mod mode;
mod motor;
mod position;
mod state;
mod trajectory;
mod velocity;

pub use axis::Axis;
pub use entries::AxisEntries;
pub use motor::{Control, Demand, Feedback, IdealMotor, Motor};
