//! Finding entries in the tables, and their values in an image.

use super::{Class, NO_ENTRY, Run, Tables, flag};
use crate::{Address, DataType, bytes};

/// One entry of one port, as a search has found it.
///
/// A search that fails gives a place too. It has no bytes and cannot be changed, so a service reads 0
/// from an object that the dictionary lacks, and what it puts there is ignored.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Place {
    pub class: &'static Class,
    /// The offset of its value in the image. It means nothing for a constant.
    pub offset: u32,
    /// The offset of its default in `Tables::defaults`; beyond them if the default is all zeros.
    default: u32,
    /// Its number; `NO_ENTRY` if the search has failed.
    pub entry: u16,
    pub index: u16,
    pub sub: u8,
    pub port: u8,
    /// The entries from this one to the end of its run.
    pub left: u8,
    /// Whether the next entry of the run has another default.
    own_default: bool,
}

/// The classes of a failed search. To the bus, a missing object is the same as a hidden one.
static NO_OBJECT: Class = Class::new(DataType::U8, 0, 0, 0, flag::CONSTANT | flag::HIDDEN);
static NO_SUB_INDEX: Class = Class::new(DataType::U8, 0, 0, 0, flag::CONSTANT);

/// In place of a sub-index, this makes a search go by entry number.
const BY_NUMBER: u32 = 0x100;

impl Place {
    #[inline(always)]
    pub fn exists(&self) -> bool {
        self.class.size != 0
    }

    /// Whether its class has any of these flags.
    #[inline(always)]
    pub fn is(&self, flags: u16) -> bool {
        self.class.is(flags)
    }

    #[inline(always)]
    pub fn address(&self) -> Address {
        Address::new(self.index, self.sub)
    }

    /// The bytes that it takes in the image.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.class.size.into()
    }

    /// The most bytes that a value has on the bus.
    pub fn capacity(&self) -> usize {
        self.size() - usize::from(self.is(flag::BYTES)) * Class::LENGTH_PREFIX
    }

    /// The bits that a PDO needs for all of it.
    pub fn bits(&self) -> u32 {
        match self.class.data_type {
            DataType::Bool => 1,
            _ => self.capacity() as u32 * 8,
        }
    }

    /// The default as it is in an image, before any node-ID is added; no bytes if it is all zeros.
    #[inline(always)]
    pub fn default(&self, tables: &Tables) -> &'static [u8] {
        bytes::part(tables.defaults, self.default as usize, self.size())
    }

    /// The value as it is on the bus.
    #[inline(always)]
    pub fn value<'a>(&self, tables: &Tables, image: &'a [u8]) -> &'a [u8] {
        let (home, offset) = match self.is(flag::CONSTANT) {
            true => (tables.defaults, self.default),
            false => (image, self.offset),
        };
        match bytes::part(home, offset as usize, self.size()) {
            [low, high, text @ ..] if self.is(flag::BYTES) => {
                bytes::part(text, 0, u16::from_le_bytes([*low, *high]).into())
            }
            number => number,
        }
    }
}

impl Tables {
    /// The entry at an address, hidden or not.
    #[inline(always)]
    pub(crate) fn find(&self, index: u16, sub: u8, port: u8) -> Place {
        self.search(index, sub.into(), port)
    }

    /// The entry with a number.
    #[inline(always)]
    pub(crate) fn entry(&self, entry: u16, port: u8) -> Place {
        self.search(entry, BY_NUMBER, port)
    }

    /// Moves a place on to the entry with the next number. After the last, it no longer exists.
    #[inline(never)]
    pub(crate) fn advance(&self, place: &mut Place) {
        place.entry = place.entry.saturating_add(1);
        if place.left > 1 {
            let size = u32::from(place.class.size);
            place.left -= 1;
            place.sub += 1;
            place.offset += size;
            place.default += u32::from(place.own_default) * size;
        } else {
            *place = self.entry(place.entry, place.port);
        }
    }

    /// `key` is an index, or an entry's number if `sub` is `BY_NUMBER`.
    #[inline(never)]
    fn search(&self, key: u16, sub: u32, port: u8) -> Place {
        let mut place = Place {
            class: &NO_OBJECT,
            offset: 0,
            default: 0,
            entry: NO_ENTRY,
            index: key,
            sub: sub as u8,
            port,
            left: 0,
            own_default: false,
        };
        let by_number = sub == BY_NUMBER;
        // A binary search for the last object that starts at or before the key.
        let mut objects = self.objects;
        while objects.len() > 1 {
            let (lower, upper) = objects.split_at(objects.len() / 2);
            objects = match upper.first() {
                Some(middle) if middle.keys[usize::from(by_number)] <= key => upper,
                _ => lower,
            };
        }
        let Some(object) = objects.first() else {
            return place;
        };
        let [index, first] = object.keys;
        if !by_number && index != key {
            return place;
        }
        let mut entry = u32::from(first);
        let mut offset = u32::from(object.values) << self.layout.shift;
        let mut default = u32::from(object.defaults) << self.layout.shift;
        if port != 0 && Self::is_communication(index) {
            offset += self.layout.second_port;
        }
        for run in self.runs.get(object.runs.into()..).unwrap_or(&[]) {
            let Some(class) = self.classes.get(usize::from(run.class & Run::CLASS)) else {
                break;
            };
            let position = match by_number {
                true => u32::from(key).wrapping_sub(entry),
                false => sub.wrapping_sub(run.sub.into()),
            };
            let (count, size) = (u32::from(run.count), u32::from(class.size));
            let own_default = run.class & flag::OWN_DEFAULTS != 0;
            // Skip the entries before the wanted one, or the whole run.
            let skipped = position.min(count);
            entry += skipped;
            if !class.is(flag::CONSTANT) {
                offset += skipped * size;
            }
            if own_default {
                default += skipped * size;
            }
            if position < count {
                let zeros = run.class & (flag::OWN_DEFAULTS | flag::ONE_DEFAULT) == 0;
                return Place {
                    class,
                    offset,
                    default: if zeros { u32::MAX / 2 } else { default },
                    entry: entry as u16,
                    index,
                    sub: run.sub + position as u8,
                    port,
                    left: (count - position) as u8,
                    own_default,
                };
            }
            if run.class & flag::LAST != 0 {
                if !class.is(flag::HIDDEN) {
                    place.class = &NO_SUB_INDEX;
                }
                break;
            }
            if run.class & flag::ONE_DEFAULT != 0 {
                default += size;
            }
        }
        place
    }
}
