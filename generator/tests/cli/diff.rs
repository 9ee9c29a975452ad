//! Differences, and which of them break something.

use crate::support::{Folder, Outcome, SPEC};

fn after(from: &str, to: &str) -> Outcome {
    let folder = Folder::new();
    assert!(SPEC.contains(from), "{from}");
    folder.write("new.yaml", SPEC.replace(from, to));
    folder.run("diff meter.yaml new.yaml")
}

#[test]
fn compatible_changes_are_listed_and_pass() {
    let changes = [
        ("default: -5", "default: 7", "default -5 -> 7"),
        (
            "max: 1250",
            "max: 2000",
            "limits -400 to 1250 -> -400 to 2000",
        ),
        (
            "0x2001,",
            "0x2001, label: Target,",
            "name Setpoint -> Target",
        ),
        (
            "  tag:",
            "  more: {index: 0x2004, type: u8}\n  tag:",
            "+ 2004h:00 (More): added",
        ),
        ("0x00010000", "0x00010001", "0x00010000 -> 0x00010001"),
        ("current, 4000", "current, 3000", "automatic update changes"),
    ];
    for (from, to, line) in changes {
        let out = after(from, to).ok().out;
        assert!(out.contains(line) && !out.contains("BREAKING"), "{out}");
    }
}

#[test]
fn changes_that_break_a_master_or_stored_settings_fail() {
    let changes = [
        (
            "0x2003",
            "0x2004",
            "removed  [BREAKING: masters, stored settings]",
        ),
        (
            "type: u8, length",
            "type: u16, length",
            "UNSIGNED8 -> UNSIGNED16  [BREAKING: masters, stored settings]",
        ),
        (
            "max: 1250",
            "max: 1000",
            "-400 to 1000  [BREAKING: masters]",
        ),
        (
            "0x2003,",
            "0x2003, access: ro,",
            "access rw -> ro  [BREAKING",
        ),
        (
            "0x2003,",
            "0x2003, store: never,",
            "stored yes -> no  [BREAKING: stored settings]",
        ),
        ("0.1 °C", "1 °C", "unit 0.1 °C -> 1 °C  [BREAKING: masters]"),
        (
            "temperature, \"ai[1].sensor\"",
            "\"ai[1].sensor\", temperature",
            "0x20000010 -> 0x61100108  [BREAKING: masters]",
        ),
        (
            "0x00010000",
            "0x00020000",
            "0x00020000  [BREAKING: masters]",
        ),
    ];
    for (from, to, line) in changes {
        let outcome = after(from, to);
        assert!(
            outcome.status == 1 && outcome.out.contains(line),
            "{}{}",
            outcome.out,
            outcome.err
        );
    }
}

#[test]
fn any_two_inputs_and_variants_can_be_compared() {
    let folder = Folder::new();
    folder
        .run("export meter.yaml --variant small -o small.eds")
        .ok();
    assert_eq!(
        folder
            .run("diff small.eds meter.yaml --variant small")
            .ok()
            .out,
        "no differences\n"
    );
    let outcome = folder.run("diff meter.yaml meter.yaml --new-variant small");
    assert!(outcome.status == 1 && outcome.out.contains("- 6110h:02 (AI2 Sensor): removed"));
    folder
        .run("diff meter.yaml meter.yaml --variant tiny")
        .fails_with("neither file has a variant `tiny`");
}

const EVERYTHING: &str = include_str!("everything.yaml");

/// The differences after some replacements in the spec that has everything.
fn with(replacements: &[(&str, &str)]) -> Outcome {
    let (folder, mut new) = (Folder::new(), EVERYTHING.to_owned());
    for (from, to) in replacements {
        assert!(new.contains(from), "{from}");
        new = new.replace(from, to);
    }
    folder.write("old.yaml", EVERYTHING);
    folder.write("new.yaml", new);
    folder.run("diff old.yaml new.yaml")
}

