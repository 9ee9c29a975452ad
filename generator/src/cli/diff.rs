//! `odgen diff`.

use super::args::Diff;
use super::run::Run;
use crate::diff::{self, Change};
use crate::pipeline;
use crate::report::counted;
use od_model::Device;
use std::path::Path;

pub(super) fn run(run: &mut Run, args: &Diff) -> Option<()> {
    let old = side(
        run,
        &args.old,
        args.old_variant.as_deref(),
        args.variant.as_deref(),
    );
    let new = side(
        run,
        &args.new,
        args.new_variant.as_deref(),
        args.variant.as_deref(),
    );
    let ((old, old_has), (new, new_has)) = (old?, new?);
    if let Some(variant) = args.variant.as_ref().filter(|_| !old_has && !new_has) {
        return run.fail(
            "unknown-variant",
            format!("neither file has a variant `{variant}`"),
        );
    }
    let changes = diff::between(&old, &new, &mut run.report);
    let breaking = changes.iter().filter(|change| change.is_breaking()).count();
    let mut text: String = changes.iter().map(Change::line).collect();
    text += &match (changes.len(), breaking) {
        (0, _) => "no differences\n".to_owned(),
        (all, 0) => format!(
            "{}, all compatible\n",
            counted(all, "difference", "differences")
        ),
        (all, _) => format!(
            "{}, {breaking} breaking\n",
            counted(all, "difference", "differences")
        ),
    };
    run.deliver(None, text).filter(|()| breaking == 0)
}

/// One device, and whether it has the variant that was named for both.
fn side(
    run: &mut Run,
    path: &Path,
    own: Option<&str>,
    shared: Option<&str>,
) -> Option<(Device, bool)> {
    let input = pipeline::open(path, &mut run.report)?;
    let shared = shared.filter(|name| input.variants().iter().any(|variant| variant == name));
    Some((run.resolve(&input, path, own.or(shared))?, shared.is_some()))
}
