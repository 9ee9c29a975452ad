//! `odgen bus apply`: brings a node from the values that it has to those of a settings file.

use super::entries::write_bytes;
use super::remote::{Remote, State};
use super::resume::Resume;
use super::terminal::{print, tell};
use super::{Res, explain, failure, identity, text};
use crate::analysis;
use crate::emit::words;
use crate::report::{Finding, Report, counted, some_of};
use crate::settings::{self, Job, Step, Wanted, is_action};
use od_model::{Address, Device, Origin, Role, Span};
use std::collections::BTreeSet;
use std::path::Path;

/// Saves all settings.
const SAVE_ALL: Address = Address::new(0x1010, 1);
/// How often the writes are planned anew for a device whose file does not tell its rules.
const ROUNDS: usize = 10;

/// The options of the command.
#[derive(Default)]
pub(crate) struct Request<'a> {
    /// The file that the settings come from, if there is one.
    pub(crate) file: Option<&'a Path>,
    pub(crate) save: bool,
    pub(crate) dry_run: bool,
    pub(crate) force: bool,
}

struct Run<'a> {
    remote: &'a Remote<'a>,
    /// What is left to do. A command leaves once it has been written.
    wanted: Wanted,
    resume: Option<Resume>,
    /// The entries that have been written, once for each write.
    written: Vec<Address>,
    report: &'a mut Report,
}

/// Reports what goes wrong, and then gives `None`.
pub(crate) fn run(
    remote: &Remote<'_>,
    mut wanted: Wanted,
    request: &Request<'_>,
    report: &mut Report,
) -> Option<()> {
    let device = remote.device;
    settings::check_factory(device, &wanted, report)?;
    let identity = identity::check(remote, request.force, report);
    let identity = identity.map_err(|finding| report.push(*finding)).ok()?;
    let mut resume = None;
    if let Some(file) = request.file {
        let (note, left) = Resume::open(file, remote, &identity, report)?;
        wanted = left.into_iter().chain(wanted).collect();
        resume = Some(note);
    }
    let closing = closing_writes(remote, &mut wanted, request.save);
    let mut run = Run {
        remote,
        wanted,
        resume,
        written: Vec::new(),
        report,
    };
    let done = run.all(&closing, request.dry_run);
    if done.is_none() && !run.written.is_empty() {
        run.tell_what_is_left();
    }
    done
}

/// Takes out the writes that must wait until all else has been read back: restoring, saving, and leaving for the bootloader.
fn closing_writes(remote: &Remote<'_>, wanted: &mut Wanted, save: bool) -> Vec<Step> {
    let is_bootloader = |address| {
        remote
            .device
            .entry(address)
            .is_some_and(|entry| entry.role == Some(Role::Bootloader))
    };
    let closing = wanted.extract_if(.., |address, _| {
        matches!(address.index, 0x1010 | 0x1011) || is_bootloader(*address)
    });
    let mut closing = bytes(remote, &closing.collect());
    if save {
        closing.insert(SAVE_ALL, b"save".to_vec());
    }
    let mut steps: Vec<_> = closing
        .into_iter()
        .map(|(address, data)| Step { address, data })
        .collect();
    steps.sort_by_key(|step| (is_bootloader(step.address), step.address.index == 0x1010));
    steps
}

/// Values as they are on the bus.
pub(super) fn bytes(remote: &Remote<'_>, values: &Wanted) -> State {
    let wire = values.iter().filter_map(|(address, (value, _))| {
        let data_type = remote.device.entry(*address)?.data_type;
        Some((*address, value.to_wire(data_type, remote.node.get())))
    });
    wire.collect()
}

