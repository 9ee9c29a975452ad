//! Lines that start a section or introduce an object.

use crate::cell::index::{self, Key};
use crate::cell::{number, run, starts_with_digit, sub};
use crate::document::{Cell, Row, Shape};
use crate::vocabulary::{CAPTION, OBJECT, SUB, SUBTITLES};

/// The longest heading, in bytes.
const LONGEST: usize = 200;

/// How sure it is that a line with an address is about that object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Weight {
    /// It starts with four bare digits, or with a range. Only a table right under it is its own.
    Bare,
    /// It starts or ends with an index that is marked as hex.
    Line,
    /// It has a word such as "Object" before the index, or is nothing but the address.
    Titled,
    /// It is numbered, marked up or set in large type.
    Section,
}

/// A line that introduces an object.
#[derive(Clone, Debug)]
pub(crate) struct Heading {
    pub(crate) key: Key,
    /// Its place, with the object's name as the text.
    pub(crate) name: Cell,
    pub(crate) weight: Weight,
}

/// The text of a row that is short enough for a heading, without a bullet or an icon.
fn line(row: &Row) -> Option<Cell> {
    let is_short = row.filled().count() <= 4
        && row.filled().map(|cell| cell.text.len()).sum::<usize>() < LONGEST;
    let line = is_short.then(|| row.joined())?;
    Some(line.with(
        line.flat().trim_start_matches(|c: char| {
            !c.is_alphanumeric() && !matches!(c, '(' | '[' | '#' | '$')
        }),
    ))
}

/// The number of a section, such as `3.2.1` or `A.4`, and the title after it.
fn numbered(text: &str) -> Option<(&str, &str)> {
    let (own, title) = text.split_once(' ')?;
    let mut parts = own.trim_end_matches('.').split('.');
    let is_number = |part: &str| part.len() <= 3 && part.parse::<u16>().is_ok();
    let starts = parts.next().is_some_and(|first| {
        first.len() <= 2 && is_number(first) && first != "0"
            || matches!(first.as_bytes(), [b'A'..=b'Z'])
    });
    let is_title = !title.starts_with(char::is_lowercase)
        && title.contains(char::is_alphabetic)
        && number::with_remarks(text).is_none()
        && title.starts_with(|c: char| c.is_alphanumeric() || matches!(c, '(' | '[' | '"'));
    (starts && parts.clone().count() > 0 && parts.all(is_number) && is_title)
        .then_some((own.trim_end_matches('.'), title))
}

/// The number of the section that a row starts.
pub(crate) fn section_number(row: &Row) -> Option<String> {
    let may_be = row.first().contains('.') && (row.shape == Shape::Line || row.lone().is_some());
    Some(numbered(&line(row).filter(|_| may_be)?.text)?.0.to_owned())
}

pub(crate) fn is_section(row: &Row) -> bool {
    row.level > 0
        && !is_subtitle(row)
        && CAPTION
            .strip(row.first())
            .is_none_or(|rest| !starts_with_digit(rest.trim_start()))
        || section_number(row).is_some()
}

/// Whether a row is a title within the description of one object.
pub(crate) fn is_subtitle(row: &Row) -> bool {
    line(row).is_some_and(|line| {
        SUBTITLES.has(numbered(&line.text).map_or(&line.text, |(_, title)| title))
            && (row.level > 0 || line.text.contains(' '))
    })
}

fn trimmed(text: &str) -> &str {
    text.trim_start_matches([':', '-', '–', '—', ',', ')', ']', ' '])
        .trim_end_matches([':', '-', '–', '—', ',', '(', '[', ' '])
}

/// The heading that names an object, if the row is one.
pub(crate) fn find(row: &Row) -> Option<Heading> {
    let line = line(row)?;
    let is_section = is_section(row);
    let text = numbered(&line.text).map_or(&*line.text, |(_, title)| title);
    // The index of a parameter card's title stands in the cell after the maker's own number.
    let in_card = row
        .filled()
        .nth(1)
        .filter(|_| row.first().len() < 12 && !row.first().contains(' '))
        .and_then(|cell| text.find(cell.text.trim_start_matches(['"', '“', '„'])));
    let starts = [
        Some(0),
        OBJECT
            .split(text)
            .map(|(_, rest)| text.len() - rest.trim_start_matches([' ', ':']).len()),
        in_card,
        text.rfind(['(', '['])
            .filter(|_| is_section)
            .map(|at| at + 1),
    ];
    let bare = starts.into_iter().flatten().find_map(|at| {
        let (key, rest) = index::leading(&text[at..])
            .filter(|(key, _)| key.is_marked || number::unit(&text[at + 4..]).is_none())?;
        Some((key, at..text.len() - rest.len()))
    });
    let (key, range) = bare
        .clone()
        .filter(|(_, range)| range.start == 0)
        .or_else(|| index::mentioned(text).next())
        .or(bare)?;
    let (before, after) = (trimmed(&text[..range.start]), trimmed(&text[range.end..]));
    let keyword = crate::lookup::word_starts(before).find(|at| {
        OBJECT
            .strip(&before[*at..])
            .is_some_and(|rest| rest.is_empty() || OBJECT.strip(rest) == Some(""))
    });
    let lead =
        trimmed(keyword.map_or(before, |at| before[..at].trim_end().trim_end_matches(" at")));
    let is_sentence = text.ends_with(['.', ',', '。']) && in_card.is_none()
        || text.starts_with(char::is_lowercase)
        || keyword.is_none() && text[range.end..].trim_start().starts_with('=')
        || after.starts_with(char::is_lowercase) && after.split(' ').count() > 5;
    let is_placed = before.is_empty() || after.is_empty() || in_card == Some(range.start);
    let weight = match () {
        () if is_section => Weight::Section,
        () if key.is_marked && range.len() == text.len() && row.shape == Shape::Line => {
            Weight::Titled
        }
        () if is_sentence => return None,
        () if keyword.is_some()
            && (is_placed
                || lead.is_empty()
                || text[range.end..].starts_with(':')
                || row
                    .filled()
                    .nth(1)
                    .is_some_and(|piece| OBJECT.strip(&piece.text).is_some())) =>
        {
            Weight::Titled
        }
        () if !is_placed || !key.is_marked && after.is_empty() => return None,
        () if key.is_marked && key.index.single().is_some() => Weight::Line,
        () => Weight::Bare,
    };
    let name = if lead.is_empty() || in_card == Some(range.start) {
        after
    } else {
        lead
    };
    Some(Heading {
        key,
        name: line.with(name),
        weight,
    })
}

/// The sub-index and the name in a line such as `Sub-index 01h: Turns per portion`.
pub(crate) fn of_entry(row: &Row) -> Option<(Cell, Cell)> {
    let line = line(row).filter(|_| row.shape == Shape::Line || row.lone().is_some())?;
    let text = numbered(&line.text).map_or(&*line.text, |(_, title)| title);
    let own = SUB.strip(text)?.trim_start_matches([' ', ':']);
    let (_, rest) = sub::leading(own).filter(|_| starts_with_digit(own))?;
    let is_parted = run(rest, |c| !c.is_alphanumeric())
        .0
        .contains([':', '-', '–'])
        || is_section(row);
    (is_parted
        || own[..own.len() - rest.len()].ends_with('h')
            && rest.trim_start().starts_with(char::is_uppercase))
    .then(|| {
        (
            line.with(&own[..own.len() - rest.len()]),
            line.with(trimmed(rest)),
        )
    })
}
