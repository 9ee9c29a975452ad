//! Any frames and pauses, sent to a product with all its function blocks.
#![no_main]

use od_generated::ax031201::{Blocks, Dictionary};
use od_runtime::Frame;
use od_runtime::testing::Bench;

/// The CAN-IDs that a node listens to, and whether its node-ID is added.
const TARGETS: [(u16, bool); 9] = [
    (0x000, false),
    (0x080, false),
    (0x200, true),
    (0x300, true),
    (0x600, true),
    (0x600, true),
    (0x700, true),
    (0x701, false),
    (0x7E5, false),
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bench = Bench::with_blocks(Dictionary::new(), Blocks::default());
    for [target, shape, data @ ..] in bytes.as_chunks::<10>().0 {
        let id = match TARGETS.get(usize::from(target % 16)) {
            Some((base, true)) => base + u16::from(bench.node_id() & 0x7F),
            Some((id, false)) => *id,
            None => u16::from(*target) << 3,
        };
        let frame =
            Frame::standard(id, &data[..usize::from(shape & 0xF).min(8)]).expect("a valid frame");
        bench.send(if shape & 0x10 == 0 {
            frame
        } else {
            frame.to_remote()
        });
        bench.wait(u32::from(shape >> 5));
        bench.take_frames();
    }
});
