//! Searches the states of a node for a way to goals that no direct write reaches.
//!
//! A move is one write, of a wanted value or of a hint. Three queues take turns: one prefers states that are near the
//! goals, one those in which some entry has a value for the first time, and one those that few writes lead to.
//! The first is fast, the second gets past locks, and the third misses nothing.

use super::hints::{Hints, opening};
use super::node;
use super::{Planner, Step};
use indexmap::{IndexMap, IndexSet};
use od_model::{Address, Outcome, Value};
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashSet};

/// Finding the writes that a way can do without takes quadratic time, so a longer way is left as it is.
const MAX_SHORTENED: usize = 60;

/// An entry that the search may change, directly or through a rule.
pub(super) struct Slot {
    pub(super) address: Address,
    /// The values that it has had. A state holds positions in this list; the first is the one it starts with.
    pub(super) values: IndexSet<Vec<u8>>,
    /// The position of the value that it must end with.
    pub(super) end: Option<usize>,
    /// The position of the value that must be written to it at some time.
    pub(super) action: Option<usize>,
    /// Whether any value may be written to it on the way.
    pub(super) movable: bool,
}

/// For each slot, twice the position of its value, plus one once its action is done.
type State = Vec<u32>;

/// A write: the position of a slot, and the data.
type Move = (usize, Vec<u8>);

pub(super) struct Search<'p, 'a> {
    planner: &'p mut Planner<'a>,
    slots: Vec<Slot>,
    /// The state that the node is in.
    present: State,
    /// The positions of the rules that set some slot, last first.
    rules: Vec<usize>,
}

impl<'p, 'a> Search<'p, 'a> {
    pub(super) fn new(planner: &'p mut Planner<'a>, slots: Vec<Slot>) -> Self {
        let rules: BTreeSet<_> = slots
            .iter()
            .flat_map(|slot| planner.links.setters(slot.address))
            .collect();
        Self {
            planner,
            present: vec![0; slots.len()],
            slots,
            rules: rules.into_iter().rev().collect(),
        }
    }

    pub(super) fn go_to(&mut self, state: &State) {
        for ((slot, present), wanted) in self.slots.iter().zip(&mut self.present).zip(state) {
            if std::mem::replace(present, *wanted) / 2 != wanted / 2 {
                self.planner
                    .node
                    .force(slot.address, &slot.values[*wanted as usize / 2]);
            }
        }
    }

    /// Makes a write. Returns whether the node took it.
    fn try_write(&mut self, at: usize, data: &[u8]) -> bool {
        if self
            .planner
            .node
            .write(self.slots[at].address, data)
            .is_err()
        {
            return false;
        }
        for (slot, present) in self.slots.iter_mut().zip(&mut self.present) {
            let now = self.planner.node.get(slot.address);
            if slot.values[*present as usize / 2] != now {
                *present = (2 * slot.values.insert_full(now.to_vec()).0 as u32) | (*present & 1);
            }
        }
        let slot = &self.slots[at];
        self.present[at] |= u32::from(
            slot.action
                .is_some_and(|action| slot.values[action] == data),
        );
        true
    }

    /// How many slots are not as they must end, and how far their numbers are from that.
    fn distance(&self) -> (usize, u128) {
        let (mut count, mut sum) = (0, 0_u128);
        for (slot, present) in self.slots.iter().zip(&self.present) {
            count += usize::from(slot.action.is_some() && present & 1 == 0);
            if let Some(end) = slot.end.filter(|end| *end != *present as usize / 2) {
                let [a, b] = [end, *present as usize / 2].map(|at| {
                    self.number(slot, at)
                        .and_then(|value| value.as_int())
                        .unwrap_or(0)
                });
                (count, sum) = (count + 1, sum + a.abs_diff(b));
            }
        }
        (count, sum)
    }

    fn number(&self, slot: &Slot, at: usize) -> Option<Value> {
        node::number(
            self.planner.job.device.entry(slot.address)?.data_type,
            &slot.values[at],
        )
    }

