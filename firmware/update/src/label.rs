//! The bytes inside a program that say what it was built for.
//!
//! The linker fills in the addresses, and odgen finds them by their mark, also in a file without symbols. It then
//! writes the program's ID beside them. So an image's header is made from what is really in the firmware.

use crate::{BoardName, CRC, Target, field, word};
use core::ops::Range;

/// The parts of a chip's flash that an update uses, by their addresses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Addresses {
    /// Where the bootloader notes how far a swap has come.
    pub state: Range<u32>,
    /// The slot of the firmware that runs.
    pub active: Range<u32>,
    /// The slot that takes a download, and then keeps the old firmware. It is one page larger.
    pub download: Range<u32>,
}

/// A program's label.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// The value of 1F56h. It is 0 in a program that has not passed through odgen.
    pub id: u32,
    /// The parts of the flash.
    pub addresses: Addresses,
    /// The board and a checksum of those parts.
    pub target: Target,
}

impl Label {
    /// Its first bytes. The ID, six addresses and the board's name follow.
    pub const MARK: [u8; 16] = *b"\xD6odgen program\x01\x9E";
    /// The offset of the ID.
    pub const ID: usize = 16;
    const ADDRESSES: usize = 20;
    const BOARD: usize = 44;
    /// Its bytes in a program.
    pub const SIZE: usize = Self::BOARD + size_of::<BoardName>();

    /// Reads a label. It does not look at the mark, because a program must hold only one copy of that.
    pub fn read(bytes: &[u8; Self::SIZE]) -> Self {
        let range = |n: usize| {
            let at = Self::ADDRESSES + 8 * n;
            word(bytes, at)..word(bytes, at + 4)
        };
        Self {
            id: word(bytes, Self::ID),
            addresses: Addresses {
                state: range(0),
                active: range(1),
                download: range(2),
            },
            target: Target {
                board: BoardName(field(bytes, Self::BOARD)),
                map: CRC.checksum(&bytes[Self::ADDRESSES..Self::BOARD]),
            },
        }
    }
}
