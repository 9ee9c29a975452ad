//! How findings look, and what they do to the exit status.

use crate::support::Folder;
use serde_json::Value;

const SLOPPY: &str = "[DeviceInfo]\n[2000]\nParameterName=Gain\nDataType=0x0003\nAccessType=maybe\nDefaultValue=010\nHighLimit=40000\nLowLimt=1\n";

fn sloppy() -> Folder {
    let folder = Folder::new();
    folder.write("sloppy.eds", SLOPPY);
    folder
}

#[test]
fn findings_name_the_place_the_cause_and_the_way_out() {
    insta::assert_snapshot!(sloppy().run("check sloppy.eds").ok().err);
}

#[test]
fn strict_makes_warnings_errors_and_withholds_the_result() {
    sloppy()
        .run("export sloppy.eds --strict")
        .fails_with("error[unknown-access]");
    assert_eq!(Folder::new().run("check --strict meter.yaml").ok().err, "");
}

#[test]
fn json_findings_are_one_object_a_line() {
    let err = sloppy()
        .run("check sloppy.eds --message-format json")
        .ok()
        .err;
    let findings: Vec<Value> = err
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let access = findings
        .iter()
        .find(|finding| finding["code"] == "unknown-access")
        .unwrap();
    let place = ["severity", "file", "line", "column"].map(|key| access[key].to_string());
    assert_eq!(place, ["\"warning\"", "\"sloppy.eds\"", "5", "12"]);
}

#[test]
fn colour_is_forced_by_clicolor_force_and_refused_by_no_color() {
    let folder = sloppy();
    let is_coloured = |variables: &[(&str, &str)]| {
        folder
            .command("check sloppy.eds")
            .envs(variables.iter().copied())
            .output()
            .unwrap()
            .stderr
            .contains(&0x1B)
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn flood_of_one_code_is_folded_and_a_long_line_is_cut() {
    let folder = Folder::new();
    folder.write(
        "junk.eds",
        format!(
            "{SLOPPY}{}\n{}",
            "x".repeat(500_000),
            "junk\n".repeat(20_000)
        ),
    );
    let err = folder.run("check junk.eds").ok().err;
    assert!(err.contains("warning[stray-line]: and 19751 more like these") && err.len() < 50_000);
}

#[test]
fn input_cannot_control_the_terminal() {
    let folder = Folder::new();
    folder.write(
        "evil.eds",
        SLOPPY
            .replace("maybe", "\x1B[2J")
            .replace("Gain", "\x1B[2J"),
    );
    let output = folder
        .command("show evil.eds")
        .env("CLICOLOR_FORCE", "1")
        .output()
        .unwrap();
    assert!(
        !String::from_utf8([output.stdout, output.stderr].concat())
            .unwrap()
            .contains("\x1B[2J")
    );
}

#[test]
fn file_that_describes_no_device_gets_a_message_that_says_why() {
    let folder = Folder::new();
    let files: [(&[u8], &str); 6] = [
        (b" \n", "is empty"),
        (b"\0\x01\x02\x03\x04\0\0\0", "binary data"),
        (b"Dear reader,\nthis is a letter.\n", "no tables"),
        (b"[FileInfo]\nFileName=cut.eds\n", "describes no object"),
        (b"%PDF-1.4\nnothing", "PDF cannot be read"),
        (b"PK\x03\x04nothing", "XLSX workbook"),
    ];
    for (content, message) in files {
        folder.write("input", content);
        folder.run("check input").fails_with(message);
    }
    folder
        .run("check absent.eds")
        .fails_with("cannot read absent.eds");
    sloppy()
        .run("check sloppy.eds --variant small")
        .fails_with("only a spec has variants");
}
