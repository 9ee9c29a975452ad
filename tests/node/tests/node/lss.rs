use node_tests::*;
use od_runtime::{BitRate, Event, Frame, NmtState, Port};

const IDENTITY: [u32; 4] = [0x1234_5678, 0x0BAD_CAFE, 0x0001_0002, 0xDEAD_BEEF];
const FOUND: [&str; 1] = ["7E4#4F00000000000000"];

fn request(b: &mut Bench, command: u8, value: u32, tail: [u8; 3]) -> Vec<String> {
    b.send(
        Frame::standard(
            0x7E5,
            &[&[command][..], &value.to_le_bytes(), &tail].concat(),
        )
        .unwrap(),
    );
    b.sent()
}

fn series(b: &mut Bench, first: u8, values: &[u32]) -> Vec<String> {
    let steps = (first..).zip(values);
    steps
        .flat_map(|(command, value)| request(b, command, *value, [0; 3]))
        .collect()
}

fn is_configuring(b: &mut Bench) -> bool {
    !b.ask("7E5#5E00000000000000").is_empty()
}

fn configuring() -> Bench {
    let mut b = bench();
    assert_eq!(b.ask("7E5#0401000000000000"), SILENCE);
    b
}

fn unconfigured() -> Bench {
    let mut b = configuring();
    b.ask("7E5#11FF");
    assert_eq!(b.ask("000#8205"), SILENCE);
    b
}

#[test]
fn configuration_and_inquiry_work_only_in_the_configuration_state() {
    let mut b = configuring();
    assert_eq!(b.ask("7E5#5A"), ["7E4#5A78563412000000"]);
    assert_eq!(b.ask("7E5#5D"), ["7E4#5DEFBEADDE000000"]);
    b.ask("7E5#0400");
    for ignored in ["7E5#1109", "7E5#130002", "7E5#17", "7E5#5A", "7E5#"] {
        assert_eq!(b.ask(ignored), SILENCE);
    }
}

#[test]
fn selection_needs_all_four_values_in_order() {
    let mut b = bench();
    for wrong in 0..4 {
        let mut values = IDENTITY;
        values[wrong] ^= 1;
        assert_eq!(series(&mut b, 0x40, &values), SILENCE);
    }
    assert_eq!(series(&mut b, 0x43, &IDENTITY[3..]), SILENCE);
    assert_eq!(series(&mut b, 0x40, &IDENTITY), ["7E4#4400000000000000"]);
    assert!(is_configuring(&mut b));
}

#[test]
fn identification_takes_ranges_of_revision_and_serial_number() {
    let [vendor, product, revision, serial] = IDENTITY;
    let mut b = bench();
    assert_eq!(
        series(
            &mut b,
            0x46,
            &[vendor, product, 0, revision, serial, u32::MAX]
        ),
        FOUND
    );
    assert_eq!(
        series(
            &mut b,
            0x46,
            &[vendor, product, 0, revision - 1, 0, u32::MAX]
        ),
        SILENCE
    );
    assert_eq!(
        series(
            &mut b,
            0x46,
            &[vendor, product, 0, revision, serial + 1, u32::MAX]
        ),
        SILENCE
    );
}

#[test]
fn a_new_node_id_is_pending_until_reset_communication_and_then_all_follows_it() {
    let mut b = configuring();
    assert_eq!(
        ["00", "80", "09"].map(|id| b.ask(&format!("7E5#11{id}"))[0][6..8].to_owned()),
        ["01", "01", "00"]
    );
    assert_eq!(b.ask("7E5#5E"), ["7E4#5E05000000000000"]);
    assert_eq!(b.ask("7E5#0400"), SILENCE);
    assert_eq!(b.ask("000#8205"), ["709#00"]);
    assert_eq!(
        (b.read(0x1014, 0), b.read(0x1200, 1)),
        (Ok(0x89u32), Ok(0x609u32))
    );
    assert_eq!(b.ask("000#0109"), ["189#01000200"]);
    b.power_cycle();
    assert_eq!(b.sent(), ["705#00"]);
}

#[test]
fn bit_timing_refuses_other_tables_and_rates_that_the_device_or_board_lacks() {
    let mut b = configuring();
    b.node_mut()
        .limit_bit_rates(Port::First, |rate| rate.kbits() != 20);
    for refused in ["0102", "0005", "0000", "0007", "0009", "00FF"] {
        assert_eq!(b.ask(&format!("7E5#13{refused}")), ["7E4#1301000000000000"]);
    }
    assert_eq!(b.ask("7E5#130002"), ["7E4#1300000000000000"]);
}

#[test]
fn the_bit_rate_changes_between_two_silent_delays() {
    let mut b = configuring();
    b.write(0x1017, 0, 10u16).unwrap();
    b.ask("7E5#130002");
    assert_eq!(b.ask("7E5#156400"), SILENCE);
    assert_eq!((b.after(99).len(), b.take_events()), (0, vec![]));
    assert_eq!(b.after(100), SILENCE);
    assert_eq!(
        b.take_events(),
        [Event::BitRate(
            Port::First,
            BitRate::from_kbits(500).unwrap()
        )]
    );
    assert_eq!(b.after(1), ["705#7F"]);
}

