use node_tests::*;
use od_runtime::Frame;

/// CRC-16 with the polynomial 1021h, bit by bit.
fn crc(data: &[u8]) -> u16 {
    let shift = |crc: u16, _| crc << 1 ^ if crc & 0x8000 != 0 { 0x1021 } else { 0 };
    data.iter().fold(0, |crc, &byte| {
        (0..8).fold(crc ^ u16::from(byte) << 8, shift)
    })
}

fn request(b: &mut Bench, bytes: &[u8]) -> Vec<Frame> {
    let mut data = [0; 8];
    data[..bytes.len()].copy_from_slice(bytes);
    b.send(Frame::standard(0x605, &data).unwrap());
    b.take_frames()
}

fn pattern(length: usize) -> Vec<u8> {
    (0..length).map(|n| (n * 7 % 251) as u8).collect()
}

/// Downloads to the domain, and returns the number of acknowledgements.
fn download(b: &mut Bench, data: &[u8]) -> usize {
    let size = (data.len() as u32).to_le_bytes();
    request(b, &[&[0xC6, 0x12, 0x20, 0][..], &size].concat());
    let (count, mut acknowledgements) = (data.len().div_ceil(7), 0);
    for (n, segment) in data.chunks(7).enumerate() {
        let head = (n % 127 + 1) as u8 | if n + 1 == count { 0x80 } else { 0 };
        for reply in request(b, &[&[head], segment].concat()) {
            assert_eq!(reply.data()[..3], [0xA2, head & 0x7F, 127]);
            acknowledgements += 1;
        }
    }
    let [low, high] = crc(data).to_le_bytes();
    let end = request(
        b,
        &[0xC1 | ((count * 7 - data.len()) as u8) << 2, low, high],
    );
    assert_eq!(end, [frame("585#A100000000000000")]);
    acknowledgements
}

#[test]
fn a_download_is_acknowledged_once_a_block_at_every_size_round_a_full_one() {
    let mut b = bench();
    for length in [1, 7, 8, 882, 888, 889, 890, 896, 1778, 1779] {
        assert_eq!(download(&mut b, &pattern(length)), length.div_ceil(889));
        assert_eq!(b.upload(0x2012, 0).unwrap(), pattern(length));
    }
}

#[test]
fn the_crc_covers_the_data_without_its_padding() {
    let mut b = bench();
    assert_eq!(b.ask("605#C6 1020 00 09000000"), ["585#A41020007F000000"]);
    assert_eq!(b.ask("605#01 31323334353637"), SILENCE);
    assert_eq!(b.ask("605#82 3839FFFFFFFFFF"), ["585#A2027F0000000000"]);
    assert_eq!(b.ask("605#D5 C331 0000000000"), ["585#A100000000000000"]);
    assert_eq!(b.upload(0x2010, 0).unwrap(), b"123456789");
}

#[test]
fn a_wrong_crc_aborts_only_if_one_was_agreed() {
    let mut b = bench();
    for (initiate, reply, text) in [
        ("C6", "585#8010200004000405", "hello"),
        ("C2", "585#A100000000000000", "1234567"),
    ] {
        b.ask(&format!("605#{initiate} 1020 00 07000000"));
        b.ask("605#81 31323334353637");
        assert_eq!(b.ask("605#C1 0000 0000000000"), [reply]);
        assert_eq!(b.upload(0x2010, 0).unwrap(), text.as_bytes());
    }
}

#[test]
fn after_a_lost_segment_the_rest_comes_again_numbered_from_one() {
    let mut b = bench();
    b.ask("605#C2 1020 00 0F000000");
    b.ask("605#01 41414141414141");
    assert_eq!(b.ask("605#83 43000000000000"), ["585#A2017F0000000000"]);
    b.ask("605#01 42424242424242");
    assert_eq!(b.ask("605#82 43000000000000"), ["585#A2027F0000000000"]);
    b.ask("605#D9 00000000000000");
    assert_eq!(b.upload(0x2010, 0).unwrap(), b"AAAAAAABBBBBBBC");
}

#[test]
fn sequence_number_zero_aborts_and_an_abort_is_not_answered() {
    let mut b = bench();
    b.ask("605#C2 1020 00 0F000000");
    assert_eq!(b.ask("605#00 41414141414141"), ["585#8010200003000405"]);
    b.ask("605#C2 1020 00 0F000000");
    assert_eq!(b.ask("605#80 1020 00 00000008"), SILENCE);
    assert_eq!(b.read(0x2000, 0), Ok(7u8));
}

