//! The entry point of the fuzz target for files.

use crate::emit::loss::{self, Target};
use crate::emit::{csv, dbc, eds, json, listing, xdd};
use crate::pipeline::{self, Input};
use crate::report::Report;
use crate::{diff, import};
use od_model::{Device, Entry, Origin};
use std::path::Path;

fn device(bytes: &[u8], report: &mut Report) -> Option<(Input, Device)> {
    let input = pipeline::parse(Path::new("input"), bytes, report)?;
    let device = input.device(None, report)?;
    Some((input, device))
}

/// Reads any bytes, and takes every device that they describe through the emitters and back.
///
/// # Panics
///
/// If odgen cannot read its own DCF or XDC of the device, finds other entries there, cannot lower them and print
/// their Rust although it could the source's, or cannot write a spec of the device that loads.
pub fn exercise(bytes: &[u8]) {
    let mut report = Report::default();
    let read = device(bytes, &mut report);
    let module = read
        .as_ref()
        .and_then(|(_, source)| pipeline::module(source, &mut report));
    drop((report.to_styled(), report.to_json()));
    let Some((input, source)) = read.filter(|(_, source)| source.entries().next().is_some()) else {
        return;
    };
    let addresses: Vec<_> = source.entries().map(|(address, _)| address).collect();
    drop((
        json::text(&source),
        csv::bytes(&source),
        dbc::bytes(&source, 1),
        listing::table(&source, &addresses),
    ));
    assert!(
        diff::between(&source, &source, &mut report).is_empty(),
        "a device differs from itself"
    );
    let options = eds::Options {
        dcf: true,
        ..eds::Options::default()
    };
    for (target, text) in [
        (Target::Dcf, eds::text(&source, options)),
        (Target::Xdc, xdd::text(&source, true)),
    ] {
        let mut report = Report::default();
        loss::report(&source, target, &mut report);
        let (_, again) =
            device(text.as_bytes(), &mut report).unwrap_or_else(|| panic!("{}", report.to_text()));
        // An index below 1000h is a type in these formats, though a spec may be allowed to put an object there.
        let shapes = |device: &Device| {
            let entries = device
                .entries()
                .filter(|(address, _)| address.index >= 0x1000);
            entries
                .map(|(address, entry)| (address, shape(entry)))
                .collect::<Vec<_>>()
        };
        assert_eq!(
            shapes(&source),
            shapes(&again),
            "the {target:?} has other entries"
        );
        drop(diff::between(&source, &again, &mut report));
        if module.is_some() {
            assert!(
                pipeline::module(&again, &mut report).is_some(),
                "{}",
                report.to_text()
            );
        }
        if source.origin == Origin::Eds && target == Target::Dcf {
            assert_eq!(
                eds::text(&again, options),
                text,
                "a second export differs from the first"
            );
        }
    }
    let mut report = Report::default();
    assert!(
        import::spec(source, input.updates(), &mut report).is_some(),
        "{}",
        report.to_text()
    );
}

/// What every format must give back of an entry. XML cannot hold all texts, and a REAL32 is rounded, so of values only integers count.
fn shape(entry: &Entry) -> impl PartialEq + std::fmt::Debug + use<> {
    let numbers = [&entry.default, &entry.configured]
        .map(|value| value.as_ref().and_then(|value| value.at_node(1)));
    (entry.data_type, entry.access, entry.pdo, numbers)
}

#[cfg(test)]
mod tests {
    use super::*;
    use fastrand::Rng;
    use std::fs;

    /// The fuzz target's checks, on samples with a few lines dropped, repeated or damaged.
    #[test]
    fn damaged_samples_are_refused_or_come_back() {
        let mut samples: Vec<_> = [
            "meter.yaml",
            "everything.yaml",
            "vendor.dcf",
            "editor.xdd",
            "cases/signed-hex-limits.eds",
            "manuals/pipes.md",
        ]
        .map(|name| fs::read_to_string(Path::new("tests/cli").join(name)).unwrap())
        .into();
        samples.push(xdd::text(
            &crate::internal::device(&samples[0]).unwrap(),
            true,
        ));
        let cases = std::env::var("ODGEN_CASES").map_or(140, |cases| cases.parse().unwrap());
        for seed in 0..cases {
            let mut rng = Rng::with_seed(seed as u64);
            let mut lines: Vec<_> = samples[seed % samples.len()]
                .lines()
                .map(|line| line.as_bytes().to_vec())
                .collect();
            for _ in 0..(seed / samples.len()) % 4 {
                let (at, other) = (rng.usize(..lines.len()), rng.usize(..lines.len()));
                let column = rng.usize(..=lines[at].len());
                match rng.u8(0..4) {
                    0 => drop(lines.remove(at)),
                    1 => lines.insert(at, lines[other].clone()),
                    2 => lines[at].truncate(column),
                    _ => lines[at].insert(column, *rng.choice(b"019F-x;=[] \t\"%\xB5").unwrap()),
                }
            }
            let text = lines.join(&b'\n');
            let outcome = std::panic::catch_unwind(|| exercise(&text));
            assert!(
                outcome.is_ok(),
                "seed {seed}:\n{}",
                String::from_utf8_lossy(&text)
            );
        }
    }
}
