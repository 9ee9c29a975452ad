//! A project's own copy of its spec.

use super::sdk::portable;
use super::{Files, Product};
use crate::Result;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Where the copies go if the spec reaches outside its own folder.
const FOLDER: &str = "spec";

/// The path of the spec in the project, and the copies of it and of all that it includes. The copies keep
/// their places relative to each other, so that their texts need no change.
pub fn files(product: &Product<'_>) -> Result<(String, Files)> {
    if let Some(text) = product.imported {
        let name = format!("{}.yaml", product.needs.stem);
        return Ok((name.clone(), vec![(name, text.into())]));
    }
    let spec = as_named(product.spec)?;
    let texts: Vec<_> = (product.inputs.iter())
        .filter_map(|file| fs::read_to_string(file).ok())
        .collect();
    let mut inputs = BTreeMap::from([(spec.clone(), product.spec)]);
    for input in product.inputs {
        let path = input.to_string_lossy();
        if input.is_absolute() && texts.iter().any(|text| names(text, &path)) {
            eprintln!(
                "warning: the spec names {path}, so the project builds only where that file is; \
                 a relative path would let it have a copy"
            );
        } else {
            inputs.insert(as_named(input)?, input);
        }
    }
    let mut above = spec.ancestors().skip(1);
    let home = above.find(|home| inputs.keys().all(|input| input.starts_with(home)));
    let home = home.ok_or("the spec and the files that it names are on different drives")?;
    let folder = Path::new(if spec.parent() == Some(home) {
        ""
    } else {
        FOLDER
    });
    let name = |path: &Path| portable(&folder.join(path.strip_prefix(home).unwrap_or(path)));
    let copies = inputs
        .iter()
        .map(|(path, file)| Ok((name(path), fs::read(file)?)));
    Ok((name(&spec), copies.collect::<Result<_>>()?))
}

/// Whether a spec names a file by this path, outside its comments.
fn names(text: &str, path: &str) -> bool {
    let mut lines = text
        .lines()
        .filter_map(|line| line.split('#').next()?.split_once(path));
    lines.any(|(before, _)| before.ends_with([' ', '[', ',', '"', '\'']))
}

/// The absolute path without `..`. Links stay, because a copy must have the name by which the spec knows it.
fn as_named(path: &Path) -> Result<PathBuf> {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path)?.components() {
        match part {
            std::path::Component::ParentDir => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    Ok(plain)
}
