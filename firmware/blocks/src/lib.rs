//! Function blocks for odgen devices. A spec binds each field of a block to its own entries, numbers and options.
//!
//! Blocks pass values as a quantity with its decimal point in place: 2500 with three digits is 2.5, and equals the
//! constant 2.5. No setting can make a block panic.
#![no_std]
#![forbid(unsafe_code)]

mod average;
mod bind;
mod board;
pub mod cia401;
pub mod cia402;
mod compare;
mod conditional;
mod fixed;
mod input;
mod latch;
mod logic;
mod math;
mod output;
mod pid;
mod signal;
mod supervision;
mod table;
mod timer;

#[doc(hidden)]
pub use bind::Bindable;
pub use board::{Measurements, Reference};
pub use compare::Comparison;
pub use conditional::{Conditional, Join};
pub use input::{Filter, Input, InputMode, Sensor};
pub use latch::Latch;
pub use logic::{Combination, Logic};
pub use math::{Math, MathForm, Operator};
pub use od_runtime::pins::Pull;
pub use output::{
    ControlResponse, EnableResponse, FaultMode, Output, OutputType, OverrideResponse, Polarity,
    Profile, ProfileOutput, SignalType,
};
pub use pid::{Pid, PidResponse};
pub use supervision::{Supervision, Watch};
pub use table::{Axis, PointResponse, Table};

/// The pin of a channel: channels count from 0, pins from 1.
fn pin(channel: usize) -> u8 {
    u8::try_from(channel + 1).unwrap_or(u8::MAX)
}
