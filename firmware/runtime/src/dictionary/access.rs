//! The application's way to any entry, by number. Generated accessors do the same with fixed types.
//!
//! The bus's access does not bind the application. With two ports, these reach the first port's
//! communication objects.

pub use super::convert::Scalar;

use super::convert::{self, Encoded};
use super::{Dictionary, EntryId, Target, Values, load_default_versions, load_defaults};
use crate::tables::{NO_ENTRY, Place, flag, header};
use crate::{Abort, Address, NmtState, NodeId, Port, bytes};

/// Gives a dictionary of zeros its defaults, at the factory node-ID and Pre-operational.
#[doc(hidden)]
pub fn initialise(od: &mut impl Dictionary) {
    let tables = od.tables();
    for port in 0..tables.profile.ports {
        let image = od.image_mut();
        image[header::STATES + usize::from(port)] = NmtState::PreOperational as u8;
        image[header::NODE_IDS + usize::from(port)] = tables.profile.node_id;
        load_defaults(od, 0, NO_ENTRY, port);
        bytes::clear(od.waiting_parameters(port));
    }
    load_default_versions(od);
}

/// The number of the entry at an address.
pub fn find(od: &impl Dictionary, address: Address) -> Option<EntryId> {
    let place = od.lookup().find(address.index, address.sub, 0);
    place.exists().then_some(EntryId(place.entry))
}

/// The address of an entry.
pub fn address(od: &impl Dictionary, entry: EntryId) -> Option<Address> {
    let place = od.lookup().entry(entry.0, 0);
    place.exists().then_some(place.address())
}

/// The value of a number, or the nearest that a `T` holds; zero if `entry` is none.
pub fn get<T: Scalar>(od: &impl Dictionary, entry: EntryId) -> T {
    let place = od.lookup().entry(entry.0, 0);
    convert::from_entry(&place, od.bytes(&place), services(od))
}

/// The value of any entry as it is on the bus; empty if `entry` is none.
pub fn get_bytes(od: &impl Dictionary, entry: EntryId) -> &[u8] {
    od.bytes(&od.lookup().entry(entry.0, 0))
}

/// The value at an address as one port has it.
pub fn get_on_port(od: &impl Dictionary, port: Port, address: Address) -> Option<&[u8]> {
    let place = od.lookup().find(address.index, address.sub, port as u8);
    place.exists().then(|| od.bytes(&place))
}

/// The active node-ID of a port.
pub fn node_id(od: &impl Dictionary, port: Port) -> NodeId {
    NodeId::new(od.node_id(port as u8)).unwrap_or(NodeId::UNCONFIGURED)
}

/// The number in bytes from the bus, such as those that a hook gets. `T` must be the type that they have.
#[inline]
pub fn decode<T: Scalar>(value: &[u8]) -> T {
    T::from_raw(match *value {
        [a] if size_of::<T>() == 1 => a.into(),
        [a, b] if size_of::<T>() == 2 => u16::from_le_bytes([a, b]).into(),
        [a, b, c, d] if size_of::<T>() == 4 => u32::from_le_bytes([a, b, c, d]).into(),
        _ => bytes::load(value, T::SIGNED),
    })
}

/// The opposite of [`decode`]. The bytes beyond the size of `T` do not count.
#[inline(always)]
pub(crate) fn encode<T: Scalar>(value: T) -> [u8; 8] {
    value.to_raw().to_le_bytes()
}

/// Writes a number as a master would: with the checks of CiA 301, its limits, its hook and its rules.
///
/// The number is converted to the entry's type: 2 becomes 2.0 in a REAL32. One that the type cannot
/// hold is refused as too high or too low, and a fraction for an integer as an invalid value.
pub fn write<T: Scalar>(od: &mut impl Dictionary, entry: EntryId, value: T) -> Result<(), Abort> {
    let services = services(od);
    write_encoded(od, entry, |place| convert::to_entry(place, value, services))
}

/// Does what [`write()`] does, with the value as it is on the bus.
pub fn write_bytes(od: &mut impl Dictionary, entry: EntryId, value: &[u8]) -> Result<(), Abort> {
    let place = od.lookup().entry(entry.0, 0);
    if !place.exists() {
        return Err(Abort::NO_OBJECT);
    }
    super::write(od, &place, value)
}

/// Sets a live value, without limits or rules. It becomes the nearest value of the entry's type; a
/// fraction is rounded towards zero for an integer.
pub fn set<T: Scalar>(od: &mut impl Dictionary, entry: EntryId, value: T) {
    let services = services(od);
    set_encoded(od, entry, |place| convert::to_entry(place, value, services));
}

/// Sets a live string to as much of `value` as fits.
pub fn set_bytes(od: &mut impl Dictionary, entry: EntryId, value: &[u8]) {
    let place = od.lookup().entry(entry.0, 0);
    if place.is(flag::BYTES) {
        od.put(&place, value, false);
    }
}

/// Whether an entry has changed or was loaded since this was last asked.
pub fn take_changed(od: &mut impl Dictionary, entry: EntryId) -> bool {
    bytes::put_bit(change_flags(od), entry.0.into(), false)
}

/// The first entry that has changed or was loaded. Its flag is cleared.
pub fn next_changed(od: &mut impl Dictionary) -> Option<EntryId> {
    Some(EntryId(bytes::take_first_bit(change_flags(od))? as u16))
}

#[inline]
pub(crate) fn write_encoded(
    od: &mut impl Dictionary,
    entry: EntryId,
    encode: impl FnOnce(&Place) -> Encoded,
) -> Result<(), Abort> {
    let place = od.lookup().entry(entry.0, 0);
    if !place.exists() || place.is(flag::BYTES) {
        return Err(Abort::NO_OBJECT);
    }
    let (data, fits) = encode(&place);
    fits?;
    if place.size() > 4 {
        return super::write(od, &place, &data.0[..place.size().min(8)]);
    }
    let result = super::write_word(
        od,
        0,
        &Target::of(od, &place),
        Some(&place),
        bytes::word(data.first(place.size())),
        place.size() as u8,
    );
    super::run_rules(od, 0);
    result.map(drop)
}

#[inline]
pub(crate) fn set_encoded(
    od: &mut impl Dictionary,
    entry: EntryId,
    encode: impl FnOnce(&Place) -> Encoded,
) {
    let place = od.lookup().entry(entry.0, 0);
    if !place.is(flag::BYTES) {
        od.put(&place, &encode(&place).0.0, false);
    }
}

#[inline(always)]
fn services<D: Dictionary>(_: &D) -> crate::tables::Services {
    D::SERVICES
}

fn change_flags(od: &mut impl Dictionary) -> &mut [u8] {
    od.region(header::CHANGED as u32, od.tables().layout.parameters)
}
