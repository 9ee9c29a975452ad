//! Plans the writes for some settings, and tells the user what came of it.

use super::plan::{self, Job, Plan, Refusal, Step};
use crate::emit::words;
use crate::report::{Finding, Report, some_of};
use od_model::{Address, Device, Span, Value};
use std::collections::BTreeSet;

/// How a device gets to the wanted values.
pub(crate) struct Sequence {
    pub(crate) steps: Vec<Step>,
    /// The other values that its rules set on the way.
    pub(crate) derived: Vec<(Address, Value)>,
}

/// Reports each value that cannot be reached. `None` if the runtime cannot hold the device.
///
/// If the steps are `for_download`, such a value is an error even in a vendor's DCF: they would not configure the node.
pub(crate) fn sequence(job: &Job<'_>, for_download: bool, report: &mut Report) -> Option<Sequence> {
    let plan = plan::plan(job)
        .map_err(|error| report.push(Finding::error("limit", error.span, error.message)))
        .ok()?;
    for (address, refusal) in &plan.refused {
        let finding = refused(job, *address, refusal);
        if for_download && report.is_foreign(finding.span) {
            report.push(finding);
        } else {
            report.push_fault(finding);
        }
    }
    if for_download && plan.refused.is_empty() {
        further_writes(job, &plan)
            .into_iter()
            .for_each(|note| report.push(note));
    }
    for pdo in job
        .device
        .pdos()
        .filter(|pdo| plan.off.contains(&pdo.communication.index))
    {
        let (index, name) = (pdo.communication.index, pdo.name());
        let span = [index + 0x200, index]
            .into_iter()
            .find_map(|index| place(job, Address::new(index, 255)));
        if let Some(span) = span.filter(|span| {
            !report.is_foreign(*span) && !job.wanted.contains_key(&Address::new(index, 1))
        }) {
            let note = Finding::note(
                "pdo-off",
                span,
                format!("{name} is set up here, but it is disabled and stays off"),
            );
            let id = if pdo.number <= 4 {
                format!(
                    "node + 0x{:X}",
                    pdo.number * 0x100 + if pdo.transmit { 0x80 } else { 0x100 }
                )
            } else {
                "CAN-ID".to_owned()
            };
            report.push(note.help(format!(
                "switch it on with `{}.cob_id: {id}`",
                name.to_lowercase()
            )));
        }
    }
    Some(Sequence {
        steps: plan.steps,
        derived: plan.derived,
    })
}

/// Where the settings give an entry its value, or else the one before it in its object.
fn place(job: &Job<'_>, address: Address) -> Option<Span> {
    let (_, (_, span)) = job
        .wanted
        .range(Address::new(address.index, 0)..=address)
        .next_back()?;
    Some(*span)
}

fn refused(job: &Job<'_>, address: Address, refusal: &Refusal) -> Finding {
    let entry = words::entry(job.device, address);
    let message = match refusal {
        Refusal::Always(cause) => {
            format!("in no order does the device take this value for {entry}: {cause}")
        }
        Refusal::SoFar(cause) => format!(
            "in no order that was tried, up to the limit of the search, does the device take this value for {entry}: {cause}"
        ),
        Refusal::OnReplay(cause) => {
            format!("{entry} does not end with this value when the writes are replayed: {cause}")
        }
    };
    let finding = Finding::error(
        "setting-refused",
        place(job, address).unwrap_or(job.device.span),
        message,
    );
    if let Some(mapped) = unmappable(job, address) {
        return finding.help(format!(
            "this PDO cannot map {}",
            words::entry(job.device, mapped)
        ));
    }
    match limits(job.device, address) {
        limits if limits.is_empty() => finding,
        limits => finding.help(format!("its limits: {limits}")),
    }
}

/// The entry that a slot of a mapping is to name, if that entry is not for such a PDO.
fn unmappable(job: &Job<'_>, slot: Address) -> Option<Address> {
    let is_slot = matches!(slot.index, 0x1600..0x1800 | 0x1A00..0x1C00) && slot.sub != 0;
    let word = job.wanted.get(&slot).filter(|_| is_slot)?.0.as_int()?;
    let address = Address::new((word >> 16) as u16, (word >> 8) as u8);
    let entry = job.device.entry(address)?;
    let fits = if slot.index >= 0x1A00 {
        entry.fits_tpdo()
    } else {
        entry.access.fits_rpdo()
    };
    (!entry.pdo || !fits).then_some(address)
}

fn limits(device: &Device, address: Address) -> String {
    let all = device.entry(address).into_iter().flat_map(|entry| {
        std::iter::once(words::limits(address, entry))
            .chain(entry.guards.iter().map(|guard| guard.text.clone()))
    });
    all.filter(|text| !text.is_empty())
        .collect::<Vec<_>>()
        .join("; ")
}

/// Names the locks and passwords that the steps write although the settings do not name them.
fn further_writes(job: &Job<'_>, plan: &Plan) -> Option<Finding> {
    let written: BTreeSet<_> = plan.steps.iter().map(|step| step.address).collect();
    // Switching a PDO off while it changes surprises nobody.
    let others = written
        .iter()
        .filter(|address| address.index >= 0x2000 && !job.wanted.contains_key(address));
    let others: Vec<_> = others
        .map(|address| words::entry(job.device, *address))
        .collect();
    let message = format!(
        "to reach these settings, the writes also change {} and then restore that",
        some_of(&others)
    );
    (!others.is_empty()).then(|| Finding::note("further-writes", Span::default(), message))
}
