//! `odgen upgrade`: points a project at this odgen's crates.

use super::sdk::{Shipped, Source, SourceOptions, vendor};
use super::{Files, say, write};
use crate::Result;
use std::fs;
use std::path::Path;
use toml_edit::visit_mut::{VisitMut, visit_table_like_kv_mut};
use toml_edit::{Array, DocumentMut, InlineTable, Item, KeyMut, TableLike, value};

/// The keys of a dependency that say where it comes from.
const SOURCE_KEYS: [&str; 7] = ["path", "git", "rev", "branch", "tag", "version", "registry"];

/// Moves the project in `dir` to this odgen. Of the user's files it changes only `Cargo.toml`.
pub fn upgrade(dir: &Path, options: &SourceOptions, shipped: Shipped) -> Result<()> {
    let path = dir.join("Cargo.toml");
    let unreadable =
        |error: &dyn std::fmt::Display| format!("cannot read {}: {error}", path.display());
    let text = fs::read_to_string(&path).map_err(|error| unreadable(&error))?;
    let mut manifest: DocumentMut = text.parse().map_err(|error| unreadable(&error))?;
    let source = options.for_project(shipped, dir)?;
    let mut mover = Mover {
        source: &source,
        crates: shipped.crates()?,
        moved: 0,
    };
    mover.visit_document_mut(&mut manifest);
    if mover.moved == 0 {
        let message = format!("{} names none of odgen's crates", path.display());
        return Err(format!(
            "{message}; run this in the folder whose Cargo.toml says where they are"
        )
        .into());
    }
    if let Some(folder) = source.inner_workspace() {
        exclude(&mut manifest, &folder);
    }
    match &source {
        Source::Vendored => vendor::replace(dir, &vendor::files(shipped)?)?,
        Source::Folder(folder) if folder == Path::new(vendor::FOLDER) => {}
        _ => vendor::replace(dir, &Files::new())?,
    }
    let mut new = manifest.to_string();
    if text.contains("\r\n") {
        new = new.replace("\r\n", "\n").replace('\n', "\r\n");
    }
    write(dir, &vec![("Cargo.toml".into(), new.into())])?;
    say(&format!(
        "{} now has odgen's crates {source}",
        path.display()
    ));
    Ok(())
}

/// Gives each of odgen's crates a new source, in every table of dependencies.
struct Mover<'a> {
    source: &'a Source,
    /// The name and the folder of each crate.
    crates: Vec<(String, &'static str)>,
    moved: usize,
}

impl Mover<'_> {
    fn dependency(&mut self, name: &str, item: &mut Item) {
        let package = item.get("package").and_then(Item::as_str).unwrap_or(name);
        let Some((_, folder)) = self.crates.iter().find(|(name, _)| name == package) else {
            return;
        };
        if item.get("workspace").is_some() {
            return;
        }
        if item.is_str() {
            *item = value(InlineTable::new());
        }
        if let Some(table) = item.as_table_like_mut() {
            set_source(table, self.source.keys(folder));
            self.moved += 1;
        }
        if let Some(table) = item.as_inline_table_mut() {
            table.sort_values_by(|a, _, b, _| {
                let rank = |key: &str| SOURCE_KEYS.iter().position(|first| *first == key);
                rank(a)
                    .unwrap_or(usize::MAX)
                    .cmp(&rank(b).unwrap_or(usize::MAX))
            });
            table.fmt();
        }
    }
}

impl VisitMut for Mover<'_> {
    fn visit_table_like_kv_mut(&mut self, key: KeyMut<'_>, item: &mut Item) {
        match item.as_table_like_mut() {
            Some(table) if key.ends_with("dependencies") => {
                (table.iter_mut()).for_each(|(name, item)| self.dependency(&name, item));
            }
            _ => visit_table_like_kv_mut(self, key, item),
        }
    }
}

fn set_source(dependency: &mut dyn TableLike, keys: Vec<(&str, String)>) {
    for key in SOURCE_KEYS {
        dependency.remove(key);
    }
    for (key, text) in keys {
        dependency.insert(key, value(text));
    }
}

/// Keeps a folder out of the project's workspace, which would otherwise claim the crates in it.
fn exclude(manifest: &mut DocumentMut, folder: &str) {
    let workspace = manifest.as_table_mut().get_mut("workspace");
    let Some(workspace) = workspace.and_then(Item::as_table_like_mut) else {
        return;
    };
    let list = workspace.entry("exclude").or_insert(value(Array::new()));
    if let Some(list) = list.as_array_mut()
        && !list.iter().any(|item| item.as_str() == Some(folder))
    {
        list.push(folder);
    }
}
