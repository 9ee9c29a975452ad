//! Decides which entries a search may write, and what must hold when it is done.

use super::Planner;
use super::links::closure;
use super::node::{self, Node};
use super::search::{Search, Slot};
use indexmap::IndexSet;
use od_model::{Address, Expr, Outcome};
use std::collections::{BTreeSet, HashSet};

/// The most writes that are tried for a detour among near entries, and among all that depend on each other.
const NEAR_TRIES: usize = 10_000;
const FAR_TRIES: usize = 400_000;
/// How often the search for a detour takes in more entries.
const LEVELS: usize = 6;
/// The most writes that all searches together try, and how many more for each setting.
pub(super) const ALL_TRIES: usize = 1_200_000;
pub(super) const TRIES_A_SETTING: usize = 100;

impl Planner<'_> {
    /// Goes through the goals that are left with the narrowest search, and widens it only once that reaches no more.
    pub(super) fn take_detours(&mut self, mut pending: Vec<Address>) {
        let mut level = 0;
        while level < (if self.thorough { LEVELS } else { 1 }) && !pending.is_empty() {
            let before = pending.len();
            pending.retain(|address| !self.reach(*address, level));
            level = if pending.len() < before { 0 } else { level + 1 };
            // In an ordered array, each element may wait for the next.
            pending.reverse();
        }
    }

    /// The entries that a search of some level may write to reach a goal.
    fn near(&self, address: Address, level: usize) -> BTreeSet<Address> {
        let entry = self.job.device.entry(address);
        let written =
            entry.and_then(|entry| node::number(entry.data_type, &self.goals[&address].data));
        let written = written.as_ref().and_then(Outcome::of);
        let guards = entry.into_iter().flat_map(|entry| &entry.guards);
        let failing = guards.filter(|guard| {
            self.node.evaluate(&guard.test, &|part| {
                written.filter(|_| *part == Expr::Written)
            }) == Some(Outcome::Int(0))
        });
        let seeds = failing
            .flat_map(|guard| guard.test.reads())
            .chain([address]);
        // With its rules switched off, a trigger can change without overwriting other settings.
        let seeds: Vec<_> = seeds
            .flat_map(|seed| self.links.switches(seed).chain([seed]))
            .collect();
        // What a control source may read is much of the device, so it comes last.
        match level {
            0..4 => closure(seeds, level, |entry| self.links.means(entry, false)),
            4 => closure([address], 1, |entry| self.links.means(entry, true)),
            _ => closure([address], usize::MAX, |entry| self.links.means(entry, true)),
        }
    }

    /// Reaches one goal, and leaves all else as it is.
    fn reach(&mut self, address: Address, level: usize) -> bool {
        let data = self.goals[&address].data.clone();
        if self.is_met(address) || !self.links.is_trigger(address) && self.write(address, &data) {
            return true;
        } else if self.is_hopeless(address) {
            return false;
        } else if self.budget == 0 {
            self.unsearched.insert(address);
            return false;
        }
        let (near, is_last) = (self.near(address, level), level + 1 == LEVELS);
        self.budget = self.budget.saturating_sub(near.len());
        let is_wider = level == 0 || near != self.near(address, level - 1);
        (is_wider || is_last && self.unsearched.contains(&address))
            && self.search(
                &near,
                &[address],
                if is_last { 10 * NEAR_TRIES } else { NEAR_TRIES },
            )
    }

    /// Takes back the writes to each set of dependent entries that has a goal left, and searches for all its goals at once.
    pub(super) fn start_afresh(&mut self, start: &Node<'_>) {
        let mut seen = HashSet::new();
        for address in self.pending() {
            if seen.contains(&address) || self.is_hopeless(address) || self.budget == 0 {
                continue;
            }
            let all = closure([address], usize::MAX, |entry| self.links.neighbours(entry));
            seen.extend(all.iter().copied());
            let values: Vec<_> = all
                .iter()
                .map(|entry| self.node.get(*entry).to_vec())
                .collect();
            let goals: Vec<_> = all
                .iter()
                .filter_map(|entry| self.goals.remove_entry(entry))
                .collect();
            for (entry, goal) in goals
                .iter()
                .filter(|(entry, _)| self.job.wanted.contains_key(entry))
            {
                self.goals.insert(
                    *entry,
                    super::Goal {
                        written: false,
                        ..goal.clone()
                    },
                );
            }
            all.iter()
                .for_each(|entry| self.reset(*entry, start.get(*entry)));
            let wanted: Vec<_> = all
                .iter()
                .copied()
                .filter(|entry| !self.is_met(*entry) && !self.is_hopeless(*entry))
                .collect();
            let earlier = self.steps.len();
            if self.search(&all, &wanted, FAR_TRIES) {
                let later = self.steps.split_off(earlier);
                self.steps.retain(|step| !all.contains(&step.address));
                self.steps.extend(later);
            } else {
                all.iter()
                    .zip(&values)
                    .for_each(|(entry, data)| self.reset(*entry, data));
                self.goals.extend(goals);
            }
        }
    }

    fn reset(&mut self, address: Address, data: &[u8]) {
        self.node.force(address, data);
        self.targets
            .entry(address)
            .and_modify(|known| *known = data.to_vec());
    }

    /// Looks for writes to the `near` entries that reach the `goals`, and makes them.
    ///
    /// The other goals that are met stay so, and every other setting ends as it is now. Only what the goals' own rules
    /// set may change; if that finds no way, those entries are written too, and then they end as they are now as well.
    fn search(&mut self, near: &BTreeSet<Address>, goals: &[Address], tries: usize) -> bool {
        let changing = closure(near.iter().copied(), usize::MAX, |entry| {
            self.links.targets(entry)
        });
        let mut derived = closure(goals.iter().copied(), usize::MAX, |entry| {
            self.links.targets(entry)
        });
        let is_setting = |entry: &Address| {
            self.job
                .device
                .entry(*entry)
                .is_some_and(|own| own.access.is_writable())
        };
        derived.retain(|entry| !self.goals.contains_key(entry) && is_setting(entry));
        let attempts = if derived.is_empty() {
            vec![derived]
        } else {
            vec![derived, BTreeSet::new()]
        };
        self.budget = self.budget.saturating_sub(changing.len());
        let mut complete = true;
        for loose in attempts {
            let slots = changing
                .iter()
                .map(|entry| {
                    self.slot(
                        *entry,
                        goals.binary_search(entry).is_ok(),
                        near.contains(entry),
                        loose.contains(entry),
                    )
                })
                .collect();
            let mut search = Search::new(self, slots);
            let (way, exhausted) = search.run(tries);
            let way = way.map(|way| search.shortened(way));
            search.go_to(&vec![0; changing.len()]);
            if let Some(way) = way {
                return way.iter().all(|step| self.write(step.address, &step.data));
            }
            complete &= exhausted;
        }
        for goal in goals {
            match complete {
                true => self.unsearched.remove(goal),
                false => self.unsearched.insert(*goal),
            };
        }
        false
    }

    fn slot(&self, address: Address, is_goal: bool, is_near: bool, is_loose: bool) -> Slot {
        let entry = self.job.device.entry(address);
        let writable = entry.is_some_and(|entry| entry.access.is_writable());
        let mut values = IndexSet::from([self.node.get(address).to_vec()]);
        let goal = self.goals.get(&address);
        let wanted = goal.map(|goal| values.insert_full(goal.data.clone()).0);
        let end = match goal {
            _ if self.is_fleeting(address) => None,
            Some(_) => wanted.filter(|_| is_goal || self.is_met(address)),
            None => (writable && !is_loose).then_some(0),
        };
        // These act on the world, so they are never a means to an end.
        let is_drastic = matches!(address.index, 0x1010 | 0x1011)
            || entry.is_some_and(|entry| entry.role == Some(od_model::Role::Bootloader));
        Slot {
            address,
            values,
            end,
            action: wanted.filter(|_| is_goal && self.is_action(address)),
            movable: writable && is_near && !is_loose && (is_goal || !is_drastic),
        }
    }
}
