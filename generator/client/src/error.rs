//! Why a request has failed.

use od_runtime::remote::Misfit;
use od_runtime::{Abort, Address, DataType, NodeId};
use std::time::Duration;
use std::{fmt, io};

/// Why a request has failed.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The bus itself has failed.
    Bus(io::Error),
    /// An SDO has failed.
    Sdo {
        /// The server.
        node: NodeId,
        /// The entry.
        address: Address,
        /// What went wrong.
        cause: SdoError,
    },
    /// No LSS slave has answered a request for this service.
    LssSilent(&'static str),
    /// An LSS slave has refused a service.
    LssRefused {
        /// The service.
        service: &'static str,
        /// The slave's error code of CiA 305. With 1 it does not support what was asked.
        code: u8,
    },
    /// Nodes have answered a fastscan, but their answers add up to no identity.
    Fastscan,
    /// A value does not fit the dictionary of a generated `Remote`.
    Misfit(Misfit),
}

/// Why an SDO has failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SdoError {
    /// The node has refused it.
    Abort(Abort),
    /// The node has not answered in this time.
    Timeout(Duration),
    /// The node has broken the protocol in this way.
    Garbled(&'static str),
    /// The node has sent a value that the entry's type cannot hold.
    Length {
        /// The type that was expected.
        data_type: DataType,
        /// How many bytes have come.
        bytes: usize,
    },
}

impl Error {
    /// The abort code, if a node has refused an SDO.
    pub fn abort(&self) -> Option<Abort> {
        match self.sdo()? {
            SdoError::Abort(abort) => Some(abort),
            _ => None,
        }
    }

    /// What went wrong, if it was an SDO.
    pub fn sdo(&self) -> Option<SdoError> {
        match self {
            Self::Sdo { cause, .. } => Some(*cause),
            _ => None,
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Bus(error)
    }
}

impl From<Misfit> for Error {
    fn from(misfit: Misfit) -> Self {
        Self::Misfit(misfit)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bus(error) => write!(f, "the bus has failed: {error}"),
            Self::Sdo {
                node,
                address,
                cause,
            } => write!(f, "{address} of node {}: {cause}", node.get()),
            Self::LssSilent(service) => {
                write!(f, "no node has answered the LSS request to {service}")
            }
            Self::LssRefused { service, code: 1 } => {
                write!(
                    f,
                    "the node has refused to {service}: it does not support that"
                )
            }
            Self::LssRefused { service, code } => {
                write!(
                    f,
                    "the node has refused to {service}, with LSS error {code}"
                )
            }
            Self::Misfit(misfit) => misfit.fmt(f),
            Self::Fastscan => f.write_str(
                "the answers to an LSS fastscan add up to no identity; they may come too late",
            ),
        }
    }
}

impl fmt::Display for SdoError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Abort(abort) => write!(f, "abort {abort}"),
            Self::Timeout(time) => write!(f, "time-out, no answer within {} ms", time.as_millis()),
            Self::Garbled(what) => write!(f, "a garbled answer: {what}"),
            Self::Length { data_type, bytes } => {
                write!(
                    f,
                    "an answer of length {bytes}, which is no {}",
                    data_type.name()
                )
            }
        }
    }
}

impl std::error::Error for Error {}
impl std::error::Error for SdoError {}
