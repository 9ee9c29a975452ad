//! `odgen show`.

use super::args::Source;
use super::run::Run;
use crate::emit::listing;
use crate::query::select;
use crate::report::{Finding, Lines};
use od_model::Span;

pub(super) fn run(run: &mut Run, source: &Source, query: Option<&str>) -> Option<()> {
    let device = run.device(source)?;
    let found = match query {
        Some(query) => select(&device, query),
        None => device.entries().map(|(address, _)| address).collect(),
    };
    let text = match (&found[..], query) {
        ([], Some(query)) => {
            let finding = Finding::error(
                "no-such-entry",
                Span::default(),
                format!("no entry matches `{query}`"),
            );
            let names = device
                .entries()
                .flat_map(|(_, entry)| entry.name.split(' ').chain([entry.name.as_str()]));
            run.report.push(finding.suggest(query, names));
            return None;
        }
        ([only], Some(_)) => {
            let lines = Lines::new(&run.report);
            listing::entry(&device, *only, &|span| {
                lines.place(span).map(|place| place.to_string())
            })?
        }
        _ => listing::table(&device, &found),
    };
    run.deliver(None, text)
}
