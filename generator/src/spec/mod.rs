//! The spec language: YAML in, a device out.

use crate::report::{FileId, Report};
use od_model::Device;

/// A spec that has been parsed, with all that it includes.
pub(crate) struct Spec {}

impl Spec {
    /// Parses a file of the report; `None` after an error.
    pub(crate) fn parse(_file: FileId, _report: &mut Report) -> Option<Self> {
        None
    }

    /// The names of its variants.
    pub(crate) fn variants(&self) -> Vec<String> {
        Vec::new()
    }

    /// The device as written, or in one variant; `None` after an error.
    pub(crate) fn resolve(&self, _variant: Option<&str>, _report: &mut Report) -> Option<Device> {
        None
    }
}
