//! The spec language: YAML in, a device out.

mod grammar;
mod pasted;
mod resolve;
#[cfg(feature = "cli")]
mod schema;
mod shape;
mod syntax;
pub(crate) mod yaml;

use crate::files;
use crate::report::{FileId, Finding, Report};
use indexmap::IndexMap;
use od_model::{Device, Span};
use std::path::{Path, PathBuf};
use yaml::Node;

#[cfg(feature = "cli")]
pub(crate) use schema::schema;

/// The newest format version that this odgen reads.
const VERSION: i128 = 1;
const MAX_INCLUDES: usize = 256;
const MAX_VARIANTS: usize = 256;

type Res<T> = Result<T, Box<Finding>>;

/// A spec that has been parsed, with all that it includes.
pub(crate) struct Spec {
    root: Node,
    /// The `enums` of included files, as keys and values.
    enums: IndexMap<String, (Node, Node)>,
    fragments: IndexMap<String, (Node, Node)>,
    base: Option<Device>,
}

impl Spec {
    /// Parses a file of the report; `None` after an error. `read_base` reads the vendor's file that `base` names.
    pub(crate) fn parse(
        file: FileId,
        read_base: fn(&Path, Span, &mut Report) -> Option<Device>,
        report: &mut Report,
    ) -> Option<Self> {
        let errors = report.error_count();
        let root = document(file, grammar::FILE, report)?;
        let mut spec = Self {
            root: root.clone(),
            enums: IndexMap::new(),
            fragments: IndexMap::new(),
            base: None,
        };
        let built_in = report.add_file(
            Path::new("<built-in cia301>"),
            include_str!("cia301.yaml").into(),
            false,
        );
        define(
            &mut spec.fragments,
            "fragments",
            &document(built_in, grammar::LIBRARY, report)?,
            report,
        );

        let path = report.file(file).path.clone();
        let mut includes = Includes {
            open: vec![identity(&path)],
            done: Vec::new(),
        };
        spec.include(&root, &path, &mut includes, report);
        if let Some(base) = root.get("base") {
            spec.base = read_base(&beside(&path, base.key()), base.span, report);
        }
        spec.check_variant_names(report);
        (report.error_count() == errors).then_some(spec)
    }

    /// The names of its variants.
    pub(crate) fn variants(&self) -> Vec<String> {
        self.variant_pairs()
            .iter()
            .map(|(name, _)| name.key().to_owned())
            .collect()
    }

    /// The device as written, or in one variant; `None` after an error.
    pub(crate) fn resolve(&self, variant: Option<&str>, report: &mut Report) -> Option<Device> {
        let Some(name) = variant else {
            return resolve::device(self, &self.root, None, report);
        };
        let Some((_, changes)) = self
            .variant_pairs()
            .iter()
            .find(|(key, _)| key.key() == name)
        else {
            let known = self.variants();
            let place = self.root.get("variants").unwrap_or(&self.root).span;
            let help = match known.is_empty() {
                true => "the spec has no variants".to_owned(),
                false => format!("the variants are {}", known.join(", ")),
            };
            report.push(
                Finding::error(
                    "unknown-variant",
                    place,
                    format!("there is no variant `{name}`"),
                )
                .help(help),
            );
            return None;
        };
        let root = if changes.is_null() {
            self.root.clone()
        } else {
            grammar::FILE.merge(&self.root, changes)
        };
        resolve::device(self, &root, variant, report)
    }

    fn variant_pairs(&self) -> &[(Node, Node)] {
        self.root.get("variants").map_or(&[], Node::all_pairs)
    }

    fn check_variant_names(&self, report: &mut Report) {
        if let Some((name, _)) = self.variant_pairs().get(MAX_VARIANTS) {
            report.push(*name.error(
                "limit",
                format!("a spec has at most {MAX_VARIANTS} variants"),
            ));
        }
        for (name, _) in self.variant_pairs() {
            let fits_a_file_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-');
            if name.key().is_empty() || !name.key().chars().all(fits_a_file_name) {
                report.push(*name.error(
                    "bad-name",
                    "a variant's name is ASCII letters, digits, `-` and `_`",
                ));
            }
        }
    }

    /// Takes the fragments of one file, and the enums and fragments of all that it includes.
    fn include(&mut self, node: &Node, path: &Path, includes: &mut Includes, report: &mut Report) {
        for item in node.items_of("include") {
            let found = locate(path, item.key(), report);
            let id = identity(&found);
            if includes.open.contains(&id) {
                report.push(*item.error(
                    "include-cycle",
                    format!("`{}` includes itself through this line", item.key()),
                ));
            } else if includes.done.len() >= MAX_INCLUDES {
                report.push(*item.error(
                    "limit",
                    format!("a spec includes at most {MAX_INCLUDES} files"),
                ));
                return;
            } else if !includes.done.contains(&id) {
                includes.done.push(id.clone());
                let file = files::text(&found, item.span, report);
                let Some(library) = file.and_then(|file| document(file, grammar::LIBRARY, report))
                else {
                    continue;
                };
                includes.open.push(id);
                self.include(&library, &found, includes, report);
                includes.open.pop();
                define(&mut self.enums, "enums", &library, report);
            }
        }
        define(&mut self.fragments, "fragments", node, report);
    }
}

/// The files that are being included, and all that have been.
struct Includes {
    open: Vec<PathBuf>,
    done: Vec<PathBuf>,
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn beside(file: &Path, name: &str) -> PathBuf {
    file.parent().unwrap_or(Path::new("")).join(name)
}

/// An included file: beside the one that names it, else among the specs that odgen ships.
fn locate(from: &Path, name: &str, report: &mut Report) -> PathBuf {
    let near = beside(from, name);
    let shipped = files::shipped::specs().join(name);
    if !files::exists(&near) && files::exists(&shipped) {
        report.missing.push(near);
        shipped
    } else {
        near
    }
}

/// Parses one file and checks its version and keys.
fn document(file: FileId, shape: grammar::Shape, report: &mut Report) -> Option<Node> {
    let text = report.file(file).text.clone();
    let parsed = yaml::parse(file, &text).and_then(|node| match node.get("spec") {
        Some(version) if version.as_str().and_then(syntax::integer) != Some(VERSION) => {
            let message = format!(
                "this odgen reads format version {VERSION}, not `{}`",
                version.key()
            );
            Err(Finding::error("spec-version", version.span, message)
                .help("install a newer odgen")
                .into())
        }
        _ => Ok(node),
    });
    let node = parsed.map_err(|finding| report.push(*finding)).ok()?;
    shape.validate(&node, report);
    Some(node)
}

fn define(
    known: &mut IndexMap<String, (Node, Node)>,
    section: &str,
    file: &Node,
    report: &mut Report,
) {
    for (name, value) in file.pairs_of(section) {
        if let Some((first, _)) = known.insert(name.key().to_owned(), (name.clone(), value.clone()))
        {
            let finding = Finding::error(
                "duplicate-name",
                name.span,
                format!("`{}` is defined twice", name.key()),
            );
            report.push(finding.related(first.span, "first here"));
        }
    }
}
