//! Lines that start a section or introduce an object.

use crate::cell::index::{self, Key};
use crate::cell::{has_letter, number, run, starts_with_digit, sub, taken};
use crate::document::{Cell, Row};
use crate::lookup::word_starts;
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

impl Heading {
    /// Whether it is only an address, on a line of its own.
    pub(crate) fn is_address(&self) -> bool {
        self.weight == Weight::Titled && self.name.is_empty()
    }
}

/// A row that is short enough for a heading, without a bullet or an icon. A section's number comes apart from its title.
fn line(row: &Row) -> Option<(Option<String>, Cell)> {
    let is_short = row.count() <= 4 && row.texts().map(str::len).sum::<usize>() < LONGEST;
    let line = is_short.then(|| row.joined())?;
    let text = line.flat();
    let text = text.trim_start_matches(|c: char| !c.is_alphanumeric() && !"([#$".contains(c));
    let (number, title) = numbered(text).unzip();
    Some((number.map(str::to_owned), line.with(title.unwrap_or(text))))
}

/// The number of a section, such as `3.2.1` or `A.4`, and the title after it.
fn numbered(text: &str) -> Option<(&str, &str)> {
    let (own, title) = text.split_once(' ')?;
    let own = own.trim_end_matches('.');
    let (first, others) = own.split_once('.')?;
    let is_number = |part: &str| part.len() <= 3 && part.parse::<u16>().is_ok();
    let is_chapter = first.len() <= 2 && is_number(first) && first != "0";
    let starts = is_chapter || matches!(first.as_bytes(), [b'A'..=b'Z']);
    let is_initial = |c: char| c.is_alphanumeric() && !c.is_lowercase() || "([\"".contains(c);
    let is_title = title.starts_with(is_initial) && has_letter(title) && !number::is_one(text);
    (starts && others.split('.').all(is_number) && is_title).then_some((own, title))
}

/// Whether a row is one line of text, and no row of several cells.
fn is_text(row: &Row) -> bool {
    row.is_line() || row.lone().is_some()
}

/// The number of the section that a row starts.
pub(crate) fn section_number(row: &Row) -> Option<String> {
    (row.first().contains('.') && is_text(row)).then(|| line(row)?.0)?
}

pub(crate) fn is_section(row: &Row) -> bool {
    let is_caption = || {
        CAPTION
            .strip(row.first())
            .is_some_and(|own| starts_with_digit(own.trim_start()))
    };
    row.level > 0 && !is_subtitle(row) && !is_caption() || section_number(row).is_some()
}

/// Whether a row is a title within the description of one object.
pub(crate) fn is_subtitle(row: &Row) -> bool {
    line(row).is_some_and(|(number, Cell { text, .. })| {
        SUBTITLES.has(&text) && (row.level > 0 || number.is_some() || text.contains(' '))
    })
}

fn trimmed(text: &str) -> &str {
    text.trim_start_matches([':', '-', '–', '—', ',', ')', ']', ' '])
        .trim_end_matches([':', '-', '–', '—', ',', '(', '[', ' '])
}

/// The heading that names an object, if the row is one.
pub(crate) fn find(row: &Row) -> Option<Heading> {
    let ((_, line), is_section) = (line(row)?, is_section(row));
    let (text, second) = (&*line.text, row.texts().nth(1));
    // The index of a parameter card's title stands in the cell after the maker's own number.
    let in_card = second
        .filter(|_| row.first().len() < 12 && !row.first().contains(' '))
        .and_then(|own| text.find(own.trim_start_matches(['"', '“', '„'])));
    let after_keyword = OBJECT
        .split(text)
        .map(|(_, rest)| rest.trim_start_matches([' ', ':']));
    let after_keyword = after_keyword.map(|rest| text.len() - rest.len());
    let in_brackets = text
        .rfind(['(', '['])
        .filter(|_| is_section)
        .map(|at| at + 1);
    let address = |at: usize| {
        let (key, rest) = index::leading(&text[at..])?;
        let is_quantity = !key.is_marked && number::unit(&text[at + 4..]).is_some();
        (!is_quantity).then_some((key, at..text.len() - rest.len()))
    };
    let mut starts = [after_keyword, in_card, in_brackets].into_iter().flatten();
    let mentioned = || index::mentioned(text).next();
    let (key, range) = address(0)
        .or_else(mentioned)
        .or_else(|| starts.find_map(address))?;
    let rest = &text[range.end..];
    let (before, after) = (trimmed(&text[..range.start]), trimmed(rest));
    let is_last = |rest: &str| rest.is_empty() || OBJECT.strip(rest) == Some("");
    let keyword = word_starts(before).find(|at| OBJECT.strip(&before[*at..]).is_some_and(is_last));
    let lead = keyword.map(|at| before[..at].trim_end().trim_end_matches(" at"));
    let lead = trimmed(lead.unwrap_or(before));
    let is_sentence = text.ends_with(['.', ',', '。']) && in_card.is_none()
        || text.starts_with(char::is_lowercase)
        || keyword.is_none() && rest.trim_start().starts_with('=')
        || after.starts_with(char::is_lowercase) && after.split(' ').count() > 5;
    let is_card = in_card == Some(range.start);
    let is_placed = before.is_empty() || after.is_empty() || is_card;
    let is_apart = rest.starts_with(':') || second.is_some_and(|own| OBJECT.starts(own));
    let weight = match () {
        () if is_section => Weight::Section,
        () if key.is_marked && range.len() == text.len() && row.is_line() => Weight::Titled,
        () if is_sentence => return None,
        () if keyword.is_some() && (is_placed || lead.is_empty() || is_apart) => Weight::Titled,
        () if !is_placed || !key.is_marked && after.is_empty() => return None,
        () if key.is_marked && key.index.single().is_some() => Weight::Line,
        () => Weight::Bare,
    };
    let name = line.with(if lead.is_empty() || is_card {
        after
    } else {
        lead
    });
    Some(Heading { key, name, weight })
}

/// The sub-index and the name in a line such as `Sub-index 01h: Turns per portion`.
pub(crate) fn of_entry(row: &Row) -> Option<(Cell, Cell)> {
    let (_, line) = line(row).filter(|_| is_text(row))?;
    let own = SUB.strip(&line.text)?.trim_start_matches([' ', ':']);
    let (_, rest) = sub::leading(own).filter(|_| starts_with_digit(own))?;
    let (sub, (gap, _)) = (taken(own, rest), run(rest, |c| !c.is_alphanumeric()));
    let is_named = sub.ends_with('h') && rest.trim_start().starts_with(char::is_uppercase);
    let is_heading = gap.contains([':', '-', '–']) || is_named || is_section(row);
    is_heading.then(|| (line.with(sub), line.with(trimmed(rest))))
}
