//! EDS files as they really are, and as odgen writes them.

use crate::support::{Device, Folder, samples};
use serde_json::{Value, json};
use std::fs;

/// The device of some sections, with `|` for a line break.
fn device(sections: &str) -> Device {
    Device::of(format!("[DeviceInfo]\n{}\n", sections.replace('|', "\n")))
}

fn variable(data_type: u16, keys: &str) -> Device {
    device(&format!(
        "[2000]|ParameterName=A|AccessType=rw|DataType={data_type:#x}|{keys}"
    ))
}

#[test]
fn reported_faults_of_other_tools_give_the_right_values() {
    let table = fs::read_to_string(&samples("cases", "expected.tsv")[0]).unwrap();
    for line in table.lines().skip(1) {
        let [case, index, sub, key, expected] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        let device = Device::of(fs::read(&samples("cases", &format!("{case}.eds"))[0]).unwrap());
        let value = &device.entry(
            u16::from_str_radix(index, 16).unwrap(),
            u8::from_str_radix(sub, 16).unwrap(),
        )[key];
        let text = match value {
            Value::String(text) => text.clone(),
            Value::Bool(flag) => u8::from(*flag).to_string(),
            number => number.to_string(),
        };
        assert_eq!(text, expected, "{line}");
    }
}

#[test]
fn plain_spellings_of_a_default_are_read_without_a_doubt() {
    let cases = [
        (0x03, "0xFF9C", json!(-100)),
        (0x02, "-0x7f", json!(-127)),
        (0x10, "0x800000", json!(-8_388_608)),
        (0x1B, "0xFFFFFFFFFFFFFFFF", json!(u64::MAX)),
        (
            0x15,
            "-1234567890123456789LL",
            json!(-1_234_567_890_123_456_789_i64),
        ),
        (0x06, "12 ; twelve", json!(12)),
        (0x06, "12 // twelve", json!(12)),
        (0x06, "16#10", json!(16)),
        (0x06, "#x10", json!(16)),
        (0x0A, "0x01,0x02", json!("0102")),
        (0x06, "", Value::Null),
        (0x07, "$NodeID + 512", json!(517)),
        (0x07, "$NODEID+0x180+0x40000000", json!(0x4000_0185)),
        (0x05, "$NODEID", json!(5)),
        (0x08, "0x3FC00000", json!(1.5)),
        (0x08, "2.5f", json!(2.5)),
        (0x09, "a;b #1 = 5%", json!("a;b #1 = 5%")),
        (0x09, "\"quoted\"", json!("quoted")),
        (0x09, "", json!("")),
        (0x0A, "0x00fe", json!("00FE")),
        (0x0C, "1 2", json!((1_u64 << 32) + 2)),
    ];
    for (data_type, text, expected) in cases {
        let device = variable(data_type, &format!("DefaultValue={text}"));
        assert_eq!(device.entry(0x2000, 0)["default"], expected, "{text}");
        assert!(!device.findings.contains("-value]"), "{}", device.findings);
    }
}

#[test]
fn no_value_is_changed_or_dropped_without_a_warning() {
    let cases = [
        (
            0x06,
            "DefaultValue=010",
            "default",
            json!(8),
            "doubtful-value",
        ),
        (
            0x06,
            "DefaultValue=09",
            "default",
            json!(9),
            "doubtful-value",
        ),
        (
            0x03,
            "DefaultValue=0xFFFFFF9C",
            "default",
            json!(-100),
            "doubtful-value",
        ),
        (
            0x06,
            "DefaultValue=3.5",
            "default",
            Value::Null,
            "unreadable-value",
        ),
        (
            0x06,
            "DefaultValue=1-5",
            "default",
            Value::Null,
            "unreadable-value",
        ),
        (
            0x06,
            "DefaultValue=1 2",
            "default",
            Value::Null,
            "unreadable-value",
        ),
        (
            0x08,
            "DefaultValue=0xFFFFFFFF",
            "default",
            Value::Null,
            "unreadable-value",
        ),
        (
            0x0F,
            "DefaultValue=@AB",
            "default",
            Value::Null,
            "unreadable-value",
        ),
        (
            0x05,
            "DefaultValue=300",
            "default",
            json!(300),
            "default-out-of-range",
        ),
        (
            0x05,
            "HighLimit=300",
            "high",
            Value::Null,
            "limit-outside-type",
        ),
        (
            0x02,
            "LowLimit=0|HighLimit=0xFF",
            "low",
            Value::Null,
            "crossed-limits",
        ),
        (
            0x05,
            "DefaultValue=1|DefaultValue=2",
            "default",
            json!(2),
            "duplicate-key",
        ),
        (0x05, "DefaultValu=1", "default", Value::Null, "ignored-key"),
        (0x40, "", "type", json!("DOMAIN"), "unknown-type"),
    ];
    for (data_type, keys, key, expected, code) in cases {
        let device = variable(data_type, keys);
        assert_eq!(device.entry(0x2000, 0)[key], expected, "{keys}");
        assert!(device.warns(code), "{keys}: {}", device.findings);
    }
}

