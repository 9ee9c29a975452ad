//! Emitters: each turns a device into one format.

pub(crate) mod rust;
