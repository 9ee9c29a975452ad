//! Builds a user's project for `odgen release`.

use super::{Files, Release, cargo};
use crate::{ReadyMade, Result};
use od_model::record;
use serde::Deserialize;
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

/// One variant of a project, as its build script and Cargo have made it.
#[derive(Debug)]
pub struct Built {
    /// The spec.
    pub spec: PathBuf,
    /// The variant, which a build script may have chosen by itself.
    pub variant: Option<String>,
    /// The bit rates of the board in kbit/s, if it cannot make all.
    pub bit_rates: Option<Vec<u16>>,
    /// The EDS.
    pub eds: String,
    executable: PathBuf,
    bootloader: Option<PathBuf>,
    /// A ready-made board's name and pin map.
    board: Option<(String, PathBuf)>,
    is_for_chip: bool,
}

/// What is needed of Cargo's JSON messages.
#[derive(Deserialize)]
struct Message {
    package_id: Option<String>,
    executable: Option<PathBuf>,
    out_dir: Option<PathBuf>,
    #[serde(default)]
    env: Vec<(String, String)>,
}

/// Builds one variant of the project in `dir`, or the spec as it is written.
pub fn build(dir: &Path, variant: Option<&str>) -> Result<Built> {
    if !dir.join("Cargo.toml").is_file() {
        return Err(format!(
            "there is no project in {}; `odgen new` makes one",
            dir.display()
        )
        .into());
    }
    let output = cargo::build_project(dir, variant.unwrap_or_default())?;
    let messages: Vec<Message> = (output.lines())
        .filter_map(|line| serde_json::from_str(line).ok())
        .collect();
    let is_recorded = |message: &&Message| message.env.iter().any(|(key, _)| key == record::SPEC);
    let script = messages.iter().find(is_recorded).ok_or(
        "the project's build.rs does not call `odgen::build`, or has an earlier odgen, which `odgen upgrade` replaces",
    )?;
    let recorded: HashMap<_, _> = script
        .env
        .iter()
        .map(|(key, value)| (key.as_str(), value))
        .collect();
    let is_bootloader = |path: &PathBuf| {
        (recorded.get(record::BOOTLOADER))
            .is_some_and(|name| path.file_stem() == Some(name.as_ref()))
    };
    let (bootloaders, programs): (Vec<_>, Vec<_>) = messages
        .iter()
        .filter_map(|message| message.executable.clone())
        .partition(is_bootloader);
    let own = messages
        .iter()
        .filter(|message| message.package_id == script.package_id);
    let own: Vec<_> = own
        .filter_map(|message| message.executable.clone())
        .filter(|path| !is_bootloader(path))
        .collect();
    let (([executable], _) | (_, [executable])) = (&own[..], &programs[..]) else {
        let count = programs.len();
        return Err(format!("a release needs one program, and the project builds {count}").into());
    };
    let rates = recorded
        .get(record::BIT_RATES)
        .map(|rates| rates.split_whitespace().map(str::parse));
    let eds = script
        .out_dir
        .clone()
        .unwrap_or_default()
        .join("dictionary.eds");
    Ok(Built {
        spec: recorded[record::SPEC].into(),
        variant: recorded.get(record::VARIANT).map(|name| name.to_string()),
        bit_rates: rates.map(Iterator::collect).transpose()?,
        eds: fs::read_to_string(eds)?,
        executable: executable.clone(),
        bootloader: bootloaders.into_iter().next(),
        board: (recorded.get(record::BOARD).zip(recorded.get(record::PINS)))
            .map(|(board, pins)| (board.to_string(), pins.into())),
        is_for_chip: recorded
            .get(record::SYSTEM)
            .is_some_and(|system| *system == "none"),
    })
}

impl Built {
    /// The program, which comes first, and the files that are made of it. It prints the use of flash and RAM.
    pub fn files(&self, release: &Release<'_>) -> Result<Files> {
        if !self.is_for_chip {
            return release.host_files(&self.executable, &self.eds);
        }
        let open = |(board, pins): &(String, PathBuf)| ReadyMade::open(board, Some(pins));
        let board = self.board.as_ref().map(open).transpose()?;
        release.chip_files(&self.executable, self.bootloader.as_deref(), board.as_ref())
    }
}
