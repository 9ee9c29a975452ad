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
