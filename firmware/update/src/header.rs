//! The header of an `.update` file, which the program follows.

use crate::{CRC, Refusal, field, word};
use core::fmt;
use hmac_sha256::Hash as Sha256;

const MAGIC: [u8; 8] = *b"odgenupd";
const VERSION: u32 = 1;

/// The offsets of the fields. Numbers have 32 bits and are little-endian.
mod at {
    pub const VERSION: usize = 8;
    pub const LENGTH: usize = 12;
    pub const VENDOR_ID: usize = 16;
    pub const PRODUCT_CODE: usize = 20;
    pub const REVISION: usize = 24;
    pub const ID: usize = 28;
    pub const MAP: usize = 32;
    pub const BOARD: usize = 36;
    pub const DIGEST: usize = 64;
    pub const SIGNER: usize = 96;
    /// It covers all that comes before it.
    pub const SIGNATURE: usize = 128;
    /// So does this CRC, which catches damage where a node has no key.
    pub const CHECK: usize = 192;
}

/// The name of a board, padded with zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct BoardName(pub(crate) [u8; 28]);

impl BoardName {
    /// It panics at a name of more than 28 bytes, which in a static stops the build.
    pub const fn new(name: &str) -> Self {
        let mut bytes = [0; 28];
        assert!(name.len() <= 28, "a board's name has at most 28 bytes");
        let (start, _) = bytes.split_at_mut(name.len());
        start.copy_from_slice(name.as_bytes());
        Self(bytes)
    }
}

impl fmt::Display for BoardName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.0.split(|byte| *byte == 0).next().unwrap_or_default();
        write!(f, "{}", name.escape_ascii())
    }
}

/// What a program was built to run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    /// The board.
    pub board: BoardName,
    /// A checksum of the addresses of its flash slots.
    pub map: u32,
}

impl Target {
    /// The host board and the simulator, which have no flash slots.
    pub const HOST: Self = Self {
        board: BoardName::new("host"),
        map: 0,
    };
}

/// What an image says of itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// The bytes of the program.
    pub length: u32,
    /// 1018h:01 and 1018h:02 of the nodes that it is for.
    pub product: [u32; 2],
    /// 1018h:03 of the new firmware.
    pub revision: u32,
    /// 1F56h of the new firmware.
    pub id: u32,
    /// What it runs on.
    pub target: Target,
    /// The SHA-256 of the program.
    pub digest: [u8; 32],
    /// The public key that goes with the signature; zeros if there is none.
    pub signer: [u8; 32],
    /// The ed25519 signature.
    pub signature: [u8; 64],
}

impl Header {
    /// Its bytes in a file.
    pub const SIZE: usize = at::CHECK + 4;

    /// The header of a program, without a signature. `identity` has 1018h:01 to 1018h:03.
    pub fn new(program: &[u8], identity: [u32; 3], id: u32, target: Target) -> Self {
        let [vendor_id, product_code, revision] = identity;
        Self {
            length: program.len() as u32,
            product: [vendor_id, product_code],
            revision,
            id,
            target,
            digest: Sha256::hash(program),
            signer: [0; 32],
            signature: [0; 64],
        }
    }

    /// Reads the header at the start of some bytes.
    pub fn parse(bytes: &[u8]) -> Result<Self, Refusal> {
        if !bytes.starts_with(&MAGIC) {
            return Err(Refusal::Format);
        }
        let bytes = bytes.get(..Self::SIZE).ok_or(Refusal::Damaged)?;
        if word(bytes, at::VERSION) != VERSION {
            return Err(Refusal::Format);
        }
        let length = word(bytes, at::LENGTH);
        if word(bytes, at::CHECK) != CRC.checksum(&bytes[..at::CHECK]) || length == 0 {
            return Err(Refusal::Damaged);
        }
        Ok(Self {
            length,
            product: [word(bytes, at::VENDOR_ID), word(bytes, at::PRODUCT_CODE)],
            revision: word(bytes, at::REVISION),
            id: word(bytes, at::ID),
            target: Target {
                board: BoardName(field(bytes, at::BOARD)),
                map: word(bytes, at::MAP),
            },
            digest: field(bytes, at::DIGEST),
            signer: field(bytes, at::SIGNER),
            signature: field(bytes, at::SIGNATURE),
        })
    }

    /// Reads a whole file, and checks that its program is the one that the header describes.
    pub fn of_file(file: &[u8]) -> Result<Self, Refusal> {
        let header = Self::parse(file)?;
        let program = &file[Self::SIZE..];
        let is_whole =
            program.len() == header.length as usize && Sha256::hash(program) == header.digest;
        is_whole.then_some(header).ok_or(Refusal::Damaged)
    }

    /// The header as a file has it.
    pub fn to_bytes(&self) -> [u8; Self::SIZE] {
        let mut bytes = [0; Self::SIZE];
        let mut put = |at: usize, field: &[u8]| bytes[at..][..field.len()].copy_from_slice(field);
        put(0, &MAGIC);
        for (at, number) in [
            (at::VERSION, VERSION),
            (at::LENGTH, self.length),
            (at::VENDOR_ID, self.product[0]),
            (at::PRODUCT_CODE, self.product[1]),
            (at::REVISION, self.revision),
            (at::ID, self.id),
            (at::MAP, self.target.map),
        ] {
            put(at, &number.to_le_bytes());
        }
        put(at::BOARD, &self.target.board.0);
        put(at::DIGEST, &self.digest);
        put(at::SIGNER, &self.signer);
        put(at::SIGNATURE, &self.signature);
        let check = CRC.checksum(&bytes[..at::CHECK]);
        bytes[at::CHECK..].copy_from_slice(&check.to_le_bytes());
        bytes
    }

    /// What a signature covers. The digest is part of it, and so the program is too.
    pub(crate) fn signed_part(&self) -> [u8; at::SIGNATURE] {
        field(&self.to_bytes(), 0)
    }
}
