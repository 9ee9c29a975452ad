//! The contract: outputs, exit status, and what a failed run leaves.

use crate::support::{Device, Folder, SPEC};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

#[test]
fn generate_writes_a_module_and_an_eds_for_each_variant() {
    let folder = Folder::new();
    folder.run("generate meter.yaml -o out/deep").ok();
    assert_eq!(
        folder.list("out/deep"),
        ["meter-small.eds", "meter-small.rs", "meter.eds", "meter.rs"]
    );
    assert_eq!(
        folder.read("out/deep/meter.eds"),
        folder.run("export meter.yaml").ok().out
    );
    folder
        .run("generate meter.yaml --variant small -o one")
        .ok();
    assert_eq!(folder.list("one"), ["meter-small.eds", "meter-small.rs"]);
}

#[test]
fn check_flag_finds_missing_stale_and_leftover_files_and_writes_nothing() {
    let folder = Folder::new();
    folder
        .run("generate meter.yaml -o out --check")
        .fails_with("meter.rs is missing");
    assert!(!folder.path("out").exists());
    folder.run("generate meter.yaml -o out").ok();
    folder.write("out/lib.rs", "");
    folder.run("generate meter.yaml -o out --check").ok();
    folder
        .run("generate meter.yaml -o out --check --variant small")
        .ok();
    // The user's own files are no leftovers, whatever their extension.
    folder.write("out/driver.rs", "pub fn run() {}\n");
    folder.write("out/vendor.eds", include_str!("vendor.dcf"));
    folder.run("generate meter.yaml -o out --check").ok();
    folder.write("out/old.rs", folder.read("out/meter.rs"));
    folder.write("out/older.eds", folder.read("out/meter.eds"));
    folder
        .run("generate meter.yaml -o out --check")
        .fails_with("older.eds is a leftover");
    folder.write("out/meter.eds", "edited");
    folder
        .run("generate meter.yaml -o out --check")
        .fails_with("old.rs is a leftover");
    folder
        .run("generate meter.yaml -o out --check")
        .fails_with("meter.eds is stale");
    assert_eq!(folder.read("out/meter.eds"), "edited");
}

#[test]
fn failed_run_leaves_earlier_output_as_it_was() {
    let folder = Folder::new();
    folder.run("generate meter.yaml -o out").ok();
    let before = folder.read("out/meter.rs");
    folder.write("meter.yaml", SPEC.replace("default: -5", "default: -6"));
    folder.write(
        "bad.yaml",
        "device: {name: Bad}\nobjects: {a: {index: 0x2000}}",
    );
    folder
        .run("generate meter.yaml bad.yaml -o out")
        .fails_with("bad.yaml:2");
    // The last file cannot be written, so none is.
    std::fs::remove_file(folder.path("out/meter-small.eds")).unwrap();
    std::fs::create_dir(folder.path("out/meter-small.eds")).unwrap();
    folder
        .run("generate meter.yaml -o out")
        .fails_with("cannot write");
    assert_eq!(
        (folder.read("out/meter.rs"), folder.list("out").len()),
        (before, 4)
    );
}

#[test]
fn device_name_cannot_lead_out_of_the_folder() {
    let folder = Folder::new();
    for (name, stem) in [
        ("../../Über Pump 3", "uber_pump_3"),
        ("CON", "con_device"),
        ("/", "device"),
    ] {
        folder.write("odd.yaml", format!("device: {{name: \"{name}\"}}"));
        folder.run(&format!("generate odd.yaml -o {stem}")).ok();
        assert_eq!(
            folder.list(stem),
            [format!("{stem}.eds"), format!("{stem}.rs")]
        );
    }
}

#[test]
fn no_command_overwrites_its_input_or_one_device_with_another() {
    let folder = Folder::new();
    folder.run("export meter.yaml -o meter.eds").ok();
    folder.write("meter.eds", folder.read("meter.eds") + "; a remark\r\n");
    folder
        .run("generate meter.eds -o .")
        .fails_with("is an input");
    folder
        .run("import meter.eds -o meter.eds")
        .fails_with("is an input");
    folder
        .run("generate meter.eds meter.yaml -o out")
        .fails_with("both be written to meter.rs");
}

