//! Embeds the sources of odgen's crates and its specs, so that an installed odgen needs no checkout.
//!
//! They come from the checkout around this crate. A package has none, and carries them in `tree/`.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// What the command hands to a project. The library needs only the specs, for their fragments.
const PARTS: &[&str] = &[
    "specs",
    "Cargo.lock",
    "Cargo.toml",
    "LICENSE-APACHE",
    "LICENSE-MIT",
    "firmware",
    "generator",
    "od-macros",
    "scripts/ensure-targets.sh",
];
/// The folders of a crate that no project needs.
const SKIPPED: &[&str] = &["target", "tests", "tree"];
/// In `tree/`, Cargo's own files have this suffix, because Cargo packages no folder that has a manifest.
const DISGUISE: &str = ".in";

fn main() -> io::Result<()> {
    let own = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let root = match own.parent() {
        Some(checkout) if checkout.join("firmware/runtime/Cargo.toml").is_file() => checkout.into(),
        _ => own.join("tree"),
    };
    let parts = match env::var_os("CARGO_FEATURE_CLI") {
        Some(_) => PARTS,
        None => &PARTS[..1],
    };
    // A new source file comes with a change to an old one, but a new spec need not.
    println!("cargo::rerun-if-changed={}", root.join("specs").display());
    let mut list = String::new();
    for part in parts {
        let disguised = format!("{part}{DISGUISE}");
        let name = if root.join(part).exists() {
            *part
        } else {
            &disguised
        };
        add(&root, name, &mut list)?;
    }
    let root = root.to_string_lossy();
    let code = format!("pub(crate) const ROOT: &str = {root:?};\n")
        + &format!("pub(crate) static FILES: &[(&str, &[u8])] = &[\n{list}];\n");
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(out.join("shipped.rs"), code)
}

/// Lists a file, or all that a folder holds.
fn add(root: &Path, name: &str, list: &mut String) -> io::Result<()> {
    let path = root.join(name);
    if !path.is_dir() {
        println!("cargo::rerun-if-changed={}", path.display());
        let name = name.strip_suffix(DISGUISE).unwrap_or(name);
        _ = writeln!(
            list,
            "({name:?}, include_bytes!({:?})),",
            path.to_string_lossy()
        );
        return Ok(());
    }
    let is_crate = path.join("Cargo.toml").is_file();
    let children = fs::read_dir(path)?.map(|child| Ok(child?.file_name().to_string_lossy().into()));
    let mut children: Vec<String> = children.collect::<io::Result<_>>()?;
    children.sort();
    children
        .retain(|child| !(child.starts_with('.') || is_crate && SKIPPED.contains(&child.as_str())));
    (children.iter()).try_for_each(|child| add(root, &format!("{name}/{child}"), list))
}
