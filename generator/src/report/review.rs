//! Copies findings onto the entries that they are about, for whoever reviews an import.

use super::{Finding, Lines, Report};
use od_model::{Device, Span};
use std::collections::HashMap;

/// Notes on each entry the findings that point at it, from the one at position `first` on, so that a review misses none.
pub(crate) fn note_findings(device: &mut Device, report: &Report, first: usize) {
    let lines = Lines::new(report);
    let mut by_place = HashMap::<Span, Vec<&Finding>>::new();
    // A spec has no lists and counts of sections to get wrong.
    let lasting = report.findings()[first..].iter().filter(|finding| {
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
