//! Finds the labels and their values in a row of a description.

use super::align;
use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::words;
use crate::read::manual::row::{Cell, Row, Shape};

/// A label and what follows it.
pub(super) struct Pair {
    pub(super) column: Column,
    pub(super) values: Vec<Cell>,
    /// Whether a gap or separator follows the label, so that it is no first word of a sentence.
    pub(super) apart: bool,
}

impl Pair {
    /// Whether its value shows that it is a row of a description.
    pub(super) fn is_telling(&self) -> bool {
        self.values
            .first()
            .is_some_and(|value| align::fit(self.column, &value.text) > Some(2))
    }
}

pub(super) fn pairs(row: &Row) -> Vec<Pair> {
    // Between separators, a cell's place is the number of its column.
    let placed = |(at, cell): (usize, &Cell)| match row.shape {
        Shape::Delimited => Cell {
            extent: (at as f32, at as f32),
            ..cell.clone()
        },
        Shape::Placed => cell.clone(),
    };
    let filled = row
        .cells
        .iter()
        .enumerate()
        .filter(|(_, cell)| !cell.text.is_empty());
    let mut cells: Vec<_> = filled.map(placed).collect();
    let label = |cell: &Cell| Column::of_heading(&cell.text);
    if let Some(split) = row
        .lone()
        .and_then(|line| run_on(line).or_else(|| listed(line)))
    {
        cells = split;
    }
    if cells.len() >= 4
        && cells
            .iter()
            .step_by(2)
            .all(|cell| label(cell).is_some() && words::access(&cell.text).is_none())
    {
        let pair = |two: &[Cell]| {
            Some(Pair {
                column: label(&two[0])?,
                values: two[1..].to_vec(),
                apart: true,
            })
        };
        return cells.chunks(2).filter_map(pair).collect();
    }
    if let Some(pairs) = among_others(&cells) {
        return pairs;
    }
    if let Some(column) = label(&cells[0]).filter(|_| {
        cells.len() > 1
            || !cells[0].text.contains(['(', '[']) && !cells[0].text.ends_with(['-', '–', '—'])
    }) {
        let mut values = cells.split_off(1);
        // A stray separator may cut a remark in brackets in two.
        if let [first, second] = &mut values[..]
            && first.text.contains('(')
            && !first.text.contains(')')
        {
            first.append(&second.text);
            values.pop();
        }
        return vec![Pair {
            column,
            values,
            apart: true,
        }];
    }
    let text = cells[0].text.trim_start_matches(['-', '*', '•', ' ']);
    let ends: Vec<_> = text
        .match_indices([' ', ':'])
        .take(3)
        .map(|(at, _)| at)
        .collect();
    let labelled = |end: &usize| {
        Some((
            *end,
            Column::of_heading(&text[..*end]).filter(|_| !text[..*end].contains(['(', '[']))?,
        ))
    };
    let Some((end, column)) = ends
        .iter()
        .rev()
        .find_map(labelled)
        .filter(|_| text.starts_with(char::is_uppercase))
    else {
        return Vec::new();
    };
    let apart = text[..=end].contains(':');
    cells[0] = cells[0].with(text[end..].trim_start_matches([' ', ':']));
    vec![Pair {
        column,
        values: cells,
        apart,
    }]
}

/// The pairs in a row of several, where some labels are unknown or have no value.
fn among_others(cells: &[Cell]) -> Option<Vec<Pair>> {
    let label = |cell: &Cell| {
        Column::of_heading(&cell.text).filter(|_| {
            words::access(&cell.text).is_none() && !words::key(&cell.text).ends_with("pdo")
        })
    };
    let pair = |two: &[Cell]| {
        Some(Pair {
            column: label(&two[0]).filter(|_| label(&two[1]).is_none())?,
            values: two[1..].to_vec(),
            apart: true,
        })
    };
    let pairs: Vec<_> = cells.windows(2).filter_map(pair).collect();
    (pairs.len() > 1 && pairs.len() * 3 >= cells.len()).then_some(pairs)
}

/// The labels and values of a description that has been run together into one line.
fn run_on(line: &Cell) -> Option<Vec<Cell>> {
    let labels = pattern!(
        r"\b(?:Sub-[Ii]ndex|Index|Name|Object (?:[Tt]ype|[Cc]ode)|Data [Tt]ype|Description|Access|PDO [Mm]apping|Value [Rr]ange|Default [Vv]alue) "
    );
    let found = labels
        .find_iter(&line.text)
        .skip_while(|label| !label.as_str().ends_with("ndex "));
    let found: Vec<_> = line
        .text
        .contains("ndex ")
        .then(|| found.collect())
        .filter(|found: &Vec<_>| found.len() >= 4)?;
    let ends = found
        .iter()
        .skip(1)
        .map(|next| next.start())
        .chain([line.text.len()]);
    let cells = found
        .iter()
        .zip(ends)
        .flat_map(|(label, end)| [label.as_str(), &line.text[label.end()..end]]);
    Some(cells.map(|text| line.with(text.trim())).collect())
}

/// The labels and values in `Type: U16; Access: rw`.
fn listed(line: &Cell) -> Option<Vec<Cell>> {
    let mut cells = Vec::new();
    for piece in pattern!(r"[;,] ").split(&line.text) {
        let (label, value) = piece.split_once(": ")?;
        Column::of_heading(label)?;
        cells.extend([line.with(label), line.with(value)]);
    }
    (cells.len() > 2).then_some(cells)
}
