use node_tests::*;
use od_runtime::{Abort, BusState, FaultId, NmtState, Port};

const HOT: FaultId = FaultId(0);
const LOW: FaultId = FaultId(1);

fn fault(b: &mut Bench, fault: FaultId, present: bool) -> Vec<String> {
    b.node_mut().set_fault(fault, present);
    b.after(0)
}

fn error_field(b: &mut Bench) -> Vec<u32> {
    let count: u8 = b.read(0x1003, 0).unwrap();
    (1..=count)
        .map(|sub| b.read(0x1003, sub).unwrap())
        .collect()
}

#[test]
fn each_edge_sends_one_emcy_and_the_register_follows_what_is_present() {
    let mut b = bench();
    assert_eq!(fault(&mut b, HOT, true), ["085#00420901AB000000"]);
    assert_eq!(fault(&mut b, HOT, true), SILENCE);
    assert_eq!(fault(&mut b, LOW, true), ["085#00310D0000000000"]);
    assert_eq!(fault(&mut b, HOT, false), ["085#0000050000000000"]);
    assert_eq!(b.read(0x1001, 0), Ok(5u8));
    assert_eq!(fault(&mut b, LOW, false), ["085#0000000000000000"]);
}

#[test]
fn the_inhibit_time_spaces_frames_and_drops_none() {
    let mut b = bench();
    b.write(0x1015, 0, 100u16).unwrap();
    assert_eq!(fault(&mut b, HOT, true).len(), 1);
    assert_eq!(
        fault(&mut b, LOW, true).len() + fault(&mut b, LOW, false).len(),
        0
    );
    assert_eq!(
        [9, 1, 9, 1, 100].map(|millis| b.after(millis).len()),
        [0, 1, 0, 1, 0]
    );
}

#[test]
fn a_full_transmit_queue_loses_no_emcy() {
    let mut b = bench();
    b.limit_transmission(Some(0));
    (0..41).for_each(|n| _ = fault(&mut b, LOW, n % 2 == 0));
    b.limit_transmission(None);
    let codes: Vec<_> = b
        .take_frames()
        .iter()
        .map(|frame| frame.data()[1])
        .collect();
    assert_eq!(codes, [0x31, 0x00].repeat(21)[..41]);
}

#[test]
fn the_emcy_cob_id_changes_only_while_invalid() {
    let mut b = bench();
    for refused in [0x86u32, 0x4000_0085] {
        assert_eq!(b.write(0x1014, 0, refused), Err(Abort::INVALID_VALUE));
    }
    b.write(0x1014, 0, 0x8000_0085u32).unwrap();
    assert_eq!(fault(&mut b, LOW, true), SILENCE);
    assert_eq!(b.write(0x1014, 0, 0x701u32), Err(Abort::INVALID_VALUE));
    b.write(0x1014, 0, 0xF0u32).unwrap();
    assert_eq!(fault(&mut b, LOW, false), ["0F0#0000000000000000"]);
}

#[test]
fn the_history_has_the_newest_error_first_and_only_zero_clears_it() {
    let mut b = bench();
    for id in [LOW, LOW, LOW, LOW, HOT] {
        fault(&mut b, id, true);
        fault(&mut b, id, false);
    }
    assert_eq!(error_field(&mut b), [0xAB01_4200, 0x3100, 0x3100, 0x3100]);
    assert_eq!(b.write(0x1003, 0, 1u8), Err(Abort::INVALID_VALUE));
    b.write(0x1003, 0, 0u8).unwrap();
    assert_eq!(
        (b.read(0x1003, 0), b.upload(0x1003, 1)),
        (Ok(0u8), Err(Abort::NO_DATA))
    );
}

#[test]
fn a_list_of_active_errors_drops_those_that_clear() {
    let mut b = bench_of(&format!(
        "{DEVICE}emergency: {{active_list: 2, generic_register: true}}"
    ));
    fault(&mut b, HOT, true);
    fault(&mut b, LOW, true);
    assert_eq!(
        (error_field(&mut b), b.read(0x1001, 0)),
        (vec![0x3100, 0xAB01_4200], Ok(1u8))
    );
    fault(&mut b, LOW, false);
    assert_eq!(
        (error_field(&mut b), b.read(0x1003, 2)),
        (vec![0xAB01_4200], Ok(0u32))
    );
}

#[test]
fn a_lost_heartbeat_takes_the_reaction_of_1029_after_its_emcy() {
    let states = [
        NmtState::PreOperational,
        NmtState::Operational,
        NmtState::Stopped,
    ];
    for (reaction, state) in (0u8..).zip(states) {
        let mut b = bench();
        b.write(0x1029, 1, reaction)
            .and(b.write(0x1016, 1, 0x0009_000Au32))
            .unwrap();
        b.start();
        b.ask("709#05");
        assert_eq!(b.after(10), ["085#3081110900000000"]);
        assert_eq!(b.state(), state);
    }
}

#[test]
fn only_the_coming_of_an_error_with_a_reaction_changes_the_state() {
    let mut b = bench();
    b.write(0x1029, 2, 0u8).unwrap();
    b.start();
    fault(&mut b, LOW, true);
    b.ask("205#00");
    assert_eq!(b.state(), NmtState::Operational);
    fault(&mut b, HOT, true);
    assert_eq!(b.state(), NmtState::PreOperational);
    b.start();
    fault(&mut b, HOT, false);
    assert_eq!(b.state(), NmtState::Operational);
}

#[test]
fn bus_off_leaves_operational_and_is_reported_after_recovery() {
    let mut b = bench();
    b.start();
    b.node_mut().set_bus_state(Port::First, BusState::Off);
    assert_eq!(
        (b.after(10).len(), b.state()),
        (0, NmtState::PreOperational)
    );
    b.node_mut().set_bus_state(Port::First, BusState::Active);
    assert_eq!(b.after(0), ["085#4081110000000000", "085#0000000000000000"]);
}

#[test]
fn a_fault_is_reported_again_after_reset_communication_and_gone_after_reset_node() {
    let mut b = bench();
    fault(&mut b, LOW, true);
    assert_eq!(b.ask("000#8205"), ["705#00", "085#0031050000000000"]);
    assert_eq!(b.ask("000#8105"), ["705#00"]);
}

#[test]
fn rewriting_the_entry_of_a_lost_node_takes_it_off_the_list_of_active_errors() {
    let mut b = bench_of(&format!("{DEVICE}emergency: {{active_list: 2}}"));
    b.write(0x1016, 1, 0x0007_000Au32).unwrap();
    b.ask("707#05");
    b.wait(20);
    assert_eq!(b.read(0x1003, 0), Ok(1u8));
    b.write(0x1016, 1, 0x0008_000Au32).unwrap();
    assert_eq!(b.read(0x1003, 0), Ok(0u8));
}
