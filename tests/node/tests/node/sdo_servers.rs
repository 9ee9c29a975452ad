//! The SDO servers from 1201h on.

use node_tests::*;
use od_runtime::{Abort, NmtCommand};

const SPEC: &str = "
device: {name: Served, node_id: 5}
objects:
  second: {index: 0x1201, type: u32, subs: {1: {default: 0x640}, 2: {default: 0x5C0}}}
  third:  {index: 0x1205, type: u32, subs: {1: {default: 0x80000000}, 2: {default: 0x80000000}}}
  first_text:  {index: 0x2000, type: string, default: abcdefghij, capacity: 20}
  second_text: {index: 0x2001, type: string, default: ABCDEFGHIJ, capacity: 20}
  stream: {index: 0x2002, type: domain}
  level:  {index: 0x2003, type: u8, access: ro, default: 7}
pdos: {tx: {1: {map: [level]}}}
";
const READ_LEVEL: &str = "#4003200000000000";
const LEVEL: &str = "#4F03200007000000";

#[test]
fn transfers_on_two_servers_take_turns_without_mixing() {
    let mut b = bench_of(SPEC);
    for (request, reply) in [
        ("605#21 0020 00 08000000", "585#6000200000000000"),
        ("640#40 0120 00 00000000", "5C0#410120000A000000"),
        ("605#00 31323334353637", "585#2000000000000000"),
        ("640#60 00000000000000", "5C0#0041424344454647"),
        ("605#1D 38000000000000", "585#3000000000000000"),
        ("640#70 00000000000000", "5C0#1948494A00000000"),
    ] {
        assert_eq!(b.ask(request), [reply]);
    }
    assert_eq!(b.upload(0x2000, 0).unwrap(), b"12345678");
}

#[test]
fn a_block_upload_sends_all_its_segments() {
    let mut b = bench_of(SPEC);
    assert_eq!(b.ask("640#A0 0120 00 7F000000"), ["5C0#C20120000A000000"]);
    assert_eq!(
        b.ask("640#A3 00000000000000"),
        ["5C0#0141424344454647", "5C0#8248494A00000000"]
    );
}

#[test]
fn replies_and_tpdos_all_wait_for_a_full_controller() {
    let mut b = bench_of(SPEC);
    b.limit_transmission(Some(0));
    b.nmt(NmtCommand::Start);
    b.send(frame(&format!("640{READ_LEVEL}")));
    b.send(frame(&format!("605{READ_LEVEL}")));
    b.limit_transmission(None);
    assert_eq!(
        b.sent(),
        [
            format!("585{LEVEL}"),
            "185#07".to_owned(),
            format!("5C0{LEVEL}")
        ]
    );
}

#[test]
fn each_server_times_out_by_itself() {
    let mut b = bench_of(SPEC);
    b.ask("640#40 0120 00 00000000");
    b.wait(500);
    b.ask("605#40 0020 00 00000000");
    assert_eq!(b.after(500), ["5C0#8001200000000405"]);
    assert_eq!(b.after(500), ["585#8000200000000405"]);
}

#[test]
fn a_server_answers_once_both_its_cob_ids_are_valid_and_keeps_them_when_saved() {
    let mut b = bench_of(SPEC);
    b.write(0x1205, 1, 0x2000_1234u32).unwrap();
    assert_eq!(b.ask(&format!("00001234{READ_LEVEL}")), SILENCE);
    b.write(0x1205, 2, 0x5C1u32)
        .and(b.write(0x1010, 1, SAVE))
        .unwrap();
    b.power_cycle();
    b.take_frames();
    assert_eq!(
        b.ask(&format!("00001234{READ_LEVEL}")),
        [format!("5C1{LEVEL}")]
    );
}

#[test]
fn a_cob_id_moves_only_while_it_is_invalid_and_never_to_another_services_range() {
    let mut b = bench_of(SPEC);
    assert_eq!(b.write(0x1201, 1, 0x641u32), Err(Abort::INVALID_VALUE));
    b.write(0x1201, 1, 0x8000_0640u32).unwrap();
    assert_eq!(b.write(0x1201, 1, 0x705u32), Err(Abort::INVALID_VALUE));
    b.write(0x1201, 1, 0x641u32).unwrap();
    assert_eq!(b.ask(&format!("640{READ_LEVEL}")), SILENCE);
    assert_eq!(b.ask(&format!("641{READ_LEVEL}")), [format!("5C0{LEVEL}")]);
}

#[test]
fn a_server_confirms_the_write_that_switches_it_off_and_the_others_go_on() {
    let mut b = bench_of(SPEC);
    b.ask("605#40 0020 00 00000000");
    assert_eq!(b.ask("640#23 0112 02 C0050080"), ["5C0#6001120200000000"]);
    assert_eq!(b.ask(&format!("640{READ_LEVEL}")), SILENCE);
    assert_eq!(b.ask("605#60 00000000000000"), ["585#0061626364656667"]);
}

#[test]
fn stopping_silences_a_server_and_ends_its_transfer() {
    let mut b = bench_of(SPEC);
    b.ask("640#40 0120 00 00000000");
    b.nmt(NmtCommand::Stop);
    assert_eq!(b.ask(&format!("640{READ_LEVEL}")), SILENCE);
    assert_eq!(b.after(2000), SILENCE);
    b.nmt(NmtCommand::EnterPreOperational);
    assert_eq!(b.ask("640#60 00000000000000"), ["5C0#8000000001000405"]);
}

#[test]
fn one_server_at_a_time_streams_into_a_domain() {
    let mut b = bench_of(SPEC);
    assert_eq!(b.ask("640#21 0220 00 02000000"), ["5C0#6002200000000000"]);
    assert_eq!(b.download(0x2002, 0, b"rival"), Err(Abort::DEVICE_STATE));
    assert_eq!(b.ask("640#0B 6F6B0000000000"), ["5C0#2000000000000000"]);
    assert_eq!(b.upload(0x2002, 0).unwrap(), b"ok");
    assert_eq!(b.download(0x2002, 0, b"later"), Ok(()));
}
