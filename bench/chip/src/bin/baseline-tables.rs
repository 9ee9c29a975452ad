//! The `baseline` dictionary alone.
#![no_std]
#![no_main]

use bench_driver as _;

bench_chip::tables_program!("baseline");
