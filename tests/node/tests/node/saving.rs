//! The application saves and restores, and what is stored outlasts damage and updates.

use crate::storage::{set_all, values};
use node_tests::*;
use od_generated::thermometer;
use od_runtime::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use od_runtime::testing::MemoryFlash;
use od_runtime::{Abort, Config, Group, Instant, NoFlash, Node, Port, StorageError};

const STORAGE_ERROR: &str = "085#0063010000000000";

#[test]
fn the_application_saves_and_restores_by_group() {
    let mut b = bench();
    let groups = [
        Group::COMMUNICATION,
        Group::APPLICATION,
        Group::MANUFACTURER,
    ];
    let mut expected = values(&mut b);
    let defaults = expected;
    for (at, group) in groups.into_iter().enumerate() {
        set_all(&mut b, 50);
        assert_eq!(b.node_mut().save(group), Ok(()));
        b.power_cycle();
        expected[at] = 50;
        assert_eq!(values(&mut b), expected);
    }
    assert_eq!(b.node_mut().restore(Group::ALL), Ok(()));
    assert_eq!(values(&mut b), [50; 3]);
    b.power_cycle();
    assert_eq!(values(&mut b), defaults);
}

#[test]
fn the_application_learns_why_a_save_has_failed() {
    let mut b = bench();
    assert_eq!(
        b.node_mut().save(Group::new(9)),
        Err(StorageError::NoSuchGroup)
    );
    b.flash().cut_power_after(1, 0);
    assert_eq!(b.node_mut().save(Group::ALL), Err(StorageError::Hardware));
    let mut small = boot(dictionary(DEVICE), MemoryFlash::blank(512));
    assert_eq!(small.node_mut().save(Group::ALL), Err(StorageError::Full));
    let mut node = Node::new(
        dictionary(DEVICE),
        NoFlash,
        Config::default(),
        Instant::default(),
    );
    assert_eq!(node.save(Group::ALL), Err(StorageError::NoStorage));
}

#[test]
fn the_application_saves_the_communication_objects_of_both_ports_at_once() {
    let mut b = bench_of(&DEVICE.replace("  granularity: 1", "  ports: 2"));
    for (port, time) in Port::ALL.into_iter().zip([11u16, 22]) {
        b.select_port(port);
        b.write(0x100C, 0, time).unwrap();
    }
    b.node_mut().save(Group::ALL).unwrap();
    b.power_cycle();
    let times = Port::ALL.map(|port| {
        b.select_port(port);
        b.read::<u16>(0x100C, 0).unwrap()
    });
    assert_eq!(times, [11, 22]);
}

#[test]
fn the_setter_of_1010h_saves_at_the_next_poll_and_a_failure_is_an_emergency() {
    let mut b = od_runtime::testing::Bench::new(thermometer::Dictionary::new());
    b.od_mut().set_alarm_at(900).unwrap();
    b.od_mut().comm_mut().set_store(0, SAVE).unwrap();
    assert_eq!(
        b.od_mut().comm_mut().set_restore(0, LOAD),
        Err(Abort::DEVICE_STATE)
    );
    b.wait(0);
    let flash = b.flash().clone();
    let saved = Node::new(
        thermometer::Dictionary::new(),
        flash,
        Config::default(),
        Instant::default(),
    );
    assert_eq!(
        (saved.od().alarm_at(), saved.od().comm().store()),
        (900, [1; 4])
    );

    b.take_frames();
    b.flash().cut_power_after(0, 0);
    b.od_mut().comm_mut().set_restore(0, LOAD).unwrap();
    assert_eq!(b.after(0), ["0FF#0063010000000000"]);
}

