//! Checks of a whole device, whatever it was read from.

use crate::report::Report;
use od_model::Device;

/// Reports all that is wrong with a device.
pub(crate) fn run(_device: &Device, _report: &mut Report) {}
