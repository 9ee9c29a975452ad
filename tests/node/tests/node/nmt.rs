use node_tests::*;
use od_runtime::{Abort, Address, Event, NmtCommand, NmtState, Pattern, Port, access};

const LOST: &str = "085#3081110000000000";
const CLEARED: &str = "085#0000000000000000";

#[test]
fn commands_for_this_node_or_for_all_are_obeyed_and_others_ignored() {
    let mut b = bench();
    for ignored in ["000#0106", "000#01", "000#7705", "000#R"] {
        b.ask(ignored);
        assert_eq!(b.state(), NmtState::PreOperational);
    }
    b.ask("000#0100");
    assert_eq!(b.state(), NmtState::Operational);
    b.ask("000#0205");
    assert_eq!(
        b.take_events().last(),
        Some(&Event::State(Port::First, NmtState::Stopped))
    );
}

#[test]
fn power_on_and_both_resets_send_one_boot_up() {
    let mut b = Bench::new(dictionary(DEVICE));
    assert_eq!(b.after(100), ["705#00"]);
    for reset in ["000#8105", "000#8205"] {
        b.start();
        assert_eq!(b.ask(reset), ["705#00"]);
        assert_eq!(b.state(), NmtState::PreOperational);
    }
}

#[test]
fn reset_communication_reloads_only_its_objects() {
    let mut b = bench();
    b.write(0x2000, 0, 1u8)
        .and(b.write(0x100D, 0, 1u8))
        .unwrap();
    b.nmt(NmtCommand::ResetCommunication);
    assert_eq!((b.read(0x2000, 0), b.read(0x100D, 0)), (Ok(1u8), Ok(0u8)));
    b.nmt(NmtCommand::ResetNode);
    assert_eq!(b.read(0x2000, 0), Ok(7u8));
}

#[test]
fn stopped_leaves_only_nmt_error_control_and_lss() {
    let mut b = bench();
    b.write(0x1800, 5, 10u16)
        .and(b.write(0x1017, 0, 100u16))
        .unwrap();
    b.start();
    b.nmt(NmtCommand::Stop);
    b.node_mut().set_fault(od_runtime::FaultId(1), true);
    assert_eq!(b.upload(0x2000, 0), Err(Abort::TIMEOUT));
    assert_eq!(b.ask("080#01"), SILENCE);
    assert_eq!(b.after(100), ["705#04"]);
    b.ask("7E5#0401");
    assert_eq!(b.ask("7E5#5E"), ["7E4#5E05000000000000"]);
    assert_eq!(b.ask("000#8005"), ["085#0031050000000000"]);
}

#[test]
fn the_heartbeat_tells_the_state_and_follows_1017_at_once() {
    let mut b = bench();
    b.write(0x1017, 0, 5000u16)
        .and(b.write(0x1017, 0, 100u16))
        .unwrap();
    assert_eq!(b.after(200), ["705#7F", "705#7F"]);
    b.start();
    assert_eq!(b.after(1000), ["705#05"; 10]);
    let entry = access::find(b.od(), Address::new(0x1017, 0)).unwrap();
    access::write(b.od_mut(), entry, 0u16).unwrap();
    assert_eq!(b.after(1000), SILENCE);
}

#[test]
fn neither_a_reset_nor_a_stall_gives_a_burst_of_heartbeats() {
    let mut b = bench();
    b.write(0x1017, 0, 100u16)
        .and(b.write(0x1010, 1, SAVE))
        .unwrap();
    b.wait(70);
    b.nmt(NmtCommand::ResetCommunication);
    assert_eq!(b.after(99), ["705#00"]);
    b.stall(5000);
    assert_eq!(b.after(99), ["705#7F"]);
}

#[test]
fn two_active_consumer_entries_for_one_node_conflict() {
    let mut b = bench();
    b.write(0x1016, 1, 0x0009_0064u32).unwrap();
    assert_eq!(b.write(0x1016, 2, 0x0009_00C8u32), Err(Abort::CONFLICT));
    assert_eq!(b.write(0x1016, 1, 0x0009_00C8u32), Ok(()));
    assert_eq!(b.write(0x1016, 2, 0x0009_0000u32), Ok(()));
    for inactive in [0x0000_0064u32, 0x0080_0064] {
        assert_eq!(
            b.write(0x1016, 1, inactive)
                .and(b.write(0x1016, 2, inactive)),
            Ok(())
        );
    }
}

#[test]
fn monitoring_starts_at_the_first_heartbeat_and_a_node_never_heard_holds_no_error() {
    let mut b = bench();
    b.write(0x1016, 1, 0x0009_0064u32)
        .and(b.write(0x1016, 2, 0x000A_0064u32))
        .unwrap();
    b.ask("709#00");
    assert_eq!(b.after(1000), SILENCE);
    b.ask("709#05");
    assert_eq!(b.after(99), SILENCE);
    assert_eq!(b.after(1000), ["085#3081110900000000"]);
    assert_eq!(b.ask("709#7F"), [CLEARED]);
}

