//! Between Rust's numbers and the bytes of an entry, which may be of another type.

use crate::bytes::{self, Data};
use crate::tables::{Place, Services};
use crate::{Abort, DataType};

mod sealed {
    /// Any number, without loss.
    #[derive(Clone, Copy)]
    pub enum Wide {
        Whole(i128),
        Single(f32),
        Double(f64),
    }

    pub trait Raw: Copy {
        const SIGNED: bool;
        /// From the bytes of its own type as one number, with the sign extended.
        fn from_raw(raw: u64) -> Self;
        fn to_raw(self) -> u64;
        /// The nearest value. A real number is rounded towards zero for an integer.
        fn nearest(value: Wide) -> Self;
        fn widen(self) -> Wide;
    }
}
pub(super) use sealed::Raw;
use sealed::Wide;

/// `bool`, the integers up to 64 bits, `f32` and `f64`. A 24-bit entry takes a 32-bit type, and so on.
pub trait Scalar: Raw {}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl Scalar for $type {}
        impl Raw for $type {
            const SIGNED: bool = Self::MIN != 0;
            #[inline]
            fn from_raw(raw: u64) -> Self { raw as Self }
            #[inline]
            fn to_raw(self) -> u64 { self as u64 }
            #[inline]
            fn widen(self) -> Wide { Wide::Whole(self.into()) }
            #[inline]
            fn nearest(value: Wide) -> Self {
                match value {
                    Wide::Whole(whole) => whole.clamp(Self::MIN.into(), Self::MAX.into()) as Self,
                    Wide::Single(real) => real as Self,
                    Wide::Double(real) => real as Self,
                }
            }
        }
    )*};
}
integers!(u8, u16, u32, u64, i8, i16, i32, i64);

macro_rules! reals {
    ($($type:ty: $variant:ident),*) => {$(
        impl Scalar for $type {}
        impl Raw for $type {
            const SIGNED: bool = false;
            #[inline]
            fn from_raw(raw: u64) -> Self { Self::from_bits(raw as _) }
            #[inline]
            fn to_raw(self) -> u64 { self.to_bits().into() }
            #[inline]
            fn widen(self) -> Wide { Wide::$variant(self) }
            #[inline]
            fn nearest(value: Wide) -> Self {
                match value {
                    Wide::Whole(whole @ ..0) => whole as i64 as Self,
                    Wide::Whole(whole) => whole as u64 as Self,
                    Wide::Single(real) => real as Self,
                    Wide::Double(real) => real as Self,
                }
            }
        }
    )*};
}
reals!(f32: Single, f64: Double);

impl Scalar for bool {}
impl Raw for bool {
    const SIGNED: bool = false;

    #[inline]
    fn from_raw(raw: u64) -> Self {
        raw != 0
    }

    #[inline]
    fn to_raw(self) -> u64 {
        self.into()
    }

    #[inline]
    fn widen(self) -> Wide {
        Wide::Whole(self.into())
    }

    #[inline]
    fn nearest(value: Wide) -> Self {
        match value {
            Wide::Whole(whole) => whole != 0,
            Wide::Single(real) => real != 0.0,
            Wide::Double(real) => real != 0.0,
        }
    }
}

/// The bytes of the value of an entry's type that is nearest to a number, and why a write must refuse
/// the number, if it must.
pub(crate) type Encoded = (Data, Result<(), Abort>);

/// The nearest `T` to the number in an entry's bytes.
#[inline]
pub(super) fn from_entry<T: Scalar>(place: &Place, value: &[u8], services: Services) -> T {
    let data_type = place.class.data_type;
    let raw = bytes::load(value, data_type.is_signed());
    T::nearest(match data_type {
        DataType::F32 if services.has(Services::REALS) => f32::from_raw(raw).widen(),
        DataType::F64 if services.has(Services::REALS) => f64::from_raw(raw).widen(),
        _ if data_type.is_signed() => i64::from_raw(raw).widen(),
        _ => raw.widen(),
    })
}

/// Encodes a number of any type for an entry.
#[inline]
pub(super) fn to_entry<T: Scalar>(place: &Place, value: T, services: Services) -> Encoded {
    let (wide, reals) = (value.widen(), services.has(Services::REALS));
    match (place.class.data_type, wide) {
        (DataType::F32, Wide::Double(real)) if real.is_finite() && (real as f32).is_infinite() => {
            let end = f32::MAX.copysign(real as f32);
            (to_own_type(place, end).0, Err(beyond(real < 0.0)))
        }
        (DataType::F32, _) if reals => to_own_type(place, f32::nearest(wide)),
        (DataType::F64, _) if reals => to_own_type(place, f64::nearest(wide)),
        (_, Wide::Whole(_)) => to_own_type(place, value),
        _ => real_to_whole(place, f64::nearest(wide)),
    }
}

/// Encodes a real number for an entry that holds whole ones. A fraction is refused.
fn real_to_whole(place: &Place, real: f64) -> Encoded {
    let (data, fits) = match real < 0.0 {
        true => to_own_type(place, real as i64),
        false => to_own_type(place, real as u64),
    };
    let whole = if real < 0.0 {
        real as i64 as f64
    } else {
        real as u64 as f64
    };
    if real >= u64::MAX as f64 || real < i64::MIN as f64 {
        (data, Err(beyond(real < 0.0)))
    } else if whole != real {
        (data, fits.and(Err(Abort::INVALID_VALUE)))
    } else {
        (data, fits)
    }
}

/// Encodes a real number for an entry of the same type, or a whole number for one of any width.
#[inline]
pub(crate) fn to_own_type<T: Scalar>(place: &Place, value: T) -> Encoded {
    let raw = value.to_raw();
    let Wide::Whole(whole) = value.widen() else {
        return (Data(raw.to_le_bytes()), Ok(()));
    };
    let (data, exact) = place.saturate(raw, whole < 0);
    (
        data,
        if exact {
            Ok(())
        } else {
            Err(beyond(whole < 0))
        },
    )
}

fn beyond(negative: bool) -> Abort {
    if negative {
        Abort::TOO_LOW
    } else {
        Abort::TOO_HIGH
    }
}
