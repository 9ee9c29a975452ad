//! Settings by name, as a DCF and as writes in a working order.

use crate::support::{Device, Folder, Outcome};

fn export(settings: &str, format: &str) -> Outcome {
    let folder = Folder::new();
    folder.write("site.yaml", settings);
    folder.run(&format!(
        "export meter.yaml --settings site.yaml --node-id 5 --format {format}"
    ))
}

/// The writes of the concise DCF, as `index:sub=value` in hex.
fn writes(settings: &str) -> Vec<String> {
    let bytes = export(settings, "cdcf").ok().bytes;
    let number = |bytes: &[u8]| {
        bytes
            .iter()
            .rev()
            .fold(0, |number, byte| number << 8 | usize::from(*byte))
    };
    let (mut rest, mut writes) = (&bytes[4..], Vec::new());
    while !rest.is_empty() {
        let end = 7 + number(&rest[3..7]);
        writes.push(format!(
            "{:X}:{}={:X}",
            number(&rest[..2]),
            rest[2],
            number(&rest[7..end])
        ));
        rest = &rest[end..];
    }
    assert_eq!(writes.len(), number(&bytes[..4]));
    writes
}

#[test]
fn dcf_holds_the_settings_and_what_rules_make_of_them() {
    let dcf = export("ai[2]: {sensor: current}\nSetpoint: -7\n\"0x1017\": 500 ms\npoints: [null, null, 9]\ntag: Hall 3", "dcf").ok().out;
    let values: Vec<_> = Device::of(dcf)
        .table(&["value"])
        .into_iter()
        .filter(|line| !line.ends_with("null"))
        .collect();
    assert_eq!(
        values,
        [
            "1017:0 500",
            "2001:0 -7",
            "2002:3 9",
            "2003:0 Hall 3",
            "2100:2 4000",
            "2101:2 20000",
            "6110:2 50"
        ]
    );
}

#[test]
fn trigger_comes_before_its_target() {
    assert_eq!(
        writes("ai[1].end: 0x1000\nai[1].sensor: current"),
        ["6110:1=32", "2101:1=1000"]
    );
}

#[test]
fn switch_of_the_rules_comes_before_their_triggers() {
    assert_eq!(
        writes("ai[1].sensor: current\nauto_update: false"),
        ["5550:0=0", "6110:1=32"]
    );
}

#[test]
fn dependent_limits_hold_at_every_step() {
    assert_eq!(
        writes("points: [5, 6, 7]"),
        ["2002:3=7", "2002:2=6", "2002:1=5"]
    );
}

#[test]
fn pdo_is_off_while_it_changes_and_saving_comes_last() {
    let expected = [
        "1800:1=80000185",
        "1A00:0=0",
        "1A00:1=61100208",
        "1A00:0=1",
        "1800:3=A",
        "1800:1=285",
        "1010:1=65766173",
    ];
    assert_eq!(
        writes(
            "Save all parameters: save\ntpdo1: {map: [\"ai[2].sensor\"], inhibit: 10, cob_id: node + 0x280}"
        ),
        expected
    );
}

#[test]
fn wrong_setting_is_an_error_at_its_line() {
    let cases = [
        ("setpiont: 1", "did you mean"),
        ("ai[1].sensor: curent", "did you mean `current`?"),
        ("temperature: 1", "cannot be written"),
        ("setpoint: 40000", "does not fit INTEGER16"),
        ("setpoint: 1251", "its limits: -400 to 1250"),
        ("points: [3, 2, 1]", "in no order"),
        ("points: [1]", "1 items, for 3 entries"),
        ("COB-ID: 1", "names both"),
        ("{setpoint: 1, \"0x2001\": 2}", "set twice"),
    ];
    for (settings, message) in cases {
        export(settings, "dcf").fails_with(message);
        export(settings, "cdcf").fails_with("site.yaml:1:");
    }
}
