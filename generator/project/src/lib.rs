//! Writes and builds firmware crates. Internal to odgen.

use std::error::Error;
use std::path::{Path, PathBuf};

/// The options that `odgen firmware` and `odgen new` share.
#[derive(clap::Args, Debug)]
pub struct BoardOptions {}

/// A device, and what was generated from it.
#[derive(Debug)]
pub struct Product<'a> {
    /// The file that describes it.
    pub spec: &'a Path,
    /// `DEVICE[-VARIANT]`, the stem of its files.
    pub stem: &'a str,
    /// The device in the selected variant.
    pub device: &'a od_model::Device,
    /// The generated module.
    pub rust: &'a str,
    /// The EDS.
    pub eds: &'a str,
    /// The checkout that odgen was built from.
    pub built_from: &'a Path,
}

/// Builds firmware in `dir`, and returns the path of the executable.
pub fn firmware(
    _product: &Product<'_>,
    _options: &BoardOptions,
    _dir: &Path,
) -> Result<PathBuf, Box<dyn Error>> {
    Err("firmware is not built yet".into())
}

/// Writes a user's own project to `dir`.
pub fn new(
    _product: &Product<'_>,
    _options: &BoardOptions,
    _dir: &Path,
) -> Result<(), Box<dyn Error>> {
    Err("projects are not built yet".into())
}