#[test]
fn whatever_a_master_or_a_stored_value_could_fail_on_is_breaking() {
    let changes = [
        (
            "slow: 1, fast: 2",
            "slow: 2, fast: 1",
            "member `fast` 2 -> 1",
        ),
        (
            "level: 4..7",
            "level: 8..11",
            "member `level` mask 0xF0 -> mask 0xF00",
        ),
        ("ready: 0, ", "", "member `ready` (mask 0x1) is removed"),
        (
            "max: 3,",
            "one_of: [0, 2..3],",
            "limits at most 3 -> 0, 2 to 3",
        ),
        ("capacity: 16", "capacity: 8", "capacity 16 -> 8"),
        ("digits: 1, hook", "digits: 2, hook", "digits 1 -> 2"),
        ("0.1 V", "0.1 mV", "unit 0.1 V -> 0.1 mV"),
        ("lock == 0", "lock == 1", "may refuse more"),
        ("max: top,", "max: top - 1,", "may refuse more"),
        ("[pre_operational, stopped]", "[stopped]", "may refuse more"),
        ("[slow, 100,", "[slow, 99,", "may refuse more"),
        ("[1, 2, 5]", "[1, 5]", "may refuse more"),
        ("default: 50,", "default: 40,", "default 50 -> 40"),
        (
            "bool, default: true",
            "bool, default: false",
            "default 1 -> 0",
        ),
        ("when: auto", "when: not auto", "when it fires"),
        ("count + 1", "count + 2", "automatic update changes"),
        ("emcy: 0x4200", "emcy: 0x4210", "EMCY code 4200h -> 4210h"),
        (
            "behaviour: 2",
            "behaviour: 3",
            "reaction 1029h:02 -> 1029h:03",
        ),
        ("active_list: 4", "active_list: 2", "active errors 4 -> 2"),
        ("read_back: true", "read_back: false", "read-back yes -> no"),
        (
            "lock == 0, pdo: true",
            "lock == 0, pdo: tx",
            "access rw -> rwr",
        ),
        (
            "on_change: true",
            "on_change: false",
            "sent on change yes -> no",
        ),
        ("event_timer: 100 ms", "event_timer: 0", "default 100 -> 0"),
        ("heartbeat: 500", "heartbeat: 900", "default 500 -> 900"),
        (
            "store: application",
            "store: manufacturer",
            "saved by 1010h:03 -> 1010h:04",
        ),
        ("hook: false", "hook: true", "hook no -> yes"),
        ("command: true", "command: false", "command yes -> no"),
        ("node_id: 9", "node_id: 10", "node-ID 9 -> 10"),
        ("bit_rate: 250", "bit_rate: 500", "bit rate 250 -> 500"),
        ("dummies: [5, 6]", "dummies: [5]", "dummies {5, 6} -> {5}"),
        ("digits: 3}", "digits: 2}", "its digits changes"),
        (
            "5000, 8000",
            "5000, 9000",
            "`millivolts` is bound to something else",
        ),
    ];
    for (from, to, line) in changes {
        let outcome = with(&[(from, to)]);
        let marked = outcome
            .out
            .lines()
            .any(|own| own.contains(line) && own.contains("BREAKING"));
        assert!(
            outcome.status == 1 && marked,
            "{to}: {}{}",
            outcome.out,
            outcome.err
        );
    }
    let swapped = with(&[
        ("{1: {name: low", "{2: {name: low"),
        ("2: {name: high", "1: {name: high"),
    ]);
    assert!(
        swapped
            .out
            .contains("name Low -> High  [BREAKING: masters, stored settings]"),
        "{}",
        swapped.out
    );
}

#[test]
fn what_is_proved_harmless_is_listed_and_passes() {
    let changes = [
        ("lock == 0", "lock < 1", "with the same effect"),
        ("lock == 0", "lock <= 1", "which accept more"),
        ("max: top,", "max: top + 5,", "which accept more"),
        ("[slow, 100,", "[slow, 150,", "`most` in row 2 100 -> 150"),
        ("[1, 2, 5]", "[1, 2, 5, 6]", "which accept more"),
        ("default: 50,", "default: 60,", "default 50 -> 60"),
        ("when: auto", "when: auto != 0", "automatic update changes"),
        ("capacity: 16", "capacity: 32", "capacity 16 -> 32"),
        (
            "fast: 2}",
            "fast: 2, turbo: 3}",
            "member `turbo` (3) is added",
        ),
        ("lock", "latch", "name in the spec lock -> latch"),
        ("weak:", "low:", "fault low: added"),
        ("heartbeat: 500", "heartbeat: 200", "default 500 -> 200"),
        (
            "vendor_name: Acme",
            "vendor_name: Apex",
            "vendor name Acme -> Apex",
        ),
    ];
    for (from, to, line) in changes {
        let outcome = match from {
            // Not the `lock` in `block`.
            "lock" => with(&[(" lock", " latch"), ("{lock", "{latch")]),
            _ => with(&[(from, to)]),
        };
        assert!(
            outcome.status == 0 && outcome.out.contains(line),
            "{to}: {}{}",
            outcome.out,
            outcome.err
        );
    }
    assert_eq!(
        with(&[("lock == 0", "not lock")]).ok().out,
        "no differences\n"
    );
}

#[test]
fn what_only_one_format_states_is_named_and_not_compared() {
    let folder = Folder::new();
    folder.write("all.yaml", EVERYTHING);
    for format in ["dcf", "xdc"] {
        folder.run(&format!("export all.yaml -o all.{format}")).ok();
        let outcome = folder
            .run(&format!("diff all.{format} all.yaml --strict"))
            .ok();
        assert_eq!(outcome.out, "no differences\n");
        assert!(
            outcome.err.contains("not-compared") && outcome.err.contains("conditions"),
            "{}",
            outcome.err
        );
    }
}

#[test]
fn the_details_of_a_fault_and_on_change_of_one_tpdo_are_compared_and_shown() {
    let folder = Folder::new();
    let spec = |keys: [&str; 2]| {
        let [fault, pdo] = keys;
        format!(
            "device: {{name: A}}\nobjects: {{a: {{index: 0x2000, type: u8, access: ro}}}}\n\
             faults: {{hot: {{emcy: 0x4200{fault}}}}}\npdos: {{tx: {{1: {{map: [a]}}, 2: {{map: [a]{pdo}}}}}}}"
        )
    };
    folder.write("old.yaml", spec(["", ""]));
    folder.write(
        "new.yaml",
        spec([
            ", details: true, description: Over <85> °C",
            ", on_change: false",
        ]),
    );
    let out = folder.run("diff old.yaml new.yaml").out;
    for line in [
        "details chosen at run time no -> yes",
        "Over <85> °C",
        "TPDO2 is sent on change yes -> no",
    ] {
        assert!(out.contains(line), "{out}");
    }
    let html = folder.run("export new.yaml --format html").ok().out;
    assert!(
        html.contains("<small>Over &lt;85&gt; °C</small><small>The device may send another code")
    );
    assert_eq!(html.matches("not sent on change").count(), 1);
}
