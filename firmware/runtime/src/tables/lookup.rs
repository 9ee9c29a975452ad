//! Finding entries in the tables.

use super::{Class, NO_ENTRY, Object, Role, Run, Tables};
use crate::{Abort, Address, DataType};
use core::ops::RangeInclusive;

/// One entry of one port, found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub class: &'static Class,
    /// In the image; for a constant, in the defaults.
    pub offset: u32,
    pub entry: u16,
    pub address: Address,
}

impl Default for Place {
    /// An entry without bytes.
    fn default() -> Self {
        Self {
            class: const { &Class::new(DataType::U8, 0, 0, Class::CONSTANT, 0) },
            offset: 0,
            entry: NO_ENTRY,
            address: Address::new(0, 0),
        }
    }
}

impl Place {
    #[inline]
    pub fn is(&self, flags: u16) -> bool {
        self.class.is(flags)
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.class.size.into()
    }

    #[inline]
    pub fn range(&self) -> core::ops::Range<usize> {
        self.offset as usize..self.offset as usize + self.size()
    }

    /// The most bytes that a value has on the bus.
    pub fn capacity(&self) -> usize {
        if self.is(Class::BYTES) {
            self.size() - Class::LENGTH_PREFIX
        } else {
            self.size()
        }
    }
}

/// One run of one object, with its offsets worked out.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub class: &'static Class,
    run: Run,
    index: u16,
    entry: u16,
    values: u32,
    defaults: u32,
}

impl Stretch {
    pub fn count(&self) -> u8 {
        self.run.count
    }

    pub fn place(&self, n: u8) -> Place {
        let offset = if self.class.is(Class::CONSTANT) {
            self.default_offset(n)
        } else {
            self.values + u32::from(n) * u32::from(self.class.size)
        };
        Place {
            class: self.class,
            offset,
            entry: self.entry + u16::from(n),
            address: Address::new(self.index, self.run.sub + n),
        }
    }

    /// The default before any node-ID is added; `None` if it is all zeros.
    pub fn default(&self, tables: &Tables, n: u8) -> Option<&'static [u8]> {
        let start = self.default_offset(n) as usize;
        let given = self.run.class & (Run::OWN_DEFAULTS | Run::ONE_DEFAULT) != 0;
        given.then(|| &tables.defaults[start..start + usize::from(self.class.size)])
    }

    #[inline]
    fn default_offset(&self, n: u8) -> u32 {
        if self.run.class & Run::OWN_DEFAULTS == 0 {
            self.defaults
        } else {
            self.defaults + u32::from(n) * u32::from(self.class.size)
        }
    }
}

/// The stretches of one object.
pub(crate) struct Stretches {
    classes: &'static [Class],
    runs: &'static [Run],
    index: u16,
    entry: u16,
    values: u32,
    defaults: u32,
}

impl Iterator for Stretches {
    type Item = Stretch;

    fn next(&mut self) -> Option<Stretch> {
        let (&run, rest) = self.runs.split_first()?;
        let class = self.classes.get(usize::from(run.class & Run::CLASS))?;
        let stretch = Stretch {
            class,
            run,
            index: self.index,
            entry: self.entry,
            values: self.values,
            defaults: self.defaults,
        };
        self.runs = if run.class & Run::LAST == 0 {
            rest
        } else {
            &[]
        };
        self.entry += u16::from(run.count);
        let bytes = u32::from(run.count) * u32::from(class.size);
        if !class.is(Class::CONSTANT) {
            self.values += bytes;
        }
        if run.class & Run::OWN_DEFAULTS != 0 {
            self.defaults += bytes;
        } else if run.class & Run::ONE_DEFAULT != 0 {
            self.defaults += u32::from(class.size);
        }
        Some(stretch)
    }
}

impl Tables {
    /// The indices that each port has for itself.
    pub const COMMUNICATION: RangeInclusive<u16> = 0x1000..=0x1FFF;

    /// Where an object's values start in the image.
    #[inline(always)]
    fn values(&self, object: &Object, port: u8) -> u32 {
        let own = port != 0 && Self::COMMUNICATION.contains(&object.index);
        (u32::from(object.values) << self.layout.shift)
            + if own { self.layout.second_port } else { 0 }
    }

