//! The row of headings that starts a table.

use crate::cell::role::Role;
use crate::cell::{is_blank, number, traits};
use crate::document::{Cell, Row};
use crate::lookup::key;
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
    let is_value = |text: &str| {
        number::with_remarks(text).is_some()
            || Role::Index.takes(text)
            || Role::of_heading(text).is_none()
                && (traits::is_sure_type(text)
                    || Role::Access.takes(text)
                        && text.len() > 1
                        && !matches!(key(text).as_str(), "read" | "write"))
    };
    row.filled().any(|cell| is_value(&cell.text))
}

/// Whether a row has known headings, and not labels that alternate with their values.
pub(crate) fn is_header(row: &Row) -> bool {
    let cells: Vec<_> = row.filled().collect();
    let roles: Vec<_> = cells
        .iter()
        .map(|cell| Role::of_heading(&cell.text))
        .collect();
    let known = roles.iter().flatten().count();
    let is_pair = || {
        roles[0].is_some_and(|role| {
            role.is_strict() && role.takes(&cells[1].text)
                || cells.len() == 2
                    && role.is_prose()
                    && !matches!(roles[1], Some(Role::Description | Role::Value))
        })
    };
    known >= 2
        && known * 3 >= cells.len()
        && !cells[0].text.ends_with(':')
        && !has_value(row)
        && !is_pair()
}

/// Whether a text is a heading, or the part of one that a narrow column leaves on a line.
pub(crate) fn is_part(text: &str) -> bool {
    Role::of_heading(text).is_some() || HEADING_PARTS.has(text) || BASES.has(text) || is_blank(text)
}

/// How many of these lines are a table's headings: one with most of them, and those with the rest above and below it.
pub(crate) fn lines(lines: &[Row]) -> usize {
    let is_words = |line: &Row| {
        2 * line
            .filled()
            .filter(|cell| is_part(&cell.text) && !is_blank(&cell.text))
            .count()
            >= line.cells.len()
            && !has_value(line)
    };
    let is_rest = |line: &&Row| !line.is_ruled && is_words(line);
    // A word on its own at the left edge is rather a title.
    let is_top = |line: &Row| {
        is_words(line)
            && (line.cells.len() > 1
                || lines
                    .get(1)
                    .is_some_and(|next| line.cells[0].extent.0 > next.cells[0].extent.1))
    };
    let main = (0..lines.len().min(3))
        .take_while(|at| *at == 0 || is_top(&lines[at - 1]))
        .find(|at| {
            lines[*at].cells.len() > 1 && {
                let own = parted(&lines[*at]);
                own.cells.len() > 2 && is_header(&own)
            }
        });
    main.map_or(0, |main| {
        main + 1 + lines[main + 1..].iter().take_while(is_rest).count()
    })
}

/// Whether a cell holds several headings.
pub(crate) fn is_crowded(cell: &Cell) -> bool {
    Role::of_heading(&cell.text).is_none()
        && phrases(cell)
            .iter()
            .filter(|own| Role::of_heading(&own.text).is_some())
            .count()
            > 2
}

/// The line with a piece for each heading, where some are only one blank apart.
pub(crate) fn parted(line: &Row) -> Row {
    let parts = |cell: &Cell| {
        let parts = if cell.text.len() < 60 && cell.text.contains(' ') {
            phrases(cell)
        } else {
            Vec::new()
        };
        let are_known = matches!(parts.len(), 2 | 3)
            && parts
                .iter()
                .all(|part| Role::of_heading(&part.text).is_some());
        if are_known { parts } else { vec![cell.clone()] }
    };
    Row {
        cells: line.cells.iter().flat_map(parts).collect(),
        ..*line
    }
}

/// Splits words into headings, the longest first. Unknown words in a row are one heading.
pub(crate) fn phrases(cell: &Cell) -> Vec<Cell> {
    let (words, mut phrases) = (cell.words(), Vec::<(Cell, bool)>::new());
    let mut rest = &words[..words.len().min(MAX_WORDS)];
    while let [word, ..] = rest {
        let phrase = |length: usize| {
            let (first, others) = rest.get(..length)?.split_first()?;
            let roles =
                [first, others.first().unwrap_or(first)].map(|word| Role::of_heading(&word.text));
            let is_two = TWO.iter().any(|two| two.map(Some) == roles)
                || others
                    .iter()
                    .any(|word| word.text.starts_with(['(', '[']) || key(&word.text).is_empty());
            let mut whole = first.clone();
            others.iter().for_each(|word| whole.append(' ', word));
            Role::of_heading(&whole.text)
                .filter(|_| !is_two)
                .map(|_| (length, whole, true))
        };
        let (length, own, is_known) =
            (1..=3)
                .rev()
                .find_map(phrase)
                .unwrap_or((1, word.clone(), false));
        match phrases.last_mut() {
            Some((last, was_known))
                if !is_known && (!*was_known || BASES.has(&own.text) || is_blank(&own.text)) =>
            {
                last.append(' ', &own)
            }
            _ => phrases.push((own, is_known)),
        }
        rest = &rest[length..];
    }
    phrases.into_iter().map(|(cell, _)| cell).collect()
}
