//! AX031201 with its function blocks.
#![no_std]
#![no_main]

use bench_chip::{run, start};
use od_generated::ax031201::{Blocks, Dictionary};

#[cortex_m_rt::entry]
fn main() -> ! {
    run(&mut start(Dictionary::new()), &mut Blocks::default())
}
