//! The application's way to any entry, by number. Generated accessors are thin layers over these.
//!
//! The bus's access does not bind the application. With two ports, these reach the first port's
//! communication objects.

use super::{Dictionary, Editor, EntryId, edit, view};
use crate::tables::{Class, Place, Tables, header};
use crate::{Abort, Address, NmtState, NodeId, Port, bytes};

mod sealed {
    pub trait Raw: Copy {
        const SIGNED: bool = false;
        /// From 64 bits, with the sign extended.
        fn from_raw(raw: u64) -> Self;
        fn to_raw(self) -> u64;
    }
}
use sealed::Raw;

/// `bool`, the integers up to 64 bits, `f32` and `f64`. A 24-bit entry takes a 32-bit type, and so on.
pub trait Scalar: Raw {}

macro_rules! scalars {
    ($($type:ty: $signed:literal, |$raw:ident| $from:expr, |$value:ident| $to:expr;)*) => {$(
        impl Scalar for $type {}
        impl Raw for $type {
            const SIGNED: bool = $signed;
            #[inline]
            fn from_raw($raw: u64) -> Self { $from }
            #[inline]
            fn to_raw(self) -> u64 { let $value = self; $to }
        }
    )*};
}

scalars! {
    bool: false, |raw| raw != 0, |value| value.into();
    u8: false, |raw| raw as u8, |value| value.into();
    u16: false, |raw| raw as u16, |value| value.into();
    u32: false, |raw| raw as u32, |value| value.into();
    u64: false, |raw| raw, |value| value;
    i8: true, |raw| raw as i8, |value| value as u64;
    i16: true, |raw| raw as i16, |value| value as u64;
    i32: true, |raw| raw as i32, |value| value as u64;
    i64: true, |raw| raw as i64, |value| value as u64;
    f32: false, |raw| f32::from_bits(raw as u32), |value| value.to_bits().into();
    f64: false, |raw| f64::from_bits(raw), |value| value.to_bits();
}

/// An image that holds the defaults, at the factory node-ID and Pre-operational.
#[doc(hidden)]
pub fn new_image<const SIZE: usize>(tables: &'static Tables) -> [u8; SIZE] {
    let mut image = [0; SIZE];
    fill_image(tables, &mut image);
    image
}

/// Turns zeros into what [`new_image`] returns.
#[doc(hidden)]
pub fn fill_image(tables: &'static Tables, image: &mut [u8]) {
    for port in 0..tables.profile.ports {
        image[header::STATES + usize::from(port)] = NmtState::PreOperational as u8;
        image[header::NODE_IDS + usize::from(port)] = tables.profile.node_id;
        let mut editor = Editor {
            tables,
            image,
            port,
        };
        editor.load_defaults(0..=u16::MAX);
    }
}

/// The number of the entry at an address.
pub fn find(od: &impl Dictionary, address: Address) -> Option<EntryId> {
    Some(EntryId(view(od, 0).find(address)?.entry))
}

/// The address of an entry.
pub fn address(od: &impl Dictionary, entry: EntryId) -> Option<Address> {
    Some(od.tables().entry(entry.0)?.address)
}

/// The value of a number; zero if `entry` is none.
pub fn get<T: Scalar>(od: &impl Dictionary, entry: EntryId) -> T {
    decode(get_bytes(od, entry))
}

/// The value of any entry as it is on the bus; empty if `entry` is none.
pub fn get_bytes(od: &impl Dictionary, entry: EntryId) -> &[u8] {
    match od.tables().entry(entry.0) {
        Some(place) => view(od, 0).bytes(&place),
        None => &[],
    }
}

/// The value at an address as one port has it.
pub fn get_on_port(od: &impl Dictionary, port: Port, address: Address) -> Option<&[u8]> {
    let view = view(od, port as u8);
    Some(view.bytes(&view.find(address)?))
}

/// The active node-ID of a port.
pub fn node_id(od: &impl Dictionary, port: Port) -> NodeId {
    NodeId::new(view(od, port as u8).node_id()).unwrap_or(NodeId::UNCONFIGURED)
}

