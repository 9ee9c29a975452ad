//! An odgen device as one task of your own embassy program.
//!
//! A [`SharedNode`] holds the dictionary, and a [`Runner`] serves it on a CAN [`Driver`]. Other tasks reach the node
//! through a [`Handle`]. The peripherals, the executor, the panic handler and the memory map stay yours.
//!
//! ```no_run
//! # use od_runtime::{Dictionary, NoFlash};
//! use od_embassy::{Driver, Runner, SharedNode};
//!
//! async fn serve(od: impl Dictionary, can: impl Driver) {
//!     let mut node = SharedNode::new(od, NoFlash, Default::default());
//!     let (mut runner, handle) = Runner::new(&mut node, can);
//!     // Copies of `handle` go to other tasks.
//!     runner.run(&mut ()).await
//! }
//! ```
//!
//! The features `bxcan`, `fdcan` and `mcp2515` each add a driver.
#![no_std]

mod board;
mod driver;
mod handle;
#[cfg(feature = "mcp2515")]
mod mcp2515;
mod no_pins;
mod runner;
mod shared;
#[cfg(all(target_os = "none", any(feature = "bxcan", feature = "fdcan")))]
pub mod stm32;
mod waiters;

pub use driver::{Driver, Ports};
pub use handle::{Handle, Watch};
#[cfg(feature = "mcp2515")]
pub use mcp2515::Mcp2515;
pub use no_pins::NoPins;
pub use od_app::{Settings, serial_number};
pub use runner::Runner;
pub use shared::SharedNode;
