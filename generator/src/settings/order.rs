//! Finds an order of writes that the device accepts, by making them on the real runtime.

use super::Wanted;
use crate::emit::words;
use crate::report::{Finding, Report};
use od_model::{Address, Device, Entry, Value};
use od_runtime::testing::{Bench, MemoryFlash};
use od_runtime::{Abort, Config, Dictionary, NodeId};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Bit 31 of a COB-ID, which switches its object off.
const OFF: u32 = 1 << 31;
/// More rounds than the longest array has elements mean that two settings undo each other.
const MAX_ROUNDS: usize = 300;

/// One SDO download.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) address: Address,
    pub(crate) data: Vec<u8>,
}

/// How a device gets from its defaults to the wanted values.
pub(crate) struct Sequence {
    pub(crate) steps: Vec<Step>,
    /// The other values that its rules set on the way.
    pub(crate) derived: Vec<(Address, Value)>,
}

/// Reports each value that no order can reach. `None` if the runtime cannot hold the device.
pub(crate) fn sequence(
    device: &Device,
    wanted: &Wanted,
    node_id: u8,
    report: &mut Report,
) -> Option<Sequence> {
    let lowered = od_lower::lower(device)
        .map_err(|error| report.push(Finding::error("limit", error.span, error.message)))
        .ok()?;
    let mut config = Config::default();
    config.node_ids[0] = NodeId::new(node_id);
    let bench = Bench::with_board(lowered.dictionary(), (), MemoryFlash::default(), config);
    let wire = |(address, (value, _)): (&Address, &(Value, _))| {
        Some((
            *address,
            value.to_wire(device.entry(*address)?.data_type, node_id),
        ))
    };
    let mut planner = Planner {
        device,
        bench,
        data: wanted.iter().filter_map(wire).collect(),
        steps: Vec::new(),
        refused: BTreeMap::new(),
    };
    planner.run();
    for (address, reason) in &planner.refused {
        let span = wanted
            .range(..=address)
            .next_back()
            .filter(|(near, _)| near.index == address.index);
        let message = format!(
            "in no order does the device take this value for {}: {reason}",
            words::entry(device, *address)
        );
        let mut finding = Finding::error(
            "setting-refused",
            span.map_or(device.span, |(_, (_, span))| *span),
            message,
        );
        let entry = device.entry(*address)?;
        let limits = std::iter::once(words::limits(*address, entry))
            .chain(entry.guards.iter().map(|guard| guard.text.clone()));
        let limits: Vec<_> = limits.filter(|text| !text.is_empty()).collect();
        if !limits.is_empty() {
            finding = finding.help(format!("its limits: {}", limits.join("; ")));
        }
        report.push_fault(finding);
    }
    let targets: BTreeSet<_> = device
        .rules
        .iter()
        .flat_map(|rule| &rule.set)
        .map(|(target, _)| *target)
        .collect();
    let derived = targets
        .into_iter()
        .filter(|target| !wanted.contains_key(target))
        .filter_map(|target| {
            let entry = device.entry(target)?;
            let value = from_wire(entry, &planner.bench.upload(target.index, target.sub).ok()?)?;
            let initial = entry
                .initial()
                .unwrap_or(&Value::Int(0))
                .to_wire(entry.data_type, node_id);
            (value.to_wire(entry.data_type, node_id) != initial).then_some((target, value))
        });
    let derived = derived.collect();
    Some(Sequence {
        steps: planner.steps,
        derived,
    })
}

fn from_wire(entry: &Entry, data: &[u8]) -> Option<Value> {
    if entry.data_type.is_real() {
        return Some(Value::Real(
            f32::from_le_bytes(data.try_into().ok()?)
                .to_string()
                .parse()
                .ok()?,
        ));
    }
    let negative = entry.data_type.is_signed() && data.last()? & 0x80 != 0;
    let number = data
        .iter()
        .rev()
        .fold(-i128::from(negative), |number, byte| {
            number << 8 | i128::from(*byte)
        });
    entry.data_type.range().map(|_| Value::Int(number))
}

struct Planner<'a, D: Dictionary> {
    device: &'a Device,
    bench: Bench<D>,
    /// What is still to be written.
    data: BTreeMap<Address, Vec<u8>>,
    steps: Vec<Step>,
    refused: BTreeMap<Address, String>,
}

