//! Gives each cell of a row its column: by position where that holds, else by what the cell says.

use super::header::Header;
use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::range::{self, Range};
use crate::read::manual::cells::{index, number, sub, types, words};
use crate::read::manual::draft::Facts;
use crate::read::manual::row::{Cell, Row, Shape};

/// What a cell costs that cannot stand in its column.
const MISFIT: i32 = -4;
/// What words cost in a column of numbers: as much as a number gains, so that none is cut from a name.
const STRAY: i32 = -3;
/// The most pieces in a row that is aligned by content, and the most in one cell that is no prose.
const MAX_PIECES: usize = 48;
const MAX_RUN: usize = 6;

/// How well a text suits a column; `None` if it cannot stand there.
pub(super) fn fit(column: Column, text: &str) -> Option<i32> {
    let dash = || (text.len() <= 3 && words::key(text).is_empty()).then_some(1);
    let numeric = text.starts_with(|c: char| c.is_ascii_digit());
    match column {
        Column::Index => index::whole(text).map(|_| 6),
        Column::Sub => sub::read(text).map(|_| 4).or_else(dash),
        Column::Kind => words::kind(text)
            .map(|_| if numeric { 1 } else { 4 })
            .or_else(dash),
        Column::Type => types::data_type(text)
            .map(|_| 5)
            .or_else(|| types::type_and_access(text).map(|_| 5))
            .or_else(|| types::array_of(text).map(|_| 5))
            .or_else(|| words::kind(text).filter(|_| !numeric).map(|_| 3))
            .or_else(dash),
        Column::Access => match words::accesses(text).len() {
            0 => dash(),
            count => Some(4).filter(|_| {
                words::access(text).is_some()
                    || words::access_and_pdo(text).is_some()
                    || count == text.split(' ').count()
            }),
        },
        Column::Pdo => words::mappable(text).map(|_| if numeric { 2 } else { 3 }),
        Column::Default | Column::Value | Column::Low | Column::High => {
            Some(match number::leading(text) {
                Some((_, rest)) if number::after_remarks(rest).is_empty() => 3,
                _ if pattern!(r"(?i)^(?:\w+ ?\+ ?)?\$?(?:node|module)[-_ ]?id(?: ?\+ ?\w+)?$")
                    .is_match(text) =>
                {
                    5
                }
                // The rest of a sum is on the next line.
                Some((_, " +" | "+")) => 4,
                _ if words::is_nothing(text) => 1,
                _ => STRAY,
            })
        }
        Column::Range => Some(match range::read(text, &|_| false).0 {
            Range::Items(items)
                if items.iter().all(|(low, high)| low == high) && items.len() == 1 =>
            {
                2
            }
            Range::Items(_) => 5,
            _ if types::data_type(text).is_some() => 2,
            _ if pattern!(r#"(?i)^(?:see (?:table|section|figure) [0-9.-]+|(?:\w+ ){1,2}dependent|depend(?:s|ent) on(?: [a-z]+){1,3}|\W?(?:save|load)\W?)$"#).is_match(text) => 1,
            _ if words::is_nothing(text) => 1,
            _ => STRAY,
        }),
        Column::Unit => Some(
            number::unit(text)
                .filter(|(_, rest)| rest.is_empty())
                .map(|_| 2)
                .or_else(dash)
                .unwrap_or(-1),
        ),
        Column::Name => Some(
            if text.contains(char::is_alphabetic) && !text.starts_with("0x") {
                2
            } else {
                -1
            },
        ),
        Column::Description | Column::Object => Some(i32::from(text.contains(char::is_alphabetic))),
        Column::Size => {
            Some(i32::from(pattern!(r"(?i)^[0-9]+ ?(?:bits?|bytes?)?$").is_match(text)) - 1)
        }
        Column::Other => Some(0),
    }
}

pub(super) fn facts(header: &Header, row: &Row) -> Facts {
    let placed = (header.shape == Some(row.shape)).then(|| by_position(header, row));
    let scores = placed
        .iter()
        .flat_map(Facts::iter)
        .map(|(column, cell)| (column, fit(column, &cell.text)));
    let scores: Vec<_> = scores.collect();
    let is_cut = placed
        .iter()
        .filter_map(|facts| facts.get(Column::Type))
        .any(|cell| types::starts_type(&cell.text) && fit(Column::Type, &cell.text).is_none());
    let misfits = scores.iter().filter(|(_, score)| score.is_none()).count() - usize::from(is_cut);
    let strays = scores
        .iter()
        .any(|(_, score)| score.is_some_and(|score| score < 0));
    let described = scores.iter().any(|(column, score)| {
        matches!(column, Column::Name | Column::Description) && *score >= Some(0)
    });
    // One bad cell in a whole row is a misprint, and no reason to move the others.
    let trusted = match row.shape {
        Shape::Delimited if row.cells.len() >= header.columns.len() => misfits < 2,
        _ => misfits == 0 && (!strays || described),
    };
    let mut best = match placed {
        Some(facts) if trusted => return facts,
        Some(facts) => (
            scores
                .iter()
                .map(|(_, score)| score.unwrap_or(MISFIT))
                .sum(),
            facts,
        ),
        None => (i32::MIN, Facts::default()),
    };
    let cells: Vec<_> = row.filled().cloned().collect();
    let by_cells = (cells.len() > 1)
        .then(|| by_content(header, &cells, 1))
        .flatten();
    let by_words = (row.shape == Shape::Placed)
        .then(|| by_content(header, &row.words(), MAX_RUN))
        .flatten();
    for candidate in [by_cells, by_words].into_iter().flatten() {
        if candidate.0 > best.0 {
            best = candidate;
        }
    }
    best.1
}

fn by_position(header: &Header, row: &Row) -> Facts {
    let mut facts = Facts::default();
    for (at, cell) in row.cells.iter().enumerate() {
        let at = if row.shape == Shape::Placed {
            header.nearest(cell)
        } else {
            at
        };
        match header.columns.get(at) {
            None | Some(Column::Other) => {}
            Some(_) if words::is_ditto(&cell.text) => {}
            Some(column) if header.is_ticked(at) => {
                if words::mappable(&cell.text) == Some(true) {
                    facts.add(*column, cell.with(&header.cells[at].text));
                } else if *column == Column::Pdo && !facts.has(Column::Pdo) {
                    facts.add(*column, cell.with("-"));
                }
            }
            Some(column) => facts.add(*column, cell.clone()),
        }
    }
    facts
}

/// The best way to deal the pieces out to the columns in order. A column may stay empty, and takes
/// at most `run` pieces, unless words are dealt to one of prose.
fn by_content(header: &Header, pieces: &[Cell], run: usize) -> Option<(i32, Facts)> {
    let count = pieces.len().min(MAX_PIECES);
    let text = |from: usize, to: usize| {
        // What is past the limit stays with the last piece.
        let to = if to == count { pieces.len() } else { to };
        pieces[from..to]
            .iter()
            .map(|piece| piece.text.as_str())
            .collect::<Vec<_>>()
            .join(" ")
    };
    // In a row without a type, `Write` starts a sentence.
    let is_typed = run == 1
        || pieces.iter().any(|piece| {
            types::data_type(&piece.text).is_some() || types::starts_type(&piece.text)
        });
    // For each column and each number of pieces dealt so far: the score, and where that column's own start.
    let mut table = vec![vec![None; count + 1]];
    table[0][0] = Some((0, 0));
    for (at, column) in header.columns.iter().enumerate() {
        let longest = if column.is_prose() && run > 1 {
            count
        } else if *column == Column::Range && run > 1 {
            3 * run
        } else {
            run
        };
        let mut next: Vec<_> = table[at]
            .iter()
            .enumerate()
            .map(|(dealt, best)| best.map(|(score, _)| (score, dealt)))
            .collect();
        for (from, (score, _)) in table[at]
            .iter()
            .enumerate()
            .filter_map(|(from, best)| Some((from, (*best)?)))
        {
            for (to, best) in next
                .iter_mut()
                .enumerate()
                .take(from + longest + 1)
                .skip(from + 1)
            {
                let text = text(from, to);
                let is_verb = *column == Column::Access
                    && !is_typed
                    && matches!(text.as_str(), "Read" | "Write");
                let is_reference = *column == Column::Default
                    && from > 1
                    && words::key(&pieces[from - 2].text) == "see"
                    && words::key(&pieces[from - 1].text) == "table";
                let own = fit(*column, &text)
                    .filter(|_| !is_verb && !is_reference)
                    .map(|own| score + own);
                if own > best.map(|(score, _)| score) {
                    *best = own.map(|own| (own, from));
                }
            }
        }
        table.push(next);
    }
    let (score, _) = table[header.columns.len()][count]?;
    let (mut facts, mut to) = (Facts::default(), count);
    facts.loose = run > 1;
    for (at, column) in header.columns.iter().enumerate().rev() {
        let (_, from) = table[at + 1][to]?;
        if from < to && *column != Column::Other {
            facts.add(*column, pieces[from].with(text(from, to)));
        }
        to = from;
    }
    // With the cells between them empty, a number after a name is rather its end than a value.
    let between = header
        .columns
        .iter()
        .skip_while(|column| **column != Column::Name)
        .take_while(|column| **column != Column::Default);
    let mut typed = between
        .filter(|column| matches!(column, Column::Type | Column::Access))
        .peekable();
    let bare = facts
        .get(Column::Default)
        .is_some_and(|cell| cell.text.parse::<u8>().is_ok());
    if facts.loose
        && bare
        && facts.has(Column::Name)
        && typed.peek().is_some()
        && typed.all(|column| !facts.has(*column))
        && let Some(number) = facts.remove(Column::Default)
    {
        facts.add(Column::Name, number);
    }
    Some((score, facts))
}
