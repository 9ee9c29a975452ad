//! Puts rules in dependency order, so that one pass runs a whole cascade.

use super::Res;
use crate::ordering::Precedence;
use crate::report::Finding;
use od_model::{Address, Device, Expr, Rule};
use std::collections::{BTreeSet, HashMap};

/// A rule must come after those that set its triggers, and comes after those that set what it reads if it can.
pub(super) fn sort(device: &mut Device) -> Res<()> {
    let rules = &device.rules;
    let mut setters = HashMap::<Address, Vec<usize>>::new();
    for (at, rule) in rules.iter().enumerate() {
        rule.set
            .iter()
            .for_each(|(target, _)| setters.entry(*target).or_default().push(at));
    }
    let setting = |addresses: Vec<Address>| -> BTreeSet<usize> {
        addresses
            .iter()
            .filter_map(|address| setters.get(address))
            .flatten()
            .copied()
            .collect()
    };
    let mut precedence = Precedence::new(rules.len());
    let mut firing = Vec::new();
    for (at, rule) in rules.iter().enumerate() {
        // A command fires its rule on every write, and the rule may clear it again.
        let clears = |address| {
            rule.set.iter().any(|(target, _)| *target == address)
                && device.entry(address).is_some_and(|entry| entry.command)
        };
        let triggers = rule.triggers.iter().map(|trigger| trigger.entry);
        let must = setting(triggers.filter(|address| !clears(*address)).collect());
        must.iter().for_each(|other| precedence.require(*other, at));
        setting(reads(rule))
            .into_iter()
            .for_each(|other| precedence.prefer(other, at));
        firing.push(must);
    }
    let order = precedence.order();
    let mut placed = vec![false; rules.len()];
    for at in &order {
        if firing[*at].iter().any(|other| !placed[*other]) {
            return Err(cycle(rules, *at, &firing, &placed));
        }
        placed[*at] = true;
    }
    device.rules = order.into_iter().map(|at| rules[at].clone()).collect();
    Ok(())
}

fn reads(rule: &Rule) -> Vec<Address> {
    let conditions = rule
        .triggers
        .iter()
        .filter_map(|trigger| trigger.when.as_ref())
        .chain(&rule.when);
    conditions
        .chain(rule.set.iter().map(|(_, value)| value))
        .flat_map(Expr::reads)
        .collect()
}

/// Walks back from a blocked rule until it meets one again.
fn cycle(
    rules: &[Rule],
    mut at: usize,
    firing: &[BTreeSet<usize>],
    placed: &[bool],
) -> Box<Finding> {
    let blocker = |(rule, others): (usize, &BTreeSet<usize>)| {
        Some((rule, *others.iter().rfind(|other| !placed[**other])?))
    };
    let before: HashMap<_, _> = firing.iter().enumerate().filter_map(blocker).collect();
    let mut seen = BTreeSet::new();
    while seen.insert(at) {
        at = before.get(&at).copied().unwrap_or(at);
    }
    let mut finding = Finding::error(
        "rule-cycle",
        rules[at].span,
        "this rule fires itself, directly or through others",
    );
    let others = std::iter::successors(before.get(&at), |rule| before.get(rule))
        .take_while(|rule| **rule != at);
    for rule in others.take(8) {
        finding = finding.related(rules[*rule].span, "through this rule");
    }
    finding
        .help("a rule cannot set an entry whose change leads back to it")
        .into()
}
