//! Production data in `check`, `diff`, the exports and settings files.

use crate::settings::steps;
use crate::support::{Folder, Outcome};

const SPEC: &str = r#"
device: {name: Gauge}
objects:
  filter:   {index: 0x2000, type: u16, default: 1}
  gain:     {index: 0x2100, type: u16, default: 100, store: factory}
  password: {index: 0x2F00, type: u16, access: wo}
factory: {unlock_if: password == 4711}
"#;

/// Runs a command beside `old.yaml`, which is the spec, and `new.yaml`, which has these changes.
fn run(changes: &[(&str, &str)], command: &str) -> Outcome {
    let folder = Folder::new();
    let new = changes.iter().fold(SPEC.to_owned(), |spec, (from, to)| {
        assert!(spec.contains(from), "{from}");
        spec.replace(from, to)
    });
    folder.write("old.yaml", SPEC);
    folder.write("new.yaml", new);
    folder.run(command)
}

#[test]
fn sound_locks_have_no_finding() {
    let sealed = [("access: wo", "access: ro, store: factory"), ("4711", "0")];
    let jumper = [("access: wo", "access: ro")];
    let sixth = [("4711", "4711, save_with: 6"), ("default: 1}", "store: 5}")];
    for changes in [&[][..], &sealed, &jumper, &sixth] {
        assert_eq!(run(changes, "check --strict new.yaml").ok().err, "");
    }
}

#[test]
fn check_names_each_spec_that_cannot_work() {
    let rule = "rules: [{on_change: [filter], set: {gain: 5}}]\nfactory: {";
    let cases: &[(&[(&str, &str)], &str)] = &[
        (
            &[("4711", "0x12345")],
            "error[factory-lock]: this condition never holds",
        ),
        (
            &[("password == 4711", "false")],
            "error[factory-lock]: this condition never holds",
        ),
        (
            &[("access: wo", "store: factory")],
            "error[factory-lock]: this condition reads nothing",
        ),
        (
            &[("access: wo", "access: rw")],
            "warning[factory-lock]: 1010h saves 2F00h:00",
        ),
        (
            &[("==", "!=")],
            "warning[factory-lock]: this condition holds after every reset",
        ),
        (
            &[("password == 4711", "gain == 100")],
            "warning[factory-lock]: a write to 2100h:00",
        ),
        (
            &[("default: 1}", "store: 5}")],
            "error[factory-lock]: 1010h:05 saves the production data",
        ),
        (
            &[(", store: factory", "")],
            "warning[factory-lock]: no entry has `store: factory`",
        ),
        (
            &[("objects:", "cia301: {storage: false}\nobjects:")],
            "warning[missing-store]",
        ),
        (
            &[("unlock_if: password == 4711", "save_with: 6")],
            "error[missing-key]",
        ),
        (
            &[("factory: {unlock_if: password == 4711}", "")],
            "note[factory-open]",
        ),
        (&[("factory: {", rule)], "warning[factory-open]"),
        (&[("default: 100", "pdo: true")], "an RPDO could write it"),
        (
            &[("factory: {", "pdos: {rx: {1: {map: [gain]}}}\nfactory: {")],
            "an RPDO could write it",
        ),
        (&[("default: 100", "access: const")], "it is a constant"),
        (&[("default: 100", "command: true")], "it is a command"),
        (
            &[("default: 100", "role: nmt_autostart")],
            "the node itself uses it",
        ),
        (&[("index: 0x2100", "hidden: true")], "it has no address"),
        (
            &[("index: 0x2100", "index: 0x1017")],
            "it is a communication parameter",
        ),
        (
            &[("u16, default: 100", "domain")],
            "it is a domain that is streamed",
        ),
        (
            &[("4711", "4711, moved: {0x2200: filter}")],
            "error[factory-moved]: 2000h:00",
        ),
        (
            &[("4711", "4711, moved: {0x2100: gain}")],
            "could belong to either entry",
        ),
        (
            &[("4711", "4711, moved: {9000: gain}")],
            "an old address, such as",
        ),
    ];
    for (changes, finding) in cases {
        let err = run(changes, "check new.yaml").err;
        assert!(
            err.contains(finding) && err.contains("new.yaml:"),
            "{finding}: {err}"
        );
    }
}

