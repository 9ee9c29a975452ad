//! `odgen bus backup`: a settings file that makes a factory-fresh node the same as this one.

use super::remote::{Remote, State};
use super::{Res, explain, identity, text};
use crate::emit::{spell, words};
use crate::notation::unit_of;
use crate::report::{Finding, Report, Severity};
use crate::settings::{self, Job, LineReader, Wanted};
use od_model::{Access, Address, DataType, Device, Entry, Origin, Role, Span, Storage, Value};
use std::collections::BTreeSet;

/// The text of the file. With `has_all` it also lists the settings that have their defaults.
pub(crate) fn run(
    remote: &Remote<'_>,
    has_all: bool,
    force: bool,
    report: &mut Report,
) -> Res<String> {
    let (device, node) = (remote.device, remote.node.get());
    let identity = identity::check(remote, force, report)?;
    let state = remote.read_all(
        "reading the settings",
        &settings_of(device),
        |address, error| {
            let message = format!(
                "the backup lacks an entry: {}",
                explain::reading(remote, address, error).message
            );
            report.push(Finding::warning("backup-gap", Span::default(), message));
        },
    )?;
    let mut listed = state.clone();
    listed.retain(|address, data| has_all || default(remote, *address).as_ref() != Some(data));
    outlast_rules(remote, &state, &mut listed, report);

    if device.origin != Origin::Spec && !has_all && !listed.is_empty() {
        let message =
            "only a spec tells whether the device changes one setting when another is written";
        let help =
            "if it does, use --all, so that the settings that have their defaults are applied too";
        report.push(Finding::note("backup-gap", Span::default(), message).help(help));
    }

    let serial = identity
        .serial_number
        .map(|number| format!(", serial number 0x{number:08X}"));
    let which = if has_all {
        "All settings"
    } else {
        "The settings that differ from the defaults"
    };
    let name = words::one_line(&device.info.name);
    let head = format!(
        "# {which} of {name}, from node {node}{}.\n",
        serial.unwrap_or_default()
    );
    Ok(head + &lines(remote, &listed, report))
}

/// The entries that a master configures and the node stores. Production data belong to one unit, and stay with it.
fn settings_of(device: &Device) -> BTreeSet<Address> {
    let storage = Storage::new(device);
    let entries = device
        .visible()
        .flat_map(|object| object.entries.iter().map(move |entry| (object, entry)));
    let settings = entries.filter(|(object, entry)| {
        // A vendor's file does not say what is stored, but marks process data with this access.
        let is_setpoint = device.origin != Origin::Spec && entry.access == Access::Rww;
        entry.access.is_readable()
            && entry.access.is_writable()
            && !is_setpoint
            && !settings::is_action(object.address(entry), entry)
            && entry.role != Some(Role::Bootloader)
            && storage
                .group(object, entry)
                .is_some_and(|group| group != Storage::FACTORY)
    });
    settings
        .map(|(object, entry)| object.address(entry))
        .collect()
}

/// What an entry holds in a factory-fresh node with this node-ID; `None` if the file does not say.
fn default(remote: &Remote<'_>, address: Address) -> Option<Vec<u8>> {
    let (entry, node) = (remote.device.entry(address)?, remote.node.get());
    match (&entry.default, entry.role) {
        (_, Some(Role::NodeId)) => Some(Value::Int(node.into()).to_wire(entry.data_type, node)),
        (Some(default), _) => Some(default.to_wire(entry.data_type, node)),
        (None, _) => (remote.device.origin == Origin::Spec)
            .then(|| vec![0; entry.data_type.size().unwrap_or(0)]),
    }
}

/// Adds the settings that have their defaults, but that a rule would change when the listed ones are applied.
fn outlast_rules(remote: &Remote<'_>, state: &State, listed: &mut State, report: &mut Report) {
    while !remote.device.rules.is_empty() {
        let values = listed.iter().filter_map(|(address, data)| {
            Some((*address, (remote.value(*address, data)?, Span::default())))
        });
        let job = Job {
            device: remote.device,
            wanted: &values.collect(),
            start: Some(&Wanted::new()),
            node_id: remote.node.get(),
        };
        let mut trial = Report::default();
        let derived = settings::sequence(&job, true, &mut trial).map(|sequence| sequence.derived);
        let changed = derived
            .iter()
            .flatten()
            .filter_map(|(address, _)| state.get_key_value(address));
        let before = listed.len();
        listed.extend(changed.map(|(address, data)| (*address, data.clone())));
        if listed.len() == before {
            for error in trial
                .findings()
                .iter()
                .filter(|finding| finding.severity == Severity::Error)
            {
                let message = format!("this backup cannot be applied as it is: {}", error.message);
                report.push(Finding::warning("backup-gap", Span::default(), message));
            }
            return;
        }
    }
}

