//! Readers: each turns one of other people's formats into a device.

mod detect;
mod eds;
mod fields;
#[cfg(feature = "cli")]
mod manual;
mod xdd;

use crate::files::{decoded, load};
use crate::report::{FileId, Finding, Report};
use detect::Format;
use od_model::{Device, Span};
use std::path::Path;

/// What a file turned out to hold.
pub(crate) enum Content {
    /// YAML, which is left to `spec`.
    Spec(FileId),
    /// An EDS, DCF, XDD or XDC.
    Vendor(Box<Device>),
    #[cfg(feature = "cli")]
    Manual(Box<od_manual::Manual>),
}

/// Reads the content of a file of any format; `None` after an error.
pub(crate) fn parse(path: &Path, bytes: &[u8], report: &mut Report) -> Option<Content> {
    #[cfg(feature = "cli")]
    if od_manual::is_binary(bytes) {
        let file = report.add_file(path, "".into(), true);
        return Some(Content::Manual(manual::binary(bytes, file, report)?.into()));
    }
    let text = decoded(path, bytes, Span::default(), report)?;
    if text.trim().is_empty() {
        let message = format!("{} is empty", path.display());
        report.push(Finding::error("empty-file", Span::default(), message));
        return None;
    }
    let format = detect::format(&text);
    let file = report.add_file(path, text.into(), format != Format::Spec);
    match format {
        Format::Spec => Some(Content::Spec(file)),
        Format::Eds => Some(Content::Vendor(eds::read(file, report)?.into())),
        Format::Xdd => Some(Content::Vendor(xdd::read(file, report)?.into())),
        #[cfg(feature = "cli")]
        Format::Manual => Some(Content::Manual(manual::text(file, report)?.into())),
        #[cfg(not(feature = "cli"))]
        Format::Manual => {
            let finding = Finding::error(
                "unknown-format",
                file.span(0..0),
                "this is no spec, EDS, DCF or XDD",
            );
            report.push(finding.help("`odgen import` makes a spec of a manual"));
            None
        }
    }
}

/// The unchecked device of the vendor's file that a spec names at `at`.
pub(crate) fn base(path: &Path, at: Span, report: &mut Report) -> Option<Device> {
    let bytes = load(path, at, report)?;
    let text = decoded(path, &bytes, at, report)?;
    let read = match detect::format(&text) {
        Format::Eds => eds::read,
        Format::Xdd => xdd::read,
        Format::Spec | Format::Manual => {
            let message = format!("{} is no EDS, DCF or XDD", path.display());
            let help = "to build on another spec, `include` its fragments or add a variant to it";
            report.push(Finding::error("bad-base", at, message).help(help));
            return None;
        }
    };
    read(report.add_file(path, text.into(), true), report)
}
