//! The values that expressions compute with.

use crate::tables::{Class, Place};
use crate::{DataType, bytes};
use core::cmp::Ordering;

/// A whole number or a REAL32. An expression that gives nothing gives `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Int(i64),
    Real(f32),
}

impl Number {
    /// What the bytes of an entry mean; `None` for a string.
    pub fn decode(place: &Place, raw: u64) -> Option<Self> {
        Some(match place.class.data_type {
            _ if place.is(Class::BYTES) => return None,
            DataType::F32 => Self::Real(f32::from_bits(raw as u32)),
            DataType::F64 => Self::Real(f64::from_bits(raw) as f32),
            signed if signed.is_signed() => Self::Int(bytes::sign_extend(raw, place.size() * 8)),
            _ => Self::Int(raw.try_into().unwrap_or(i64::MAX)),
        })
    }

    /// The bytes of the nearest value of an entry's type; `None` for a string.
    pub fn encode(self, place: &Place) -> Option<u64> {
        let data_type = place.class.data_type;
        let bits = usize::from(data_type.bits()?);
        let top = u64::MAX >> (64 - bits);
        Some(match data_type {
            DataType::F32 => self.real().to_bits().into(),
            DataType::F64 => f64::from(self.real()).to_bits(),
            signed if signed.is_signed() => {
                let highest = (top >> 1) as i64;
                self.int().min(highest).max(!highest) as u64 & top
            }
            _ => (self.int().max(0) as u64).min(top),
        })
    }

    /// Rounded towards zero.
    pub fn int(self) -> i64 {
        match self {
            Self::Int(value) => value,
            Self::Real(value) => value as i64,
        }
    }

    pub fn saturated(self) -> i32 {
        self.int().clamp(i32::MIN.into(), i32::MAX.into()) as i32
    }

    pub fn real(self) -> f32 {
        match self {
            Self::Int(value) => value as f32,
            Self::Real(value) => value,
        }
    }

    pub fn is_true(self) -> bool {
        match self {
            Self::Int(value) => value != 0,
            Self::Real(value) => value.to_bits() << 1 != 0,
        }
    }

    pub fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Int(left), Self::Int(right)) => Some(left.cmp(&right)),
            _ => self.real().partial_cmp(&other.real()),
        }
    }
}
