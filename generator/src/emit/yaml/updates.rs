//! A manual's table of defaults as a group with a table and a rule.

use super::node::{Node, Pair, pair, text, word};
use od_model::update::{DraftRow, DraftUpdate};
use od_model::{Address, Device};

/// The group's keys and the remarks on it. `name` gives an object's name, if it has one of its own.
pub(super) fn group(
    device: &Device,
    update: &DraftUpdate,
    name: &dyn Fn(u16) -> Option<String>,
) -> (Option<Node>, Vec<String>) {
    let mut remarks = vec![format!(
        "REVIEW line {}: a draft of an automatic update; check its triggers and its channels",
        update.line
    )];
    let names = |indices: &[u16]| {
        indices
            .iter()
            .map(|index| name(*index))
            .collect::<Option<Vec<_>>>()
    };
    let (Some(keys), Some(columns)) = (names(&update.keys), names(&update.targets)) else {
        return (None, [remarks, table(update)].concat());
    };
    let mut rows = Vec::new();
    for row in &update.rows {
        let Some(values) = &row.keys else {
            remarks.push(format!(
                "REVIEW the row `{}` names no known values: {}",
                row.label,
                cells(row)
            ));
            continue;
        };
        let mut items: Vec<_> = values
            .iter()
            .map(|value| value.map_or(word("any"), word))
            .collect();
        for (cell, index) in row.cells.iter().zip(&update.targets) {
            let range = device
                .object(*index)
                .and_then(|object| object.data().next()?.data_type.range());
            let fitting =
                cell.filter(|cell| range.is_some_and(|(min, max)| (min..=max).contains(cell)));
            if fitting.is_none() {
                remarks.push(format!(
                    "REVIEW the row `{}` has no value that fits {index:04X}h: {}",
                    row.label,
                    cells(row)
                ));
            }
            items.push(fitting.map_or(word("null"), word));
        }
        rows.push(Node::List(items));
    }
    if rows.is_empty() {
        return (None, [&remarks[..1], &table(update)].concat());
    }
    let indices = update.keys.iter().chain(&update.targets);
    let channels = (1..255)
        .take_while(|sub| {
            indices
                .clone()
                .all(|index| device.entry(Address::new(*index, *sub)).is_some())
        })
        .count();
    let element = |name: &String| {
        text(&if channels > 0 {
            format!("{name}[n]")
        } else {
            name.clone()
        })
    };
    let scalar = |node| match node {
        Node::Scalar(text) => text,
        _ => String::new(),
    };
    let defaults = vec![
        pair(
            "keys",
            Node::Map(keys.iter().map(|key| pair(key, element(key))).collect()),
        ),
        pair("columns", Node::List(columns.iter().map(word).collect())),
        pair("rows", Node::List(rows)),
    ];
    let set = columns
        .iter()
        .map(|column| pair(scalar(element(column)), word(format!("by_type.{column}"))))
        .collect();
    let rule = vec![
        pair("on_change", Node::List(keys.iter().map(element).collect())),
        pair("set", Node::Map(set)),
    ];
    let mut group: Vec<Pair> = (channels > 0)
        .then(|| pair("channels", word(channels)))
        .into_iter()
        .collect();
    group.push(pair(
        "tables",
        Node::Map(vec![pair("by_type", Node::Map(defaults))]),
    ));
    group.push(pair("rules", Node::List(vec![Node::Map(rule)])));
    (Some(Node::Map(group)), remarks)
}

fn cells(row: &DraftRow) -> String {
    let cells = row
        .cells
        .iter()
        .map(|cell| cell.map_or("null".to_owned(), |cell| cell.to_string()));
    format!("[{}]", cells.collect::<Vec<_>>().join(", "))
}

/// The whole table as comments, for one that cannot be a rule as it is.
fn table(update: &DraftUpdate) -> Vec<String> {
    let columns: Vec<_> = update
        .targets
        .iter()
        .map(|index| format!("0x{index:04X}"))
        .collect();
    let rows = update
        .rows
        .iter()
        .map(|row| format!("  - {}  # {}", cells(row), row.label));
    [
        format!("columns: [{}]", columns.join(", ")),
        "rows:".to_owned(),
    ]
    .into_iter()
    .chain(rows)
    .collect()
}
