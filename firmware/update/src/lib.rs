//! The format of update images, and the rules by which a node takes one. Internal to odgen.
//!
//! The chips, the host board and the odgen command all use this crate, so they cannot disagree about an image.
//! docs/update.md describes the format and the protocol.
#![no_std]
#![forbid(unsafe_code)]

mod header;
mod label;
mod refusal;
mod signature;
mod updater;

pub use header::{BoardName, Header, Target};
pub use label::{Addresses, Label};
pub use refusal::Refusal;
pub use signature::Key;
pub use updater::{Store, StoreFailed, Updater};

/// The CRC-32 of Ethernet and ZIP.
pub static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);

/// The value of 1F56h in a program for the host, which has no label. It is the CRC of the program's EDS.
pub fn host_id(eds: &str) -> u32 {
    CRC.checksum(eds.as_bytes())
}

/// The `N` bytes at an offset, which the caller's constants keep within `bytes`.
fn field<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    core::array::from_fn(|n| bytes[at + n])
}

fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(field(bytes, at))
}
