//! Output that cannot wait for the end of a command: its lines, and its progress.

use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Work that ends sooner shows no progress.
const DELAY: Duration = Duration::from_millis(500);
/// How often progress is shown on a terminal, where it replaces itself, and in a log, where it does not.
const REDRAW: Duration = Duration::from_millis(100);
const LOG: Duration = Duration::from_secs(2);
/// The characters of a bar.
const BAR: usize = 30;

/// The progress of the running command, on standard error.
pub(crate) struct Progress {
    what: String,
    /// When it is next to be shown.
    due: Option<Instant>,
    /// How many characters of it are on the terminal.
    drawn: usize,
    /// Whether it is shown as a bar.
    is_bar: bool,
}

static PROGRESS: Mutex<Progress> = Mutex::new(Progress {
    what: String::new(),
    due: None,
    drawn: 0,
    is_bar: false,
});

impl Progress {
    fn with(action: impl FnOnce(&mut Self)) {
        if let Ok(mut progress) = PROGRESS.lock() {
            action(&mut progress);
        }
    }

    /// Names the work that the next counts belong to.
    pub(super) fn name(what: impl Into<String>) {
        Self::with(|progress| {
            progress.what = what.into();
            progress.due.get_or_insert_with(|| Instant::now() + DELAY);
        });
    }

    /// Does what [`name`](Self::name) does, for bytes that are shown as a bar from the first on.
    pub(super) fn bar(what: &str) {
        Self::with(|progress| {
            progress.what = what.to_owned();
            (progress.due, progress.is_bar) = (Some(Instant::now()), true);
        });
    }

    /// Shows no more progress until other work is named.
    pub(super) fn end() {
        Self::with(|progress| (progress.due, progress.is_bar) = (None, false));
    }

    /// Says how much of that work is done.
    pub(crate) fn count(done: usize, total: Option<usize>) {
        Self::with(|progress| {
            if progress.due.is_none_or(|due| Instant::now() < due) {
                return;
            }
            let line = match total {
                Some(total) if progress.is_bar => {
                    let percent = done * 100 / total.max(1);
                    let bar = "#".repeat(percent * BAR / 100);
                    format!(
                        "{} [{bar:BAR$}] {percent:3}% of {total} bytes",
                        progress.what
                    )
                }
                Some(total) => format!("{}: {done} of {total}", progress.what),
                None => format!("{}: {done}", progress.what),
            };
            let mut out = io::stderr();
            if out.is_terminal() {
                progress.drawn = progress.drawn.max(line.chars().count());
                _ = write!(out, "\r{line:0$}", progress.drawn);
            } else {
                _ = writeln!(out, "{line}");
            }
            progress.due = Some(Instant::now() + if out.is_terminal() { REDRAW } else { LOG });
        });
    }

    /// Takes it off the terminal, to make room for other output.
    pub(crate) fn clear() {
        Self::with(|progress| match std::mem::take(&mut progress.drawn) {
            0 => {}
            drawn => _ = write!(io::stderr(), "\r{:drawn$}\r", ""),
        });
    }
}

/// Prints a line of the result, and tells whether anybody still reads it.
pub(super) fn print(line: &str) -> bool {
    Progress::clear();
    writeln!(io::stdout(), "{line}").is_ok()
}

/// Tells the user something that is not part of the result.
pub(super) fn tell(line: &str) {
    Progress::clear();
    _ = writeln!(io::stderr(), "{line}");
}
