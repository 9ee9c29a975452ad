//! Finding entries in the tables, and their values in an image.

use super::{Class, NO_ENTRY, Object, Run, Tables, flag};
use crate::{Address, DataType, Dictionary, bytes};
use core::marker::PhantomData;

/// One entry of one port, as a search has found it.
///
/// A search that fails gives a place too. It has no bytes and cannot be changed, so a service reads 0
/// from an object that the dictionary lacks, and what it puts there is ignored.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Place {
    pub class: &'static Class,
    /// The offset of its value: in the image, or for a constant in `Tables::defaults`.
    pub offset: u32,
    /// Its number; `NO_ENTRY` if the search has failed.
    pub entry: u16,
    pub index: u16,
    pub sub: u8,
    pub port: u8,
    /// The entries from this one to the end of its run; 1 for any constant.
    pub left: u8,
}

/// Where the defaults of the entries in a run are.
pub(crate) struct Defaults {
    /// In `Tables::defaults`; beyond them if the default is all zeros.
    pub offset: u32,
    /// From one entry's default to the next.
    pub step: u32,
}

/// The classes of a failed search. To the bus, a missing object is the same as a hidden one.
static NO_OBJECT: Class = Class::new(DataType::U8, 0, 0, 0, 0, flag::CONSTANT | flag::HIDDEN);
static NO_SUB_INDEX: Class = Class::new(DataType::U8, 0, 0, 0, 0, flag::CONSTANT);

impl Place {
    #[inline(always)]
    fn missing(class: &'static Class) -> Self {
        Self {
            class,
            offset: 0,
            entry: NO_ENTRY,
            index: 0,
            sub: 0,
            port: 0,
            left: 0,
        }
    }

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

    /// All its bytes, with the length of a string.
    #[inline(always)]
    pub fn slot<'a>(&self, tables: &Tables, image: &'a [u8]) -> Option<&'a [u8]> {
        let home = if self.is(flag::CONSTANT) {
            tables.defaults
        } else {
            image
        };
        home.get(self.offset as usize..)?.get(..self.size())
    }

    /// Its bytes in the image. It must not be a constant.
    #[inline(always)]
    pub fn slot_mut<'a>(&self, image: &'a mut [u8]) -> Option<&'a mut [u8]> {
        image
            .get_mut(self.offset as usize..)?
            .get_mut(..self.size())
    }

    /// The value as it is on the bus.
    #[inline(never)]
    pub fn value<'a>(&self, tables: &Tables, image: &'a [u8]) -> &'a [u8] {
        match self.slot(tables, image) {
            Some([low, high, text @ ..]) if self.is(flag::BYTES) => {
                &text[..text.len().min(u16::from_le_bytes([*low, *high]).into())]
            }
            Some(number) => number,
            None => &[],
        }
    }
}

