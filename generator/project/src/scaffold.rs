//! The files of a firmware crate.

use crate::board::Chip;
use crate::pin_map::PinMap;
use crate::{BoardOptions, Product, Result, fit, warnings};
use std::fs;
use std::path::{Path, PathBuf};

/// Relative paths and their contents.
pub type Files = Vec<(String, Vec<u8>)>;

macro_rules! template {
    ($name:literal) => {
        ($name, include_str!(concat!("../templates/", $name, ".j2")))
    };
}

/// How firmware for a chip is compiled. The measurements in `bench/` read the same file.
const PROFILE: &str = include_str!("../templates/profile.toml");

pub struct Scaffold<'a> {
    product: &'a Product<'a>,
    pub chip: Option<(&'static Chip, PinMap)>,
    pub sdk: PathBuf,
    pub package: String,
}

impl<'a> Scaffold<'a> {
    pub fn new(product: &'a Product<'a>, options: &BoardOptions) -> Result<Self> {
        let chip = options.chip()?;
        if let Some((chip, map)) = &chip {
            fit::check(product, chip, map)?;
            for warning in warnings::all(product, chip, map) {
                eprintln!("warning: {warning}");
            }
        }
        Ok(Self {
            product,
            chip,
            sdk: sdk(options.sdk.as_deref().unwrap_or(product.built_from))?,
            package: package_name(product.stem),
        })
    }

    /// The crate of `odgen firmware`, which has the generated code among its sources.
    pub fn firmware(&self) -> Result<Files> {
        let mut files = self.render(None, &[])?;
        files.push(("src/dictionary.rs".into(), self.product.rust.into()));
        files.push(("src/dictionary.eds".into(), self.product.eds.into()));
        Ok(files)
    }

    /// The crate of `odgen new`, which generates that code from its spec in every build.
    pub fn project(&self) -> Result<Files> {
        let (spec, mut files) = self.spec_files()?;
        let own = [template!("README.md"), template!("tests/device.rs")];
        files.extend(self.render(Some(&spec), &own)?);
        files.push((".gitignore".into(), "/target\n".into()));
        Ok(files)
    }

    fn render(&self, spec: Option<&str>, more: &[(&str, &str)]) -> Result<Files> {
        let mut templates = vec![
            template!("Cargo.toml"),
            template!("src/lib.rs"),
            template!("src/main.rs"),
        ];
        templates.extend(more);
        if spec.is_some() || self.chip.is_some() {
            templates.push(template!("build.rs"));
        }
        if self.chip.is_some() {
            templates.extend([template!("src/chip.rs"), template!("src/pins.rs")]);
            templates.push((".cargo/config.toml", template!("config.toml").1));
        }
        let mut jinja = minijinja::Environment::new();
        let mut syntax = minijinja::syntax::SyntaxConfig::builder();
        jinja.set_syntax(
            syntax
                .trim_blocks(true)
                .keep_trailing_newline(true)
                .build()?,
        );
        // Rust's and TOML's escapes agree on quotes and backslashes, and paths need no others.
        jinja.add_filter("quoted", |text: &str| {
            format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
        });
        let (device, chip) = (self.product.device, self.chip.as_ref());
        let context = minijinja::context! {
            spec,
            profile => PROFILE,
            package => self.package.as_str(),
            library => self.package.replace('-', "_"),
            stem => self.product.stem,
            variant => device.info.variant.as_deref(),
            sdk => self.sdk.to_string_lossy(),
            has_blocks => fit::has_blocks(device),
            hooks => hook_signatures(self.product.rust),
            node_id => device.info.node_id,
            chip => chip.map(|(chip, map)| minijinja::context! {
                name => chip.name,
                family => chip.family,
                target => chip.target,
                probe_rs_name => chip.probe_rs_name,
                frames => fit::queued_frames(device),
                wiring => map.fields(),
                bit_rates => format!("{:?}", map.bit_rates(chip)),
                sign_pins => (map.sign_pins.iter().any(Option::is_some))
                    .then(|| format!("{:?}", map.sign_pins)),
            }),
        };
        let mut files = Files::new();
        for (name, template) in templates {
            files.push((
                name.to_owned(),
                jinja.render_str(template, &context)?.into(),
            ));
        }
        if let Ok(lock) = fs::read(self.sdk.join("Cargo.lock")) {
            files.push(("Cargo.lock".into(), lock));
        }
        Ok(files)
    }

    /// The path of the spec from the project, and the copies that go there. A spec that reaches outside
    /// its own directory, other than into the SDK, is used where it is.
    fn spec_files(&self) -> Result<(String, Files)> {
        if let Some(text) = self.product.imported {
            let name = format!("{}.yaml", self.product.stem);
            return Ok((name.clone(), vec![(name, text.into())]));
        }
        let spec = self.product.spec.canonicalize()?;
        let home = spec.parent().unwrap_or(&spec);
        let mut copies = Files::new();
        for input in self.product.inputs.iter().chain([&spec]) {
            let input = input.canonicalize()?;
            match input.strip_prefix(home) {
                Ok(name) => copies.push((name.to_string_lossy().into(), fs::read(&input)?)),
                Err(_) if input.starts_with(self.sdk.join("specs")) => {}
                Err(_) => return Ok((spec.to_string_lossy().into(), Files::new())),
            }
        }
        Ok((spec.strip_prefix(home)?.to_string_lossy().into(), copies))
    }
}

fn sdk(dir: &Path) -> Result<PathBuf> {
    if !dir.join("firmware/runtime/Cargo.toml").is_file() {
        let dir = dir.display();
        return Err(format!("there is no odgen checkout at {dir}; name one with --sdk DIR").into());
    }
    Ok(dir.canonicalize()?)
}

/// A name that Cargo takes, and that is none of the dependencies'.
fn package_name(stem: &str) -> String {
    let words = stem
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let mut words: Vec<_> = words.chain(["firmware"]).collect();
    if words[0].starts_with(|c: char| c.is_ascii_digit()) {
        words.insert(0, "device");
    }
    words.join("-").to_ascii_lowercase()
}

/// The methods of the generated `Hooks` trait, each on one line and without its semicolon.
fn hook_signatures(rust: &str) -> Vec<String> {
    let lines = rust.lines().map(str::trim);
    let body = lines
        .skip_while(|line| !line.starts_with("pub trait Hooks"))
        .skip(1);
    let code = body
        .take_while(|line| *line != "}")
        .filter(|line| !line.starts_with(['/', '#']));
    let code = code
        .collect::<Vec<_>>()
        .join(" ")
        .replace("( ", "(")
        .replace(", )", ")");
    let methods = format!(" {code}");
    let methods = methods.split(" fn ").skip(1);
    methods
        .map(|method| format!("fn {}", method.trim().trim_end_matches(';')))
        .collect()
}
