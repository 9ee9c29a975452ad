//! Entry points for this workspace's own tests and fuzz targets. They may change in any release.

use crate::pipeline;
use crate::report::Report;
use od_model::Device;
use std::path::Path;

#[cfg(feature = "cli")]
pub use crate::exercise::exercise;

/// The checked device that a text describes, or the findings.
pub fn device(text: &str) -> Result<Device, String> {
    let mut report = Report::default();
    let input = pipeline::parse(Path::new("spec.yaml"), text.as_bytes(), &mut report);
    input
        .and_then(|input| input.into_device(None, &mut report))
        .ok_or_else(|| report.to_text())
}

/// The checked device in a file, or the findings.
pub fn open(path: &Path, variant: Option<&str>) -> Result<Device, String> {
    let mut report = Report::default();
    let input = pipeline::open(path, &mut report);
    input
        .and_then(|input| input.into_device(variant, &mut report))
        .ok_or_else(|| report.to_text())
}
