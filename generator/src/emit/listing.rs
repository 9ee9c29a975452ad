//! Entries for a terminal: many as a table, or one with where each of its traits comes from.

use super::words::{self, one_line};
use od_model::{Address, Device, Rule, Span, Storage};

/// A column grows no wider than this for one long text.
const WIDEST: usize = 48;

pub(crate) fn table(device: &Device, addresses: &[Address]) -> String {
    let row = |address: &Address| {
        let entry = device.entry(*address)?;
        let default = entry
            .default
            .as_ref()
            .map(|value| words::value(device, *address, entry, value));
        let pdo = if entry.pdo { "yes" } else { "no" };
        let name = match device
            .object(address.index)
            .filter(|object| address.sub == 0 && object.kind.has_subs())
        {
            Some(object) => format!("{}: {}", object.name, entry.name),
            None => entry.name.clone(),
        };
        let limits = words::limits(*address, entry);
        let cells = [
            &address.to_string(),
            &name,
            entry.data_type.name(),
            entry.access.word(),
            pdo,
            &default.unwrap_or_default(),
            &limits,
            &entry.unit,
        ];
        Some(cells.map(one_line))
    };
    let headings = [
        "ADDRESS", "NAME", "TYPE", "ACCESS", "PDO", "DEFAULT", "LIMITS", "UNIT",
    ]
    .map(str::to_owned);
    let rows: Vec<_> = std::iter::once(headings)
        .chain(addresses.iter().filter_map(row))
        .collect();
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .filter(|width| *width <= WIDEST)
            .max()
    };
    let widths: [usize; 8] = std::array::from_fn(|column| width(column).unwrap_or(0));
    let line = |row: &[String; 8]| {
        let cells: String = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:width$}  "))
            .collect();
        format!("{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}

/// All about one entry. `place` gives a span's file and line.
pub(crate) fn entry(
    device: &Device,
    address: Address,
    place: &dyn Fn(Span) -> Option<String>,
) -> Option<String> {
    let (object, entry) = (device.object(address.index)?, device.entry(address)?);
    let mut out = format!("{address} {}\n", one_line(&entry.name));
    let mut fact = |label: &str, text: &str, span: Span| {
        let from = place(span)
            .map(|place| format!("  [{place}]"))
            .unwrap_or_default();
        out.extend(
            (!text.is_empty())
                .then(|| format!("  {label:<11}{}\n", one_line(&format!("{text}{from}")))),
        );
    };
    let nowhere = Span::default();
    let value = |value| words::value(device, address, entry, value);
    fact(
        "object",
        &format!("{:04X}h {}", object.index, object.name),
        object.span,
    );
    fact("type", entry.data_type.name(), nowhere);
    fact("access", entry.access.word(), nowhere);
    fact(
        "pdo",
        if entry.pdo {
            "mappable"
        } else {
            "not mappable"
        },
        nowhere,
    );
    for pdo in device
        .pdos()
        .filter(|pdo| pdo.mapped.iter().any(|mapped| mapped.address == address))
    {
        fact(
            "mapped",
            &format!("in {}", pdo.name()),
            pdo.communication.span,
        );
    }
    fact("unit", &entry.unit, nowhere);
    fact(
        "digits",
        &entry
            .digits
            .as_ref()
            .map(|digits| words::expr(device, digits))
            .unwrap_or_default(),
        nowhere,
    );
    fact(
        "default",
        &entry.default.as_ref().map_or("none".to_owned(), value),
        entry
            .default
            .as_ref()
            .map_or(nowhere, |_| entry.default_span),
    );
    fact(
        "configured",
        &entry.configured.as_ref().map(value).unwrap_or_default(),
        nowhere,
    );
    fact("limits", &words::limits(address, entry), entry.span);
    if let Some(names) = entry.enumeration.map(|at| &device.enums[at]) {
        let members: Vec<_> = names
            .members
            .iter()
            .map(|member| format!("{} = {}", member.name, member.value))
            .collect();
        fact(
            if names.bits { "bit masks" } else { "values" },
            &members.join(", "),
            names.span,
        );
    }
    entry
        .guards
        .iter()
        .for_each(|guard| fact("write", &guard.text, guard.span));
    for rule in &device.rules {
        if let Some((_, value)) = rule.set.iter().find(|(target, _)| *target == address) {
            fact(
                "rule",
                &format!(
                    "set to {} {}",
                    words::expr(device, value),
                    occasion(device, rule)
                ),
                rule.span,
            );
        }
        if rule.triggers.iter().any(|trigger| trigger.entry == address) {
            let targets: Vec<_> = rule
                .set
                .iter()
                .map(|(target, _)| words::entry(device, *target))
                .collect();
            fact(
                "rule",
                &format!("a change updates {}", targets.join(", ")),
                rule.span,
            );
        }
    }
    let group = Storage::new(device)
        .group(object, entry)
        .filter(|group| *group == Storage::FACTORY || device.object(0x1010).is_some());
    fact(
        "stored",
        &group
            .map(|group| format!("by {}", words::saver(device, group)))
            .unwrap_or_default(),
        nowhere,
    );
    fact(
        "about",
        if entry.description.is_empty() {
            &object.description
        } else {
            &entry.description
        },
        nowhere,
    );
    entry
        .notes
        .iter()
        .for_each(|note| fact("review", note, nowhere));
    Some(out)
}

fn occasion(device: &Device, rule: &Rule) -> String {
    let triggers: Vec<_> = rule
        .triggers
        .iter()
        .map(|trigger| words::entry(device, trigger.entry))
        .collect();
    let condition = rule
        .when
        .as_ref()
        .map(|when| format!(", if {}", words::expr(device, when)));
    format!(
        "when {} changes{}",
        triggers.join(" or "),
        condition.unwrap_or_default()
    )
}
