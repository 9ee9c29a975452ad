//! Tables that a conversion has left as mere words: a row on one line, on several, or each cell on a line of its own.

use super::{Cell, Row, Shape};
use crate::cell::role::Role;
use crate::cell::{is_ellipsis, sub, traits};
use crate::look::{header, heading, pairs};

/// The most lines of one row, or of the headings.
const MAX_LINES: usize = 24;
/// How many other lines, such as those of a page break, may lie between two rows of one table.
const REACH: usize = 12;

/// Makes loose rows of the lines under headings, and of any other that holds an entry.
pub(super) fn tables(mut rows: Vec<Row>) -> Vec<Row> {
    let (mut all, mut at) = (Vec::with_capacity(rows.len()), 0);
    // The width of the last headings, and how many lines have come since their last row.
    let mut open: Option<(usize, usize)> = None;
    while let Some(row) = rows.get(at) {
        let lines = rows[at..]
            .iter()
            .take(2 * MAX_LINES)
            .take_while(|row| row.shape == Shape::Line)
            .count();
        let lines = &rows[at..at + lines];
        let is_plain = !lines.is_empty() && !heading::is_section(row);
        if let Some((cells, taken)) = is_plain.then(|| headings(lines)).flatten() {
            open = Some((cells.len(), 0));
            all.push(Row {
                cells,
                shape: Shape::Grid,
                is_first: true,
                ..*row
            });
            at += taken;
        } else if is_plain
            && lines.len() == 1
            && Role::Index.takes(row.first())
            && row.cells.len() == 1
            && all
                .last()
                .is_some_and(|last: &Row| last.shape == Shape::Grid)
            && rows
                .get(at + 1)
                .is_some_and(|next| next.cells[0].text.is_empty())
        {
            // An index with nothing beside it has lost its separators.
            all.push(Row {
                shape: Shape::Grid,
                ..row.clone()
            });
            at += 1;
        } else if is_plain && starts_row(row, open.is_some()) {
            let taken = length(lines, open.map_or(0, |(width, _)| width));
            let cells = lines[..taken]
                .iter()
                .flat_map(|line| line.cells.clone())
                .collect();
            all.push(Row {
                cells,
                shape: Shape::Loose,
                is_first: false,
                ..*row
            });
            open.iter_mut().for_each(|(_, since)| *since = 0);
            at += taken;
        } else {
            open = open
                .filter(|(_, since)| is_plain && *since < REACH)
                .map(|(width, since)| (width, since + 1));
            let cells = std::mem::take(&mut rows[at].cells);
            all.push(Row { cells, ..rows[at] });
            at += 1;
        }
    }
    all
}

/// The headings in the first lines, and how many lines they take.
fn headings(lines: &[Row]) -> Option<(Vec<Cell>, usize)> {
    let is_words = |line: &Row| {
        let text = line.joined().text;
        text.len() < 200 && !text.contains(|c: char| c.is_ascii_digit())
    };
    let first = lines.first().filter(|first| {
        header::is_part(first.first().split(' ').next().unwrap_or_default()) && is_words(first)
    })?;
    let is_known =
        |line: &&Row| is_words(line) && line.words().iter().all(|word| header::is_part(&word.text));
    let taken = lines
        .iter()
        .take(MAX_LINES)
        .take_while(is_known)
        .count()
        .max(1);
    // A title such as "Object description" is no first line of the headings under it.
    (!heading::is_subtitle(first)).then_some(())?;
    let mut whole = Cell::default();
    lines[..taken]
        .iter()
        .for_each(|line| whole.append('\n', &line.joined()));
    let cells = header::phrases(&whole.with(whole.flat()));
    let roles: Vec<_> = cells
        .iter()
        .filter_map(|cell| Role::of_heading(&cell.text))
        .collect();
    let unknown = cells
        .iter()
        .filter(|cell| Role::of_heading(&cell.text).is_none());
    let unknown: usize = unknown.map(|cell| cell.text.split(' ').count()).sum();
    let is_typed = roles.contains(&Role::Type) && roles.contains(&Role::Access);
    let is_keyed = roles.contains(&Role::Index) || roles.contains(&Role::Sub);
    // Unknown words in a row are one heading, but a sentence has more of them.
    (roles.len() >= 3
        && (is_keyed || is_typed)
        && unknown * if is_typed { 1 } else { 3 } <= roles.len())
    .then_some((cells, taken))
}

fn has_trait(line: &Row) -> bool {
    line.words().iter().any(|word| {
        traits::is_sure_type(&word.text)
            || word.text.len() == 2 && traits::access(&word.text).is_some()
    })
}

fn has_key(line: &Row) -> bool {
    let word = line.first().split(' ').next().unwrap_or_default();
    Role::Index.takes(word)
        || sub::read(word).is_some_and(|_| word.starts_with(char::is_numeric) || word.len() == 1)
}

/// Under headings any line that starts with a key may be a row. Elsewhere it needs a type and an access too.
fn starts_row(line: &Row, is_open: bool) -> bool {
    let words = line.words();
    let is_typed = || {
        words.len() > 2
            && words.len() < 40
            && words.iter().any(|word| traits::is_sure_type(&word.text))
    };
    // `1 = on` explains a value.
    let is_meaning = words
        .get(1)
        .is_some_and(|sign| matches!(sign.text.as_str(), "=" | "-" | "–"));
    match has_key(line) {
        true if is_open => !is_meaning || has_trait(line),
        true => {
            is_typed()
                && words
                    .iter()
                    .any(|word| word.text.len() > 1 && Role::Access.takes(&word.text))
        }
        false => {
            is_open && (is_ellipsis(line.first()) || is_typed() && pairs::known(line).is_empty())
        }
    }
}

/// How many lines the row at the start of `lines` takes, in a table of so many columns.
fn length(lines: &[Row], width: usize) -> usize {
    let is_rest =
        |line: &&Row| !heading::is_section(line) && headings(std::slice::from_ref(line)).is_none();
    let lines = &lines[..1 + lines[1..].iter().take_while(is_rest).count()];
    let is_stacked = lines[0].words().len() == 1
        && lines
            .get(1)
            .is_some_and(|next| !(has_key(next) && has_trait(next)));
    let Some(own) = lines
        .iter()
        .take(MAX_LINES)
        .position(has_trait)
        .filter(|_| width > 0)
    else {
        return 1;
    };
    if !is_stacked {
        // A bare number may be the rest of a type. Any other key starts the next row.
        let is_next = |line: &Row| {
            has_key(line) && (line.words().len() > 1 || !matches!(line.first(), "8" | "16" | "32"))
        };
        let own = if own > 5 || lines[1..=own].iter().any(is_next) {
            0
        } else {
            own
        };
        return own
            + 1
            + usize::from(lines[own].joined().text.ends_with('+') && own + 1 < lines.len());
    }
    // Every row has one type, so the next one starts with the last keys before the next type.
    let is_type = |line: &Row| Role::Type.takes(line.first());
    let next = (own + 2..lines.len())
        .filter(|at| is_type(&lines[*at]))
        .find_map(|next| {
            let key = (own + 1..next)
                .rfind(|at| has_key(&lines[*at]) && lines[*at].words().len() == 1)?;
            (!lines[key + 1..next].iter().any(has_trait)).then_some(key)
        });
    match next {
        // The cell before a sub-index is its index, unless the row above needs it.
        Some(key)
            if Role::Index.takes(lines[key - 1].first())
                && (key > width || lines[key].first().trim_matches(['0', 'x', 'h']).is_empty()) =>
        {
            key - 1
        }
        Some(key) => key,
        None => lines.len().min(width.max(own + 1)),
    }
}
