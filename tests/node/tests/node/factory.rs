//! Production data: who may change it, and all that it outlasts.

use node_tests::*;
use od_runtime::testing::MemoryFlash;
use od_runtime::{Abort, Address, Config, Group, NmtCommand, Port, StorageError, access};

const SPEC: &str = r#"
device: {name: Gauge, node_id: 5}
cia301: {sync: false, consumers: 0}
objects:
  filter:   {index: 0x2000, type: u16, default: 1}
  gain:     {index: 0x2100, type: u16, default: 100, max: 999, store: factory}
  batch:    {index: 0x2101, type: string, capacity: 8, store: factory}
  password: {index: 0x2F00, type: u32, access: wo}
override:
  "0x1018:4": {access: rw, store: factory}
factory:
  unlock_if: password == 0xC0DE
"#;
const CHIP: u32 = 0xC417;
const SERIAL: u32 = 0x0102_0304;

fn start(spec: &str, flash: MemoryFlash) -> Bench {
    let mut config = Config::default();
    config.serial_number = Some(CHIP);
    Bench::with_board(dictionary(spec), (), flash, config)
}

fn changed(changes: &[(&str, &str)]) -> String {
    changes.iter().fold(SPEC.to_owned(), |spec, (from, to)| {
        assert!(spec.contains(from), "{from}");
        spec.replace(from, to)
    })
}

fn calibrate(b: &mut Bench, gain: u16) -> Result<(), Abort> {
    b.write(0x2F00, 0, 0xC0DE_u32)?;
    b.write(0x2100, 0, gain)?;
    b.download(0x2101, 0, b"lot 4711")?;
    b.write(0x1018, 4, SERIAL)?;
    b.write(0x1010, 5, SAVE)
}

/// A node as it leaves the factory, just powered on.
fn produced(spec: &str) -> Bench {
    let mut b = start(spec, MemoryFlash::blank(2048));
    calibrate(&mut b, 123).unwrap();
    b.power_cycle();
    b.take_frames();
    b
}

/// The same node with another firmware.
fn updated(b: &mut Bench, spec: &str) -> Bench {
    start(spec, b.flash().clone())
}

/// The gain, after checking the rest of the production data.
#[track_caller]
fn gain_at(b: &mut Bench, index: u16) -> u16 {
    assert_eq!(b.read(0x1018, 4), Ok(SERIAL));
    assert_eq!(b.upload(0x2101, 0).unwrap(), b"lot 4711");
    b.read(index, 0).unwrap()
}

fn write_as_application(b: &mut Bench, index: u16, value: u16) -> Result<(), Abort> {
    let entry = access::find(b.od(), Address::new(index, 0)).unwrap();
    access::write(b.od_mut(), entry, value)
}

#[test]
fn a_master_neither_writes_nor_saves_it_until_it_has_unlocked_it() {
    let mut b = produced(SPEC);
    let operations = b.flash().operations();
    b.write(0x2F00, 0, 0xC0DF_u32).unwrap();
    assert_eq!(b.write(0x2100, 0, 7_u16), Err(Abort::READ_ONLY));
    assert_eq!(b.download(0x2101, 0, b"segments"), Err(Abort::READ_ONLY));
    assert_eq!(b.ask("605#C601210008000000"), ["585#8001210002000106"]);
    assert_eq!(b.write(0x1018, 4, 7_u32), Err(Abort::READ_ONLY));
    assert_eq!(b.write(0x1010, 5, SAVE), Err(Abort::READ_ONLY));
    assert_eq!(
        (gain_at(&mut b, 0x2100), b.flash().operations()),
        (123, operations)
    );

    assert_eq!(calibrate(&mut b, 1000), Err(Abort::TOO_HIGH));
    calibrate(&mut b, 200).unwrap();
    b.nmt(NmtCommand::ResetNode);
    assert_eq!(b.write(0x2100, 0, 7_u16), Err(Abort::READ_ONLY));
    assert_eq!(gain_at(&mut b, 0x2100), 200);
}

