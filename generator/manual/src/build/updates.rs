//! Tables of defaults by type and range, which become drafts of automatic updates.

use crate::cell::index::{self, Index, Key};
use crate::cell::number;
use crate::document::{Cell, Row};
use crate::finding::Finding;
use crate::lookup;
use od_model::update::{DraftRow, DraftUpdate};
use od_model::{Device, Object};
use std::collections::HashMap;

/// The most such tables, and the most rows in one, that are read.
const MAX_TABLES: usize = 16;
const MAX_ROWS: usize = 256;

/// The value of a second key by the headings and texts of a table such as `Value | Voltage | Current`.
type Matrix = HashMap<String, Vec<(String, i128)>>;

pub(crate) fn find(rows: &[Row], device: &Device, findings: &mut Vec<Finding>) -> Vec<DraftUpdate> {
    let starts = rows
        .iter()
        .enumerate()
        // In a list of indices, every row names objects.
        .filter(|(at, _)| {
            rows.get(at + 1).is_some_and(|next| {
                next.filled()
                    .all(|cell| index::whole(&cell.text).is_none_or(|key| !key.is_marked))
            })
        })
        .filter_map(|(at, row)| Some((at, targets(row, device)?)));
    let starts: Vec<_> = starts.take(MAX_TABLES).collect();
    let matrix = if starts.is_empty() {
        Matrix::new()
    } else {
        matrix(rows)
    };
    let table = |(at, targets): (usize, Vec<(usize, &Object)>)| {
        let (header, width) = (&rows[at], targets[0].0);
        let names = header.cells[..width]
            .iter()
            .flat_map(|cell| cell.text.split('/'));
        let keys: Option<Vec<_>> = names.map(|name| key(name, targets[0].1, device)).collect();
        let keys = keys.unwrap_or_default();
        let body = rows[at + 1..]
            .iter()
            .take(MAX_ROWS)
            .take_while(|row| row.cells.len() == header.cells.len());
        let body: Vec<_> = body
            .map(|row| {
                let label = row.cells[..width]
                    .iter()
                    .map(Cell::flat)
                    .collect::<Vec<_>>()
                    .join(": ");
                let cells = targets
                    .iter()
                    .map(|(column, _)| value(&row.cells[*column]))
                    .collect();
                DraftRow {
                    keys: select(&label, &keys, device, &matrix),
                    label,
                    cells,
                }
            })
            .collect();
        let numbers = body.iter().flat_map(|row| &row.cells).flatten().count();
        if body.len() < 2 || numbers * 4 < body.len() * targets.len() * 3 {
            return None;
        }
        let open = body.iter().filter(|row| row.keys.is_none()).count();
        let message = format!(
            "this table of defaults becomes a draft of an automatic update; {open} of its {} rows name no known values",
            body.len()
        );
        findings.push(Finding::warning(
            "draft-update",
            header.joined().span,
            message,
        ));
        let (keys, targets) = (
            keys.iter().map(|key| key.index).collect(),
            targets.iter().map(|(_, target)| target.index).collect(),
        );
        Some(DraftUpdate {
            line: header.cells[0].line,
            keys,
            targets,
            rows: body,
        })
    };
    starts.into_iter().filter_map(table).collect()
}

/// The objects that a row of headings names after its first columns, each with its column.
fn targets<'d>(row: &Row, device: &'d Device) -> Option<Vec<(usize, &'d Object)>> {
    row.cells
        .first()
        .filter(|first| row.cells.len() > 1 && first.text.starts_with(char::is_alphabetic))?;
    let object = |cell: &Cell| match index::mentioned(&cell.text).next()? {
        (
            Key {
                index: Index::Span(index, _),
                ..
            },
            range,
        ) if range.len() + 3 < cell.text.len() || row.cells.len() > 2 => device.object(index),
        _ => None,
    };
    let width = row
        .cells
        .iter()
        .rposition(|cell| index::mentioned(&cell.text).next().is_none())?
        + 1;
    let width = row
        .cells
        .iter()
        .take(2)
        .rposition(|cell| object(cell).is_none())
        .map_or(width, |last| last + 1);
    let targets = row
        .cells
        .iter()
        .enumerate()
        .skip(width)
        .map(|(column, cell)| Some((column, object(cell)?)));
    targets
        .collect::<Option<Vec<_>>>()
        .filter(|targets| !targets.is_empty())
}

/// The one object of the target's length whose name holds a heading's words.
fn key<'d>(heading: &str, target: &Object, device: &'d Device) -> Option<&'d Object> {
    let heading = lookup::key(heading);
    let mut like = device.objects.iter().filter(|object| {
        object.entries.len() == target.entries.len() && lookup::key(&object.name).contains(&heading)
    });
    like.next()
        .filter(|_| heading.len() > 3 && like.next().is_none())
}

fn value(cell: &Cell) -> Option<i128> {
    number::with_remarks(&cell.text)?.whole()
}

fn matrix(rows: &[Row]) -> Matrix {
    let mut matrix = Matrix::new();
    let mut header: Option<&Row> = None;
    for row in rows {
        match (header, value(&row.cells[0])) {
            (Some(header), Some(number)) => {
                for (heading, cell) in header.cells.iter().zip(&row.cells).skip(1) {
                    matrix
                        .entry(lookup::key(&cell.text))
                        .or_default()
                        .push((lookup::key(&heading.text), number));
                }
            }
            _ => {
                header = (row.cells.len() > 2 && lookup::key(&row.cells[0].text) == "value")
                    .then_some(row)
            }
        }
    }
    matrix
}

/// The values of the keys that a label such as `Voltage: 0 to 5V` names.
fn select(
    label: &str,
    keys: &[&Object],
    device: &Device,
    matrix: &Matrix,
) -> Option<Vec<Option<i128>>> {
    let parts: Vec<_> = label.split(':').map(lookup::key).collect();
    let alike = |name: &str, part: &str| {
        !part.is_empty() && !name.is_empty() && (name.starts_with(part) || part.starts_with(name))
    };
    let member = |key: &Object, part: &str| {
        let members = &device.enums[key.data().find_map(|entry| entry.enumeration)?].members;
        let mut like = members
            .iter()
            .filter(|member| alike(&lookup::key(&member.name), part));
        like.next()
            .filter(|_| like.next().is_none())
            .map(|member| member.value)
    };
    let crossed = |part: &str| {
        matrix
            .get(part)?
            .iter()
            .find(|(heading, _)| alike(heading, &parts[0]))
            .map(|(_, value)| *value)
    };
    let each = keys
        .iter()
        .enumerate()
        .map(|(at, key)| match parts.get(at) {
            Some(part) => part
                .parse()
                .ok()
                .or_else(|| member(key, part))
                .or_else(|| crossed(part))
                .map(Some),
            None => Some(None),
        });
    each.collect::<Option<Vec<_>>>()
        .filter(|values| !values.is_empty())
}
