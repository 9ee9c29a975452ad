use node_tests::*;
use od_runtime::Abort;

const INVALID: Result<(), Abort> = Err(Abort::INVALID_VALUE);

/// Invalidates a PDO and zeroes its count.
fn open(b: &mut Bench, index: u16) {
    b.write(index, 1, 0x8000_0000u32).unwrap();
    b.write(index + 0x200, 0, 0u8).unwrap();
}

fn remap(b: &mut Bench, index: u16, cob_id: u32, entries: &[u32]) {
    open(b, index);
    for (entry, sub) in entries.iter().zip(1..) {
        b.write(index + 0x200, sub, *entry).unwrap();
    }
    b.write(index + 0x200, 0, entries.len() as u8).unwrap();
    b.write(index, 1, cob_id).unwrap();
}

#[test]
fn a_tpdo_is_remapped_while_operational_and_then_sent() {
    let mut b = bench();
    b.start();
    remap(&mut b, 0x1800, 0x190, &[0x2002_0020, 0x2000_0008]);
    assert_eq!(b.sent(), ["190#4433221107"]);
}

#[test]
fn a_valid_pdo_keeps_its_can_id_unless_the_same_write_invalidates_it() {
    let mut b = bench();
    assert_eq!(b.write(0x1800, 1, 0x186u32), INVALID);
    assert_eq!(b.write(0x1800, 1, 0x185u32), Ok(()));
    assert_eq!(b.write(0x1800, 1, 0x4000_0185u32), Ok(()));
    assert_eq!(b.write(0x1800, 1, 0x8000_0186u32), Ok(()));
}

#[test]
fn restricted_can_ids_are_refused_only_when_they_would_be_used() {
    let mut b = bench();
    for id in [
        0x000u32, 0x07F, 0x101, 0x180, 0x581, 0x5FF, 0x601, 0x67F, 0x6E0, 0x6FF, 0x701, 0x7FF,
    ] {
        assert_eq!(b.write(0x1400, 1, 0x8000_0000 | id), Ok(()));
        assert_eq!(b.write(0x1400, 1, id), INVALID, "{id:X}");
    }
    for id in [0x080u32, 0x100, 0x181, 0x580, 0x600, 0x680, 0x700] {
        assert_eq!(
            b.write(0x1400, 1, id)
                .and(b.write(0x1400, 1, 0x8000_0000u32)),
            Ok(())
        );
    }
}

#[test]
fn a_long_identifier_needs_its_flag_and_then_works_both_ways() {
    let mut b = bench();
    open(&mut b, 0x1400);
    assert_eq!(b.write(0x1400, 1, 0x0001_2345u32), INVALID);
    remap(&mut b, 0x1400, 0x2000_0205, &[0x2000_0008]);
    remap(&mut b, 0x1800, 0x3ABC_DEF0, &[0x2000_0008]);
    b.start();
    assert_eq!(b.ask("205#01"), SILENCE);
    assert_eq!(b.ask("00000205#02"), ["1ABCDEF0#02"]);
}

#[test]
fn mapping_out_of_order_is_refused_and_keeps_the_old_one() {
    let mut b = bench();
    assert_eq!(b.write(0x1A00, 0, 0u8), Err(Abort::UNSUPPORTED_ACCESS));
    assert_eq!(
        b.write(0x1A00, 1, 0x2000_0008u32),
        Err(Abort::UNSUPPORTED_ACCESS)
    );
    b.write(0x1800, 1, 0x8000_0185u32).unwrap();
    assert_eq!(
        b.write(0x1A00, 1, 0x2000_0008u32),
        Err(Abort::UNSUPPORTED_ACCESS)
    );
    assert_eq!(
        (b.read(0x1A00, 0), b.read(0x1A00, 1)),
        (Ok(2u8), Ok(0x6000_0110u32))
    );
}

