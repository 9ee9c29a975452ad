//! The environment variables through which `odgen release` and a project's build script talk.
//!
//! The two may be different releases of odgen, so these names never change.

/// Chooses the variant to build. Empty, it stands for the spec as it is written.
pub const WANTED_VARIANT: &str = "ODGEN_VARIANT";

/// The absolute path of the spec. The build script tells Cargo this variable and those below.
pub const SPEC: &str = "ODGEN_BUILT_SPEC";
/// The variant, if there is one.
pub const VARIANT: &str = "ODGEN_BUILT_VARIANT";
/// The board's bit rates in kbit/s with spaces between them, if it cannot make all.
pub const BIT_RATES: &str = "ODGEN_BUILT_BIT_RATES";
/// The name of the ready-made board, if there is one.
pub const BOARD: &str = "ODGEN_BUILT_BOARD";
/// The absolute path of that board's pin map.
pub const PINS: &str = "ODGEN_BUILT_PINS";
/// The name of the project's program that is its bootloader, if it has one.
pub const BOOTLOADER: &str = "ODGEN_BUILT_BOOTLOADER";
/// Rust's `target_os`, which is `none` for a chip.
pub const SYSTEM: &str = "ODGEN_BUILT_SYSTEM";
