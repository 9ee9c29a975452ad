//! The row of headings that starts a table.

use crate::cell::role::{Role, is_heading};
use crate::cell::{is_blank, number, traits};
use crate::document::{Cell, Row};
use crate::lookup::key;
use crate::tally::{count, streak};
use crate::vocabulary::{BASES, HEADING_PARTS};

/// The most words that are split into headings.
const MAX_WORDS: usize = 40;
/// These pairs of words are two headings more often than one.
const TWO: [[Role; 2]; 3] = [
    [Role::Index, Role::Sub],
    [Role::Sub, Role::Name],
    [Role::Low, Role::High],
];

/// Whether a row holds an address, a number or a type, as no row of headings does.
pub(crate) fn has_value(row: &Row) -> bool {
    row.texts().any(|text| {
        let is_verb = || matches!(key(text).as_str(), "read" | "write");
        let is_access = || text.len() > 1 && Role::Access.takes(text) && !is_verb();
        number::is_one(text)
            || Role::Index.takes(text)
            || !is_heading(text) && (traits::is_sure_type(text) || is_access())
    })
}

/// Whether a row has known headings, and not labels that alternate with their values.
pub(crate) fn is_header(row: &Row) -> bool {
    let texts: Vec<_> = row.texts().collect();
    let known = count(row.texts(), is_heading);
    let is_label = |role: Role| {
        let is_titled = matches!(
            Role::of_heading(texts[1]),
            Some(Role::Description | Role::Value)
        );
        role.is_strict() && role.takes(texts[1])
            || texts.len() == 2 && role.is_prose() && !is_titled
    };
    known >= 2
        && known * 3 >= texts.len()
        && !texts[0].ends_with(':')
        && !has_value(row)
        && !Role::of_heading(texts[0]).is_some_and(is_label)
}

/// Whether a text is a heading, or the part of one that a narrow column leaves on a line.
pub(crate) fn is_part(text: &str) -> bool {
    is_heading(text) || HEADING_PARTS.has(text) || BASES.has(text) || is_blank(text)
}

/// How many of these lines are a table's headings: one with most of them, and those with the rest above and below it.
pub(crate) fn lines(lines: &[Row]) -> usize {
    let is_words = |line: &Row| {
        let parts = count(line.texts(), |text| is_part(text) && !is_blank(text));
        2 * parts >= line.cells.len() && !has_value(line)
    };
    for (at, line) in lines.iter().enumerate().take(3) {
        let own = (line.cells.len() > 1).then(|| parted(line));
        if own.is_some_and(|own| own.cells.len() > 2 && is_header(&own)) {
            return at + 1 + streak(&lines[at + 1..], |line| !line.is_ruled && is_words(line));
        }
        // A word on its own at the left edge is rather a title.
        let is_indented = lines
            .get(1)
            .is_some_and(|next| line.left() > next.cells[0].extent.1);
        if line.cells.len() == 1 && !is_indented || !is_words(line) {
            break;
        }
    }
    0
}

/// Whether a cell holds several headings.
pub(crate) fn is_crowded(cell: &Cell) -> bool {
    !is_heading(&cell.text) && count(phrases(cell), |own| is_heading(&own.text)) > 2
}

/// The line with a piece for each heading, where some are only one blank apart.
pub(crate) fn parted(line: &Row) -> Row {
    let parts = |cell: &Cell| {
        let parts = (cell.text.len() < 60 && cell.text.contains(' ')).then(|| phrases(cell))?;
        let are_known = parts.iter().all(|part| is_heading(&part.text));
        (are_known && matches!(parts.len(), 2 | 3)).then_some(parts)
    };
    let parts = |cell| parts(cell).unwrap_or_else(|| vec![cell.clone()]);
    line.recast(line.cells.iter().flat_map(parts).collect(), line.shape)
}

/// Splits words into headings, the longest first. Unknown words in a row are one heading.
pub(crate) fn phrases(cell: &Cell) -> Vec<Cell> {
    let (words, mut phrases) = (cell.words(), Vec::<Cell>::new());
    let (mut rest, mut was_known) = (&words[..words.len().min(MAX_WORDS)], false);
    while let [word, ..] = rest {
        let is_phrase = |own: &&[Cell]| {
            let role = |at: usize| Role::of_heading(&own.get(at)?.text);
            let is_apart = |word: &Cell| word.text.starts_with(['(', '[']) || is_blank(&word.text);
            let is_two = TWO.iter().any(|two| two.map(Some) == [0, 1].map(role));
            !is_two && !own[1..].iter().any(is_apart) && is_heading(&Cell::join(' ', *own).text)
        };
        let known = [3, 2, 1]
            .iter()
            .flat_map(|own| rest.get(..*own))
            .find(is_phrase);
        let is_rest = !was_known || BASES.has(&word.text) || is_blank(&word.text);
        match phrases.last_mut() {
            Some(last) if known.is_none() && is_rest => last.append(' ', word),
            _ => {
                phrases.push(Cell::join(' ', known.unwrap_or(&rest[..1])));
                was_known = known.is_some();
            }
        }
        rest = &rest[known.map_or(1, <[Cell]>::len)..];
    }
    phrases
}
