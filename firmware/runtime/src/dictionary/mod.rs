//! A dictionary's values, and the transaction that changes them.

pub mod access;
mod check;
pub(crate) mod eval;
mod image;
mod number;
mod rules;
mod slot;

pub(crate) use image::{Editor, View};
pub(crate) use number::Number;
pub(crate) use slot::Slot;

use crate::tables::{Class, Memory, Place, Services, Tables};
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
    type Memory: Memory;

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

/// One step of a transaction: checks a number and stores it. [`finish`] ends the transaction.
pub(crate) fn write_number<D: Dictionary>(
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
    let changed = edit(od, port).put(place, raw);
    follow_up(od, port, place, changed);
    Ok(())
}

/// Like [`write_number`], for a string.
pub(crate) fn write_string<D: Dictionary>(
    od: &mut D,
    port: u8,
    place: &Place,
    value: &[u8],
) -> Result<(), Abort> {
    admit_string(od, port, place, value)?;
    let changed = edit(od, port).put_bytes(place, value);
    follow_up(od, port, place, changed);
    Ok(())
}

/// Asks the guards of a string or a domain, and the application, whether it may be written.
pub(crate) fn admit_string<D: Dictionary>(
    od: &mut D,
    port: u8,
    place: &Place,
    value: &[u8],
) -> Result<(), Abort> {
    view(od, port).check::<D>(place, None)?;
    if place.is(Class::HOOK) {
        od.hook(EntryId(place.entry), value)?;
    }
    Ok(())
}

/// Arms the rules of an entry that has changed, or that acts on every write.
#[inline]
fn follow_up<D: Dictionary>(od: &mut D, port: u8, place: &Place, changed: bool) {
    if place.is(Class::COMMAND | Class::TRIGGER) {
        let mut editor = edit(od, port);
        let acts = changed || editor.repeat_command(place);
        if D::SERVICES.has(Services::RULES) && acts && place.is(Class::TRIGGER) {
            editor.arm(place.address);
        }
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
        write_string(od, port, place, value)?;
    } else {
        write_number(od, port, place, bytes::load(value))?;
    }
    finish(od, port);
    Ok(())
}