#[test]
fn compact_array_gets_its_elements_names_and_values() {
    let device = device(
        "[2000]|ParameterName=A|ObjectType=8|DataType=6|AccessType=rw|DefaultValue=7|CompactSubObj=2|[2000Name]|2=Last|[2000Value]|1=9",
    );
    assert_eq!(
        device.table(&["name", "default", "value"]),
        [
            "2000:0 Highest sub-index supported 2 null",
            "2000:1 A 1 7 9",
            "2000:2 Last 7 null"
        ]
    );
}

#[test]
fn compact_pdos_are_made_up_to_their_count() {
    let device =
        device("NrOfTXPDO=2|CompactPDO=0x13|[1000]|ParameterName=T|DataType=7|AccessType=ro");
    let second: Vec<_> = device
        .table(&["default"])
        .into_iter()
        .filter(|line| line.starts_with("1801"))
        .collect();
    assert_eq!(
        second,
        ["1801:0 5", "1801:1 645", "1801:2 null", "1801:5 null"]
    );
    assert_eq!(device.entry(0x1A01, 8)["type"], "UNSIGNED32");
}

#[test]
fn only_connected_modules_add_entries() {
    let module =
        |n| format!("[M{n}SubExt600{n}]|ParameterName=In|DataType=5|AccessType=ro|Count=2|");
    let device = device(&format!(
        "{}{}[ConnectedModules]|1=1|2=1",
        module(1),
        module(2)
    ));
    assert_eq!(
        (device.entries().len(), &device.entry(0x6001, 0)["default"]),
        (5, &json!(4))
    );
}

#[test]
fn ranged_type_gives_its_base_and_limits() {
    let device = device(
        "[A0]|[A0sub0]|[A0sub1]|DefaultValue=6|[A0sub2]|DefaultValue=10|[A0sub3]|DefaultValue=20|[2000]|ParameterName=A|DataType=0xA0|AccessType=rw",
    );
    assert_eq!(
        device.table(&["type", "low", "high"]),
        ["2000:0 UNSIGNED16 10 20"]
    );
}

#[test]
fn broken_heading_does_not_give_its_keys_to_the_object_before() {
    let device = variable(
        5,
        "DefaultValue=1|[2001subXY]|DataType=6|DefaultValue=2|  [2002] ; remark|DataType=6|AccessType=ro",
    );
    assert_eq!(
        device.table(&["type", "default"]),
        ["2000:0 UNSIGNED8 1", "2002:0 UNSIGNED16 null"]
    );
    assert!(device.warns("bad-heading"));
}

#[test]
fn export_is_ascii_with_short_lines_and_loses_no_text() {
    let folder = Folder::new();
    let spec = format!(
        "device: {{name: Lüfter}}\nobjects:
  a: {{index: 0x2000, label: \"Größe ; °C\\n[2001]\", type: string, default: \" two\\nlines \"}}
  b: {{index: 0x2002, label: {}, type: string, default: '\"quoted\"'}}",
        "long".repeat(100)
    );
    folder.write("odd.yaml", spec);
    let eds = folder.run("export odd.yaml").ok().out;
    let names = eds
        .lines()
        .filter(|line| !line.starts_with("DefaultValue="));
    assert!(
        names
            .clone()
            .all(|line| line.is_ascii() && line.len() <= 255)
    );
    assert_eq!(
        Device::of(&eds).contract(),
        folder.device("odd.yaml").contract()
    );
    let edited = Device::of(eds.replace("=Grosse , degC [2001]", "=Size"));
    assert_eq!(edited.entry(0x2000, 0)["name"], "Size");
}

#[test]
fn configured_values_are_in_a_dcf_and_not_in_an_eds() {
    let folder = Folder::new();
    folder.write("a.dcf", "[DeviceComissioning]\nNodeID=9\n[2000]\nParameterName=A\nDataType=8\nAccessType=rw\nDefaultValue=1.5\nParameterValue=2\n");
    let dcf = folder.run("export a.dcf --format dcf --real-bits").ok().out;
    assert!(
        dcf.contains("NodeID=9\r\n")
            && dcf.contains("DefaultValue=0x3FC00000\r\nParameterValue=0x40000000\r\n")
    );
    let eds = folder.run("export a.dcf").ok().out;
    assert!(
        eds.contains("DefaultValue=1.5\r\n")
            && !eds.contains("ParameterValue")
            && !eds.contains("NodeID")
    );
}

#[test]
fn loosely_written_entries_keep_their_facts() {
    let device = device(
        "[2000]|ParameterName=A|Data Type=6|AccessType=R/W|Default Value=5|PDOMapping=RPDO\
         |[2001]|ParameterName=B|ObjectType=8|DataType=3|AccessType=rw|DefaultValue=6\
         |[2002]|ParameterName=C|ObjectType=8|DataType=4|AccessType=wo|[2002sub1]|ParameterName=D|DefaultValue=7\
         |[2003]|ParameterName=E|DataType=8|AccessType=ro|DefaultValue=1.#INF",
    );
    let expected = [
        "2000:0 UNSIGNED16 rw true 5",
        "2001:0 INTEGER16 rw false 6",
        "2002:1 INTEGER32 wo false 7",
        "2003:0 REAL32 ro false null",
    ];
    assert_eq!(
        device.table(&["type", "access", "pdo", "default"]),
        expected
    );
    assert!(
        ["unknown-access", "object-type", "unreadable-value"]
            .iter()
            .all(|code| device.warns(code))
    );
}
