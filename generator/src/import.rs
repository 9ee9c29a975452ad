//! `odgen import`: writes a spec, and loads it again to prove that it is the same device.

use crate::emit::loss::{self, Target};
use crate::emit::{eds, yaml};
use crate::pipeline;
use crate::report::{Finding, Report, Severity, review};
use od_model::update::DraftUpdate;
use od_model::{Device, Entry, Object, Origin, Store};
use std::collections::BTreeSet;
use std::path::Path;

/// The built-in objects are used if at least this many are the source's.
const BUILT_IN: usize = 4;

/// The spec of a device, with the source's findings as comments; `None` after an error.
pub(crate) fn spec(
    mut device: Device,
    updates: &[DraftUpdate],
    report: &mut Report,
) -> Option<String> {
    match device.origin {
        Origin::Manual => {}
        Origin::Eds | Origin::Xdd => review::note_findings(&mut device, report, 0),
        Origin::Spec => {
            let message = "this is a spec already; the import is its dictionary, without rules, dependent limits or blocks";
            report.push(Finding::warning("import-loss", device.span, message));
        }
    }
    let text = faithful(&device, updates, report)?;
    loss::report(&device, Target::Spec, report);
    Some(text)
}

fn load(text: &str) -> (Option<Device>, Report) {
    let mut report = Report::default();
    let input = pipeline::parse(Path::new("import.yaml"), text.as_bytes(), &mut report);
    (
        input.and_then(|input| input.device(None, &mut report)),
        report,
    )
}

/// Starts with every shorthand, and withdraws those that fail to load or that change an object.
fn faithful(device: &Device, updates: &[DraftUpdate], report: &mut Report) -> Option<String> {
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

/// Whether `b` gives the same DCF as the source's `a`, and has all else that `a` states.
fn is_same(a: &Object, b: &Object) -> bool {
    let same = |(x, y): (&Entry, &Entry)| {
        (x.sub, &x.name, x.data_type, x.custom_type, x.access, x.pdo)
            == (y.sub, &y.name, y.data_type, y.custom_type, y.access, y.pdo)
            && (&x.default, &x.configured, &x.low, &x.high)
                == (&y.default, &y.configured, &y.low, &y.high)
            && eds::flags(a, x) == eds::flags(b, y)
            && (x.store == Store::Auto || x.store == y.store)
            && (x.unit.is_empty() || x.unit == y.unit)
            && (x.description.is_empty() || x.description == y.description)
    };
    (&a.name, a.kind, a.entries.len()) == (&b.name, b.kind, b.entries.len())
        && (a.flags == b.flags || !a.kind.has_subs())
        && a.entries.iter().zip(&b.entries).all(same)
}