#[test]
fn an_entry_must_exist_be_mappable_in_this_direction_and_be_long_enough() {
    let mut b = bench();
    open(&mut b, 0x1400);
    open(&mut b, 0x1800);
    assert_eq!(b.write(0x1A00, 1, 0x3000_0008u32), Err(Abort::NO_OBJECT));
    for (index, entry) in [
        (0x1A00, 0x2007_0008u32),
        (0x1A00, 0x6200_0110),
        (0x1600, 0x6000_0110),
        (0x1600, 0x2000_0010),
        (0x1600, 0x2000_0000),
        (0x1A00, 0x0005_0008),
    ] {
        assert_eq!(
            b.write(index, 1, entry),
            Err(Abort::NOT_MAPPABLE),
            "{entry:08X}"
        );
    }
}

#[test]
fn the_granularity_and_the_declared_dummies_are_enforced() {
    let mut b = bench_of(&DEVICE.replace("granularity: 1", "granularity: 8\n  dummies: [5]"));
    open(&mut b, 0x1400);
    assert_eq!(b.write(0x1600, 1, 0x2000_0004u32), Err(Abort::NOT_MAPPABLE));
    assert_eq!(b.write(0x1600, 1, 0x0006_0010u32), Err(Abort::NOT_MAPPABLE));
    assert_eq!(b.write(0x1600, 1, 0x0005_0008u32), Ok(()));
}

#[test]
fn the_count_refuses_more_than_64_bits_or_more_than_the_slots() {
    let mut b = bench();
    open(&mut b, 0x1800);
    b.write(0x1A00, 1, 0x2003_0040u32).unwrap();
    b.write(0x1A00, 2, 0x2004_0001u32).unwrap();
    assert_eq!(b.write(0x1A00, 0, 2u8), Err(Abort::PDO_TOO_LONG));
    assert_eq!(b.write(0x1A00, 2, 0u32), Ok(()));
    assert_eq!(b.write(0x1A00, 0, 9u8), Err(Abort::PDO_TOO_LONG));
    assert_eq!(b.write(0x1A00, 0, 1u8), Ok(()));
}

#[test]
fn seven_dummies_skip_to_the_last_byte() {
    let mut b = bench();
    let mut entries = [0x0005_0008; 8];
    entries[7] = 0x2000_0008;
    remap(&mut b, 0x1400, 0x205, &entries);
    b.start();
    b.ask("205#0102030405060708");
    assert_eq!(b.read(0x2000, 0), Ok(8u8));
}

#[test]
fn single_bits_are_packed_without_gaps() {
    let mut b = bench();
    let entries = [0x2004_0001, 0x2000_0003, 0x2001_0010];
    remap(&mut b, 0x1400, 0x205, &entries);
    remap(&mut b, 0x1800, 0x185, &entries);
    b.start();
    assert_eq!(b.ask("205#DBFFFF"), ["185#DBFF0F"]);
    assert_eq!(
        (b.read(0x2004, 0), b.read(0x2000, 0), b.read(0x2001, 0)),
        (Ok(true), Ok(5u8), Ok(-3i16))
    );
}

#[test]
fn reserved_transmission_types_are_refused() {
    let mut b = bench();
    for kind in 0..=255u8 {
        assert_eq!(
            b.write(0x1800, 2, kind).is_err(),
            matches!(kind, 241..=251),
            "{kind}"
        );
        assert_eq!(
            b.write(0x1400, 2, kind).is_err(),
            matches!(kind, 241..=253),
            "{kind}"
        );
    }
    b.write(0x1800, 1, 0x4000_0185u32).unwrap();
    assert_eq!(
        (b.write(0x1800, 2, 252u8), b.write(0x1800, 2, 253u8)),
        (INVALID, INVALID)
    );
}

#[test]
fn only_the_event_timer_can_change_while_a_tpdo_is_valid() {
    let mut b = bench();
    assert_eq!(
        (b.write(0x1800, 3, 10u16), b.write(0x1800, 6, 1u8)),
        (INVALID, INVALID)
    );
    assert_eq!(b.write(0x1800, 5, 10u16), Ok(()));
    assert_eq!(
        b.write(0x1801, 3, 10u16).and(b.write(0x1801, 6, 240u8)),
        Ok(())
    );
}

#[test]
fn the_reserved_sub_index_is_missing_but_counted() {
    let mut b = bench();
    assert_eq!(
        (b.upload(0x1800, 4), b.read(0x1800, 0)),
        (Err(Abort::NO_SUB_INDEX), Ok(6u8))
    );
}
