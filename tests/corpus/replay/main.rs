//! Replays the frames of CiA's conformance tool, as they were logged against another stack, on our node.
//!
//! Every difference must be of a kind that `docs/conformance.md` lists, and as frequent as it says there.
//! The log and the EDS are in the folder that `ODGEN_REFERENCE` names.

mod kinds;
mod log;
mod player;

use log::Step;
use od_lower::OwnedDictionary;
use od_model::{Address, Value};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The objects whose values the logged device's application sets, and which its EDS therefore lacks.
fn is_set_by_application(address: Address) -> bool {
    matches!(
        (address.index, address.sub),
        (0x1008..=0x100A | 0x2106 | 0x2122, 0) | (0x2120, 5) | (0x2121, 3) | (0x6000 | 0x6401, 1..)
    )
}

/// The logged device's dictionary. What its application sets has the value that the log first shows.
fn dictionary(folder: &Path, steps: &[Step]) -> OwnedDictionary {
    let eds = folder.join("eds/corpus/canopennode-demodevice.eds");
    let mut device = odgen::internal::open(&eds, None).unwrap();
    for (address, bytes) in log::first_uploads(steps) {
        if let Some(entry) = device
            .entry_mut(address)
            .filter(|_| is_set_by_application(address))
        {
            let number = || {
                bytes
                    .iter()
                    .rev()
                    .fold(0, |number, byte| number << 8 | u64::from(*byte))
            };
            entry.default = Some(match entry.data_type {
                kind if kind.size().is_none() => Value::Bytes(bytes),
                kind if kind.is_real() => Value::Real(f64::from_bits(number())),
                _ => Value::Int(number().into()),
            });
        }
    }
    od_lower::lower(&device).unwrap().dictionary()
}

/// The rows of the manual's table that start with a kind in backticks and a count.
fn listed() -> BTreeMap<&'static str, usize> {
    let row = |line: &'static str| {
        let (kind, rest) = line.strip_prefix("| `")?.split_once("` | ")?;
        Some((kind, rest.split_once(" | ")?.0.parse().ok()?))
    };
    include_str!("../../../docs/conformance.md")
        .lines()
        .filter_map(row)
        .collect()
}

#[test]
#[ignore = "it needs the reference folder"]
fn every_difference_from_the_logged_device_is_listed() {
    let folder =
        PathBuf::from(std::env::var_os("ODGEN_REFERENCE").expect("ODGEN_REFERENCE is set"));
    let text = std::fs::read_to_string(folder.join("conformance/demodevice-test-log.txt")).unwrap();
    let steps = log::parse(&text);
    let count = |wanted: fn(&Step) -> bool| steps.iter().filter(|step| wanted(step)).count();
    assert_eq!(count(|step| matches!(step, Step::Case(_))), 127);
    assert_eq!(count(|step| matches!(step, Step::Answer(..))), 9343);

    let (mut found, mut unknown) = (BTreeMap::new(), Vec::new());
    for difference in player::play(dictionary(&folder, &steps), &steps) {
        match kinds::of(&difference) {
            Some(kind) => *found.entry(kind).or_default() += 1,
            None => unknown.push(difference.to_string()),
        }
    }
    assert!(
        unknown.is_empty(),
        "differences of no known kind:\n{}",
        unknown.join("\n")
    );
    assert_eq!(
        found,
        listed(),
        "the counts differ from docs/conformance.md"
    );
}
