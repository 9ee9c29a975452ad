//! The generic code behind generated accessors, and entries by address.

use crate::access::{self, Scalar};
use crate::dictionary::{Values, to_own_type};
use crate::{Abort, Dictionary, EntryId, bytes};

#[doc(hidden)]
pub use crate::tables::header::signal;

/// A type that an accessor gives and takes: a number, or an enum or bit field of the spec.
#[doc(hidden)]
pub trait Typed: Copy {
    type Raw: Scalar;
    fn from_raw(raw: Self::Raw) -> Self;
    fn into_raw(self) -> Self::Raw;
}

impl<T: Scalar> Typed for T {
    type Raw = T;

    fn from_raw(raw: T) -> T {
        raw
    }

    fn into_raw(self) -> T {
        self
    }
}

/// Where one name of a spec is, in every channel and element.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Slots {
    /// The first entry, the step to the next channel and to the next element, and the number of elements.
    Even(u16, u16, u16, u16),
    /// The entries of each channel in turn, and the number of elements.
    Listed(&'static [u16], u16),
}

impl Slots {
    #[inline]
    fn elements(self) -> usize {
        let (Self::Even(.., count) | Self::Listed(_, count)) = self;
        count.into()
    }

    #[inline]
    pub fn entry(self, channel: usize, element: usize) -> EntryId {
        EntryId(match self {
            Self::Even(first, by_channel, by_element, _) => {
                first + by_channel * channel as u16 + by_element * element as u16
            }
            Self::Listed(all, _) => all
                .get(channel * self.elements() + element)
                .copied()
                .unwrap_or(u16::MAX),
        })
    }

    #[inline]
    pub fn element(self, channel: usize, element: usize) -> Result<EntryId, Abort> {
        if element < self.elements() {
            Ok(self.entry(channel, element))
        } else {
            Err(Abort::NO_SUB_INDEX)
        }
    }

    /// Whether an entry is one of a channel's elements.
    pub fn includes(self, channel: usize, entry: EntryId) -> bool {
        (0..self.elements()).any(|element| self.entry(channel, element) == entry)
    }

    /// Clears the change flags of one channel's elements, and tells whether any was set.
    pub fn take_changed(self, od: &mut impl Dictionary, channel: usize) -> bool {
        let taken = (0..self.elements())
            .filter(|element| access::take_changed(od, self.entry(channel, *element)));
        taken.count() > 0
    }
}

#[doc(hidden)]
#[inline]
pub fn get<T: Typed>(od: &impl Dictionary, entry: EntryId) -> T {
    decode(access::get_bytes(od, entry))
}

/// Does what [`get`] does, for a number that fills its Rust type and whose offset in the image is known.
#[doc(hidden)]
#[inline]
pub fn load<T: Typed>(od: &impl Dictionary, offset: usize) -> T {
    T::from_raw(access::decode(
        &od.image()[offset..offset + size_of::<T::Raw>()],
    ))
}

/// Does what [`set`] does, for a number that fills its Rust type and whose offset in the image is known.
#[doc(hidden)]
#[inline]
pub fn store<T: Typed>(
    od: &mut impl Dictionary,
    entry: EntryId,
    offset: usize,
    signals: u8,
    value: T,
) {
    let slot = &mut od.image_mut()[offset..offset + size_of::<T::Raw>()];
    if bytes::replace(slot, &access::encode(value.into_raw())) {
        od.mark(entry.0.into(), signals);
    }
}

#[doc(hidden)]
#[inline]
pub fn decode<T: Typed>(value: &[u8]) -> T {
    T::from_raw(access::decode(value))
}

#[doc(hidden)]
#[inline]
pub fn write<T: Typed>(od: &mut impl Dictionary, entry: EntryId, value: T) -> Result<(), Abort> {
    access::write_encoded(od, entry, |place| to_own_type(place, value.into_raw()))
}

#[doc(hidden)]
#[inline]
pub fn set<T: Typed>(od: &mut impl Dictionary, entry: EntryId, value: T) {
    access::set_encoded(od, entry, |place| to_own_type(place, value.into_raw()));
}

/// An entry's address as a type. `od_macros::entry!(0x6110:3)` is `At::<0x6110, 3>`.
#[derive(Clone, Copy, Debug, Default)]
pub struct At<const INDEX: u16, const SUB: u8>;

/// An address at which dictionary `D` has a number.
pub trait Entry<D> {
    /// The Rust type of the entry.
    type Value: Scalar;
    /// The entry, for the functions in [`access`].
    const ID: EntryId;
}

/// A name for one or more entries of dictionary `D`.
///
/// It is an address from `entry!`, an [`EntryId`], or a generated `Field`, which stands for all its elements. The
/// field of a group with channels comes in a pair with its channel.
pub trait Entries<D> {
    /// Whether it stands for an entry.
    fn includes(&self, entry: EntryId) -> bool;
}

impl<D> Entries<D> for EntryId {
    fn includes(&self, entry: EntryId) -> bool {
        *self == entry
    }
}

impl<D, const INDEX: u16, const SUB: u8> Entries<D> for At<INDEX, SUB>
where
    Self: Entry<D>,
{
    fn includes(&self, entry: EntryId) -> bool {
        Self::ID == entry
    }
}

#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no object {INDEX} that holds numbers",
    label = "no such index"
)]
pub trait HasObject<const INDEX: u16> {
    /// Objects of one shape share this type.
    type Subs;
    const FIRST: u16;
}

#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "this object has no number at sub-index {SUB}",
    label = "no such sub-index"
)]
pub trait HasSub<const SUB: u8> {
    type Value: Scalar;
    const OFFSET: u16;
}

impl<D: HasObject<INDEX, Subs: HasSub<SUB>>, const INDEX: u16, const SUB: u8> Entry<D>
    for At<INDEX, SUB>
{
    type Value = <D::Subs as HasSub<SUB>>::Value;
    const ID: EntryId = EntryId(D::FIRST + <D::Subs as HasSub<SUB>>::OFFSET);
}

/// Declares objects of one shape: each sub-index with its offset and type, then each index with its first entry.
#[doc(hidden)]
#[macro_export]
macro_rules! objects {
    ($dictionary:ty { $($sub:literal + $offset:literal : $type:ty),* } $($index:literal = $first:literal),*) => {
        const _: () = {
            #[doc(hidden)]
            pub struct Subs;
            $(impl $crate::typed::HasSub<$sub> for Subs {
                type Value = $type;
                const OFFSET: u16 = $offset;
            })*
            $(impl $crate::typed::HasObject<$index> for $dictionary {
                type Subs = Subs;
                const FIRST: u16 = $first;
            })*
        };
    };
}