/// The lines of a settings file with these values. Each is read again, and counts only if it gives the same bytes.
pub(super) fn lines(remote: &Remote<'_>, values: &State, report: &mut Report) -> String {
    let (device, reader) = (remote.device, LineReader::new(remote.device));
    let names = reader.names();
    let mut text = String::new();
    for (&address, data) in values {
        let Some(entry) = device.entry(address) else {
            continue;
        };
        let by_address = format!("0x{:04X}:{}", address.index, address.sub);
        let key = names.get(&address).unwrap_or(&by_address);
        let value = text::decode(entry.data_type, data);
        let is_exact = |spelt: &String| {
            let read = reader.pair(key, spelt).unwrap_or_default();
            super::apply::bytes(remote, &read) == State::from([(address, data.clone())])
        };
        match spellings(remote, address, entry, &value, data)
            .into_iter()
            .find(is_exact)
        {
            Some(spelt) => {
                text += &format!(
                    "{}: {spelt}{}\n",
                    quoted(key),
                    remark(device, address, entry, &value)
                )
            }
            None => {
                let message = format!(
                    "a settings file cannot hold {}",
                    text::assignment(device, address, data)
                );
                report.push(Finding::warning("backup-gap", Span::default(), message));
            }
        }
    }
    if text.is_empty() {
        "{}\n".to_owned()
    } else {
        text
    }
}

/// Ways to write a value, the most readable first.
fn spellings(
    remote: &Remote<'_>,
    address: Address,
    entry: &Entry,
    value: &Value,
    data: &[u8],
) -> Vec<String> {
    let mut all = Vec::new();
    // A COB-ID that has its predefined CAN-ID follows the node-ID, whatever its flags are.
    if let (Some(Value::NodeRelative(default)), Value::Int(number)) = (&entry.default, value) {
        let offset = number - i128::from(remote.node.get());
        all.extend(
            ((offset ^ default) & 0x3FFF_FFFF == 0)
                .then(|| Value::NodeRelative(offset).to_string()),
        );
    }
    all.extend(text::members(remote.device, entry, value).map(|name| quoted(&name)));
    match value {
        Value::Text(text) => all.push(in_quotes(text)),
        Value::Bytes(_) => all.push(in_quotes(&value.to_string())),
        _ => all.push(spell::value(address, entry, value)),
    }
    if entry.data_type.is_real() {
        all.push(format!(
            "0x{}",
            Value::Bytes(data.iter().rev().copied().collect())
        ));
    }
    all
}

/// A comment that says what a number means.
fn remark(device: &Device, address: Address, entry: &Entry, value: &Value) -> String {
    let meaning = match (address.index, value.as_int()) {
        (0x1600..0x1800 | 0x1A00..0x1C00, Some(word @ 1..)) if entry.data_type == DataType::U32 => {
            text::label(device, Address::new((word >> 16) as u16, (word >> 8) as u8))
        }
        _ if unit_of(address, entry).is_empty() || entry.enumeration.is_some() => {
            return String::new();
        }
        _ => format!("in {}", words::one_line(unit_of(address, entry))),
    };
    format!("  # {meaning}")
}

/// A text as YAML takes it, in quotes only where it needs them.
fn quoted(text: &str) -> String {
    let is_plain = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && !text.ends_with(' ')
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_.[] -".contains(c));
    if is_plain {
        text.to_owned()
    } else {
        in_quotes(text)
    }
}

/// A text in double quotes, with YAML's escape for each character that does not print.
fn in_quotes(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if text::printable(&c.to_string()) != c.to_string() => format!("\\U{:08X}", u32::from(c)),
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
