//! Runs odgen in a folder of its own.

use ini::{Ini, ParseOption};
use serde_json::Value;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

/// A small device with a PDO, an enum, a rule, dependent limits and a variant.
pub const SPEC: &str = include_str!("meter.yaml");

pub struct Folder(TempDir);

pub struct Outcome {
    pub status: i32,
    pub bytes: Vec<u8>,
    pub out: String,
    pub err: String,
}

impl Outcome {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, 0, "{}", self.err);
        self
    }

    /// Asserts exit status 1, no result, and a message.
    #[track_caller]
    pub fn fails_with(self, message: &str) {
        assert_eq!((self.status, self.out.as_str()), (1, ""), "{}", self.err);
        assert!(self.err.contains(message), "no `{message}` in {}", self.err);
    }
}

impl Folder {
    /// With `meter.yaml` in it.
    pub fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("meter.yaml", SPEC);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn list(&self, name: &str) -> Vec<String> {
        let files = fs::read_dir(self.path(name)).unwrap();
        let mut names: Vec<_> = files
            .map(|file| file.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_odgen"));
        command
            .args(arguments.split(' '))
            .current_dir(self.0.path())
            .env_remove("CLICOLOR_FORCE")
            .env_remove("NO_COLOR");
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let outcome = Outcome {
            status: output.status.code().unwrap(),
            out: text(&output.stdout),
            err: text(&output.stderr),
            bytes: output.stdout,
        };
        self.read_back(arguments, &outcome);
        outcome
    }

    /// Every EDS and DCF that a test makes odgen write is also read by rust-ini.
    fn read_back(&self, arguments: &str, outcome: &Outcome) {
        let target = arguments.split(' ').skip_while(|word| *word != "-o").nth(1);
        let texts = match target.map(|name| self.path(name)) {
            _ if outcome.status != 0 || arguments.contains("--check") => vec![],
            Some(folder) if folder.is_dir() => {
                let files = fs::read_dir(folder)
                    .unwrap()
                    .map(|file| file.unwrap().path());
                files
                    .filter_map(|path| fs::read_to_string(path).ok())
                    .collect()
            }
            Some(file) if file.is_file() => Vec::from_iter(fs::read_to_string(file).ok()),
            _ => vec![outcome.out.clone()],
        };
        for text in texts.iter().filter(|text| text.contains("[FileInfo]\r\n")) {
            ini(text);
        }
    }

    /// What odgen reads in a file, at node-ID 5.
    #[track_caller]
    pub fn device(&self, name: &str) -> Device {
        let outcome = self
            .run(&format!(
                "export {name} --format json --node-id 5 --message-format short"
            ))
            .ok();
        Device {
            json: serde_json::from_str(&outcome.out).unwrap(),
            findings: outcome.err,
        }
    }
}

/// An EDS as rust-ini reads it. Each line must have come through as the heading or the key that it is, and none twice.
#[track_caller]
pub fn ini(text: &str) -> Ini {
    let options = ParseOption {
        enabled_quote: false,
        enabled_escape: false,
        ..ParseOption::default()
    };
    let ini = Ini::load_from_str_opt(text, options).unwrap();
    let (mut read, mut seen) = (Vec::new(), HashSet::new());
    for (name, keys) in ini.iter().filter_map(|(name, keys)| Some((name?, keys))) {
        assert!(seen.insert((name, "")), "[{name}] is there twice");
        read.push(format!("[{name}]"));
        for (key, value) in keys {
            assert!(seen.insert((name, key)), "[{name}] has {key} twice");
            read.push(format!("{key}={value}"));
        }
    }
    let written = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with(';'));
    assert_eq!(read, written.collect::<Vec<_>>());
    ini
}

pub struct Device {
    pub json: Value,
    pub findings: String,
}

impl Device {
    /// The device in a file of any name.
    #[track_caller]
    pub fn of(content: impl AsRef<[u8]>) -> Self {
        let folder = Folder::new();
        folder.write("input", content);
        folder.device("input")
    }

    pub fn entries(&self) -> &[Value] {
        self.json["entries"].as_array().unwrap()
    }

    #[track_caller]
    pub fn entry(&self, index: u16, sub: u8) -> &Value {
        let found = self
            .entries()
            .iter()
            .find(|entry| entry["index"] == index && entry["sub"] == sub);
        found.unwrap_or_else(|| panic!("no {index:04X}h:{sub:02X}; {}", self.findings))
    }

    /// The address and these keys of each entry, a line each.
    pub fn table(&self, keys: &[&str]) -> Vec<String> {
        let line = |entry: &Value| {
            let values: Vec<_> = keys
                .iter()
                .map(|key| {
                    entry[key]
                        .as_str()
                        .map_or(entry[key].to_string(), str::to_owned)
                })
                .collect();
            format!(
                "{:04X}:{} {}",
                entry["index"].as_u64().unwrap(),
                entry["sub"],
                values.join(" ")
            )
        };
        self.entries().iter().map(line).collect()
    }

    /// All that the contract promises of each entry.
    pub fn contract(&self) -> Vec<String> {
        self.table(&["name", "type", "access", "pdo", "default", "low", "high"])
    }

    pub fn warns(&self, code: &str) -> bool {
        self.findings.contains(&format!("warning[{code}]"))
    }
}

/// The sample files with an extension in one folder beside this file; with `""`, all of them.
pub fn samples(folder: &str, extension: &str) -> Vec<PathBuf> {
    let files = fs::read_dir(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/cli")
            .join(folder),
    )
    .unwrap();
    let paths: Vec<_> = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.to_string_lossy().ends_with(extension))
        .collect();
    assert!(!paths.is_empty());
    paths
}
