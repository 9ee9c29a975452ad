//! Generation from a build script, or from any other Rust program.

use crate::board;
use crate::pipeline::{self, Texts};
use crate::report::Report;
use od_model::record;
use std::path::{Path, PathBuf};
use std::{env, fmt, fs, process};

/// The name of the generated files, unless the build script gives another.
const STEM: &str = "dictionary";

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
    /// Whether the environment was asked for the variant.
    follows_env: bool,
    bit_rates: Option<Vec<u16>>,
    /// A ready-made board's name and pin map.
    board: Option<(String, PathBuf)>,
    /// The name of the package's program that is its bootloader.
    bootloader: Option<String>,
    stem: String,
}

/// The Rust and the EDS of one device.
#[derive(Clone, Debug)]
pub struct Generated {
    rust: String,
    eds: String,
    /// What comes of the pin map, if there is a board.
    wired: Option<board::Wired>,
    /// Whether the device has program download.
    has_program: bool,
    /// Whether its updates must be signed.
    has_update_key: bool,
    /// The bit rates that the device was kept to.
    bit_rates: Option<Vec<u16>>,
    /// The names of all the spec's variants.
    variants: Vec<String>,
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
            follows_env: false,
            bit_rates: None,
            board: None,
            bootloader: None,
            stem: STEM.to_owned(),
        }
    }

    /// Selects a variant.
    pub fn variant(self, name: impl Into<String>) -> Self {
        Self {
            variant: Some(name.into()),
            ..self
        }
    }

    /// Lets the environment variable `ODGEN_VARIANT` select the variant, as `odgen release` needs it. If it is
    /// not set, the variant stays as it is. If it is empty, the spec is generated as it is written.
    ///
    /// The crate can then tell its variant with `#[cfg(variant = "NAME")]`.
    pub fn variant_from_env(mut self) -> Self {
        if let Some(name) = env::var_os(record::WANTED_VARIANT) {
            self.variant = (!name.is_empty()).then(|| name.to_string_lossy().into());
        }
        self.follows_env = true;
        self
    }

    /// Reads the pin map of a ready-made board, such as `stm32g0b1`, and checks the device against it. The device
    /// offers only that board's bit rates, and [`run`](Self::run) also writes `pins.rs`.
    #[cfg(feature = "boards")]
    pub fn board(self, name: impl Into<String>, pins: impl AsRef<Path>) -> Self {
        Self {
            board: Some((name.into(), pins.as_ref().to_owned())),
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

    /// Names the program of this package that is its bootloader, for a spec with `program: true`.
    ///
    /// The linker then gets the symbol `__is_bootloader` for that program. In a variant with program download it
    /// gets `__has_bootloader` for all programs, and `__has_update_key` if updates are signed. The crate then
    /// gets `cfg(program)`. With a ready-made board, the linker also gets the addresses of the slots.
    pub fn bootloader(self, program: impl Into<String>) -> Self {
        Self {
            bootloader: Some(program.into()),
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
        let generated = self.texts(&mut report);
        report.drop_notes();
        let mut inputs = vec![self.spec.clone()];
        inputs.extend(self.board.iter().map(|(_, pins)| pins.clone()));
        for file in report.files() {
            if file.path.is_file() && !inputs.contains(&file.path) {
                inputs.push(file.path.clone());
            }
        }
        let findings = report.to_text();
        match generated {
            Some(generated) => Ok(Generated {
                warnings: findings,
                inputs,
                ..generated
            }),
            None => Err(Error { findings, inputs }),
        }
    }

    /// All but the warnings and the inputs; `None` after an error.
    fn texts(&self, report: &mut Report) -> Option<Generated> {
        let input = pipeline::open(&self.spec, report)?;
        let variants = input.variants();
        let mut device = input.into_device(self.variant.as_deref(), report)?;
        let (wired, bit_rates) = match &self.board {
            #[cfg(feature = "boards")]
            Some((name, file)) => {
                let (wired, mut possible) = board::wire(&device, name, file, report)?;
                possible.retain(|rate| {
                    self.bit_rates
                        .as_ref()
                        .is_none_or(|given| given.contains(rate))
                });
                (Some(wired), Some(possible))
            }
            _ => (None, self.bit_rates.clone()),
        };
        if let Some(possible) = &bit_rates {
            board::keep_to_bit_rates(&mut device, possible, report)?;
        }
        let Texts { rust, eds } = pipeline::texts(&device, report)?;
        Some(Generated {
            rust,
            eds,
            wired,
            has_program: device.info.program,
            has_update_key: device.info.update_key.is_some(),
            bit_rates,
            variants,
            warnings: String::new(),
            inputs: Vec::new(),
        })
    }

    /// Writes the files to `OUT_DIR`, and tells Cargo of the inputs and warnings. After an error it ends the build script.
    pub fn run(&self) {
        let result = self.generate();
        if self.follows_env {
            println!("cargo::rerun-if-env-changed={}", record::WANTED_VARIANT);
        }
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
        let mut files = vec![
            (format!("{}.rs", self.stem), &generated.rust),
            (format!("{}.eds", self.stem), &generated.eds),
        ];
        files.extend(
            generated
                .wired
                .iter()
                .map(|wired| ("pins.rs".to_owned(), &wired.rust)),
        );
        for (name, text) in files {
            let path = Path::new(&dir).join(name);
            fs::write(&path, text)
                .map_err(|error| format!("error: cannot write {}: {error}", path.display()))?;
        }
        if self.follows_env {
            let names: Vec<_> = generated
                .variants
                .iter()
                .map(|name| format!("{name:?}"))
                .collect();
            println!(
                "cargo::rustc-check-cfg=cfg(variant, values({}))",
                names.join(", ")
            );
            if let Some(name) = &self.variant {
                println!("cargo::rustc-cfg=variant={name:?}");
            }
        }
        if let Some(bootloader) = &self.bootloader {
            link_with(bootloader, generated);
        }
        if self.stem == STEM {
            self.record(generated);
        }
        Ok(())
    }

    /// Tells `odgen release` what was built.
    fn record(&self, generated: &Generated) {
        let absolute = |path: &Path| Some(std::path::absolute(path).ok()?.display().to_string());
        let rates =
            (generated.bit_rates.as_ref()).map(|rates| rates.iter().map(|rate| format!(" {rate}")));
        for (key, value) in [
            (record::SPEC, absolute(&self.spec)),
            (record::VARIANT, self.variant.clone()),
            (record::BIT_RATES, rates.map(Iterator::collect)),
            (
                record::BOARD,
                self.board.as_ref().map(|(name, _)| name.clone()),
            ),
            (
                record::PINS,
                self.board.as_ref().and_then(|(_, pins)| absolute(pins)),
            ),
            (record::BOOTLOADER, self.bootloader.clone()),
            (record::SYSTEM, env::var("CARGO_CFG_TARGET_OS").ok()),
        ] {
            if let Some(value) = value {
                println!("cargo::rustc-env={key}={value}");
            }
        }
    }
}

/// Tells the compiler and the linker what [`Build::bootloader`] describes.
fn link_with(bootloader: &str, generated: &Generated) {
    println!("cargo::rustc-check-cfg=cfg(program)");
    if generated.has_program {
        println!("cargo::rustc-cfg=program");
    }
    if !env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "none") {
        return;
    }
    for argument in generated.wired.iter().flat_map(|wired| &wired.slots) {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
    if generated.has_program {
        println!("cargo::rustc-link-arg-bins=--defsym=__has_bootloader=1");
    }
    if generated.has_program && generated.has_update_key {
        println!("cargo::rustc-link-arg-bins=--defsym=__has_update_key=1");
    }
    println!("cargo::rustc-link-arg-bin={bootloader}=--defsym=__is_bootloader=1");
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