    pub(crate) fn stretches(&self, object: &Object, port: u8) -> Stretches {
        Stretches {
            classes: self.classes,
            runs: self.runs.get(object.runs.into()..).unwrap_or_default(),
            index: object.index,
            entry: object.entry,
            values: self.values(object, port),
            defaults: u32::from(object.defaults) << self.layout.shift,
        }
    }

    /// The objects within a range of indices.
    pub(crate) fn objects_in(&self, indices: RangeInclusive<u16>) -> &'static [Object] {
        let from = self.objects.partition_point(|o| o.index < *indices.start());
        let rest = self.objects.get(from..).unwrap_or_default();
        let count = rest.partition_point(|o| o.index <= *indices.end());
        rest.get(..count).unwrap_or_default()
    }

    #[inline(always)]
    fn object(&self, index: u16) -> Option<&'static Object> {
        let at = self.objects.binary_search_by_key(&index, |o| o.index);
        self.objects.get(at.ok()?)
    }

    /// The stretch that holds an address, and the position in it.
    pub(crate) fn locate(&self, address: Address, port: u8) -> Option<(Stretch, u8)> {
        let object = self.objects_in(address.index..=address.index).first()?;
        self.stretches(object, port).find_map(|stretch| {
            let n = address.sub.wrapping_sub(stretch.run.sub);
            (n < stretch.run.count).then_some((stretch, n))
        })
    }

    /// Like [`Self::find`], but without the offset of a constant, which saves walking the defaults.
    #[inline(always)]
    pub(crate) fn search(&self, address: Address, port: u8) -> Result<Place, Abort> {
        let object = self.object(address.index).ok_or(Abort::NO_OBJECT)?;
        let (mut offset, mut entry) = (self.values(object, port), object.entry);
        let mut at = usize::from(object.runs);
        loop {
            let run = self.runs[at];
            let class = &self.classes[usize::from(run.class & Run::CLASS)];
            let (n, size) = (address.sub.wrapping_sub(run.sub), u32::from(class.size));
            if n < run.count {
                let (offset, entry) = (offset + u32::from(n) * size, entry + u16::from(n));
                return Ok(Place {
                    class,
                    offset,
                    entry,
                    address,
                });
            } else if run.class & Run::LAST != 0 {
                let hidden = class.is(Class::HIDDEN);
                return Err(if hidden {
                    Abort::NO_OBJECT
                } else {
                    Abort::NO_SUB_INDEX
                });
            } else if !class.is(Class::CONSTANT) {
                offset += u32::from(run.count) * size;
            }
            entry += u16::from(run.count);
            at += 1;
        }
    }

    /// The entry at an address, hidden or not.
    #[inline(never)]
    pub(crate) fn find(&self, address: Address, port: u8) -> Result<Place, Abort> {
        let mut place = self.search(address, port)?;
        if place.is(Class::CONSTANT)
            && let Some((stretch, n)) = self.locate(address, port)
        {
            place.offset = stretch.default_offset(n);
        }
        Ok(place)
    }

    /// The entry at an address, as the bus sees it.
    pub(crate) fn find_visible(&self, address: Address, port: u8) -> Result<Place, Abort> {
        let place = self.find(address, port)?;
        if place.is(Class::HIDDEN) {
            return Err(Abort::NO_OBJECT);
        }
        Ok(place)
    }

    /// The entry with a number, on the first port.
    pub(crate) fn entry(&self, entry: u16) -> Option<Place> {
        let after = self.objects.partition_point(|object| object.entry <= entry);
        let object = self.objects.get(after.checked_sub(1)?)?;
        self.stretches(object, 0).find_map(|stretch| {
            let n = entry - stretch.entry;
            (n < stretch.run.count.into()).then(|| stretch.place(n as u8))
        })
    }

    pub(crate) fn role(&self, role: Role) -> Option<Place> {
        match self.profile.roles[role as usize] {
            NO_ENTRY => None,
            entry => self.entry(entry),
        }
    }
}
