//! od-embassy on the host: a real executor, with mock controllers and a clock that the test moves.

mod bus;
mod clock;
mod handles;
mod mcp2515;
mod program;
mod runner;

#[od_macros::dictionary("../node/device.yaml")]
mod od {}
