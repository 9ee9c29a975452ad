//! The start-up object 1F80h.

use node_tests::*;
use od_runtime::tables::Services;
use od_runtime::{Dictionary, NmtCommand, NmtState, Port};

fn spec(device: &str, entry: &str) -> String {
    format!(
        "device: {{name: Starter, node_id: 5{device}}}\nobjects: {{start: {{index: 0x1F80, type: u32, default: 0{entry}}}}}"
    )
}

fn state_after_saving(b: &mut Bench, value: u32) -> NmtState {
    b.write(0x1F80, 0, value)
        .and(b.write(0x1010, 1, SAVE))
        .unwrap();
    b.nmt(NmtCommand::ResetCommunication);
    b.state()
}

#[test]
fn only_bit_3_without_bit_2_starts_the_node() {
    for value in [0, 2, 4, 8, 12] {
        let mut b = bench_of(&spec("", ""));
        let started = state_after_saving(&mut b, value) == NmtState::Operational;
        assert_eq!(
            (started, b.sent()),
            (value == 8, vec!["705#00".to_owned()]),
            "{value}"
        );
    }
}

#[test]
fn each_port_has_its_own() {
    let mut b = bench_of(&spec(", ports: 2", ""));
    b.select_port(Port::Second);
    state_after_saving(&mut b, 8);
    b.power_cycle();
    assert_eq!(
        Port::ALL.map(|port| b.node().state(port)),
        [NmtState::PreOperational, NmtState::Operational]
    );
}

#[test]
fn a_role_at_that_index_keeps_its_own_meaning() {
    let mut b = bench_of(&spec("", ", role: nmt_autostart"));
    assert_eq!(state_after_saving(&mut b, 4), NmtState::Operational);
}

#[test]
fn a_dictionary_has_only_the_services_that_it_asks_for() {
    let optional = Services::START_UP | Services::SERVERS | Services::WRITERS;
    let services = |spec: &str| dictionary(spec).tables().profile.services & optional;
    assert_eq!(
        (services(DEVICE), services(&spec("", ""))),
        (0, Services::START_UP)
    );
}
