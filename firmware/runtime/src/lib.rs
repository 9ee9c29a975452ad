//! The CANopen object dictionary and device services behind odgen's generated code.
#![no_std]
#![forbid(unsafe_code)]

mod address;
mod data_type;
pub mod pins;

pub use address::Address;
pub use data_type::{Access, DataType};