#[test]
fn the_guarding_toggle_restarts_only_at_a_reset() {
    let mut b = bench();
    assert_eq!(b.ask("705#R"), ["705#7F"]);
    b.start();
    assert_eq!(
        [0; 3].map(|_| b.ask("705#R").concat()),
        ["705#85", "705#05", "705#85"]
    );
    b.ask("705#R");
    b.ask("000#8205");
    assert_eq!(b.ask("705#R"), ["705#7F"]);
}

#[test]
fn life_guarding_arms_at_the_first_request_and_needs_both_parameters() {
    let mut b = bench();
    b.write(0x100C, 0, 100u16).unwrap();
    b.ask("705#R");
    b.write(0x100D, 0, 3u8).unwrap();
    assert_eq!(b.after(1000), SILENCE);
    b.ask("705#R");
    assert_eq!(b.after(299), SILENCE);
    assert_eq!(b.after(1000), [LOST]);
    assert_eq!(b.ask("705#R"), [CLEARED, "705#7F"]);
}

#[test]
fn a_heartbeat_rules_guarding_out() {
    let mut b = bench();
    b.write(0x100C, 0, 10u16)
        .and(b.write(0x100D, 0, 1u8))
        .unwrap();
    b.ask("705#R");
    b.write(0x1017, 0, 1000u16).unwrap();
    assert_eq!(b.ask("705#R"), SILENCE);
    assert_eq!(b.after(999), SILENCE);
}

const ROLES: &str = "
device: {name: Roles, node_id: 5}
objects:
  start: {index: 0x5555, type: u8, default: 0, role: nmt_autostart}
  boot:  {index: 0x55AA, type: u8, default: 0, role: bootloader}
  rate:  {index: 0x5B50, type: u8, default: 4, role: bit_rate}
  id:    {index: 0x5B51, type: u8, default: 5, role: node_id}
";

#[test]
fn a_node_can_start_itself_and_the_others() {
    let mut b = bench_of(ROLES);
    for (mode, frames) in [(1u8, &["705#00"][..]), (2, &["705#00", "000#0100"])] {
        b.write(0x5555, 0, mode)
            .and(b.write(0x1010, 1, SAVE))
            .unwrap();
        b.power_cycle();
        assert_eq!(b.sent(), frames);
        assert_eq!(b.state(), NmtState::Operational);
    }
}

#[test]
fn entries_set_the_node_id_and_bit_rate_of_the_next_power_on() {
    let mut b = bench_of(ROLES);
    assert_eq!(b.write(0x5B51, 0, 0u8), Err(Abort::INVALID_VALUE));
    assert_eq!(b.write(0x5B50, 0, 5u8), Err(Abort::INVALID_VALUE));
    b.write(0x5B51, 0, 9u8)
        .and(b.write(0x5B50, 0, 2u8))
        .and(b.write(0x1010, 1, SAVE))
        .unwrap();
    assert_eq!(b.ask("000#8105"), ["705#00"]);
    b.power_cycle();
    assert_eq!(
        (b.node_id(), b.node().bit_rate(Port::First).kbits()),
        (9, 500)
    );
    b.ask("7E5#0401");
    b.ask("7E5#1120");
    assert_eq!(b.read(0x5B51, 0), Ok(0x20u8));
}

#[test]
fn a_write_asks_the_board_for_its_bootloader() {
    let mut b = bench_of(ROLES);
    b.write(0x55AA, 0, 0u8).unwrap();
    assert_eq!(b.take_events(), []);
    b.write(0x55AA, 0, 1u8).unwrap();
    assert_eq!(b.take_events(), [Event::Bootloader]);
}

#[test]
fn the_indicators_follow_the_state_and_the_worst_error() {
    let mut b = bench();
    let leds = |b: &Bench| {
        (
            b.node().leds(Port::First).run,
            b.node().leds(Port::First).error,
        )
    };
    assert_eq!(leds(&b), (Pattern::Blinking, Pattern::Off));
    b.write(0x1016, 1, 0x0009_0001u32).unwrap();
    b.ask("709#05");
    b.wait(1);
    b.start();
    assert_eq!(leds(&b), (Pattern::On, Pattern::Flashes(2)));
    b.nmt(NmtCommand::Stop);
    b.node_mut()
        .set_bus_state(Port::First, od_runtime::BusState::Off);
    assert_eq!(leds(&b), (Pattern::Flashes(1), Pattern::On));
    let lit = (0..9).map(|step| u8::from(Pattern::Flashes(2).is_lit(step * 200)));
    assert_eq!(lit.collect::<Vec<_>>(), [1, 0, 1, 0, 0, 0, 0, 0, 1]);
}
