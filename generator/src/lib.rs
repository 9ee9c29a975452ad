//! Generates typed Rust object dictionaries and EDS files for CANopen devices.

mod analysis;
mod board;
mod build;
#[cfg(feature = "cli")]
mod bus;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod diff;
mod emit;
#[cfg(feature = "cli")]
mod exercise;
#[cfg(feature = "cli")]
mod export;
mod files;
#[cfg(feature = "cli")]
mod import;
mod interchange;
#[doc(hidden)]
pub mod internal;
mod limits;
mod notation;
mod ordering;
mod pipeline;
#[cfg(feature = "cli")]
mod query;
mod read;
mod report;
#[cfg(feature = "cli")]
mod settings;
#[cfg(feature = "cli")]
mod signing;
#[cfg(feature = "cli")]
mod sim;
mod spec;

pub use build::{Build, Error, Generated, build};
