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
    steps(export(settings, "cdcf"))
}

pub fn steps(outcome: Outcome) -> Vec<String> {
    let bytes = outcome.ok().bytes;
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

/// The concise DCF for a device with this text after its name.
fn concise(body: &str, settings: &str, start: Option<&str>) -> Outcome {
    let folder = Folder::new();
    folder.write("a.yaml", format!("device: {{name: T}}\n{body}"));
    folder.write("site.yaml", settings);
    folder.write("now.yaml", start.unwrap_or_default());
    let from = if start.is_some() {
        " --from now.yaml"
    } else {
        ""
    };
    folder.run(&format!(
        "export a.yaml --settings site.yaml --node-id 5 --format cdcf{from}"
    ))
}

const LOCKED: &str = "objects:
  key: {index: 0x2000, type: u16, default: 0}
  v: {index: 0x2001, type: u8, default: 3, writable_if: key == 0x1234}
  w: {index: 0x2002, type: u8, writable_if: key == 0x1234}";

#[test]
fn an_order_is_found_for_locks_commands_and_the_communication_objects() {
    let lock = "objects: {lock: {index: 0x2000, type: bool}, v: {index: 0x2001, type: u8, writable_if: lock == 0}}";
    let command = "objects: {x: {index: 0x2002, type: u8, default: 1}, reset: {index: 0x2001, type: u8, command: true}, go: {index: 0x2003, type: u8, command: true}}
rules: [{on_change: [reset], set: {x: 1}}]";
    let password = "objects: {key: {index: 0x2000, type: u16}, open: {hidden: true, type: bool}, v: {index: 0x2001, type: u8, writable_if: open}}
rules: [{on_change: [key], set: {open: key * 2 == 10}}]";
    let consumers =
        "override: {\"0x1016:1\": {default: 0x10064}, \"0x1016:2\": {default: 0x20064}}";
    let leapfrog = "objects: {low: {index: 0x2000, type: u8, max: high}, high: {index: 0x2001, type: u8, max: low + 10}}";
    let server = "objects: {server: {index: 0x1201, type: u32, subs: {1: {default: 0x640}, 2: {default: 0x5C0}}}}";
    let cases = [
        (
            server,
            "{\"0x1201:1\": 0x641}",
            "1201:1=80000640 1201:1=641",
        ),
        (lock, "{lock: true, v: 5}", "2001:0=5 2000:0=1"),
        (
            LOCKED,
            "{v: 5, w: 6}",
            "2000:0=1234 2001:0=5 2002:0=6 2000:0=0",
        ),
        (LOCKED, "v: 3", ""),
        (
            command,
            "{go: 1, reset: 1, x: 9}",
            "2001:0=1 2002:0=9 2003:0=1",
        ),
        (password, "v: 7", "2000:0=5 2001:0=7 2000:0=0"),
        (
            "",
            "{\"0x1006\": 10 ms, \"0x1019\": 4}",
            "1019:0=4 1006:0=2710",
        ),
        (
            consumers,
            "{\"0x1016:1\": 0x20064, \"0x1016:2\": 0x10064}",
            "1016:1=0 1016:2=0 1016:1=20064 1016:2=10064",
        ),
        (
            leapfrog,
            "{low: 20, high: 25}",
            "2001:0=A 2000:0=A 2001:0=14 2000:0=14 2001:0=19",
        ),
    ];
    for (body, settings, expected) in cases {
        assert_eq!(
            steps(concise(body, settings, None)).join(" "),
            expected,
            "{settings}"
        );
    }
    let err = concise(LOCKED, "v: 5", None).err;
    assert!(err.contains("also change 2000h:00 (Key)"), "{err}");
}

#[test]
fn the_writes_start_from_a_given_state() {
    assert_eq!(
        steps(concise(LOCKED, "{v: 5, w: 6}", Some("{key: 0x1234, v: 5}"))),
        ["2002:0=6"]
    );
    assert_eq!(
        steps(concise("", "\"0x1019\": 4", Some("\"0x1006\": 500"))),
        ["1006:0=0", "1019:0=4", "1006:0=1F4"]
    );
    let fuse = "objects: {v: {index: 0x2000, type: u8, writable_if: v == 0}}";
    concise(fuse, "v: 2", None).ok();
    concise(fuse, "v: 2", Some("v: 1")).fails_with("in no order does the device");
}

#[test]
fn a_pdo_that_stays_off_is_noted() {
    let body =
        "objects: {b: {index: 0x2000, type: u8, pdo: true}}\npdos: {tx: {2: {enabled: false}}}";
    let err = concise(body, "tpdo2.map: [b]", None).ok().err;
    assert!(
        err.contains("TPDO2 is set up here") && err.contains("tpdo2.cob_id: node + 0x280"),
        "{err}"
    );
    assert_eq!(
        concise(body, "tpdo2: {map: [b], cob_id: node + 0x280}", None)
            .ok()
            .err,
        ""
    );
}

#[test]
fn a_dcf_whose_values_cannot_be_reached_gives_no_concise_dcf() {
    let folder = Folder::new();
    folder.write(
        "node.dcf",
        include_str!("vendor.dcf").replace("ParameterValue=9", "ParameterValue=9\nHighLimit=5"),
    );
    folder
        .run("export node.dcf --format cdcf")
        .fails_with("error[setting-refused]");
}
