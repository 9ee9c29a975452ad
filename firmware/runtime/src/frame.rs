//! A classic CAN frame.

use crate::bytes::Data;
use core::fmt;
use embedded_can::{ExtendedId, Id, StandardId};

/// The bits of a COB-ID entry (CiA 301).
pub(crate) mod cob_id {
    pub const INVALID: u32 = 1 << 31;
    /// In a PDO: no remote requests. In 1005h: the node produces SYNC.
    pub const FLAG: u32 = 1 << 30;
    pub const EXTENDED: u32 = 1 << 29;
    /// The identifier with its `EXTENDED` flag.
    pub const CAN_ID: u32 = FLAG - 1;
    /// The key of a service that is off. It is the identifier of NMT, which no other service gets to see.
    pub const NONE: u32 = 0;

    /// The key of the data frames that a COB-ID stands for.
    pub const fn key(cob_id: u32) -> u32 {
        match cob_id & EXTENDED {
            0 => cob_id & 0x7FF,
            _ => cob_id & CAN_ID,
        }
    }

    /// Whether the COB-ID of a PDO or of the EMCY is in use. A file without a default leaves it at 0.
    pub const fn is_valid(cob_id: u32) -> bool {
        cob_id & INVALID == 0 && key(cob_id) != NONE
    }
}

/// A data frame or a remote frame, with an 11-bit or a 29-bit identifier.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C)]
pub struct Frame {
    /// What frames are told apart by: the identifier, with `cob_id::EXTENDED` and `Frame::REMOTE`.
    pub(crate) key: u32,
    pub(crate) length: u8,
    /// Zero beyond the length.
    pub(crate) data: Data,
}

impl Frame {
    pub(crate) const REMOTE: u32 = 1 << 30;

    /// A data frame with an 11-bit identifier; `None` if the identifier or the data is too long.
    pub fn standard(id: u16, data: &[u8]) -> Option<Self> {
        embedded_can::Frame::new(StandardId::new(id)?, data)
    }

    /// A data frame with a 29-bit identifier; `None` if the identifier or the data is too long.
    pub fn extended(id: u32, data: &[u8]) -> Option<Self> {
        embedded_can::Frame::new(ExtendedId::new(id)?, data)
    }

    /// A data frame from the registers of a controller's mailbox; `None` if the identifier is too long.
    ///
    /// The data is little-endian in `words`. A length code above 8 means 8 bytes.
    #[inline]
    pub fn from_words(id: u32, extended: bool, dlc: u8, words: [u32; 2]) -> Option<Self> {
        let key = if extended { id | cob_id::EXTENDED } else { id };
        let low_bytes = |word: u32, count: u8| word & !(u32::MAX << (count * 8));
        let data = match dlc {
            8.. => Data::new(words[0], words[1]),
            4.. => Data::new(words[0], low_bytes(words[1], dlc - 4)),
            _ => Data::new(low_bytes(words[0], dlc), 0),
        };
        (id >> if extended { 29 } else { 11 } == 0).then_some(Self::with_data(
            key,
            dlc.min(8),
            data,
        ))
    }

    /// The data as the two words of a mailbox, with zeros beyond its length.
    #[inline]
    pub const fn words(&self) -> [u32; 2] {
        [self.data.low(), self.data.high()]
    }

    /// The remote frame that asks for a frame of this identifier and length.
    pub const fn to_remote(self) -> Self {
        Self::with_data(self.key | Self::REMOTE, self.length, Data::ZERO)
    }

    /// A copy of a driver's frame; `None` if it has more than eight bytes.
    pub fn from_can(frame: &impl embedded_can::Frame) -> Option<Self> {
        if frame.is_remote_frame() {
            embedded_can::Frame::new_remote(frame.id(), frame.dlc().min(8))
        } else {
            embedded_can::Frame::new(frame.id(), frame.data())
        }
    }

    /// A driver's copy of this frame.
    pub fn to_can<F: embedded_can::Frame>(&self) -> Option<F> {
        let id = embedded_can::Frame::id(self);
        if self.is_remote() {
            F::new_remote(id, self.length.into())
        } else {
            F::new(id, self.data())
        }
    }

    #[inline(always)]
    pub(crate) const fn with_data(key: u32, length: u8, data: Data) -> Self {
        Self { key, length, data }
    }

    /// The identifier.
    pub const fn id(&self) -> u32 {
        self.key & (cob_id::EXTENDED - 1)
    }

    /// Whether the identifier has 29 bits.
    pub const fn is_extended(&self) -> bool {
        self.key & cob_id::EXTENDED != 0
    }

    /// Whether this is a remote frame.
    pub const fn is_remote(&self) -> bool {
        self.key & Self::REMOTE != 0
    }

    /// The length of the data, or the length that a remote frame asks for.
    pub const fn dlc(&self) -> usize {
        self.length as usize
    }

    /// The data; none in a remote frame.
    pub fn data(&self) -> &[u8] {
        match self.data.0.get(..self.dlc()) {
            Some(data) if !self.is_remote() => data,
            _ => &[],
        }
    }
}

impl embedded_can::Frame for Frame {
    fn new(id: impl Into<Id>, data: &[u8]) -> Option<Self> {
        let key = match id.into() {
            Id::Standard(id) => id.as_raw().into(),
            Id::Extended(id) => id.as_raw() | cob_id::EXTENDED,
        };
        let mut bytes = [0; 8];
        bytes.get_mut(..data.len())?.copy_from_slice(data);
        Some(Self::with_data(key, data.len() as u8, Data(bytes)))
    }

    fn new_remote(id: impl Into<Id>, dlc: usize) -> Option<Self> {
        Self::new(id, [0; 8].get(..dlc)?).map(Self::to_remote)
    }

    fn is_extended(&self) -> bool {
        self.is_extended()
    }

    fn is_remote_frame(&self) -> bool {
        self.is_remote()
    }

    fn id(&self) -> Id {
        let id = self.id();
        if self.is_extended() {
            ExtendedId::new(id).unwrap_or(ExtendedId::MAX).into()
        } else {
            StandardId::new(id as u16).unwrap_or(StandardId::MAX).into()
        }
    }

    fn dlc(&self) -> usize {
        self.dlc()
    }

    fn data(&self) -> &[u8] {
        self.data()
    }
}

/// As `cansend` takes it: `601#4000100000000000`, or `701#R1`.
impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = if self.is_extended() { 8 } else { 3 };
        write!(f, "{:0digits$X}#", self.id())?;
        if self.is_remote() {
            write!(f, "R{}", self.length)?;
        }
        self.data().iter().try_for_each(|b| write!(f, "{b:02X}"))
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
