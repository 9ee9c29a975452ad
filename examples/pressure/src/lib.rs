//! The pressure device, on whichever board or test bench.
#![no_std]

mod logic;

pub use logic::Logic;

/// The object dictionary and the function blocks, as odgen generates them.
pub mod od {
    include!(concat!(env!("OUT_DIR"), "/dictionary.rs"));
}

/// The device's EDS.
pub const EDS: &str = include_str!(concat!(env!("OUT_DIR"), "/dictionary.eds"));

/// The device's dictionary.
pub type Device = od::Dictionary;

/// A dictionary that holds the defaults.
pub fn device() -> Device {
    Device::new()
}

/// A dictionary of zeros, which gets its values when its node is powered on.
#[inline(always)]
pub fn unloaded_device() -> Device {
    Device::UNLOADED
}
