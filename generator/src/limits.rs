//! The limits on input that docs/limits.md states.

use crate::report::Finding;
use od_model::Span;

/// The largest file, in bytes; also the most that an archive may unpack to.
pub(crate) const MAX_FILE: u64 = 64 << 20;
/// The most entries in one device.
pub(crate) const MAX_ENTRIES: usize = 250_000;

/// What an entry counts towards [`MAX_ENTRIES`] where a file repeats a text of this many bytes for it.
pub(crate) fn weight(bytes: usize) -> usize {
    1 + bytes / 512
}

/// The refusal of a device with more than [`MAX_ENTRIES`].
pub(crate) fn too_many_entries(span: Span) -> Finding {
    let message = format!("the device has more than the limit of {MAX_ENTRIES} entries");
    Finding::error("limit", span, message)
        .help("an entry counts once more for each 512 bytes of text that are repeated for it")
}
