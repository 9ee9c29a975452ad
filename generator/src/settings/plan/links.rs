//! Which entries have a say in whether another can be written, and in what it holds.

use crate::analysis::inputs;
use od_model::{Address, Device, Expr, Refusal, Rule};
use std::collections::{BTreeSet, HashMap};

pub(super) struct Links<'a> {
    device: &'a Device,
    /// For each entry, those that can make it read-only.
    locks: HashMap<Address, Vec<Address>>,
    /// For each entry, those that limit its value.
    limits: HashMap<Address, Vec<Address>>,
    /// For each entry, those that it locks or limits.
    guarded: HashMap<Address, Vec<Address>>,
    /// For each entry, the positions of the rules that it fires, that read it, and that set it.
    fired: HashMap<Address, Vec<usize>>,
    readers: HashMap<Address, Vec<usize>>,
    setters: HashMap<Address, Vec<usize>>,
}

fn of<T: Copy>(
    lists: &HashMap<Address, Vec<T>>,
    address: Address,
) -> impl Iterator<Item = T> + Clone + use<'_, T> {
    lists.get(&address).into_iter().flatten().copied()
}

/// The conditions and the values of a rule.
pub(super) fn expressions(rule: &Rule) -> impl Iterator<Item = &Expr> {
    conditions(rule).chain(rule.set.iter().map(|(_, value)| value))
}

pub(super) fn conditions(rule: &Rule) -> impl Iterator<Item = &Expr> {
    rule.triggers
        .iter()
        .flat_map(|trigger| &trigger.when)
        .chain(&rule.when)
}

/// The entries that lock an entry by CiA 301, and those that limit it.
fn standard(device: &Device, Address { index, sub }: Address) -> [Vec<Address>; 2] {
    let others = || {
        let entries = device
            .object(index)
            .into_iter()
            .flat_map(|object| object.data());
        entries
            .filter(|entry| entry.sub != sub)
            .map(|entry| Address::new(index, entry.sub))
            .collect()
    };
    match (index, sub) {
        (0x1016, 1..) => [vec![], others()],
        (0x1019, 0) => [vec![Address::new(0x1006, 0)], vec![]],
        (0x1400..0x1600 | 0x1800..0x1A00, 2..) => [vec![Address::new(index, 1)], vec![]],
        (0x1600..0x1800 | 0x1A00..0x1C00, 0) => [vec![Address::new(index - 0x200, 1)], others()],
        (0x1600..0x1800 | 0x1A00..0x1C00, _) => [
            vec![Address::new(index - 0x200, 1), Address::new(index, 0)],
            vec![],
        ],
        _ => [vec![], vec![]],
    }
}

impl<'a> Links<'a> {
    pub(super) fn new(device: &'a Device) -> Self {
        let (locks, limits, guarded, fired, readers, setters) = Default::default();
        let mut links = Self {
            device,
            locks,
            limits,
            guarded,
            fired,
            readers,
            setters,
        };
        for (address, entry) in device.entries() {
            let [mut locks, mut limits] = standard(device, address);
            for guard in &entry.guards {
                let list = if guard.refusal == Refusal::Locked {
                    &mut locks
                } else {
                    &mut limits
                };
                list.extend(inputs(device, &guard.test));
            }
            for input in locks.iter().chain(&limits) {
                links.guarded.entry(*input).or_default().push(address);
            }
            links
                .locks
                .extend((!locks.is_empty()).then_some((address, locks)));
            links
                .limits
                .extend((!limits.is_empty()).then_some((address, limits)));
        }
        for (at, rule) in device.rules.iter().enumerate() {
            rule.triggers
                .iter()
                .for_each(|trigger| links.fired.entry(trigger.entry).or_default().push(at));
            rule.set
                .iter()
                .for_each(|(target, _)| links.setters.entry(*target).or_default().push(at));
            links
                .reads(rule)
                .for_each(|read| links.readers.entry(read).or_default().push(at));
        }
        links
    }