#[test]
fn extension_selects_the_format_in_any_case() {
    let folder = Folder::new();
    for (name, start) in [
        ("a.JSON", "{"),
        ("a.xdd", "<?xml"),
        ("a.Html", "<!doctype"),
        ("a.dcf", "[FileInfo]"),
    ] {
        folder
            .run(&format!("export meter.yaml --node-id 5 -o {name}"))
            .ok();
        assert!(folder.read(name).starts_with(start), "{name}");
    }
    assert!(folder.read("a.dcf").contains("NodeID=5\r\n"));
}

#[test]
fn wrong_call_gives_status_2() {
    let folder = Folder::new();
    let calls = [
        "export",
        "frobnicate",
        "export meter.yaml --format pdf",
        "export meter.yaml -o a.pdf",
        "export meter.yaml --node-id 128",
        "generate meter.yaml",
    ];
    for call in calls {
        assert_eq!(folder.run(call).status, 2, "{call}");
    }
}

#[test]
fn node_id_turns_node_relative_values_into_numbers() {
    let folder = Folder::new();
    assert_eq!(
        folder.device("meter.yaml").entry(0x1014, 0)["default"],
        0x85
    );
    assert!(
        folder
            .run("export meter.yaml --format json")
            .out
            .contains(r#""default":"$NODEID+0x80""#)
    );
}

#[test]
fn csv_keeps_formulas_as_text_and_imports_to_the_same_entries() {
    let folder = Folder::new();
    let more = "objects:\n  a: {index: 0x2010, label: '=HYPERLINK(1)', type: u64, default: 0xFFFFFFFFFFFFFFFF}
  b: {index: 0x2011, label: '-x, \"y\"', type: f32, default: 1.125}
  c: {index: 0x2012, label: \"'q\", type: bytes, default: '0012'}
  d: {index: 0x2013, type: string, default: 'No'}
  e: {index: 0x2014, type: i64, default: -9000000000000000001}\n";
    folder.write("meter.yaml", SPEC.replacen("objects:\n", more, 1));
    let csv = folder.run("export meter.yaml --format csv").ok().out;
    assert!(
        csv.starts_with("\u{FEFF}Index,")
            && csv.contains(",'=HYPERLINK(1),")
            && !csv.contains(",=")
    );
    assert_eq!(
        Device::of(csv).contract(),
        folder.device("meter.yaml").contract()
    );
}

#[test]
fn show_lists_by_index_or_word_and_explains_one_entry() {
    let folder = Folder::new();
    insta::assert_snapshot!(
        ["2002h", "sensor", "0x2101:2"]
            .map(|query| folder.run(&format!("show meter.yaml {query}")).ok().out)
            .join("\n")
    );
    folder
        .run("show meter.yaml setpiont")
        .fails_with("did you mean `Setpoint`?");
}

#[test]
fn firmware_refuses_hooks_and_points_to_new() {
    let folder = Folder::new();
    folder.write(
        "hook.yaml",
        SPEC.replace("max: 1250", "max: 1250, hook: true"),
    );
    folder
        .run("firmware hook.yaml --board host -o build")
        .fails_with("odgen new");
}

#[test]
fn closed_pipe_ends_quietly() {
    let folder = Folder::new();
    let objects: String = (0..40)
        .map(|n| format!("  o{n}: {{index: {}, type: u8, length: 200}}\n", 0x2000 + n))
        .collect();
    folder.write(
        "big.yaml",
        format!("device: {{name: Big}}\nobjects:\n{objects}"),
    );
    let mut child = folder
        .command("export big.yaml")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn watch_generates_again_when_an_included_file_changes() {
    let folder = Folder::new();
    folder.write(
        "main.yaml",
        "device: {name: W}\ninclude: [part.yaml]\nuse: {g: {fragment: f}}",
    );
    let part = |default: u32| {
        folder.write("part.yaml", format!("fragments: {{f: {{objects: {{a: {{index: 0x2000, type: u32, default: {default}}}}}}}}}"))
    };
    part(1);
    let mut child = folder
        .command("generate main.yaml -o out --watch")
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let lines = BufReader::new(child.stderr.take().unwrap()).lines();
    let mut rounds = lines
        .map(Result::unwrap)
        .filter(|line| line.contains("is up to date"));
    rounds.next();
    part(77_777);
    rounds.next();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(folder.read("out/w.eds").contains("DefaultValue=77777"));
}

#[test]
fn watch_notices_an_include_that_appears() {
    let folder = Folder::new();
    folder.write("main.yaml", "device: {name: W}\ninclude: [part.yaml]");
    let mut command = folder.command("generate main.yaml -o out --watch");
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let lines = BufReader::new(child.stderr.take().unwrap()).lines();
    let (sender, rounds) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        lines
            .map_while(Result::ok)
            .filter(|line| line.contains("watching"))
            .try_for_each(|line| sender.send(line))
    });
    let next = || rounds.recv_timeout(std::time::Duration::from_secs(30));
    let first = next();
    folder.write("part.yaml", "enums: {}");
    let second = next();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(first.unwrap().contains("is unchanged") && second.unwrap().contains("is up to date"));
}

#[cfg(unix)]
#[test]
fn output_to_a_descriptor_appends_and_a_dangling_link_gets_its_target() {
    let folder = Folder::new();
    let eds = folder.run("export meter.yaml").ok().out;
    folder.write("log", "earlier\n");
    // A link like /dev/stdout, but one that a wrong odgen can replace without harm.
    std::os::unix::fs::symlink("/dev/fd/1", folder.path("stdout")).unwrap();
    for path in ["stdout", "/dev/fd/1"] {
        let log = std::fs::File::options()
            .append(true)
            .open(folder.path("log"))
            .unwrap();
        let output = folder
            .command(&format!("export meter.yaml -o {path}"))
            .stdout(log)
            .output();
        assert!(output.unwrap().status.success());
    }
    assert_eq!(folder.read("log"), format!("earlier\n{eds}{eds}"));

    std::os::unix::fs::symlink("release/meter.eds", folder.path("link.eds")).unwrap();
    folder.run("export meter.yaml -o link.eds").ok();
    assert!(folder.path("link.eds").is_symlink());
    assert_eq!(folder.read("release/meter.eds"), eds);

    std::os::unix::fs::symlink("loop.eds", folder.path("loop.eds")).unwrap();
    folder
        .run("export meter.yaml -o loop.eds")
        .fails_with("in a circle");
}

#[test]
fn the_command_and_a_build_script_write_the_same_bytes() {
    let folder = Folder::new();
    folder.write(
        "nameless.eds",
        include_str!("vendor.dcf").replace("ProductName=Coupler", "ProductName="),
    );
    folder.write("logger.xdd", include_str!("editor.xdd"));
    for (file, stem) in [
        ("nameless.eds", "nameless"),
        ("logger.xdd", "logger"),
        ("meter.yaml", "meter"),
    ] {
        folder.run(&format!("generate {file} -o out")).ok();
        let built = odgen::Build::new(folder.path(file)).generate().unwrap();
        assert_eq!(built.rust(), folder.read(&format!("out/{stem}.rs")));
        assert_eq!(built.eds(), folder.read(&format!("out/{stem}.eds")));
    }
}

#[test]
fn every_command_has_examples_and_completes() {
    let folder = Folder::new();
    let completions = folder.run("completions bash").ok().out;
    for command in [
        "generate", "export", "import", "check", "show", "diff", "sim", "firmware", "new", "schema",
    ] {
        assert!(
            folder
                .run(&format!("{command} --help"))
                .ok()
                .out
                .contains(&format!("Examples:\n  odgen {command}"))
        );
        assert!(completions.contains(command));
    }
}
