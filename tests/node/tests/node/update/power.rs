//! The power fails in every write and erase of an update. `Unit::reset` panics at a firmware that is not whole.

use super::unit::{ACTIVE, GAIN, Master, SERIAL, image};
use node_tests::SAVE;
use od_runtime::program::{control, entry};
use od_runtime::{Address, Group};

/// A unit with a setting and production data, whose download slot is not blank.
fn used_unit() -> Master {
    let mut master = Master::new(None);
    master.write(GAIN, &[42]).unwrap();
    master.write(SERIAL, &[77]).unwrap();
    (master.write(Address::new(0x1010, 1), &SAVE.to_le_bytes())).unwrap();
    let node = master.0.bus().firmware.as_mut().unwrap().node();
    node.save(Group::FACTORY).unwrap();
    master.load(&image(3)).unwrap();
    master.power_cycle();
    master
}

/// Goes from revision 1 to 2, and then confirms that or rolls it back. Nothing of it works without power.
fn update(master: &mut Master, confirms: bool) {
    if master.load(&image(2)).is_ok() && confirms {
        _ = master.command(control::CONFIRM);
    } else {
        master.power_cycle();
    }
}

fn operations(master: &mut Master) -> usize {
    master.hardware().flash.borrow().operations()
}

/// Cuts the power at each operation in turn, and again at some operation of the recovery. Returns the revision that
/// has come back after each.
fn cut_everywhere(confirms: bool, seed: u32) -> Vec<u32> {
    let mut master = used_unit();
    let flash = master.hardware().flash.borrow().clone();
    update(&mut master, confirms);
    let count = operations(&mut master) - flash.operations();
    let mut random = fastrand::Rng::with_seed(seed.into());
    let life = |cut| {
        let hardware = master.hardware();
        hardware.flash.replace(flash.clone());
        master.power_cycle();
        // The low bits of the seed choose the manner in which an operation is torn.
        let noise = random.u32(..) & !3 | seed & 3;
        hardware.flash.borrow_mut().cut_power_after(cut, noise);
        update(&mut master, confirms);
        (hardware.flash.borrow_mut()).cut_power_after(random.usize(..40), random.u32(..));
        master.power_cycle();
        hardware.flash.borrow_mut().restore_power();
        master.power_cycle();
        if master.read(entry::CONTROL) == u32::from(control::CONFIRM) {
            assert_eq!(master.revision(), 2, "cut {cut}");
            master.power_cycle();
            assert_eq!(master.revision(), 1, "cut {cut}");
        }
        let revision = master.revision();
        assert_eq!(master.read(entry::CONTROL), 1, "cut {cut}");
        assert_eq!([GAIN, SERIAL].map(|it| master.read(it)), [42, 77]);

        master.load(&image(3)).unwrap();
        master.command(control::CONFIRM).unwrap();
        master.power_cycle();
        assert_eq!(master.revision(), 3, "cut {cut}");
        revision
    };
    (0..count).map(life).collect()
}

#[test]
fn a_cut_in_a_download_a_swap_or_a_rollback_leaves_the_old_firmware() {
    for seed in 0..4 {
        let revisions = cut_everywhere(false, seed);
        // Five pages are copied four times, each with an erase, a write and a mark.
        assert!(revisions.len() > 60, "{}", revisions.len());
        assert!(revisions.iter().all(|revision| *revision == 1));
    }
}

#[test]
fn only_a_cut_in_the_confirmation_can_leave_the_new_firmware() {
    for seed in 0..4 {
        let revisions = cut_everywhere(true, seed);
        let (before, confirmation) = revisions.split_last_chunk::<3>().unwrap();
        assert!(before.iter().all(|revision| *revision == 1));
        assert_eq!(confirmation[1..], [2, 2]);
    }
}

#[test]
fn an_erase_of_the_state_that_spares_only_its_first_word_starts_no_swap() {
    let mut master = Master::new(None);
    master.load(&image(2)).unwrap();
    master.hardware().flash.borrow_mut().bytes_mut()[8..512].fill(0xFF);
    master.power_cycle();
    assert_eq!((master.revision(), master.read(entry::CONTROL)), (2, 1));
}

#[test]
fn a_swap_that_has_copied_a_bit_wrongly_is_undone_before_the_firmware_runs() {
    let mut master = Master::new(None);
    master.hardware().weak_cell.set(Some(ACTIVE.start + 700));
    master.load(&image(2)).unwrap();
    assert_eq!(master.hardware().weak_cell.get(), None);
    assert_eq!((master.revision(), master.read(entry::CONTROL)), (1, 1));
}
