//! Manuals: many layouts, one result, and no silent guess.

use crate::support::{Device, Folder, samples};
use std::fs;

const HEADINGS: &str =
    "Index|Sub-index|Name|Data type|Access|PDO mapping|Value range|Default value\n";

/// The device in a text, with `|` for a tab.
fn manual(text: &str) -> Device {
    Device::of(text.replace('|', "\t"))
}

fn variable(data_type: &str, range: &str, default: &str) -> Device {
    manual(&format!(
        "{HEADINGS}2000h|0|A|{data_type}|rw|no|{range}|{default}"
    ))
}

fn block(heading: &str, index: &str, name: &str, entries: &str) -> String {
    format!(
        "3.1 Object {heading}: {name}\nIndex|{index}\nName|{name}\nData Type|UNSIGNED16\n{entries}\n"
    )
}

#[test]
fn every_layout_gives_the_same_entries_without_a_doubt() {
    let expected = [
        "1000:0 UNSIGNED32 ro false 131476",
        "1017:0 UNSIGNED16 rw false 1000",
        "1800:0 UNSIGNED8 ro false 2",
        "1800:1 UNSIGNED32 rw false 389",
        "1800:2 UNSIGNED8 rw false 254",
        "2000:0 UNSIGNED8 ro false 3",
        "2000:1 INTEGER16 rw true -100",
        "2000:2 INTEGER16 rw true -100",
        "2000:3 INTEGER16 rw true -100",
        "2001:0 REAL32 rw false 1.5",
        "2002:0 VISIBLE_STRING ro false Pump A",
    ];
    for path in samples("manuals", "") {
        let device = Device::of(fs::read(&path).unwrap());
        assert_eq!(
            device.table(&["type", "access", "pdo", "default"]),
            expected,
            "{path:?}"
        );
        assert_eq!(
            [
                &device.entry(0x1017, 0)["name"],
                &device.entry(0x2000, 2)["name"]
            ],
            ["Heartbeat time", "Gain 2"],
            "{path:?}"
        );
        // The sample lacks the mandatory objects and the PDO's mapping.
        let doubts = device.findings.lines().filter(|line| {
            line.contains("warning[")
                && !line.contains("missing-mandatory")
                && !line.contains("pdo-incomplete")
        });
        assert_eq!(doubts.collect::<Vec<_>>(), [""; 0], "{path:?}");
    }
}

#[test]
fn defaults_are_read_with_their_units_and_remarks() {
    let cases = [
        ("500 [mV]", "500 mV"),
        ("10ms", "10 ms"),
        ("25,000 [Hz]", "25000 Hz"),
        ("1 000 000", "1000000 null"),
        ("40 (voltage)", "40 null"),
        ("0 – Off", "0 null"),
        ("255 (FFh) = on events", "255 null"),
        ("0003 0000h", "196608 null"),
        ("600h + Node-ID", "1541 null"),
        ("TRUE", "1 null"),
        ("No", "null null"),
    ];
    for (text, expected) in cases {
        let device = variable("U32", "", text);
        assert_eq!(
            device.table(&["default", "unit"]),
            [format!("2000:0 {expected}")],
            "{text}"
        );
        assert!(
            device.findings.contains(" 0 to review"),
            "{}",
            device.findings
        );
    }
}

#[test]
fn ranges_give_limits_or_lists() {
    let cases = [
        ("0-1000", "0 1000 null"),
        ("-32768 to 32767", "-32768 32767 null"),
        ("-10 – -5 [V]", "-10 -5 null"),
        ("±100", "-100 100 null"),
        ("0x00 ... 0x3F", "0 63 null"),
        ("0 (OFF) or 1 (ON)", "0 1 null"),
        ("0: off 1: slow 2: fast", "0 2 null"),
        ("0, 10 to 500", "0 500 [[0,0],[10,500]]"),
        ("INTEGER16", "null null null"),
    ];
    for (text, expected) in cases {
        assert_eq!(
            variable("I16", text, "").table(&["low", "high", "allowed"]),
            [format!("2000:0 {expected}")],
            "{text}"
        );
    }
}

#[test]
fn cell_that_cannot_be_taken_as_it_is_gets_a_finding_with_its_line() {
    let cases = [
        ("U8", "", "300", "value-outside-type"),
        ("U8", "", "2.5", "unreadable-cell"),
        ("U8", "", "depends on the mode", "unreadable-cell"),
        ("U8", "", "1 or 2", "unreadable-cell"),
        ("U8", "", "10-20", "unreadable-cell"),
        ("U8", "", "FF", "doubtful-value"),
        ("U16", "", "0100", "doubtful-value"),
        ("U16", "", "1.000", "doubtful-value"),
        ("U16", "", "180 + Node-ID", "doubtful-value"),
        ("U8", "0 to 300", "1", "unreadable-range"),
        ("U16", "0 to 2000h (the limit)", "1", "unreadable-range"),
        ("U8", "1 to 5", "9", "default-out-of-limits"),
        ("U16", "1 to 500 ms", "2 s", "doubtful-value"),
        ("U1G", "", "1", "unreadable-cell"),
    ];
    for (data_type, range, default, code) in cases {
        let findings = variable(data_type, range, default).findings;
        let placed = findings
            .lines()
            .any(|line| line.starts_with("input:2:") && line.contains(code));
        assert!(
            placed && findings.ends_with("1 entry read, 1 to review\n"),
            "{range} {default}: {findings}"
        );
    }
}

