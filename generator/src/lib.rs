//! Generates typed Rust object dictionaries and EDS files for CANopen devices.

mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod emit;
mod read;
mod report;
mod spec;