#[test]
fn a_condition_that_gives_nothing_leaves_it_locked() {
    let spec = changed(&[("password == 0xC0DE", "8 / password == 2")]);
    let mut b = start(&spec, MemoryFlash::default());
    assert_eq!(b.write(0x2100, 0, 7_u16), Err(Abort::READ_ONLY));
    b.write(0x2F00, 0, 4_u32).unwrap();
    assert_eq!(b.write(0x2100, 0, 7_u16), Ok(()));
}

#[test]
fn no_other_save_or_restore_drops_it_or_stores_a_change_to_it() {
    // With a group 6, 1011h has a sub-index 5 too.
    let mut b = produced(&changed(&[("default: 1}", "default: 1, store: 6}")]));
    for (index, signature) in [(0x1010, SAVE), (0x1011, LOAD)] {
        for sub in (1..=6).filter(|sub| (index, *sub) != (0x1010, 5)) {
            b.write(0x2F00, 0, 0xC0DE_u32).unwrap();
            b.write(0x2100, 0, 7_u16).unwrap();
            b.write(0x1018, 4, 7_u32).unwrap();
            b.write(index, sub, signature).unwrap();
            b.power_cycle();
            assert_eq!(gain_at(&mut b, 0x2100), 123, "{index:X}h:{sub}");
        }
    }
    write_as_application(&mut b, 0x2100, 7).unwrap();
    b.node_mut().save(Group::ALL).unwrap();
    b.node_mut().restore(Group::ALL).unwrap();
    b.power_cycle();
    assert_eq!(gain_at(&mut b, 0x2100), 123);
}

#[test]
fn saving_it_leaves_the_customers_settings_alone() {
    let mut b = produced(SPEC);
    b.write(0x2000, 0, 2_u16).unwrap();
    b.write(0x1010, 1, SAVE).unwrap();
    b.write(0x2000, 0, 3_u16).unwrap();
    calibrate(&mut b, 200).unwrap();
    b.power_cycle();
    assert_eq!(
        (b.read(0x2000, 0), gain_at(&mut b, 0x2100)),
        (Ok(2_u16), 200)
    );
}

#[test]
fn the_application_needs_no_unlocking_and_no_1010h() {
    let bare = [
        ("consumers: 0", "storage: false"),
        ("node_id: 5", "lss: false"),
    ];
    for spec in [SPEC, &changed(&bare)] {
        let mut b = start(spec, MemoryFlash::default());
        assert_eq!(
            write_as_application(&mut b, 0x2100, 1000),
            Err(Abort::TOO_HIGH)
        );
        write_as_application(&mut b, 0x2100, 321).unwrap();
        b.node_mut().save(Group::FACTORY).unwrap();
        b.power_cycle();
        assert_eq!(b.read(0x2100, 0), Ok(321_u16));
        b.node_mut().restore(Group::FACTORY).unwrap();
        b.power_cycle();
        assert_eq!(b.read(0x2100, 0), Ok(100_u16));
    }
    assert_eq!(
        bench().node_mut().save(Group::FACTORY),
        Err(StorageError::NoSuchGroup)
    );
}

#[test]
fn without_a_lock_no_master_can_save_it() {
    let spec = changed(&[("factory:\n  unlock_if: password == 0xC0DE", "")]);
    let mut b = start(&spec, MemoryFlash::default());
    assert_eq!(calibrate(&mut b, 200), Err(Abort::NO_SUB_INDEX));
    b.write(0x1010, 1, SAVE).unwrap();
    b.power_cycle();
    assert_eq!(
        (b.read(0x2100, 0), b.read(0x1018, 4)),
        (Ok(100_u16), Ok(CHIP))
    );
}

