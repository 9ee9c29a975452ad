//! A node with the baseline dictionary.
#![no_std]
#![no_main]

use bench_chip::{Flash, baseline::Dictionary, run, start};
use od_runtime::Node;

#[cortex_m_rt::entry]
fn main() -> ! {
    let node = cortex_m::singleton!(: Node<Dictionary, Flash> = start(Dictionary::new()));
    run(node.unwrap(), &mut ())
}
