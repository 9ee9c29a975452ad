//! `odgen import`: writes a spec, and loads it again to prove that it is the same device.

use super::args::Source;
use super::run::Run;
use crate::emit::{eds, yaml};
use crate::interchange::update::DraftUpdate;
use crate::read::{self, Input};
use crate::report::{Finding, Lines, Report, Severity};
use od_model::{Device, Entry, Object, Span};
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

/// The built-in objects are used if at least this many are the source's.
const BUILT_IN: usize = 4;

pub(super) fn run(run: &mut Run, source: &Source, output: Option<&Path>) -> Option<()> {
    let input = read::open(&source.file, &mut run.report)?;
    let mut device = run.resolve(&input, &source.file, source.variant.as_deref())?;
    let updates = match &input {
        Input::Manual(manual) => &manual.updates[..],
        Input::Vendor(_) => {
            note_findings(&mut device, &run.report);
            &[]
        }
        Input::Spec(_) => {
            let message = "this is a spec already; the import is its dictionary, without rules, dependent limits or blocks";
            run.report
                .push(Finding::warning("import-loss", device.span, message));
            &[]
        }
    };
    let text = spec(&device, updates, &mut run.report)?;
    run.deliver(output, text)
}

/// Notes on each entry the findings that point at it, so that a review misses none.
pub(super) fn note_findings(device: &mut Device, report: &Report) {
    let lines = Lines::new(report);
    let mut by_place = HashMap::<Span, Vec<&Finding>>::new();
    // A spec has no lists and counts of sections to get wrong.
    let lasting = report.findings().iter().filter(|finding| {
        !matches!(
            finding.code,
            "object-list" | "sub-number" | "missing-mandatory"
        )
    });
    lasting.for_each(|finding| by_place.entry(finding.span).or_default().push(finding));
    for object in &mut device.objects {
        for entry in object
            .entries
            .iter_mut()
            .filter(|entry| entry.notes.is_empty())
        {
            let places = [
                Some(entry.default_span),
                Some(entry.span),
                (entry.sub == 0).then_some(object.span),
            ];
            let first = places
                .iter()
                .find_map(|span| by_place.get(span.as_ref()?)?.first());
            let note = |finding: &&Finding| {
                Some(format!(
                    "line {}: {}",
                    lines.place(finding.span)?.line,
                    finding.message
                ))
            };
            entry.notes.extend(first.and_then(note));
        }
    }
}

fn load(text: &str) -> (Option<Device>, Report) {
    let mut report = Report::default();
    let input = read::parse(Path::new("import.yaml"), text.as_bytes(), &mut report);
    (
        input.and_then(|input| input.device(None, &mut report)),
        report,
    )
}

/// Starts with every shorthand, and withdraws those that fail to load or that change an object.
pub(super) fn spec(
    device: &Device,
    updates: &[DraftUpdate],
    report: &mut Report,
) -> Option<String> {
    let mut plan = yaml::Plan {
        built_in: built_in(device),
        enums: true,
        named_pdos: true,
        rules: true,
        ..yaml::Plan::default()
    };
    loop {
        let text = yaml::text(device, updates, &plan);
        let (loaded, findings) = load(&text);
        let errors = findings
            .findings()
            .iter()
            .filter(|finding| finding.severity == Severity::Error);
        let changed = loaded.as_ref().map(|loaded| changed(device, loaded));
        let known = (plan.allow.len(), plan.plain.len());
        match &changed {
            Some(changed) if changed.is_empty() => return Some(text),
            Some(changed) => plan.plain.extend(changed),
            None => plan
                .allow
                .extend(errors.clone().map(|finding| finding.code)),
        }
        if known != (plan.allow.len(), plan.plain.len()) || withdraw(&mut plan, device, updates) {
            continue;
        }
        let Some(changed) = changed else {
            let cause = errors
                .map(|finding| finding.message.as_str())
                .next()
                .unwrap_or_default();
            report.push(Finding::error(
                "import-failed",
                device.span,
                format!("no spec can describe this device: {cause}"),
            ));
            return None;
        };
        for object in changed.iter().filter_map(|index| device.object(*index)) {
            let message = format!(
                "a spec cannot describe {:04X}h exactly; compare the two with `odgen diff`",
                object.index
            );
            report.push(Finding::warning("import-loss", object.span, message));
        }
        return Some(text);
    }
}

/// Gives up one shorthand; `false` if none is left.
fn withdraw(plan: &mut yaml::Plan, device: &Device, updates: &[DraftUpdate]) -> bool {
    let withdrawn = std::mem::take(&mut plan.rules) && !updates.is_empty()
        || std::mem::take(&mut plan.named_pdos)
        || std::mem::take(&mut plan.enums) && !device.enums.is_empty()
        || plan.built_in.take().is_some();
    if withdrawn {
        plan.allow.clear();
        plan.plain.clear();
        return true;
    }
    let known = plan.plain.len();
    plan.plain
        .extend(device.visible().map(|object| object.index));
    plan.plain.len() > known
}

/// The built-in objects that are the same as the device's, and those that it lacks.
fn built_in(device: &Device) -> Option<(BTreeSet<u16>, BTreeSet<u16>)> {
    let own = load(&yaml::built_in_only(device)).0?;
    let same = own.visible().filter(|object| {
        device
            .object(object.index)
            .is_some_and(|source| is_same(source, object))
    });
    let same: BTreeSet<_> = same.map(|object| object.index).collect();
    let extra = own
        .visible()
        .map(|object| object.index)
        .filter(|index| device.object(*index).is_none());
    (same.len() >= BUILT_IN).then(|| (same, extra.collect()))
}

/// The indices at which two devices differ.
fn changed(source: &Device, loaded: &Device) -> BTreeSet<u16> {
    let differing = source.visible().filter(|object| {
        !loaded
            .object(object.index)
            .is_some_and(|other| is_same(object, other))
    });
    let extra = loaded
        .visible()
        .filter(|object| source.object(object.index).is_none());
    differing.chain(extra).map(|object| object.index).collect()
}

/// Whether two objects give the same DCF.
fn is_same(a: &Object, b: &Object) -> bool {
    let same = |(x, y): (&Entry, &Entry)| {
        (x.sub, &x.name, x.data_type, x.custom_type, x.access, x.pdo)
            == (y.sub, &y.name, y.data_type, y.custom_type, y.access, y.pdo)
            && (&x.default, &x.configured, &x.low, &x.high)
                == (&y.default, &y.configured, &y.low, &y.high)
            && eds::flags(a, x) == eds::flags(b, y)
    };
    (&a.name, a.kind, a.entries.len()) == (&b.name, b.kind, b.entries.len())
        && (a.flags == b.flags || !a.kind.has_subs())
        && a.entries.iter().zip(&b.entries).all(same)
}
