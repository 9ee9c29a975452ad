//! An SDO, an RPDO and the application all get the same answer to the same write.

use node_tests::*;
use od_generated::thermometer;
use od_runtime::{Abort, Address, BitRate, EntryId, Event, Port, access};

fn id(b: &Bench, index: u16, sub: u8) -> EntryId {
    access::find(b.od(), Address::new(index, sub)).unwrap()
}

fn write<T: access::Scalar>(b: &mut Bench, index: u16, value: T) -> Result<(), Abort> {
    let entry = id(b, index, 0);
    access::write(b.od_mut(), entry, value)
}

fn get<T: access::Scalar>(b: &Bench, index: u16) -> T {
    access::get(b.od(), id(b, index, 0))
}

const ROLES: &str = "
device: {name: Role, node_id: 5}
objects:
  id:   {index: 0x2000, type: u8, role: node_id, default: 5}
  boot: {index: 0x2001, type: u8, role: bootloader, command: true, default: 0}
  rate: {index: 0x2002, type: u8, role: bit_rate, default: 4}
pdos: {rx: {1: {map: [id, boot, rate]}}}
";

#[test]
fn an_rpdo_cannot_store_a_node_id_or_a_bit_rate_that_an_sdo_may_not() {
    let mut b = bench_of(ROLES);
    b.start();
    b.ask("205#C8 00 05");
    assert_eq!((b.read(0x2000, 0), b.read(0x2002, 0)), (Ok(5u8), Ok(4u8)));
    b.ask("205#09 00 02");
    assert_eq!((b.read(0x2000, 0), b.read(0x2002, 0)), (Ok(9u8), Ok(2u8)));
}

#[test]
fn an_rpdo_and_the_application_can_ask_for_the_bootloader() {
    let mut b = bench_of(ROLES);
    b.start();
    b.ask("205#05 00 04");
    assert!(!b.take_events().contains(&Event::Bootloader));
    b.ask("205#05 01 04");
    assert_eq!(b.take_events(), [Event::Bootloader]);
    write(&mut b, 0x2001, 1u8).unwrap();
    b.wait(0);
    assert_eq!(b.take_events(), [Event::Bootloader]);
}

#[test]
fn the_application_cannot_choose_a_bit_rate_that_the_controller_cannot_make() {
    let mut b = bench_of(ROLES);
    b.node_mut()
        .limit_bit_rates(Port::First, |rate: BitRate| rate.kbits() != 800);
    assert_eq!(
        [1u8, 2].map(|index| write(&mut b, 0x2002, index)),
        [Err(Abort::INVALID_VALUE), Ok(())]
    );
}

#[test]
fn typed_setters_meet_the_checks_of_cia_301_even_without_a_node() {
    let mut od = thermometer::Dictionary::new();
    assert_eq!(od.comm_mut().set_sync_cob_id(0), Err(Abort::INVALID_VALUE));
    assert_eq!(
        od.comm_mut().set_sync_overflow(1),
        Err(Abort::INVALID_VALUE)
    );
    assert_eq!(od.comm_mut().set_consumer_heartbeat(0, 0x0007_0064), Ok(()));
    assert_eq!(
        od.comm_mut().set_consumer_heartbeat(1, 0x0007_0032),
        Err(Abort::CONFLICT)
    );
    assert_eq!(od.comm_mut().set_store(0, LOAD), Err(Abort::NOT_STORED));
    assert_eq!(od.comm().sync_cob_id(), 0x80);
}

