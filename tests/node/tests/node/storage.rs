use node_tests::*;
use od_runtime::testing::MemoryFlash;
use od_runtime::{Abort, NmtCommand};

/// One entry of each group: communication, application and manufacturer.
const GROUPS: [u16; 3] = [0x100C, 0x6300, 0x2001];
const DEFAULTS: [i16; 3] = [0, 10, -2];
const DAMAGED: [&str; 2] = ["705#00", "085#0063010000000000"];

pub fn set_all(b: &mut Bench, value: i16) {
    GROUPS
        .iter()
        .for_each(|&index| b.write(index, 0, value).unwrap());
}

pub fn values(b: &mut Bench) -> [i16; 3] {
    GROUPS.map(|index| b.read(index, 0).unwrap())
}

#[test]
fn only_the_signatures_act_and_reads_give_the_capability() {
    let mut b = bench();
    assert_eq!(b.ask("605#23 1010 01 73617665"), ["585#6010100100000000"]);
    assert_eq!(b.ask("605#23 1110 01 6C6F6164"), ["585#6011100100000000"]);
    assert_eq!(
        (b.write(0x1010, 1, LOAD), b.write(0x1011, 1, SAVE)),
        (Err(Abort::NOT_STORED), Err(Abort::NOT_STORED))
    );
    assert_eq!((b.read(0x1010, 1), b.read(0x1011, 1)), (Ok(1u32), Ok(1u32)));
}

#[test]
fn resets_load_what_was_stored_and_drop_what_was_not() {
    let mut b = bench();
    set_all(&mut b, 50);
    b.write(0x6200, 1, 9u16)
        .and(b.write(0x1010, 1, SAVE))
        .unwrap();
    set_all(&mut b, 60);
    b.nmt(NmtCommand::ResetCommunication);
    assert_eq!(values(&mut b), [50, 60, 60]);
    b.nmt(NmtCommand::ResetNode);
    assert_eq!((values(&mut b), b.read(0x6200, 1)), ([50; 3], Ok(0u16)));
}

#[test]
fn each_group_is_stored_and_restored_without_touching_the_others() {
    for (at, sub) in (2..=4).enumerate() {
        let mut b = bench();
        set_all(&mut b, 50);
        b.write(0x1010, 1, SAVE).unwrap();
        set_all(&mut b, 60);
        let mut expected = [50; 3];
        for (index, signature, value) in [(0x1010, SAVE, 60), (0x1011, LOAD, DEFAULTS[at])] {
            b.write(index, sub, signature).unwrap();
            b.power_cycle();
            expected[at] = value;
            assert_eq!(values(&mut b), expected);
        }
    }
}

#[test]
fn restored_defaults_come_at_the_next_reset_and_are_no_error() {
    let mut b = bench();
    set_all(&mut b, 50);
    b.write(0x1010, 1, SAVE)
        .and(b.write(0x1011, 1, LOAD))
        .unwrap();
    assert_eq!(values(&mut b), [50; 3]);
    assert_eq!(b.ask("000#8105"), ["705#00"]);
    assert_eq!(values(&mut b), DEFAULTS);
}

#[test]
fn a_failed_save_aborts_and_the_next_one_works() {
    let mut b = bench();
    set_all(&mut b, 50);
    b.flash().cut_power_after(1, 0);
    assert_eq!(b.write(0x1010, 1, SAVE), Err(Abort::HARDWARE));
    b.flash().restore_power();
    b.write(0x1010, 1, SAVE).unwrap();
    b.power_cycle();
    assert_eq!(values(&mut b), [50; 3]);
}

#[test]
fn settings_that_do_not_fit_a_bank_are_refused() {
    let mut b = boot(dictionary(DEVICE), MemoryFlash::blank(2048));
    b.write(0x1010, 1, SAVE).unwrap();
    b.download(0x2011, 0, &[1; 1000]).unwrap();
    assert_eq!(b.write(0x1010, 1, SAVE), Err(Abort::HARDWARE));
}

#[test]
fn the_stated_size_of_a_save_is_enough_and_close() {
    let spec = "device: {name: Full}\nobjects:\n  \
        values: {index: 0x2000, type: u8, length: 250, default: 1}\n  \
        ids: {index: 0x2001, type: u32, length: 100, default: node + i}\n";
    let stated = od_lower::lower(&device(spec)).unwrap().stored_size();
    let mut b = bench_of(spec);
    b.write(0x1010, 1, SAVE).unwrap();
    let written = b
        .flash()
        .bytes()
        .iter()
        .rposition(|byte| *byte != 0xFF)
        .unwrap();
    assert!(
        (written..written + 200).contains(&stated),
        "{written} {stated}"
    );
}

#[test]
fn saves_fill_a_bank_before_anything_is_erased() {
    let mut b = bench();
    (0..1000).for_each(|_| b.write(0x1010, 1, SAVE).unwrap());
    assert!(
        (1..=10).contains(&b.flash().erases()),
        "{}",
        b.flash().erases()
    );
}

