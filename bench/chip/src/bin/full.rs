//! A node with rules, guards, roles and a streamed domain too.
#![no_std]
#![no_main]

use bench_driver::{Flash, Sink};

bench_chip::node_program!("full", Flash, Sink, |od, value| od.set_spare(value as u16));
