//! Generation from a build script, or from any other Rust program.

use crate::board;
use crate::pipeline::{self, Texts};
use crate::report::Report;
use std::path::{Path, PathBuf};
use std::{env, fmt, fs, process};

/// Generates `dictionary.rs` and `dictionary.eds` in `OUT_DIR`. For a build script.
///
/// ```no_run
/// odgen::build("device.yaml");
/// ```
///
/// The crate then has `mod od { include!(concat!(env!("OUT_DIR"), "/dictionary.rs")); }`.
/// [`Build`] also selects a variant.
pub fn build(spec: impl AsRef<Path>) {
    Build::new(spec).run();
}

/// What to generate, and from which spec, EDS, DCF or XDD.
#[derive(Clone, Debug)]
#[must_use]
pub struct Build {
    spec: PathBuf,
    variant: Option<String>,
    bit_rates: Option<Vec<u16>>,
    stem: String,
}

/// The Rust and the EDS of one device.
#[derive(Clone, Debug)]
pub struct Generated {
    rust: String,
    eds: String,
    warnings: String,
    inputs: Vec<PathBuf>,
}

/// Why nothing was generated. It displays as the findings, with file and line.
#[derive(Clone)]
pub struct Error {
    findings: String,
    inputs: Vec<PathBuf>,
}

impl Build {
    /// Generates the device in this file as it is written.
    pub fn new(spec: impl AsRef<Path>) -> Self {
        Self {
            spec: spec.as_ref().to_owned(),
            variant: None,
            bit_rates: None,
            stem: "dictionary".to_owned(),
        }
    }

    /// Selects a variant.
    pub fn variant(self, name: impl Into<String>) -> Self {
        Self {
            variant: Some(name.into()),
            ..self
        }
    }

    /// Names the bit rates that the board can make, in kbit/s. The node and its EDS then offer no others, and it
    /// is an error if the device starts with another.
    pub fn bit_rates(self, kbits: &[u16]) -> Self {
        Self {
            bit_rates: Some(kbits.to_vec()),
            ..self
        }
    }

    /// Names the files that [`run`](Self::run) writes, for a crate with several dictionaries.
    pub fn file_stem(self, stem: impl Into<String>) -> Self {
        Self {
            stem: stem.into(),
            ..self
        }
    }

    /// Generates in memory. Nothing is written or printed.
    pub fn generate(&self) -> Result<Generated, Error> {
        let mut report = Report::default();
        let texts = pipeline::open(&self.spec, &mut report)
            .and_then(|input| input.into_device(self.variant.as_deref(), &mut report))
            .and_then(|mut device| {
                if let Some(possible) = &self.bit_rates {
                    board::keep_to_bit_rates(&mut device, possible, &mut report)?;
                }
                pipeline::texts(&device, &mut report)
            });
        report.drop_notes();
        let mut inputs = vec![self.spec.clone()];
        for file in report.files() {
            if file.path.is_file() && !inputs.contains(&file.path) {
                inputs.push(file.path.clone());
            }
        }
        let findings = report.to_text();
        match texts {
            Some(Texts { rust, eds }) => Ok(Generated {
                rust,
                eds,
                warnings: findings,
                inputs,
            }),
            None => Err(Error { findings, inputs }),
        }
    }

    /// Writes the files to `OUT_DIR`, and tells Cargo of the inputs and warnings. After an error it ends the build script.
    pub fn run(&self) {
        let result = self.generate();
        for input in result
            .as_ref()
            .map_or_else(Error::inputs, Generated::inputs)
        {
            println!("cargo::rerun-if-changed={}", input.display());
        }
        if let Err(message) = result
            .map_err(|error| error.findings)
            .and_then(|generated| self.write(&generated))
        {
            eprintln!("{message}");
            process::exit(1);
        }
    }

    fn write(&self, generated: &Generated) -> Result<(), String> {
        generated
            .warnings
            .lines()
            .for_each(|line| println!("cargo::warning={line}"));
        let dir = env::var_os("OUT_DIR")
            .ok_or("error: OUT_DIR is not set; call this from a build script")?;
        for (extension, text) in [("rs", &generated.rust), ("eds", &generated.eds)] {
            let path = Path::new(&dir).join(format!("{}.{extension}", self.stem));
            fs::write(&path, text)
                .map_err(|error| format!("error: cannot write {}: {error}", path.display()))?;
        }
        Ok(())
    }
}

impl Generated {
    /// A module for a `no_std` crate that depends on od-runtime.
    pub fn rust(&self) -> &str {
        &self.rust
    }

    /// The EDS.
    pub fn eds(&self) -> &str {
        &self.eds
    }

    /// The warnings as text; empty if there are none.
    pub fn warnings(&self) -> &str {
        &self.warnings
    }

    /// The files that were read.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }
}

impl Error {
    /// The files that were read.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.findings.trim_end())
    }
}

/// The same as `Display`, so that `unwrap` shows readable findings.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}
