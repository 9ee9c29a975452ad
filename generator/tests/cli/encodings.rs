//! The same result, however a file was saved.

use crate::support::{Device, Folder, SPEC};

fn saved_otherwise(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let text = text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n");
    let marked = format!("\u{FEFF}{text}");
    vec![
        ("BOM", marked.clone().into()),
        (
            "UTF-16LE",
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        (
            "UTF-16BE",
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ),
        (
            "UTF-16 unmarked",
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        (
            "Windows-1252",
            text.chars()
                .map(|c| if c == '€' { 0x80 } else { c as u8 })
                .collect(),
        ),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("trailing blanks", text.replace('\n', "  \n").into()),
    ]
}

#[test]
fn every_format_reads_the_same_in_every_encoding() {
    let folder = Folder::new();
    folder.write(
        "meter.yaml",
        SPEC.replace("0x2001,", "0x2001, label: Maß in €,"),
    );
    let expected = folder.device("meter.yaml").contract();
    let exports = ["eds", "xdd", "csv"].map(|format| {
        folder
            .run(&format!("export meter.yaml --format {format}"))
            .ok()
            .out
    });
    for text in exports.iter().chain([&folder.read("meter.yaml")]) {
        for (how, bytes) in saved_otherwise(text) {
            assert_eq!(
                Device::of(bytes).contract(),
                expected,
                "{how}: {}",
                &text[..20]
            );
        }
    }
}

#[test]
fn eds_keys_and_words_are_read_in_any_case() {
    let folder = Folder::new();
    let eds = folder.run("export meter.yaml").ok().out;
    let keys = ["type", "access", "pdo", "default", "low", "high"];
    for text in [eds.to_uppercase(), eds.to_lowercase()] {
        let numbers = |device: Device| device.table(&keys).join("\n").to_lowercase();
        assert_eq!(numbers(Device::of(text)), numbers(Device::of(&eds)));
    }
}