/// Flash with three snapshots in one bank, and the offset of the newest.
fn three_snapshots() -> (MemoryFlash, usize) {
    let mut b = boot(dictionary(DEVICE), MemoryFlash::blank(8192));
    let mut newest = 0;
    for value in [30i16, 40, 50] {
        newest = b
            .flash()
            .bytes()
            .iter()
            .rposition(|byte| *byte != 0xFF)
            .map_or(0, |last| (last + 1).next_multiple_of(32));
        set_all(&mut b, value);
        b.write(0x1010, 1, SAVE).unwrap();
    }
    assert_eq!(&b.flash().bytes()[newest..][..4], b"odgn");
    (b.flash().clone(), newest)
}

#[test]
fn no_damage_to_older_snapshots_discards_the_newest() {
    let ((good, newest), od) = (three_snapshots(), dictionary(DEVICE));
    let flipped = (0..newest).map(|at| (at..at + 1, good.bytes()[at] ^ 1 << (at % 8)));
    // Whole chunks that are wiped or erased, a header together with its seal among them.
    let chunks = (0..newest - 32)
        .step_by(32)
        .flat_map(|at| [(at..at + 32, 0), (at..at + 32, 0xFF), (at..at + 64, 0xFF)]);
    for (range, byte) in flipped.chain(chunks) {
        let mut flash = good.clone();
        flash.bytes_mut()[range.clone()].fill(byte);
        let mut b = boot(od.clone(), flash);
        assert_eq!(
            (b.sent(), values(&mut b)),
            (vec!["705#00".to_owned()], [50; 3]),
            "{range:?}"
        );
        if range.start % 32 == 0 {
            b.write(0x6300, 0, 60u16)
                .and(b.write(0x1010, 3, SAVE))
                .unwrap();
            b.power_cycle();
            assert_eq!(values(&mut b), [50, 60, 50], "{range:?}");
        }
    }
}

/// Flash whose error correction refuses to read one chunk.
struct Unreadable(MemoryFlash, u32);

impl ErrorType for Unreadable {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Unreadable {
    const READ_SIZE: usize = MemoryFlash::READ_SIZE;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        if offset == self.1 {
            Err(NorFlashErrorKind::Other)
        } else {
            self.0.read(offset, bytes)
        }
    }

    fn capacity(&self) -> usize {
        self.0.capacity()
    }
}

impl NorFlash for Unreadable {
    const WRITE_SIZE: usize = MemoryFlash::WRITE_SIZE;
    const ERASE_SIZE: usize = MemoryFlash::ERASE_SIZE;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        self.0.erase(from, to)
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        self.0.write(offset, bytes)
    }
}

#[test]
fn an_unreadable_older_header_costs_nothing_and_an_unreadable_newest_one_is_never_saved_over() {
    let (flash, newest) = three_snapshots();
    let start = |chunk| {
        Node::new(
            dictionary(DEVICE),
            Unreadable(flash.clone(), chunk),
            Config::default(),
            Instant::default(),
        )
    };
    let tuning = |node: &Node<_, _>| {
        od_runtime::access::get_on_port(node.od(), Port::First, od_runtime::Address::new(0x6300, 0))
            .unwrap()[0]
    };
    let mut node = start(0);
    assert_eq!((tuning(&node), node.save(Group::ALL)), (50, Ok(())));
    let mut node = start(newest as u32);
    assert_eq!(
        (tuning(&node), node.save(Group::APPLICATION)),
        (10, Err(StorageError::Hardware))
    );
}

/// A device whose entry `a` has a type, and whose TPDO maps `a` and `b` by default.
fn sensor(kind: &str, default: u32) -> String {
    format!(
        "device: {{name: Sensor, node_id: 5}}
objects:
  a: {{index: 0x2000, type: {kind}, access: ro, default: {default}}}
  b: {{index: 0x2001, type: u8, access: ro, default: 0x22}}
pdos: {{tx: {{1: {{map: [a, b]}}}}}}"
    )
}

