//! The rows of the tables.

use super::Tables;
use crate::{Address, DataType};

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

/// Declares flags as constants, and a list of their names for odgen to print.
macro_rules! flags {
    ($list:ident: $type:ty { $($(#[$doc:meta])* $name:ident = $value:expr;)* }) => {
        $($(#[$doc])* pub const $name: $type = $value;)*
        pub const $list: &[($type, &str)] = &[$(($value, stringify!($name))),*];
    };
}
pub(super) use flags;

/// The flags of classes, of their ranges, and of runs.
pub mod flag {
    use crate::tables::header::signal;

    flags!(OF_CLASSES: u16 {
        /// A master may read it.
        READ = 1 << 3;
        /// A master may write it.
        WRITE = 1 << 4;
        /// A TPDO may map it.
        TPDO = 1 << 5;
        /// An RPDO may map it.
        RPDO = 1 << 6;
        /// A whole number of up to four bytes that needs no check but a fixed range, and whose write
        /// sets nothing off.
        FAST = 1 << 7;
        /// The value is its default, and takes no room in the image.
        CONSTANT = 1 << 8;
        /// The node-ID is added to the default.
        RELATIVE = 1 << 9;
        /// A write acts even when it repeats the value.
        COMMAND = 1 << 10;
        /// The application may refuse a write.
        HOOK = 1 << 11;
        /// A change fires rules.
        TRIGGER = 1 << 12;
        /// It is not on the bus.
        HIDDEN = 1 << 13;
        /// A string or a domain.
        BYTES = 1 << 14;
        /// A domain that the application streams. It is also constant, which gives it its default.
        STREAMED = 1 << 15;
        /// This and the next two are the signals that a change raises.
        SETTING = signal::SETTING as u16;
        PROCESS = signal::PROCESS as u16;
        COMMUNICATION = signal::COMMUNICATION as u16;
    });

    flags!(OF_RANGES: u16 {
        /// The node-ID is added to the lowest value.
        RELATIVE_LOW = 1 << 14;
        /// The node-ID is added to the highest value.
        RELATIVE_HIGH = 1 << 15;
    });

    flags!(OF_RUNS: u16 {
        /// All entries have one default. With neither this flag nor the next, all are zero.
        ONE_DEFAULT = 1 << 13;
        /// Each entry has a default of its own.
        OWN_DEFAULTS = 1 << 14;
        /// The object ends with this run.
        LAST = 1 << 15;
    });
}

record! {
    /// Where the parts of one object start.
    Object {
        /// The number of its first entry.
        entry: u16,
        /// A position in `Tables::runs`.
        runs: u16,
        /// An offset in the image, in units of `1 << Layout::shift` bytes.
        values: u16,
        /// An offset in `Tables::defaults`, in the same units. The defaults of its runs follow each other
        /// there, and its constants come last.
        defaults: u16,
    }
}

record! {
    /// Consecutive sub-indices of one class.
    Run {
        sub: u8,
        count: u8,
        /// From the object's `values` to its first value, in the same units. For constants it counts
        /// from the object's `defaults`.
        offset: u16,
        /// A position in `Tables::classes`, and the [`flag::OF_RUNS`].
        class: u16,
    }
}

impl Run {
    /// The bits that hold the position of the class.
    pub const CLASS: u16 = flag::ONE_DEFAULT - 1;
}

record! {
    /// What similar entries have in common.
    Class {
        data_type: DataType,
        /// The bytes that a value takes, with the length of a string.
        size: u16,
        /// The sub-index of 1010h that saves it, [`Class::FACTORY`], or 0 if it is not stored.
        group: u8,
        /// Its fixed range: a position in `Tables::ranges`, and the [`flag::OF_RANGES`].
        range: u16,
        /// Where its other checks are in the code; 0 for none.
        checks: u16,
        /// The [`flag::OF_CLASSES`].
        flags: u16,
    }
}

impl Class {
    /// The bits of `range` that hold its position. The first range takes every value.
    pub const RANGE: u16 = flag::RELATIVE_LOW - 1;
    /// The bytes before a string that hold its length.
    pub const LENGTH_PREFIX: usize = 2;

    /// The `group` of production data.
    pub const FACTORY: u8 = u8::MAX;

    /// Whether an entry of this class at an index is a *version*: the device's name or the version of its
    /// hardware or software, where the application sets that and nothing stores it.
    #[inline(always)]
    pub const fn is_version(&self, index: u16) -> bool {
        matches!(index, Tables::FIRST_VERSION..=Tables::LAST_VERSION)
            && self.group == 0
            && self.flags & (flag::BYTES | flag::WRITE | flag::CONSTANT) == flag::BYTES
    }

    /// Whether it has any of these flags.
    #[inline(always)]
    pub const fn is(&self, flags: u16) -> bool {
        self.flags & flags != 0
    }

    /// The signals that a change raises.
    #[inline(always)]
    pub const fn signals(&self) -> u8 {
        (self.flags & (flag::SETTING | flag::PROCESS | flag::COMMUNICATION)) as u8
    }
}

record! {
    /// The lowest and the highest value of a class, as the upper words of their `code::key`s. A signed
    /// integer keeps its own sign bit.
    ///
    /// For a type of more than four bytes, the next row has the lower words.
    Range {
        low: u32,
        high: u32,
    }
}

record! {
    /// Evenly spaced addresses, one for each channel.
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
    #[inline]
    pub const fn at(&self, n: u8) -> Address {
        Address::new(
            self.index.wrapping_add(self.index_step as u16 * n as u16),
            self.sub.wrapping_add(self.sub_step.wrapping_mul(n)),
        )
    }
}

record! {
    /// One rule, repeated over channels. Each trigger in turn has a bit for each channel.
    Rules {
        /// The address from which each channel's program counts its operands.
        anchors: Series,
        /// Its sections: the rule's condition, each trigger's condition, then each target with its value.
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
        /// One section for each `SourcePart`.
        program: u16,
    }
}

record! {
    /// Consecutive entries, and the bits that stand for those who read them.
    ///
    /// Rows are sorted by entry. Two rows cover either the same entries or none in common.
    Readers {
        entry: u16,
        count: u8,
        bit: u16,
        /// The bits that each of the entries sets. With 0, the nth entry sets only the nth bit.
        width: u8,
    }
}

record! {
    /// An address at which an earlier firmware has stored production data.
    Moved {
        index: u16,
        sub: u8,
        /// The number of the entry that holds it now.
        entry: u16,
    }
}

record! {
    /// One PDO that the dictionary has.
    Pdo {
        /// The index of its communication parameter.
        index: u16,
        /// The first of the port's slots that are its own, and their number.
        first_slot: u16,
        slots: u8,
    }
}

record! {
    /// How one error is reported.
    Emcy {
        code: u16,
        /// The first two manufacturer-specific bytes of the EMCY.
        info: u16,
        /// Its bits in the error register, 1001h.
        register: u8,
        /// The sub-index of 1029h that says how the NMT state reacts, or 0.
        behaviour: u8,
    }
}

impl Readers {
    /// A `width` of this plus a period acts like 0, but the readers start again after each period. So one
    /// row serves the arrays of a block's channels in consecutive objects.
    pub const REPEATS: u8 = 128;
}