impl<D: Dictionary> Planner<'_, D> {
    fn run(&mut self) {
        let touches = |index: u16| {
            self.data
                .range(Address::new(index, 0)..=Address::new(index, 255))
                .next()
                .is_some()
        };
        let pdos = self
            .device
            .pdos()
            .map(|pdo| pdo.communication.index)
            .filter(|index| touches(*index) || touches(index + 0x200));
        let mut cob_ids: Vec<_> = pdos.map(|index| Address::new(index, 1)).collect();
        cob_ids.extend(touches(0x1014).then_some(Address::new(0x1014, 0)));
        let mut last: Vec<_> = cob_ids
            .iter()
            .filter_map(|address| self.switch_off(*address))
            .collect();
        for address in cob_ids.iter().filter(|address| address.sub == 1) {
            self.remap(address.index + 0x200);
        }
        // Saving comes after all that it is to save.
        let is_command = |address: &Address| {
            matches!(address.index, 0x1010 | 0x1011)
                || self
                    .device
                    .entry(*address)
                    .is_some_and(|entry| entry.command)
        };
        let (commands, plain): (BTreeMap<_, _>, _) = std::mem::take(&mut self.data)
            .into_iter()
            .partition(|(address, _)| is_command(address));
        last.extend(commands.into_iter().rev());
        self.settle(plain);
        last.into_iter()
            .for_each(|(address, data)| _ = self.write(address, &data));
    }

    fn read(&mut self, address: Address) -> Result<Vec<u8>, Abort> {
        self.bench.upload(address.index, address.sub)
    }

    /// Makes a write, and keeps it if the device does.
    fn write(&mut self, address: Address, data: &[u8]) -> bool {
        let outcome = self.bench.download(address.index, address.sub, data);
        self.bench.take_frames();
        match outcome {
            Ok(()) => {
                self.refused.remove(&address);
                self.steps.push(Step {
                    address,
                    data: data.to_vec(),
                });
            }
            Err(abort) => _ = self.refused.insert(address, abort.to_string()),
        }
        outcome.is_ok()
    }

    /// Switches a PDO or the EMCY off, and returns the write that ends its change.
    fn switch_off(&mut self, address: Address) -> Option<(Address, Vec<u8>)> {
        self.device
            .entry(address)
            .filter(|entry| entry.access.is_writable())?;
        let present = u32::from_le_bytes(self.read(address).ok()?.try_into().ok()?);
        // Even one that is off by default: the node at hand may have been configured before.
        self.write(address, &(present | OFF).to_le_bytes());
        Some((
            address,
            self.data
                .remove(&address)
                .unwrap_or(present.to_le_bytes().into()),
        ))
    }

    /// CiA 301: the count goes to zero, then come the entries, then the count.
    fn remap(&mut self, index: u16) {
        let count = Address::new(index, 0);
        let own: Vec<_> = self
            .data
            .range(count..=Address::new(index, 255))
            .map(|(address, _)| *address)
            .collect();
        if own.is_empty()
            || !self
                .device
                .entry(count)
                .is_some_and(|entry| entry.access.is_writable())
        {
            return;
        }
        let last = self.data.remove(&count).or_else(|| self.read(count).ok());
        self.write(count, &[0]);
        for address in own {
            if let Some(data) = self.data.remove(&address) {
                self.write(address, &data);
            }
        }
        last.into_iter()
            .for_each(|data| _ = self.write(count, &data));
    }

    /// Writes in the order of the rules, and goes round until every value holds: one that a limit
    /// refused may pass once its neighbour has moved, and one that a rule replaced is written again.
    fn settle(&mut self, values: BTreeMap<Address, Vec<u8>>) {
        let ranks = ranks(self.device);
        let mut all: Vec<_> = values
            .into_iter()
            .map(|(address, data)| (address, data, false))
            .collect();
        all.sort_by_key(|(address, ..)| ranks.get(address).copied().unwrap_or(1));
        for round in 1..=MAX_ROUNDS {
            let mut moved = false;
            for (address, data, written) in &mut all {
                let holds =
                    *written && self.read(*address).map_or(true, |present| present == *data);
                if !holds && self.write(*address, data) {
                    (*written, moved) = (true, true);
                    if round == MAX_ROUNDS {
                        self.refused
                            .insert(*address, "it does not keep it".to_owned());
                    }
                }
            }
            if !moved {
                return;
            }
        }
    }
}

/// 0 for what enables a rule, and for each target more than for what triggers it. All else is 1.
fn ranks(device: &Device) -> HashMap<Address, usize> {
    let conditions = device
        .rules
        .iter()
        .flat_map(|rule| &rule.when)
        .flat_map(|when| when.reads());
    let mut ranks: HashMap<_, _> = conditions.map(|address| (address, 0)).collect();
    for rule in &device.rules {
        let inputs = rule
            .triggers
            .iter()
            .map(|trigger| trigger.entry)
            .chain(rule.set.iter().flat_map(|(_, value)| value.reads()));
        let inputs = inputs.filter(|input| rule.set.iter().all(|(target, _)| target != input));
        let rank = 1 + inputs
            .map(|input| ranks.get(&input).copied().unwrap_or(1))
            .max()
            .unwrap_or(1);
        for (target, _) in &rule.set {
            let own = ranks.entry(*target).or_default();
            *own = rank.max(*own);
        }
    }
    ranks
}
