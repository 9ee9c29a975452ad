//! Keeps a long cascade of rules from taking quadratic time.
//!
//! If each of 20,000 settings fires a rule that sets the next, a node runs through the rest of the chain on every
//! write, only for later writes to replace the results. So the planner works on a copy of the device whose rules do
//! not set these settings, and then proves that the whole device ends the same. Where it cannot, it uses the whole.

use super::links::{Links, closure, conditions};
use super::node::Node;
use super::{Job, Step, is_action};
use crate::analysis::inputs;
use od_model::{Address, Device, Outcome, Rule};
use std::collections::{BTreeSet, HashMap};

/// With fewer settings that rules set, the whole device is fast enough.
const MIN_CUTS: usize = 256;

pub(super) struct Cuts<'a> {
    /// The device whose rules leave the wanted entries alone.
    pub(super) device: Device,
    links: Links<'a>,
    /// The entries that have other values on the way than in the whole device.
    region: BTreeSet<Address>,
}

impl<'a> Cuts<'a> {
    /// `None` if there is little to gain, or if a value on the way could decide whether a write is accepted.
    pub(super) fn new(job: &Job<'a>) -> Option<Self> {
        let targets = job
            .device
            .rules
            .iter()
            .flat_map(|rule| &rule.set)
            .map(|(target, _)| *target);
        let cut: BTreeSet<_> = targets
            .filter(|target| job.wanted.contains_key(target))
            .collect();
        (cut.len() >= MIN_CUTS).then_some(())?;
        let links = Links::new(job.device);
        let region = closure(cut.iter().copied(), usize::MAX, |entry| {
            links.influenced(entry)
        });
        let is_inert = |address: &Address| {
            let plain = |entry: &od_model::Entry| {
                entry.guards.is_empty() && entry.role.is_none() && !is_action(*address, entry)
            };
            !(0x1000..0x2000).contains(&address.index)
                && !links.is_guard(*address)
                && job.device.entry(*address).is_some_and(plain)
        };
        region.iter().all(is_inert).then_some(())?;
        let mut device = job.device.clone();
        device
            .rules
            .iter_mut()
            .for_each(|rule| rule.set.retain(|(target, _)| !cut.contains(target)));
        device.rules.retain(|rule| !rule.set.is_empty());
        Some(Self {
            device,
            links,
            region,
        })
    }

    /// Whether the whole device ends as `node` has after these steps.
    pub(super) fn are_exact(&self, job: &Job<'_>, steps: &[Step], node: &Node<'_>) -> bool {
        // For each entry, its last write, and the last step that may have made a rule set it. Steps count from 1.
        let written: HashMap<_, _> = steps
            .iter()
            .map(|step| step.address)
            .zip(1_usize..)
            .collect();
        let mut ruled = HashMap::new();
        for rule in &job.device.rules {
            let changed = |entry| written.get(entry).max(ruled.get(entry)).copied();
            let fired = rule
                .triggers
                .iter()
                .filter_map(|trigger| changed(&trigger.entry))
                .max();
            for (target, fired) in rule
                .set
                .iter()
                .map(|(target, _)| *target)
                .zip(fired.into_iter().cycle())
            {
                ruled
                    .entry(target)
                    .and_modify(|last: &mut usize| *last = fired.max(*last))
                    .or_insert(fired);
            }
        }
        let is_steady =
            |entry: &Address| !written.contains_key(entry) && !ruled.contains_key(entry);
        // A rule that reads only its triggers and what never changes leaves its result for their final values.
        let is_settled = |target: Address, rule: &Rule| {
            let is_trigger = |entry: &Address| {
                rule.triggers
                    .iter()
                    .any(|trigger| trigger.entry == *entry && trigger.when.is_none())
            };
            let mut values = rule
                .set
                .iter()
                .filter(|(own, _)| *own == target)
                .map(|(_, value)| value);
            let is_off = rule.when.as_ref().is_some_and(|when| {
                node.evaluate(when, &|_| None)
                    .is_some_and(|holds| !holds.is_true())
            });
            conditions(rule)
                .flat_map(|when| inputs(job.device, when))
                .all(|read| is_steady(&read))
                && (is_off
                    || values.all(|value| {
                        inputs(job.device, value)
                            .iter()
                            .all(|read| is_trigger(read) || is_steady(read))
                            && node.evaluate(value, &|_| None)
                                == node.value(target).as_ref().and_then(Outcome::of)
                    }))
        };
        self.region
            .iter()
            .filter(|entry| ruled.contains_key(entry))
            .all(|entry| match written.get(entry) {
                // No rule overwrites a setting that is written after all that can fire one.
                Some(last) => *last > ruled[entry],
                None => {
                    !job.wanted.contains_key(entry)
                        && self
                            .links
                            .setters(*entry)
                            .all(|at| is_settled(*entry, &job.device.rules[at]))
                }
            })
    }
}
