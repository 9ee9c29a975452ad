//! What the tables say about the device as a whole.

use super::records::flags;

/// Where the parts of the image are, in bytes.
///
/// The header comes first and ends with the change flags. The fields from `parameters` to `values` are
/// offsets, and each part ends where the next one starts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    pub entries: u16,
    /// The numbers of the first entry of 1000h to 1FFFh, and of the entry after the last.
    pub communication: [u16; 2],
    /// The positions in `Tables::objects` of the first such object, and of the one after the last.
    pub communication_objects: [u16; 2],
    /// The lowest number of an entry that a TPDO can map, rounded down to a multiple of 8.
    pub first_watched: u16,
    /// For each port in turn, a bit for each communication entry that the node has yet to act on.
    pub parameters: u32,
    /// A bit for each entry from `first_watched` on, set while an event-driven TPDO maps it.
    /// With [`Services::QUIET`], as many bits follow again.
    pub watched: u32,
    /// A bit for each trigger of each rule, set when it has changed in the present write.
    pub armed: u32,
    /// A bit for each control source and then for each channel of a block, set when a setting that
    /// it reads has changed.
    pub outdated: u32,
    /// A bit for each of the application's faults.
    pub faults: u32,
    /// The same bits as they were when the ports last heard of them.
    pub reported: u32,
    /// A byte for each of `Tables::bus_values`, which says what port has last written it.
    pub writers: u32,
    /// [`Layout::DETAIL_BYTES`] for each of `Tables::detailed`: its code, and its five bytes of data.
    pub details: u32,
    pub values: u32,
    /// From a communication object of the first port to that of the second; 0 with one port.
    pub second_port: u32,
    /// Objects give their offsets in units of `1 << shift` bytes.
    pub shift: u8,
}

impl Layout {
    /// One fault's share of `details`.
    pub const DETAIL_BYTES: usize = 7;

    /// The bytes of one port's share of `parameters`.
    #[inline(always)]
    pub const fn parameter_bytes(&self) -> usize {
        (self.communication[1] - self.communication[0]).div_ceil(8) as usize
    }
}

/// What the node needs to know beyond the entries.
#[derive(Clone, Copy, Debug, Default)]
pub struct Profile {
    /// The [`Services`] that the device has, for a dictionary that is built with all of them.
    pub services: u32,
    pub ports: u8,
    /// How many of `Tables::pdos` are RPDOs.
    pub rpdos: u16,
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
    /// Whether every TPDO is [timed](super::Pdo::timed).
    pub timed_tpdos: bool,
    /// Whether an RPDO's deadline runs before its first frame.
    pub awaited_rpdos: bool,
    /// The number of errors that 1003h can list.
    pub error_field: u8,
    /// Whether 1003h lists the active errors, and not a history.
    pub active_list: bool,
    /// Whether 1001h shows only its generic bit.
    pub generic_register: bool,
    /// The sub-index of 1010h that saves the production data; 0 if none does.
    pub factory_command: u8,
    /// The entry that has each [`Role`], or `NO_ENTRY`.
    pub roles: [u16; 4],
}

/// A meaning that the node gives to a manufacturer's entry; a position in [`Profile::roles`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    AutoStart,
    NodeId,
    BitRate,
    Bootloader,
}

/// An error that the node detects by itself; a position in `Tables::errors`.
#[derive(Clone, Copy, Debug)]
pub enum OwnError {
    BusOff,
    LifeGuard,
    SyncLength,
    ShortRpdo,
    Storage,
    /// A port has this one for each entry of 1016h.
    Heartbeat,
    /// A port has this one for each RPDO.
    LateRpdo,
}

impl OwnError {
    pub const COUNT: usize = 7;
    /// The errors that a port has only once.
    pub const SINGLE: usize = Self::Heartbeat as usize;
}

/// The optional parts of the runtime that a dictionary uses. The others are left out of the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Services(pub u32);

impl Services {
    flags!(NAMES: u32 {
        /// Conditions on a write that depend on other entries.
        GUARDS = 1 << 0;
        RULES = 1 << 1;
        RPDO = 1 << 2;
        TPDO = 1 << 3;
        SYNC = 1 << 4;
        TIME = 1 << 5;
        /// Heartbeat consumers.
        CONSUMERS = 1 << 6;
        /// Node guarding and life guarding.
        GUARDING = 1 << 7;
        STORAGE = 1 << 8;
        LSS = 1 << 9;
        /// Domains that are streamed.
        DOMAINS = 1 << 10;
        ROLES = 1 << 11;
        /// Real numbers, in entries or in expressions.
        REALS = 1 << 12;
        /// Limits, or defaults outside 1000h to 1FFFh, that depend on the node-ID.
        RELATIVE = 1 << 13;
        /// Lists of allowed values.
        LISTS = 1 << 14;
        /// Control sources.
        SOURCES = 1 << 15;
        /// SDO servers from 1201h on.
        SERVERS = 1 << 16;
        /// The start-up object 1F80h.
        START_UP = 1 << 17;
        /// The last writers of values from the bus, in a device with two ports.
        WRITERS = 1 << 18;
        /// Production data.
        FACTORY = 1 << 19;
        /// Strings from 1008h to 100Ah that the application sets.
        VERSIONS = 1 << 20;
        /// Faults whose code and data the application chooses.
        DETAILS = 1 << 21;
        /// TPDOs that ignore changes of their data beside others that do not.
        MIXED_TPDOS = 1 << 22;
        /// The program download of CiA 302-3.
        PROGRAM = 1 << 23;
        /// Entries whose change is no event for a TPDO.
        QUIET = 1 << 24;
    });

    pub const ALL: Self = Self(u32::MAX);

    /// Whether any of these is used.
    #[inline(always)]
    pub const fn has(self, services: u32) -> bool {
        self.0 & services != 0
    }
}
