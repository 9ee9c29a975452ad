//! The communication entries on whose writes CiA 301 has rules of its own.

/// Where the records of PDOs are.
pub mod pdo {
    /// The communication parameter of the first RPDO.
    pub const FIRST_RECEIVE: u16 = 0x1400;
    /// The communication parameter of the first TPDO.
    pub const FIRST_TRANSMIT: u16 = 0x1800;
    /// From a PDO's communication parameter to its mapping parameter.
    pub const MAPPING: u16 = 0x200;
    /// The index after the last mapping parameter.
    pub const END: u16 = 0x1C00;
    /// The bits in a PDO, and so also the most entries that it can map.
    pub const MAX_BITS: u32 = 64;

    /// The sub-indices of a communication parameter.
    pub mod sub {
        pub const COB_ID: u8 = 1;
        pub const TYPE: u8 = 2;
        pub const INHIBIT: u8 = 3;
        pub const TIMER: u8 = 5;
        pub const SYNC_START: u8 = 6;
    }

    /// Transmission types.
    pub mod kind {
        pub const ACYCLIC: u8 = 0;
        pub const LAST_CYCLIC: u8 = 240;
        pub const SAMPLED_ON_SYNC: u8 = 252;
        pub const ON_REQUEST: u8 = 253;
        pub const FIRST_EVENT: u8 = 254;
    }

    /// Whether an index is that of a mapping parameter.
    #[inline(always)]
    pub const fn is_mapping(index: u16) -> bool {
        matches!(index, FIRST_RECEIVE..END) && index & MAPPING != 0
    }
}

/// Where the records of the SDO servers beyond the default one are.
pub mod sdo {
    pub const FIRST_FURTHER: u16 = 0x1201;
    /// The index after the last.
    pub const END: u16 = 0x1280;

    /// The sub-indices of the two COB-IDs.
    pub mod sub {
        pub const REQUEST: u8 = 1;
        pub const REPLY: u8 = 2;
    }
}

/// What such an entry is. No write to it takes the fast path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameter {
    /// 1003h:00.
    ErrorCount,
    /// 1005h.
    SyncCobId,
    /// 1010h and 1011h.
    StorageCommand,
    /// 1012h.
    TimeCobId,
    /// 1014h.
    EmcyCobId,
    /// An entry of 1016h.
    Consumer,
    /// 1019h.
    SyncOverflow,
    /// A COB-ID of an SDO server from 1201h on.
    ServerCobId,
    /// An entry of a PDO's communication parameter, other than its event timer.
    PdoCommunication,
    /// An entry of a PDO's mapping parameter.
    PdoMapping,
}

impl Parameter {
    #[inline(always)]
    pub const fn at(index: u16, sub: u8) -> Option<Self> {
        Some(match (index, sub) {
            (0x1003, 0) => Self::ErrorCount,
            (0x1005, 0) => Self::SyncCobId,
            (0x1010 | 0x1011, _) => Self::StorageCommand,
            (0x1012, 0) => Self::TimeCobId,
            (0x1014, 0) => Self::EmcyCobId,
            (0x1016, 1..) => Self::Consumer,
            (0x1019, 0) => Self::SyncOverflow,
            (sdo::FIRST_FURTHER..sdo::END, sdo::sub::REQUEST | sdo::sub::REPLY) => {
                Self::ServerCobId
            }
            _ if pdo::is_mapping(index) => Self::PdoMapping,
            (_, pdo::sub::TIMER) => return None,
            (pdo::FIRST_RECEIVE..pdo::END, _) => Self::PdoCommunication,
            _ => return None,
        })
    }
}
