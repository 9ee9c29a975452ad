//! Reading commands from standard input, without ever holding up the node.

use std::io::{self, BufRead, IsTerminal};
use std::thread;
use std::time::Duration;

/// How often a process in the background of a terminal looks whether it has come to the foreground.
const RETRY: Duration = Duration::from_millis(200);

/// Hands over each line that is not blank, from a thread of its own, until the input ends.
pub fn read_lines(mut take: impl FnMut(String) + Send + 'static) {
    thread::spawn(move || {
        // A terminal stops a background job that reads from it. With this signal blocked, the read fails instead.
        #[cfg(unix)]
        {
            use nix::sys::signal::{SigSet, Signal};
            _ = SigSet::from(Signal::SIGTTIN).thread_block();
        }
        for line in io::stdin().lock().split(b'\n') {
            match line {
                Ok(line) if line.trim_ascii().is_empty() => {}
                Ok(line) => take(String::from_utf8_lossy(&line).into_owned()),
                Err(_) if io::stdin().is_terminal() => thread::sleep(RETRY),
                Err(_) => return,
            }
        }
    });
}
