//! The baseline dictionary alone.
#![no_std]
#![no_main]

use bench_chip::baseline::Dictionary;
use od_runtime::Dictionary as _;

#[cortex_m_rt::entry]
fn main() -> ! {
    let od = cortex_m::singleton!(: Dictionary = Dictionary::new());
    loop {
        core::hint::black_box((&od, od.as_ref().map(|od| od.tables())));
    }
}
