//! The entry point of the fuzz targets.

use super::import;
use crate::emit::{changes, csv, dbc, eds, json, listing, xdd};
use crate::read::{self, Input};
use crate::report::Report;
use od_model::Device;
use std::path::Path;

fn device(bytes: &[u8], report: &mut Report) -> Option<(Input, Device)> {
    let input = read::parse(Path::new("input"), bytes, report)?;
    let device = input.device(None, report)?;
    Some((input, device))
}

/// Reads any bytes, and runs the emitters on what they describe.
///
/// # Panics
///
/// If odgen cannot read its own EDS or XDD of the device, finds other entries there, or cannot
/// write a spec of it that loads.
pub fn exercise(bytes: &[u8]) {
    let mut report = Report::default();
    let read = device(bytes, &mut report);
    drop((report.to_styled(), report.to_json()));
    let Some((input, source)) = read.filter(|(_, source)| source.entries().next().is_some()) else {
        return;
    };
    // The round trips take far longer than reading, so one input in eight gets them.
    if !bytes.len().is_multiple_of(8) {
        return;
    }
    let addresses: Vec<_> = source.entries().map(|(address, _)| address).collect();
    drop((
        json::text(&source),
        csv::bytes(&source),
        dbc::bytes(&source, 1),
        listing::table(&source, &addresses),
    ));
    let updates = match &input {
        Input::Spec(_) => return,
        Input::Manual(manual) => &manual.updates[..],
        Input::Vendor(_) => &[],
    };
    for text in [
        eds::text(&source, eds::Options::default()),
        xdd::text(&source),
    ] {
        let mut report = Report::default();
        let (_, again) =
            device(text.as_bytes(), &mut report).unwrap_or_else(|| panic!("{}", report.to_text()));
        assert!(
            again
                .entries()
                .map(|(address, _)| address)
                .eq(addresses.iter().copied()),
            "an export lost an entry"
        );
        drop(changes::between(&source, &again));
    }
    let mut report = Report::default();
    assert!(
        import::spec(&source, updates, &mut report).is_some(),
        "{}",
        report.to_text()
    );
}
