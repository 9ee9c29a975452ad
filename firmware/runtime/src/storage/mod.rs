//! Stored settings. Every save writes a whole new *snapshot*, whose values are keyed by address.
//!
//! `docs/storage.md` describes the format.

mod factory;
mod flash;
mod load;
mod log;
mod record;
mod save;

pub use flash::NoFlash;
pub(crate) use load::{load, lss_settings};
pub(crate) use log::erase_spare;
pub(crate) use save::{Change, change};

use crate::dictionary::communication::{dummy, mapped};
use crate::dictionary::{Dictionary, Values};
use crate::tables::{Class, Place, Services};
use crate::{BitRate, NodeId};
use core::fmt;

/// Settings that are saved together. Its number is that of its sub-index in 1010h and 1011h.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Group(u8);

impl Group {
    /// Every group but [`FACTORY`](Self::FACTORY).
    pub const ALL: Self = Self(1);
    /// The communication parameters, 1000h to 1FFFh.
    pub const COMMUNICATION: Self = Self(2);
    /// The application parameters, from 6000h on.
    pub const APPLICATION: Self = Self(3);
    /// The manufacturer's parameters, 2000h to 5FFFh.
    pub const MANUFACTURER: Self = Self(4);
    /// The production data: the entries with `store: factory`. No other group includes them, and 1011h does not
    /// reach them. The spec says which sub-index of 1010h saves them, if any does.
    pub const FACTORY: Self = Self(Class::FACTORY);

    /// The group with a number, such as one that a spec names under `store`.
    pub const fn new(number: u8) -> Self {
        Self(number)
    }

    /// The group that an entry of 1010h or 1011h stands for. A variable stands for every group.
    #[inline(always)]
    pub(crate) fn of_command(od: &impl Dictionary, place: &Place) -> Self {
        let sub = place.sub.max(1);
        if !od.offers(Services::FACTORY) {
            Self(sub)
        } else if place.index == 0x1010 && sub == od.tables().profile.factory_command {
            Self::FACTORY
        } else {
            // The reserved sub-index FFh must not pass for the production data.
            Self(sub.min(Class::FACTORY - 1))
        }
    }

    /// In a device without production data, this is a constant.
    #[inline(always)]
    pub(crate) fn is_factory(self, od: &impl Dictionary) -> bool {
        od.offers(Services::FACTORY) && self == Self::FACTORY
    }

    /// Whether a save of this group stores the entries of a class.
    #[inline(always)]
    pub(crate) fn saves(self, od: &impl Dictionary, class: &Class) -> bool {
        match od.tables().is_factory(class) {
            true => self == Self::FACTORY,
            false => self.contains(class.group),
        }
    }

    /// Whether it includes the settings whose class has this group. Those with 0 are not stored.
    #[inline(always)]
    pub(crate) fn contains(self, group: u8) -> bool {
        group != 0 && (self == Self::ALL || self.0 == group)
    }

    pub(crate) fn is_standard(self) -> bool {
        (Self::ALL.0..=Self::MANUFACTURER.0).contains(&self.0)
    }
}

/// Why settings were not saved or restored. What was stored before is still there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StorageError {
    /// The node has no flash, or its dictionary has neither 1010h, 1011h nor LSS, and so loads nothing.
    NoStorage,
    /// The group is none of CiA 301's, and no entry belongs to it.
    NoSuchGroup,
    /// The settings do not fit half of the flash.
    Full,
    /// The flash has reported an error, or did not keep what was written.
    Hardware,
}

impl fmt::Display for StorageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoStorage => "the node stores no settings",
            Self::NoSuchGroup => "no setting belongs to this group",
            Self::Full => "the settings do not fit the flash",
            Self::Hardware => "the flash has failed",
        })
    }
}

impl core::error::Error for StorageError {}

/// What LSS sets and stores for a port.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LssSettings {
    pub node_id: NodeId,
    pub bit_rate: BitRate,
}

/// Whether a mapping entry names an entry, and gives it too few bits or too many bytes.
#[inline(never)]
fn has_other_width(od: &impl Dictionary, mapping: u32, port: u8) -> bool {
    let (place, bits) = (mapped(od, mapping, port), mapping & 0xFF);
    let whole = place.bits()..=place.capacity() as u32 * 8;
    dummy(mapping).is_none() && place.exists() && !whole.contains(&bits)
}
