//! What every program has: vectors and start-up.
#![no_std]
#![no_main]

use bench_driver as _;

#[cortex_m_rt::entry]
fn main() -> ! {
    loop {
        core::hint::black_box(());
    }
}
