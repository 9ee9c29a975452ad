use node_tests::*;
use od_runtime::{Abort, Event, NmtCommand, Port};

const TPDO: &str = "185#01000200";

/// An Operational node after these writes to TPDO1's record.
fn with_tpdo(kind: u8, inhibit: u16, timer: u16, sync_start: u8) -> Bench {
    let mut b = bench();
    b.write(0x1800, 1, 0x8000_0185u32).unwrap();
    b.write(0x1800, 2, kind).unwrap();
    b.write(0x1800, 3, inhibit).unwrap();
    b.write(0x1800, 5, timer).unwrap();
    b.write(0x1800, 6, sync_start).unwrap();
    b.write(0x1800, 1, 0x185u32).unwrap();
    b.start();
    b
}

fn output(b: &mut Bench) -> u16 {
    b.read(0x6200, 1).unwrap()
}

#[test]
fn pdos_run_only_in_operational() {
    let mut b = bench();
    b.ask("205#01000200");
    b.set(0x6000, 1, 1);
    b.node_mut().request_tpdo(Port::First, 1);
    assert_eq!((output(&mut b), b.after(10).len()), (0, 0));
    assert_eq!(b.ask("000#0105"), [TPDO]);
    b.node_mut().request_tpdo(Port::First, 1);
    assert_eq!(b.after(0), [TPDO]);
    b.ask("205#01000200");
    assert_eq!(output(&mut b), 1);
}

#[test]
fn short_rpdo_changes_nothing_and_raises_8210() {
    let mut b = with_tpdo(255, 0, 0, 0);
    assert_eq!(b.ask("205#010002"), ["085#1082110000000000"]);
    assert_eq!((b.ask("205#01").len(), output(&mut b)), (0, 0));
    assert_eq!(b.ask("205#01000200"), ["085#0000000000000000"]);
}

#[test]
fn a_long_rpdo_is_applied_from_its_leading_bytes() {
    let mut b = with_tpdo(255, 0, 0, 0);
    assert_eq!(b.ask("205#0900020003000400"), SILENCE);
    assert_eq!((output(&mut b), b.read(0x6200, 3)), (9, Ok(0u16)));
}

#[test]
fn a_value_beyond_its_limit_is_skipped_and_the_others_are_taken() {
    let mut b = with_tpdo(255, 0, 0, 0);
    b.ask("205#FFFF0200");
    assert_eq!((output(&mut b), b.read(0x6200, 2)), (0, Ok(2u16)));
}

#[test]
fn a_synchronous_rpdo_applies_its_last_frame_at_sync_unless_the_state_changed() {
    let mut b = with_tpdo(255, 0, 0, 0);
    b.write(0x1400, 2, 1u8).unwrap();
    b.ask("205#01000000");
    b.ask("205#02000000");
    assert_eq!(output(&mut b), 0);
    b.ask("080#");
    assert_eq!(output(&mut b), 2);
    b.ask("205#03000000");
    b.nmt(NmtCommand::EnterPreOperational);
    b.start();
    b.ask("080#");
    assert_eq!(output(&mut b), 2);
}

#[test]
fn type_0_goes_with_the_first_sync_and_then_waits_for_an_event_and_a_sync() {
    let mut b = with_tpdo(0, 0, 0, 0);
    assert_eq!(b.after(5), SILENCE);
    assert_eq!(b.ask("080#"), [TPDO]);
    assert_eq!(b.ask("080#"), SILENCE);
    b.set(0x6000, 1, 9);
    assert_eq!(b.after(5), SILENCE);
    assert_eq!(b.ask("080#"), ["185#09000200"]);
    assert_eq!(b.ask("080#"), SILENCE);
}

#[test]
fn a_cyclic_tpdo_goes_with_every_nth_sync() {
    let mut b = with_tpdo(3, 0, 0, 0);
    assert_eq!([0; 7].map(|_| b.ask("080#").len()), [0, 0, 1, 0, 0, 1, 0]);
}

#[test]
fn the_first_cyclic_tpdo_waits_for_its_start_value() {
    let mut b = with_tpdo(2, 0, 0, 4);
    b.write(0x1019, 0, 5u8).unwrap();
    assert_eq!(
        [1, 2, 3, 4, 5, 1, 2].map(|n| b.ask(&format!("080#0{n}")).len()),
        [0, 0, 0, 1, 0, 1, 0]
    );
}

#[test]
fn a_sync_of_the_wrong_length_is_not_acted_on_and_raises_8240() {
    let mut b = with_tpdo(1, 0, 0, 0);
    assert_eq!(b.ask("080#01"), ["085#4082110000000000"]);
    assert_eq!(b.ask("080#"), ["085#0000000000000000", TPDO]);
}

#[test]
fn the_sync_counter_refuses_reserved_values_and_changes_while_sync_runs() {
    let mut b = bench();
    assert_eq!(
        [1u8, 241].map(|n| b.write(0x1019, 0, n)),
        [Err(Abort::INVALID_VALUE); 2]
    );
    b.write(0x1006, 0, 1000u32).unwrap();
    assert_eq!(b.write(0x1019, 0, 2u8), Err(Abort::DEVICE_STATE));
}

