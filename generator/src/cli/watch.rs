//! `odgen generate --watch`.

use super::args::Generate;
use super::output;
use super::run::Run;
use std::collections::HashMap;
use std::path::Path;
use std::time::{Duration, SystemTime};
use std::{fs, thread};

const POLL: Duration = Duration::from_millis(200);

/// The time and size of a file; `None` if there is none.
fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let file = fs::metadata(path).ok()?;
    Some((file.modified().ok()?, file.len()))
}

/// Runs `generate` again whenever a file that it read changes, or one that it missed appears.
///
/// It polls, which works alike on every system, on network drives and with editors that replace files.
pub(super) fn forever(
    run: &mut Run,
    args: &Generate,
    generate: fn(&mut Run, &Generate) -> Option<()>,
) -> ! {
    let files = args.sources.files.iter();
    let mut stamps: HashMap<_, _> = files.map(|path| (path.clone(), None)).collect();
    loop {
        // Taken before the files are read, so that an edit during the run is not missed.
        stamps
            .iter_mut()
            .for_each(|(path, last)| *last = stamp(path));
        generate(run, args);
        for file in run.report.files() {
            stamps
                .entry(file.path.clone())
                .or_insert_with(|| stamp(&file.path));
        }
        stamps.extend(run.report.missing.drain(..).map(|path| (path, None)));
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
