//! Writes results so that a failed run leaves earlier output as it was.

use std::ffi::OsString;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A file to write.
pub(super) struct Output {
    pub(super) path: PathBuf,
    pub(super) bytes: Vec<u8>,
}

/// Where the bytes for a path go.
enum Target {
    /// A file that is replaced, or made.
    File(PathBuf),
    /// A file that the shell has opened, such as `/dev/stdout`, by its number. It may be a log that grows.
    Descriptor(OsString),
}

/// Follows links by hand, because the last one may lead to a file that is still to be made.
fn target(path: &Path) -> io::Result<Target> {
    /// As many as Linux follows.
    const MAX_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let folder = path.parent().unwrap_or(&path);
        let folder = fs::canonicalize(folder).unwrap_or_else(|_| folder.to_owned());
        if folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd") {
            return Ok(Target::Descriptor(
                path.file_name().unwrap_or_default().to_owned(),
            ));
        }
        // As in a shell, these names hold even where the system lacks their links.
        for (name, number) in [("/dev/stdout", "1"), ("/dev/stderr", "2")] {
            if path == Path::new(name) {
                return Ok(Target::Descriptor(number.into()));
            }
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Target::File(path)),
        }
    }
    Err(io::Error::other("its links lead in a circle"))
}

impl Output {
    pub(super) fn is_current(&self) -> bool {
        let like = |file: fs::Metadata| file.is_file() && file.len() == self.bytes.len() as u64;
        matches!(target(&self.path), Ok(Target::File(_)))
            && fs::metadata(&self.path).is_ok_and(like)
            && fs::read(&self.path).is_ok_and(|old| old == self.bytes)
    }

    /// Writes the bytes beside their target, which a link may put in another folder.
    fn stage(&self) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
        let existing = fs::metadata(&self.path).ok();
        let target = match target(&self.path)? {
            Target::Descriptor(number) if number == "1" => {
                return to_stdout(&self.bytes).map(|()| None);
            }
            Target::Descriptor(number) if number == "2" => {
                return io::stderr().write_all(&self.bytes).map(|()| None);
            }
            Target::File(target) if existing.as_ref().is_none_or(fs::Metadata::is_file) => target,
            // A pipe or a terminal cannot be replaced either, and a folder fails here.
            _ => {
                let mut stream = fs::File::options().append(true).open(&self.path)?;
                return stream.write_all(&self.bytes).map(|()| None);
            }
        };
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

/// Writes to standard output.
pub(super) fn print(bytes: &[u8]) -> Result<(), String> {
    to_stdout(bytes).map_err(|error| format!("cannot write to standard output: {error}"))
}

/// A reader that has seen enough, such as `head`, is no error.
fn to_stdout(bytes: &[u8]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

/// Writes to standard error, in colour only where that is wanted.
pub(super) fn tell(text: &str) {
    // There is nowhere left to report a failure.
    let _ = anstream::stderr().lock().write_all(text.as_bytes());
}
