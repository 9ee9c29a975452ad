//! Defaults against their types and limits.

use super::Checker;
use crate::report::Finding;
use od_model::{Address, DataType, Entry, Outcome, Refusal, Value};
use std::cmp::Ordering;

/// The node-IDs at which a node-relative value is lowest and highest.
const NODE_IDS: [u8; 2] = [1, 127];

impl Checker<'_> {
    pub(super) fn values(&mut self) {
        for object in &self.device.objects {
            for entry in &object.entries {
                let address = object.address(entry);
                let reversed = entry
                    .low
                    .as_ref()
                    .zip(entry.high.as_ref())
                    .is_some_and(|(low, high)| compare(low, high, 1) == Some(Ordering::Greater));
                if reversed {
                    self.fault(Finding::error(
                        "empty-limits",
                        entry.span,
                        format!(
                            "the lower limit of {} is above the upper",
                            self.describe(address)
                        ),
                    ));
                    continue;
                }
                for value in [&entry.default, &entry.configured].into_iter().flatten() {
                    if let Some(finding) = misfit(entry, value) {
                        let label = format!("sets {}", self.describe(address));
                        self.fault(
                            Finding {
                                span: entry.default_span,
                                ..finding
                            }
                            .label(label),
                        );
                    }
                }
                self.guarded_default(address, entry);
                if entry.initial().is_none()
                    && entry.enumeration.is_some()
                    && entry.access.is_writable()
                    && misfit(entry, &Value::Int(0)).is_some()
                {
                    let message = format!(
                        "{} has no default, and would start as 0, which is not allowed",
                        self.describe(address)
                    );
                    self.fault(Finding::error("missing-default", entry.span, message));
                }
            }
        }
    }

    fn guarded_default(&mut self, address: Address, entry: &Entry) {
        let Some(value) = entry
            .initial()
            .filter(|value| !entry.guards.is_empty() && misfit(entry, value).is_none())
        else {
            return;
        };
        let limits = entry
            .guards
            .iter()
            .filter(|guard| !matches!(guard.refusal, Refusal::Locked | Refusal::State));
        let stated = |address: Address| {
            self.device
                .entry(address)
                .is_some_and(|entry| entry.initial().is_some())
        };
        let mut broken = limits.filter(|guard| guard.test.reads().into_iter().all(stated));
        if let Some(guard) = broken.find(|guard| {
            self.device
                .evaluate_initial(&guard.test, Outcome::of(value))
                == Some(Outcome::Int(0))
        }) {
            let finding = Finding::error(
                "default-out-of-limits",
                entry.default_span,
                format!("{value} breaks a limit: it must be {}", guard.text),
            );
            self.fault(
                finding
                    .label(format!("sets {}", self.describe(address)))
                    .related(guard.span, "the limit"),
            );
        }
    }
}

/// Why an entry cannot hold a value, as a finding without a place.
pub(crate) fn misfit(entry: &Entry, value: &Value) -> Option<Finding> {
    let error = |code, message: String| Finding::error(code, entry.span, message);
    let type_name = entry.data_type.name();
    if let Some((low, high)) = entry.data_type.range() {
        let outside = NODE_IDS
            .into_iter()
            .filter_map(|node| value.at_node(node))
            .find(|number| !(low..=high).contains(number));
        if let Some(number) = outside {
            let help = if number > high {
                format!("the largest value is {high}")
            } else {
                format!("the smallest value is {low}")
            };
            return Some(
                error(
                    "default-out-of-range",
                    format!("{value} does not fit {type_name}"),
                )
                .help(help + "; or choose a wider type"),
            );
        }
    }
    match value {
        Value::Real(real)
            if entry.data_type == DataType::F32
                && real.is_finite()
                && ((*real as f32).is_infinite() || *real as f32 == 0.0 && *real != 0.0) =>
        {
            return Some(error(
                "default-out-of-range",
                format!("{value} does not fit {type_name}"),
            ));
        }
        Value::Text(_) | Value::Bytes(_) => {
            let length = value.to_wire(entry.data_type, 1).len();
            let capacity = entry
                .capacity
                .filter(|capacity| length > *capacity as usize)?;
            return Some(error(
                "default-out-of-range",
                format!("the value has {length} bytes, but the capacity is {capacity}"),
            ));
        }
        _ => {}
    }
    for (limit, side, words) in [
        (&entry.low, Ordering::Less, "below the lower"),
        (&entry.high, Ordering::Greater, "above the upper"),
    ] {
        let round = |value: &Value| match value {
            Value::Real(real) if entry.data_type == DataType::F32 => {
                Value::Real((*real as f32).into())
            }
            other => other.clone(),
        };
        if let Some(limit) = limit.as_ref().filter(|limit| {
            NODE_IDS
                .iter()
                .any(|node| compare(&round(value), &round(limit), *node) == Some(side))
        }) {
            return Some(error(
                "default-out-of-limits",
                format!("{value} is {words} limit, {limit}"),
            ));
        }
    }
    let refused = value.as_int().is_some_and(|number| {
        !entry.allowed.is_empty() && !entry.allowed.iter().any(|range| range.contains(&number))
    });
    refused.then(|| {
        error(
            "default-out-of-limits",
            format!("{value} is none of the allowed values"),
        )
    })
}

fn compare(a: &Value, b: &Value, node: u8) -> Option<Ordering> {
    match (a, b) {
        (Value::Real(a), Value::Real(b)) => a.partial_cmp(b),
        _ => Some(a.at_node(node)?.cmp(&b.at_node(node)?)),
    }
}
