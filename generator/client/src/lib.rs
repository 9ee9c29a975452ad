//! The master's side of CANopen's SDO, NMT and LSS, for service tools and test rigs.
//!
//! [`protocol`] has the state machines, which do no I/O. A [`Client`] runs them on a [`Bus`], such as a [`Link`].
//! In a crate that depends on od-client, each generated module has a `Remote`, which reaches entries by name through a client.
//!
//! ```no_run
//! use od_client::{Address, Client, Link, NodeId};
//!
//! let mut client = Client::new(Link::tcp("127.0.0.1:29536")?);
//! let name = client.upload(NodeId::new(5).unwrap(), Address::new(0x1008, 0))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bench;
mod bus;
mod client;
mod error;
pub mod protocol;

pub use bench::BenchBus;
pub use bus::Bus;
pub use client::{Client, Identity, Lss, Station};
pub use error::{Error, SdoError};
pub use od_link::Link;
pub use od_runtime::remote::{Cause, Misfit};
pub use od_runtime::{Abort, Address, BitRate, DataType, Frame, NmtCommand, NmtState, NodeId};
