//! Rows in which labels alternate with their values, as in the object descriptions of the CiA standards.

use crate::cell::role::Role;
use crate::cell::traits;
use crate::document::{Cell, Cover, Row};
use crate::tally::streak;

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

impl Pair {
    pub(crate) fn new(role: Role, value: Option<Cell>, is_apart: bool) -> Self {
        let values = Vec::from_iter(value);
        Self {
            role,
            values,
            is_apart,
        }
    }

    /// The text of its first value, or nothing.
    pub(crate) fn text(&self) -> &str {
        self.values.first().map_or("", |cell| &cell.text)
    }
}

/// Gives the role of a label.
type Labels<'l> = &'l dyn Fn(&str) -> Option<Role>;

/// The pairs of a row whose labels are in the vocabulary.
pub(crate) fn known(row: &Row) -> Vec<Pair> {
    find(row, &Role::of_heading)
}

/// The pairs of a row; none if it does not start with a label.
pub(crate) fn find(row: &Row, role_of: Labels<'_>) -> Vec<Pair> {
    let cells = row.cells.iter().enumerate();
    let cells = cells.filter(|(_, cell)| cell.is_own() && !cell.is_empty());
    // Most rows start with no label, and are not worth a copy.
    let is_word = |cell: &Cell| {
        cell.text
            .trim_start_matches(BULLETS)
            .starts_with(char::is_alphabetic)
    };
    if !cells.clone().take(2).any(|(_, cell)| is_word(cell)) {
        return Vec::new();
    }
    // In a grid, a value stands under those that share a column with it.
    let placed = |(at, cell): (usize, &Cell)| {
        let end = at + 1 + streak(&row.cells[at + 1..], |next| next.cover == Cover::Left);
        let columns = row.is_grid().then_some((at as f32, end as f32));
        cell.clone().within(columns.unwrap_or(cell.extent))
    };
    let (cells, mut pairs) = (Vec::from_iter(cells.map(placed)), Vec::<Pair>::new());
    for (at, cell) in cells.iter().enumerate() {
        let text = cell.text.trim_start_matches(BULLETS);
        let next = cells.get(at + 1).map(|next| next.text.as_str());
        let may_be_label = text.len() <= LONGEST
            && !text.ends_with(['-', '–', '—'])
            && !text.trim_end_matches(':').contains(':');
        let label =
            may_be_label.then(|| role_of(text).or(text.ends_with(':').then_some(Role::Other)));
        let waits = pairs.last().is_some_and(|last| last.values.is_empty());
        // `RW` and `Default` are headings, and values too.
        let is_value = |&Pair { role, .. }: &Pair| {
            let is_name = role == Role::Name && next.and_then(role_of).is_some();
            let suits = !text.ends_with(':') && (role.is_strict() && role.takes(text) || is_name);
            waits && (cells.len() == 2 || suits) || role == Role::Access && traits::is_access(text)
        };
        let is_first = pairs.is_empty() && (row.is_line() || cells.len() == 1);
        let new = match label.flatten() {
            Some(role) if !pairs.last().is_some_and(is_value) => vec![Pair::new(role, None, true)],
            None if !waits => inline(cell, text, is_first, role_of),
            _ => Vec::new(),
        };
        match pairs.last_mut() {
            _ if !new.is_empty() => pairs.extend(new),
            Some(last) => last.values.push(cell.clone()),
            // A parameter card has the maker's code in its first column.
            None if at == 0 && next.is_some_and(|next| next.ends_with(':')) => {}
            None => break,
        }
    }
    pairs
}

/// The pairs within one cell: `Type: U16; Access: rw`, or with `is_first` also `Data type U16`.
fn inline(cell: &Cell, text: &str, is_first: bool, role_of: Labels<'_>) -> Vec<Pair> {
    let pair = |role, value: &str, is_apart| {
        let value = Some(cell.with(value.trim())).filter(|own| !own.is_empty());
        Pair::new(role, value, is_apart)
    };
    // A paragraph may end with the default.
    let label = |text: &str| role_of(text.split_once(':')?.0);
    let text = match text.rsplit_once(". ") {
        Some((_, last)) if is_first && label(last) == Some(Role::Default) => last,
        _ => text,
    };
    let mut pairs = Vec::<Pair>::new();
    for part in text.split_inclusive([';', ',', '\n']).take(64) {
        let labelled = part.split_once(':').and_then(|(label, value)| {
            // The label of another bus's address starts a line.
            let is_other = label.len() <= LONGEST / 2 && label.starts_with(char::is_uppercase);
            let other = (is_other && text.contains('\n')).then_some(Role::Other);
            Some(pair(role_of(label).or(other)?, value, true))
        });
        match pairs.last_mut().and_then(|last| last.values.first_mut()) {
            Some(Cell { text, .. }) if labelled.is_some() => {
                text.truncate(text.trim_end_matches([';', ',']).len())
            }
            Some(last) => last.text += part,
            None if labelled.is_some() => {}
            None => break,
        }
        pairs.extend(labelled);
    }
    if pairs.iter().any(|pair| pair.role != Role::Other) {
        return pairs;
    }
    let gaps = Vec::from_iter(text.match_indices([' ', '\n']).take(3));
    let labelled = gaps.iter().rev().find_map(|(at, _)| {
        let (label, value) = text.split_at(*at);
        let is_label =
            !label.starts_with(char::is_lowercase) && label.ends_with(char::is_alphabetic);
        let role = is_label.then(|| role_of(label))??;
        // In a grid, only an address shares its cell with its label.
        let is_address = role.is_key() && value.starts_with('\n') && role.takes(value.trim());
        Some(pair(role, value, is_address))
    });
    Vec::from_iter(labelled.filter(|own| is_first || own.is_apart))
}
