//! Rows in which labels alternate with their values, as in the object descriptions of the CiA standards.

use crate::cell::role::Role;
use crate::cell::traits;
use crate::document::{Cell, Cover, Row, Shape};

/// The longest label, in bytes.
pub(crate) const LONGEST: usize = 60;

/// What may stand before a label in a list.
const BULLETS: [char; 5] = ['-', '•', '*', ':', ' '];

/// A label and what follows it.
pub(crate) struct Pair {
    pub(crate) role: Role,
    pub(crate) values: Vec<Cell>,
    /// Whether a gap, a border or a colon parts the label from the value, so that the row is no sentence.
    pub(crate) is_apart: bool,
}

/// The pairs of a row whose labels are in the vocabulary.
pub(crate) fn known(row: &Row) -> Vec<Pair> {
    find(row, &Role::of_heading)
}

/// The pairs of a row; none if it does not start with a label.
pub(crate) fn find(row: &Row, role_of: &dyn Fn(&str) -> Option<Role>) -> Vec<Pair> {
    let own = |(at, cell): (usize, &Cell)| {
        // In a grid, a value stands under those that share a column with it.
        let width = 1 + row.cells[at + 1..]
            .iter()
            .take_while(|next| next.cover == Cover::Left)
            .count();
        let extent = if row.shape == Shape::Grid {
            (at as f32, (at + width) as f32)
        } else {
            cell.extent
        };
        Cell {
            extent,
            ..cell.clone()
        }
    };
    let cells = row
        .cells
        .iter()
        .enumerate()
        .filter(|(_, cell)| cell.cover == Cover::Own && !cell.text.is_empty());
    // Most rows start with no label, and are not worth a copy.
    if !cells.clone().take(2).any(|(_, cell)| {
        cell.text
            .trim_start_matches(BULLETS)
            .starts_with(char::is_alphabetic)
    }) {
        return Vec::new();
    }
    let cells: Vec<_> = cells.map(own).collect();
    let mut pairs = Vec::<Pair>::new();
    for (at, cell) in cells.iter().enumerate() {
        let text = cell.text.trim_start_matches(BULLETS);
        let is_label = text.len() <= LONGEST
            && !text.ends_with(['-', '–', '—'])
            && !text.trim_end_matches(':').contains(':');
        let label = is_label
            .then(|| role_of(text).or(text.ends_with(':').then_some(Role::Other)))
            .flatten();
        let waits = pairs
            .last()
            .filter(|last| last.values.is_empty())
            .map(|last| last.role);
        // `RW` and `Default` are headings, and values too.
        let is_value = waits.is_some_and(|role| {
            cells.len() == 2
                || !text.ends_with(':')
                    && (role.is_strict() && role.takes(text)
                        || role == Role::Name
                            && at + 1 < cells.len()
                            && role_of(&cells[at + 1].text).is_some())
        });
        let is_value = is_value
            || pairs
                .last()
                .is_some_and(|last| last.role == Role::Access && traits::access(text).is_some());
        let inline = if label.is_none() && waits.is_none() {
            inline(
                cell,
                text,
                pairs.is_empty() && (row.shape == Shape::Line || cells.len() == 1),
                role_of,
            )
        } else {
            Vec::new()
        };
        match (label.filter(|_| !is_value), pairs.last_mut()) {
            (Some(role), _) => pairs.push(Pair {
                role,
                values: Vec::new(),
                is_apart: true,
            }),
            _ if !inline.is_empty() => pairs.extend(inline),
            (None, Some(last)) => last.values.push(cell.clone()),
            // A parameter card has the maker's code in its first column.
            (None, None)
                if at == 0 && cells.get(1).is_some_and(|next| next.text.ends_with(':')) => {}
            (None, None) => break,
        }
    }
    pairs
}

/// The pairs within one cell: `Type: U16; Access: rw`, or with `is_first` also `Data type U16`.
fn inline(
    cell: &Cell,
    text: &str,
    is_first: bool,
    role_of: &dyn Fn(&str) -> Option<Role>,
) -> Vec<Pair> {
    let pair = |role, value: &str, is_apart| Pair {
        role,
        values: Some(value.trim())
            .filter(|value| !value.is_empty())
            .map(|value| cell.with(value))
            .into_iter()
            .collect(),
        is_apart,
    };
    // A paragraph may end with the default.
    let is_default = |last: &&str| {
        last.split_once(':')
            .is_some_and(|(label, _)| role_of(label) == Some(Role::Default))
    };
    let text = text
        .rsplit_once(". ")
        .map(|(_, last)| last)
        .filter(is_default)
        .filter(|_| is_first)
        .unwrap_or(text);
    let mut pairs = Vec::<Pair>::new();
    for part in text.split_inclusive([';', ',', '\n']).take(64) {
        let labelled = part.split_once(':').and_then(|(label, value)| {
            // The label of another bus's address starts a line.
            let is_other = label.len() <= LONGEST / 2
                && label.starts_with(char::is_uppercase)
                && text.contains('\n');
            Some((role_of(label).or(is_other.then_some(Role::Other))?, value))
        });
        match (
            labelled,
            pairs.last_mut().and_then(|last| last.values.first_mut()),
        ) {
            (Some((role, value)), last) => {
                last.into_iter().for_each(|last| {
                    last.text
                        .truncate(last.text.trim_end_matches([';', ',']).len())
                });
                pairs.push(pair(role, value, true));
            }
            (None, Some(last)) => last.text += part,
            (None, None) => break,
        }
    }
    if pairs.iter().all(|pair| pair.role == Role::Other) {
        pairs.clear();
    }
    if pairs.is_empty() && !text.starts_with(char::is_lowercase) {
        let gaps: Vec<_> = text.match_indices([' ', '\n']).take(3).collect();
        let labelled = gaps.iter().rev().find_map(|(at, _)| {
            Some((
                role_of(&text[..*at]).filter(|_| text[..*at].ends_with(char::is_alphabetic))?,
                &text[*at..],
            ))
        });
        // In a grid, only an address shares its cell with its label.
        let is_address = |(role, value): &(Role, &str)| {
            matches!(role, Role::Index | Role::Sub)
                && value.starts_with('\n')
                && role.takes(value.trim())
        };
        pairs.extend(
            labelled
                .filter(|own| is_first || is_address(own))
                .map(|own| pair(own.0, own.1, is_address(&own))),
        );
    }
    pairs
}
