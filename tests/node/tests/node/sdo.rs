use node_tests::*;
use od_runtime::{Abort, NmtCommand, NoFlash};

#[test]
fn missing_objects_and_sub_indices_have_their_own_codes() {
    let mut b = bench();
    assert_eq!(b.ask("605#40 3412 56 00000000"), ["585#8034125600000206"]);
    assert_eq!(b.upload(0x2000, 1), Err(Abort::NO_SUB_INDEX));
    assert_eq!(b.write(0x6000, 5, 0u16), Err(Abort::NO_SUB_INDEX));
}

#[test]
fn access_binds_the_bus() {
    let mut b = bench();
    assert_eq!(b.upload(0x2020, 0), Err(Abort::WRITE_ONLY));
    assert_eq!(b.write(0x2020, 0, 1u8), Ok(()));
    assert_eq!(b.write(0x2021, 0, 1u16), Err(Abort::READ_ONLY));
    assert_eq!(b.write(0x6000, 1, 1u16), Err(Abort::READ_ONLY));
    assert_eq!(b.write(0x6000, 0, 1u8), Err(Abort::READ_ONLY));
}

#[test]
fn a_number_must_have_its_exact_size() {
    let mut b = bench();
    assert_eq!(b.write(0x2001, 0, 1i32), Err(Abort::TOO_LONG));
    assert_eq!(b.write(0x2001, 0, 1i8), Err(Abort::TOO_SHORT));
    assert_eq!(b.download(0x2003, 0, &[1; 7]), Err(Abort::TOO_SHORT));
    assert_eq!(b.read(0x2001, 0), Ok(-2i16));
}

#[test]
fn limits_and_sets_refuse_with_their_own_codes_and_change_nothing() {
    let mut b = bench();
    assert_eq!(b.write(0x2001, 0, 1001i16), Err(Abort::TOO_HIGH));
    assert_eq!(b.write(0x2001, 0, -101i16), Err(Abort::TOO_LOW));
    assert_eq!(b.write(0x2007, 0, 4u8), Err(Abort::INVALID_VALUE));
    assert_eq!(b.write(0x2004, 0, 2u8), Err(Abort::TOO_HIGH));
    assert_eq!(
        b.download(0x2006, 0, &(-70_001i32).to_le_bytes()[..3]),
        Err(Abort::TOO_LOW)
    );
    assert_eq!(b.write(0x2005, 0, -2.01f32), Err(Abort::TOO_LOW));
    assert_eq!(b.write(0x2005, 0, f32::NAN), Err(Abort::TOO_HIGH));
    assert_eq!(
        (b.read(0x2001, 0), b.read(0x2005, 0)),
        (Ok(-2i16), Ok(1.5f32))
    );
    assert_eq!(
        b.write(0x2001, 0, -100i16).and(b.write(0x2005, 0, -2f32)),
        Ok(())
    );
}

#[test]
fn an_entry_for_another_nmt_state_is_refused_with_08000022() {
    let mut b = bench();
    assert_eq!(b.write(0x2022, 0, 1u8), Ok(()));
    b.start();
    assert_eq!(b.write(0x2022, 0, 1u8), Err(Abort::DEVICE_STATE));
}

#[test]
fn unknown_and_out_of_sequence_commands_abort() {
    let mut b = bench();
    assert_eq!(b.ask("605#E0 0020 00 00000000"), ["585#8000200001000405"]);
    assert_eq!(b.ask("605#60 0000 00 00000000"), ["585#8000000001000405"]);
    b.ask("605#40 1020 00 00000000");
    assert_eq!(b.ask("605#00 1111 11 11111111"), ["585#8010200001000405"]);
}

#[test]
fn a_clients_abort_ends_the_transfer_without_a_reply() {
    let mut b = bench();
    b.ask("605#40 1020 00 00000000");
    assert_eq!(b.ask("605#80 1020 00 00000008"), SILENCE);
    assert_eq!(b.after(2000), SILENCE);
    assert_eq!(b.ask("605#60 0000 00 00000000"), ["585#8000000001000405"]);
}

#[test]
fn replies_are_padded_with_zeros_and_short_requests_are_ignored() {
    let mut b = bench();
    assert_eq!(b.ask("605#40 0020 00 FFFFFFFF"), ["585#4F00200007000000"]);
    assert_eq!(b.ask("605#40 0020 00"), SILENCE);
    assert_eq!(b.ask("606#40 0020 00 00000000"), SILENCE);
}

#[test]
fn an_expedited_write_without_a_size_takes_the_entrys() {
    let mut b = bench();
    assert_eq!(b.ask("605#22 0120 00 0500AAAA"), ["585#6001200000000000"]);
    assert_eq!(b.read(0x2001, 0), Ok(5i16));
}

