//! The profiles CiA 401 and CiA 402: their checks, and the keys with which their fragments are made.

use crate::support::{Folder, Outcome};

const IO: &str = "include: [fragments/cia401.yaml, fragments/cia402.yaml]\ndevice: {name: A}\n";
const DRIVE: &str = "use: {axis: {fragment: cia402_drive}}\n";

fn run(command: &str, spec: &str) -> Outcome {
    let folder = Folder::new();
    folder.write("a.yaml", spec);
    folder.run(&format!("{command} a.yaml --message-format short"))
}

fn check(spec: &str) -> Outcome {
    run("check --strict", spec)
}

/// The defaults of some sections of the EDS; empty where there is no such section.
fn defaults<const N: usize>(spec: &str, sections: [&str; N]) -> [String; N] {
    let eds = crate::support::ini(&run("export --format eds", spec).ok().out);
    sections.map(|section| {
        eds.get_from(Some(section), "DefaultValue")
            .unwrap_or("")
            .to_owned()
    })
}

#[test]
fn a_drive_of_ones_own_gets_notes_and_still_passes() {
    let spec = "device: {name: A, device_type: 0x20192}\nobjects:\n  \
                control: {index: 0x6040, type: u8, access: ro}\n  \
                status: {index: 0x6041, type: u16}\n  \
                limits: {index: 0x607D, type: i32}\n  \
                modes: {index: 0x6502, type: u32, access: const, default: 0x20}\n  \
                second: {index: 0x6840, type: i16}\n";
    let notes = check(spec).ok().err;
    for expected in [
        "a.yaml:3:3: note[profile-type]: CiA 402 makes 6040h (controlword) UNSIGNED16, not UNSIGNED8",
        "a.yaml:3:3: note[profile-access]: CiA 402 makes 6040h (controlword) writable, but it is `ro`",
        "6041h (statusword) read-only, but it is `rw`",
        "607Dh (software position limit) an array",
        "requires 6060h (modes of operation), 6061h (modes of operation display), 6098h (homing method)",
        "6840h (controlword) UNSIGNED16, not INTEGER16",
        "requires 6841h (statusword)",
    ] {
        assert!(notes.contains(expected), "no `{expected}` in {notes}");
    }
    assert_eq!(check(&spec.replace("0x20192", "0x20194")).ok().err, "");
}

#[test]
fn an_io_module_needs_the_objects_of_the_kinds_that_it_claims() {
    let spec = "device: {name: A, device_type: 0x10191}\n\
                objects: {inputs: {index: 0x6000, type: u8, length: 2, access: ro}}\n";
    assert_eq!(check(spec).ok().err, "");
    let notes = check(&spec.replace("0x10191", "0xB0191")).ok().err;
    assert!(
        notes.contains("requires 6200h (write output 8-bit), 6411h"),
        "{notes}"
    );
}

#[test]
fn breaking_a_shipped_profile_is_an_error() {
    assert_eq!(check(&format!("{IO}{DRIVE}")).ok().err, "");
    check(&format!(
        "{IO}{DRIVE}override: {{axis.statusword: {{access: rw}}}}"
    ))
    .fails_with("error[profile-access]");
    check(&format!(
        "{IO}{DRIVE}override: {{axis.position: {{type: i16}}}}"
    ))
    .fails_with("error[profile-type]");
    check(&format!("{IO}{DRIVE}remove: [0x6502]")).fails_with("error[profile-missing]");
}

#[test]
fn every_choice_of_modes_is_sound_and_shows_in_6502() {
    let modes = [
        ("profile_position", 0x1),
        ("profile_velocity", 0x4),
        ("homing", 0x20),
        ("cyclic_position", 0x80),
        ("cyclic_velocity", 0x100),
    ];
    let mut spec = format!("{IO}{DRIVE}variants:\n");
    for choice in 1..32 {
        let has = |at: usize| choice >> at & 1 != 0;
        let with: Vec<_> = (0..5)
            .map(|at| format!("{}: {}", modes[at].0, has(at)))
            .collect();
        spec += &format!(
            "  v{choice}: {{use: {{axis: {{with: {{{}}}}}}}}}\n",
            with.join(", ")
        );
    }
    assert_eq!(check(&spec).ok().err, "");
    for (at, (_, bit)) in modes.into_iter().enumerate() {
        let rust = run(&format!("show --variant v{}", 1 << at), &spec).ok().out;
        let line = rust
            .lines()
            .find(|line| line.contains("Supported drive modes"))
            .unwrap();
        assert!(
            line.split_whitespace()
                .any(|word| word == bit.to_string() || word == format!("{bit:#X}")),
            "{line}"
        );
    }
}

