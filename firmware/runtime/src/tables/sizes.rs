//! How much memory the services of one port need.

use super::{Class, Object, OwnError, Run};

/// The lengths of a port's arrays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sizes {
    pub rpdos: usize,
    pub tpdos: usize,
    /// The mapping entries of all PDOs.
    pub slots: usize,
    pub consumers: usize,
    /// The longest value that an SDO writes into the image.
    pub buffer: usize,
}

impl Sizes {
    /// The most mapping entries that one PDO can use.
    pub const MAX_SLOTS: usize = 64;
    /// The errors that every port has once.
    pub const SINGLE_ERRORS: usize = 5;
    /// The bytes before the values of a stored record.
    pub const RECORD_HEADER: usize = 6;
    /// The most bytes of a snapshot that are not the records of entries.
    pub const SNAPSHOT_OVERHEAD: usize = 160;

    pub fn of(objects: &[Object], runs: &[Run], classes: &[Class]) -> Self {
        let mut sizes = Self::default();
        for object in objects {
            match object.index {
                0x1016 => sizes.consumers = highest_sub(object, runs),
                0x1400..0x1600 => sizes.rpdos += 1,
                0x1800..0x1A00 => sizes.tpdos += 1,
                0x1600..0x1800 | 0x1A00..0x1C00 => sizes.slots += Self::slots(object, runs),
                _ => {}
            }
        }
        let written = classes.iter().filter(|class| class.is(Class::WRITABLE));
        let held = written.filter(|class| !class.is(Class::CONSTANT));
        sizes.buffer = held.fold(8, |longest, class| longest.max(class.size.into()));
        sizes
    }

    /// The slots that a mapping record can fill.
    pub(crate) fn slots(mapping: &Object, runs: &[Run]) -> usize {
        highest_sub(mapping, runs).min(Self::MAX_SLOTS)
    }

    /// The number of errors that a port tracks, given the length of `Tables::errors`.
    pub fn errors(&self, described: usize) -> usize {
        Self::SINGLE_ERRORS + self.consumers + self.rpdos + described - OwnError::COUNT
    }
}

fn highest_sub(object: &Object, runs: &[Run]) -> usize {
    let mut own = runs.iter().skip(object.runs.into());
    let last = own.find(|run| run.class & Run::LAST != 0);
    last.map_or(0, |run| usize::from(run.sub) + usize::from(run.count) - 1)
}
