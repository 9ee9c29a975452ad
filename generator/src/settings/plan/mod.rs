//! Finds SDO writes that take a node from the values that it has to those that are wanted.
//!
//! Every write is tried on the real runtime, so what a node accepts is decided in one place. `direct` writes each value
//! once, in the order of the rules and locks, and opens simple locks. That takes linear time, and is nearly always enough.
//! `detours` then has `search` look for a way to each remaining value, among the entries nearest to it.
//!
//! If a value is still missing, there are two more attempts. One switches off the rules that overwrote it. The last
//! widens the search step by step, and finally starts afresh on all entries that depend on each other, in case an
//! earlier write was a dead end.
//!
//! The result is replayed on a second node, and counts only if that ends with the wanted values.

mod cuts;
mod detours;
mod direct;
mod hints;
mod links;
mod node;
mod search;
#[cfg(test)]
mod tests;

use super::Wanted;
use crate::check::misfit;
use cuts::Cuts;
use links::Links;
use node::Node;
pub(crate) use node::number;
use od_model::{Address, DataType, Device, Entry, Role, Value};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Bit 31 of a COB-ID, which switches its object off.
const OFF: u32 = 1 << 31;

/// What is to be planned.
pub(crate) struct Job<'a> {
    pub(crate) device: &'a Device,
    pub(crate) wanted: &'a Wanted,
    /// The values that the node has in place of its defaults. With `None` it is taken to have its defaults, but
    /// every wanted value is written, in case it has not.
    pub(crate) start: Option<&'a Wanted>,
    pub(crate) node_id: u8,
}

/// One SDO download.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub(crate) address: Address,
    pub(crate) data: Vec<u8>,
}

/// Why a value was not reached, with the node's last answer.
#[derive(Debug)]
pub(super) enum Refusal {
    Always(String),
    /// The search ended at its limit.
    SoFar(String),
    OnReplay(String),
}

pub(super) struct Plan {
    pub(super) steps: Vec<Step>,
    pub(super) refused: BTreeMap<Address, Refusal>,
    /// The other values that rules set on the way.
    pub(super) derived: Vec<(Address, Value)>,
    /// The communication records of the PDOs that end up disabled.
    pub(super) off: BTreeSet<u16>,
}

/// A value that an entry is to end with: a wanted one, or its own after it was changed to let others through.
#[derive(Clone)]
struct Goal {
    data: Vec<u8>,
    written: bool,
    /// What the node last answered, if it refused.
    refusal: Option<String>,
}

struct Planner<'a> {
    job: &'a Job<'a>,
    links: Links<'a>,
    node: Node<'a>,
    goals: BTreeMap<Address, Goal>,
    steps: Vec<Step>,
    /// Whether a value that the node has already is written anyway.
    writes_all: bool,
    /// Whether the searches go beyond the nearest entries.
    thorough: bool,
    /// The triggers that are written after their targets, and with their rules switched off.
    muted: BTreeSet<Address>,
    /// The goals that a write may have disturbed, or may have made possible.
    woken: Vec<Address>,
    /// For each entry, the refused goals that wait for it to change.
    parked: HashMap<Address, Vec<Address>>,
    /// What each target of a rule held after the last write.
    targets: HashMap<Address, Vec<u8>>,
    /// How many more writes all searches together may try.
    budget: usize,
    /// The goals whose search ended at its limit.
    unsearched: BTreeSet<Address>,
}

/// Whether a write to an entry does something, whatever value it has.
pub(crate) fn is_action(address: Address, entry: &Entry) -> bool {
    entry.command || keeps_nothing(address, entry)
}

/// Whether what is written cannot be read back from the dictionary.
fn keeps_nothing(address: Address, entry: &Entry) -> bool {
    matches!(address.index, 0x1010 | 0x1011)
        || entry.data_type == DataType::Domain && entry.capacity.is_none()
}

