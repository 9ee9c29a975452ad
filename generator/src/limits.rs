//! The limits on input that docs/limits.md states.

use crate::report::Finding;
use od_model::Span;

pub(crate) use od_model::limits::{MAX_ENTRIES, MAX_FILE, weight};

/// The refusal of a device with more than [`MAX_ENTRIES`].
pub(crate) fn too_many_entries(span: Span) -> Finding {
    let message = format!("the device has more than the limit of {MAX_ENTRIES} entries");
    Finding::error("limit", span, message)
        .help("an entry counts once more for each 512 bytes of text that are repeated for it")
}