#[test]
fn parameters_that_cannot_work_are_errors_where_they_are_given() {
    let inputs =
        |with: &str| format!("  d: {{fragment: cia401_digital_inputs, with: {{{with}}}}}\n");
    let analog = "  a: {fragment: cia401_analog_inputs, with: {count: 1, first_pin: 9}}\n";
    for (groups, message) in [
        (
            inputs("count: 100, first_pin: 200"),
            "a.yaml:4:46: error[wrong-value]: a board's pins are numbered from 1 to 255",
        ),
        (
            inputs("count: 9") + analog,
            "a.yaml:5:6: error[shared-pin]: the groups `d` and `a` both use input 9",
        ),
        (
            "  x: {fragment: cia402_drive, with: {axes: 9}}".into(),
            "a.yaml:4:37: error[wrong-value]: a device has room for 8 axes",
        ),
        (
            "  x: {fragment: cia402_drive, with: {motor: 'a::B; fn c()'}}".into(),
            "expected a Rust path",
        ),
        (
            inputs("count: 8") + "  x: {fragment: cia402_drive}",
            "groups of the profiles 401 and 402",
        ),
    ] {
        check(&format!("{IO}use:\n{groups}")).fails_with(message);
    }
    let largest =
        inputs("count: 255") + "  o: {fragment: cia401_current_outputs, with: {count: 254}}";
    assert_eq!(check(&format!("{IO}use:\n{largest}")).ok().err, "");
}

#[test]
fn a_motor_of_ones_own_needs_a_project() {
    let spec =
        format!("{IO}use: {{x: {{fragment: cia402_drive, with: {{motor: crate::Stepper}}}}}}");
    run("firmware --board host -o out", &spec)
        .fails_with("a.yaml:3:10: error[block-needs-project]");
}

#[test]
fn the_device_has_the_last_word_on_what_groups_bring() {
    let spec = format!(
        "{IO}use:\n  a: {{fragment: cia401_analog_inputs, with: {{count: 9}}}}\n  \
         o: {{fragment: cia401_digital_outputs, with: {{count: 0}}}}\n"
    );
    let sections = [
        "1000", "1801sub2", "1801sub5", "1A01sub0", "1A02sub0", "1A03sub0", "1600sub0",
    ];
    assert_eq!(
        defaults(&spec, sections),
        ["0x00040191", "255", "0", "4", "4", "1", ""]
    );
    let changed = spec.replace("name: A", "name: A, device_type: 0x191")
        + "pdos:\n  defaults: {transmission: 1}\n  \
           tx: {0x2: {event_timer: 1 s}, 3: null, 4: {map: ['a[1..2].value']}}";
    assert_eq!(
        defaults(&changed, sections),
        ["0x00000191", "1", "1000", "4", "", "2", ""]
    );
}

#[test]
fn faulty_keys_of_a_fragment_are_errors() {
    for (keys, message) in [
        ("default_pdos: [{map: [v]}]", "either `rx` or `tx`"),
        ("default_pdos: [{tx: 0, map: [v]}]", "0 is outside 1 to 512"),
        (
            "default_pdos: [{tx: 1, map: [v, v, v]}]",
            "no PDO left that has room",
        ),
        (
            "default_pdos: [{rx: 1, map: [v], event_timer: 1 s}]",
            "an RPDO has a `deadline`",
        ),
        ("requires: [{that: v, else: never}]", "unknown name `v`"),
        (
            "faults: {f: {emcy: 0x1000}}, block: my::B, bind: {f: {raise: f}}",
            "`raise` needs a fault that has `details: true`",
        ),
    ] {
        let group = format!("{{objects: {{v: {{index: 0x2000, type: u32}}}}, {keys}}}");
        check(&format!("device: {{name: A}}\nuse: {{g: {group}}}")).fails_with(message);
    }
}

#[test]
fn later_axes_have_their_number_in_their_names() {
    let shown = run(
        "show",
        &format!("{IO}{}", DRIVE.replace("drive", "drive, with: {axes: 2}")),
    )
    .ok()
    .out;
    let name = |index| shown.lines().find(|line| line.starts_with(index)).unwrap();
    assert!(
        name("6840").contains("Controlword 2") && !name("6040").contains("Controlword 1"),
        "{shown}"
    );
}

#[test]
fn diff_sees_an_entry_that_is_no_longer_sent_on_change() {
    let (folder, spec) = (
        Folder::new(),
        "device: {name: A}\nobjects: {v: {index: 0x2000, type: u8, pdo: tx}}",
    );
    folder.write("old.yaml", spec);
    folder.write(
        "new.yaml",
        spec.replace("pdo: tx", "pdo: tx, on_change: false"),
    );
    let outcome = folder.run("diff old.yaml new.yaml");
    assert!(
        outcome.status == 1 && outcome.out.contains("sent on change yes -> no"),
        "{}",
        outcome.out
    );
}