#[test]
fn a_stored_serial_number_wins_over_the_chips_in_lss_too() {
    let inquire = |b: &mut Bench| {
        b.take_frames();
        b.ask("7E5#0401000000000000");
        b.ask("7E5#5D00000000000000")
    };
    let mut fresh = start(SPEC, MemoryFlash::default());
    assert_eq!(inquire(&mut fresh), ["7E4#5D17C40000000000"]);
    let mut b = produced(SPEC);
    b.nmt(NmtCommand::ResetCommunication);
    assert_eq!(inquire(&mut b), ["7E4#5D04030201000000"]);
    assert_eq!(b.ask("7E5#1700000000000000"), ["7E4#1700000000000000"]);
    b.power_cycle();
    assert_eq!(gain_at(&mut b, 0x2100), 123);
}

#[test]
fn two_ports_share_it_whichever_has_written_it() {
    let mut b = start(
        &changed(&[("node_id: 5", "node_id: 5, ports: 2")]),
        MemoryFlash::default(),
    );
    b.select_port(Port::Second);
    calibrate(&mut b, 123).unwrap();
    b.select_port(Port::First);
    assert_eq!(gain_at(&mut b, 0x2100), 123);
    for port in Port::ALL {
        b.select_port(port);
        b.write(0x1011, 1, LOAD).unwrap();
        b.power_cycle();
        b.nmt(NmtCommand::ResetCommunication);
        assert_eq!(gain_at(&mut b, 0x2100), 123);
        assert_eq!(b.write(0x1018, 4, 7_u32), Err(Abort::READ_ONLY));
    }
}

#[test]
fn it_outlasts_a_firmware_that_adds_objects_around_it() {
    let more = "objects:
  early: {index: 0x1FF0, type: u32, length: 9}
  trim:  {index: 0x20FF, type: u16, default: 9, store: factory}";
    let mut b = updated(&mut produced(SPEC), &changed(&[("objects:", more)]));
    assert_eq!(b.sent(), ["705#00"]);
    assert_eq!(
        (gain_at(&mut b, 0x2100), b.read(0x20FF, 0)),
        (123, Ok(9_u16))
    );
}

#[test]
fn it_follows_an_entry_that_trades_its_address_with_a_setting() {
    let mut b = produced(SPEC);
    b.write(0x2000, 0, 2_u16).unwrap();
    b.write(0x1010, 1, SAVE).unwrap();
    let moved = changed(&[
        ("filter:   {index: 0x2000", "filter:   {index: 0x2100"),
        ("gain:     {index: 0x2100", "gain:     {index: 0x2000"),
        ("factory:\n", "factory:\n  moved: {0x2100: gain}\n"),
    ]);
    let mut b = updated(&mut b, &moved);
    assert_eq!(
        (gain_at(&mut b, 0x2000), b.read(0x2100, 0)),
        (123, Ok(1_u16))
    );
    b.write(0x2100, 0, 4_u16).unwrap();
    b.write(0x1010, 1, SAVE).unwrap();
    b.power_cycle();
    assert_eq!(
        (gain_at(&mut b, 0x2000), b.read(0x2100, 0)),
        (123, Ok(4_u16))
    );
    b.write(0x2F00, 0, 0xC0DE_u32).unwrap();
    b.write(0x2000, 0, 200_u16).unwrap();
    b.write(0x1010, 5, SAVE).unwrap();
    b.write(0x1011, 1, LOAD).unwrap();
    b.power_cycle();
    assert_eq!(
        (gain_at(&mut b, 0x2000), b.read(0x2100, 0)),
        (200, Ok(1_u16))
    );
}

#[test]
fn a_firmware_that_lacks_an_entry_keeps_its_value_for_the_next() {
    let mut b = updated(&mut produced(SPEC), &changed(&[("0x2100", "0x2200")]));
    assert_eq!(gain_at(&mut b, 0x2200), 100);
    b.write(0x1010, 1, SAVE).unwrap();
    b.write(0x1011, 1, LOAD).unwrap();
    assert_eq!(gain_at(&mut updated(&mut b, SPEC), 0x2100), 123);
}

