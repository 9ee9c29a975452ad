//! The generic code behind a generated module's `Remote`, which reaches another node's entries by SDO.
//!
//! It is there with the feature `remote`, which needs `alloc`. od-client switches that on, and is the usual [`Master`].

mod expand;
mod value;

#[doc(hidden)]
pub use alloc::vec::Vec;
#[doc(hidden)]
pub use value::Value;

use crate::typed::At;
use crate::{Address, DataType, NodeId};
use core::fmt;

/// An SDO client.
pub trait Master {
    /// Why a request has failed.
    type Error: From<Misfit>;

    /// The bytes of an entry. The type tells how long they may be, and where a text ends.
    fn read(
        &mut self,
        node: NodeId,
        address: Address,
        data_type: DataType,
    ) -> Result<Vec<u8>, Self::Error>;

    /// Writes an entry.
    fn write(&mut self, node: NodeId, address: Address, data: &[u8]) -> Result<(), Self::Error>;
}

/// A value, from the node or for it, that does not fit the dictionary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Misfit {
    /// The node.
    pub node: NodeId,
    /// The entry; for a missing element, the array's first one.
    pub address: Address,
    /// The type of the entry.
    pub data_type: DataType,
    /// What does not fit.
    pub cause: Cause,
}

/// What does not fit the dictionary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The node has sent so many bytes, which is not the size of the type.
    Length(usize),
    /// The node has sent this number, which the entry's enum lacks, or which is no boolean.
    Unknown(i128),
    /// The value to write needs more bits than the type has, as an `i32` may for an INTEGER24.
    OutOfRange,
    /// The array has no element at this position.
    NoElement(usize),
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.data_type.name();
        write!(f, "{} of node {}: ", self.address, self.node.get())?;
        match self.cause {
            Cause::Length(bytes) => write!(f, "an answer of length {bytes}, which is no {name}"),
            Cause::Unknown(value) => {
                write!(f, "the dictionary has no meaning for the value {value}")
            }
            Cause::OutOfRange => write!(f, "the value does not fit {name}"),
            Cause::NoElement(at) => write!(f, "its array has no element {at}, counted from 0"),
        }
    }
}

impl core::error::Error for Misfit {}

/// Where one name of a spec is, in every channel and element. An address is `index << 8 | sub`.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Addresses {
    /// The first address, and the steps to the next channel and to the next element.
    Even(u32, u32, u32),
    /// The addresses of each channel in turn.
    Listed(&'static [u32]),
}

/// The type of one name of a spec, its number of elements, and their addresses.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Field(pub DataType, pub usize, pub Addresses);

/// A node as a master sees it, with the channel that was chosen.
#[doc(hidden)]
pub struct Peer<'a, M> {
    master: &'a mut M,
    node: NodeId,
    channel: usize,
}

impl<'a, M: Master> Peer<'a, M> {
    pub fn new(master: &'a mut M, node: NodeId) -> Self {
        Self {
            master,
            node,
            channel: 0,
        }
    }

    pub fn channel(&mut self, channel: usize) -> Peer<'_, M> {
        Peer {
            master: self.master,
            node: self.node,
            channel,
        }
    }

    pub fn read<T: Value>(&mut self, field: Field, element: usize) -> Result<T, M::Error> {
        let address = self.address(field, element)?;
        let data = self.master.read(self.node, address, field.0)?;
        Ok(T::decode(data, field.0).map_err(|cause| self.misfit(field, address, cause))?)
    }

    pub fn write<T: Value>(
        &mut self,
        field: Field,
        element: usize,
        value: T::Given<'_>,
    ) -> Result<(), M::Error> {
        let address = self.address(field, element)?;
        let data = T::encode(value, field.0).map_err(|cause| self.misfit(field, address, cause))?;
        self.master.write(self.node, address, &data)
    }

    fn address(&self, field: Field, element: usize) -> Result<Address, Misfit> {
        let Field(_, elements, addresses) = field;
        let at = |element: usize| {
            let number = match addresses {
                Addresses::Even(first, by_channel, by_element) => {
                    first + by_channel * self.channel as u32 + by_element * element as u32
                }
                Addresses::Listed(all) => all[self.channel * elements + element],
            };
            Address::new((number >> 8) as u16, number as u8)
        };
        match element < elements {
            true => Ok(at(element)),
            false => Err(self.misfit(field, at(0), Cause::NoElement(element))),
        }
    }

    fn misfit(&self, field: Field, address: Address, cause: Cause) -> Misfit {
        Misfit {
            node: self.node,
            address,
            data_type: field.0,
            cause,
        }
    }
}

#[doc(hidden)]
#[diagnostic::on_unimplemented(message = "the node has no object {INDEX}", label = "no such index")]
pub trait Object<const INDEX: u16> {
    /// Objects of one shape share this type.
    type Subs;
}

#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "this object has no sub-index {SUB}",
    label = "no such sub-index"
)]
pub trait Sub<const SUB: u8> {
    type Value: Value;
    /// One of the types in [`access`].
    type Access;
    const TYPE: DataType;
}

/// What the bus may do with an entry, as types.
#[doc(hidden)]
pub mod access {
    pub struct Ro;
    pub struct Wo;
    pub struct Rw;

    #[diagnostic::on_unimplemented(message = "this entry is write-only", label = "cannot be read")]
    pub trait Readable {}
    impl Readable for Ro {}
    impl Readable for Rw {}

    #[diagnostic::on_unimplemented(
        message = "this entry is read-only",
        label = "cannot be written"
    )]
    pub trait Writable {}
    impl Writable for Wo {}
    impl Writable for Rw {}
}

/// An address at which a node with dictionary `D` has an entry.
#[doc(hidden)]
pub trait Entry<D> {
    type Value: Value;
    type Access;
    const FIELD: Field;
}

impl<D: Object<INDEX, Subs: Sub<SUB>>, const INDEX: u16, const SUB: u8> Entry<D>
    for At<INDEX, SUB>
{
    type Value = <D::Subs as Sub<SUB>>::Value;
    type Access = <D::Subs as Sub<SUB>>::Access;
    const FIELD: Field = Field(
        <D::Subs as Sub<SUB>>::TYPE,
        1,
        Addresses::Even((INDEX as u32) << 8 | SUB as u32, 0, 0),
    );
}
