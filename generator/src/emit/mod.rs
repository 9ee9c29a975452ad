//! Emitters: each turns a device into one format.

pub(crate) mod eds;
#[cfg(feature = "cli")]
pub(crate) mod json;
pub(crate) mod rust;
pub(crate) mod spell;
