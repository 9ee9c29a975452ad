//! Between Rust's values and the bytes of an SDO, with nothing rounded or guessed.

use super::Cause;
use crate::typed::{self, Typed};
use crate::{DataType, access};
use alloc::vec::Vec;

/// What a remote entry is read as.
#[doc(hidden)]
pub trait Value: Sized {
    /// What it is written from.
    type Given<'a>;
    fn decode(data: Vec<u8>, data_type: DataType) -> Result<Self, Cause>;
    fn encode(value: Self::Given<'_>, data_type: DataType) -> Result<Vec<u8>, Cause>;
}

impl<T: Typed> Value for T {
    type Given<'a> = T;

    fn decode(data: Vec<u8>, data_type: DataType) -> Result<T, Cause> {
        if Some(data.len()) != data_type.size() {
            return Err(Cause::Length(data.len()));
        }
        // A number that an enum or a boolean lacks decodes as another one, and so does not come back.
        let value: T = typed::decode(&data);
        if access::encode(value.into_raw()).starts_with(&data) {
            return Ok(value);
        }
        Err(Cause::Unknown(match data_type.is_signed() {
            true => access::decode::<i64>(&data).into(),
            false => access::decode::<u64>(&data).into(),
        }))
    }

    fn encode(value: T, data_type: DataType) -> Result<Vec<u8>, Cause> {
        let whole = access::encode(value.into_raw());
        let data = &whole[..data_type.size().unwrap_or(0)];
        match access::encode(access::decode::<T::Raw>(data)) == whole {
            true => Ok(data.to_vec()),
            false => Err(Cause::OutOfRange),
        }
    }
}

impl Value for Vec<u8> {
    type Given<'a> = &'a [u8];

    fn decode(data: Vec<u8>, _: DataType) -> Result<Self, Cause> {
        Ok(data)
    }

    fn encode(value: &[u8], _: DataType) -> Result<Vec<u8>, Cause> {
        Ok(value.to_vec())
    }
}
