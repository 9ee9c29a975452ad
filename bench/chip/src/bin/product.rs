//! AX031201 with its function blocks.
#![no_std]
#![no_main]

bench_chip::node_program!("product", bench_driver::Flash, (), |_, _| {});
