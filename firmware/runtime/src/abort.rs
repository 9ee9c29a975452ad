//! Why a read or a write is refused.

use core::fmt;
use core::num::NonZeroU32;

/// An SDO abort code. The application gets the same codes as a master does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Abort(NonZeroU32);

macro_rules! aborts {
    ($($name:ident = $code:literal, $text:literal;)*) => {
        impl Abort {
            $(
                #[doc = concat!("`", stringify!($code), "`: ", $text, ".")]
                pub const $name: Self = Self(NonZeroU32::new($code).unwrap());
            )*

            /// What the code means, in a few words.
            pub const fn meaning(self) -> &'static str {
                match self.code() {
                    $($code => $text,)*
                    _ => "unknown reason",
                }
            }
        }
    };
}

aborts! {
    TOGGLE = 0x0503_0000, "wrong toggle bit";
    TIMEOUT = 0x0504_0000, "the transfer stalled";
    COMMAND = 0x0504_0001, "unexpected command";
    BLOCK_SIZE = 0x0504_0002, "bad block size";
    SEQUENCE = 0x0504_0003, "bad sequence number";
    CRC = 0x0504_0004, "wrong CRC";
    OUT_OF_MEMORY = 0x0504_0005, "no room for the data";
    UNSUPPORTED_ACCESS = 0x0601_0000, "access not possible now";
    WRITE_ONLY = 0x0601_0001, "the entry is write-only";
    READ_ONLY = 0x0601_0002, "the entry is read-only";
    NO_OBJECT = 0x0602_0000, "no such object";
    NOT_MAPPABLE = 0x0604_0041, "the entry does not fit this PDO";
    PDO_TOO_LONG = 0x0604_0042, "the mapping is too long";
    CONFLICT = 0x0604_0043, "conflict with another parameter";
    HARDWARE = 0x0606_0000, "hardware failure";
    TOO_LONG = 0x0607_0012, "too many bytes";
    TOO_SHORT = 0x0607_0013, "too few bytes";
    NO_SUB_INDEX = 0x0609_0011, "no such sub-index";
    INVALID_VALUE = 0x0609_0030, "the value is not allowed";
    TOO_HIGH = 0x0609_0031, "the value is too high";
    TOO_LOW = 0x0609_0032, "the value is too low";
    GENERAL = 0x0800_0000, "general error";
    NOT_STORED = 0x0800_0020, "the application did not take the data";
    DEVICE_STATE = 0x0800_0022, "not in this state";
    NO_DATA = 0x0800_0024, "no data";
}

impl Abort {
    /// Any abort code. Zero is no code, and gives [`Abort::GENERAL`].
    pub const fn new(code: u32) -> Self {
        match NonZeroU32::new(code) {
            Some(code) => Self(code),
            None => Self::GENERAL,
        }
    }

    /// The number on the bus.
    pub const fn code(self) -> u32 {
        self.0.get()
    }
}

impl fmt::Display for Abort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08X}h ({})", self.code(), self.meaning())
    }
}

impl fmt::Debug for Abort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for Abort {}