/// The number in bytes from the bus, such as those that a hook gets.
#[inline]
pub fn decode<T: Scalar>(value: &[u8]) -> T {
    let raw = bytes::load(value);
    T::from_raw(match value.len() {
        size @ 1..8 if T::SIGNED => bytes::sign_extend(raw, size * 8) as u64,
        _ => raw,
    })
}

/// Writes a setting as a master would: with its limits, its hook and its rules.
pub fn write<T: Scalar>(od: &mut impl Dictionary, entry: EntryId, value: T) -> Result<(), Abort> {
    let place = number(od, entry).ok_or(Abort::NO_OBJECT)?;
    let raw = narrow(&place, value).map_err(|(refusal, _)| refusal)?;
    super::write(od, 0, &place, &raw.to_le_bytes()[..place.size()])
}

/// Like [`write()`], with the value as it is on the bus.
pub fn write_bytes(od: &mut impl Dictionary, entry: EntryId, value: &[u8]) -> Result<(), Abort> {
    let place = od.tables().entry(entry.0).ok_or(Abort::NO_OBJECT)?;
    super::write(od, 0, &place, value)
}

/// Sets a live value, without limits or rules. A number beyond the entry's type saturates.
pub fn set<T: Scalar>(od: &mut impl Dictionary, entry: EntryId, value: T) {
    if let Some(place) = number(od, entry) {
        let raw = narrow(&place, value).unwrap_or_else(|(_, nearest)| nearest);
        edit(od, 0).put(&place, raw);
    }
}

#[inline]
pub(crate) fn store<T: Scalar>(
    od: &mut impl Dictionary,
    entry: EntryId,
    offset: usize,
    signals: u8,
    value: T,
) {
    let mut od = edit(od, 0);
    let (slot, value) = (
        &mut od.image[offset..offset + size_of::<T>()],
        value.to_raw().to_le_bytes(),
    );
    if *slot != value[..size_of::<T>()] {
        slot.copy_from_slice(&value[..size_of::<T>()]);
        od.mark_entry(entry.0.into(), signals);
    }
}

/// Sets a live string to as much of `value` as fits.
pub fn set_bytes(od: &mut impl Dictionary, entry: EntryId, value: &[u8]) {
    if let Some(place) = od.tables().entry(entry.0) {
        edit(od, 0).put_bytes(&place, value);
    }
}

/// Whether an entry has changed or was loaded since this was last asked.
pub fn take_changed(od: &mut impl Dictionary, entry: EntryId) -> bool {
    bytes::put_bit(change_flags(od), entry.0.into(), false)
}

/// The first entry that has changed or was loaded. Its flag is cleared.
pub fn next_changed(od: &mut impl Dictionary) -> Option<EntryId> {
    let mut flags = change_flags(od).iter_mut().enumerate();
    let (at, byte) = flags.find(|(_, byte)| **byte != 0)?;
    let bit = byte.trailing_zeros() as usize;
    *byte &= *byte - 1;
    Some(EntryId((at * 8 + bit) as u16))
}

fn change_flags(od: &mut impl Dictionary) -> &mut [u8] {
    let length = usize::from(od.tables().layout.entries).div_ceil(8);
    &mut od.image_mut()[header::CHANGED..][..length]
}

fn number(od: &impl Dictionary, entry: EntryId) -> Option<Place> {
    let place = od.tables().entry(entry.0)?;
    (!place.is(Class::BYTES)).then_some(place)
}

/// The entry's bytes for a value; or why it does not fit, and the bytes of the nearest that does.
fn narrow<T: Scalar>(place: &Place, value: T) -> Result<u64, (Abort, u64)> {
    let (wide, bits) = (value.to_raw(), place.size() * 8);
    let (raw, top) = (bytes::truncate(wide, bits), bytes::truncate(u64::MAX, bits));
    match T::SIGNED {
        false if raw == wide => Ok(raw),
        false => Err((Abort::TOO_HIGH, top)),
        true if bytes::sign_extend(raw, bits) as u64 == wide => Ok(raw),
        true if (wide as i64) < 0 => Err((Abort::TOO_LOW, top / 2 + 1)),
        true => Err((Abort::TOO_HIGH, top / 2)),
    }
}
