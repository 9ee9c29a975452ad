//! A node's values as text. Nothing that a node sends can control a terminal.

use crate::emit::{spell, words};
use crate::notation::{split_unit, unit_of};
use crate::settings::number;
use od_model::{Address, DataType, Device, Entry, Value};

/// The value in the bytes of an entry. A string that is not valid in its encoding stays bytes.
pub(super) fn decode(data_type: DataType, data: &[u8]) -> Value {
    let units = data
        .chunks_exact(2)
        .map(|unit| u16::from_le_bytes([unit[0], unit[1]]));
    let value = match data_type {
        DataType::VisibleString => String::from_utf8(data.to_vec()).ok().map(Value::Text),
        DataType::UnicodeString => String::from_utf16(&units.collect::<Vec<_>>())
            .ok()
            .map(Value::Text),
        _ => number(data_type, data),
    };
    value.unwrap_or_else(|| Value::Bytes(data.to_vec()))
}

/// A text with an escape such as `\u{1b}` for each character that does not print.
pub(super) fn printable(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\'' | '\\' => c.to_string(),
        _ => c.escape_debug().to_string(),
    });
    escaped.collect()
}

/// The bare value: a number in decimal, a text, or bytes in hex.
pub(super) fn raw(data_type: DataType, value: &Value) -> String {
    match value {
        Value::Text(text) => printable(text),
        Value::Bytes(bytes) if data_type == DataType::VisibleString => {
            bytes.escape_ascii().to_string()
        }
        _ => value.to_string(),
    }
}

/// An entry's address and name, such as `2001h:00 Alarm at`.
pub(super) fn label(device: &Device, address: Address) -> String {
    match device.entry(address) {
        Some(entry) => format!("{address} {}", words::one_line(&entry.name)),
        None => address.to_string(),
    }
}

/// A value as a settings file could have it, and what it means: `215 (21.5 °C)`, `500 ms` or `50 (current)`.
pub(super) fn explained(device: &Device, address: Address, entry: &Entry, value: &Value) -> String {
    let spelt = match value {
        Value::Text(_) => return value.to_string(),
        Value::Bytes(_) => return raw(entry.data_type, value),
        _ => spell::value(address, entry, value),
    };
    if let Some(names) = members(device, entry, value) {
        return format!("{spelt} ({names})");
    }
    let unit = words::one_line(unit_of(address, entry));
    let count = match *value {
        Value::Int(count) => count as f64,
        Value::Real(count) => count,
        _ => return spelt,
    };
    match split_unit(&unit) {
        (_, "") if unit.is_empty() => spelt,
        (1.0, name) => format!("{spelt} {name}"),
        (factor, name) => {
            // Twelve digits hide the error of a factor such as 0.1, which a binary number cannot hold.
            let scaled: f64 = format!("{:.11e}", count * factor)
                .parse()
                .unwrap_or(count * factor);
            format!("{spelt} ({})", format!("{scaled} {name}").trim_end())
        }
    }
}

/// The name of an enum's member, or of the bit fields that are set.
pub(super) fn members(device: &Device, entry: &Entry, value: &Value) -> Option<String> {
    let (names, number) = (&device.enums[entry.enumeration?], value.as_int()?);
    let named = names.members.iter().filter_map(|member| {
        let field = (number & member.value) >> member.value.trailing_zeros().min(127);
        match names.bits {
            false => (member.value == number).then(|| member.name.clone()),
            true if field == 0 => None,
            true if member.value.count_ones() == 1 => Some(member.name.clone()),
            true => Some(format!("{} = {field}", member.name)),
        }
    });
    let named: Vec<_> = named.collect();
    (!named.is_empty()).then(|| words::one_line(&named.join(", ")))
}

/// An entry with the value in some bytes, such as `2001h:00 Alarm at = 900 (90 °C)`.
pub(super) fn assignment(device: &Device, address: Address, data: &[u8]) -> String {
    /// Longer data are only counted.
    const SHOWN: usize = 64;
    let value = match device.entry(address) {
        _ if matches!(address.index, 0x1010 | 0x1011) && matches!(data, b"save" | b"load") => {
            data.escape_ascii().to_string()
        }
        Some(entry) if data.len() <= SHOWN => {
            explained(device, address, entry, &decode(entry.data_type, data))
        }
        _ => format!("{} bytes", data.len()),
    };
    format!("{} = {value}", label(device, address))
}

/// Those fields of 1018h that are known, each with its name.
pub(super) fn identity(fields: [Option<u32>; 4]) -> impl Iterator<Item = String> {
    let named = ["vendor", "product", "revision", "serial"]
        .into_iter()
        .zip(fields);
    named.filter_map(|(name, number)| Some(format!("{name} 0x{:08X}", number?)))
}
