//! Production data: the entries that a customer's save and restore leave alone.

use crate::{Address, Device, Entry, Expr, Span, Store};

/// How a device treats the entries with [`Store::Factory`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Factory {
    /// How a master gets to write and save them. Without it, only the application saves them.
    pub unlock: Option<Unlock>,
    /// Where earlier firmware has stored some of them.
    pub moved: Vec<Moved>,
}

/// The condition under which a master may change production data. The entries that it locks have it as a guard.
#[derive(Clone, Debug, PartialEq)]
pub struct Unlock {
    /// The master has unlocked the data while this is true.
    pub test: Expr,
    /// The sub-index of 1010h that saves the data.
    pub command: u8,
    /// Where the condition is defined.
    pub span: Span,
}

/// An entry of production data that had another address in earlier firmware.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moved {
    /// The address that it had.
    pub from: Address,
    /// The address that it has.
    pub to: Address,
    /// Where that is said.
    pub span: Span,
}

impl Factory {
    /// The entry with which a master saves the production data. The device may lack it.
    pub fn command(&self) -> Option<Address> {
        Some(Address::new(0x1010, self.unlock.as_ref()?.command))
    }
}

impl Device {
    /// The production data on the bus, ascending.
    pub fn factory_entries(&self) -> impl Iterator<Item = (Address, &Entry)> + Clone {
        self.entries()
            .filter(|(_, entry)| entry.store == Store::Factory)
    }

    /// Whether the entry at an address is production data.
    pub fn is_factory(&self, address: Address) -> bool {
        self.entry(address)
            .is_some_and(|entry| entry.store == Store::Factory)
    }
}
