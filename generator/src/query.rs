//! Finds the entries that an address or a word on the command line means.

use od_model::{Address, Device};
use std::collections::HashSet;

/// `6110`, `6110h`, `0x6110:3` or `6110sub3`, all in hex.
fn address(query: &str) -> Option<(u16, Option<u8>)> {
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

/// The entries at an address, or else those whose names hold a word.
pub(crate) fn select(device: &Device, query: &str) -> Vec<Address> {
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
