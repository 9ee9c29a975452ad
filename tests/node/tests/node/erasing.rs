//! A full bank is erased after the save that has left it, a sector at a time.

use crate::storage::{set_all, values};
use node_tests::*;
use od_runtime::testing::MemoryFlash;

/// Eight sectors.
const BANK: usize = 2048;

fn is_blank(b: &mut Bench, bank: usize) -> bool {
    let bytes = &b.flash().bytes()[bank * BANK..][..BANK];
    bytes.iter().all(|byte| *byte == 0xFF)
}

/// A node whose last save has just gone to the second bank.
fn moved() -> Bench {
    let mut b = boot(dictionary(DEVICE), MemoryFlash::blank(2 * BANK));
    set_all(&mut b, 50);
    while is_blank(&mut b, 1) {
        b.write(0x1010, 1, SAVE).unwrap();
    }
    assert_eq!(b.flash().erases(), 0);
    b
}

#[test]
fn no_save_waits_for_an_erase() {
    let mut b = boot(dictionary(DEVICE), MemoryFlash::blank(2 * BANK));
    for value in 1..=20 {
        set_all(&mut b, value);
        let before = b.flash().erases();
        b.write(0x1010, 1, SAVE).unwrap();
        assert_eq!(b.flash().erases(), before, "save {value}");
        b.wait(450);
        b.power_cycle();
        assert_eq!(values(&mut b), [value; 3]);
    }
    assert!(b.flash().erases() > 16, "both banks must have been erased");
}

#[test]
fn one_sector_is_erased_every_50_ms_until_the_bank_is_blank() {
    let mut b = moved();
    let used = b.flash().bytes()[..BANK].chunks(256);
    let used = used.filter(|sector| **sector != [0xFF; 256]).count();
    b.wait(10);
    assert_eq!(b.flash().erases(), 0, "the master gets its turn first");
    for erased in 1..=used {
        assert!(!is_blank(&mut b, 0));
        b.wait(50);
        assert_eq!(b.flash().erases(), erased);
    }
    b.wait(1000);
    assert_eq!((is_blank(&mut b, 0), b.flash().erases()), (true, used));
}

#[test]
fn nothing_is_erased_while_an_answer_waits() {
    let mut b = moved();
    b.limit_transmission(Some(0));
    b.send(frame("605#40 0010 00 00000000"));
    b.wait(1000);
    assert_eq!(b.flash().erases(), 0);
    b.limit_transmission(None);
    b.wait(1000);
    assert!(is_blank(&mut b, 0));
}

#[test]
fn erasing_goes_on_after_a_loss_of_power() {
    let mut b = moved();
    b.wait(60);
    let mut b = boot(dictionary(DEVICE), b.flash().clone());
    assert!(!is_blank(&mut b, 0));
    b.wait(400);
    assert_eq!((is_blank(&mut b, 0), values(&mut b)), (true, [50; 3]));
}

#[test]
fn an_erase_that_fails_is_not_tried_for_ever() {
    let mut b = moved();
    b.flash().cut_power_after(0, 2);
    b.wait(1000);
    assert_eq!(b.flash().erases(), 1);
}

#[test]
fn nothing_is_erased_beside_a_damaged_snapshot() {
    let mut b = moved();
    b.flash().bytes_mut()[BANK + 70] ^= 1;
    b.power_cycle();
    b.wait(1000);
    assert_eq!(b.flash().erases(), 0);
}
