//! The name and the versions that the application sets, 1008h to 100Ah.

use node_tests::*;
use od_runtime::{Address, NmtCommand, Port, access};

const SPEC: &str = "
device: {name: Versioned, node_id: 5, ports: 2}
objects:
  hardware: {index: 0x1009, type: string, default: A}
  software: {index: 0x100A, type: string, access: ro, default: unset, capacity: 12}
  status:   {index: 0x2000, type: string, access: ro, default: idle}
";

fn set(b: &mut Bench, index: u16, text: &str) {
    let entry = access::find(b.od(), Address::new(index, 0)).unwrap();
    access::set_bytes(b.od_mut(), entry, text.as_bytes());
}

#[test]
fn a_version_outlasts_both_resets_on_both_ports_but_not_the_power() {
    let mut b = bench_of(SPEC);
    assert_eq!(b.upload(0x100A, 0).unwrap(), b"unset");
    set(&mut b, 0x100A, "1.4.0+build7");
    for port in Port::ALL {
        b.select_port(port);
        for reset in [NmtCommand::ResetCommunication, NmtCommand::ResetNode] {
            b.nmt(reset);
            assert_eq!(b.upload(0x100A, 0).unwrap(), b"1.4.0+build7");
        }
    }
    b.power_cycle();
    assert_eq!(b.upload(0x100A, 0).unwrap(), b"unset");
}

#[test]
fn a_string_that_a_master_can_write_or_that_is_no_version_is_reset() {
    let mut b = bench_of(SPEC);
    set(&mut b, 0x1009, "B");
    set(&mut b, 0x2000, "busy");
    b.nmt(NmtCommand::ResetNode);
    assert_eq!(b.upload(0x1009, 0).unwrap(), b"A");
    assert_eq!(b.upload(0x2000, 0).unwrap(), b"idle");
}
