//! The doc comment of a field: its addresses, unit, default and limits.

use super::api::{Api, Field};
use super::names::{doc, plain};
use od_model::{Address, Entry, Store, Value};

/// What a getter says.
pub(super) fn field(api: &Api<'_>, field: &Field<'_>) -> String {
    let (entry, hidden) = (
        field.first(),
        object(api, field).is_some_and(|object| object.hidden),
    );
    let mut facts = vec![entry.data_type.name().to_owned()];
    if !hidden {
        facts.insert(0, addresses(field));
        facts.extend(shared(field, |entry| Some(entry.access.word().to_owned())));
    }
    facts.extend(shared(field, |entry| {
        Some(format!("unit {}", entry.unit)).filter(|_| !entry.unit.is_empty())
    }));
    facts.extend(shared(field, |entry| {
        Some(format!("default {}", brief(entry.initial()?)))
    }));
    facts.extend(shared(field, |entry| match (&entry.low, &entry.high) {
        (Some(low), Some(high)) => Some(format!("{low} to {high}")),
        (Some(low), None) => Some(format!("from {low}")),
        (None, high) => Some(format!("up to {}", high.as_ref()?)),
    }));
    facts.extend(shared(field, |entry| {
        (entry.store == Store::Factory).then(|| "production data".to_owned())
    }));
    let description = Some(&entry.description)
        .filter(|text| !text.is_empty())
        .or(object(api, field).map(|object| &object.description));
    doc([
        plain(&format!("{}: {}.", title(api, field), facts.join(", "))),
        plain(description.map_or("", String::as_str)),
    ])
}

/// What a setter says.
pub(super) fn setter(api: &Api<'_>, field: &Field<'_>, verb: &str) -> String {
    let mut limits: Vec<&str> = Vec::new();
    for guard in field.entries().flat_map(|(_, entry)| &entry.guards) {
        // The lock on production data does not bind a setter.
        if !guard.factory && !limits.contains(&&*guard.text) {
            limits.push(&guard.text);
        }
    }
    let element = if field.list {
        ", at an element counted from 0"
    } else {
        ""
    };
    let limits = if limits.is_empty() {
        String::new()
    } else {
        format!("Limits: {}.", limits.join("; "))
    };
    doc([
        plain(&format!("{verb} {}{element}.", title(api, field))),
        plain(&limits),
    ])
}

pub(super) fn title(api: &Api<'_>, field: &Field<'_>) -> String {
    match object(api, field) {
        Some(object)
            if !object.kind.has_subs()
                || field
                    .entries()
                    .filter(|(address, _)| address.index == object.index)
                    .count()
                    > 1 =>
        {
            object.name.clone()
        }
        Some(object) => format!("{}, {}", object.name, field.first().name),
        None => field.first().name.clone(),
    }
}

fn object<'a>(api: &Api<'a>, field: &Field<'_>) -> Option<&'a od_model::Object> {
    api.device.object(field.rows[0][0].0.index)
}

fn addresses(field: &Field<'_>) -> String {
    let all: Vec<Address> = field.entries().map(|(address, _)| address).collect();
    match all[..] {
        [first, .., last] => format!("{first} to {last}"),
        _ => all[0].to_string(),
    }
}

/// A fact, if all entries of the field agree on it.
fn shared(field: &Field<'_>, fact: impl Fn(&Entry) -> Option<String>) -> Option<String> {
    let first = fact(field.first())?;
    field
        .entries()
        .all(|(_, entry)| fact(entry).as_ref() == Some(&first))
        .then_some(first)
}

fn brief(value: &Value) -> String {
    let text = value.to_string();
    if text.chars().count() > 60 {
        text.chars().take(57).chain("...".chars()).collect()
    } else {
        text
    }
}
