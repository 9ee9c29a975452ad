//! Tables that a conversion has left as mere words: a row on one line, on several, or each cell on a line of its own.

use super::{Cell, Row, Shape};
use crate::cell::role::Role;
use crate::cell::{has_digit, is_ellipsis, sub, traits};
use crate::look::{header, heading, pairs};
use crate::tally::streak;

/// The most lines of one row, or of the headings.
const MAX_LINES: usize = 24;
/// How many other lines, such as those of a page break, may lie between two rows of one table.
const REACH: usize = 12;

/// Makes loose rows of the lines under headings, and of any other that holds an entry.
pub(super) fn tables(mut rows: Vec<Row>) -> Vec<Row> {
    let (mut all, mut at) = (Vec::<Row>::with_capacity(rows.len()), 0);
    // The width of the last headings, and how many lines have come since their last row. No headings have the width 0.
    let (mut width, mut since) = (0, 0);
    while let Some(row) = rows.get(at) {
        let lines = &rows[at..at + streak(rows[at..].iter().take(2 * MAX_LINES), Row::is_line)];
        let is_plain = !lines.is_empty() && !heading::is_section(row);
        // An index with nothing beside it has lost its separators.
        let is_within_grid = lines.len() == 1
            && all.last().is_some_and(Row::is_grid)
            && rows
                .get(at + 1)
                .is_some_and(|next| next.cells[0].is_empty());
        let mut taken = 1;
        if let Some((cells, length)) = is_plain.then(|| headings(lines)).flatten() {
            (width, since, taken) = (cells.len(), 0, length);
            let mut own = row.recast(cells, Shape::Grid);
            own.is_first = true;
            all.push(own);
        } else if is_plain && is_within_grid && row.cells.len() == 1 && row.holds(Role::Index) {
            all.push(row.recast(row.cells.clone(), Shape::Grid));
        } else if is_plain && starts_row(row, width > 0) {
            (since, taken) = (0, if width > 0 { length(lines, width) } else { 1 });
            let cells = lines[..taken].iter().flat_map(|line| line.cells.clone());
            let mut own = row.recast(cells.collect(), Shape::Loose);
            own.is_first = false;
            all.push(own);
        } else {
            width = if is_plain && since < REACH { width } else { 0 };
            since += 1;
            all.push(std::mem::take(&mut rows[at]));
        }
        at += taken;
    }
    all
}

fn first_word(line: &Row) -> &str {
    line.first().split(' ').next().unwrap_or_default()
}

/// The headings in the first lines, and how many lines they take.
fn headings(lines: &[Row]) -> Option<(Vec<Cell>, usize)> {
    let is_words = |line: &Row| line.joined().text.len() < 200 && !line.texts().any(has_digit);
    let first = lines.first()?;
    // A title such as "Object description" is no first line of the headings under it.
    (header::is_part(first_word(first)) && is_words(first) && !heading::is_subtitle(first))
        .then_some(())?;
    let is_known =
        |line: &Row| is_words(line) && line.words().iter().all(|word| header::is_part(&word.text));
    let taken = streak(lines.iter().take(MAX_LINES), is_known).max(1);
    let whole = Cell::join('\n', lines[..taken].iter().map(Row::joined));
    let cells = header::phrases(&whole.with(whole.flat()));
    // Unknown words in a row are one heading, but a sentence has more of them.
    let (mut roles, mut unknown) = (Vec::new(), 0);
    for cell in &cells {
        match Role::of_heading(&cell.text) {
            Some(role) => roles.push(role),
            None => unknown += cell.text.split(' ').count(),
        }
    }
    let is_typed = roles.contains(&Role::Type) && roles.contains(&Role::Access);
    let is_keyed = roles.contains(&Role::Index) || roles.contains(&Role::Sub);
    let is_header = is_typed && unknown <= roles.len() || is_keyed && 3 * unknown <= roles.len();
    (roles.len() >= 3 && is_header).then_some((cells, taken))
}

fn has_word(line: &Row, test: impl Fn(&str) -> bool) -> bool {
    line.texts().flat_map(str::split_whitespace).any(test)
}

fn has_trait(line: &Row) -> bool {
    has_word(line, traits::is_sure_trait)
}

fn has_key(line: &Row) -> bool {
    let word = first_word(line);
    let may_be_sub = word.starts_with(char::is_numeric) || word.len() == 1;
    Role::Index.takes(word) || may_be_sub && sub::read(word).is_some()
}

/// Under headings any line that starts with a key may be a row. Elsewhere it needs a type and an access too.
fn starts_row(line: &Row, is_open: bool) -> bool {
    let words = line.words();
    let is_typed = || (3..40).contains(&words.len()) && has_word(line, traits::is_sure_type);
    // `1 = on` explains a value.
    let is_meaning = words.len() > 1 && matches!(&*words[1].text, "=" | "-" | "–");
    match has_key(line) {
        true if is_open => !is_meaning || has_trait(line),
        true => is_typed() && has_word(line, |word| word.len() > 1 && Role::Access.takes(word)),
        false if is_open => {
            is_ellipsis(line.first()) || is_typed() && pairs::known(line).is_empty()
        }
        false => false,
    }
}

/// How many lines the row at the start of `lines` takes, in a table of so many columns.
fn length(lines: &[Row], width: usize) -> usize {
    let is_rest =
        |at: usize| !heading::is_section(&lines[at]) && headings(&lines[at..=at]).is_none();
    let lines = &lines[..1 + streak(1..lines.len(), is_rest)];
    let Some(own) = lines.iter().take(MAX_LINES).position(has_trait) else {
        return 1;
    };
    let is_word = |line: &Row| line.words().len() == 1;
    let is_whole = |line: &Row| has_key(line) && has_trait(line);
    if !is_word(&lines[0]) || lines.get(1).is_none_or(is_whole) {
        // A bare number may be the rest of a type. Any other key starts the next row.
        let is_size = |line: &Row| is_word(line) && matches!(line.first(), "8" | "16" | "32");
        let is_next = |line: &Row| has_key(line) && !is_size(line);
        let is_own = own <= 5 && !lines[1..=own].iter().any(is_next);
        let last = if is_own { own } else { 0 };
        return lines
            .len()
            .min(last + 1 + usize::from(lines[last].joined().text.ends_with('+')));
    }
    // Every row has one type, so the next one starts with the last keys before the next type.
    let mut types = (own + 2..lines.len()).filter(|at| Role::Type.takes(lines[*at].first()));
    let next = types.find_map(|next| {
        let key = (own + 1..next).rfind(|at| has_key(&lines[*at]) && is_word(&lines[*at]))?;
        (!lines[key + 1..next].iter().any(has_trait)).then_some(key)
    });
    let Some(key) = next else {
        return lines.len().min(width.max(own + 1));
    };
    // The cell before a sub-index is its index, unless the row above needs it.
    let is_spare = key > width || lines[key].first().trim_matches(['0', 'x', 'h']).is_empty();
    key - usize::from(is_spare && Role::Index.takes(lines[key - 1].first()))
}
