//! The node against CiA 301 and CiA 305. `docs/conformance.md` says what each module covers.

mod application;
mod dictionary;
mod erasing;
mod errors;
mod expressions;
mod factory;
mod fast_path;
mod frames;
mod generated_tables;
mod lss;
mod nmt;
mod pdo_setup;
mod pdo_traffic;
mod ports;
mod power_loss;
mod random;
mod saving;
mod sdo;
mod sdo_block;
mod sdo_servers;
mod shared_code;
mod start_up;
mod storage;
mod versions;
mod write_path;
