//! The basic data types and access kinds of CiA 301.

macro_rules! data_types {
    ($($variant:ident = $code:literal, $name:literal, $bits:literal;)*) => {
        /// A basic data type. The discriminant is the type's index in CiA 301.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub enum DataType {
            $(#[doc = $name] $variant = $code,)*
        }

        impl DataType {
            /// Every type, by ascending code.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The type with this index, as in an EDS's `DataType` key.
            pub const fn from_code(code: u16) -> Option<Self> {
                match code {
                    $($code => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// The name in CiA 301, such as `UNSIGNED16`.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The bits of each type by its code. Without a table a Cortex-M0+ gets a branch for each.
            const BITS: [u8; 32] = {
                let mut all = [0; 32];
                $(all[$code] = $bits;)*
                all
            };
        }
    };
}

data_types! {
    Bool = 0x01, "BOOLEAN", 1;
    I8 = 0x02, "INTEGER8", 8;
    I16 = 0x03, "INTEGER16", 16;
    I32 = 0x04, "INTEGER32", 32;
    U8 = 0x05, "UNSIGNED8", 8;
    U16 = 0x06, "UNSIGNED16", 16;
    U32 = 0x07, "UNSIGNED32", 32;
    F32 = 0x08, "REAL32", 32;
    VisibleString = 0x09, "VISIBLE_STRING", 0;
    OctetString = 0x0A, "OCTET_STRING", 0;
    UnicodeString = 0x0B, "UNICODE_STRING", 0;
    TimeOfDay = 0x0C, "TIME_OF_DAY", 48;
    TimeDifference = 0x0D, "TIME_DIFFERENCE", 48;
    Domain = 0x0F, "DOMAIN", 0;
    I24 = 0x10, "INTEGER24", 24;
    F64 = 0x11, "REAL64", 64;
    I40 = 0x12, "INTEGER40", 40;
    I48 = 0x13, "INTEGER48", 48;
    I56 = 0x14, "INTEGER56", 56;
    I64 = 0x15, "INTEGER64", 64;
    U24 = 0x16, "UNSIGNED24", 24;
    U40 = 0x18, "UNSIGNED40", 40;
    U48 = 0x19, "UNSIGNED48", 48;
    U56 = 0x1A, "UNSIGNED56", 56;
    U64 = 0x1B, "UNSIGNED64", 64;
}

impl DataType {
    /// The type's index in CiA 301.
    pub const fn code(self) -> u16 {
        self as u16
    }

    /// The width in bits; `None` for strings and domains.
    pub const fn bits(self) -> Option<u8> {
        match Self::BITS[self as usize] {
            0 => None,
            bits => Some(bits),
        }
    }

    /// The bytes of the type with a code; 0 for strings, domains and unknown codes.
    #[inline]
    pub(crate) const fn size_of_code(code: u8) -> u8 {
        Self::BITS[code as usize % Self::BITS.len()].div_ceil(8)
    }

    /// The bytes that an SDO carries; `None` for strings and domains.
    pub const fn size(self) -> Option<usize> {
        match self.bits() {
            Some(bits) => Some(bits.div_ceil(8) as usize),
            None => None,
        }
    }

    /// Whether this is one of the INTEGER types.
    #[inline(always)]
    pub const fn is_signed(self) -> bool {
        use DataType::*;
        // One bit for each code, which takes a Cortex-M0+ fewer instructions than a match.
        const SIGNED: u32 = 1 << I8 as u8
            | 1 << I16 as u8
            | 1 << I24 as u8
            | 1 << I32 as u8
            | 1 << I40 as u8
            | 1 << I48 as u8
            | 1 << I56 as u8
            | 1 << I64 as u8;
        SIGNED >> self as u8 & 1 != 0
    }

    /// Whether this is REAL32 or REAL64.
    pub const fn is_real(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The smallest and largest value of a type that holds whole numbers, the time types included.
    pub const fn range(self) -> Option<(i128, i128)> {
        match self.bits() {
            Some(_) if self.is_real() => None,
            Some(bits) if self.is_signed() => Some((-(1 << (bits - 1)), (1 << (bits - 1)) - 1)),
            Some(bits) => Some((0, (1 << bits) - 1)),
            None => None,
        }
    }
}

/// What the bus may do with an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    /// Read only, and the value never changes.
    Const,
    /// Read only.
    Ro,
    /// Write only.
    Wo,
    /// Read and write.
    Rw,
    /// Read and write; maps into transmit PDOs only.
    Rwr,
    /// Read and write; maps into receive PDOs only.
    Rww,
}

impl Access {
    /// Every kind of access.
    pub const ALL: [Self; 6] = [
        Self::Const,
        Self::Ro,
        Self::Wo,
        Self::Rw,
        Self::Rwr,
        Self::Rww,
    ];

    /// The word in an EDS's `AccessType` key.
    pub const fn word(self) -> &'static str {
        match self {
            Self::Const => "const",
            Self::Ro => "ro",
            Self::Wo => "wo",
            Self::Rw => "rw",
            Self::Rwr => "rwr",
            Self::Rww => "rww",
        }
    }

    /// Whether an SDO upload is allowed.
    pub const fn is_readable(self) -> bool {
        !matches!(self, Self::Wo)
    }

    /// Whether an SDO download is allowed.
    pub const fn is_writable(self) -> bool {
        !matches!(self, Self::Const | Self::Ro)
    }

    /// Whether a mappable entry fits a transmit PDO.
    pub const fn fits_tpdo(self) -> bool {
        !matches!(self, Self::Wo | Self::Rww)
    }

    /// Whether a mappable entry fits a receive PDO.
    pub const fn fits_rpdo(self) -> bool {
        matches!(self, Self::Wo | Self::Rw | Self::Rww)
    }
}