/// The flash of a node that has saved after a master has mapped these entries, if any.
fn saved_mapping(spec: &str, mapping: &[u32]) -> MemoryFlash {
    let mut b = bench_of(spec);
    if !mapping.is_empty() {
        b.write(0x1800, 1, 0x8000_0185u32)
            .and(b.write(0x1A00, 0, 0u8))
            .unwrap();
        for (entry, sub) in mapping.iter().zip(1..) {
            b.write(0x1A00, sub, *entry).unwrap();
        }
        b.write(0x1A00, 0, mapping.len() as u8)
            .and(b.write(0x1800, 1, 0x185u32))
            .unwrap();
    }
    b.write(0x1010, 1, SAVE).unwrap();
    b.flash().clone()
}

/// What a node sends when it boots from this flash and is started.
fn started(spec: &str, flash: MemoryFlash) -> Vec<String> {
    boot(dictionary(spec), flash).ask("000#0105").split_off(1)
}

#[test]
fn a_stored_default_mapping_follows_an_entry_that_has_changed_width_and_says_so() {
    let (narrow, wide) = (sensor("u8", 0x11), sensor("u16", 0x1234));
    assert_eq!(
        started(&wide, saved_mapping(&narrow, &[])),
        [STORAGE_ERROR, "185#341222"]
    );
    assert_eq!(
        started(&narrow, saved_mapping(&wide, &[])),
        [STORAGE_ERROR, "185#1122"]
    );
}

#[test]
fn a_masters_mapping_of_an_entry_that_has_changed_width_is_off_and_says_so() {
    let flash = saved_mapping(&sensor("u8", 0x11), &[0x2001_0008, 0x2000_0008]);
    assert_eq!(started(&sensor("u16", 0x1234), flash), [STORAGE_ERROR]);
}

#[test]
fn a_mapping_that_a_master_has_cut_short_itself_is_no_error() {
    let wide = sensor("u16", 0x1234);
    assert_eq!(
        started(&wide, saved_mapping(&wide, &[0x2000_0008])),
        ["185#34"]
    );
}

#[test]
fn an_entry_that_has_changed_width_is_found_beside_one_that_was_cut_short_on_purpose() {
    let with_b = |spec: String, kind: &str| {
        spec.replace("0x2001, type: u8", &format!("0x2001, type: {kind}"))
    };
    let flash = saved_mapping(&sensor("u16", 0x1234), &[0x2000_0008, 0x2001_0008]);
    assert_eq!(
        started(&with_b(sensor("u16", 0x1234), "u16"), flash),
        [STORAGE_ERROR, "185#342200"]
    );
}

#[test]
fn a_boolean_that_has_become_a_byte_is_not_sent_as_one_bit() {
    let flash = saved_mapping(&sensor("bool", 1), &[0x2001_0008, 0x2000_0001]);
    assert_eq!(started(&sensor("u8", 0x10), flash), [STORAGE_ERROR]);
}

#[test]
fn a_stale_entry_beyond_the_count_of_a_mapping_is_no_error() {
    let mut b = boot(
        dictionary(&sensor("u8", 0x11)),
        saved_mapping(&sensor("u8", 0x11), &[0x2001_0008, 0x2000_0008]),
    );
    b.write(0x1800, 1, 0x8000_0185u32)
        .and(b.write(0x1A00, 0, 1u8))
        .unwrap();
    b.write(0x1800, 1, 0x185u32)
        .and(b.write(0x1010, 1, SAVE))
        .unwrap();
    assert_eq!(
        started(&sensor("u16", 0x1234), b.flash().clone()),
        ["185#22"]
    );
}

/// This sample of format 1 was saved with `a` as a `u8`, by a release that did not note the widths.
#[test]
fn a_mapping_that_was_stored_without_widths_stays_as_it_is_and_says_so_if_it_is_short() {
    let mut image = include_bytes!("../../format-1-mapping.flash").to_vec();
    image.resize(4096, 0xFF);
    let flash = MemoryFlash::holding(image);
    assert_eq!(started(&sensor("u8", 0x11), flash.clone()), ["185#1122"]);
    assert_eq!(
        started(&sensor("u16", 0x1234), flash),
        [STORAGE_ERROR, "185#3422"]
    );
}
