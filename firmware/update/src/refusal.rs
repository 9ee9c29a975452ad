//! Why a node does not take an image.

use core::fmt;
use od_runtime::Abort;

/// A reason, with its error code in 1F57h. CiA 302-3 leaves the codes from 64 on to the manufacturer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "`Display` says what each means")]
pub enum Refusal {
    Format = 2,
    Damaged = 3,
    NotCleared = 4,
    Flash = 5,
    TooLarge = 6,
    OtherProduct = 64,
    OtherBoard = 65,
    Signature = 66,
}

impl Refusal {
    const ALL: [Self; 8] = [
        Self::Format,
        Self::Damaged,
        Self::NotCleared,
        Self::Flash,
        Self::TooLarge,
        Self::OtherProduct,
        Self::OtherBoard,
        Self::Signature,
    ];

    /// The bit of 1F57h that is set while the flash is being erased or written.
    pub const BUSY: u32 = 1;

    /// The value of 1F57h, which has the code in its bits 1 to 7.
    pub fn status(self) -> u32 {
        (self as u32) << 1
    }

    /// The reason in a value of 1F57h.
    pub fn of_status(status: u32) -> Option<Self> {
        (Self::ALL.into_iter()).find(|refusal| refusal.status() == status & 0xFE)
    }

    /// The code with which the SDO is aborted.
    pub(crate) fn abort(self) -> Abort {
        match self {
            Self::NotCleared => Abort::DEVICE_STATE,
            Self::Flash => Abort::HARDWARE,
            Self::TooLarge => Abort::TOO_LONG,
            _ => Abort::NOT_STORED,
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Format => "it is not an update image, or one of a later format",
            Self::Damaged => "it is damaged or cut short",
            Self::NotCleared => "the flash was not cleared for it",
            Self::Flash => "the flash could not be written",
            Self::TooLarge => "it is larger than the node's slot",
            Self::OtherProduct => "it is for another vendor-ID or product code",
            Self::OtherBoard => "it is for another board, or another map of the flash",
            Self::Signature => "it is not signed with the key that the node has",
        })
    }
}
