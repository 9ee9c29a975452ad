//! Puts rules in dependency order, so that one pass runs a whole cascade.

use super::Res;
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
    // For each rule, how many of each kind of forerunner are not placed yet; and who waits for it.
    let mut waiting = vec![[0usize; 2]; rules.len()];
    let mut followers = vec![Vec::new(); rules.len()];
    for (at, rule) in rules.iter().enumerate() {
        // A command fires its rule on every write, and the rule may clear it again.
        let clears = |address| {
            rule.set.iter().any(|(target, _)| *target == address)
                && device.entry(address).is_some_and(|entry| entry.command)
        };
        let must = setting(
            rule.triggers
                .iter()
                .map(|trigger| trigger.entry)
                .filter(|address| !clears(*address))
                .collect(),
        );
        let should = setting(reads(rule))
            .into_iter()
            .filter(|other| *other != at);
        for (kind, other) in must
            .into_iter()
            .map(|other| (0, other))
            .chain(should.map(|other| (1, other)))
        {
            waiting[at][kind] += 1;
            followers[other].push((at, kind));
        }
    }
    let rank = |at: usize, waiting: &[[usize; 2]]| (waiting[at].map(|count| count > 0), at);
    let mut queue: BTreeSet<_> = (0..rules.len()).map(|at| rank(at, &waiting)).collect();
    let mut order = Vec::new();
    while let Some(([blocked, _], at)) = queue.pop_first() {
        if blocked {
            return Err(cycle(rules, at, &followers, &waiting));
        }
        order.push(at);
        for (follower, kind) in &followers[at] {
            let queued = queue.remove(&rank(*follower, &waiting));
            waiting[*follower][*kind] -= 1;
            if queued {
                queue.insert(rank(*follower, &waiting));
            }
        }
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
    followers: &[Vec<(usize, usize)>],
    waiting: &[[usize; 2]],
) -> Box<Finding> {
    let mut before = HashMap::new();
    for (rule, followers) in followers
        .iter()
        .enumerate()
        .filter(|(rule, _)| waiting[*rule][0] > 0)
    {
        before.extend(
            followers
                .iter()
                .filter(|(_, kind)| *kind == 0)
                .map(|(follower, _)| (*follower, rule)),
        );
    }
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
