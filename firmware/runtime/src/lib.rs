//! The CANopen object dictionary and device services behind odgen's generated code.
#![no_std]
#![forbid(unsafe_code)]

mod abort;
mod address;
pub mod block;
mod bytes;
mod data_type;
mod dictionary;
pub mod pins;
#[doc(hidden)]
pub mod tables;
pub mod typed;
mod types;

pub use abort::Abort;
pub use address::Address;
pub use data_type::{Access, DataType};
pub use dictionary::{Dictionary, EntryId, access};
pub use types::{BitRate, FaultId, NmtState};
