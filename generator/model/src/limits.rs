//! The limits on input that all readers share. docs/limits.md states them.

/// The largest file, in bytes; also the most that an archive may unpack to.
pub const MAX_FILE: u64 = 64 << 20;
/// The most entries in one device.
pub const MAX_ENTRIES: usize = 250_000;

/// What an entry counts towards [`MAX_ENTRIES`] where a file repeats a text of this many bytes for it.
pub fn weight(bytes: usize) -> usize {
    1 + bytes / 512
}