#[test]
fn a_setting_that_becomes_production_data_keeps_its_value() {
    let before = changed(&[("max: 999, store: factory", "max: 999")]);
    let mut b = produced(&before);
    b.write(0x2100, 0, 55_u16).unwrap();
    b.write(0x1010, 1, SAVE).unwrap();
    let mut b = updated(&mut b, SPEC);
    b.write(0x1011, 1, LOAD).unwrap();
    b.power_cycle();
    assert_eq!(gain_at(&mut b, 0x2100), 55);
}

#[test]
fn a_value_that_no_longer_fits_raises_6300_and_stays_in_flash() {
    let mut b = updated(&mut produced(SPEC), &changed(&[("max: 999", "max: 110")]));
    assert_eq!(b.sent(), ["705#00", "085#0063010000000000"]);
    assert_eq!(gain_at(&mut b, 0x2100), 100);
    b.write(0x1010, 1, SAVE).unwrap();
    assert_eq!(gain_at(&mut updated(&mut b, SPEC), 0x2100), 123);
}

#[test]
fn it_does_not_go_with_a_trigger_that_no_longer_fits() {
    let rule = "rules: [{on_change: [filter], when: password == 1, set: {gain: 5}}]\noverride:";
    let mut b = produced(SPEC);
    b.write(0x2000, 0, 50_u16).unwrap();
    b.write(0x1010, 1, SAVE).unwrap();
    let spec = changed(&[("override:", rule), ("default: 1}", "default: 1, max: 9}")]);
    let mut b = updated(&mut b, &spec);
    assert_eq!(
        (b.read(0x2000, 0), gain_at(&mut b, 0x2100)),
        (Ok(1_u16), 123)
    );
}

#[test]
fn an_rpdo_that_an_earlier_firmware_has_stored_does_not_write_it() {
    let pdo = ("override:", "pdos: {rx: {1: {map: [filter]}}}\noverride:");
    let mut b = produced(&changed(&[pdo]));
    b.write(0x1010, 1, SAVE).unwrap();
    let locked = [
        ("default: 1}", "default: 1, store: factory}"),
        ("override:", "pdos: {rx: {1: {}}}\noverride:"),
    ];
    let mut b = updated(&mut b, &changed(&locked));
    assert_eq!(b.read(0x1600, 1), Ok(0x2000_0010_u32));
    b.start();
    b.ask("205#0700");
    assert_eq!(b.read(0x2000, 0), Ok(1_u16));
}

#[test]
fn it_is_whole_after_a_loss_of_power_in_any_operation_of_any_save() {
    type Action = fn(&mut Bench) -> bool;
    let actions: [Action; 4] = [
        |b| b.write(0x1010, 1, SAVE).is_ok(),
        |b| b.write(0x1011, 1, LOAD).is_ok(),
        |b| {
            b.ask("7E5#0401000000000000").is_empty()
                && b.ask("7E5#1700000000000000") == ["7E4#1700000000000000"]
        },
        |b| calibrate(b, 200).is_ok(),
    ];
    let od = dictionary(SPEC);
    let run = |flash: MemoryFlash, action: Action| {
        let mut b = boot(od.clone(), flash);
        b.take_frames();
        let confirmed = action(&mut b);
        b.wait(300);
        b.power_cycle();
        assert_eq!(b.sent().last().unwrap(), "705#00");
        (gain_at(&mut b, 0x2100), confirmed, b.flash().clone())
    };
    let mut flash = produced(SPEC).flash().clone();
    // Each round starts further on in the flash, so that the saves meet the change of banks.
    for _ in 0..10 {
        for action in actions {
            let (new, confirmed, whole) = run(flash.clone(), action);
            assert!(confirmed);
            for cut in 0..(whole.operations() - flash.operations()) * 4 {
                let mut doomed = flash.clone();
                doomed.cut_power_after(cut / 4, cut as u32);
                let (gain, confirmed, _) = run(doomed, action);
                assert!(gain == new || gain == 123 && !confirmed, "{cut}");
            }
        }
        flash = run(flash, actions[0]).2;
    }
    assert!(flash.erases() >= 2, "both banks must have been erased");
}