#[test]
fn a_stored_pdo_is_loaded_without_the_checks_of_a_write() {
    let mut b = bench();
    b.write(0x1800, 1, 0x8000_0000u32)
        .and(b.write(0x1A00, 0, 1u8))
        .unwrap();
    b.write(0x1800, 1, 0x222u32)
        .and(b.write(0x1010, 2, SAVE))
        .unwrap();
    b.power_cycle();
    assert_eq!(b.ask("000#0105"), ["705#00", "222#0100"]);
}

#[test]
fn any_damaged_byte_of_the_newest_snapshot_gives_defaults_and_an_emcy() {
    let mut b = boot(dictionary(DEVICE), MemoryFlash::blank(4096));
    set_all(&mut b, 40);
    b.write(0x1010, 1, SAVE).unwrap();
    let older = b.flash().clone();
    set_all(&mut b, 50);
    b.write(0x1010, 1, SAVE).unwrap();
    let (od, good) = (b.od().clone(), b.flash().clone());
    let written = (0..4096).filter(|&at| good.bytes()[at] != older.bytes()[at]);
    let start = written.clone().min().unwrap();
    // The seal holds no data, so its damage does no harm.
    for at in written.filter(|at| !(32..64).contains(&(at - start))) {
        let mut flash = good.clone();
        flash.bytes_mut()[at] ^= 0x10;
        let mut b = boot(od.clone(), flash);
        assert_eq!(b.sent(), DAMAGED, "byte {at}");
        assert_eq!(values(&mut b), DEFAULTS);
        b.write(0x1010, 1, SAVE).unwrap();
        assert_eq!(b.ask("000#8105"), ["085#0000000000000000", "705#00"]);
    }
}

#[test]
fn flash_that_was_never_erased_counts_as_damaged_and_is_taken_over() {
    let mut b = boot(dictionary(DEVICE), MemoryFlash::holding(vec![0; 4096]));
    assert_eq!(b.sent(), DAMAGED);
    set_all(&mut b, 50);
    b.write(0x1010, 1, SAVE).unwrap();
    b.power_cycle();
    assert_eq!(values(&mut b), [50; 3]);
}

#[test]
fn values_survive_a_changed_spec_unless_they_no_longer_fit() {
    let spec = |objects: &str| {
        format!(
            "device: {{name: Updated, node_id: 5}}
objects:
  span: {{index: 0x2010, type: u8}}
  list: {{index: 0x2011, type: u8, default: 0, length: {objects}
rules: [{{on_change: [mode], set: {{span: mode * 10}}}}]"
        )
    };
    let mut old = bench_of(&spec(
        "3}
  gone: {index: 0x2000, type: u32, default: 0}
  mode: {index: 0x2002, type: u8, default: 1, max: 9}
  kind: {index: 0x2003, type: u8, default: 1}",
    ));
    for (index, sub, value) in [
        (0x2002, 0, 8u8),
        (0x2003, 0, 2),
        (0x2011, 2, 22),
        (0x2011, 3, 33),
    ] {
        old.write(index, sub, value).unwrap();
    }
    old.write(0x1010, 1, SAVE).unwrap();
    let new = spec(
        "2}
  added: {index: 0x2001, type: u8, default: 5}
  mode: {index: 0x2002, type: u8, default: 1, max: 4}
  kind: {index: 0x2003, type: i8, default: 1}",
    );
    let mut b = boot(dictionary(&new), old.flash().clone());
    assert_eq!(b.sent(), ["705#00"]);
    let addresses = [
        (0x2011, 2),
        (0x2001, 0),
        (0x2002, 0),
        (0x2010, 0),
        (0x2003, 0),
    ];
    assert_eq!(
        addresses.map(|(index, sub)| b.read::<u8>(index, sub).unwrap()),
        [22, 5, 1, 10, 1]
    );
}

/// Flash in format 1, which every later release must still read.
#[test]
fn the_sample_image_of_format_1_loads() {
    let mut image = include_bytes!("../../format-1.flash").to_vec();
    image.resize(4096, 0xFF);
    let mut b = boot(dictionary(DEVICE), MemoryFlash::holding(image));
    assert_eq!(b.sent(), ["709#00"]);
    assert_eq!((values(&mut b), b.read(0x1800, 1)), ([50; 3], Ok(0x189u32)));
    assert_eq!(b.upload(0x2010, 0).unwrap(), b"format 1");
}

#[test]
fn a_store_object_that_is_a_variable_saves_every_group() {
    let mut b = bench_of(
        "device: {name: Plain}\nallow: [standard-shape]\nobjects:\n  \
         save: {index: 0x1010, type: u32, default: 1}\n  \
         gain: {index: 0x2000, type: u8, default: 1}\n",
    );
    b.write(0x2000, 0, 7u8).unwrap();
    b.write(0x1010, 0, SAVE).unwrap();
    b.power_cycle();
    assert_eq!((b.read(0x2000, 0), b.read(0x1010, 0)), (Ok(7u8), Ok(1u32)));
}
