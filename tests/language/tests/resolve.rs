//! What a spec resolves to.

use od_model::{Access, Address, Device, Entry, Value};
use std::path::Path;

fn device(objects: &str) -> Device {
    odgen::internal::device(&format!("device: {{name: Test}}\n{objects}"))
        .unwrap_or_else(|findings| panic!("{findings}"))
}

fn entry(device: &Device, index: u16, sub: u8) -> &Entry {
    device.entry(Address::new(index, sub)).unwrap()
}

fn limits(entry: &Entry) -> [Option<i128>; 2] {
    [&entry.low, &entry.high].map(|limit| limit.as_ref().and_then(Value::as_int))
}

#[test]
fn fixed_limits_are_the_widest_over_all_rows() {
    let family = odgen::internal::open(Path::new("specs/family.yaml"), None).unwrap();
    assert_eq!(limits(entry(&family, 0x7122, 1)), [Some(0), Some(30000)]);
    assert_eq!(limits(entry(&family, 0x7148, 3)), [Some(0), Some(20000)]);
    assert_eq!(limits(entry(&family, 0x2100, 1)), [Some(0), Some(1)]);
    assert_eq!(limits(entry(&family, 0x6110, 1)), [Some(40), Some(60)]);
    assert_eq!(limits(entry(&family, 0x6110, 3)), [Some(40), Some(50)]);
}

#[test]
fn labels_take_channel_and_element_numbers() {
    let family = odgen::internal::open(Path::new("specs/family.yaml"), None).unwrap();
    let object = |index| family.object(index).unwrap().name.as_str();
    assert_eq!(
        [object(0x6110), object(0x302B), object(0x3026)],
        ["AI Sensor Type", "Curve 2 test 2", "X 2"]
    );
    let name = |index, sub| entry(&family, index, sub).name.as_str();
    assert_eq!(
        [name(0x6110, 3), name(0x2100, 2), name(0x302B, 1)],
        ["AI3 Sensor Type", "Range 2", "Low"]
    );
}

#[test]
fn a_pdo_by_name_gets_its_records_and_makes_its_entries_mappable() {
    let device = device(
        "objects:\n  a: {index: 0x2000, type: i16, length: 2}\npdos:\n  rx:\n    2: {map: [u8, a], deadline: 0.5 s, rtr: false}\n    5: {}\n",
    );
    let default = |index, sub| entry(&device, index, sub).default.clone().unwrap();
    assert_eq!(
        [default(0x1401, 1), default(0x1401, 5), default(0x1404, 1)],
        [
            Value::NodeRelative(0x4000_0300),
            Value::Int(500),
            Value::Int(1 << 31)
        ]
    );
    assert_eq!(
        [0, 1, 3, 4].map(|sub| default(0x1601, sub)),
        [3, 0x0005_0008, 0x2000_0210, 0].map(Value::Int)
    );
    assert_eq!(
        (
            entry(&device, 0x2000, 1).pdo,
            entry(&device, 0x2000, 1).access
        ),
        (true, Access::Rww)
    );
}

#[test]
fn an_object_of_the_spec_replaces_a_built_in_one() {
    let device = device(
        "cia301: {sync: false}\nobjects:\n  beat: {index: 0x1017, type: u16, default: 250}\nremove: [0x1200, '0x1010:4']\n",
    );
    assert_eq!(entry(&device, 0x1017, 0).default, Some(Value::Int(250)));
    assert_eq!(entry(&device, 0x1010, 0).default, Some(Value::Int(3)));
    assert!(device.object(0x1005).is_none() && device.object(0x1200).is_none());
}

#[test]
fn a_group_can_drop_and_replace_what_its_fragment_has() {
    let fragment = "fragments:\n  f:\n    objects:\n      a: {index: 0x2000, type: u8, default: 9}\n      b: {index: 0x2001, type: u8, max: a}\n      c: {index: 0x2002, type: u8}\n";
    let device = device(&format!(
        "{fragment}use:\n  g: {{fragment: f, objects: {{a: 7, c: null}}}}\n"
    ));
    assert_eq!(limits(entry(&device, 0x2001, 0)), [None, Some(7)]);
    assert!(device.object(0x2000).is_none() && device.object(0x2002).is_none());
}

#[test]
fn a_base_is_patched_without_being_edited() {
    let dir = tempfile::tempdir().unwrap();
    std::fs::write(
        dir.path().join("vendor.eds"),
        odgen::Build::new("specs/family.yaml")
            .generate()
            .unwrap()
            .eds(),
    )
    .unwrap();
    let spec = "base: vendor.eds\ndevice: {product_code: 9}\noverride:\n  '0x7120:2': {max: '0x7122:2', label: Mine}\nremove: [0x2002]\nobjects:\n  extra: {index: 0x2F00, type: u8}\n";
    std::fs::write(dir.path().join("spec.yaml"), spec).unwrap();
    let device = odgen::internal::open(&dir.path().join("spec.yaml"), None).unwrap();
    let patched = entry(&device, 0x7120, 2);
    assert_eq!(
        (
            patched.name.as_str(),
            patched.guards.len(),
            &patched.default
        ),
        ("Mine", 1, &Some(Value::Int(500)))
    );
    assert_eq!(
        (
            device.info.name.as_str(),
            &entry(&device, 0x1018, 2).default
        ),
        ("Family", &Some(Value::Int(9)))
    );
    assert!(device.object(0x2002).is_none() && device.object(0x2F00).is_some());
}

#[test]
fn an_include_cycle_is_refused() {
    let dir = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("spec.yaml", "device: {name: T}\ninclude: [a.yaml]"),
        ("a.yaml", "include: [b.yaml]"),
        ("b.yaml", "include: [a.yaml]"),
    ] {
        std::fs::write(dir.path().join(name), text).unwrap();
    }
    assert!(
        odgen::internal::open(&dir.path().join("spec.yaml"), None)
            .unwrap_err()
            .starts_with("error[include-cycle]")
    );
}
