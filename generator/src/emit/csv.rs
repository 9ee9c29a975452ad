//! The dictionary as a CSV that a spreadsheet opens, and that the manual reader takes back.

use super::{json, spell, words};
use od_model::{Address, Device, Entry, Object, Value};

const HEADINGS: [&str; 14] = [
    "Index",
    "Sub-index",
    "Name",
    "Object type",
    "Data type",
    "Access",
    "PDO mapping",
    "Default value",
    "Low limit",
    "High limit",
    "Allowed values",
    "Value names",
    "Unit",
    "Description",
];
/// Spreadsheets keep 15 digits of a number, and show at most 11 in a general cell.
const LARGEST_NUMBER: i128 = 99_999_999_999;

pub(crate) fn bytes(device: &Device) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    // Without the byte-order mark, Excel takes UTF-8 for a local code page.
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer("\u{FEFF}".as_bytes().to_vec());
    writer.write_record(HEADINGS)?;
    for object in device.visible() {
        if object.kind.has_subs() {
            let mut row: [String; HEADINGS.len()] = Default::default();
            (row[0], row[2], row[3]) = (
                format!("0x{:04X}", object.index),
                guarded(&object.name),
                json::kind_word(object.kind).to_owned(),
            );
            row[HEADINGS.len() - 1] = guarded(&object.description);
            writer.write_record(row)?;
        }
        for entry in &object.entries {
            writer.write_record(row(device, object, entry))?;
        }
    }
    Ok(writer.into_inner()?)
}

fn row(device: &Device, object: &Object, entry: &Entry) -> [String; HEADINGS.len()] {
    let address = object.address(entry);
    let members = entry
        .enumeration
        .iter()
        .flat_map(|at| &device.enums[*at].members);
    let names = members.map(|member| format!("{}: {}", member.value, member.name));
    let value = |given: &Option<Value>| {
        given
            .as_ref()
            .map(|given| value(address, entry, given))
            .unwrap_or_default()
    };
    [
        format!("0x{:04X}", object.index),
        entry.sub.to_string(),
        guarded(&entry.name),
        if object.kind.has_subs() {
            ""
        } else {
            json::kind_word(object.kind)
        }
        .to_owned(),
        entry.data_type.name().to_owned(),
        entry.access.word().to_owned(),
        if entry.pdo { "yes" } else { "no" }.to_owned(),
        value(&entry.default),
        value(&entry.low),
        value(&entry.high),
        if entry.allowed.len() > 1 {
            guarded(&words::limits(address, entry))
        } else {
            String::new()
        },
        guarded(&names.collect::<Vec<_>>().join("; ")),
        guarded(&entry.unit),
        guarded(&entry.description),
    ]
}

/// Quotes keep `007` and `1-2` from becoming a number or a date, and hex keeps a long number's digits.
fn value(address: Address, entry: &Entry, value: &Value) -> String {
    match value {
        Value::Text(_) | Value::Bytes(_) => format!("\"{}\"", spell::value(address, entry, value)),
        Value::Int(number) if *number > LARGEST_NUMBER => format!("0x{number:X}"),
        Value::Int(number) if *number < -LARGEST_NUMBER => {
            format!(
                "0x{:X}",
                number & ((1 << entry.data_type.bits().unwrap_or(64)) - 1)
            )
        }
        // `1.250` could be read as a whole number with a separator.
        Value::Real(real)
            if real
                .to_string()
                .split('.')
                .nth(1)
                .is_some_and(|digits| digits.len() == 3) =>
        {
            format!("{real}0")
        }
        _ => spell::value(address, entry, value),
    }
}

/// Text with an apostrophe before it, if a spreadsheet would run it as a formula.
fn guarded(text: &str) -> String {
    let risky =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\'', '\t', '\r']);
    format!(
        "{}{}",
        if risky { "'" } else { "" },
        if risky { text.trim_start() } else { text }
    )
}
