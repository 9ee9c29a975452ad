//! A node that stores nothing.
#![no_std]
#![no_main]

bench_chip::node_program!("volatile", od_runtime::NoFlash, (), |od, value| od
    .set_spare(value as u16));
