//! The work behind `odgen bus`: a live node, by the names of its dictionary.

pub(crate) mod apply;
pub(crate) mod backup;
pub(crate) mod entries;
mod explain;
mod identity;
pub(crate) mod lss;
pub(crate) mod network;
mod remote;
mod resume;
mod terminal;
mod text;
pub(crate) mod update;
pub(crate) mod watch;

pub(crate) use remote::Remote;
pub(crate) use terminal::Progress;

use crate::report::Finding;
use od_model::Span;

/// The outcome of a step that has failed with a finding.
type Res<T> = Result<T, Box<Finding>>;

/// An error that has no place in a file.
fn failure(code: &'static str, message: impl Into<String>) -> Finding {
    Finding::error(code, Span::default(), message)
}

/// The finding for a failure that concerns no entry of a dictionary.
fn plain(error: od_client::Error) -> Box<Finding> {
    Box::new(match error {
        od_client::Error::Bus(_) => failure("bus", error.to_string()),
        od_client::Error::Sdo { .. } => failure("no-answer", error.to_string()),
        _ => failure("lss", error.to_string()),
    })
}
