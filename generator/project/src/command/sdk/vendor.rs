//! The copy of odgen's sources inside a project.

use super::Shipped;
use crate::Result;
use crate::command::{Files, write};
use sha2::{Digest, Sha256};
use std::fs;
use std::path::{Component, Path};
use toml_edit::DocumentMut;

/// Where the copy is in a project.
pub const FOLDER: &str = "vendor/odgen";
/// Lists the copy's files in the format of `sha256sum`, so that an upgrade can tell what the user has changed.
const CHECKSUMS: &str = "SHA256SUMS";
/// Cargo prunes this file when it builds the command from the copy.
const LOCK: &str = "Cargo.lock";

/// A workspace with odgen's crates and specs, and without its tests.
pub fn files(shipped: Shipped) -> Result<Files> {
    let mut files = Files::new();
    for &(name, bytes) in shipped.files {
        let bytes = match name.ends_with("Cargo.toml") {
            true => without_tests(str::from_utf8(bytes)?, shipped)?.into(),
            false => bytes.into(),
        };
        files.push((name.to_owned(), bytes));
    }
    // Git must not change the line ends, or the checksums would differ.
    files.push((
        ".gitattributes".into(),
        "* -text linguist-vendored\n".into(),
    ));
    files.push((".gitignore".into(), "/target\n".into()));
    let listed = files.iter().filter(|(name, _)| name != LOCK);
    let lines = listed.map(|(name, bytes)| format!("{}  {name}\n", checksum(bytes)));
    files.push((CHECKSUMS.into(), lines.collect::<String>().into()));
    Ok(files)
}

/// Those files, with their paths in a project.
pub fn copy(shipped: Shipped) -> Result<Files> {
    let files = files(shipped)?.into_iter();
    Ok(files
        .map(|(name, bytes)| (format!("{FOLDER}/{name}"), bytes))
        .collect())
}

/// Replaces the copy in a project with `new`, or removes it if that is empty. It refuses to lose a change
/// of the user's, and leaves files that they have added.
pub fn replace(project: &Path, new: &Files) -> Result<()> {
    let root = project.join(FOLDER);
    let list = fs::read_to_string(root.join(CHECKSUMS)).unwrap_or_default();
    let is_inside = |name: &str| {
        (Path::new(name).components()).all(|part| matches!(part, Component::Normal(_)))
    };
    let lines = list.lines().filter_map(|line| line.split_once("  "));
    let old: Vec<_> = lines.filter(|(_, name)| is_inside(name)).collect();
    if old.is_empty() && new.is_empty() {
        return Ok(());
    }
    let mut names: Vec<_> = old.iter().map(|(_, name)| *name).collect();
    names.extend(new.iter().map(|(name, _)| name.as_str()));
    names.extend([LOCK, CHECKSUMS]);
    names.sort_unstable();
    names.dedup();

    let is_changed = |name: &&str| {
        fs::read(root.join(name)).is_ok_and(|bytes| {
            ![LOCK, CHECKSUMS].contains(name)
                && !old.contains(&(&checksum(&bytes), name))
                && !new.iter().any(|file| file.0 == *name && file.1 == bytes)
        })
    };
    let changed: Vec<_> = names.iter().copied().filter(is_changed).collect();
    if !changed.is_empty() {
        return Err(format!(
            "{} has changes that would be lost, in {}; keep a copy of those files, delete them, and try again",
            root.display(),
            changed.join(", ")
        )
        .into());
    }
    for name in names
        .iter()
        .filter(|name| new.iter().all(|(kept, _)| kept != *name))
    {
        let path = root.join(name);
        if path.is_file() {
            fs::remove_file(&path)
                .map_err(|error| format!("cannot remove {}: {error}", path.display()))?;
        }
        // Only a folder that is empty now goes.
        let folders = path
            .ancestors()
            .skip(1)
            .take_while(|folder| *folder != project);
        folders.for_each(|folder| _ = fs::remove_dir(folder));
    }
    write(&root, new)
}

fn checksum(bytes: &[u8]) -> String {
    Sha256::digest(bytes)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// A manifest without the targets, dependencies and workspace members that only tests need.
fn without_tests(manifest: &str, shipped: Shipped) -> Result<String> {
    let mut manifest: DocumentMut = manifest.parse()?;
    manifest.remove("test");
    manifest.remove("dev-dependencies");
    let workspace = manifest.as_table_mut().get_mut("workspace");
    if let Some(members) = workspace.and_then(|workspace| workspace["members"].as_array_mut()) {
        members.retain(|member| {
            let folder = member.as_str().unwrap_or_default().trim_end_matches('*');
            shipped
                .files
                .iter()
                .any(|(name, _)| name.starts_with(folder))
        });
    }
    Ok(manifest.to_string())
}
