//! Runs Cargo.

use crate::Result;
use crate::ready_made::Chip;
use od_model::record;
use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

fn tool(variable: &str, name: &str) -> Command {
    Command::new(env::var_os(variable).unwrap_or_else(|| OsString::from(name)))
}

/// The target of this computer.
fn host_target() -> Result<String> {
    let printed = rustc(&["--print", "host-tuple"])?;
    if printed.is_empty() {
        return Err("rustc does not name this computer's target; is Rust installed?".into());
    }
    Ok(printed)
}

/// What rustc prints.
fn rustc(arguments: &[&str]) -> Result<String> {
    let done = (tool("RUSTC", "rustc").args(arguments).output())
        .map_err(|error| format!("cannot run rustc: {error}"))?;
    Ok(String::from_utf8_lossy(&done.stdout).trim().to_owned())
}

/// Fails early, and with the way out, if the standard library for a target is missing.
pub fn require_target(target: &str, sdk: &Path) -> Result<()> {
    let libraries = fs::read_dir(rustc(&["--print", "target-libdir", "--target", target])?);
    let mut names = libraries
        .into_iter()
        .flatten()
        .flatten()
        .map(|file| file.file_name());
    if names.any(|name| name.to_string_lossy().starts_with("libcore-")) {
        return Ok(());
    }
    let script = sdk.join("scripts/ensure-targets.sh");
    let script = script.display();
    Err(format!(
        "the Rust target {target} is not installed; run `rustup target add {target}`, \
         or without rustup `{script} {target}`"
    )
    .into())
}

/// Builds a variant of a user's project as its own configuration says, and returns Cargo's JSON messages.
pub fn build_project(root: &Path, variant: &str) -> Result<String> {
    let done = tool("CARGO", "cargo")
        .current_dir(root)
        .args([
            "build",
            "--release",
            "--message-format=json-render-diagnostics",
        ])
        .env(record::WANTED_VARIANT, variant)
        .stdin(Stdio::null())
        .stderr(Stdio::inherit())
        .output()
        .map_err(|error| format!("cannot run cargo: {error}"))?;
    match done.status.success() {
        true => Ok(String::from_utf8_lossy(&done.stdout).into()),
        false => Err(format!("cargo could not build {}", root.display()).into()),
    }
}

/// Builds the crate in `root`, and returns its executable. `CARGO_TARGET_DIR` wins over `target_dir`.
/// `too_large` is the error for a program that overflows the flash, if the usual one would mislead.
pub fn build(
    root: &Path,
    package: &str,
    chip: Option<&Chip>,
    target_dir: &Path,
    too_large: Option<String>,
) -> Result<PathBuf> {
    let given = env::var_os("CARGO_TARGET_DIR").filter(|dir| !dir.is_empty());
    let target_dir = std::path::absolute(given.map_or(target_dir.to_owned(), PathBuf::from))?;
    // The host is named too, or a Cargo configuration above `root` could choose a chip.
    let (target, suffix) = match chip {
        Some(chip) => (chip.target.to_owned(), ""),
        None => (host_target()?, env::consts::EXE_SUFFIX),
    };
    let mut cargo = tool("CARGO", "cargo")
        .current_dir(root)
        .args(["build", "--release", "--target", &target, "--target-dir"])
        .arg(&target_dir)
        .stdin(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(|error| format!("cannot run cargo: {error}"))?;
    let mut overflow = None;
    let log = cargo.stderr.take().map(BufReader::new);
    for line in log
        .into_iter()
        .flat_map(|log| log.split(b'\n'))
        .map_while(std::io::Result::ok)
    {
        let line = String::from_utf8_lossy(&line);
        eprintln!("{line}");
        if let Some((_, rest)) = line.split_once("will not fit in region '") {
            overflow = rest.split('\'').next().map(str::to_owned);
        }
    }
    match (cargo.wait()?.success(), chip, overflow) {
        (true, ..) => Ok(target_dir.join(format!("{target}/release/{package}{suffix}"))),
        (false, Some(chip), Some(region)) => {
            let usual = format!("the product does not fit the {region} of the {}", chip.name);
            Err((too_large.filter(|_| region == "FLASH").unwrap_or(usual)).into())
        }
        (false, ..) => Err(format!("cargo could not build {}", root.display()).into()),
    }
}
