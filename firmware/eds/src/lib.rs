//! The syntax of EDS and DCF files (CiA 306): sections, keys, headings and plain numbers.
//!
//! odgen's reader and the host board's trace both build on it. This crate is internal to odgen, and its
//! interface may change in any release.

mod heading;
mod ini;
mod number;

pub use heading::{Part, part};
pub use ini::{Ini, Key, Section, heading};
pub use number::{digits, hex_digits, plain, uncommented, unquoted};
