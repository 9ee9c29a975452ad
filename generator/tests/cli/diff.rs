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
