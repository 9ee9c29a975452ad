//! What a vendor's file says beyond the dictionary is kept, or else named in one note.

use crate::support::{Device, Folder, ini};

const VENDOR: &str = include_str!("vendor.dcf");

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("vendor.dcf", VENDOR);
    folder.write("vendor.eds", VENDOR.replace("coupler.dcf", "coupler.eds"));
    folder.write("dcf.yaml", "base: vendor.dcf");
    folder.write("eds.yaml", "base: vendor.eds");
    folder
}

#[test]
fn every_key_of_the_source_is_in_its_export() {
    let folder = folder();
    for (source, format) in [
        ("vendor.dcf", "dcf"),
        ("dcf.yaml", "dcf"),
        ("vendor.eds", "eds"),
        ("eds.yaml", "eds"),
        ("vendor.eds", "dcf"),
    ] {
        let outcome = folder
            .run(&format!("export {source} --format {format}"))
            .ok();
        assert!(!outcome.err.contains("not-carried"), "{}", outcome.err);
        let export = ini(&outcome.out);
        // A compact array is written out.
        for (name, keys) in ini(VENDOR)
            .iter()
            .filter(|(name, _)| !name.is_some_and(|name| name.starts_with("2001")))
        {
            for (key, value) in keys.iter().filter(|(key, _)| *key != "FileName") {
                assert_eq!(
                    export.get_from(name, key),
                    Some(value),
                    "{source}: {name:?} {key}"
                );
            }
        }
        assert_eq!(
            export.get_from(Some("2001sub2"), "Denotation"),
            Some("Rear trim")
        );
        assert!(outcome.out.starts_with("; A configured coupler"));
        assert!(
            outcome.out.contains(";StorageLocation=ROM\r\n")
                && outcome.out.contains(";Run=setup\r\n")
        );

        let again = format!("again.{format}");
        folder.write(&again, &outcome.out);
        assert_eq!(
            folder
                .run(&format!("export {again} --format {format}"))
                .ok()
                .out,
            outcome.out
        );
        assert_eq!(
            folder.run(&format!("diff {source} {again}")).ok().out,
            "no differences\n"
        );
    }
}

#[test]
fn a_conversion_names_what_it_cannot_carry_in_one_note() {
    let folder = folder();
    folder.write("all.yaml", include_str!("everything.yaml"));
    let cases: [(&str, &[&str]); 8] = [
        (
            "export vendor.dcf --format eds",
            &[
                "configured values (2000h:00)",
                "denotations",
                "commissioning",
                "[ConnectedModules]",
            ],
        ),
        (
            "export vendor.dcf --format xdc",
            &[
                "[SupportedModules]",
                "[DynamicChannels]",
                "vendors' own keys",
                "LSS_SerialNumber",
            ],
        ),
        (
            "export vendor.dcf --format json",
            &["modules", "denotations"],
        ),
        (
            "import vendor.dcf",
            &["modules", "denotations", "comment lines"],
        ),
        (
            "export all.yaml --format eds",
            &[
                "2 rules",
                "enums",
                "bit fields",
                "capacities",
                "2 faults",
                "roles",
                "depend on other entries",
            ],
        ),
        (
            "export all.yaml --format xdd",
            &["2 rules", "configured values", "storage groups"],
        ),
        ("export all.yaml --format csv", &["the node-ID", "digits"]),
        ("export all.yaml --format dbc", &["TPDO2"]),
    ];
    for (command, lost) in cases {
        let err = folder
            .run(&format!("{command} --message-format short"))
            .ok()
            .err;
        let notes: Vec<_> = err
            .lines()
            .filter(|line| line.starts_with("note[not-carried]"))
            .collect();
        assert!(
            notes.len() == 1 && lost.iter().all(|what| notes[0].contains(what)),
            "{command}: {err}"
        );
    }
    folder.run("export all.yaml --strict").ok();
}

#[test]
fn a_spec_on_a_base_drops_only_what_it_makes_untrue() {
    let folder = folder();
    folder.write(
        "own.yaml",
        "base: vendor.dcf\ndevice: {name: Own}\nremove: [0x2000]\npdos: {rx: {1: {}}}",
    );
    let export = ini(&folder.run("export own.yaml --format dcf").ok().out);
    assert_eq!(
        export.get_from(Some("FileInfo"), "FileName"),
        Some("own.dcf")
    );
    assert_eq!(export.get_from(Some("DeviceInfo"), "NrOfRXPDO"), Some("1"));
    assert!(
        export.section(Some("2000ObjectLinks")).is_none()
            && export.section(Some("M1ModuleInfo")).is_some()
    );
}

#[test]
fn units_and_descriptions_are_keys_or_comments_and_come_back() {
    let gain = Device::of(VENDOR).entry(0x2000, 0).clone();
    assert_eq!(
        [&gain["unit"], &gain["description"]],
        ["0.1 V", "At the plug"]
    );
    let folder = Folder::new();
    let own = folder.device("meter.yaml").table(&["unit", "description"]);
    for (option, factor) in [
        ("", Some("0.1")),
        (" --standard-keys", None),
        (" --real-bits", None),
    ] {
        let eds = folder.run(&format!("export meter.yaml{option}")).ok().out;
        assert_eq!(ini(&eds).get_from(Some("2000"), "Factor"), factor);
        assert_eq!(ini(&eds).get_from(Some("1017"), "Unit"), None);
        assert_eq!(Device::of(eds).table(&["unit", "description"]), own);
    }
}

#[test]
fn a_header_that_says_zero_must_agree_with_the_identity() {
    assert!(
        Device::of(VENDOR.replace("VendorNumber=0x00001234", "VendorNumber=0"))
            .warns("identity-mismatch")
    );
    let blank = Device::of(VENDOR.replace("DefaultValue=0x00001234", "DefaultValue=0"));
    assert!(!blank.warns("identity-mismatch") && blank.json["device"]["vendor_id"] == 0x1234);
}

#[test]
fn objects_that_the_node_does_not_serve_are_named_in_one_note() {
    let folder = Folder::new();
    folder.write("a.yaml", "device: {name: A}\nobjects:\n  emcy: {index: 0x1028, type: u32, length: 1}\n  client: {index: 0x1280, type: u32, subs: {1..2: {}}}");
    let err = folder
        .run("check --strict a.yaml --message-format short")
        .ok()
        .err;
    assert!(
        err.lines().count() == 1
            && err.contains("note[not-served]")
            && err.contains("1028h (EMCY consumer); 1280h (SDO client)"),
        "{err}"
    );
    assert_eq!(folder.run("check meter.yaml").ok().err, "");
}

#[test]
fn rust_ini_reads_the_eds_of_every_product() {
    let specs = std::fs::read_dir("../specs")
        .unwrap()
        .map(|file| file.unwrap().path());
    let specs: Vec<_> = specs.filter(|path| path.is_file()).collect();
    assert!(specs.len() > 5);
    for spec in specs {
        let export = ini(odgen::Build::new(spec).generate().unwrap().eds());
        assert_eq!(
            export.get_from(Some("1018sub1"), "DataType"),
            Some("0x0007")
        );
    }
}
