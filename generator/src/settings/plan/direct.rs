//! The way without a search: each value is written once, in a good order, and again only after something has changed.

use super::hints::{Hints, opening};
use super::{Goal, Planner};
use crate::ordering::Precedence;
use od_model::{Address, Expr, Outcome, Refusal};
use std::collections::{BTreeSet, HashMap, HashSet};

/// No array is longer, so more tries than this mean that two settings undo each other.
const MAX_TRIES: usize = 300;

impl Planner<'_> {
    /// Gives an entry a value for a while, and makes its present one a goal unless it has another.
    fn open(&mut self, address: Address, data: &[u8]) -> bool {
        let present = self.node.get(address).to_vec();
        let opened = self.write(address, data);
        if opened {
            self.goals.entry(address).or_insert(Goal {
                data: present,
                written: false,
                refusal: None,
            });
        }
        opened
    }

    /// Switches off what CiA 301 lets a master change only while it is off.
    pub(super) fn open_standard_locks(&mut self) {
        let differs = |address: &Address| !self.is_met(*address);
        // A PDO that is off by default is switched off too: the node at hand may have been configured before.
        let goals = self
            .goals
            .range(..Address::new(0x2000, 0))
            .map(|(address, _)| *address);
        let mut locks = BTreeSet::new();
        for address in goals.filter(|address| self.writes_all || differs(address)) {
            match (address.index, address.sub) {
                (0x1014, 0) | (0x1400..0x1600 | 0x1800..0x1A00, 1) => locks.extend([address]),
                (0x1600..0x1800 | 0x1A00..0x1C00, _) => locks.extend([
                    Address::new(address.index - 0x200, 1),
                    Address::new(address.index, 0),
                ]),
                (0x1400..0x1600 | 0x1800..0x1A00, _) => {
                    locks.extend([Address::new(address.index, 1)])
                }
                (0x1019, 0)
                    if differs(&address) && self.node.word(Address::new(0x1006, 0)) != 0 =>
                {
                    locks.extend([Address::new(0x1006, 0)])
                }
                // No two consumers may watch one node, and a SYNC, TIME or SDO server in use cannot move.
                (0x1005 | 0x1012, 0) | (0x1016, 1..) | (0x1201..0x1280, 1 | 2)
                    if differs(&address)
                        && opening(address, self.node.get(address))
                            .is_some_and(|data| data != self.node.get(address)) =>
                {
                    locks.extend([address]);
                }
                _ => {}
            }
        }
        for address in locks {
            if let Some(data) = opening(address, self.node.get(address)) {
                self.open(address, &data);
            }
        }
    }

    /// Writes the goals, opens the locks that have kept some from it, and writes the rest.
    pub(super) fn write_directly(&mut self) {
        let order = self.order();
        self.write_in_order(&order);
        let mut dead_ends = HashSet::new();
        let opened = self.steps.len();
        for address in order {
            if !self.is_met(address) && !self.is_hopeless(address) {
                self.unlock(address, &mut dead_ends);
            }
        }
        if self.steps.len() > opened {
            self.write_in_order(&self.order());
        }
    }

    /// The goals in the order in which they disturb each other least.
    fn order(&self) -> Vec<Address> {
        let device = self.job.device;
        let rank = |address: &Address| match (address.index, address.sub) {
            (0x1600..0x1800 | 0x1A00..0x1C00, _) => 0,
            _ if self.is_action(*address) => 3,
            (0x1014, 0) | (0x1400..0x1600 | 0x1800..0x1A00, 1) => 2,
            _ => 1,
        };
        let ruled = device.rules.iter().flat_map(|rule| {
            rule.triggers
                .iter()
                .map(|trigger| trigger.entry)
                .chain(rule.set.iter().map(|(target, _)| *target))
        });
        let all: BTreeSet<_> = self.goals.keys().copied().chain(ruled).collect();
        let mut all = Vec::from_iter(all);
        // The rules, and the entries that only pass a change on, are in the order too. They come as early as they can.
        all.sort_by_key(|address| self.goals.contains_key(address).then(|| rank(address)));
        let item: HashMap<_, _> = all.iter().copied().zip(device.rules.len()..).collect();
        let mut precedence = Precedence::new(device.rules.len() + all.len());
        let goal = |address: Address| {
            item.get(&address)
                .copied()
                .filter(|_| self.goals.contains_key(&address))
        };
        for (at, rule) in device.rules.iter().enumerate() {
            let triggers = rule.triggers.iter().map(|trigger| item[&trigger.entry]);
            let targets = rule.set.iter().map(|(target, _)| item[target]);
            for trigger in &rule.triggers {
                match self.muted.contains(&trigger.entry) {
                    true => targets
                        .clone()
                        .for_each(|target| precedence.prefer(target, item[&trigger.entry])),
                    false => precedence.require(item[&trigger.entry], at),
                }
            }
            // A rule may clear the command that fires it.
            let is_trigger = |other: &usize| triggers.clone().any(|trigger| trigger == *other);
            targets
                .clone()
                .filter(|target| !is_trigger(target))
                .for_each(|target| precedence.require(at, target));
            // A rule is to see the wanted values of what it reads.
            for read in self
                .links
                .reads(rule)
                .filter_map(goal)
                .filter(|read| !is_trigger(read))
            {
                if !targets.clone().any(|target| target == read) {
                    triggers
                        .clone()
                        .for_each(|trigger| precedence.prefer(read, trigger));
                }
            }
        }
        // An entry is written while its lock is still open. If that is closed, the entry waits for it.
        for address in self.goals.keys() {
            // A switch of the rules comes before their triggers, and so before their targets, even if it locks those.
            let is_switch =
                |lock: &Address| self.links.is_read(*lock) && self.targets.contains_key(address);
            self.links
                .locks(*address)
                .filter(|lock| !is_switch(lock))
                .filter_map(goal)
                .for_each(|lock| precedence.prefer(item[address], lock));
        }
        let order = precedence
            .order()
            .into_iter()
            .filter_map(|at| Some(all[at.checked_sub(device.rules.len())?]));
        order
            .filter(|address| self.goals.contains_key(address))
            .collect()
    }

    /// A goal that is refused waits until an entry that guards it changes. One that a rule overwrites is written again.
    fn write_in_order(&mut self, order: &[Address]) {
        let position: HashMap<_, _> = order.iter().copied().zip(0..).collect();
        let (mut queue, mut tries) = (BTreeSet::from_iter(0..order.len()), vec![0; order.len()]);
        self.woken.clear();
        while let Some(at) = queue.pop_first() {
            let (address, goal) = (order[at], self.goals[&order[at]].clone());
            let is_due = !self.is_met(address) || self.writes_all && !goal.written;
            tries[at] += usize::from(is_due);
            if is_due
                && tries[at] <= MAX_TRIES
                && !self.write_goal(address, &goal.data)
                && !self.is_met(address)
            {
                self.links
                    .guards(address)
                    .for_each(|guard| self.parked.entry(guard).or_default().push(address));
            }
            queue.extend(
                self.woken
                    .drain(..)
                    .filter_map(|woken| position.get(&woken)),
            );
        }
        self.parked.clear();
    }

    /// Writes a goal. For a muted trigger, it switches the rules off before and on again after.
    fn write_goal(&mut self, address: Address, data: &[u8]) -> bool {
        if !self.muted.contains(&address) || self.node.get(address) == data {
            return self.write(address, data);
        }
        let (device, earlier, mut switched) = (self.job.device, self.steps.len(), Vec::new());
        let rules = device
            .rules
            .iter()
            .filter(|rule| rule.triggers.iter().any(|trigger| trigger.entry == address));
        for when in rules.filter_map(|rule| rule.when.as_ref()) {
            let holds = self
                .node
                .evaluate(when, &|_| None)
                .is_some_and(Outcome::is_true);
            if let Some((switch, off)) = holds
                .then(|| self.turn(when, |outcome| !outcome.is_true()))
                .flatten()
            {
                switched.push((switch, self.node.get(switch).to_vec()));
                self.open(switch, &off);
            }
        }
        let written = self.write(address, data);
        let restored = switched
            .iter()
            .rev()
            .all(|(switch, present)| self.write(*switch, present));
        if restored && !written {
            // Nothing has changed, so nothing need be tried again.
            self.steps.truncate(earlier);
            self.woken.clear();
        }
        written
    }

    /// Writes a goal after opening its locks, and theirs. Writing the goals again closes them.
    fn unlock(&mut self, address: Address, dead_ends: &mut HashSet<Address>) {
        let mut chain = vec![(address, self.goals[&address].data.clone())];
        let mut within = HashSet::from([address]);
        while let Some((entry, data)) = chain.last().cloned() {
            if self.open(entry, &data) {
                chain.pop();
            } else if let Some(key) = self
                .key(entry)
                .filter(|(lock, _)| !dead_ends.contains(lock) && within.insert(*lock))
            {
                chain.push(key);
            } else {
                dead_ends.extend(chain.drain(1..).map(|(lock, _)| lock));
                return;
            }
        }
    }

    /// One write that opens the first closed lock of an entry.
    fn key(&self, address: Address) -> Option<(Address, Vec<u8>)> {
        let guards = self.job.device.entry(address)?.guards.iter();
        let mut locks = guards
            .filter(|guard| guard.refusal == Refusal::Locked)
            .map(|guard| &guard.test);
        let closed =
            locks.find(|test| self.node.evaluate(test, &|_| None) == Some(Outcome::Int(0)))?;
        self.turn(closed, |outcome| outcome != Outcome::Int(0))
    }

    /// One write that fires no rule, and after which a condition gives a result that is `wished` for.
    fn turn(&self, condition: &Expr, wished: fn(Outcome) -> bool) -> Option<(Address, Vec<u8>)> {
        let device = self.job.device;
        let mut hints = Hints::new(device, &self.node, self.job.node_id);
        hints.explore(condition, None);
        let is_free = |input: &Address| {
            device
                .entry(*input)
                .is_some_and(|entry| entry.access.is_writable())
                && !self.links.is_trigger(*input)
        };
        condition
            .reads()
            .into_iter()
            .filter(is_free)
            .find_map(|input| {
                let turns = |(value, _): &(Outcome, _)| {
                    self.node
                        .evaluate(condition, &|part| {
                            (*part == Expr::Entry(input)).then_some(*value)
                        })
                        .is_some_and(wished)
                };
                Some((input, hints.values(input).into_iter().find(turns)?.1))
            })
    }
}
