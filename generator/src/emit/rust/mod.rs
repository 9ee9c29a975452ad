//! The typed Rust module.

use crate::report::Report;
use od_model::Device;

/// The module's source; `None` after an error.
pub(crate) fn module(_device: &Device, _report: &mut Report) -> Option<String> {
    None
}