#[test]
fn unusual_headings_are_told_by_a_word_or_by_their_cells() {
    let device =
        manual("Register|Sub|Name|Coding|Rights|Min. Value|Power-on default\n0x2000|0|A|U8|rw|1|7");
    assert_eq!(device.contract(), ["2000:0 A UNSIGNED8 rw false 7 1 null"]);
    let device = manual("Index|Name|Type|Access\n0x2000|A|U8|rw, mappable");
    assert_eq!(device.table(&["access", "pdo"]), ["2000:0 rw true"]);
}

#[test]
fn blank_default_in_a_full_row_is_none() {
    let device = manual(&format!(
        "{HEADINGS}2000|1|A|U8|rw|no||7\n2000|2|B|U8|rw|no||\n"
    ));
    assert_eq!(
        device.table(&["default"]),
        ["2000:0 2", "2000:1 7", "2000:2 null"]
    );
}

#[test]
fn row_with_a_damaged_index_is_reported_and_its_entries_go_to_no_other_object() {
    let device = manual(&format!(
        "{HEADINGS}2000|0|A|U8|rw|no||1\n2O01|0|B|U8|ro|no||1\n|1|C|U16|rw|no||2\n"
    ));
    assert_eq!(device.table(&["name"]), ["2000:0 A"]);
    assert_eq!(device.findings.matches("warning[unread-row]").count(), 2);
}

#[test]
fn patterns_ranges_and_formulas_are_expanded() {
    let entries = "Sub-Index|1h to 2h (x = 1 to 2)\nDescription|LTyz Point x\nAccess|RW\nDefault Value|10*(x-1)";
    let device = manual(&block(
        "3yz5h",
        "3yz5h (where yz = 09 to 0A)",
        "LTyz Points",
        entries,
    ));
    let expected = [
        "3095:1 LT9 Point 1 0",
        "3095:2 LT9 Point 2 10",
        "30A5:1 LT10 Point 1 0",
        "30A5:2 LT10 Point 2 10",
    ];
    let table = device.table(&["name", "default"]);
    assert_eq!(
        table
            .iter()
            .filter(|line| !line.contains(":0"))
            .collect::<Vec<_>>(),
        expected
    );
}

#[test]
fn pattern_without_values_is_a_finding() {
    let device = manual(&block("4x10h", "4x10h", "Gain", "Access|RW"));
    assert!(device.warns("index-pattern") && device.table(&["name"]) == ["4110:0 Gain"]);
}

#[test]
fn bare_sub_indices_are_hex_only_where_the_table_shows_it() {
    let highest = |subs: &[&str]| {
        let rows: String = subs
            .iter()
            .map(|sub| format!("2000|{sub}|A|U8|rw|no||\n"))
            .collect();
        manual(&format!("{HEADINGS}{rows}")).entry(0x2000, 0)["default"].clone()
    };
    assert_eq!([highest(&["9", "10"]), highest(&["0F", "10"])], [10, 16]);
}

#[test]
fn contradictions_are_findings_and_review_comments() {
    let overview = "Index|Object|Object Type|Data Type|Access\n2000|Gain|ARRAY|INTEGER16|RW\n2001|Delay|VAR|UNSIGNED16|RW\n2002|Spare|VAR|UNSIGNED8|RO\n";
    let gain = block(
        "2000h",
        "2000h",
        "Gain",
        "Sub-Index|0h\nAccess|RO\nDefault Value|3\nSub-Index|1h to 2h\nAccess|RW",
    );
    let folder = Folder::new();
    folder.write(
        "manual.txt",
        [
            overview,
            &gain,
            &block("2001h", "2000h", "Delay", "Access|RW\nDefault Value|5"),
        ]
        .concat()
        .replace('|', "\t"),
    );
    let outcome = folder.run("import manual.txt --message-format short").ok();
    insta::assert_snapshot!(outcome.err + &outcome.out);
}

#[test]
fn lists_become_enums_and_a_table_of_defaults_a_draft_rule() {
    let text = format!(
        "Value|Meaning\n40|Voltage input\n50|Current input\nTable 5 - Sensor type options\n\n\
         Sensor type|7120h Scale start|7122h Scale end\nVoltage|500 [mV]|4500 [mV]\nCurrent|4000 [uA]|20000 [uA]\nDigital|0|1\n\n\
         {HEADINGS}6110h|1-2|Sensor type|U16|rw|no|See Table 5|40\n7120h|1-2|Scale start|I16|rw|no||500\n7122h|1-2|Scale end|I16|rw|no||4500\n"
    );
    let folder = Folder::new();
    folder.write("manual.txt", text.replace('|', "\t"));
    folder.run("import manual.txt -o spec.yaml").ok();
    insta::assert_snapshot!(folder.read("spec.yaml"));
    folder.write("site.yaml", "sensor_type[2]: current_input");
    let dcf = folder
        .run("export spec.yaml --settings site.yaml --node-id 1")
        .ok()
        .out;
    assert_eq!(Device::of(dcf).entry(0x7122, 2)["value"], 20000);
}
