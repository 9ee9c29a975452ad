//! Packs control sources, with consecutive numbers in one record.

use crate::code::{Code, Draft};
use crate::{Error, series};
use od_model::{Address, Device, Expr, Source};
use od_runtime::tables::Sources;
use std::collections::BTreeSet;

/// A source's expressions, in the order of `SourcePart`.
pub fn parts(source: &Source) -> [Option<&Expr>; 7] {
    [
        source.when.as_ref(),
        Some(&source.value),
        source.min.as_ref(),
        source.max.as_ref(),
        source.digits.as_ref(),
        source.fault.as_ref(),
        source.idle.as_ref(),
    ]
}

/// The entries whose last writer the node keeps: with two ports, the sources' values that an RPDO can write.
pub fn bus_values(device: &Device) -> BTreeSet<Address> {
    if !device.info.second_port {
        return BTreeSet::new();
    }
    let rpdos = device.pdos().filter(|pdo| !pdo.transmit);
    let mapped: BTreeSet<_> = rpdos
        .flat_map(|pdo| pdo.mapped)
        .map(|mapped| mapped.address)
        .collect();
    let is_received = |address: &Address| {
        let entry = device.entry(*address);
        mapped.contains(address) || entry.is_some_and(|entry| entry.pdo && entry.access.fits_rpdo())
    };
    let values = device
        .sources
        .iter()
        .flat_map(|source| source.value.reads());
    values.filter(is_received).collect()
}

pub fn pack(device: &Device, code: &mut Code<'_>) -> Result<Vec<Sources>, Error> {
    let mut packed: Vec<Sources> = Vec::new();
    for source in &device.sources {
        let mut draft = Draft::default();
        for part in parts(source) {
            code.section(part.as_slice(), &mut draft, source.span)?;
        }
        let anchor = draft.anchor(source.number);
        let program = code.share(draft, anchor, source.span)?;
        if let Some(last) = packed.last_mut()
            && (last.kind, last.program) == (source.kind, program)
            && last.number.checked_add(last.anchors.count) == Some(source.number)
            && let Some(anchors) = series::extended(last.anchors, anchor)
        {
            last.anchors = anchors;
        } else {
            let anchors = series::single(anchor);
            packed.push(Sources::new(source.kind, source.number, anchors, program));
        }
    }
    Ok(packed)
}
