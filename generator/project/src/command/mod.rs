//! The work behind `odgen firmware`, `new`, `release` and `upgrade`.

mod board;
mod cargo;
mod elf;
mod image;
mod outputs;
mod release;
mod scaffold;
mod sdk;
mod spec_copy;
mod update;
mod upgrade;

pub use board::BoardOptions;
pub use outputs::Release;
pub use release::{Built, build};
pub use sdk::{Shipped, SourceOptions};
pub use upgrade::upgrade;

use crate::{Needs, Result, slots};
use scaffold::Scaffold;
use sdk::Source;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Relative paths and their contents.
type Files = Vec<(String, Vec<u8>)>;

/// A device, and what was generated from it.
#[derive(Debug)]
pub struct Product<'a> {
    /// The device.
    pub needs: Needs<'a>,
    /// The file that describes it.
    pub spec: &'a Path,
    /// The spec that was made of it, if it is a manual, which a build script cannot read.
    pub imported: Option<&'a str>,
    /// Every file of the user's own that was read for it.
    pub inputs: &'a [PathBuf],
    /// The generated module.
    pub rust: &'a str,
    /// The EDS.
    pub eds: &'a str,
    /// Whether any variant of the spec has program download, so that a project needs a bootloader.
    pub has_program: bool,
    /// The sources that odgen carries.
    pub shipped: Shipped,
}

/// Builds firmware in `dir`, and returns the path of the executable.
pub fn firmware(
    product: &Product<'_>,
    options: &BoardOptions,
    release: &Release<'_>,
    dir: &Path,
) -> Result<PathBuf> {
    if let Some(name) = options.any_chip().map(|chip| chip.name()) {
        let spec = product.spec.display();
        return Err(format!(
            "odgen knows neither the crystal nor the pins of your {name}; \
             start a project with `odgen new DIR --spec {spec} --board {name}`, and set them there"
        )
        .into());
    }
    let (dir, stem) = (std::path::absolute(dir)?, product.needs.stem);
    let build = dir.join("build");
    let sdk = options.source.checkout(product.shipped)?;
    let unpacked = sdk.is_none();
    let sdk = sdk.unwrap_or_else(|| build.join("odgen"));
    let scaffold = Scaffold::new(product, options, Source::Folder(sdk.clone()))?;
    if unpacked {
        write(&sdk, &sdk::vendor::files(product.shipped)?)?;
    }
    let chip = scaffold.board.as_ref().map(|board| board.chip);
    if let Some(chip) = chip {
        cargo::require_target(chip.target, &sdk)?;
    }
    let root = build.join(format!("{stem}-{}", options.board));
    write(&root, &scaffold.firmware()?)?;
    let board = scaffold.board.as_ref();
    let too_large = board.filter(|_| product.has_program).map(|board| {
        let slots = board.chip.slots(board.map.flash_size);
        slots::no_room(stem, board.chip.name, slots.as_ref())
    });
    let target_dir = build.join("target");
    let built = cargo::build(&root, &scaffold.package, chip, &target_dir, too_large)?;

    let bootloader = built.with_file_name(scaffold.bootloader());
    let mut outputs = match board {
        Some(_) => release.chip_files(&built, Some(&bootloader), board)?,
        None => release.host_files(&built, product.eds)?,
    };
    let (name, program) = outputs.remove(0);
    outputs.push((format!("{stem}.eds"), product.eds.into()));
    write(&dir, &outputs)?;
    // The last build may be running, and then cannot be written to, only replaced.
    let (executable, copy) = (dir.join(&name), build.join(name + ".new"));
    (fs::write(&copy, program).map_err(Box::from))
        .and_then(|()| make_executable(&copy))
        .and_then(|()| Ok(fs::rename(&copy, &executable)?))
        .map_err(|error| format!("cannot write {}: {error}", executable.display()))?;
    Ok(executable)
}

/// Writes a user's own project to `dir`.
pub fn new(product: &Product<'_>, options: &BoardOptions, dir: &Path) -> Result<()> {
    let source = options.source.for_project(product.shipped, dir)?;
    let mut files = Scaffold::new(product, options, source.clone())?.project()?;
    if source == Source::Vendored {
        files.extend(sdk::vendor::copy(product.shipped)?);
    }
    for (name, bytes) in &files {
        let path = dir.join(name);
        if name == "Cargo.toml" && path.exists() || fs::read(&path).is_ok_and(|old| old != *bytes) {
            let path = path.display();
            return Err(format!("{path} exists already; choose a new directory").into());
        }
    }
    write(dir, &files)?;
    let dir = dir.display();
    say(&format!(
        "created {dir}, with odgen's crates {source}; its README.md says how to go on"
    ));
    Ok(())
}

/// Lets a file be run, on systems where that is a permission.
pub fn make_executable(path: &Path) -> Result<()> {
    #[cfg(unix)]
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
    #[cfg(not(unix))]
    let _ = path;
    Ok(())
}

fn say(line: &str) {
    _ = writeln!(io::stdout(), "{line}");
}

/// Writes the files that differ, so that Cargo rebuilds no more than it must.
fn write(root: &Path, files: &Files) -> Result<()> {
    for (name, bytes) in files {
        let path = root.join(name);
        if !fs::read(&path).is_ok_and(|old| old == *bytes) {
            fs::create_dir_all(path.parent().unwrap_or(root))
                .and_then(|()| fs::write(&path, bytes))
                .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
            if name.ends_with(".sh") {
                make_executable(&path)?;
            }
        }
    }
    Ok(())
}
