//! The reference manual: one HTML file that needs no other.

use super::{json, spell, words};
use minijinja::value::Serde;
use minijinja::{Environment, Value, context};
use od_model::{Address, Column, Device, Entry, Enum, Object, Pdo, Table};
use serde_json::{Value as Json, json};
use std::collections::{BTreeMap, BTreeSet, HashMap};

const PAGE: &str = include_str!("../../templates/reference.html");
const STYLE: &str = include_str!("../../templates/reference.css");
const SCRIPT: &str = include_str!("../../templates/reference.js");

pub(crate) fn text(device: &Device) -> Result<String, minijinja::Error> {
    let mut updated = HashMap::<Address, BTreeSet<u16>>::new();
    for rule in &device.rules {
        for (target, _) in &rule.set {
            updated
                .entry(*target)
                .or_default()
                .extend(rule.triggers.iter().map(|trigger| trigger.entry.index));
        }
    }
    let tables = device.tables.iter().filter(|table| !table.name.is_empty());
    let faults = device.faults.iter().filter(|fault| fault.emcy.code != 0);
    let faults = faults.map(|fault| json!({"name": fault.name, "code": hex(fault.emcy.code), "info": hex(fault.emcy.info)}));
    let data = json!({
        "name": device.info.name,
        "variant": device.info.variant,
        "description": device.info.description,
        "facts": facts(device),
        "pdos": device.pdos().filter(|pdo| !pdo.mapped.is_empty()).map(|each| pdo(device, &each)).collect::<Json>(),
        "enums": device.enums.iter().map(enumeration).collect::<Json>(),
        "rules": rules(device),
        "tables": tables.map(|each| table(device, each)).collect::<Json>(),
        "faults": faults.collect::<Json>(),
    });
    // One at a time, so that a large dictionary is not held twice.
    let objects: Vec<_> = device
        .visible()
        .map(|each| Value::from(Serde(object(device, each, &updated))))
        .collect();
    // The extension switches escaping on.
    Environment::new().render_named_str(
        "reference.html",
        PAGE,
        context! { device => Serde(data), objects, style => STYLE, script => SCRIPT },
    )
}

fn hex(number: u16) -> String {
    format!("{number:04X}")
}

fn facts(device: &Device) -> Json {
    let info = &device.info;
    let identity = |sub| {
        spell::identity(device, sub)
            .map(|number| format!("0x{number:08X}"))
            .unwrap_or_default()
    };
    let rates: Vec<_> = info.bit_rates.iter().map(u16::to_string).collect();
    let facts = [
        ("Vendor", info.vendor_name.clone()),
        ("Vendor-ID", identity(1)),
        ("Product code", identity(2)),
        ("Revision", identity(3)),
        (
            "Node-ID",
            info.node_id.map(|id| id.to_string()).unwrap_or_default(),
        ),
        ("Bit rates (kbit/s)", rates.join(", ")),
        ("Entries", device.entries().count().to_string()),
    ];
    facts
        .iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|fact| json!(fact))
        .collect()
}

fn pdo(device: &Device, pdo: &Pdo<'_>) -> Json {
    let record = pdo.communication;
    let parameter = |sub| {
        let entry = record.entry(sub)?;
        Some(spell::value(record.address(entry), entry, entry.initial()?))
    };
    let slots = pdo.mapped.iter().scan(0_u32, |start, mapped| {
        let entry = device.entry(mapped.address);
        let first = std::mem::replace(start, *start + u32::from(mapped.bits));
        Some(json!({
            "start": first,
            "bits": mapped.bits,
            "anchor": entry.map(|_| anchor(mapped.address)),
            "address": mapped.address.to_string(),
            "name": entry.map_or("Padding", |entry| &entry.name),
        }))
    });
    json!({
        "name": pdo.name(),
        "index": hex(record.index),
        "enabled": pdo.is_enabled(),
        "can_id": pdo.cob_id().and_then(can_id),
        "transmission": parameter(2),
        "timer": parameter(5).filter(|ms| ms != "0"),
        "slots": slots.collect::<Json>(),
    })
}

fn can_id(cob_id: &od_model::Value) -> Option<String> {
    let (id, relative) = (cob_id.at_node(0)? & 0x1FFF_FFFF, cob_id.as_int().is_none());
    Some(format!(
        "{id:03X}h{}",
        if relative { " + node-ID" } else { "" }
    ))
}

