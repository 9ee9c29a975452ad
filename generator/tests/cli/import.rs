//! Imported specs: compact, and the same device.

use crate::support::{Folder, samples};
use std::fs;

/// Imports a file, asserts that the spec gives the same DCF, and returns the spec.
#[track_caller]
fn lossless(source: impl AsRef<[u8]>) -> String {
    let folder = Folder::new();
    folder.write("source", source);
    assert!(
        !folder
            .run("import source -o spec.yaml")
            .ok()
            .err
            .contains("import-loss")
    );
    let dcf = |name| {
        let text = folder
            .run(&format!("export {name} --format dcf --node-id 5"))
            .ok()
            .out;
        // A spec has no place for modules, the network's names, or the file's own name, dates and authors.
        let dropped =
            |section: &&str| section.starts_with("[M1") || section.starts_with("[SupportedModules");
        let sections = text.split("\r\n\r\n").filter(|section| !dropped(section));
        let lines = sections.flat_map(str::lines).filter(|line| {
            !["FileName", "Creat", "Modifi", "NodeName", "Net"]
                .iter()
                .any(|key| line.starts_with(key))
        });
        lines.collect::<Vec<_>>().join("\n")
    };
    assert_eq!(dcf("spec.yaml"), dcf("source"));
    folder.read("spec.yaml")
}

#[test]
fn every_case_and_manual_survives_a_spec() {
    for path in [samples("cases", ".eds"), samples("manuals", "")].concat() {
        lossless(fs::read(path).unwrap());
    }
}

#[test]
fn own_eds_comes_back_with_built_in_objects_and_named_pdos() {
    insta::assert_snapshot!(lossless(Folder::new().run("export meter.yaml").ok().out));
}

#[test]
fn repeated_objects_become_instances_and_like_entries_arrays() {
    let table = |n: u16| {
        let (index, next) = (0x3000 + 0x10 * n, 0x3001 + 0x10 * n);
        format!(
            "[{index:X}]\nParameterName=Curve {n} Source\nDataType=5\nAccessType=rw\nDefaultValue={}\n\
             [{next:X}]\nParameterName=Curve {n} Point\nObjectType=8\nDataType=3\nAccessType=rw\nCompactSubObj=9\n",
            n % 2
        )
    };
    insta::assert_snapshot!(lossless(format!(
        "[DeviceInfo]\nProductName=Curves\n{}",
        (1..=4).map(table).collect::<String>()
    )));
}

#[test]
fn names_and_strings_cannot_break_out_of_the_spec() {
    let texts = [
        "null",
        "true",
        "a: b",
        "{n} }{",
        "# x",
        "- [",
        "'\"\\",
        "1e3",
        "node",
        "日本語",
        "*a &b !c",
        "~",
        "a\u{85}b\u{2028}c",
    ];
    let object = |(at, text): (usize, &&str)| {
        format!(
            "[{:X}]\nParameterName={text}\nDataType=9\nAccessType=ro\nDefaultValue={text}\n",
            0x2000 + 7 * at * at
        )
    };
    lossless(format!(
        "[DeviceInfo]\nProductName=: x\n{}",
        texts.iter().enumerate().map(object).collect::<String>()
    ));
}

#[test]
fn faults_of_the_source_are_allowed_and_marked_for_review() {
    let spec = lossless(
        "[DeviceInfo]\n[2000]\nParameterName=A\nDataType=5\nAccessType=rw\nDefaultValue=9\nHighLimit=5\n",
    );
    assert!(
        spec.contains("allow: [default-out-of-limits") && spec.contains("# REVIEW line 6: "),
        "{spec}"
    );
}
