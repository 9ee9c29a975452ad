//! Generates typed Rust object dictionaries and EDS files for CANopen devices.

mod analysis;
mod build;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod emit;
#[doc(hidden)]
pub mod internal;
mod interchange;
mod read;
mod report;
mod spec;

pub use build::{Build, Error, Generated, build};
