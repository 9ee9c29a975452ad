//! A node with limits and storage.
#![no_std]
#![no_main]

bench_chip::node_program!("stored", bench_driver::Flash, (), |od, value| od
    .set_spare(value as u16));
