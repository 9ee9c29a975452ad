//! The ed25519 signature of an image.

use crate::Header;
use ed25519_dalek::hazmat::raw_verify;
use ed25519_dalek::{Signature, Signer, SigningKey, VerifyingKey};
use hmac_sha512::Hash as Sha512;

/// The public key in a node's firmware.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub(crate) public: [u8; 32],
    /// This is a pointer so that a firmware without a key links no code for signatures.
    pub(crate) verify: fn(&Header) -> bool,
}

impl Key {
    /// The key with these bytes.
    #[inline(always)]
    pub fn new(public: &[u8; 32]) -> Self {
        Self {
            public: *public,
            verify: Header::has_sound_signature,
        }
    }

    /// Whether any signature can be right for these bytes. A node with another key could never be updated.
    pub fn is_usable(public: &[u8; 32]) -> bool {
        VerifyingKey::from_bytes(public).is_ok_and(|key| !key.is_weak())
    }
}

impl Header {
    /// Whether it names a signer.
    pub fn is_signed(&self) -> bool {
        self.signer != [0; 32]
    }

    /// Whether the signature was made for this header, by the signer that it names.
    pub fn has_sound_signature(&self) -> bool {
        // This is the library's own check, with a smaller implementation of the same hash.
        let signature = Signature::from_bytes(&self.signature);
        VerifyingKey::from_bytes(&self.signer)
            .is_ok_and(|key| raw_verify::<Sha512>(&key, &self.signed_part(), &signature).is_ok())
    }

    /// Signs it, in place of any earlier signature.
    pub fn sign(&mut self, key: &SigningKey) {
        self.signer = key.verifying_key().to_bytes();
        self.signature = key.sign(&self.signed_part()).to_bytes();
    }
}
