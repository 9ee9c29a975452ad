//! The records in a snapshot: values of one type at consecutive sub-indices.

use super::Error;
use super::flash::Flash;
use super::log::{Reader, Writer};
use crate::tables::{Class, Sizes};
use crate::{Address, DataType};

/// The start of a record. `count` values follow, each string with its length in two bytes.
#[derive(Clone, Copy)]
pub struct Record {
    pub first: Address,
    pub count: u8,
    pub data_type: DataType,
    pub flags: u8,
}

impl Record {
    /// The values belong to the second port.
    pub const SECOND_PORT: u8 = 1 << 0;
    /// The node-ID has been taken off the values.
    pub const RELATIVE: u8 = 1 << 1;
    /// Not entries, but a port's node-ID and the index of its bit rate.
    pub const LSS: u8 = 1 << 2;

    pub fn lss(port: u8) -> Self {
        Self {
            first: Address::new(0, 0),
            count: 2,
            data_type: DataType::U8,
            flags: Self::LSS | port,
        }
    }

    pub fn is(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    pub fn port(&self) -> u8 {
        self.flags & Self::SECOND_PORT
    }

    pub fn address(&self, n: u8) -> Address {
        Address::new(self.first.index, self.first.sub.wrapping_add(n))
    }

    /// The next record of a snapshot.
    pub fn read(body: &mut Reader, flash: &mut dyn Flash) -> Result<Option<Self>, Error> {
        if body.is_at_end() {
            return Ok(None);
        }
        let mut header = [0; Sizes::RECORD_HEADER];
        body.read(flash, &mut header)?;
        let [low, high, sub, count, data_type, flags] = header;
        Ok(Some(Self {
            first: Address::new(u16::from_le_bytes([low, high]), sub),
            count,
            data_type: DataType::from_code(data_type.into()).ok_or(Error::Damaged)?,
            flags,
        }))
    }

    pub fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        let [low, high] = self.first.index.to_le_bytes();
        let data_type = self.data_type as u8;
        writer.write(&[low, high, self.first.sub, self.count, data_type, self.flags])
    }

    /// The length of the next value. A string's length is read, which leaves `body` at its bytes.
    pub fn read_length(&self, body: &mut Reader, flash: &mut dyn Flash) -> Result<usize, Error> {
        match self.data_type.size() {
            Some(size) => Ok(size),
            None => Ok(body.number(flash, Class::LENGTH_PREFIX)? as usize),
        }
    }

    /// Writes the length of the next value, if it is a string.
    pub fn write_length(&self, writer: &mut Writer<'_>, length: usize) -> Result<(), Error> {
        match self.data_type.size() {
            Some(_) => Ok(()),
            None => writer.write(&(length as u16).to_le_bytes()),
        }
    }

    pub fn skip_value(&self, body: &mut Reader, flash: &mut dyn Flash) -> Result<(), Error> {
        let length = self.read_length(body, flash)?;
        body.skip(length);
        Ok(())
    }

    pub fn copy_value(&self, body: &mut Reader, writer: &mut Writer<'_>) -> Result<(), Error> {
        let length = self.read_length(body, writer.flash)?;
        self.write_length(writer, length)?;
        for _ in 0..length {
            let byte = body.number(writer.flash, 1)? as u8;
            writer.write(&[byte])?;
        }
        Ok(())
    }
}