#[test]
fn random_writes_to_any_entry_end_the_same_from_a_master_and_from_the_application() {
    let (mut remote, mut local) = (bench(), bench());
    let device = device(DEVICE);
    let writable: Vec<_> = (device.entries())
        .filter(|(_, entry)| entry.access.is_writable())
        .filter_map(|(address, entry)| Some((address, entry.data_type.size()?)))
        .collect();
    let mut random = fastrand::Rng::with_seed(3);
    let (mut taken, mut refusals) = (0, std::collections::HashSet::new());
    for step in 0..20_000 {
        let (Address { index, sub }, size) = writable[random.usize(..writable.len())];
        let entry = id(&local, index, sub);
        let old: u64 = access::get(local.od(), entry);
        let choices = [
            0,
            1,
            2,
            253,
            old ^ 1 << 31,
            old ^ 1,
            0x2000_0008,
            0x6000_0110,
            0x0003_0020,
            SAVE.into(),
            random.u64(..),
        ];
        let value = &choices[random.usize(..choices.len())].to_le_bytes()[..size];
        let answer = remote.download(index, sub, value);
        let place = format!("step {step}: {index:04X}h:{sub:02X} = {value:02X?}");
        assert_eq!(
            access::write_bytes(local.od_mut(), entry, value),
            answer,
            "{place}"
        );
        local.wait(0);
        match answer {
            Ok(()) => taken += 1,
            Err(abort) => _ = refusals.insert(abort),
        }
        if step % 500 == 0 {
            assert_eq!(local.ask("000#0105"), remote.ask("000#0105"), "{place}");
        }
        assert_eq!(local.after(1), remote.after(1), "{place}");
    }
    assert!(taken > 5000 && refusals.len() >= 9, "{taken} {refusals:?}");
    assert_eq!(local.flash().bytes(), remote.flash().bytes());
}

#[test]
fn the_application_remaps_a_pdo_between_two_polls() {
    let mut b = bench();
    b.start();
    let steps = [
        (0x1800, 1, 0x8000_0185u32),
        (0x1A00, 0, 0),
        (0x1A00, 1, 0x2000_0008),
        (0x1A00, 0, 1),
        (0x1800, 1, 0x185),
    ];
    for (index, sub, value) in steps {
        let entry = id(&b, index, sub);
        access::write(b.od_mut(), entry, value).unwrap();
    }
    assert_eq!(b.after(0), ["185#07"]);
    b.set(0x2000, 0, 9);
    assert_eq!(b.after(0), ["185#09"]);
}

#[test]
fn a_whole_number_is_converted_by_the_type_of_its_entry_or_refused() {
    let mut b = bench();
    assert_eq!(
        (write(&mut b, 0x2000, 200), get(&b, 0x2000)),
        (Ok(()), 200u8)
    );
    assert_eq!(write(&mut b, 0x2000, 256), Err(Abort::TOO_HIGH));
    assert_eq!(write(&mut b, 0x6300, -1), Err(Abort::TOO_LOW));
    assert_eq!(write(&mut b, 0x6300, -1i16), Err(Abort::TOO_LOW));
    assert_eq!(write(&mut b, 0x2001, 0xFFFFu16), Err(Abort::TOO_HIGH));
    assert_eq!(write(&mut b, 0x2003, -1i64), Err(Abort::TOO_LOW));
    assert_eq!(write(&mut b, 0x2004, 2), Err(Abort::TOO_HIGH));
    assert_eq!(write(&mut b, 0x2006, 0x80_0000), Err(Abort::TOO_HIGH));
    assert_eq!(
        (write(&mut b, 0x2006, -5i8), get(&b, 0x2006)),
        (Ok(()), -5i64)
    );
    assert_eq!(
        (write(&mut b, 0x2003, u64::MAX), get(&b, 0x2003)),
        (Ok(()), u64::MAX)
    );
    assert_eq!(
        (write(&mut b, 0x2005, 2), get(&b, 0x2005)),
        (Ok(()), 2.0f32)
    );
    assert_eq!(write(&mut b, 0x2005, -3), Err(Abort::TOO_LOW));
    assert_eq!(get::<u16>(&b, 0x6300), 10);
}