fn upload_of_nine_bytes(block_size: u8) -> (Bench, Vec<String>) {
    let mut b = bench();
    b.download(0x2010, 0, b"123456789").unwrap();
    let offer = b.ask(&format!("605#A4 1020 00 {block_size:02X} 000000"));
    assert_eq!(offer, ["585#C610200009000000"]);
    let block = b.ask("605#A3 00000000000000");
    (b, block)
}

#[test]
fn a_partial_acknowledgement_resends_from_there_with_the_new_block_size() {
    let (mut b, block) = upload_of_nine_bytes(127);
    assert_eq!(block, ["585#0131323334353637", "585#8238390000000000"]);
    assert_eq!(b.ask("605#A2 00 01 0000000000"), ["585#0131323334353637"]);
    assert_eq!(b.ask("605#A2 01 05 0000000000"), ["585#8138390000000000"]);
    assert_eq!(b.ask("605#A2 01 05 0000000000"), ["585#D5C3310000000000"]);
    assert_eq!(b.ask("605#A1 00000000000000"), SILENCE);
    assert_eq!(b.after(2000), SILENCE);
}

#[test]
fn bad_block_sizes_and_sequence_numbers_have_their_own_codes() {
    for size in ["00", "80"] {
        assert_eq!(
            bench().ask(&format!("605#A4 1020 00 {size} 000000")),
            ["585#8010200002000405"]
        );
        let acknowledgement = format!("605#A2 01 {size} 0000000000");
        assert_eq!(
            upload_of_nine_bytes(1).0.ask(&acknowledgement),
            ["585#8010200002000405"]
        );
    }
    assert_eq!(
        upload_of_nine_bytes(1).0.ask("605#A2 02 01 0000000000"),
        ["585#8010200003000405"]
    );
}

#[test]
fn an_upload_within_the_threshold_falls_back_unless_that_is_zero() {
    let mut b = bench();
    assert_eq!(b.ask("605#A4 0020 00 7F 01 0000"), ["585#4F00200007000000"]);
    assert_eq!(b.ask("605#A4 1020 00 7F 05 0000"), ["585#4110200005000000"]);
    assert_eq!(b.ask("605#A4 1020 00 7F 04 0000"), ["585#C610200005000000"]);
    assert_eq!(b.ask("605#A4 0020 00 7F 00 0000"), ["585#C600200001000000"]);
}

#[test]
fn an_empty_value_is_one_empty_segment() {
    let mut b = bench();
    b.ask("605#A4 1120 00 7F 000000");
    assert_eq!(b.ask("605#A3 00000000000000"), ["585#8100000000000000"]);
    assert_eq!(b.ask("605#A2 01 7F 0000000000"), ["585#DD00000000000000"]);
}

#[test]
fn a_block_leaves_whole_through_a_queue_of_three_frames() {
    let mut b = bench();
    b.download(0x2011, 0, &pattern(889)).unwrap();
    b.ask("605#A4 1120 00 7F 000000");
    b.limit_transmission(Some(3));
    b.send(frame("605#A3 00000000000000"));
    (0..50).for_each(|_| b.limit_transmission(Some(3)));
    let data: Vec<u8> = b
        .take_frames()
        .iter()
        .flat_map(|frame| frame.data()[1..].to_vec())
        .collect();
    assert_eq!(data, pattern(889));
    let end = request(&mut b, &[0xA2, 127, 127]);
    assert_eq!(end[0].data()[1..3], crc(&data).to_le_bytes());
}

/// python-canopen checks the CRC whenever the server's flag is set, whatever it has asked for itself.
#[test]
fn an_upload_announces_a_crc_only_if_it_ends_with_one() {
    let mut b = bench();
    let announced = request(&mut b, &[0xA0, 0x10, 0x20, 0, 127])[0].data()[0] & 0x04 != 0;
    assert_eq!(b.ask("605#A300000000000000"), ["585#8168656C6C6F0000"]);
    let end = request(&mut b, &[0xA2, 1, 127]);
    let expected = if announced { crc(b"hello") } else { 0 };
    assert_eq!(end[0].data()[1..3], expected.to_le_bytes());
}