fn anchor(address: Address) -> String {
    format!("{:04X}-{:02X}", address.index, address.sub)
}

fn object(device: &Device, object: &Object, updated: &HashMap<Address, BTreeSet<u16>>) -> Json {
    let row = |entry: &Entry| {
        let address = object.address(entry);
        let names = entry.enumeration.map(|at| &device.enums[at].name);
        let triggers = updated
            .get(&address)
            .into_iter()
            .flatten()
            .filter(|index| device.object(**index).is_some_and(|object| !object.hidden));
        json!({
            "anchor": anchor(address),
            "sub": format!("{:02X}", entry.sub),
            "name": entry.name,
            "type": entry.data_type.name(),
            "access": entry.access.word(),
            "pdo": entry.pdo,
            "default": entry.default.as_ref().map(|value| words::value(device, address, entry, value)),
            "limits": words::limits(address, entry),
            "factory": device.is_factory(address),
            "enum": names,
            "unit": entry.unit,
            "conditions": entry.guards.iter().map(|guard| guard.text.as_str()).collect::<Vec<_>>(),
            "triggers": triggers.map(|index| hex(*index)).collect::<Json>(),
            "description": (entry.description != object.description).then_some(&entry.description),
        })
    };
    json!({
        "index": hex(object.index),
        "name": object.name,
        "kind": json::kind_word(object.kind),
        "description": object.description,
        "entries": object.entries.iter().map(row).collect::<Json>(),
    })
}

fn enumeration(names: &Enum) -> Json {
    let members = names.members.iter().map(|member| {
        let value = if names.bits {
            format!("0x{:X}", member.value)
        } else {
            member.value.to_string()
        };
        json!({"value": value, "name": member.name, "description": member.description})
    });
    json!({"name": names.name, "bits": names.bits, "description": names.description, "members": members.collect::<Json>()})
}

/// Each rule once, as its first channel has it.
fn rules(device: &Device) -> Json {
    let mut first = BTreeMap::new();
    let mut groups = HashMap::new();
    for (at, group) in device.groups.iter().enumerate() {
        let addresses = group
            .fields
            .iter()
            .flat_map(|field| field.entries.iter().flatten());
        groups.extend(addresses.map(|address| (address, at)));
    }
    for rule in &device.rules {
        // A fragment's rule is in every group that uses the fragment.
        let target = rule.set.first().map(|(target, _)| target);
        first
            .entry((
                target.and_then(|target| groups.get(target)),
                rule.span.file,
                rule.span.start,
            ))
            .or_insert((rule, 0))
            .1 += 1;
    }
    let each = first.values().map(|(rule, channels)| {
        let set = rule.set.iter().map(|(target, value)| [words::entry(device, *target), words::expr(device, value)]);
        json!({
            "triggers": rule.triggers.iter().map(|trigger| words::entry(device, trigger.entry)).collect::<Json>(),
            "when": rule.when.as_ref().map(|when| words::expr(device, when)),
            "set": set.collect::<Vec<_>>(),
            "channels": channels,
        })
    });
    each.collect()
}

fn table(device: &Device, table: &Table) -> Json {
    let named = |column: &Column, value: i64| {
        let mut members = column
            .enumeration
            .iter()
            .flat_map(|at| &device.enums[*at].members);
        members
            .find(|member| member.value == value.into())
            .map_or(value.to_string(), |member| member.name.clone())
    };
    let rows = table.rows.iter().map(|row| {
        let keys = row.keys.iter().zip(&table.keys).map(|(pattern, column)| {
            let ranges = pattern
                .iter()
                .map(|range| match (*range.start(), *range.end()) {
                    (only, last) if only == last => named(column, only),
                    (first, last) => format!("{first} to {last}"),
                });
            if pattern.is_empty() {
                "any".to_owned()
            } else {
                ranges.collect::<Vec<_>>().join(", ")
            }
        });
        let cells = row
            .cells
            .iter()
            .zip(&table.columns)
            .map(|((cell, _), column)| cell.map(|cell| named(column, cell)).unwrap_or_default());
        keys.chain(cells).collect::<Json>()
    });
    let headings = table
        .keys
        .iter()
        .chain(&table.columns)
        .map(|column| column.name.as_str());
    json!({"name": table.name, "keys": table.keys.len(), "headings": headings.collect::<Json>(), "rows": rows.collect::<Json>()})
}
