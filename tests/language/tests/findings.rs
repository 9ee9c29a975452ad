//! What odgen says about a faulty spec.

const DEVICE: &str = "device: {name: Test}\n";
const TABLE: &str = "\
enums:
  Mode: {type: u8, values: {slow: 0, fast: 1, turbo: 2}}
use:
  ai:
    channels: 3
    objects:
      mode: {index: 0x2000, type: Mode, default: slow}
      low: {index: 0x2001, label: 'AI{n} Low', type: i16, max: high}
      high: {index: 0x2002, label: 'AI{n} High', type: i16}
    rules:
      - {on_change: [mode], set: {low: by_mode.low, high: by_mode.high}}
    tables:
      by_mode:
        keys: {mode: mode}
        columns: [low, high]
        rows:
          - [slow, 0, 100]
";

macro_rules! findings {
    ($($name:ident: $($part:expr),+;)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(odgen::internal::device(&[DEVICE, $($part),+].concat()).unwrap_err());
        }
    )*};
}

findings! {
    broken_yaml: "objects:\n  a: {index: 0x2000, type: u8\n";
    unknown_keys_all_at_once: "objects:\n  a: {index: 0x2000, type: u8, defualt: 1, description: one, two}\npdo: {}\n";
    duplicate_key: "objects:\n  a: {index: 0x2000, type: u8}\n  a: {index: 0x2001, type: u8}\n";
    newer_format: "spec: 2\nsomething_new: 1\n";
    unknown_names: "objects:\n  limit: {index: 0x2000, type: u8}\n  a: {index: 0x2001, type: u8, max: limt}\n  b: {index: 0x2002, type: UNSIGNED8}\n";
    index_in_manual_style: "objects:\n  a: {index: 2000h, type: u8}\n  b: {index: 2000, type: u8, default: 1.5}\n";
    duplicate_index: "objects:\n  a: {index: 0x2000, type: u8}\n  b: {index: 0x2000, type: u8}\n";
    overlapping_instances: "use:\n  t: {channels: 2, instances: {base: 0x3000, stride: 1}, objects: {a: {offset: 0, type: u8}, b: {offset: 1, type: u8}}}\n";
    values_outside_type_and_limits: "objects:\n  a: {index: 0x2000, type: i8, default: 128}\n  b: {index: 0x2001, type: u8, default: 5, min: 6}\n  c: {index: 0x2002, type: u8, max: 256}\n  d: {index: 0x2003, type: u8, default: node + 200}\n";
    default_breaks_a_dependent_limit: "objects:\n  a: {index: 0x2000, type: u8, default: 5, below: b}\n  b: {index: 0x2001, type: u8, default: 5}\n";
    enum_without_a_valid_start: "enums:\n  E: {type: u8, values: {a: 1}}\nobjects:\n  a: {index: 0x2000, type: E}\n";
    list_of_the_wrong_length: "objects:\n  a: {index: 0x2000, type: u8, length: 3, default: [1, 2]}\n";
    row_outside_its_type: TABLE, "          - [any, 0, 33000]\n";
    row_breaks_its_own_limits: TABLE, "          - [any, 200, 100]\n";
    unreachable_row: TABLE, "          - [any, 0, 1]\n          - [turbo, 0, 2]\n";
    missing_row: TABLE, "          - [fast, 0, 1]\n";
    cycle_of_rules: "objects:\n  a: {index: 0x2000, type: u8, default: 0}\n  b: {index: 0x2001, type: u8, default: 0}\nrules:\n  - {on_change: [a], set: {b: a}}\n  - {on_change: [b], set: {a: b}}\n";
    cycle_of_names: "params: {a: b + 1, b: a}\nobjects:\n  x: {index: 0x2000, type: u8, default: a}\n";
    cycle_of_fragments: "fragments:\n  a: {fragment: b}\n  b: {fragment: a}\nuse:\n  x: {fragment: a}\n";
    wrong_parameters: "fragments:\n  f: {params: {count: u8}, channels: 1}\nuse:\n  x: {fragment: f, with: {count: 300, cuont: 1}}\n  y: {fragment: f}\n";
    faulty_pdos: "objects:\n  a: {index: 0x2000, type: u32, length: 3, access: ro}\n  b: {index: 0x2001, type: u8, pdo: false}\npdos:\n  tx:\n    1: {map: [a]}\n    2: {map: [b], can_id: node + 0x580}\n  rx:\n    1: {map: ['a[1]']}\n";
    time_without_a_unit: "pdos:\n  tx:\n    1: {event_timer: 100}\n";
    standard_objects_of_the_wrong_form: "objects:\n  a: {index: 0x1017, type: u32}\n  b: {index: 0x1018, type: u32}\n";
    code_in_a_block_path: "use:\n  x: {block: 'a; fn evil() {}'}\n";
    too_many_entries: "use:\n  x: {channels: 4096, instances: {base: 0x2000, stride: 1}, objects: {a: {offset: 0, type: u8, length: 254}}}\n";
}

#[test]
fn a_finding_names_its_variant() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let spec = "params: {top: 1}\nobjects:\n  a: {index: 0x2000, type: u8, default: top}\nvariants:\n  big: {params: {top: 300}}\n";
    std::fs::write(&file, [DEVICE, spec].concat()).unwrap();
    assert!(odgen::internal::open(file.path(), None).is_ok());
    assert!(
        odgen::internal::open(file.path(), Some("big"))
            .unwrap_err()
            .contains("in variant `big`")
    );
}

#[test]
fn allow_turns_a_fault_into_a_warning() {
    let spec = [DEVICE, "objects:\n  b: {index: 0x2001, type: u8, default: 5, min: 6}\nallow: [default-out-of-limits]\n"].concat();
    assert!(odgen::internal::device(&spec).is_ok());
}

#[test]
fn aliases_and_named_expressions_cannot_multiply_without_end() {
    let aliases: String = (1..40)
        .map(|n| format!("  a{n}: &a{n} [*a{0}, *a{0}]\n", n - 1))
        .collect();
    let names: String = (1..30)
        .map(|n| format!("  a{n}: a{0} + a{0}\n", n - 1))
        .collect();
    for params in [
        format!("  a0: &a0 1\n{aliases}"),
        format!("  a0: 0\n{names}"),
    ] {
        let spec = format!(
            "{DEVICE}params:\n{params}objects:\n  x: {{index: 0x2000, type: u8, default: a29}}\n"
        );
        assert!(
            odgen::internal::device(&spec)
                .unwrap_err()
                .starts_with("error[limit]")
        );
    }
}
