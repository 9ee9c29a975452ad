//! A dictionary's values, and the transaction that changes them.

pub mod access;
mod check;
pub(crate) mod eval;
mod image;
mod number;
mod rules;

pub(crate) use image::{Editor, View};
pub(crate) use number::Number;

use crate::tables::{Class, Place, Services, Tables};
use crate::{Abort, bytes};

/// The number of an entry: its position among all entries, sorted by address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryId(pub u16);

/// An object dictionary: constant tables, and one image that holds all values.
///
/// odgen writes the implementation.
pub trait Dictionary {
    #[doc(hidden)]
    const SERVICES: Services;

    #[doc(hidden)]
    type Memory;

    #[doc(hidden)]
    fn tables(&self) -> &'static Tables;

    #[doc(hidden)]
    fn image(&self) -> &[u8];

    #[doc(hidden)]
    fn image_mut(&mut self) -> &mut [u8];

    /// Lets the application refuse a write to an entry that is marked `hook`.
    ///
    /// `value` is as on the bus, and has passed all other checks. It is not stored yet.
    fn hook(&mut self, _entry: EntryId, _value: &[u8]) -> Result<(), Abort> {
        Ok(())
    }
}

#[inline]
pub(crate) fn view<D: Dictionary>(od: &D, port: u8) -> View<'_> {
    View {
        tables: od.tables(),
        image: od.image(),
        port,
    }
}

#[inline]
pub(crate) fn edit<D: Dictionary>(od: &mut D, port: u8) -> Editor<'_> {
    Editor {
        tables: od.tables(),
        image: od.image_mut(),
        port,
    }
}

/// Asks the entry's limits, its guards and the application whether it may take a number.
#[inline]
pub(crate) fn admit<D: Dictionary>(
    od: &mut D,
    port: u8,
    place: &Place,
    raw: u64,
) -> Result<(), Abort> {
    if place.class.checks != 0 {
        view(od, port).check::<D>(place, Some(raw))?;
    }
    if place.is(Class::HOOK) {
        od.hook(EntryId(place.entry), &raw.to_le_bytes()[..place.size()])?;
    }
    Ok(())
}

/// Stores a number that was admitted. [`finish`] ends the transaction.
#[inline]
pub(crate) fn commit<D: Dictionary>(od: &mut D, port: u8, place: &Place, raw: u64) {
    let mut editor = edit(od, port);
    let acts = editor.put(place, raw) || editor.repeat_command(place);
    if D::SERVICES.has(Services::RULES) && acts && place.is(Class::TRIGGER) {
        editor.arm(place.address);
    }
}

/// Runs the rules whose triggers have changed.
#[inline]
pub(crate) fn finish<D: Dictionary>(od: &mut D, port: u8) {
    if D::SERVICES.has(Services::RULES) {
        edit(od, port).run_armed_rules();
    }
}

/// Whether a value of `length` bytes fits the entry.
#[inline]
pub(crate) fn check_length(place: &Place, length: usize) -> Result<(), Abort> {
    if length > place.capacity() {
        Err(Abort::TOO_LONG)
    } else if length < place.size() && !place.is(Class::BYTES) {
        Err(Abort::TOO_SHORT)
    } else {
        Ok(())
    }
}

/// A whole write of a value as it is on the bus, whatever the bus's access is.
pub(crate) fn write<D: Dictionary>(
    od: &mut D,
    port: u8,
    place: &Place,
    value: &[u8],
) -> Result<(), Abort> {
    if place.is(Class::CONSTANT) {
        return Err(Abort::READ_ONLY);
    }
    check_length(place, value.len())?;
    if place.is(Class::BYTES) {
        admit_bytes(od, port, place, value)?;
        let mut editor = edit(od, port);
        let acts = editor.put_bytes(place, value) || editor.repeat_command(place);
        if D::SERVICES.has(Services::RULES) && acts && place.is(Class::TRIGGER) {
            editor.arm(place.address);
        }
    } else {
        let raw = bytes::load(value);
        admit(od, port, place, raw)?;
        commit(od, port, place, raw);
    }
    finish(od, port);
    Ok(())
}

/// Like [`admit`], for a string or a domain.
pub(crate) fn admit_bytes<D: Dictionary>(
    od: &mut D,
    port: u8,
    place: &Place,
    value: &[u8],
) -> Result<(), Abort> {
    if place.class.checks != 0 {
        view(od, port).check::<D>(place, None)?;
    }
    if place.is(Class::HOOK) {
        od.hook(EntryId(place.entry), value)?;
    }
    Ok(())
}
