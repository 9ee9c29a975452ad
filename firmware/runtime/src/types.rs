//! The small values of the node's interface.

/// The state of the NMT slave. The discriminant is the byte in a heartbeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum NmtState {
    /// Without a node-ID, or not yet announced by a boot-up frame.
    Initialising = 0x00,
    /// Only NMT, error control and LSS work.
    Stopped = 0x04,
    /// Every service works.
    Operational = 0x05,
    /// Every service works but PDOs.
    PreOperational = 0x7F,
}

/// The number of one of the application's faults, in the order of the spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FaultId(pub u16);

/// One of the bit rates of CiA 305's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BitRate(u8);

impl BitRate {
    /// By index. Index 5 is reserved.
    const KBITS: [u16; 9] = [1000, 800, 500, 250, 125, 0, 50, 20, 10];

    /// 125 kbit/s, where a device names no other.
    pub const DEFAULT: Self = Self(4);

    /// The rate with an index in the table.
    pub fn from_index(index: u8) -> Option<Self> {
        let kbits = *Self::KBITS.get(usize::from(index))?;
        (kbits != 0).then_some(Self(index))
    }

    /// The rate with an index that is known to be in the table.
    pub(crate) const fn listed(index: u8) -> Self {
        Self(index)
    }

    /// Every rate, the fastest first.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::KBITS.len() as u8).filter_map(Self::from_index)
    }

    /// The rate of so many kbit/s.
    pub fn from_kbits(kbits: u16) -> Option<Self> {
        let index = Self::KBITS.iter().position(|&rate| rate == kbits)?;
        Self::from_index(index as u8)
    }

    /// The index in the table.
    pub const fn index(self) -> u8 {
        self.0
    }

    /// The rate in kbit/s.
    pub const fn kbits(self) -> u16 {
        Self::KBITS[self.0 as usize]
    }
}

/// A node-ID: 1 to 127, or none yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(u8);

impl NodeId {
    /// FFh: the node serves only LSS until it is given an ID.
    pub const UNCONFIGURED: Self = Self(0xFF);

    /// No valid ID: what a node holds before it is powered on.
    pub(crate) const ZERO: Self = Self(0);

    /// The ID 1 to 127, or [`NodeId::UNCONFIGURED`] for 255.
    pub const fn new(id: u8) -> Option<Self> {
        match id {
            1..=127 | 0xFF => Some(Self(id)),
            _ => None,
        }
    }

    /// The number.
    pub const fn get(self) -> u8 {
        self.0
    }
}

/// One of a device's CAN ports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Port {
    /// The port that every device has.
    #[default]
    First,
    /// The other port of a device with `ports: 2`. A device with one ignores it.
    Second,
}

impl Port {
    /// Both ports, in order.
    pub const ALL: [Self; 2] = [Self::First, Self::Second];
}

/// What an NMT master tells a node. The discriminant is the command specifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum NmtCommand {
    /// Enter Operational.
    Start = 0x01,
    /// Enter Stopped.
    Stop = 0x02,
    /// Enter Pre-operational.
    EnterPreOperational = 0x80,
    /// Reload the whole dictionary.
    ResetNode = 0x81,
    /// Reload 1000h to 1FFFh.
    ResetCommunication = 0x82,
}

impl NmtCommand {
    /// The command with a specifier.
    pub const fn from_code(code: u8) -> Option<Self> {
        Some(match code {
            0x01 => Self::Start,
            0x02 => Self::Stop,
            0x80 => Self::EnterPreOperational,
            0x81 => Self::ResetNode,
            0x82 => Self::ResetCommunication,
            _ => return None,
        })
    }
}

/// The error state of a CAN controller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum BusState {
    /// Few errors or none.
    #[default]
    Active,
    /// An error counter has reached the warning level, or the controller is error-passive.
    Warning,
    /// The controller has left the bus.
    Off,
}

/// Something that the application may have to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The whole dictionary was loaded, at power-on or by reset node.
    ResetApplication,
    /// A port's communication objects were loaded.
    ResetCommunication(Port),
    /// The controller must change to this bit rate. It also comes once at power-on.
    BitRate(Port, BitRate),
    /// A port is now in this state.
    State(Port, NmtState),
    /// A SYNC has come, or was produced.
    Sync(Port),
    /// A TIME frame has come.
    Time {
        /// Where it came from.
        port: Port,
        /// Days since 1 January 1984.
        days: u16,
        /// Milliseconds since midnight.
        millis: u32,
    },
    /// A master asks for the bootloader. The confirmation is waiting to be transmitted.
    Bootloader,
    /// A master has stopped the program, to load new firmware. The board switches its outputs off. Switch off all
    /// else here, because the application is not called again until the program starts.
    ProgramStopped,
    /// A master has started the stopped program again, without new firmware.
    ProgramStarted,
}