    /// The writes that are worth a try in the present state.
    fn moves(&self) -> IndexSet<Move> {
        let (job, node) = (self.planner.job, &self.planner.node);
        let mut hints = Hints::new(job.device, node, job.node_id);
        let mut moves = IndexSet::new();
        for (at, slot) in self.slots.iter().enumerate() {
            let aim = self
                .planner
                .goals
                .get(&slot.address)
                .and_then(|goal| slot.values.get_index_of(&goal.data))
                .unwrap_or(0);
            // A setting that a rule has overwritten on the way is put right, however far it is from the goal.
            let is_overwritten = slot
                .end
                .is_some_and(|end| end != self.present[at] as usize / 2);
            moves.extend((slot.movable || is_overwritten).then(|| (at, slot.values[aim].clone())));
            let aim = self
                .number(slot, aim)
                .as_ref()
                .and_then(Outcome::of)
                .unwrap_or(Outcome::Nothing);
            hints.add(slot.address, aim);
            let guards = job
                .device
                .entry(slot.address)
                .into_iter()
                .flat_map(|entry| &entry.guards);
            guards
                .filter(|_| slot.movable)
                .for_each(|guard| hints.explore(&guard.test, Some((slot.address, aim))));
        }
        self.rules
            .iter()
            .for_each(|at| hints.explore_rule(&job.device.rules[*at]));
        for (at, slot) in self
            .slots
            .iter()
            .enumerate()
            .filter(|(_, slot)| slot.movable)
        {
            let off = opening(slot.address, node.get(slot.address));
            // Transmission types 252 and 253 can only be set while bit 30 allows remote requests.
            let remote = off
                .clone()
                .filter(|data| (0x1800..0x1A00).contains(&slot.address.index) && data.len() == 4);
            let remote = remote.map(|data| [&data[..3], &[data[3] & !0x40]].concat());
            let own = [Some(slot.values[0].clone()), off, remote];
            // A value on the way is of use only if some condition or rule sees it.
            let matters = self.planner.links.is_guard(slot.address)
                || self.planner.links.influenced(slot.address).next().is_some();
            let hinted = hints
                .values(slot.address)
                .into_iter()
                .map(|(_, data)| data)
                .filter(|_| matters);
            moves.extend(
                hinted
                    .chain(own.into_iter().flatten())
                    .map(|data| (at, data)),
            );
        }
        moves.retain(|(at, data)| {
            node.get(self.slots[*at].address) != data
                || self.planner.is_action(self.slots[*at].address)
        });
        moves
    }

    /// The writes that lead to the goals, if any are found; and else whether every state has been seen.
    pub(super) fn run(&mut self, tries: usize) -> (Option<Vec<Move>>, bool) {
        if self.distance().0 == 0 {
            return (Some(Vec::new()), true);
        }
        // Each state, with the number of writes that lead to it, and the state and the write before it.
        let mut states = IndexMap::from([(self.present.clone(), (0, 0, (0, Vec::new())))]);
        let mut queues = [(); 3].map(|()| BinaryHeap::from([Reverse((0, 0, 0, 0))]));
        let (mut expanded, mut known) = (HashSet::new(), HashSet::new());
        // Among many entries a try takes longer, and is far less likely to lead anywhere.
        let cost = 1 + self.slots.len().pow(2) / 256;
        let least = self.planner.budget.saturating_sub(tries);
        for turn in 0.. {
            let mut fresh =
                std::iter::from_fn(|| queues[turn % 3].pop()).map(|Reverse((.., id))| id);
            let Some(id) = fresh.find(|id| expanded.insert(*id)) else {
                break;
            };
            let Some((from, &(depth, ..))) = states
                .get_index(id)
                .map(|(state, way)| (state.clone(), way))
            else {
                break;
            };
            self.go_to(&from);
            for (at, data) in self.moves() {
                if self.planner.budget <= least {
                    return (None, false);
                }
                self.planner.budget = self.planner.budget.saturating_sub(cost);
                self.go_to(&from);
                if !self.try_write(at, &data) || states.contains_key(&self.present) {
                    continue;
                }
                let (next, _) =
                    states.insert_full(self.present.clone(), (depth + 1, id, (at, data)));
                let (count, sum) = self.distance();
                if count == 0 {
                    let back = std::iter::successors(Some(next), |id| {
                        Some(states[*id].1).filter(|before| *before != 0)
                    });
                    let mut way: Vec<_> = back.map(|id| states[id].2.clone()).collect();
                    way.reverse();
                    return (Some(way), true);
                }
                let novel = (0..).zip(&self.present).fold(false, |novel, (at, value)| {
                    known.insert((count, at, *value)) | novel
                });
                queues[0].push(Reverse((count, sum, depth + 1, next)));
                queues[1].push(Reverse((
                    usize::from(!novel),
                    count as u128,
                    depth + 1,
                    next,
                )));
                queues[2].push(Reverse((0, 0, depth + 1, next)));
            }
        }
        (None, true)
    }

    /// The way without the writes that it can do without.
    pub(super) fn shortened(&mut self, mut way: Vec<Move>) -> Vec<Step> {
        let mut at = 0;
        while at < way.len() && way.len() <= MAX_SHORTENED {
            // A change and its undoing can only go together.
            let alone = [&way[..at], &way[at + 1..]].concat();
            let paired: Vec<_> = way
                .iter()
                .filter(|(slot, _)| *slot != way[at].0)
                .cloned()
                .collect();
            match [paired, alone]
                .into_iter()
                .find(|shorter| self.arrives(shorter))
            {
                Some(shorter) => (way, at) = (shorter, 0),
                None => at += 1,
            }
        }
        way.into_iter()
            .map(|(at, data)| Step {
                address: self.slots[at].address,
                data,
            })
            .collect()
    }

    fn arrives(&mut self, way: &[Move]) -> bool {
        self.go_to(&vec![0; self.slots.len()]);
        way.iter().all(|(at, data)| self.try_write(*at, data)) && self.distance().0 == 0
    }
}
