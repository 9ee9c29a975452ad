//! The CANopen object dictionary and device services behind odgen's generated code.
//!
//! A [`Node`] runs a generated [`Dictionary`] as a device of CiA 301 and CiA 305. It needs no heap and
//! touches no bus: the caller hands it frames and the time, and sends the frames that it offers.
//! The `testing` feature adds a bench that plays the bus, the clock and the flash.
#![no_std]
#![forbid(unsafe_code)]

#[cfg(any(feature = "testing", feature = "remote"))]
extern crate alloc;

mod abort;
mod address;
mod application;
pub mod block;
mod bytes;
mod crc;
mod data_type;
mod dictionary;
#[doc(hidden)]
pub mod expression;
mod fault;
mod frame;
mod node;
pub mod pins;
#[doc(hidden)]
pub mod program;
#[cfg(feature = "remote")]
pub mod remote;
mod storage;
#[doc(hidden)]
pub mod tables;
#[cfg(feature = "testing")]
pub mod testing;
pub mod typed;
mod types;

pub use abort::Abort;
pub use address::Address;
pub use application::{Application, Schedule};
pub use data_type::{Access, DataType};
pub use dictionary::{Dictionary, EntryId, access};
pub use embedded_storage::nor_flash;
pub use fault::{DetailedFault, FaultDetails};
pub use frame::Frame;
pub use node::{Config, Domains, Instant, Leds, Node, Pattern};
#[doc(inline)]
pub use program::WithProgram;
pub use storage::{Group, NoFlash, StorageError};
pub use types::{BitRate, BusState, Event, FaultId, NmtCommand, NmtState, NodeId, Port};

/// Without the feature `remote`, a generated module has no `Remote`.
#[cfg(not(feature = "remote"))]
#[doc(hidden)]
#[macro_export]
macro_rules! remote {
    ($($list:tt)*) => {};
}
