//! The dictionary as JSON, with one line for each entry.

use super::spell;
use od_model::{Address, Device, Entry, Enum, Kind, Object, Storage, Value};
use serde_json::{Value as Json, json};

pub(crate) fn text(device: &Device) -> String {
    let storage = Storage::new(device);
    let entries = device.visible().flat_map(|object| {
        let entries = object.entries.iter();
        entries.map(|each| entry(device, object, each, &storage))
    });
    let mut out = format!("{{\n  \"device\": {}", info(device));
    list(&mut out, "objects", device.visible().map(object));
    list(&mut out, "entries", entries);
    list(&mut out, "enums", device.enums.iter().map(enumeration));
    list(&mut out, "pdos", pdos(device));
    out + "\n}\n"
}

fn list(out: &mut String, key: &str, items: impl Iterator<Item = Json>) {
    *out += &format!(",\n  \"{key}\": [");
    let mut separator = "\n    ";
    for item in items {
        out.extend([separator, &item.to_string()]);
        separator = ",\n    ";
    }
    *out += if out.ends_with('[') { "]" } else { "\n  ]" };
}

fn info(device: &Device) -> Json {
    let info = &device.info;
    json!({
        "name": info.name,
        "variant": info.variant,
        "description": info.description,
        "vendor_name": info.vendor_name,
        "vendor_id": spell::identity(device, 1),
        "product_code": spell::identity(device, 2),
        "revision": spell::identity(device, 3),
        "order_code": info.order_code,
        "bit_rates": info.bit_rates,
        "lss": info.lss,
        "node_id": info.node_id,
        "bit_rate": info.bit_rate,
    })
}

/// The object code as CiA 301 names it.
pub(crate) fn kind_word(kind: Kind) -> &'static str {
    match kind {
        Kind::Domain => "DOMAIN",
        Kind::Variable => "VAR",
        Kind::Array => "ARRAY",
        Kind::Record => "RECORD",
    }
}

fn object(object: &Object) -> Json {
    json!({
        "index": object.index,
        "name": object.name,
        "kind": kind_word(object.kind),
        "description": object.description,
    })
}

/// A number beyond 64 bits fits no type, and stays visible as text.
fn number(number: i128) -> Json {
    serde_json::Number::from_i128(number).map_or_else(|| json!(number.to_string()), Json::Number)
}

fn value(address: Address, entry: &Entry, value: Option<&Value>) -> Json {
    match value {
        None => Json::Null,
        Some(Value::Int(whole)) => number(*whole),
        Some(Value::Real(real)) => json!(real),
        Some(other) => json!(spell::value(address, entry, other)),
    }
}

fn entry(device: &Device, object: &Object, entry: &Entry, storage: &Storage) -> Json {
    let address = object.address(entry);
    let value = |given: &Option<Value>| value(address, entry, given.as_ref());
    let mut json = json!({
        "index": address.index,
        "sub": address.sub,
        "name": entry.name,
        "type": entry.data_type.name(),
        "access": entry.access.word(),
        "pdo": entry.pdo,
        "default": value(&entry.default),
        "low": value(&entry.low),
        "high": value(&entry.high),
    });
    let allowed = entry
        .allowed
        .iter()
        .map(|range| [number(*range.start()), number(*range.end())]);
    let guards = entry.guards.iter().map(|guard| &guard.text);
    let group = match storage.group(object, entry) {
        Some(Storage::FACTORY) => json!("factory"),
        group => json!(group),
    };
    let optional = [
        ("value", value(&entry.configured)),
        ("type_code", json!(entry.custom_type)),
        ("unit", json!(entry.unit)),
        (
            "enum",
            json!(entry.enumeration.map(|at| &device.enums[at].name)),
        ),
        ("allowed", json!(allowed.collect::<Vec<_>>())),
        ("conditions", json!(guards.collect::<Vec<_>>())),
        ("capacity", json!(entry.capacity)),
        ("storage", group),
        ("description", json!(entry.description)),
        ("review", json!(entry.notes)),
    ];
    for (key, value) in optional {
        // An empty string is a value that can be configured, but it is no unit or description.
        let empty = value.as_array().is_some_and(Vec::is_empty) || value == "" && key != "value";
        if !value.is_null() && !empty {
            json[key] = value;
        }
    }
    json
}

fn enumeration(names: &Enum) -> Json {
    let members = names.members.iter().map(|member| {
        json!({"name": member.name, "value": number(member.value), "description": member.description})
    });
    json!({
        "name": names.name,
        "type": names.data_type.name(),
        "bits": names.bits,
        "members": members.collect::<Vec<_>>(),
    })
}

fn pdos(device: &Device) -> impl Iterator<Item = Json> {
    device.pdos().map(|pdo| {
        let record = pdo.communication;
        let cob_id = record
            .entry(1)
            .map(|entry| value(record.address(entry), entry, pdo.cob_id()));
        let mapped = pdo.mapped.iter().map(|mapped| {
            json!({"index": mapped.address.index, "sub": mapped.address.sub, "bits": mapped.bits})
        });
        json!({
            "name": pdo.name(),
            "enabled": pdo.is_enabled(),
            "cob_id": cob_id,
            "mapped": mapped.collect::<Vec<_>>(),
        })
    })
}