impl Run<'_> {
    fn all(&mut self, closing: &[Step], dry_run: bool) -> Option<()> {
        let device = self.remote.device;
        if dry_run {
            let (steps, _) = self.plan()?;
            for Step { address, data } in steps.iter().chain(closing) {
                print(&format!(
                    "would write {}",
                    text::assignment(device, *address, data)
                ));
            }
            tell(&format!(
                "{} planned, and none made",
                counted(steps.len() + closing.len(), "write", "writes")
            ));
            return Some(());
        }
        self.settle()?;
        if let Some(resume) = self.resume.take() {
            resume.close();
        }
        let settings = self.written.len();
        for step in closing {
            self.write(step)
                .map_err(|(_, finding)| self.report.push(*finding))
                .ok()?;
        }
        let is_saved = closing.iter().any(|step| step.address.index == 0x1010);
        let node = self.remote.node.get();
        tell(&format!(
            "node {node} has the settings, after {}{}",
            counted(settings, "write", "writes"),
            if is_saved {
                ", and has saved them"
            } else {
                "; they are not saved"
            }
        ));
        Some(())
    }

    /// Writes and reads back until the node has the settings.
    ///
    /// A spec tells all rules, so one round does it. An EDS tells none. There a write may be refused because it has come
    /// too early, or be undone by a later one, and further rounds repeat those for as long as that changes anything.
    fn settle(&mut self) -> Option<()> {
        let mut seen = Vec::new();
        loop {
            let (steps, derived) = self.plan()?;
            let mut problems = self.write_all(&steps)?;
            let outcome = self.read_back(&derived, &mut problems);
            outcome.map_err(|finding| self.report.push(*finding)).ok()?;
            if problems.is_empty() {
                return Some(());
            }
            let failed: Vec<_> = problems.iter().map(|(address, _)| *address).collect();
            if self.knows_rules() || seen.contains(&failed) || seen.len() == ROUNDS {
                problems
                    .into_iter()
                    .for_each(|(_, finding)| self.report.push(finding));
                return None;
            }
            seen.push(failed);
        }
    }

    fn knows_rules(&self) -> bool {
        let device = self.remote.device;
        device.origin == Origin::Spec && !device.rules.is_empty()
    }

    /// Reads the node, and finds the writes and the values that rules will derive from them.
    fn plan(&mut self) -> Option<(Vec<Step>, State)> {
        let (remote, device) = (self.remote, self.remote.device);
        let state = remote.read_all(
            "reading the present values",
            &related(device, &self.wanted),
            |_, _| {},
        );
        let state = state.map_err(|finding| self.report.push(*finding)).ok()?;
        let values = state.iter().filter_map(|(address, data)| {
            Some((*address, (remote.value(*address, data)?, Span::default())))
        });
        let job = Job {
            device,
            wanted: &self.wanted,
            start: Some(&values.collect()),
            node_id: remote.node.get(),
        };
        let mut sequence = settings::sequence(&job, true, self.report)?;
        if self.report.total(crate::report::Severity::Error) != 0 {
            return None;
        }
        // The plan takes an entry that could not be read to have its default, which it may not have.
        for (address, data) in bytes(remote, &self.wanted) {
            if !state.contains_key(&address)
                && sequence.steps.iter().all(|step| step.address != address)
            {
                sequence.steps.push(Step { address, data });
            }
        }
        let derived = sequence
            .derived
            .into_iter()
            .map(|(address, value)| (address, (value, Span::default())));
        let mut derived = bytes(remote, &derived.collect());
        derived.retain(|address, data| state.get(address).is_some_and(|before| before != data));
        Some((sequence.steps, derived))
    }

    /// Makes the writes. Returns those that the node has refused, if it is safe to go on without them.
    fn write_all(&mut self, steps: &[Step]) -> Option<Vec<(Address, Finding)>> {
        let passing = steps.iter().filter(|step| {
            !self.wanted.contains_key(&step.address) && !self.is_action(step.address)
        });
        // Of several writes to one entry, the last is the one that puts its value back.
        let passing: State = passing
            .map(|step| (step.address, step.data.clone()))
            .collect();
        if let Some(resume) = &mut self.resume {
            resume.add(self.remote, passing, self.report);
        }
        let mut refused = Vec::new();
        for step in steps {
            match self.write(step) {
                Ok(()) if self.is_action(step.address) => _ = self.wanted.remove(&step.address),
                Ok(()) => {}
                // A PDO with half of a new mapping must not be switched on again.
                Err((true, finding)) if !self.knows_rules() && step.address.index >= 0x2000 => {
                    refused.push((step.address, *finding))
                }
                Err((_, finding)) => {
                    self.report.push(*finding);
                    return None;
                }
            }
        }
        Some(refused)
    }

    fn write(&mut self, step: &Step) -> Result<(), (bool, Box<Finding>)> {
        write_bytes(self.remote, step.address, &step.data)?;
        self.written.push(step.address);
        Ok(())
    }

    /// Adds a problem for each entry that does not hold the value that it should.
    fn read_back(&mut self, derived: &State, problems: &mut Vec<(Address, Finding)>) -> Res<()> {
        let (remote, device) = (self.remote, self.remote.device);
        let mut expected = derived.clone();
        expected.extend(self.resume.iter().flat_map(|resume| resume.values.clone()));
        expected.extend(bytes(remote, &self.wanted));
        expected.retain(|address, _| {
            is_readable(device, *address) && problems.iter().all(|(refused, _)| refused != address)
        });
        let state = remote.read_all(
            "reading back",
            &expected.keys().copied().collect(),
            |address, error| {
                let message = format!(
                    "the write is not verified: {}",
                    explain::reading(remote, address, error).message
                );
                self.report
                    .push(Finding::warning("not-kept", Span::default(), message));
            },
        )?;
        for (address, data) in state
            .into_iter()
            .filter(|(address, data)| expected[address] != *data)
        {
            let spelt = |data| text::assignment(device, address, data);
            let message = format!(
                "node {} should have {}, but has {}",
                remote.node.get(),
                spelt(&expected[&address]),
                spelt(&data)
            );
            let span = self.wanted.get(&address).map(|(_, span)| *span);
            problems.push((
                address,
                Finding::error("not-kept", span.unwrap_or_default(), message),
            ));
        }
        Ok(())
    }

    fn is_action(&self, address: Address) -> bool {
        let entry = self.remote.device.entry(address);
        entry.is_some_and(|entry| is_action(address, entry))
    }

    fn tell_what_is_left(&mut self) {
        let device = self.remote.device;
        let named = |addresses: BTreeSet<&Address>| {
            some_of(
                &addresses
                    .into_iter()
                    .map(|address| words::entry(device, *address))
                    .collect::<Vec<_>>(),
            )
        };
        let mut message = format!(
            "the node is half configured: it has taken {}, to {}",
            counted(self.written.len(), "write", "writes"),
            named(self.written.iter().collect())
        );
        let passing = self.resume.iter().flat_map(|resume| resume.values.keys());
        let passing: BTreeSet<_> = passing
            .filter(|address| self.written.contains(address))
            .collect();
        if !passing.is_empty() {
            message += &format!("; it may still have a passing value in {}", named(passing));
        }
        let help = "remove the cause, and run the same command again to complete the job";
        self.report
            .push(failure("half-applied", message).help(help));
    }
}

