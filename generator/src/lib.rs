//! Generates typed Rust object dictionaries and EDS files for CANopen devices.

mod analysis;
mod build;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod emit;
mod interchange;
#[doc(hidden)]
pub mod internal;
mod read;
mod report;
#[cfg(feature = "cli")]
mod settings;
mod spec;

pub use build::{Build, Error, Generated, build};