pub(super) fn plan(job: &Job<'_>) -> Result<Plan, od_lower::Error> {
    if let Some(cuts) = Cuts::new(job) {
        let lowered = od_lower::lower(&cuts.device)?;
        let mut planner = Planner::new(job, &lowered, true);
        let plan = planner.run(&lowered);
        if plan
            .refused
            .keys()
            .all(|address| planner.is_hopeless(*address))
            && cuts.are_exact(job, &plan.steps, &planner.node)
        {
            return Ok(plan);
        }
    }
    let lowered = od_lower::lower(job.device)?;
    let fresh = || Planner::new(job, &lowered, job.start.is_none());
    let mut planner = fresh();
    let plan = planner.run(&lowered);
    if plan
        .refused
        .keys()
        .all(|address| planner.is_hopeless(*address))
    {
        return Ok(plan);
    }
    // A value that a rule overwrites, and that cannot be written afterwards, may be kept by switching the rule off.
    let lost = plan
        .refused
        .keys()
        .filter(|address| !planner.is_hopeless(**address));
    let rules = lost
        .flat_map(|address| planner.links.setters(*address))
        .map(|at| &job.device.rules[at]);
    let triggers = rules
        .filter(|rule| rule.when.is_some())
        .flat_map(|rule| &rule.triggers);
    let muted: BTreeSet<_> = triggers
        .map(|trigger| trigger.entry)
        .filter(|entry| job.wanted.contains_key(entry))
        .collect();
    let other = (!muted.is_empty()).then(|| Planner { muted, ..fresh() }.run(&lowered));
    let other = other.filter(|plan| plan.refused.is_empty());
    Ok(other.unwrap_or_else(|| {
        Planner {
            thorough: true,
            ..fresh()
        }
        .run(&lowered)
    }))
}

impl<'a> Planner<'a> {
    fn new(job: &'a Job<'a>, lowered: &od_lower::Lowered, writes_all: bool) -> Self {
        let node = Node::new(job, lowered);
        let targets = job.device.rules.iter().flat_map(|rule| &rule.set);
        Self {
            job,
            links: Links::new(job.device),
            targets: targets
                .map(|(target, _)| (*target, node.get(*target).to_vec()))
                .collect(),
            node,
            goals: BTreeMap::new(),
            steps: Vec::new(),
            writes_all,
            thorough: false,
            muted: BTreeSet::new(),
            woken: Vec::new(),
            parked: HashMap::new(),
            budget: detours::ALL_TRIES + detours::TRIES_A_SETTING * job.wanted.len(),
            unsearched: BTreeSet::new(),
        }
    }

    fn run(&mut self, lowered: &od_lower::Lowered) -> Plan {
        let (device, mut last) = (self.job.device, Vec::new());
        for (&address, (value, _)) in self.job.wanted {
            let Some(entry) = device.entry(address) else {
                continue;
            };
            let goal = Goal {
                data: value.to_wire(entry.data_type, self.job.node_id),
                written: false,
                refusal: None,
            };
            // A command that no other entry depends on sees all the settings, and saving comes after all that it is to save.
            match (address.index, entry.role) {
                (_, Some(Role::Bootloader)) => last.push((2, address, goal)),
                (0x1010 | 0x1011, _) => last.push((1, address, goal)),
                _ if entry.command && self.links.is_alone(address) => last.push((0, address, goal)),
                _ => _ = self.goals.insert(address, goal),
            }
        }
        self.open_standard_locks();
        self.write_directly();
        self.take_detours(self.pending());
        if self.thorough {
            self.start_afresh(&Node::new(self.job, lowered));
        }
        last.sort_by_key(|(rank, address, _)| (*rank, std::cmp::Reverse(*address)));
        for (_, address, goal) in last {
            self.goals.insert(address, goal);
            self.take_detours(vec![address]);
        }
        let mut refused: BTreeMap<_, _> = self
            .pending()
            .into_iter()
            .map(|address| (address, self.refusal(address)))
            .collect();
        if refused.is_empty() {
            refused = self.replay(lowered);
        }
        let pdos = device.pdos().map(|pdo| pdo.communication.index);
        Plan {
            steps: std::mem::take(&mut self.steps),
            refused,
            derived: self.derived(),
            off: pdos
                .filter(|index| self.node.word(Address::new(*index, 1)) & OFF != 0)
                .collect(),
        }
    }

    /// Whether only the write counts, since the entry does not keep the value or a rule clears it.
    fn is_fleeting(&self, address: Address) -> bool {
        let entry = self.job.device.entry(address);
        entry.is_some_and(|entry| {
            keeps_nothing(address, entry) || entry.command && self.targets.contains_key(&address)
        })
    }