#[test]
fn a_real_number_is_converted_by_the_type_of_its_entry_or_refused() {
    let mut b = bench();
    assert_eq!(
        (write(&mut b, 0x2005, 0.1f64), get(&b, 0x2005)),
        (Ok(()), 0.1f32)
    );
    assert_eq!(write(&mut b, 0x2005, -1e300), Err(Abort::TOO_LOW));
    assert_eq!(
        (write(&mut b, 0x2001, -7.0f32), get(&b, 0x2001)),
        (Ok(()), -7i16)
    );
    for (value, refusal) in [
        (1.5, Abort::INVALID_VALUE),
        (f64::NAN, Abort::INVALID_VALUE),
        (-1.0, Abort::TOO_LOW),
        (1e20, Abort::TOO_HIGH),
        (f64::INFINITY, Abort::TOO_HIGH),
    ] {
        assert_eq!(write(&mut b, 0x2003, value), Err(refusal), "{value}");
    }
}

#[test]
fn setting_and_getting_give_the_nearest_value_of_the_other_type() {
    let mut b = bench();
    let set = |b: &mut Bench, index, value: f64| {
        let entry = id(b, index, 0);
        access::set(b.od_mut(), entry, value);
        get::<f64>(b, index)
    };
    assert_eq!(
        [-4.0, 7.9, 300.0].map(|value| set(&mut b, 0x2000, value)),
        [0.0, 7.0, 255.0]
    );
    assert_eq!(
        [-1e9, -7.9].map(|value| set(&mut b, 0x2006, value)),
        [-8_388_608.0, -7.0]
    );
    assert_eq!((get::<i8>(&b, 0x2000), get::<i32>(&b, 0x2000)), (127, 255));
    assert_eq!((get::<u8>(&b, 0x2006), get::<i32>(&b, 0x2005)), (0, 1));
}

#[test]
fn limits_hold_at_their_very_ends_in_every_width() {
    let mut b = bench_of(
        "device: {name: Ends, node_id: 5}
objects:
  a: {index: 0x2000, type: i40, default: 0, min: -0x100000001, max: 0x100000001}
  b: {index: 0x2001, type: u64, default: 0x100000002, min: 0x100000002, max: 0xFFFFFFFFFFFFFFFE}
  c: {index: 0x2002, type: f64, default: 0.0, min: 0.0, max: 0.5}
  d: {index: 0x2003, type: u16, default: node + 255, min: node + 255, max: node + 256}
  e: {index: 0x2004, type: i64, default: -9, one_of: [-9..-7, 0x100000000]}",
    );
    let (low, high, invalid) = (
        Err(Abort::TOO_LOW),
        Err(Abort::TOO_HIGH),
        Err(Abort::INVALID_VALUE),
    );
    let ends = [low, Ok(()), Ok(()), high];
    assert_eq!(
        [
            -0x1_0000_0002i64,
            -0x1_0000_0001,
            0x1_0000_0001,
            0x1_0000_0002
        ]
        .map(|v| write(&mut b, 0x2000, v)),
        ends
    );
    assert_eq!(
        [0x1_0000_0001, 0x1_0000_0002, u64::MAX - 1, u64::MAX].map(|v| write(&mut b, 0x2001, v)),
        ends
    );
    assert_eq!(
        [-5e-324, -0.0, 0.5, 0.5f64.next_up()].map(|v| write(&mut b, 0x2002, v)),
        ends
    );
    assert_eq!([259, 260, 261, 262].map(|v| write(&mut b, 0x2003, v)), ends);
    assert_eq!(
        [-10i64, -9, -8, -7, -6, 0x1_0000_0000, 0x1_0000_0001].map(|v| write(&mut b, 0x2004, v)),
        [invalid, Ok(()), Ok(()), Ok(()), invalid, Ok(()), invalid]
    );
}

#[test]
fn only_a_change_that_a_tpdo_carries_wakes_the_node() {
    let mut b = bench();
    b.start();
    let idle = b.node().next_deadline();
    b.set(0x6000, 3, 30);
    assert_eq!(b.node().next_deadline(), idle);
    b.set(0x6000, 2, 20);
    assert_ne!(b.node().next_deadline(), idle);
    assert_eq!(b.after(0), ["185#01001400"]);
}
