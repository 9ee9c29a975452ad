//! Where a firmware crate takes odgen's crates from.

mod installed;
pub(super) mod vendor;

use crate::Result;
use std::path::{Path, PathBuf};
use std::{fmt, fs};
use toml_edit::DocumentMut;

/// The sources that the odgen command carries inside itself.
#[derive(Clone, Copy, Debug)]
pub struct Shipped {
    /// The folder that odgen was built from. It may be gone.
    pub root: &'static str,
    /// The path below that folder and the bytes of each file.
    pub files: &'static [(&'static str, &'static [u8])],
}

impl Shipped {
    pub(super) fn file(&self, name: &str) -> Option<&'static [u8]> {
        let (_, bytes) = self.files.iter().find(|(path, _)| *path == name)?;
        Some(bytes)
    }

    /// The name and the folder of each crate.
    pub(super) fn crates(&self) -> Result<Vec<(String, &'static str)>> {
        let mut crates = Vec::new();
        for (path, bytes) in self.files {
            if let Some(folder) = path.strip_suffix("/Cargo.toml") {
                let manifest: DocumentMut = str::from_utf8(bytes)?.parse()?;
                let name = manifest
                    .get("package")
                    .and_then(|package| package.get("name")?.as_str());
                crates.extend(name.map(|name| (name.to_owned(), folder)));
            }
        }
        Ok(crates)
    }

    /// Whether the folder that odgen was built from still has the same sources.
    fn is_on_disk(&self) -> bool {
        let root = Path::new(self.root);
        (self.files.iter())
            .all(|(name, bytes)| fs::read(root.join(name)).is_ok_and(|file| file == *bytes))
    }
}

/// The options that choose where odgen's crates come from.
#[derive(clap::Args, Debug)]
pub struct SourceOptions {
    /// Use the crates of this odgen checkout, where they are [default: those that this odgen was built from]
    #[arg(long, value_name = "DIR")]
    sdk: Option<PathBuf>,

    /// Copy odgen's crates into the project, even if odgen was installed from a git URL
    #[arg(long, conflicts_with = "sdk")]
    vendor: bool,
}

/// The place of odgen's crates.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Source {
    /// A copy inside the project.
    Vendored,
    /// A commit of a repository.
    Git { url: String, commit: String },
    /// A checkout. A relative path starts at the project.
    Folder(PathBuf),
}

impl SourceOptions {
    /// The checkout that a build on this computer can use as it is.
    pub(super) fn checkout(&self, shipped: Shipped) -> Result<Option<PathBuf>> {
        match &self.sdk {
            Some(dir) => checkout(dir).map(Some),
            None => Ok((!self.vendor && shipped.is_on_disk()).then(|| shipped.root.into())),
        }
    }

    /// The source for the project in `project`, which may have to build on another computer.
    pub(super) fn for_project(&self, shipped: Shipped, project: &Path) -> Result<Source> {
        let Some(dir) = &self.sdk else {
            let git = installed::git_source(shipped).filter(|_| !self.vendor);
            return Ok(git.unwrap_or(Source::Vendored));
        };
        let (dir, project) = (checkout(dir)?, real_path(project)?);
        // If one holds the other, as with a git submodule, the two move together.
        let relative = (dir.starts_with(&project) || project.starts_with(&dir))
            .then(|| pathdiff::diff_paths(&dir, &project));
        Ok(Source::Folder(relative.flatten().unwrap_or(dir)))
    }
}

impl Source {
    /// The keys by which a manifest finds the crate that a checkout has in `folder`.
    pub(super) fn keys(&self, folder: &str) -> Vec<(&'static str, String)> {
        match self {
            Self::Vendored => vec![("path", format!("{}/{folder}", vendor::FOLDER))],
            Self::Git { url, commit } => vec![("git", url.clone()), ("rev", commit.clone())],
            Self::Folder(dir) if dir.is_absolute() => {
                vec![("path", dir.join(folder).to_string_lossy().into())]
            }
            Self::Folder(dir) => vec![("path", portable(&dir.join(folder)))],
        }
    }

    /// The folder inside the project that is a workspace of its own, and that the project's must exclude.
    pub(super) fn inner_workspace(&self) -> Option<String> {
        match self {
            Self::Vendored => Some(vendor::FOLDER.to_owned()),
            Self::Folder(dir) if dir.is_relative() && !dir.starts_with("..") => Some(portable(dir)),
            _ => None,
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vendored => write!(f, "in {}", vendor::FOLDER),
            Self::Git { url, commit } => write!(f, "from {url} at {commit}"),
            Self::Folder(dir) if dir.is_relative() => write!(f, "from {}", portable(dir)),
            Self::Folder(dir) => write!(f, "from {}, a path of this computer", dir.display()),
        }
    }
}

/// A relative path with the separator that every system takes.
pub(super) fn portable(path: &Path) -> String {
    let parts: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
    parts.join("/")
}

fn checkout(dir: &Path) -> Result<PathBuf> {
    if !dir.join("firmware/runtime/Cargo.toml").is_file() {
        return Err(format!("--sdk: there is no odgen checkout at {}", dir.display()).into());
    }
    Ok(dir.canonicalize()?)
}

/// A path without links, whose last folders may not exist yet.
fn real_path(path: &Path) -> Result<PathBuf> {
    let path = std::path::absolute(path)?;
    let mut existing = path.ancestors().filter_map(|above| {
        Some(
            above
                .canonicalize()
                .ok()?
                .join(path.strip_prefix(above).ok()?),
        )
    });
    Ok(existing.next().unwrap_or_else(|| path.clone()))
}
