//! Faults whose code and data the application chooses.

use node_tests::*;
use od_runtime::{DetailedFault, FaultDetails, FaultId, NmtCommand, NmtState, Port};

const SPEC: &str = "
device: {name: Gauge, node_id: 5, ports: 2}
faults:
  plain:  {emcy: 0x4200, info: 7}
  sensor: {emcy: 0x5000, info: 0x0201, details: true, register: [voltage]}
  memory: {emcy: 0x5500, details: true, behaviour: 1}
";
const SENSOR: DetailedFault = DetailedFault::numbered(1);
const MEMORY: DetailedFault = DetailedFault::numbered(2);
const SHORTED: FaultDetails = FaultDetails::new()
    .with_code(0x5012)
    .with_data([0xA1, 0xA2, 0xA3, 0xA4, 0xA5]);
const SHORTED_EMCY: &str = "085#125005A1A2A3A4A5";
const ALL_GONE: &str = "085#0000000000000000";

fn raise(b: &mut Bench, fault: DetailedFault, details: FaultDetails) -> Vec<String> {
    b.node_mut().raise_fault(fault, details);
    b.after(0)
}

#[test]
fn the_code_and_the_data_reach_the_emcy_and_1003h_of_both_ports() {
    let mut b = bench_of(SPEC);
    assert_eq!(raise(&mut b, SENSOR, SHORTED), [SHORTED_EMCY]);
    assert_eq!(b.read(0x1003, 1), Ok(0xA2A1_5012_u32));
    b.node_mut().clear_fault(SENSOR);
    assert_eq!(b.after(0), [ALL_GONE]);
    b.select_port(Port::Second);
    assert_eq!(b.sent(), ["705#00", SHORTED_EMCY, ALL_GONE]);
    assert_eq!(b.read(0x1003, 1), Ok(0xA2A1_5012_u32));
}

#[test]
fn what_is_not_given_comes_from_the_spec() {
    let usual = FaultDetails::new();
    for (details, emcy) in [
        (usual, "085#0050050102000000"),
        (usual.with_code(0x00FF), "085#0050050102000000"),
        (usual.with_code(0x5001), "085#0150050102000000"),
        (usual.with_data([0, 0, 0, 0, 9]), "085#0050050000000009"),
    ] {
        assert_eq!(raise(&mut bench_of(SPEC), SENSOR, details), [emcy]);
    }
}

#[test]
fn only_another_code_is_reported_while_the_fault_lasts() {
    let mut b = bench_of(SPEC);
    raise(&mut b, SENSOR, SHORTED);
    assert_eq!(raise(&mut b, SENSOR, SHORTED.with_data([1; 5])), SILENCE);
    assert_eq!(
        raise(&mut b, SENSOR, SHORTED.with_code(0x5013)),
        [ALL_GONE, "085#135005A1A2A3A4A5"]
    );
}

#[test]
fn reset_communication_repeats_the_details_and_reset_node_ends_the_fault() {
    let mut b = bench_of(SPEC);
    raise(&mut b, SENSOR, SHORTED);
    b.nmt(NmtCommand::ResetCommunication);
    assert_eq!(b.sent(), ["705#00", SHORTED_EMCY]);
    b.nmt(NmtCommand::ResetNode);
    assert_eq!(b.sent(), ["705#00"]);
    assert_eq!(raise(&mut b, SENSOR, SHORTED), [SHORTED_EMCY]);
}

#[test]
fn each_fault_keeps_its_own_details_and_its_reaction() {
    let mut b = bench_of(&format!("{SPEC}emergency: {{active_list: 4}}"));
    b.start();
    raise(&mut b, SENSOR, SHORTED);
    let worn = FaultDetails::new().with_data([1, 2, 3, 4, 5]);
    assert_eq!(raise(&mut b, MEMORY, worn), ["085#0055050102030405"]);
    assert_eq!(b.state(), NmtState::PreOperational);
    b.node_mut().set_fault(FaultId(0), true);
    assert_eq!(b.after(0), ["085#0042050700000000"]);
    b.node_mut().clear_fault(SENSOR);
    let listed = [1, 2, 3].map(|sub| b.read::<u32>(0x1003, sub).unwrap());
    assert_eq!(listed, [0x0007_4200, 0x0201_5500, 0]);
}

#[test]
fn details_that_nobody_could_give_or_see_are_an_error() {
    let error =
        |spec: &str| odgen::internal::device(&format!("device: {{name: A}}\n{spec}")).unwrap_err();
    assert!(error("faults: {a: {emcy: 0, details: true}}").contains("is never reported"));
    let bound = "use: {g: {faults: {a: {emcy: 0x1000, details: true}}, block: my::Block, bind: {f: {fault: a}}}}";
    assert!(error(bound).contains("a block cannot give"));
}
