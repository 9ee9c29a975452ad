//! Reads pin maps, and writes and builds firmware crates. Internal to odgen.

#[cfg(feature = "cli")]
mod any_chip;
#[cfg(feature = "cli")]
mod command;
mod ready_made;
mod slots;

#[cfg(feature = "cli")]
pub use command::{
    BoardOptions, Built, Product, Release, Shipped, SourceOptions, build, firmware,
    make_executable, new, upgrade,
};
pub use ready_made::ReadyMade;

use std::collections::BTreeSet;
use std::error::Error;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// What a device asks of a board.
#[derive(Debug)]
pub struct Needs<'a> {
    /// `DEVICE[-VARIANT]`, the stem of its files.
    pub stem: &'a str,
    /// The device in the selected variant.
    pub device: &'a od_model::Device,
    /// The numbers of the outputs that it can set to a negative signal.
    pub bipolar_outputs: &'a BTreeSet<usize>,
}
