//! Writes results so that a failed run leaves earlier output as it was.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A file to write.
pub(super) struct Output {
    pub(super) path: PathBuf,
    pub(super) bytes: Vec<u8>,
}

impl Output {
    pub(super) fn is_current(&self) -> bool {
        let like = |file: fs::Metadata| file.is_file() && file.len() == self.bytes.len() as u64;
        fs::metadata(&self.path).is_ok_and(like)
            && fs::read(&self.path).is_ok_and(|old| old == self.bytes)
    }

    /// Writes the bytes beside their target, which a link may put in another folder.
    fn stage(&self) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
        let existing = fs::metadata(&self.path).ok();
        if existing.as_ref().is_some_and(|file| !file.is_file()) {
            // A pipe or a terminal cannot be replaced, and a folder fails here.
            return fs::write(&self.path, &self.bytes).map(|()| None);
        }
        let target = fs::canonicalize(&self.path).or_else(|_| std::path::absolute(&self.path))?;
        let folder = target.parent().unwrap_or(&target);
        fs::create_dir_all(folder)?;
        let mut builder = tempfile::Builder::new();
        let mut staged = builder
            .prefix(".odgen")
            .make_in(folder, |path| fs::File::create_new(path))?;
        if let Some(existing) = existing {
            staged.as_file().set_permissions(existing.permissions())?;
        }
        staged.write_all(&self.bytes)?;
        Ok(Some((staged, target)))
    }
}

/// Replaces the files once all of them are written. A current one keeps its time, and so causes no rebuild.
pub(super) fn replace(outputs: &[Output]) -> Result<(), String> {
    let failure = |path: &Path, error| format!("cannot write {}: {error}", path.display());
    let mut staged = Vec::new();
    for output in outputs.iter().filter(|output| !output.is_current()) {
        staged.extend(
            output
                .stage()
                .map_err(|error| failure(&output.path, error))?,
        );
    }
    for (file, target) in staged {
        file.persist(&target)
            .map_err(|refused| failure(&target, refused.error))?;
    }
    Ok(())
}

/// Writes to standard output. A reader that has seen enough is no error.
pub(super) fn print(bytes: &[u8]) -> Result<(), String> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}"))
        }
        _ => Ok(()),
    }
}

/// Writes to standard error, in colour only where that is wanted.
pub(super) fn tell(text: &str) {
    // There is nowhere left to report a failure.
    let _ = anstream::stderr().lock().write_all(text.as_bytes());
}

/// `1 entry`, `2 entries`.
pub(super) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
