//! The constant tables that odgen writes and this crate reads. Private to the two of them.
//!
//! An [`Object`] points to a list of [`Run`]s, which like objects share. A run is a stretch of
//! sub-indices of one [`Class`]. Nothing is kept for a single entry: its number, its offset in the
//! image and its default follow from walking the runs.
#![allow(missing_docs, reason = "constructors take their fields in order")]

pub mod code;
pub mod handle;
pub mod header;
mod lookup;
mod memory;
mod sizes;

pub use crate::DataType as Type;
pub use handle::{Bits, Cell, Cells, Elements, Faults, Operand};
pub(crate) use lookup::{Place, Stretch};
pub use memory::{Array, Fixed, Memory};
pub use sizes::Sizes;

use crate::{Address, DataType};

/// The version of everything in this module.
pub const FORMAT: u32 = 1;

/// Stops the build of tables that were written in another format.
pub const fn require_format(format: u32) {
    assert!(
        format == FORMAT,
        "this dictionary was generated for another version of od-runtime; generate it again"
    );
}

/// All that is constant about a dictionary.
#[derive(Debug)]
pub struct Tables {
    /// By ascending index.
    pub objects: &'static [Object],
    pub runs: &'static [Run],
    pub classes: &'static [Class],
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
    /// The triggers of each item of `rules` in turn. Each address has a bit in the image.
    pub triggers: &'static [Series],
    pub sources: &'static [Sources],
    /// The errors of [`OwnError`], then the application's.
    pub errors: &'static [Emcy],
    pub layout: Layout,
    pub profile: Profile,
}

/// Where the parts of the image are. The [`header`] and the change flags come first.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    pub entries: u16,
    /// The bits of triggers that have changed in the present write.
    pub armed: u32,
    /// The bits of the application's faults.
    pub faults: u32,
    /// From a communication object of the first port to that of the second; 0 with one port.
    pub second_port: u32,
    /// Objects give their offsets in units of `1 << shift` bytes.
    pub shift: u8,
}

/// What the node needs to know beyond the entries.
#[derive(Clone, Copy, Debug, Default)]
pub struct Profile {
    /// The [`Services`] that the device has, for a dictionary that is built with all of them.
    pub services: u16,
    pub ports: u8,
    pub node_id: u8,
    /// A CiA 305 index.
    pub bit_rate: u8,
    /// One bit for each CiA 305 index.
    pub bit_rates: u16,
    /// Whether a new node-ID takes effect as soon as LSS returns to its waiting state.
    pub lss_restarts: bool,
    /// Mapped lengths are multiples of this many bits.
    pub granularity: u8,
    /// One bit for each type code that may pad an RPDO.
    pub dummies: u8,
    /// Whether an event-driven TPDO ignores changes of its data, and is silent without an event timer.
    pub timed_tpdos: bool,
    /// Whether an RPDO's deadline runs before its first frame.
    pub awaited_rpdos: bool,
    /// The length of 1003h as a list of active errors; 0 for a history.
    pub active_list: u8,
    pub generic_register: bool,
    /// The entry that has each [`Role`], or [`NO_ENTRY`].
    pub roles: [u16; 4],
}

/// The bytes after the last value of the image and of the code, so that any number can be read as a word.
pub const PADDING: usize = 3;

/// No entry has this number.
pub const NO_ENTRY: u16 = u16::MAX;

/// A position in [`Profile::roles`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    AutoStart,
    NodeId,
    BitRate,
    Bootloader,
}

/// A position in [`Tables::errors`].
#[derive(Clone, Copy, Debug)]
pub enum OwnError {
    RpdoTimeout,
    Heartbeat,
    LifeGuard,
    BusOff,
}

impl OwnError {
    pub const COUNT: usize = 4;
}

