//! `odgen release`.

use super::args::Release;
use super::output::Output;
use super::run::Run;
use super::update::Sealer;
use crate::board;
use crate::emit::{html, spell};
use crate::pipeline::{self, Input, Stems};
use crate::report::Finding;
use od_model::{Span, record};
use od_project::Built;

/// Writes the files of every variant, or none if one of them fails.
pub(super) fn run(run: &mut Run, args: &Release) -> Option<()> {
    let sealer = Sealer::open(run, args.sign.as_deref())?;
    let first = build(run, args, args.variant.as_deref())?;
    let input = pipeline::open(&first.spec, &mut run.report)?;
    let others = match args.variant {
        Some(_) => Vec::new(),
        None => input.variants(),
    };
    let mut stems = Stems::default();
    // Each build replaces the program of the one before, so its files are read first.
    let mut variants = vec![files(run, &input, &first, &sealer, &mut stems)?];
    for variant in &others {
        let built = build(run, args, Some(variant))?;
        variants.push(files(run, &input, &built, &sealer, &mut stems)?);
    }
    let mut names = variants.iter().flatten();
    sealer.require_use(run, names.any(|(name, _)| name.ends_with(".update")))?;
    let folder = (args.output.clone()).unwrap_or_else(|| args.dir.join("release"));
    let programs: Vec<_> = variants
        .iter()
        .map(|files| folder.join(&files[0].0))
        .collect();
    let outputs = variants.into_iter().flatten();
    let outputs: Vec<_> = outputs
        .map(|(name, bytes)| Output {
            path: folder.join(name),
            bytes,
        })
        .collect();
    run.write(&outputs)?;
    (programs
        .iter()
        .try_for_each(|program| od_project::make_executable(program)))
    .map_or_else(|error| run.fail("output", error), Some)?;
    let lines = outputs
        .iter()
        .map(|output| format!("{}\n", output.path.display()));
    run.deliver(None, lines.collect::<String>())
}

fn build(run: &mut Run, args: &Release, variant: Option<&str>) -> Option<Built> {
    let built = od_project::build(&args.dir, variant)
        .map_or_else(|error| run.fail("project", error), Some)?;
    if built.variant.as_deref() != variant {
        let message = format!(
            "the project's build.rs does not follow {}",
            record::WANTED_VARIANT
        );
        let help = "call `variant_from_env()` on its `odgen::Build`, or name the variant that it builds with --variant";
        run.report
            .push(Finding::error("project", Span::default(), message).help(help));
        return None;
    }
    Some(built)
}

/// The names and the bytes of one variant's files. The program comes first.
fn files(
    run: &mut Run,
    input: &Input,
    built: &Built,
    sealer: &Sealer,
    stems: &mut Stems,
) -> Option<Vec<(String, Vec<u8>)>> {
    let mut device = run.resolve(input, &built.spec, built.variant.as_deref())?;
    if let Some(possible) = &built.bit_rates {
        board::keep_to_bit_rates(&mut device, possible, &mut run.report)?;
    }
    if let Some(finding) = stems.clash(&device) {
        run.report.push(finding);
    }
    // The EDS is the build's own, and the reference is this odgen's.
    if pipeline::texts(&device, &mut run.report)?.eds != built.eds {
        let message = "the project has another odgen than this one, so the reference may differ from the firmware";
        let finding = Finding::warning("other-odgen", Span::default(), message);
        run.report
            .push(finding.help("run `odgen upgrade`, or install the odgen that the project has"));
    }
    let stem = spell::stem(&device);
    let reference = html::text(&device).map_or_else(|error| run.fail("output", error), Some)?;
    sealer.advise(run, &device);
    let files = sealer.with_release(&device, |release| built.files(release));
    let mut files = files.map_or_else(|error| run.fail("project", error), Some)?;
    files.push((format!("{stem}.eds"), built.eds.clone().into()));
    files.push((format!("{stem}.html"), reference.into()));
    Some(files)
}
