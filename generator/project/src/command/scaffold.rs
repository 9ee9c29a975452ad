//! The files of a firmware crate.

use super::sdk::Source;
use super::{BoardOptions, Files, Product, spec_copy};
use crate::any_chip::{self, Plan};
use crate::ready_made::fit;
use crate::{ReadyMade, Result};
use sha2::{Digest, Sha256};
use std::fs;
use toml_edit::{DocumentMut, value};

macro_rules! template {
    ($name:literal) => {
        (
            $name,
            include_str!(concat!("../../templates/", $name, ".j2")),
        )
    };
}

/// How firmware for a chip is compiled. The measurements in `bench/` read the same file.
const PROFILE: &str = include_str!("../../templates/profile.toml");

pub struct Scaffold<'a> {
    product: &'a Product<'a>,
    pub board: Option<ReadyMade>,
    any_chip: Option<Plan>,
    source: Source,
    pub package: String,
}

impl<'a> Scaffold<'a> {
    pub fn new(product: &'a Product<'a>, options: &BoardOptions, source: Source) -> Result<Self> {
        let board = options.ready_made()?;
        if let Some(board) = &board {
            for warning in board.check(&product.needs)? {
                eprintln!("warning: {warning}");
            }
        }
        let plan = |chip| Plan::new(chip, &product.needs, product.has_program);
        let any_chip = options.any_chip().map(plan).transpose()?;
        for warning in any_chip.iter().flat_map(|plan| &plan.warnings) {
            eprintln!("warning: {warning}");
        }
        Ok(Self {
            product,
            board,
            any_chip,
            source,
            package: package_name(product.needs.stem),
        })
    }

    /// The name of the crate's second program.
    pub fn bootloader(&self) -> String {
        format!("{}-bootloader", self.package)
    }

    /// Whether the crate has the code for program download. Some chips are too small, and a project for one can
    /// still have the other variants.
    fn has_program(&self) -> bool {
        self.product.has_program && self.any_chip.as_ref().is_none_or(Plan::has_slots)
    }

    /// The crate of `odgen firmware`, which has the generated code among its sources.
    pub fn firmware(&self) -> Result<Files> {
        let mut files = self.render(None, &[])?;
        files.push(("src/dictionary.rs".into(), self.product.rust.into()));
        files.push(("src/dictionary.eds".into(), self.product.eds.into()));
        files.extend((self.board.iter()).map(|board| ("src/pins.rs".into(), board.rust().into())));
        // Cargo takes two crates with one name and version for the same, wherever they are, and goes by the times
        // of their files. In a shared target folder, one could so get the other's code or link arguments.
        let sources = files.iter().filter(|(name, _)| name.ends_with(".rs"));
        let hash = sources.fold(Sha256::new(), |hash, (_, bytes)| hash.chain_update(bytes));
        let hash: String = (hash.finalize().iter().take(6))
            .map(|byte| format!("{byte:02x}"))
            .collect();
        if let Some((_, manifest)) = files.iter_mut().find(|(name, _)| name == "Cargo.toml") {
            let mut document: DocumentMut = str::from_utf8(manifest)?.parse()?;
            document["package"]["version"] = value(format!("0.1.0+{hash}"));
            *manifest = document.to_string().into();
        }
        Ok(files)
    }

    /// The crate of `odgen new`, which generates that code from its spec and its pin map in every build.
    pub fn project(&self) -> Result<Files> {
        let (spec, copies) = spec_copy::files(self.product)?;
        let own = [
            template!("README.md"),
            template!("src/logic.rs"),
            template!("tests/device.rs"),
        ];
        let mut files = self.render(Some(&spec), &own)?;
        files.push((".gitignore".into(), "/target\n".into()));
        files.extend(
            (self.board.iter()).map(|board| ("pins.toml".into(), board.text.clone().into())),
        );
        if let Some((name, _)) = copies
            .iter()
            .find(|copy| files.iter().any(|file| file.0 == copy.0))
        {
            return Err(format!(
                "the project needs the name {name} for a file of its own; rename the spec's"
            )
            .into());
        }
        files.extend(copies);
        Ok(files)
    }

    fn render(&self, spec: Option<&str>, more: &[(&str, &str)]) -> Result<Files> {
        let mut templates = vec![
            template!("Cargo.toml"),
            template!("src/lib.rs"),
            template!("src/main.rs"),
        ];
        templates.extend(more);
        if spec.is_some() || self.board.is_some() {
            templates.push(template!("build.rs"));
        }
        if self.board.is_some() {
            templates.push(template!("src/chip.rs"));
        } else if self.any_chip.is_some() {
            templates.push(("src/chip.rs", "{% include 'any_chip/chip.rs' %}"));
            templates.push(("src/faults.rs", "{% include 'any_chip/faults.rs' %}"));
            templates.push(("memory.x", "{% include 'any_chip/memory.x' %}"));
        }
        if self.board.is_some() || self.any_chip.is_some() {
            templates.push((".cargo/config.toml", template!("config.toml").1));
            templates.extend(self.has_program().then_some(template!("src/bootloader.rs")));
        }
        let mut jinja = minijinja::Environment::new();
        let mut syntax = minijinja::syntax::SyntaxConfig::builder();
        jinja.set_syntax(
            syntax
                .trim_blocks(true)
                .keep_trailing_newline(true)
                .build()?,
        );
        for (name, template) in any_chip::TEMPLATES {
            jinja.add_template(name, template)?;
        }
        jinja.add_filter("quoted", quoted);
        // `source("firmware/app")` gives the keys by which the manifest finds that crate.
        let source = self.source.clone();
        jinja.add_function("source", move |folder: &str| {
            let keys = source.keys(folder).into_iter();
            let keys = keys.map(|(key, text)| format!("{key} = {}", quoted(&text)));
            keys.collect::<Vec<_>>().join(", ")
        });
        let device = self.product.needs.device;
        let context = minijinja::context! {
            spec,
            profile => PROFILE,
            package => self.package.as_str(),
            library => self.package.replace('-', "_"),
            stem => self.product.needs.stem,
            variant => device.info.variant.as_deref(),
            inner_workspace => self.source.inner_workspace(),
            program => self.has_program(),
            bootloader => self.bootloader(),
            has_blocks => fit::has_blocks(device),
            hooks => hook_signatures(self.product.rust),
            node_id => device.info.node_id,
            chip => self.board.as_ref().map(|board @ ReadyMade { chip, .. }| minijinja::context! {
                slot_arguments => board.slot_arguments(),
                name => chip.name,
                family => chip.family,
                target => chip.target,
                probe_rs_name => chip.probe_rs_name,
                frames => fit::queued_frames(device, self.product.has_program),
            }).or(self.any_chip.as_ref().map(Plan::context)),
        };
        let mut files = Files::new();
        for (name, template) in templates {
            files.push((
                name.to_owned(),
                jinja.render_str(template, &context)?.into(),
            ));
        }
        // The project starts with the versions of other crates that odgen was tested with.
        let lock = match &self.source {
            Source::Folder(sdk) if sdk.is_absolute() => fs::read(sdk.join("Cargo.lock")).ok(),
            _ => None,
        };
        let lock = lock.or_else(|| self.product.shipped.file("Cargo.lock").map(Vec::from));
        files.extend(lock.map(|lock| ("Cargo.lock".into(), lock)));
        Ok(files)
    }
}

/// A string literal. Rust's and TOML's escapes agree on quotes and backslashes, and paths need no others.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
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
