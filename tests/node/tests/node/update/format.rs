//! What nodes in the field read. Their bootloaders are never replaced, so nothing here is ever written anew.

use super::unit::{ACTIVE, Master, image, program};
use od_runtime::program::control;
use od_update::{Header, Target};

#[test]
fn an_image_of_format_1_is_read_whole() {
    let sample = include_bytes!("../../../format-1.update");
    let header = Header::of_file(sample).unwrap();
    assert_eq!(
        (header.product, header.revision),
        ([0x1234, 1], 0x0001_0002)
    );
    assert_eq!(header.target, Target::HOST);
    assert!(header.has_sound_signature());
    assert_eq!(header.to_bytes(), sample[..Header::SIZE]);
}

fn state(master: &mut Master) -> Vec<u8> {
    master.hardware().flash.borrow().bytes()[..ACTIVE.start as usize].to_vec()
}

/// A state that is blank but for its first word.
fn marked(mark: u8) -> Vec<u8> {
    [vec![mark; 8], vec![0xFF; 504]].concat()
}

/// The firmware and the bootloader are built from the same code here, so only this would notice if a later
/// embassy-boot had other marks.
#[test]
fn the_state_has_the_bytes_of_format_1() {
    let (length, crc) = (program(2).len() as u32, crc32fast::hash(&program(2)));
    let order = [length, !length, crc, !crc, 0, 0, 0, 0].map(u32::to_le_bytes);
    let mut on_trial = marked(0xF0);
    // The swap has left two marks for each of the program's five pages.
    on_trial[16..16 + 2 * 5 * 8].fill(0);
    on_trial[480..].copy_from_slice(order.as_flattened());

    let mut master = Master::new(None);
    master.load(&image(2)).unwrap();
    assert_eq!(state(&mut master), on_trial);
    master.power_cycle();
    assert_eq!(state(&mut master), marked(0xC0));
    master.load(&image(2)).unwrap();
    master.command(control::CONFIRM).unwrap();
    assert_eq!(state(&mut master), marked(0xD0));
}
