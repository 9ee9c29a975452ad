//! `odgen show`.

use super::args::Source;
use super::run::Run;
use crate::emit::listing;
use crate::report::{Finding, Lines};
use od_model::{Address, Device, Span};
use std::collections::HashSet;

pub(super) fn run(run: &mut Run, source: &Source, query: Option<&str>) -> Option<()> {
    let device = run.device(source)?;
    let found = match query {
        Some(query) => select(&device, query),
        None => device.entries().map(|(address, _)| address).collect(),
    };
    let text = match (&found[..], query) {
        ([], Some(query)) => {
            let finding = Finding::error(
                "no-such-entry",
                Span::default(),
                format!("no entry matches `{query}`"),
            );
            let names = device
                .entries()
                .flat_map(|(_, entry)| entry.name.split(' ').chain([entry.name.as_str()]));
            run.report.push(finding.suggest(query, names));
            return None;
        }
        ([only], Some(_)) => {
            let lines = Lines::new(&run.report);
            listing::entry(&device, *only, &|span| {
                lines.place(span).map(|place| place.to_string())
            })?
        }
        _ => listing::table(&device, &found),
    };
    run.deliver(None, text)
}

/// `6110`, `6110h`, `0x6110:3` or `6110sub3`, all in hex.
pub(super) fn address(query: &str) -> Option<(u16, Option<u8>)> {
    let query = query.to_ascii_lowercase().replace("sub", ":");
    let hex = |text: &str| {
        u16::from_str_radix(
            text.trim().trim_start_matches("0x").trim_end_matches('h'),
            16,
        )
        .ok()
    };
    match query.split_once([':', '.']) {
        Some((index, sub)) => Some((hex(index)?, Some(hex(sub)?.try_into().ok()?))),
        None => Some((hex(&query)?, None)),
    }
}

fn select(device: &Device, query: &str) -> Vec<Address> {
    let all = device.entries().map(|(address, _)| address);
    if let Some((index, sub)) = address(query) {
        let found: Vec<_> = all
            .clone()
            .filter(|address| address.index == index && sub.is_none_or(|sub| sub == address.sub))
            .collect();
        // A word such as `feed` is an index too.
        if !found.is_empty() || query.starts_with(|c: char| c.is_ascii_digit()) && query.len() >= 4
        {
            return found;
        }
    }
    let word = query.to_lowercase().replace('_', " ");
    let holds = |name: &str| name.to_lowercase().replace('_', " ").contains(&word);
    let fields = device.groups.iter().flat_map(|group| {
        group
            .fields
            .iter()
            .filter(|field| holds(&format!("{}.{}", group.name, field.name)))
    });
    let mut found: HashSet<Address> = fields
        .flat_map(|field| field.entries.iter().flatten().copied())
        .collect();
    for object in device.visible() {
        let whole = holds(&object.name);
        found.extend(
            object
                .entries
                .iter()
                .filter(|entry| whole || holds(&entry.name))
                .map(|entry| object.address(entry)),
        );
    }
    all.filter(|address| found.contains(address)).collect()
}
