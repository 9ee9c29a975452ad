use node_tests::*;
use od_runtime::{FaultId, NmtCommand, NmtState, Port};

fn dual() -> Bench {
    let mut b = bench_of(&DEVICE.replace("node_id: 5", "node_id: 5\n  ports: 2"));
    b.select_port(Port::Second);
    assert_eq!(b.sent(), ["705#00"]);
    b
}

fn on_both<T>(b: &mut Bench, mut action: impl FnMut(&mut Bench) -> T) -> [T; 2] {
    Port::ALL.map(|port| {
        b.select_port(port);
        action(b)
    })
}

#[test]
fn ports_share_the_application_and_keep_their_own_communication_and_state() {
    let mut b = dual();
    b.write(0x2000, 0, 1u8)
        .and(b.write(0x100D, 0, 2u8))
        .unwrap();
    b.start();
    assert_eq!(
        on_both(&mut b, |b| b.read::<u8>(0x2000, 0).unwrap()),
        [1, 1]
    );
    assert_eq!(
        on_both(&mut b, |b| b.read::<u8>(0x100D, 0).unwrap()),
        [0, 2]
    );
    assert_eq!(
        on_both(&mut b, |b| b.state()),
        [NmtState::PreOperational, NmtState::Operational]
    );
}

#[test]
fn reset_node_resets_both_ports_and_reset_communication_one() {
    let mut b = dual();
    b.nmt(NmtCommand::ResetCommunication);
    assert_eq!(on_both(&mut b, |b| b.sent().len()), [0, 1]);
    b.nmt(NmtCommand::ResetNode);
    assert_eq!(on_both(&mut b, |b| b.sent().len()), [1, 1]);
}

#[test]
fn faults_and_changes_go_to_both_ports() {
    let mut b = dual();
    on_both(&mut b, |b| b.start());
    b.node_mut().set_fault(FaultId(1), true);
    b.set(0x6000, 1, 9);
    assert_eq!(
        on_both(&mut b, |b| b.after(0)),
        [["085#0031050000000000", "185#09000200"]; 2]
    );
}

#[test]
fn each_port_stores_and_restores_its_own_communication_and_node_id() {
    let mut b = dual();
    b.ask("7E5#0401");
    b.ask("7E5#1109");
    b.ask("7E5#17");
    let mut factor = 0u8;
    on_both(&mut b, |b| {
        factor += 1;
        b.write(0x100D, 0, factor)
            .and(b.write(0x1010, 1, SAVE))
            .unwrap();
    });
    b.power_cycle();
    assert_eq!(
        on_both(&mut b, |b| (b.node_id(), b.read::<u8>(0x100D, 0).unwrap())),
        [(5, 1), (9, 2)]
    );
    b.write(0x1011, 1, LOAD).unwrap();
    b.power_cycle();
    assert_eq!(
        on_both(&mut b, |b| b.read::<u8>(0x100D, 0).unwrap()),
        [1, 0]
    );
}

#[test]
fn a_fault_that_goes_just_after_one_port_was_reset_goes_on_the_other_too() {
    let mut b = bench_of(&DEVICE.replace("  granularity: 1", "  ports: 2"));
    let low = od_runtime::FaultId(1);
    b.node_mut().set_fault(low, true);
    let now = b.node().next_deadline();
    b.node_mut().receive(Port::First, &frame("000#8205"), now);
    b.node_mut().set_fault(low, false);
    b.select_port(Port::Second);
    assert_eq!(b.read(0x1001, 0), Ok(0u8));
}
