//! The one way from a file to a checked device, and from there to its Rust and EDS.
//!
//! The command, build scripts and the macro all come through here, so they write the same bytes.

use crate::emit::{eds, rust};
use crate::read::{self, Content};
use crate::report::{Finding, Report};
use crate::spec::Spec;
use crate::{check, files};
use od_model::{Device, Origin, Span};
use std::borrow::Cow;
use std::path::{Path, PathBuf};

/// A file that has been read, with all that it includes.
pub(crate) struct Input {
    path: PathBuf,
    source: Source,
}

enum Source {
    Spec(Box<Spec>),
    Vendor(Box<Device>),
    #[cfg(feature = "cli")]
    Manual(Box<od_manual::Manual>),
}

/// What `odgen generate` writes for one device.
pub(crate) struct Texts {
    pub(crate) rust: String,
    pub(crate) eds: String,
}

/// The file names that devices have taken in one folder, and where those devices are.
#[cfg(feature = "cli")]
#[derive(Default)]
pub(crate) struct Stems(std::collections::HashMap<String, Span>);

#[cfg(feature = "cli")]
impl Stems {
    /// Takes a device's file name. Returns an error if an earlier device has it.
    pub(crate) fn clash(&mut self, device: &Device) -> Option<Finding> {
        let stem = crate::emit::spell::stem(device);
        let message = format!("two devices would both be written to {stem}.rs");
        let finding = Finding::error("duplicate-output", device.span, message)
            .related(self.0.insert(stem, device.span)?, "the other one");
        Some(finding.help("give them different names, or generate them into different folders"))
    }
}

/// Reads a file of any format; `None` after an error.
pub(crate) fn open(path: &Path, report: &mut Report) -> Option<Input> {
    let bytes = files::load(path, Span::default(), report)?;
    parse(path, &bytes, report)
}

/// Does what [`open`] does, for a file that is in memory already.
pub(crate) fn parse(path: &Path, bytes: &[u8], report: &mut Report) -> Option<Input> {
    report.allowed.clear();
    let source = match read::parse(path, bytes, report)? {
        Content::Spec(file) => Source::Spec(Spec::parse(file, read::base, report)?.into()),
        Content::Vendor(device) => Source::Vendor(device),
        #[cfg(feature = "cli")]
        Content::Manual(manual) => Source::Manual(manual),
    };
    let path = path.to_owned();
    Some(Input { path, source })
}

impl Input {
    /// The names of its variants; only a spec has any.
    pub(crate) fn variants(&self) -> Vec<String> {
        match &self.source {
            Source::Spec(spec) => spec.variants(),
            _ => Vec::new(),
        }
    }

    /// Whether it has program download, as written or in any variant. It reports nothing of them.
    #[cfg(feature = "cli")]
    pub(crate) fn has_program(&self, report: &Report) -> bool {
        let Source::Spec(spec) = &self.source else {
            return false;
        };
        let variants = spec.variants();
        let mut variants = (variants.iter().map(|name| Some(name.as_str()))).chain([None]);
        variants.any(|variant| {
            (spec.resolve(variant, &mut report.aside())).is_some_and(|device| device.info.program)
        })
    }

    /// The tables of defaults that a manual has.
    #[cfg(feature = "cli")]
    pub(crate) fn updates(&self) -> &[od_model::update::DraftUpdate] {
        match &self.source {
            Source::Manual(manual) => &manual.updates,
            _ => &[],
        }
    }

    /// The checked device, as written or in one variant; `None` after an error.
    pub(crate) fn device(&self, variant: Option<&str>, report: &mut Report) -> Option<Device> {
        let errors = report.error_count();
        let device = match (&self.source, variant) {
            (Source::Spec(spec), _) => spec.resolve(variant, report)?,
            (Source::Vendor(device), None) => Device::clone(device),
            #[cfg(feature = "cli")]
            (Source::Manual(manual), None) => manual.device.clone(),
            (_, Some(variant)) => {
                let message = format!("there is no variant `{variant}`: only a spec has variants");
                report.push(Finding::error("unknown-variant", Span::default(), message));
                return None;
            }
        };
        finish(device, &self.path, errors, report)
    }

    /// Does what [`device`](Self::device) does, without copying a vendor's device.
    pub(crate) fn into_device(self, variant: Option<&str>, report: &mut Report) -> Option<Device> {
        match self.source {
            Source::Vendor(device) if variant.is_none() => {
                finish(*device, &self.path, report.error_count(), report)
            }
            _ => self.device(variant, report),
        }
    }
}

/// Names and checks a device. `None` if the report then has more than `errors` errors.
fn finish(mut device: Device, path: &Path, errors: usize, report: &mut Report) -> Option<Device> {
    if device.info.name.is_empty() {
        let stem = path.file_stem().unwrap_or_default();
        device.info.name = stem.to_string_lossy().into_owned();
    }
    #[cfg(feature = "cli")]
    let known = report.findings().len();
    check::run(&device, report);
    #[cfg(feature = "cli")]
    if device.origin == Origin::Manual {
        // The reader has marked what it doubts itself.
        crate::report::review::note_findings(&mut device, report, known);
    }
    (report.error_count() == errors).then_some(device)
}

/// The Rust module; `None` after an error. `odgen check` makes it too, so that it finds all that `generate` refuses.
pub(crate) fn module(device: &Device, report: &mut Report) -> Option<String> {
    check::node::run(device, report);
    rust::module(&without_vendor_enums(device, report), report)
}

/// The Rust module and the EDS; `None` after an error.
pub(crate) fn texts(device: &Device, report: &mut Report) -> Option<Texts> {
    Some(Texts {
        rust: module(device, report)?,
        eds: eds::text(device, eds::Options::default()),
    })
}

/// The accessors of an XDD's entries take plain integers, whatever names the file gives their values.
/// That is part of the generated API. A spec that `odgen import` makes of the file has typed ones.
fn without_vendor_enums<'a>(device: &'a Device, report: &Report) -> Cow<'a, Device> {
    let enums = device.enums.iter();
    let foreign = enums
        .take_while(|names| report.is_foreign(names.span))
        .count();
    if foreign == 0 || device.origin == Origin::Manual {
        return Cow::Borrowed(device);
    }
    let mut device = device.clone();
    device.enums.drain(..foreign);
    let entries = device
        .objects
        .iter_mut()
        .flat_map(|object| &mut object.entries);
    let columns = (device.tables.iter_mut())
        .flat_map(|table| table.keys.iter_mut().chain(&mut table.columns));
    let uses = entries.map(|entry| &mut entry.enumeration);
    for position in uses.chain(columns.map(|column| &mut column.enumeration)) {
        *position = position.and_then(|at| at.checked_sub(foreign));
    }
    Cow::Owned(device)
}
