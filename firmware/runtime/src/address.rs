//! Where an entry is in the dictionary.

use core::fmt;

/// An index and a sub-index. Displays as `6110h:03`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address {
    /// The object's index.
    pub index: u16,
    /// The sub-index; 0 for a variable.
    pub sub: u8,
}

impl Address {
    /// The address of sub-index `sub` of object `index`.
    pub const fn new(index: u16, sub: u8) -> Self {
        Self { index, sub }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04X}h:{:02X}", self.index, self.sub)
    }
}
