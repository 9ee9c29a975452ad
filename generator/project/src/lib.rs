//! Writes and builds firmware crates. Internal to odgen.

mod board;
mod cargo;
mod fit;
mod image;
mod pin_map;
mod scaffold;
mod warnings;

use board::{Board, Chip};
use pin_map::PinMap;
use scaffold::{Files, Scaffold};
use std::collections::BTreeSet;
use std::error::Error;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The options that `odgen firmware` and `odgen new` share.
#[derive(clap::Args, Debug)]
pub struct BoardOptions {
    /// What the firmware runs on
    #[arg(long, value_name = "BOARD")]
    board: Board,

    /// A pin map to use instead of the board's own
    #[arg(long, value_name = "FILE")]
    pins: Option<PathBuf>,

    /// The odgen checkout whose firmware crates are used [default: the one odgen was built from]
    #[arg(long, value_name = "DIR")]
    sdk: Option<PathBuf>,
}

impl BoardOptions {
    /// The bit rates that the board can make, in kbit/s; `None` if it takes any.
    pub fn bit_rates(&self) -> Result<Option<Vec<u16>>> {
        Ok(self.chip()?.map(|(chip, map)| map.bit_rates(chip)))
    }

    /// The chip and its pin map, unless the board is the host.
    fn chip(&self) -> Result<Option<(&'static Chip, PinMap)>> {
        let (chip, file) = match (self.board.chip(), &self.pins) {
            (None, None) => return Ok(None),
            (None, Some(_)) => {
                return Err("the host's pins are simulated; it takes no --pins".into());
            }
            (Some(chip), None) => {
                return Ok(Some((chip, PinMap::parse(chip.default_pin_map, chip)?)));
            }
            (Some(chip), Some(file)) => (chip, file),
        };
        let text = fs::read_to_string(file).map_err(|error| error.to_string());
        let map = (text.and_then(|text| PinMap::parse(&text, chip)))
            .map_err(|error| format!("pin map {}: {}", file.display(), error.trim_end()))?;
        Ok(Some((chip, map)))
    }
}

/// A device, and what was generated from it.
#[derive(Debug)]
pub struct Product<'a> {
    /// The file that describes it.
    pub spec: &'a Path,
    /// The spec that was made of it, if it is a manual, which a build script cannot read.
    pub imported: Option<&'a str>,
    /// Every file that was read for it.
    pub inputs: &'a [PathBuf],
    /// `DEVICE[-VARIANT]`, the stem of its files.
    pub stem: &'a str,
    /// The device in the selected variant.
    pub device: &'a od_model::Device,
    /// The numbers of the outputs that it can set to a negative signal.
    pub bipolar_outputs: &'a BTreeSet<usize>,
    /// The generated module.
    pub rust: &'a str,
    /// The EDS.
    pub eds: &'a str,
    /// The checkout that odgen was built from.
    pub built_from: &'a Path,
}

/// Builds firmware in `dir`, and returns the path of the executable.
pub fn firmware(product: &Product<'_>, options: &BoardOptions, dir: &Path) -> Result<PathBuf> {
    let scaffold = Scaffold::new(product, options)?;
    let chip = options.board.chip();
    if let Some(chip) = chip {
        cargo::require_target(chip.target, &scaffold.sdk)?;
    }
    let dir = std::path::absolute(dir)?;
    let build = dir.join("build");
    let root = build.join(format!("{}-{}", product.stem, options.board));
    write(&root, &scaffold.firmware()?)?;
    let built = cargo::build(&root, &scaffold.package, chip, &build.join("target"))?;

    let mut outputs = vec![(format!("{}.eds", product.stem), product.eds.into())];
    let executable = match &scaffold.chip {
        None => format!("{}{}", product.stem, std::env::consts::EXE_SUFFIX),
        Some((chip, map)) => {
            let image = image::Image::read(&fs::read(&built)?, chip)?;
            _ = writeln!(io::stdout(), "{}", fit::usage(&image, product, chip, map)?);
            outputs.push(match chip.uf2_family {
                Some(family) => (format!("{}.uf2", product.stem), image.uf2(family)),
                None => (format!("{}.bin", product.stem), image.binary()),
            });
            format!("{}.elf", product.stem)
        }
    };
    write(&dir, &outputs)?;
    // The last build may be running, and then cannot be written to, only replaced.
    let (executable, copy) = (dir.join(&executable), build.join(executable + ".new"));
    fs::copy(&built, &copy)
        .and_then(|_| fs::rename(&copy, &executable))
        .map_err(|error| format!("cannot write {}: {error}", executable.display()))?;
    Ok(executable)
}

/// Writes a user's own project to `dir`.
pub fn new(product: &Product<'_>, options: &BoardOptions, dir: &Path) -> Result<()> {
    let files = Scaffold::new(product, options)?.project()?;
    for (name, bytes) in &files {
        let path = dir.join(name);
        if name == "Cargo.toml" && path.exists() || fs::read(&path).is_ok_and(|old| old != *bytes) {
            let path = path.display();
            return Err(format!("{path} exists already; choose a new directory").into());
        }
    }
    write(dir, &files)?;
    let dir = dir.display();
    _ = writeln!(
        io::stdout(),
        "created {dir}; its README.md says how to go on"
    );
    Ok(())
}

/// Writes the files that differ, so that Cargo rebuilds no more than it must.
fn write(root: &Path, files: &Files) -> Result<()> {
    for (name, bytes) in files {
        let path = root.join(name);
        if !fs::read(&path).is_ok_and(|old| old == *bytes) {
            fs::create_dir_all(path.parent().unwrap_or(root))
                .and_then(|()| fs::write(&path, bytes))
                .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        }
    }
    Ok(())
}
