//! Tables of defaults by type and range, which become drafts of automatic updates.

use crate::cell::{index, number};
use crate::document::{Cell, Row};
use crate::finding::Doubts;
use crate::lookup::key;
use crate::tally::count;
use itertools::Itertools;
use od_model::update::{DraftRow, DraftUpdate};
use od_model::{Device, Object};
use std::collections::HashMap;

/// The most such tables, and the most rows in one, that are read.
const MAX_TABLES: usize = 16;
const MAX_ROWS: usize = 256;

/// The value of a second key by the headings and texts of a table such as `Value | Voltage | Current`.
type Matrix = HashMap<String, Vec<(String, i128)>>;

pub(crate) fn find(rows: &[Row], device: &Device, doubts: &mut Doubts) -> Vec<DraftUpdate> {
    // In a list of indices, every row names objects.
    let headers = rows
        .windows(2)
        .positions(|two| !two[1].texts().any(index::is_marked));
    let starts = headers.filter_map(|at| Some((at, targets(&rows[at], device)?)));
    let matrix = std::cell::LazyCell::new(|| matrix(rows));
    let table = |(at, targets): (usize, Vec<&Object>)| {
        let (header, width) = (&rows[at], rows[at].cells.len() - targets.len());
        let names = header.cells[..width]
            .iter()
            .flat_map(|own| own.text.split('/'));
        let keys: Option<Vec<_>> = names.map(|name| named(name, targets[0], device)).collect();
        let keys = keys.unwrap_or_default();
        let draft = |Row { cells, .. }: &Row| {
            let (label, values) =
                (cells.len() == header.cells.len()).then(|| cells.split_at(width))?;
            let label = label.iter().map(Cell::flat).join(": ");
            let cells = values
                .iter()
                .map(|own| number::counted(&own.text))
                .collect();
            let keys = select(&label, &keys, device, &matrix);
            Some(DraftRow { keys, label, cells })
        };
        let body = Vec::from_iter(rows[at + 1..].iter().take(MAX_ROWS).map_while(draft));
        let (all, open) = (body.len(), count(&body, |row| row.keys.is_none()));
        let numbers = body.iter().flat_map(|row| &row.cells).flatten().count();
        (all >= 2 && numbers * 4 >= all * targets.len() * 3).then_some(())?;
        let message = format!(
            "this table of defaults becomes a draft of an automatic update; {open} of its {all} rows name no known values"
        );
        doubts.warn("draft-update", header.joined().span, &message);
        Some(DraftUpdate {
            line: header.cells[0].line,
            keys: keys.iter().map(|key| key.index).collect(),
            targets: targets.iter().map(|target| target.index).collect(),
            rows: body,
        })
    };
    starts.take(MAX_TABLES).filter_map(table).collect()
}

/// The objects that a row of headings names in all but its first columns.
fn targets<'d>(Row { cells, .. }: &Row, device: &'d Device) -> Option<Vec<&'d Object>> {
    (cells.len() > 1 && cells[0].text.starts_with(char::is_alphabetic)).then_some(())?;
    let object = |Cell { text, .. }: &Cell| {
        let (key, range) = index::mentioned(text).next()?;
        (range.len() + 3 < text.len() || cells.len() > 2).then_some(())?;
        device.object(key.index.first()?)
    };
    let is_plain = |cell: &Cell| index::mentioned(&cell.text).next().is_none();
    let plain = cells.iter().rposition(is_plain)?;
    let last = cells[..2].iter().rposition(|cell| object(cell).is_none());
    let targets: Option<Vec<_>> = cells[last.unwrap_or(plain) + 1..]
        .iter()
        .map(object)
        .collect();
    targets.filter(|targets| !targets.is_empty())
}

/// The one object of the target's length whose name holds a heading's words.
fn named<'d>(heading: &str, target: &Object, device: &'d Device) -> Option<&'d Object> {
    let heading = Some(key(heading)).filter(|own| own.len() > 3)?;
    let is_like = |own: &&Object| {
        own.entries.len() == target.entries.len() && key(&own.name).contains(&heading)
    };
    device.objects.iter().filter(is_like).exactly_one().ok()
}

fn matrix(rows: &[Row]) -> Matrix {
    let (mut matrix, mut header) = (Matrix::new(), None::<&Vec<Cell>>);
    for Row { cells, .. } in rows {
        let Some((headings, number)) = header.zip(number::counted(&cells[0].text)) else {
            header = (cells.len() > 2 && key(&cells[0].text) == "value").then_some(cells);
            continue;
        };
        for (heading, cell) in headings.iter().zip(cells).skip(1) {
            let values = matrix.entry(key(&cell.text)).or_default();
            values.push((key(&heading.text), number));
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
    let parts = label.split(':').map(key).collect_vec();
    let alike = |name: &str, part: &str| {
        !part.is_empty() && !name.is_empty() && (name.starts_with(part) || part.starts_with(name))
    };
    let member = |object: &Object, part: &str| {
        let members = &device.enums[object.data().find_map(|entry| entry.enumeration)?].members;
        let like = members.iter().filter(|own| alike(&key(&own.name), part));
        Some(like.exactly_one().ok()?.value)
    };
    let crossed = |part: &str| {
        Some(
            matrix
                .get(part)?
                .iter()
                .find(|own| alike(&own.0, &parts[0]))?
                .1,
        )
    };
    let mut values = vec![None; keys.len()];
    for (value, object, part) in itertools::izip!(&mut values, keys, &parts) {
        let named = || member(object, part).or_else(|| crossed(part));
        *value = Some(part.parse().ok().or_else(named)?);
    }
    (!keys.is_empty()).then_some(values)
}