    /// The entries that a rule's conditions and values read.
    pub(super) fn reads(&self, rule: &'a Rule) -> impl Iterator<Item = Address> + use<'a> {
        let device = self.device;
        expressions(rule).flat_map(move |expr| inputs(device, expr))
    }

    pub(super) fn locks(&self, address: Address) -> impl Iterator<Item = Address> {
        of(&self.locks, address)
    }

    /// The entries that decide whether a write to this one is accepted.
    pub(super) fn guards(&self, address: Address) -> impl Iterator<Item = Address> {
        self.locks(address).chain(of(&self.limits, address))
    }

    /// Whether an entry has a say in another's writes.
    pub(super) fn is_guard(&self, address: Address) -> bool {
        self.guarded.contains_key(&address)
    }

    /// Whether a rule's conditions or values read an entry.
    pub(super) fn is_read(&self, address: Address) -> bool {
        self.readers.contains_key(&address)
    }

    pub(super) fn is_trigger(&self, address: Address) -> bool {
        self.fired.contains_key(&address)
    }

    /// Whether it makes no difference to any other entry when this one is written.
    pub(super) fn is_alone(&self, address: Address) -> bool {
        self.neighbours(address).next().is_none()
    }

    /// The positions of the rules that set an entry.
    pub(super) fn setters(&self, address: Address) -> impl Iterator<Item = usize> + Clone {
        of(&self.setters, address)
    }

    /// The entries that decide whether the rules of a trigger fire.
    pub(super) fn switches(&self, trigger: Address) -> impl Iterator<Item = Address> {
        let rules = of(&self.fired, trigger).map(|at| &self.device.rules[at]);
        rules.flat_map(conditions).flat_map(Expr::reads)
    }

    fn targets_of(&self, rules: impl Iterator<Item = usize>) -> impl Iterator<Item = Address> {
        rules
            .flat_map(|at| &self.device.rules[at].set)
            .map(|(target, _)| *target)
    }

    /// The targets of the rules that an entry fires.
    pub(super) fn targets(&self, address: Address) -> impl Iterator<Item = Address> {
        self.targets_of(of(&self.fired, address))
    }

    /// The targets of the rules that an entry fires, or that read it.
    pub(super) fn influenced(&self, address: Address) -> impl Iterator<Item = Address> {
        self.targets_of(of(&self.fired, address).chain(of(&self.readers, address)))
    }

    /// The entries that may have to be written so that this one gets a value: what guards it, what makes a rule set
    /// it, and what its own rules overwrite. Those that only a control source reads for it count `through_sources`.
    pub(super) fn means(
        &self,
        address: Address,
        through_sources: bool,
    ) -> impl Iterator<Item = Address> {
        let rules = self.setters(address).map(|at| &self.device.rules[at]);
        let guards = self
            .device
            .entry(address)
            .into_iter()
            .flat_map(|entry| &entry.guards);
        let exprs = guards
            .map(|guard| &guard.test)
            .chain(rules.clone().flat_map(expressions));
        let reads = exprs.flat_map(move |expr| match through_sources {
            true => Vec::from_iter(inputs(self.device, expr)),
            false => expr.reads(),
        });
        let triggers = rules
            .flat_map(|rule| &rule.triggers)
            .map(|trigger| trigger.entry);
        reads
            .chain(standard(self.device, address).concat())
            .chain(triggers)
            .chain(self.targets(address))
    }

    /// All that has a say in this entry, and all that it has a say in.
    pub(super) fn neighbours(&self, address: Address) -> impl Iterator<Item = Address> {
        self.means(address, true)
            .chain(of(&self.guarded, address))
            .chain(self.influenced(address))
    }
}

/// The entries that are at most `radius` steps of `next` away from the `seeds`.
pub(super) fn closure<I: Iterator<Item = Address>>(
    seeds: impl IntoIterator<Item = Address>,
    radius: usize,
    next: impl Fn(Address) -> I,
) -> BTreeSet<Address> {
    let mut all = BTreeSet::from_iter(seeds);
    let mut rim: Vec<_> = all.iter().copied().collect();
    for _ in 0..radius {
        rim = rim
            .into_iter()
            .flat_map(&next)
            .filter(|address| all.insert(*address))
            .collect();
        if rim.is_empty() {
            break;
        }
    }
    all
}