#[test]
fn the_toggle_starts_at_zero_and_alternates_in_both_directions() {
    let mut b = bench();
    assert_eq!(b.ask("605#40 0320 00 00000000"), ["585#4103200008000000"]);
    assert_eq!(b.ask("605#60 00000000000000"), ["585#0008070605040302"]);
    assert_eq!(b.ask("605#70 00000000000000"), ["585#1D01000000000000"]);
    b.ask("605#40 0320 00 00000000");
    assert_eq!(b.ask("605#70 00000000000000"), ["585#8003200000000305"]);
    b.ask("605#21 0320 00 08000000");
    assert_eq!(b.ask("605#00 11111111111111"), ["585#2000000000000000"]);
    assert_eq!(b.ask("605#0D 11000000000000"), ["585#8003200000000305"]);
    assert_eq!(b.read(0x2003, 0), Ok(0x0102_0304_0506_0708u64));
}

#[test]
fn the_announced_size_is_checked_at_the_start_and_at_the_end() {
    let mut b = bench();
    assert_eq!(b.ask("605#21 1020 00 15000000"), ["585#8010200012000706"]);
    b.ask("605#21 1020 00 08000000");
    assert_eq!(b.ask("605#01 41414141414141"), ["585#8010200013000706"]);
    b.ask("605#21 1020 00 06000000");
    assert_eq!(b.ask("605#01 41414141414141"), ["585#8010200012000706"]);
    assert_eq!(b.upload(0x2010, 0).unwrap(), b"hello");
}

#[test]
fn a_download_without_a_size_ends_at_the_capacity() {
    let mut b = bench();
    b.ask("605#20 1020 00 00000000");
    b.ask("605#00 41414141414141");
    b.ask("605#10 41414141414141");
    assert_eq!(b.ask("605#01 41414141414141"), ["585#8010200012000706"]);
}

#[test]
fn strings_take_every_length_up_to_their_capacity() {
    let mut b = bench();
    for length in (0..=20).rev() {
        let text = &b"abcdefghijklmnopqrst"[..length];
        b.download(0x2010, 0, text).unwrap();
        assert_eq!(b.upload(0x2010, 0).unwrap(), text);
    }
    assert_eq!(b.ask("605#40 1020 00 00000000"), ["585#4110200000000000"]);
    assert_eq!(b.ask("605#60 00000000000000"), ["585#0F00000000000000"]);
    assert_eq!(
        b.upload(0x1008, 0).unwrap(),
        b"Test device with a long name"
    );
}

#[test]
fn a_small_entry_can_be_written_in_segments() {
    let mut b = bench();
    b.ask("605#21 0020 00 01000000");
    assert_eq!(b.ask("605#0D 2A000000000000"), ["585#2000000000000000"]);
    assert_eq!(b.read(0x2000, 0), Ok(42u8));
}

#[test]
fn a_stalled_transfer_aborts_after_a_second_and_frees_the_server() {
    let mut b = bench();
    b.ask("605#21 1020 00 08000000");
    assert_eq!(b.after(999), SILENCE);
    assert_eq!(b.after(1), ["585#8010200000000405"]);
    assert_eq!(b.read(0x2000, 0), Ok(7u8));
}

#[test]
fn a_new_request_replaces_an_unfinished_transfer() {
    let mut b = bench();
    b.ask("605#40 1020 00 00000000");
    assert_eq!(b.read(0x2000, 0), Ok(7u8));
    assert_eq!(b.after(2000), SILENCE);
}

#[test]
fn a_domain_gives_its_default_until_the_application_has_data() {
    let mut b = bench();
    assert_eq!(b.upload(0x2012, 0).unwrap(), [0xC0, 0xFF, 0xEE]);
    for length in [0, 2, 3000] {
        b.download(0x2012, 0, &vec![9; length]).unwrap();
        assert_eq!(b.upload(0x2012, 0).unwrap(), vec![9; length]);
    }
    b.nmt(NmtCommand::ResetNode);
    assert_eq!(b.upload(0x2012, 0).unwrap().len(), 3);
}

#[test]
fn a_node_without_flash_or_domains_refuses_to_store_and_to_stream() {
    let now = od_runtime::Instant::default();
    let mut node = od_runtime::Node::new(dictionary(DEVICE), NoFlash, Default::default(), now);
    let mut sent = Vec::new();
    for request in [
        "605#23 1010 01 73617665",
        "605#2F 1220 00 01000000",
        "7E5#0401",
        "7E5#17",
    ] {
        node.receive(od_runtime::Port::First, &frame(request), now);
        node.transmit(od_runtime::Port::First, |frame| {
            sent.push(frame.to_string());
            true
        });
    }
    assert_eq!(
        sent,
        [
            "705#00",
            "585#8010100100000606",
            "585#8012200020000008",
            "7E4#1701000000000000"
        ]
    );
}

#[test]
fn a_reply_waits_while_the_transmit_queue_is_full() {
    let mut b = bench();
    b.limit_transmission(Some(0));
    assert_eq!(b.ask("605#40 0020 00 00000000"), SILENCE);
    b.wait(50);
    b.limit_transmission(None);
    assert_eq!(b.sent(), ["585#4F00200007000000"]);
}
