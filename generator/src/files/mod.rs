//! Opens input files. No other module does.

mod decode;
pub(crate) mod shipped;

use crate::report::{FileId, Finding, Report};
use od_model::Span;
use std::io;
use std::path::Path;

/// Adds a text file of the user's own to the report. Another file names it at `at`.
pub(crate) fn text(path: &Path, at: Span, report: &mut Report) -> Option<FileId> {
    let bytes = load(path, at, report)?;
    let text = decoded(path, &bytes, at, report)?;
    Some(report.add_file(path, text.into(), false))
}

/// Whether there is such a file, on disk or inside odgen.
pub(crate) fn exists(path: &Path) -> bool {
    shipped::bytes(path).is_some() || path.exists()
}

/// The bytes of a file that is named at `at`.
pub(crate) fn load(path: &Path, at: Span, report: &mut Report) -> Option<Vec<u8>> {
    if let Some(bytes) = shipped::bytes(path) {
        return Some(bytes.to_vec());
    }
    let refuse = |error: io::Error| {
        if error.kind() == io::ErrorKind::NotFound {
            report.missing.push(path.to_owned());
        }
        let message = format!("cannot read {}: {error}", path.display());
        report.push(Finding::error("unreadable-file", at, message));
    };
    decode::bytes(path).map_err(refuse).ok()
}

/// The bytes of a file as text.
pub(crate) fn decoded<'a>(
    path: &Path,
    bytes: &'a [u8],
    at: Span,
    report: &mut Report,
) -> Option<std::borrow::Cow<'a, str>> {
    let text = decode::text(bytes);
    if text.is_none() {
        let message = format!(
            "{} is binary data, in no format that odgen reads",
            path.display()
        );
        report.push(Finding::error("unknown-format", at, message));
    }
    text
}