#[test]
fn store_keeps_the_pending_settings_or_reports_the_media() {
    let mut b = configuring();
    b.ask("7E5#1109");
    b.ask("7E5#130003");
    b.flash().cut_power_after(0, 0);
    assert_eq!(b.ask("7E5#17"), ["7E4#1702000000000000"]);
    b.flash().restore_power();
    assert_eq!(b.ask("7E5#17"), ["7E4#1700000000000000"]);
    b.write(0x1010, 1, SAVE)
        .and(b.write(0x1011, 1, LOAD))
        .unwrap();
    b.power_cycle();
    assert_eq!(
        (b.node_id(), b.node().bit_rate(Port::First).kbits()),
        (9, 250)
    );
}

#[test]
fn an_unconfigured_node_serves_only_lss_and_starts_once_it_has_an_id() {
    assert_eq!(bench().ask("7E5#4C"), SILENCE);
    let mut b = unconfigured();
    assert_eq!(b.ask("7E5#4C"), ["7E4#5000000000000000"]);
    for ignored in [
        "000#0100",
        "000#8100",
        "6FF#4000100000000000",
        "605#4000100000000000",
    ] {
        assert_eq!(
            (b.ask(ignored).len(), b.state()),
            (0, NmtState::Initialising)
        );
    }
    b.ask("7E5#0401");
    b.ask("7E5#1109");
    assert_eq!(b.ask("7E5#0400"), ["709#00"]);
    assert_eq!(b.read(0x1400, 1), Ok(0x209u32));
}

#[test]
fn fastscan_finds_the_identity_bit_by_bit_and_selects_only_at_its_very_end() {
    assert_eq!(request(&mut bench(), 0x51, 0, [0x80, 0, 0]), SILENCE);
    let mut b = unconfigured();
    assert_eq!(request(&mut b, 0x51, 0, [0x80, 0, 0]), FOUND);
    assert_eq!(request(&mut b, 0x51, IDENTITY[3], [0, 3, 0]), SILENCE);
    for field in 0..4 {
        let mut value = 0;
        for bit in (0..32).rev() {
            if request(&mut b, 0x51, value, [bit, field, field]).is_empty() {
                value |= 1 << bit;
            }
        }
        assert_eq!(
            (value, is_configuring(&mut b)),
            (IDENTITY[usize::from(field)], false)
        );
        assert_eq!(
            request(&mut b, 0x51, value, [0, field, (field + 1) % 4]),
            FOUND
        );
    }
    assert!(is_configuring(&mut b));
}

#[test]
fn fastscan_cannot_wrap_before_the_serial_number() {
    let mut b = unconfigured();
    request(&mut b, 0x51, IDENTITY[0], [0, 0, 1]);
    assert_eq!(request(&mut b, 0x51, IDENTITY[1], [0, 1, 0]), FOUND);
    assert!(!is_configuring(&mut b));
}

#[test]
fn a_stored_default_cob_id_follows_the_node_id_and_a_custom_one_stays() {
    let mut b = configuring();
    for (index, cob_id) in [(0x1800, 0x185u32), (0x1801, 0x285), (0x1400, 0x333)] {
        b.write(index, 1, 0x8000_0000 | cob_id)
            .and(b.write(index, 1, cob_id))
            .unwrap();
    }
    b.write(0x1010, 1, SAVE).unwrap();
    b.ask("7E5#1109");
    b.ask("000#8205");
    assert_eq!(
        [0x1800, 0x1801, 0x1400].map(|index| b.read(index, 1)),
        [Ok(0x189u32), Ok(0x289), Ok(0x333)]
    );
}

#[test]
fn a_node_relative_default_of_the_application_follows_a_new_id_at_once() {
    let spec = "device: {name: Relative, node_id: 5}\nobjects:\n  \
        id: {index: 0x2000, type: u8, access: ro, default: node + 0}\n  \
        left: {index: 0x2001, type: u32, default: node + 0x300}\n  \
        moved: {index: 0x2002, type: u32, default: node + 0x400}\n";
    let mut b = bench_of(spec);
    b.write(0x2002, 0, 0x444u32).unwrap();
    b.ask("7E5#0401");
    b.ask("7E5#1109");
    assert_eq!(b.ask("000#8205"), ["709#00"]);
    assert_eq!(b.read(0x2000, 0), Ok(9u8));
    assert_eq!(b.read(0x2001, 0), Ok(0x309u32));
    assert_eq!(b.read(0x2002, 0), Ok(0x444u32));

    // A node that starts without an ID gets one with no reset node at all.
    let mut b = bench_of(&spec.replace("node_id: 5", "node_id: 255"));
    b.ask("7E5#0401");
    b.ask("7E5#1120");
    assert_eq!(b.ask("7E5#0400"), ["720#00"]);
    assert_eq!(b.read(0x2000, 0), Ok(0x20u8));
    assert_eq!(b.read(0x2001, 0), Ok(0x320u32));
}