    fn is_action(&self, address: Address) -> bool {
        self.job
            .device
            .entry(address)
            .is_some_and(|entry| is_action(address, entry))
    }

    fn is_met(&self, address: Address) -> bool {
        self.goals.get(&address).is_none_or(|goal| {
            (goal.written || !self.is_action(address))
                && (self.is_fleeting(address) || self.node.get(address) == goal.data)
        })
    }

    fn pending(&self) -> Vec<Address> {
        self.goals
            .keys()
            .copied()
            .filter(|address| !self.is_met(*address))
            .collect()
    }

    /// Whether a wanted value is outside its entry's fixed limits, so that no search need start.
    fn is_hopeless(&self, address: Address) -> bool {
        let wanted = self
            .job
            .wanted
            .get(&address)
            .zip(self.job.device.entry(address));
        wanted.is_some_and(|((value, _), entry)| {
            let relative = [&entry.low, &entry.high]
                .iter()
                .any(|limit| matches!(limit, Some(Value::NodeRelative(_))));
            let value = value
                .at_node(self.job.node_id)
                .map_or(value.clone(), Value::Int);
            !relative && misfit(entry, &value).is_some()
        })
    }

    fn refusal(&self, address: Address) -> Refusal {
        let cause = self.goals[&address]
            .refusal
            .clone()
            .unwrap_or_else(|| "it does not keep it".to_owned());
        match self.unsearched.contains(&address) {
            true => Refusal::SoFar(cause),
            false => Refusal::Always(cause),
        }
    }

    /// Makes a write, and keeps it as a step if the node accepts it.
    fn write(&mut self, address: Address, data: &[u8]) -> bool {
        let outcome = self.node.write(address, data);
        if let Some(goal) = self
            .goals
            .get_mut(&address)
            .filter(|goal| goal.data == data)
        {
            goal.written |= outcome.is_ok();
            goal.refusal = outcome.err().map(|abort| abort.to_string());
        }
        if outcome.is_ok() {
            self.steps.push(Step {
                address,
                data: data.to_vec(),
            });
            self.follow_rules(address);
        }
        outcome.is_ok()
    }

    /// Wakes the goals that a write concerns. It follows the rules only as far as they changed something.
    fn follow_rules(&mut self, written: Address) {
        let (mut changed, mut commands) = (vec![written], BTreeSet::new());
        if let Some(known) = self.targets.get_mut(&written) {
            *known = self.node.get(written).to_vec();
        }
        while let Some(address) = changed.pop() {
            self.woken.push(address);
            self.woken
                .extend(self.parked.remove(&address).unwrap_or_default());
            for target in self.links.targets(address) {
                let now = self.node.get(target);
                if self.targets[&target] != now || self.is_action(target) && commands.insert(target)
                {
                    self.targets.insert(target, now.to_vec());
                    changed.push(target);
                }
            }
        }
    }

    /// Runs the steps on a node that has seen none of the trials, and reads the values back.
    fn replay(&self, lowered: &od_lower::Lowered) -> BTreeMap<Address, Refusal> {
        let mut node = Node::new(self.job, lowered);
        for Step { address, data } in &self.steps {
            if let Err(abort) = node.write(*address, data) {
                return BTreeMap::from([(*address, Refusal::OnReplay(abort.to_string()))]);
            }
        }
        let lasting = self
            .goals
            .iter()
            .filter(|(address, _)| !self.is_fleeting(**address));
        let wrong = lasting.filter(|(address, goal)| node.get(**address) != goal.data);
        wrong
            .map(|(address, _)| (*address, Refusal::OnReplay("it holds another".to_owned())))
            .collect()
    }

    fn derived(&self) -> Vec<(Address, Value)> {
        let entries = self.job.device.entries();
        let targets = entries.filter(|(address, entry)| {
            self.targets.contains_key(address)
                && !self.job.wanted.contains_key(address)
                && entry.access.is_readable()
        });
        let changed = targets.filter(|(address, entry)| {
            self.node.get(*address)
                != entry
                    .initial()
                    .unwrap_or(&Value::Int(0))
                    .to_wire(entry.data_type, self.job.node_id)
        });
        changed
            .filter_map(|(address, _)| Some((address, self.node.value(address)?)))
            .collect()
    }
}