macro_rules! record {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name { $($(#[$doc])* pub $field: $type,)* }

        impl $name {
            pub const fn new($($field: $type),*) -> Self {
                Self { $($field),* }
            }
        }
    };
}

record! {
    /// Where the parts of one object start.
    Object {
        index: u16,
        runs: u16,
        /// The number of its first entry.
        entry: u16,
        values: u16,
        defaults: u16,
    }
}

record! {
    /// Consecutive sub-indices of one class.
    Run {
        sub: u8,
        count: u8,
        /// A position in [`Tables::classes`], and the flags below.
        class: u16,
    }
}

impl Run {
    pub const CLASS: u16 = 0x1FFF;
    /// The object ends with this run.
    pub const LAST: u16 = 0x8000;
    /// Each entry has a default of its own. With neither flag, all are zero.
    pub const OWN_DEFAULTS: u16 = 0x4000;
    /// All entries have one default.
    pub const ONE_DEFAULT: u16 = 0x2000;
}

record! {
    /// What like entries have in common.
    Class {
        data_type: DataType,
        /// The sub-index of 1010h that saves it, or 0.
        group: u8,
        /// The bytes that a value takes. A string starts with its length, in two.
        size: u16,
        /// The flags below, and the [`header::signal`]s that a change raises.
        flags: u16,
        /// Where its checks are in the code; 0 for none.
        checks: u16,
    }
}

impl Class {
    pub const SIGNALS: u16 = 0x0007;
    pub const READABLE: u16 = 1 << 3;
    pub const WRITABLE: u16 = 1 << 4;
    pub const FITS_TPDO: u16 = 1 << 5;
    pub const FITS_RPDO: u16 = 1 << 6;
    /// The value is its default, and takes no room in the image.
    pub const CONSTANT: u16 = 1 << 7;
    /// The node-ID is added to the default.
    pub const RELATIVE: u16 = 1 << 8;
    pub const COMMAND: u16 = 1 << 9;
    pub const HOOK: u16 = 1 << 10;
    pub const TRIGGER: u16 = 1 << 11;
    pub const HIDDEN: u16 = 1 << 12;
    pub const ROLE: u16 = 1 << 13;
    /// A string or a domain.
    pub const BYTES: u16 = 1 << 14;
    /// A domain that the application streams. It is also constant: that is its default.
    pub const STREAMED: u16 = 1 << 15;

    /// The bytes before a string that hold its length.
    pub const LENGTH_PREFIX: usize = 2;

    /// Whether it has any of these flags.
    #[inline]
    pub const fn is(&self, flags: u16) -> bool {
        self.flags & flags != 0
    }
}

record! {
    /// Evenly spaced addresses.
    Series {
        index: u16,
        sub: u8,
        count: u8,
        index_step: u8,
        sub_step: u8,
    }
}

impl Series {
    /// The address at position `n`.
    pub const fn at(&self, n: u8) -> Address {
        Address::new(
            self.index.wrapping_add(self.index_step as u16 * n as u16),
            self.sub.wrapping_add(self.sub_step.wrapping_mul(n)),
        )
    }
}

record! {
    /// One rule, repeated over channels.
    Rules {
        anchors: Series,
        /// Sections: the condition, each trigger's condition, then each target with its value.
        program: u16,
        triggers: u8,
        targets: u8,
    }
}

record! {
    /// Control sources with consecutive numbers.
    Sources {
        kind: u8,
        number: u8,
        anchors: Series,
        /// One section for each [`code::SourcePart`].
        program: u16,
    }
}

record! {
    /// How one error is reported.
    Emcy {
        code: u16,
        info: u16,
        register: u8,
        /// A sub-index of 1029h, or 0.
        behaviour: u8,
    }
}

/// The optional parts of the runtime that a dictionary uses. The others are left out of the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Services(pub u16);

impl Services {
    pub const GUARDS: u16 = 1 << 0;
    pub const RULES: u16 = 1 << 1;
    pub const RPDO: u16 = 1 << 2;
    pub const TPDO: u16 = 1 << 3;
    pub const SYNC: u16 = 1 << 4;
    pub const TIME: u16 = 1 << 5;
    pub const CONSUMERS: u16 = 1 << 6;
    pub const GUARDING: u16 = 1 << 7;
    pub const STORAGE: u16 = 1 << 8;
    pub const LSS: u16 = 1 << 9;
    pub const DOMAINS: u16 = 1 << 10;
    pub const ROLES: u16 = 1 << 11;
    pub const ALL: Self = Self(u16::MAX);

    /// Whether any of these is used.
    #[inline(always)]
    pub const fn has(self, services: u16) -> bool {
        self.0 & services != 0
    }
}
