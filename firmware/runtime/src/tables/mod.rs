//! The constant tables that odgen writes and this crate reads. Private to the two of them.
//!
//! All values of a dictionary are in one array of bytes, the *image*. The tables say where: an
//! [`Object`] points to a list of [`Run`]s, which similar objects share, and a run is a number of
//! consecutive sub-indices of one [`Class`]. Nothing is kept for a single entry. Its number, its
//! offset in the image and its default all follow from its object and its run.
#![allow(missing_docs, reason = "constructors take their fields in order")]

pub mod code;
pub mod handle;
pub mod header;
mod lookup;
mod memory;
mod parameter;
mod profile;
mod records;

pub use crate::DataType as Type;
pub use handle::{Bits, Cell, Cells, Elements, Faults, Operand};
pub(crate) use lookup::{Lookup, Place};
pub use memory::{Array, Blank, Fixed, Memory, Sizes};
pub use parameter::{Parameter, pdo, sdo};
pub use profile::{Layout, OwnError, Profile, Role, Services};
pub use records::{
    Class, Emcy, Moved, Object, Pdo, Range, Readers, Rules, Run, Series, Sources, flag,
};

use core::ops::RangeInclusive;

/// The version of everything in this module.
pub const FORMAT: u32 = 3;

/// Stops the build of tables that were written in another format.
pub const fn require_format(format: u32) {
    assert!(
        format == FORMAT,
        "this dictionary was generated for another version of od-runtime; generate it again"
    );
}

/// No entry has this number.
pub const NO_ENTRY: u16 = u16::MAX;

/// All that is constant about a dictionary.
#[derive(Debug)]
pub struct Tables {
    /// The index of each object, ascending.
    pub indices: &'static [u16],
    pub objects: &'static [Object],
    pub runs: &'static [Run],
    pub classes: &'static [Class],
    pub ranges: &'static [Range],
    /// Defaults and constant values.
    pub defaults: &'static [u8],
    /// Checks, expressions and their look-up tables; see [`code`].
    pub code: &'static [u8],
    /// Where each program is in the code.
    pub programs: &'static [u16],
    /// Where the expressions are that [`code::op::SHARED`] calls.
    pub shared: &'static [u16],
    /// In the order in which they run.
    pub rules: &'static [Rules],
    /// The bits of [`Layout::armed`] that a write to a trigger sets.
    pub triggers: &'static [Readers],
    pub sources: &'static [Sources],
    /// The bits of [`Layout::outdated`] that a change of a setting sets.
    pub readers: &'static [Readers],
    /// The numbers of the entries whose last writer is kept in [`Layout::writers`], ascending.
    pub bus_values: &'static [u16],
    /// The RPDOs, then the TPDOs.
    pub pdos: &'static [Pdo],
    /// The errors of [`OwnError`], then the application's.
    pub errors: &'static [Emcy],
    pub moved: &'static [Moved],
    pub layout: Layout,
    pub profile: Profile,
    pub sizes: Sizes,
}

impl Tables {
    /// The communication profile area of CiA 301. Each port has these objects for itself.
    pub const COMMUNICATION: RangeInclusive<u16> = 0x1000..=0x1FFF;
    /// The device's name, which the versions of its hardware and its software follow.
    pub const FIRST_VERSION: u16 = 0x1008;
    pub const LAST_VERSION: u16 = 0x100A;
    /// The bytes before the values of a stored record.
    pub const RECORD_HEADER: usize = 6;
    /// The most bytes of a snapshot that are not the records of entries.
    pub const SNAPSHOT_OVERHEAD: usize = 160;

    /// Whether an index is in [`Self::COMMUNICATION`].
    #[inline(always)]
    pub const fn is_communication(index: u16) -> bool {
        index >> 12 == 1
    }

    /// Whether a class is that of production data. In a device without any, this is a constant.
    #[inline(always)]
    pub(crate) fn is_factory(&self, class: &Class) -> bool {
        self.profile.services & Services::FACTORY != 0 && class.group == Class::FACTORY
    }

    /// Does what [`Class::is_version`] does. In a device without such a string, this is a constant.
    #[inline(always)]
    pub(crate) fn is_version(&self, class: &Class, index: u16) -> bool {
        self.profile.services & Services::VERSIONS != 0 && class.is_version(index)
    }
}
