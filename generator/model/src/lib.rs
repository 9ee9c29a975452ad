//! A CANopen device with every name and default settled: flat, ordered and free of parameters.
//!
//! Readers produce a [`Device`]; checks, the table packer and the emitters consume it. This crate is
//! internal to odgen, and its interface may change in any release.

mod behaviour;
mod device;
mod eval;
mod expr;
mod factory;
mod group;
mod kept;
pub mod limits;
pub mod literal;
mod object;
mod pdo;
mod ranges;
pub mod record;
pub mod update;
mod value;

pub use behaviour::*;
pub use device::*;
pub use eval::*;
pub use expr::*;
pub use factory::*;
pub use group::*;
pub use kept::*;
pub use object::*;
pub use od_runtime::{Access, Address, DataType};
pub use pdo::*;
pub use ranges::{common, merged};
pub use value::*;

/// A range of bytes in one of the files that were read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// Which file, counted from 1; 0 is no place at all.
    pub file: u32,
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}
