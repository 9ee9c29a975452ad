//! No typed form becomes another number in silence, and messages name the true cause.

use crate::support::{Device, Folder, Outcome};

fn spec(body: &str) -> String {
    format!("device: {{name: T}}\n{body}\n")
}

fn check(text: &str) -> Outcome {
    let folder = Folder::new();
    folder.write("a.yaml", text);
    folder.run("check --strict a.yaml")
}

fn one(keys: &str) -> String {
    spec(&format!("objects: {{a: {{index: 0x2000, {keys}}}}}"))
}

#[test]
fn quotients_in_a_real_are_real_wherever_they_are_written() {
    let device = Device::of(spec(
        "params: {half: 1/2, top: 5000}
fragments: {f: {params: {k: f32, whole: u8}, objects: {e: {index: 0x2004, type: f32, default: k * whole}}}}
use: {g: {fragment: f, with: {k: 3/4, whole: 2}}}
objects:
  quarter: half / 2
  a: {index: 0x2000, type: f64, default: 1/3, max: 1/2}
  b: {index: 0x2001, type: f32, default: top/4096}
  c: {index: 0x2002, type: f32, default: \"min(quarter, 1)\"}
  d: {index: 0x2003, type: f32, length: 2, default: {from: 0, step: 1/8}}
  r: {index: 0x2005, type: f32}
  over: {index: 0x2006, type: bool}
rules: [{on_change: [b], set: {r: 5/2, over: b > 3/2}}]",
    ));
    let default = |index, sub| device.entry(index, sub)["default"].as_f64().unwrap();
    let found = [
        (0x2000, 0),
        (0x2001, 0),
        (0x2002, 0),
        (0x2003, 2),
        (0x2004, 0),
        (0x2005, 0),
        (0x2006, 0),
    ]
    .map(|(index, sub)| default(index, sub));
    assert_eq!(
        found,
        [1.0 / 3.0, 5000.0 / 4096.0, 0.25, 0.125, 1.5, 2.5, 0.0]
    );
    assert_eq!(device.entry(0x2000, 0)["high"], 0.5);
    assert!(
        !device.findings.contains("whole-division"),
        "{}",
        device.findings
    );
}

#[test]
fn a_form_that_means_another_number_is_refused_with_the_right_one() {
    let cases = [
        (one("type: i16, one_of: [0, 10-100]"), "write `10..100`"),
        (one("type: i16, one_of: [0-5]"), "write `0..5`"),
        (one("type: i16, one_of: [-10 - 10]"), "write `-10..10`"),
        (
            one("type: u8, length: 6, subs: {2-4: {default: 1}}"),
            "write `2..4`",
        ),
        (
            spec("enums: {F: {type: u8, bits: {level: 4-7}}}"),
            "write `4..7`",
        ),
        (
            one("type: u8, length: 4") + "pdos: {tx: {1: {map: [\"a[1-4]\"]}}}",
            "write `1..4`",
        ),
        (
            spec("objects: {a: {index: 9000, type: u8}}"),
            "write `0x9000`",
        ),
        (
            spec("objects: {a: {index: 2000, type: u8}}"),
            "write `0x2000`",
        ),
        (
            spec(
                "use: {g: {channels: 1, instances: {base: 3010, stride: 16}, objects: {a: {offset: 0, type: u8}}}}",
            ),
            "write `0x3010`",
        ),
        (one("type: u8, one_of: [5, 100..10]"), "write `10..100`"),
        (spec("remove: [1019]"), "write `0x1019`"),
        (one("type: u8, default: a"), "depends on itself"),
        (one("type: f32, default: 1e-50"), "does not fit REAL32"),
        (
            one("type: u16, unit: 100 us, default: 150 us"),
            "1.5 steps of 100 us",
        ),
        (
            one("type: u16, unit: mA, default: 5 V"),
            "not in the entry's unit",
        ),
        (
            spec("allow: [default-out-of-limit]"),
            "did you mean `default-out-of-limits`?",
        ),
    ];
    for (text, message) in cases {
        check(&text).fails_with(message);
    }
}

#[test]
fn a_doubtful_form_in_a_sound_spec_is_a_note() {
    let cases = [
        (one("type: u8, default: 7/2"), "7/2 is 3"),
        (one("type: u8, one_of: [1/2]"), "1/2 is 0"),
        (one("type: f32, default: 16777217"), "rounds it to 16777216"),
        (
            one("type: f32, default: 0x3FC00000"),
            "not as a bit pattern",
        ),
        (one("type: u8, default: 010"), "decimal number 10"),
        (one("type: i16, default: 10-100"), "subtraction"),
        (
            spec("objects: {a: {index: 8193, type: u8}}"),
            "it means 2001h",
        ),
        (spec("faults: {hot: {emcy: 4200}}"), "write `0x4200`"),
        (
            spec("pdos: {tx: {1: {can_id: node + 180}}}"),
            "write `0x180`",
        ),
        (one("type: i32, pdo: rx"), "`store: never`"),
    ];
    for (text, message) in cases {
        let err = check(&text).ok().err;
        assert!(err.starts_with("note[") && err.contains(message), "{err}");
    }
    for text in [
        spec("objects: {a: {index: 8192, type: u8}}"),
        one("type: i32, pdo: rx, store: never"),
        one("type: i8, default: -5, max: 128-1"),
    ] {
        assert_eq!(check(&text).ok().err, "");
    }
}

#[test]
fn specs_and_settings_take_the_same_spellings() {
    let cases = [
        ("type: bool", "yes", 1.0),
        ("type: bool", "Off", 0.0),
        ("type: bool", "TRUE", 1.0),
        ("type: u16", "1_000", 1000.0),
        ("type: u16", "0b101", 5.0),
        ("type: u16, unit: 100 us", "10 ms", 100.0),
        ("type: u16, unit: 100 us", "1100 us", 11.0),
        ("type: u16, unit: ms", "1.5 s", 1500.0),
        ("type: i16, unit: 0.1 °C", "-20.1 °C", -201.0),
        ("type: u16, unit: 0.1 L", "10 L", 100.0),
        ("type: f32, unit: V", "250 mV", 0.25),
        ("type: f32", "1/4", 0.25),
        ("type: f32", "-.5", -0.5),
        ("type: time_of_day", "{days: 1, ms: 2}", 4_294_967_298.0),
    ];
    for (keys, text, number) in cases {
        let folder = Folder::new();
        folder.write("a.yaml", one(&format!("{keys}, default: {text}")));
        folder.write("b.yaml", one(keys));
        folder.write("site.yaml", format!("a: {text}"));
        let (stated, set) = (
            folder.device("a.yaml"),
            folder.device("b.yaml --settings site.yaml"),
        );
        let found = [
            stated.entry(0x2000, 0)["default"].as_f64(),
            set.entry(0x2000, 0)["value"].as_f64(),
        ];
        assert_eq!(found, [Some(number); 2], "{text}");
    }
    let device = Device::of(one("type: u8, pdo: yes") + "cia301: {heartbeat: 2 s, time: on}");
    assert!(device.entry(0x1017, 0)["default"] == 2000 && device.entry(0x2000, 0)["pdo"] == true);
}

#[test]
fn messages_name_the_true_cause() {
    let chain: String = (0..40)
        .map(|at| format!("  p{at}: p{} + 1\n", at + 1))
        .collect();
    let cases = [
        (
            spec("objects:\n\u{A0}\u{A0}a: {index: 0x2000, type: u8}"),
            "no-break space",
        ),
        (
            spec("objects:\n  a:\n    index:\u{A0}0x2000\n    type: u8"),
            "no-break space",
        ),
        (one("type:\u{A0}u8"), "no-break space"),
        (one("type: u8\u{200B}"), "invisible character"),
        (one("type: i8, default: −5"), "typographic dash"),
        (
            spec("objects:\n\ta: {index: 0x2000, type: u8}"),
            "indented with a tab",
        ),
        (
            spec("objects:\n  a: &a {index: 0x2000, type: u8}\n  b: {<<: *a, index: 0x2001}"),
            "merge key",
        ),
        (format!("```yaml\n{}```\n", spec("")), "Markdown code fence"),
        (
            format!("Here it is:\n\n```\n{}```\n", spec("")),
            "Markdown code fence",
        ),
        (
            one("type: u8, default: p0") + "params:\n" + &chain + "  p40: 1",
            "more than 32 deep",
        ),
    ];
    for (text, message) in cases {
        check(&text).fails_with(message);
    }
}

#[test]
fn defaults_may_depend_on_each_other_in_a_chain_of_any_length() {
    let objects: String = (0..500)
        .map(|at| {
            format!(
                "  o{at}: {{index: 0x{:X}, type: u16, default: o{} + 1}}\n",
                0x2000 + at,
                at + 1
            )
        })
        .collect();
    let device = Device::of(spec(&format!(
        "objects:\n{objects}  o500: {{index: 0x3000, type: u16, default: 7}}"
    )));
    assert_eq!(device.entry(0x2000, 0)["default"], 507);
}

#[test]
fn a_storage_group_has_its_sub_index_or_a_finding() {
    let device = Device::of(one("type: u8, store: 6"));
    for index in [0x1010, 0x1011] {
        assert!(device.entry(index, 0)["default"] == 6 && device.entry(index, 6)["access"] == "rw");
    }
    let own = "objects:\n  a: {index: 0x2000, type: u8, store: 5}\n  save: {index: 0x1010, type: u32, length: 1}";
    check(&spec(own)).fails_with("1010h:05, which is not there");
}

#[test]
fn check_finds_what_generate_would_refuse() {
    let objects = spec(
        "objects:\n  k: {index: 0x2000, type: u8}\n  a: {index: 0x2001, type: u8, length: 200}\n  b: {index: 0x2002, type: u8, length: 200}",
    );
    check(&(objects + "rules: [{on_change: [k], set: {a: 1, b: 2}}]"))
        .fails_with("at most 255 targets");
    check(&spec("variants: {small: {}, Small: {}}")).fails_with("both be written to t-small.rs");
    check(&one("type: string, capacity: 65535")).fails_with("at most 65,533 bytes");
}