#[test]
fn diff_tells_whether_an_update_keeps_it() {
    let diff = |changes: &[(&str, &str)]| {
        let out = run(changes, "diff old.yaml new.yaml").out;
        let line = out.lines().find(|line| line.contains("2100h:00"));
        line.unwrap_or_else(|| panic!("{out}")).to_owned()
    };
    let lost = diff(&[("0x2100", "0x2200")]);
    assert!(
        lost.contains("`factory.moved`") && lost.contains("settings"),
        "{lost}"
    );
    let kept = diff(&[
        ("0x2100", "0x2200"),
        ("4711", "4711, moved: {0x2100: gain}"),
    ]);
    assert!(
        kept.contains("moved to 2200h:00") && !kept.contains("settings"),
        "{kept}"
    );
    let password = diff(&[("4711", "4712")]);
    assert!(password.contains("masters"), "{password}");
    let out = run(&[(", store: factory", "")], "diff old.yaml new.yaml").out;
    assert!(
        out.contains("saved by 1010h:05, as production data -> 1010h:04"),
        "{out}"
    );
}

#[test]
fn exports_mark_it_or_say_that_they_cannot_and_none_has_the_password() {
    for (format, mark) in [
        ("html", "Production data"),
        ("json", r#""storage":"factory""#),
        ("eds", "Save production data"),
        ("xdd", "Save production data"),
        ("csv", "Save production data"),
    ] {
        let outcome = run(&[], &format!("export old.yaml --format {format}")).ok();
        assert!(
            outcome.out.contains(mark) && !outcome.out.contains("4711"),
            "{format}"
        );
        let is_lost = outcome.err.contains("the marks of production data");
        assert_eq!(
            is_lost,
            !["html", "json"].contains(&format),
            "{}",
            outcome.err
        );
    }
    assert!(run(&[], "schema").ok().out.contains("unlock_if"));
}

#[test]
fn its_eds_can_be_imported_and_built_on() {
    let folder = Folder::new();
    folder.write("gauge.yaml", SPEC);
    folder.run("export gauge.yaml -o gauge.eds").ok();
    folder
        .run("import --strict gauge.eds -o imported.yaml")
        .ok();
    assert!(
        folder
            .read("imported.yaml")
            .contains("Save production data")
    );
    let spec = r#"{base: gauge.eds, override: {"0x2100": {store: factory}}, factory: {unlock_if: "0x2F00:0 == 1"}}"#;
    folder.write("on.yaml", spec);
    folder.run("check --strict on.yaml").ok();
    let shown = folder.run("show on.yaml 0x2100:0").ok().out;
    assert!(shown.contains("by 1010h:05, as production data"), "{shown}");
}

#[test]
fn settings_reach_it_only_if_they_unlock_it_themselves() {
    let export = |settings: &str| {
        let folder = Folder::new();
        folder.write("gauge.yaml", SPEC);
        folder.write("unit.yaml", settings);
        folder.run("export gauge.yaml --settings unit.yaml --node-id 5 --format cdcf")
    };
    export("gain: 7").fails_with("which these settings do not unlock");
    export("'0x1010:5': save").fails_with("which these settings do not unlock");
    let unsaved = export("gain: 7\npassword: 4711\n'0x1010:1': save").ok();
    assert!(
        unsaved.err.contains("add `\"0x1010:5\": save`"),
        "{}",
        unsaved.err
    );
    assert_eq!(
        steps(export("'0x1010:5': save\ngain: 7\npassword: 4711")),
        ["2F00:0=1267", "2100:0=7", "1010:5=65766173"]
    );
}
