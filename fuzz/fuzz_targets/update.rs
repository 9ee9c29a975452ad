//! Any bytes as an update image: for the parser of its header, and for a node that gets them in segments.
#![no_main]

use od_runtime::NodeId;
use od_runtime::program::{Awaits, Program, control};
use od_update::{CRC, Header, Store, StoreFailed, Target, Updater};

const CAPACITY: u32 = 5000;
const PRODUCT: [u32; 2] = [0x1234, 1];

/// A slot that insists on what a flash would: writes in order, of whole words, and within its end.
#[derive(Default)]
struct Slot(u32);

impl Store for Slot {
    fn target(&self) -> Target {
        Target::HOST
    }

    fn capacity(&self) -> u32 {
        CAPACITY
    }

    fn running_id(&self) -> u32 {
        0
    }

    fn is_on_trial(&mut self) -> bool {
        false
    }

    fn clear(&mut self, _: u32, _: [NodeId; 2]) -> Result<u32, StoreFailed> {
        Ok(CAPACITY)
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), StoreFailed> {
        assert_eq!((offset, bytes.len() % 32), (self.0, 0));
        self.0 += bytes.len() as u32;
        assert!(self.0 <= CAPACITY.next_multiple_of(32));
        Ok(())
    }

    fn schedule(&mut self, _: &Header) -> Result<(), StoreFailed> {
        Ok(())
    }

    fn confirm(&mut self) -> Result<(), StoreFailed> {
        Ok(())
    }

    fn restart(&mut self) {}
}

/// Whether a node would restart to run these bytes.
fn is_taken(file: &[u8]) -> bool {
    let mut node = Updater::new(Slot::default(), None);
    for code in [control::STOP, control::CLEAR] {
        node.command(code, PRODUCT).expect("a command in its order");
    }
    node.work([NodeId::UNCONFIGURED; 2]);
    node.begin(None).expect("the slot is clear");
    for block in file.chunks(889) {
        block.chunks(7).for_each(|segment| _ = node.write(segment));
        _ = node.pause();
    }
    _ = node.finish();
    _ = node.command(control::START, PRODUCT);
    node.status().awaits == Awaits::Restart
}

fn check(file: &[u8]) {
    if let Ok(header) = Header::parse(file) {
        assert_eq!(header.to_bytes(), file[..Header::SIZE]);
        _ = (
            header.target.board.to_string(),
            header.has_sound_signature(),
        );
    }
    let is_for_node = |header: Header| {
        (header.product, header.target) == (PRODUCT, Target::HOST) && header.length <= CAPACITY
    };
    assert_eq!(is_taken(file), Header::of_file(file).is_ok_and(is_for_node));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check(bytes);
    // A fuzzer hardly ever finds the header's CRC, and would not get past it.
    let mut mended = bytes.to_vec();
    if let Some(header) = mended.get_mut(..Header::SIZE) {
        let (fields, crc) = header.split_at_mut(Header::SIZE - 4);
        crc.copy_from_slice(&CRC.checksum(fields).to_le_bytes());
        check(&mended);
    }
});
