//! A dictionary's values, and the one path that every write takes.

pub mod access;
pub(crate) mod communication;
mod convert;
mod defaults;
mod image;
mod limits;
pub(crate) mod quiet;
mod rules;
mod write;
pub(crate) mod writers;

pub(crate) use convert::to_own_type;
pub(crate) use defaults::{follow_node_id, load_default_versions, load_defaults};
pub(crate) use image::Values;
pub(crate) use limits::{check_factory_lock, passes_fixed_limits};
pub(crate) use rules::{arm, default_armed_targets, run_rules};
pub(crate) use write::{Target, admit, check_length, write, write_entry, write_word};

use crate::Abort;
use crate::tables::{Memory, Services, Tables};

/// The number of an entry: its position among all entries, sorted by address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryId(pub u16);

/// An object dictionary: constant tables, and one image that holds all values.
///
/// odgen writes the implementation.
pub trait Dictionary {
    /// The number of CAN ports that a generated dictionary has; 2 where that is not known before it runs.
    const PORTS: usize = <Self::Memory as Memory>::PORTS;

    #[doc(hidden)]
    const SERVICES: Services;

    /// What [`Self::tables`] returns, if that is known before the program runs.
    #[doc(hidden)]
    const TABLES: Option<&'static Tables> = None;

    /// The public key whose signature an update must have, if the spec names one.
    #[doc(hidden)]
    const UPDATE_KEY: Option<&'static [u8; 32]> = None;

    #[doc(hidden)]
    type Memory: Memory;

    #[doc(hidden)]
    fn tables(&self) -> &'static Tables;

    #[doc(hidden)]
    fn image(&self) -> &[u8];

    #[doc(hidden)]
    fn image_mut(&mut self) -> &mut [u8];

    /// Lets the application refuse a write to an entry that is marked `hook`.
    ///
    /// `value` is as on the bus, and has passed all other checks. It is not stored yet.
    fn hook(&mut self, _entry: EntryId, _value: &[u8]) -> Result<(), Abort> {
        Ok(())
    }
}