/// Searches in the tables of a dictionary of type `D`.
///
/// Generated tables are constants of their type, so the compiler builds their addresses and lengths into
/// each search.
pub(crate) struct Lookup<D>(&'static Tables, PhantomData<fn(D)>);

impl<D> Clone for Lookup<D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D> Copy for Lookup<D> {}

impl<D: Dictionary> Lookup<D> {
    #[inline(always)]
    pub fn new(tables: &'static Tables) -> Self {
        Self(tables, PhantomData)
    }

    #[inline(always)]
    pub fn tables(self) -> &'static Tables {
        D::TABLES.unwrap_or(self.0)
    }

    /// The entry at an address, hidden or not.
    #[inline(never)]
    pub fn find(self, index: u16, sub: u8, port: u8) -> Place {
        let tables = self.tables();
        let mut missing = &NO_OBJECT;
        // The few communication objects are searched apart, since the services ask for them so often.
        let [first, end] = tables.layout.communication_objects;
        let at = match Tables::is_communication(index) {
            true => {
                usize::from(first)
                    + position(
                        tables.indices.get(first.into()..end.into()).unwrap_or(&[]),
                        index,
                    )
            }
            false => position(tables.indices, index),
        };
        if let Some(object) = tables.objects.get(at) {
            let (mut entry, mut at) = (object.entry, usize::from(object.runs));
            while let Some(run) = tables.runs.get(at) {
                let position = u32::from(sub).wrapping_sub(run.sub.into());
                if position < run.count.into() {
                    return tables.place(index, object, run, position, entry, port);
                }
                if run.class & flag::LAST != 0 {
                    if !tables.class(run).is(flag::HIDDEN) {
                        missing = &NO_SUB_INDEX;
                    }
                    break;
                }
                (entry, at) = (entry + u16::from(run.count), at + 1);
            }
        }
        Place::missing(missing)
    }

    /// The entry with a number, and where its default is, unless it is a constant.
    #[inline(never)]
    pub fn entry_with_default(self, wanted: u16, port: u8) -> (Place, Defaults) {
        const ZEROS: u32 = u32::MAX / 2;
        let tables = self.tables();
        let after = tables
            .objects
            .partition_point(|object| object.entry <= wanted);
        if let Some(object) = tables.objects.get(after.wrapping_sub(1))
            && let Some(&index) = tables.indices.get(after - 1)
        {
            let (mut entry, mut at) = (object.entry, usize::from(object.runs));
            let mut default = u32::from(object.defaults) << tables.layout.shift;
            while let Some(run) = tables.runs.get(at) {
                let (class, position) = (tables.class(run), u32::from(wanted.wrapping_sub(entry)));
                let size = if class.is(flag::CONSTANT) {
                    0
                } else {
                    u32::from(class.size)
                };
                let step = if run.class & flag::OWN_DEFAULTS != 0 {
                    size
                } else {
                    0
                };
                let shared = if run.class & flag::ONE_DEFAULT != 0 {
                    size
                } else {
                    0
                };
                if position < run.count.into() {
                    let offset = if step | shared == 0 {
                        ZEROS
                    } else {
                        default + position * step
                    };
                    return (
                        tables.place(index, object, run, position, entry, port),
                        Defaults { offset, step },
                    );
                }
                if run.class & flag::LAST != 0 {
                    break;
                }
                default += shared + u32::from(run.count) * step;
                (entry, at) = (entry + u16::from(run.count), at + 1);
            }
        }
        (
            Place::missing(&NO_OBJECT),
            Defaults {
                offset: ZEROS,
                step: 0,
            },
        )
    }

    /// The entry with a number.
    #[inline(never)]
    pub fn entry(self, entry: u16, port: u8) -> Place {
        self.entry_with_default(entry, port).0
    }

    /// The default of an entry as it is in an image, before any node-ID is added; no bytes if it is all zeros.
    #[inline(never)]
    pub fn default(self, place: &Place) -> &'static [u8] {
        let (_, defaults) = self.entry_with_default(place.entry, 0);
        bytes::part(
            self.tables().defaults,
            defaults.offset as usize,
            place.size(),
        )
    }

    /// Moves a place on to the entry with the next number. After the last, it no longer exists.
    #[inline(never)]
    pub fn advance(self, place: &mut Place) {
        if place.left > 1 {
            place.left -= 1;
            place.sub += 1;
            place.entry += 1;
            place.offset += u32::from(place.class.size);
        } else {
            *place = self.entry(place.entry.saturating_add(1), place.port);
        }
    }
}

/// Where an index is in a sorted list; far beyond it if it is missing.
#[inline(never)] // So that the loop has the processor's few registers to itself.
fn position(indices: &[u16], index: u16) -> usize {
    indices.binary_search(&index).unwrap_or(usize::MAX / 2)
}

impl Tables {
    #[inline(always)]
    fn class(&self, run: &Run) -> &'static Class {
        self.classes
            .get(usize::from(run.class & Run::CLASS))
            .unwrap_or(&NO_OBJECT)
    }

    /// The entry at a position in a run, whose first entry has the number `first`.
    #[inline(always)]
    fn place(
        &self,
        index: u16,
        object: &Object,
        run: &Run,
        position: u32,
        first: u16,
        port: u8,
    ) -> Place {
        let class = self.class(run);
        let mut place = Place {
            class,
            offset: position * u32::from(class.size),
            entry: first + position as u16,
            index,
            sub: run.sub + position as u8,
            port,
            left: run.count - position as u8,
        };
        let mut start = object.values;
        if class.is(flag::CONSTANT) {
            (start, place.left) = (object.defaults, 1);
            if run.class & flag::OWN_DEFAULTS == 0 {
                place.offset = 0;
            }
        } else if self.is_factory(class) || self.is_version(class, index) {
            // These describe the device, so both ports show the same value.
        } else if port != 0 && Self::is_communication(index) {
            place.offset += self.layout.second_port;
        }
        place.offset += (u32::from(start) + u32::from(run.offset)) << self.layout.shift;
        place
    }
}
