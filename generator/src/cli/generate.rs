//! `odgen generate`.

use super::args::Generate;
use super::output::{self, Output};
use super::run::Run;
use crate::emit::{eds, rust, spell};
use crate::report::Finding;
use od_model::{Device, Span};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

/// The files that a crate has of its own beside generated modules.
const CRATE_FILES: [&str; 4] = ["lib", "mod", "main", "build"];
const POLL: Duration = Duration::from_millis(200);

/// A device's Rust module and its EDS.
pub(super) fn texts(run: &mut Run, device: &Device) -> Option<(String, String)> {
    let eds = eds::text(device, eds::Options::default());
    Some((rust::module(device, &mut run.report)?, eds))
}

pub(super) fn run(run: &mut Run, args: &Generate) -> Option<()> {
    if args.watch {
        watch(run, args)
    } else {
        once(run, args)
    }
}

fn once(run: &mut Run, args: &Generate) -> Option<()> {
    let mut outputs = Vec::new();
    let mut written = HashMap::<String, Span>::new();
    let mut known = HashSet::new();
    run.each_device(&args.sources, |run, input, mut device| {
        let stem = spell::stem(&device);
        if let Some(earlier) = written.insert(stem.clone(), device.span) {
            let message = format!("two devices would both be written to {stem}.rs");
            let finding = Finding::error("duplicate-output", device.span, message);
            let help = "give them different names, or generate them into different folders";
            run.report
                .push(finding.related(earlier, "the other one").help(help));
        } else if let Some((rust, eds)) = texts(run, &device) {
            for (extension, text) in [("rs", rust), ("eds", eds)] {
                let path = args.output.join(format!("{stem}.{extension}"));
                outputs.push(Output {
                    path,
                    bytes: text.into_bytes(),
                });
            }
        }
        // The files of the variants that were not asked for are no leftovers.
        for variant in input.variants().into_iter().map(Some).chain([None]) {
            device.info.variant = variant;
            known.insert(spell::stem(&device));
        }
    });
    run.sound()?;
    if !args.check {
        return run.write(&outputs);
    }
    for output in outputs.iter().filter(|output| !output.is_current()) {
        let state = if output.path.exists() {
            "stale"
        } else {
            "missing"
        };
        let message = format!("{} is {state}", output.path.display());
        let finding = Finding::error("stale-output", Span::default(), message);
        run.report
            .push(finding.help("run this command without --check"));
    }
    for path in leftovers(&args.output, &known) {
        if !run.is_input(&path) {
            let message = format!("{} is a leftover: no device generates it", path.display());
            run.report.push(
                Finding::error("leftover-output", Span::default(), message).help("delete it"),
            );
        }
    }
    run.sound()
}

fn leftovers(dir: &Path, known: &HashSet<String>) -> Vec<PathBuf> {
    let is_leftover = |path: &PathBuf| {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        path.extension()
            .is_some_and(|extension| extension == "rs" || extension == "eds")
            && !known.contains(&*stem)
            && !CRATE_FILES.contains(&&*stem)
    };
    let files = fs::read_dir(dir).into_iter().flatten().flatten();
    let mut paths: Vec<_> = files.map(|file| file.path()).filter(is_leftover).collect();
    paths.sort();
    paths
}

/// Polls, which works alike on every system, on network drives and with editors that replace files.
fn watch(run: &mut Run, args: &Generate) -> ! {
    let stamp = |path: &Path| -> Option<(SystemTime, u64)> {
        let file = fs::metadata(path).ok()?;
        Some((file.modified().ok()?, file.len()))
    };
    let mut stamps: HashMap<_, _> = args
        .sources
        .files
        .iter()
        .map(|path| (path.clone(), None))
        .collect();
    loop {
        // Taken before the files are read, so that an edit during the run is not missed.
        stamps
            .iter_mut()
            .for_each(|(path, last)| *last = stamp(path));
        once(run, args);
        for file in run.report.files() {
            stamps
                .entry(file.path.clone())
                .or_insert_with(|| stamp(&file.path));
        }
        let state = run.flush().map_or("is unchanged", |()| "is up to date");
        output::tell(&format!(
            "{} {state}; watching for changes\n",
            args.output.display()
        ));
        while stamps.iter().all(|(path, last)| stamp(path) == *last) {
            thread::sleep(POLL);
        }
    }
}
