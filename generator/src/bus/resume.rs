//! Remembers what `apply` changes only for a while, so that a run that was cut short can be completed.
//!
//! A PDO is switched off while it is remapped, and a lock is opened for a write. Settings do not name those entries,
//! so a second run would take their passing values for the user's own. The values to put back are therefore
//! written to a settings file before the first write, and the file is removed once the job is done.

use super::backup;
use super::remote::{Remote, State};
use crate::report::{Finding, Report};
use crate::settings::{self, Wanted};
use od_client::Identity;
use od_model::Span;
use std::fs;
use std::path::{Path, PathBuf};

pub(super) struct Resume {
    path: PathBuf,
    pub(super) values: State,
}

impl Resume {
    /// The note for this node beside a settings file, with what an earlier run has left in it.
    pub(super) fn open(
        settings: &Path,
        remote: &Remote<'_>,
        identity: &Identity,
        report: &mut Report,
    ) -> Option<(Self, Wanted)> {
        let mut path = settings.as_os_str().to_owned();
        path.push(format!(
            ".{}-{:08X}.resume",
            remote.node.get(),
            identity.serial_number.unwrap_or(0)
        ));
        let path = PathBuf::from(path);
        let mut left = Wanted::new();
        if path.exists() {
            left = settings::read(&path, remote.device, report)?;
            let message = format!(
                "an earlier run was cut short, so the values in {} are put back too",
                path.display()
            );
            report.push(Finding::note("resumed", Span::default(), message));
        }
        let values = super::apply::bytes(remote, &left);
        Some((Self { path, values }, left))
    }

    /// Adds values that are to be put back.
    pub(super) fn add(&mut self, remote: &Remote<'_>, values: State, report: &mut Report) {
        if values.is_empty() {
            return;
        }
        self.values.extend(values);
        let head = "# `odgen bus apply` has changed these entries for a while. Its next run puts these values back.\n";
        let text = head.to_owned() + &backup::lines(remote, &self.values, report);
        if let Err(error) = fs::write(&self.path, text) {
            let message = format!("cannot write {}: {error}", self.path.display());
            let help = "if this run is cut short, a PDO may stay off or a lock open";
            report.push(Finding::warning("resumed", Span::default(), message).help(help));
        }
    }

    /// The job is done.
    pub(super) fn close(self) {
        _ = fs::remove_file(self.path);
    }
}
