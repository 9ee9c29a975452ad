//! Readers: each turns one format into a device. This is the only place that opens input files.

mod decode;
mod detect;
mod eds;
mod fields;
pub(crate) mod limits;
pub(crate) mod literal;
#[cfg(feature = "cli")]
mod manual;
mod xdd;

use crate::check;
use crate::report::{FileId, Finding, Report};
use crate::spec::Spec;
use detect::Format;
use od_model::{Device, Span};
use std::path::Path;

/// A file that has been read.
pub(crate) enum Input {
    Spec(Box<Spec>),
    /// An EDS, DCF or XDD.
    Vendor(Box<Device>),
    #[cfg(feature = "cli")]
    Manual(Box<manual::Manual>),
}

impl Input {
    /// The names of its variants; only a spec has any.
    #[cfg(feature = "cli")]
    pub(crate) fn variants(&self) -> Vec<String> {
        match self {
            Self::Spec(spec) => spec.variants(),
            _ => Vec::new(),
        }
    }

    /// The checked device, as written or in one variant; `None` after an error.
    pub(crate) fn device(&self, variant: Option<&str>, report: &mut Report) -> Option<Device> {
        let errors = report.error_count();
        let device = match (self, variant) {
            (Self::Spec(spec), _) => spec.resolve(variant, report)?,
            (Self::Vendor(device), None) => Device::clone(device),
            #[cfg(feature = "cli")]
            (Self::Manual(manual), None) => manual.device.clone(),
            (_, Some(variant)) => {
                let message = format!("there is no variant `{variant}`: only a spec has variants");
                report.push(Finding::error("unknown-variant", Span::default(), message));
                return None;
            }
        };
        checked(device, errors, report)
    }

    /// The same, without copying a vendor's device.
    pub(crate) fn into_device(self, variant: Option<&str>, report: &mut Report) -> Option<Device> {
        match self {
            Self::Vendor(device) if variant.is_none() => {
                checked(*device, report.error_count(), report)
            }
            input => input.device(variant, report),
        }
    }
}

/// The device, unless the report then has more than `errors` errors.
fn checked(device: Device, errors: usize, report: &mut Report) -> Option<Device> {
    check::run(&device, report);
    (report.error_count() == errors).then_some(device)
}

/// Reads a file of any format; `None` after an error.
pub(crate) fn open(path: &Path, report: &mut Report) -> Option<Input> {
    report.allowed.clear();
    let bytes = load(path, Span::default(), report)?;
    parse(path, &bytes, report)
}

/// Reads the content of a file of any format; `None` after an error.
pub(crate) fn parse(path: &Path, bytes: &[u8], report: &mut Report) -> Option<Input> {
    #[cfg(feature = "cli")]
    if manual::is_binary(bytes) {
        let file = report.add_file(path, "".into(), true);
        return Some(Input::Manual(manual::binary(bytes, file, report)?.into()));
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
        Format::Spec => Some(Input::Spec(Spec::parse(file, report)?.into())),
        Format::Eds => Some(Input::Vendor(eds::read(file, report)?.into())),
        Format::Xdd => Some(Input::Vendor(xdd::read(file, report)?.into())),
        #[cfg(feature = "cli")]
        Format::Manual => Some(Input::Manual(manual::text(file, report)?.into())),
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

/// Adds a text file that another one names at `at`.
pub(crate) fn text(path: &Path, at: Span, report: &mut Report) -> Option<FileId> {
    let bytes = load(path, at, report)?;
    let text = decoded(path, &bytes, at, report)?;
    Some(report.add_file(path, text.into(), false))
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

fn load(path: &Path, at: Span, report: &mut Report) -> Option<Vec<u8>> {
    let refuse = |error| {
        let message = format!("cannot read {}: {error}", path.display());
        report.push(Finding::error("unreadable-file", at, message));
    };
    decode::bytes(path).map_err(refuse).ok()
}

fn decoded<'a>(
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
