//! The write transaction and the packed tables.

use node_tests::*;
use od_model::{Access, Address, DataType, Device, Entry, Kind, Object, Span, Value};
use od_runtime::{Abort, access};

const CHANNELS: &str = "
device: {name: Channels, node_id: 5}
objects:
  auto: {index: 0x5550, type: bool, default: true}
use:
  ai:
    channels: 3
    objects:
      kind:  {index: 0x2000, type: u8, default: 0, max: 2, pdo: rx}
      range: {index: 0x2001, type: u8, pdo: rx}
      top:   {index: 0x2002, type: i16, max: 9000, writable_if: auto == 0}
      point: {index: 0x2003, type: i16, default: 50, max: top}
      busy:  {type: u8, hidden: true}
    tables:
      rows:
        keys: {kind: kind, range: range}
        columns: [top]
        rows: [[0, any, 100], [1, 0..1, 200], [1, any, 300], [2, any, null]]
    rules:
      - {on_change: [kind], when: auto, set: {range: kind}}
      - {on_change: [kind, range], when: auto, set: {top: rows.top}}
pdos:
  rx: {1: {map: ['ai[1].kind', 'ai[1].range']}}
";

fn tops(b: &mut Bench) -> [i16; 3] {
    [1, 2, 3].map(|sub| b.read(0x2002, sub).unwrap())
}

#[test]
fn rules_cascade_in_their_own_channel_and_only_on_a_change() {
    let mut b = bench_of(CHANNELS);
    b.write(0x2000, 2, 1u8).unwrap();
    assert_eq!(tops(&mut b), [100, 200, 100]);
    b.write(0x2001, 2, 3u8)
        .and(b.write(0x2000, 2, 1u8))
        .unwrap();
    assert_eq!(tops(&mut b), [100, 300, 100]);
    b.write(0x2000, 2, 2u8).unwrap();
    assert_eq!(
        (tops(&mut b), b.read(0x2001, 2)),
        ([100, 300, 100], Ok(2u8))
    );
}

#[test]
fn rules_run_after_the_last_value_of_an_rpdo() {
    let mut b = bench_of(CHANNELS);
    b.start();
    b.ask("205#0103");
    assert_eq!((b.read(0x2001, 1), tops(&mut b)[0]), (Ok(1u8), 200));
}

#[test]
fn a_dependent_limit_passes_the_present_value_and_a_lock_does_not() {
    let mut b = bench_of(CHANNELS);
    assert_eq!(b.write(0x2003, 3, 101i16), Err(Abort::TOO_HIGH));
    assert_eq!(b.write(0x2002, 3, 100i16), Err(Abort::READ_ONLY));
    b.write(0x5550, 0, false)
        .and(b.write(0x2002, 3, 10i16))
        .unwrap();
    assert_eq!(
        [50i16, 49].map(|value| b.write(0x2003, 3, value)),
        [Ok(()), Err(Abort::TOO_HIGH)]
    );
    assert_eq!(b.write(0x2003, 2, 49i16), Ok(()));
}

#[test]
fn loading_fires_no_rule_and_asks_no_guard() {
    let mut b = bench_of(CHANNELS);
    b.write(0x5550, 0, false)
        .and(b.write(0x2000, 1, 1u8))
        .and(b.write(0x2002, 1, 7i16))
        .unwrap();
    b.write(0x5550, 0, true)
        .and(b.write(0x1010, 1, SAVE))
        .unwrap();
    b.power_cycle();
    assert_eq!((tops(&mut b)[0], b.read(0x2003, 1)), (7, Ok(50i16)));
}

#[test]
fn hidden_objects_are_not_on_the_bus() {
    let mut b = bench_of(CHANNELS);
    let hidden = device(CHANNELS)
        .objects
        .iter()
        .find(|object| object.hidden)
        .unwrap()
        .index;
    assert_eq!(
        [1, 9].map(|sub| b.upload(hidden, sub)),
        [Err(Abort::NO_OBJECT), Err(Abort::NO_OBJECT)]
    );
}

#[test]
fn change_flags_show_a_load_and_then_each_write_with_what_its_rules_set() {
    let mut b = bench_of(CHANNELS);
    let changed = |b: &mut Bench| {
        let entries: Vec<_> = std::iter::from_fn(|| access::next_changed(b.od_mut())).collect();
        entries
            .iter()
            .map(|&entry| access::address(b.od(), entry).unwrap())
            .collect::<Vec<_>>()
    };
    assert!(changed(&mut b).contains(&Address::new(0x5550, 0)));
    b.write(0x2000, 3, 1u8)
        .and(b.write(0x5550, 0, true))
        .unwrap();
    assert_eq!(
        changed(&mut b),
        [0x2000, 0x2001, 0x2002].map(|index| Address::new(index, 3))
    );
}

/// Arrays of UNSIGNED32 whose values all differ.
fn arrays(count: u16, length: u8) -> Device {
    let array = |n: u16| {
        let mut object = Object::new(0x2000 + n, String::new(), Kind::Array, Span::default());
        object.entries.push(Entry::count(length, Span::default()));
        object.entries.extend((1..=length).map(|sub| Entry {
            default: Some(Value::Int(i128::from(n) << 8 | i128::from(sub))),
            ..Entry::new(
                sub,
                String::new(),
                DataType::U32,
                Access::Rw,
                Span::default(),
            )
        }));
        object
    };
    Device {
        objects: (0..count).map(array).collect(),
        ..Device::default()
    }
}

#[test]
fn an_entry_costs_its_value_and_one_bit_of_ram_and_under_five_bytes_of_flash() {
    let (entries, lowered) = (148 * 9, od_lower::lower(&arrays(148, 8)).unwrap());
    assert!(lowered.image_size() <= 148 * 8 * 4 + entries / 8 + 16);
    assert!(lowered.table_size() <= entries * 5);
}

#[test]
fn an_image_far_beyond_64_kb_works() {
    let mut b = Bench::new(od_lower::lower(&arrays(250, 255)).unwrap().dictionary());
    b.write(0x20F9, 254, 1u32).unwrap();
    assert_eq!(
        [253, 254, 255].map(|sub| b.read::<u32>(0x20F9, sub).unwrap()),
        [0xF9FD, 1, 0xF9FF]
    );
}

#[test]
fn a_device_beyond_the_tables_is_an_error() {
    let error = od_lower::lower(&arrays(300, 255)).unwrap_err();
    assert_eq!(
        error.message,
        "a dictionary can have at most 65,534 entries"
    );
}