#[test]
fn the_producer_counts_and_drives_its_own_tpdos() {
    let mut b = with_tpdo(2, 0, 0, 0);
    b.write(0x1019, 0, 2u8).unwrap();
    b.write(0x1006, 0, 10_000u32).unwrap();
    b.write(0x1005, 0, 0x4000_0080u32).unwrap();
    assert_eq!(b.after(30), ["080#01", "080#02", TPDO, "080#01"]);
    assert_eq!(
        b.write(0x1005, 0, 0x4000_0081u32),
        Err(Abort::INVALID_VALUE)
    );
    b.nmt(NmtCommand::Stop);
    assert_eq!(b.after(30), SILENCE);
}

#[test]
fn synchronous_pdos_outside_the_window_are_dropped() {
    let mut b = with_tpdo(1, 0, 0, 0);
    b.write(0x1400, 2, 1u8).unwrap();
    b.write(0x1007, 0, 2000u32).unwrap();
    b.limit_transmission(Some(0));
    b.ask("080#");
    b.ask("205#01000000");
    b.wait(2);
    b.ask("205#02000000");
    b.limit_transmission(None);
    assert_eq!(b.ask("080#"), [TPDO]);
    assert_eq!(output(&mut b), 1);
}

#[test]
fn an_event_within_the_inhibit_time_is_delayed_and_sends_the_newest_data() {
    let mut b = with_tpdo(255, 100, 0, 0);
    b.set(0x6000, 1, 8);
    assert_eq!(b.after(5), SILENCE);
    b.set(0x6000, 1, 9);
    assert_eq!(b.after(4), SILENCE);
    assert_eq!(b.after(1), ["185#09000200"]);
    assert_eq!(b.after(100), SILENCE);
}

#[test]
fn every_transmission_restarts_the_event_timer_and_zero_stops_it() {
    let mut b = with_tpdo(254, 0, 100, 0);
    assert_eq!(b.after(260), [TPDO, TPDO]);
    b.set(0x6000, 2, 3);
    assert_eq!(b.after(99), ["185#01000300"]);
    assert_eq!(b.after(1).len(), 1);
    b.write(0x1800, 5, 0u16).unwrap();
    assert_eq!(b.after(500), SILENCE);
}

#[test]
fn a_change_of_an_unmapped_value_sends_nothing() {
    let mut b = with_tpdo(255, 0, 0, 0);
    b.set(0x6000, 3, 9);
    assert_eq!(b.after(10), SILENCE);
}

#[test]
fn remote_requests_get_the_last_sample_or_the_present_value_or_nothing() {
    for (kind, answer) in [(252, TPDO), (253, "185#09000200")] {
        let mut b = with_tpdo(kind, 0, 0, 0);
        assert_eq!(b.ask("080#"), SILENCE);
        b.set(0x6000, 1, 9);
        assert_eq!(b.ask("185#R"), [answer]);
    }
    let mut b = with_tpdo(255, 0, 0, 0);
    assert_eq!(b.ask("185#R"), [TPDO]);
    b.write(0x1800, 1, 0x4000_0185u32).unwrap();
    assert_eq!(b.ask("185#R"), SILENCE);
}

#[test]
fn the_deadline_arms_at_the_first_rpdo_and_raises_8250_once() {
    let mut b = with_tpdo(255, 0, 0, 0);
    b.write(0x1400, 5, 50u16).unwrap();
    assert_eq!(b.after(200), SILENCE);
    for _ in 0..2 {
        b.ask("205#00000000");
        assert_eq!(b.after(49), SILENCE);
    }
    assert_eq!(b.after(500), ["085#5082110000000000"]);
}

#[test]
fn the_error_register_clears_only_when_no_rpdo_is_late() {
    let mut b = with_tpdo(255, 0, 0, 0);
    b.write(0x1400, 5, 50u16)
        .and(b.write(0x1401, 5, 50u16))
        .unwrap();
    b.ask("205#00000000");
    b.ask("305#0000");
    assert_eq!(b.after(50).len(), 2);
    assert_eq!(b.ask("205#00000000"), ["085#0000110000000000"]);
    assert_eq!(b.ask("305#0000"), ["085#0000000000000000"]);
}

#[test]
fn the_time_refuses_a_restricted_can_id_even_while_it_is_not_used() {
    let mut b = bench();
    b.write(0x1012, 0, 0x100u32).unwrap();
    for can_id in [0, 0x7F, 0x101, 0x581, 0x67F, 0x6E0, 0x7FF] {
        for flags in [0, 0x8000_0000u32] {
            let refused = Err(od_runtime::Abort::INVALID_VALUE);
            assert_eq!(b.write(0x1012, 0, flags | can_id), refused, "{can_id:X}");
        }
    }
    assert_eq!(b.write(0x1012, 0, 0x181u32), Ok(()));
}

#[test]
fn time_reaches_the_application_once_the_node_is_a_consumer() {
    let mut b = bench();
    b.write(0x1012, 0, 0x100u32).unwrap();
    b.ask("100#E80300000200");
    assert_eq!(b.take_events(), []);
    b.write(0x1012, 0, 0x8000_0100u32).unwrap();
    b.ask("100#E80300F00200");
    assert_eq!(
        b.take_events(),
        [Event::Time {
            port: Port::First,
            days: 2,
            millis: 1000
        }]
    );
}