fn is_readable(device: &Device, address: Address) -> bool {
    let is_on_bus = device
        .object(address.index)
        .is_some_and(|object| !object.hidden);
    let entry = device
        .entry(address)
        .filter(|_| is_on_bus && address.index != 0x1003);
    entry.is_some_and(|entry| entry.access.is_readable() && !is_action(address, entry))
}

/// The entries that have a say in the writes for some settings: those that they name, the rest of their PDOs, and all
/// that their conditions read and their rules touch, and so on.
fn related(device: &Device, wanted: &Wanted) -> BTreeSet<Address> {
    let mut found: BTreeSet<_> = wanted.keys().copied().collect();
    // A PDO's two objects differ in one bit of their index. The other communication objects count as one family.
    let family = |index: u16| match index {
        0x1400..0x1C00 => Some(index & !0x200),
        ..0x1400 => Some(0),
        _ => None,
    };
    let families: BTreeSet<_> = found
        .iter()
        .filter_map(|address| family(address.index))
        .collect();
    let relatives = device
        .entries()
        .filter(|(address, _)| family(address.index).is_some_and(|own| families.contains(&own)));
    found.extend(
        relatives
            .filter(|(address, entry)| entry.access.is_writable() || address.index >= 0x1400)
            .map(|(address, _)| address),
    );

    let mut rules: Vec<BTreeSet<Address>> = Vec::new();
    let mut rules_of = std::collections::HashMap::<Address, Vec<usize>>::new();
    for rule in &device.rules {
        let written = (rule.triggers.iter().map(|trigger| trigger.entry))
            .chain(rule.set.iter().map(|(target, _)| *target));
        let conditions = rule
            .triggers
            .iter()
            .filter_map(|trigger| trigger.when.as_ref());
        let expressions = conditions
            .chain(&rule.when)
            .chain(rule.set.iter().map(|(_, value)| value));
        written
            .clone()
            .for_each(|address| rules_of.entry(address).or_default().push(rules.len()));
        rules.push(
            written
                .chain(expressions.flat_map(|expr| analysis::inputs(device, expr)))
                .collect(),
        );
    }
    let mut open: Vec<_> = found.iter().copied().collect();
    while let Some(address) = open.pop() {
        let guards = device
            .entry(address)
            .into_iter()
            .flat_map(|entry| &entry.guards);
        let mut more: Vec<_> = guards
            .flat_map(|guard| analysis::inputs(device, &guard.test))
            .collect();
        for &rule in rules_of.get(&address).into_iter().flatten() {
            more.extend(std::mem::take(&mut rules[rule]));
        }
        open.extend(more.into_iter().filter(|address| found.insert(*address)));
    }
    found.retain(|address| is_readable(device, *address));
    found
}
