//! The files that odgen carries inside itself: its specs and, in the command, the sources of its crates.

use std::path::{Component, Path, PathBuf};

// `ROOT` is the folder that odgen was built from. `FILES` has the path below it and the bytes of each file.
include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

/// Stands for `ROOT` in paths and findings once that folder is gone.
const BUILT_IN: &str = "<odgen>";

/// The folder of the shipped specs. While they are on disk, findings point to files that an editor can open.
pub(crate) fn specs() -> PathBuf {
    let on_disk = Path::new(ROOT).join("specs");
    match on_disk.is_dir() {
        true => on_disk,
        false => Path::new(BUILT_IN).join("specs"),
    }
}

/// The bytes of a shipped file that is not on disk.
pub(super) fn bytes(path: &Path) -> Option<&'static [u8]> {
    let mut plain = PathBuf::new();
    for part in path.strip_prefix(BUILT_IN).ok()?.components() {
        match part {
            Component::ParentDir => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    let (_, bytes) = FILES.iter().find(|(name, _)| Path::new(name) == plain)?;
    Some(bytes)
}
