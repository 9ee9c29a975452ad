//! What sets a TPDO off: a change of its data where the spec says so, and a request for an entry that it maps.

use node_tests::*;
use od_runtime::{Address, NmtCommand, Port, access};

const SPEC: &str = "
device: {name: Gauge, node_id: 5, ports: 2}
objects:
  level: {index: 0x2000, type: u8, access: ro}
  alarm: {index: 0x2001, type: u8, access: ro}
  spare: {index: 0x2002, type: u8, access: ro, pdo: tx}
pdos:
  tx:
    1: {map: [level], on_change: false, inhibit: 10 ms}
    2: {map: [alarm, level]}
";

fn request(b: &mut Bench, index: u16) -> Vec<String> {
    let entry = access::find(b.od(), Address::new(index, 0)).unwrap();
    b.node_mut().request_tpdos_with(entry);
    b.after(0)
}

/// Maps 2002h, alone, into the first TPDO.
fn remap(b: &mut Bench, kind: u8) {
    b.write(0x1800, 1, 0x8000_0185_u32).unwrap();
    b.write(0x1800, 2, kind).unwrap();
    b.write(0x1A00, 0, 0_u8).unwrap();
    b.write(0x1A00, 1, 0x2002_0008_u32).unwrap();
    b.write(0x1A00, 0, 1_u8).unwrap();
    b.write(0x1800, 1, 0x185_u32).unwrap();
}

#[test]
fn on_change_of_one_tpdo_wins_over_that_of_all() {
    let reversed = SPEC
        .replace("pdos:", "pdos:\n  on_change: false")
        .replace("on_change: false, ", "")
        .replace("level]}", "level], on_change: true}");
    for spec in [SPEC, &reversed] {
        let mut b = bench_of(spec);
        assert_eq!(b.ask("000#0105"), ["285#0000"]);
        b.set(0x2000, 0, 7);
        assert_eq!(b.after(50), ["285#0007"]);
        b.write(0x1800, 5, 20_u16).unwrap();
        assert_eq!(b.after(45), ["185#07", "185#07"]);
    }
}

#[test]
fn an_rpdo_takes_on_change_only_from_the_defaults() {
    let spec = |pdos: &str| odgen::internal::device(&format!("device: {{name: A}}\npdos: {pdos}"));
    assert!(
        spec("{rx: {1: {on_change: true}}}")
            .unwrap_err()
            .contains("only a TPDO")
    );
    let device = spec("{rx: {1: {}}, tx: {2: {}}, defaults: {on_change: false}}").unwrap();
    assert_eq!(
        [1, 2].map(|number| device.info.is_timed(number)),
        [false, true]
    );
}

#[test]
fn a_request_sends_each_tpdo_that_maps_the_entry_within_its_inhibit_time() {
    let mut b = bench_of(SPEC);
    assert_eq!(request(&mut b, 0x2000), SILENCE);
    assert_eq!(b.ask("000#0105"), ["285#0000"]);
    assert_eq!(request(&mut b, 0x2002), SILENCE);
    assert_eq!(request(&mut b, 0x2001), ["285#0000"]);
    b.set(0x2000, 0, 7);
    assert_eq!(request(&mut b, 0x2000), ["185#07", "285#0007"]);
    assert_eq!(request(&mut b, 0x2000), ["285#0007"]);
    assert_eq!(b.after(9), SILENCE);
    assert_eq!(b.after(30), ["185#07"]);
}

#[test]
fn a_request_follows_the_mapping_that_each_ports_master_has_made() {
    let mut b = bench_of(SPEC);
    b.start();
    b.select_port(Port::Second);
    remap(&mut b, 255);
    b.start();
    assert_eq!(request(&mut b, 0x2002), ["185#00"]);
    b.wait(20);
    assert_eq!(request(&mut b, 0x2000), ["285#0000"]);
    b.select_port(Port::First);
    assert_eq!(b.sent(), ["185#00", "285#0000"]);
}

#[test]
fn a_request_keeps_to_the_transmission_type() {
    // The frames at each of the two SYNCs after a request.
    for (kind, counts) in [(0, [1, 0]), (3, [0, 1]), (252, [0, 0]), (253, [0, 0])] {
        let mut b = bench_of(SPEC);
        remap(&mut b, kind);
        b.nmt(NmtCommand::Start);
        b.ask("080#");
        assert_eq!(request(&mut b, 0x2002), SILENCE);
        assert_eq!([(); 2].map(|()| b.ask("080#").len()), counts, "type {kind}");
    }
}
