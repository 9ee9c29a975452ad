//! Checks of a whole device, whatever it was read from.

mod communication;
mod factory;
pub(crate) mod node;
mod pdos;
mod profiles;
mod program;
mod rules;
mod structure;
mod tables;
mod values;

#[cfg(feature = "cli")]
pub(crate) use values::misfit;

use crate::report::{Finding, Report};
use od_model::{Address, Device, Span};
use std::collections::HashSet;

/// Reports all that is wrong with a device.
pub(crate) fn run(device: &Device, report: &mut Report) {
    let mut checker = Checker {
        device,
        report,
        seen: HashSet::new(),
    };
    checker.structure();
    checker.values();
    checker.communication();
    checker.profiles();
    checker.factory();
    checker.program();
    checker.pdos();
    checker.tables();
    checker.rules();
}

struct Checker<'a> {
    device: &'a Device,
    report: &'a mut Report,
    seen: HashSet<(&'static str, Span)>,
}

impl Checker<'_> {
    /// Reports a fault once for its place, however many channels share that place.
    fn fault(&mut self, finding: Finding) {
        if self.seen.insert((finding.code, finding.span)) {
            self.report.push_fault(finding.in_variant(self.device));
        }
    }

    /// `7149h:03 (AI3 Span End)`.
    fn describe(&self, address: Address) -> String {
        self.device.entry(address).map_or_else(
            || address.to_string(),
            |entry| format!("{address} ({})", entry.name),
        )
    }
}
