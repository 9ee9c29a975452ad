//! Emitters: each turns a device into one format.

#[cfg(feature = "cli")]
pub(crate) mod csv;
#[cfg(feature = "cli")]
pub(crate) mod dbc;
pub(crate) mod eds;
#[cfg(feature = "cli")]
pub(crate) mod html;
#[cfg(feature = "cli")]
pub(crate) mod json;
#[cfg(feature = "cli")]
pub(crate) mod listing;
#[cfg(feature = "cli")]
pub(crate) mod loss;
pub(crate) mod rust;
pub(crate) mod spell;
#[cfg(feature = "cli")]
pub(crate) mod words;
#[cfg(feature = "cli")]
pub(crate) mod xdd;
#[cfg(feature = "cli")]
pub(crate) mod yaml;
