//! The dictionaries of every spec in `specs/`. `cargo run -- generate specs/*.yaml -o generated` renews them.
//!
//! The variants `updatable` are not among the modules, because they differ only by four objects.
#![no_std]
#![forbid(unsafe_code)]

/// From `specs/ax022311.yaml`.
pub mod ax022311;

/// From `specs/ax030201.yaml`.
pub mod ax030201;

/// From `specs/ax030441.yaml`.
pub mod ax030441;

/// From `specs/ax031201.yaml`, variant `compact`.
#[path = "ax031201-compact.rs"]
pub mod ax031201_compact;

/// From `specs/ax031201.yaml`.
pub mod ax031201;

/// From `specs/ax031511.yaml`, variant `dual`.
#[path = "ax031511-dual.rs"]
pub mod ax031511_dual;

/// From `specs/ax031511.yaml`.
pub mod ax031511;

/// From `specs/thermometer.yaml`.
pub mod thermometer;
