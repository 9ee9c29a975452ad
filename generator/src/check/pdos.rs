//! The PDOs as they are at start-up.

use super::Checker;
use crate::report::Finding;
use od_model::{Address, Mapped, Pdo, Value};
use std::collections::HashMap;

const EXTENDED: i128 = 1 << 29;

/// The CAN-IDs that CiA 301 keeps from PDOs.
fn is_restricted(id: i128) -> bool {
    matches!(id, 0..=0x7F | 0x101..=0x180 | 0x581..=0x5FF | 0x601..=0x67F | 0x6E0..=0x6FF | 0x701..=0x7FF)
}

impl Checker<'_> {
    pub(super) fn pdos(&mut self) {
        let mut senders = HashMap::new();
        for pdo in self.device.pdos() {
            self.mapping(&pdo);
            self.transmission(&pdo);
            let (Some(id), Some(entry)) = (
                pdo.cob_id().filter(|_| pdo.is_enabled()),
                pdo.communication.entry(1),
            ) else {
                continue;
            };
            let nodes = self
                .device
                .info
                .node_id
                .filter(|_| entry.configured.is_some())
                .map_or(1..=127, |node| node..=node);
            let restricted = |node: &u8| {
                id.at_node(*node)
                    .is_some_and(|id| id & EXTENDED == 0 && is_restricted(id & 0x7FF))
            };
            if let Some(node) = nodes.into_iter().find(restricted) {
                let at = if matches!(id, Value::NodeRelative(_)) {
                    format!(" at node-ID {node}")
                } else {
                    String::new()
                };
                let message = format!(
                    "{} is enabled on {:03X}h{at}, a CAN-ID that CiA 301 restricts",
                    pdo.name(),
                    id.at_node(node).unwrap_or(0) & 0x7FF
                );
                self.fault(Finding::error(
                    "restricted-can-id",
                    entry.default_span,
                    message,
                ));
            }
            let key = [1, 2].map(|node| id.at_node(node).map(|id| id & (2 * EXTENDED - 1)));
            if let Some(first) = pdo
                .transmit
                .then(|| senders.insert(key, pdo.name()))
                .flatten()
            {
                self.fault(Finding::error(
                    "duplicate-can-id",
                    entry.default_span,
                    format!("{} sends on the same CAN-ID as {first}", pdo.name()),
                ));
            }
        }
        for object in self
            .device
            .objects
            .iter()
            .filter(|object| matches!(object.index, 0x1600..0x1800 | 0x1A00..0x1C00))
        {
            if self.device.object(object.index - 0x200).is_none() {
                let message = format!(
                    "mapping {:04X}h has no communication record {:04X}h",
                    object.index,
                    object.index - 0x200
                );
                self.fault(Finding::error("pdo-incomplete", object.span, message));
            }
        }
    }

    fn transmission(&mut self, pdo: &Pdo<'_>) {
        let Some(entry) = pdo.communication.entry(2) else {
            return;
        };
        let reserved = if pdo.transmit { 241..=251 } else { 241..=253 };
        if let Some(kind) = entry
            .initial()
            .and_then(Value::as_int)
            .filter(|kind| reserved.contains(kind))
        {
            self.fault(Finding::error(
                "pdo-transmission",
                entry.default_span,
                format!("transmission type {kind} of {} is reserved", pdo.name()),
            ));
        }
    }

    fn mapping(&mut self, pdo: &Pdo<'_>) {
        let name = pdo.name();
        let Some(mapping) = pdo.mapping else {
            let message = format!(
                "{name} has no mapping record {:04X}h",
                pdo.communication.index + 0x200
            );
            return self.fault(Finding::error(
                "pdo-incomplete",
                pdo.communication.span,
                message,
            ));
        };
        let place = |sub: u8| {
            mapping
                .entry(sub)
                .map_or(mapping.span, |entry| entry.default_span)
        };
        let count = mapping
            .entry(0)
            .and_then(|entry| entry.initial()?.as_int())
            .unwrap_or(0);
        // 254 and 255 mark a multiplexed PDO.
        if count > pdo.mapped.len() as i128 && count < 254 {
            let message = format!(
                "{name} counts {count} mapped objects, but names {}",
                pdo.mapped.len()
            );
            self.fault(Finding::error("pdo-count", place(0), message));
        }
        let mut total = 0;
        for mapped in &pdo.mapped {
            if let Some((code, cause)) = self.unfit(pdo, mapped) {
                self.fault(Finding::error(
                    code,
                    place(mapped.slot),
                    format!("{name} maps {}, {cause}", self.describe(mapped.address)),
                ));
            }
            let before = total;
            total += usize::from(mapped.bits);
            if before <= 64 && total > 64 {
                let all: usize = pdo
                    .mapped
                    .iter()
                    .map(|mapped| usize::from(mapped.bits))
                    .sum();
                let finding = Finding::error(
                    "pdo-too-long",
                    place(mapped.slot),
                    format!("{name} maps {all} bits, but a frame holds 64"),
                );
                self.fault(finding.label(format!(
                    "{} is the first that does not fit",
                    self.describe(mapped.address)
                )));
            }
        }
    }

    fn unfit(&self, pdo: &Pdo<'_>, mapped: &Mapped) -> Option<(&'static str, String)> {
        if let Address { index: ..0x20, .. } = mapped.address {
            return pdo.transmit.then(|| {
                (
                    "pdo-unmappable",
                    "which is padding that only an RPDO takes".to_owned(),
                )
            });
        }
        let Some(entry) = self.device.entry(mapped.address) else {
            return Some(("pdo-unmappable", "which does not exist".to_owned()));
        };
        let fits = if pdo.transmit {
            entry.fits_tpdo()
        } else {
            entry.access.fits_rpdo()
        };
        let lengths = entry
            .data_type
            .bits()
            .map(|bits| [bits, bits.next_multiple_of(8)]);
        if !entry.pdo {
            Some(("pdo-unmappable", "which is not mappable".to_owned()))
        } else if !fits {
            Some((
                "pdo-direction",
                format!("whose access is `{}`", entry.access.word()),
            ))
        } else {
            let wrong = lengths.filter(|lengths| !lengths.contains(&mapped.bits))?;
            Some((
                "pdo-length",
                format!("as {} bits, though it has {}", mapped.bits, wrong[0]),
            ))
        }
    }
}
