//! The base of a table's bare numbers, and the index of rows that stand above it.

use super::align;
use super::header::Header;
use super::heading::is_section;
use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::index::{self, Index};
use crate::read::manual::cells::number;
use crate::read::manual::cells::sub::{self, Digits};
use crate::read::manual::draft::Facts;
use crate::read::manual::row::{Cell, Row, Shape};

/// How many rows are searched: all the sub-indices of one object.
const REACH: usize = 256;

pub(super) fn is_next(last: Digits, next: Digits) -> bool {
    let readings = |digits| match digits {
        Digits::Hex(number) => [number.into(); 2],
        Digits::Bare(decimal, hex) => [decimal, hex],
        Digits::Count => [0; 2],
    };
    readings(last)
        .iter()
        .any(|last| readings(next).contains(&(last + 1)))
}

/// Writes into the cells what a heading such as `Default (hex)` says about their numbers.
pub(super) fn mark_radix(header: &Header, is_decimal: bool, facts: &mut Facts) {
    for column in [Column::Default, Column::Low, Column::High] {
        let bare = facts
            .get(column)
            .is_some_and(|cell| cell.text.bytes().all(|byte| byte.is_ascii_hexdigit()));
        if bare
            && header.says(column, "hex")
            && let Some(cell) = facts.remove(column)
        {
            facts.add(column, cell.with(format!("0x{}", cell.text)));
        }
    }
    if header.says(Column::Range, "hex")
        && let Some(cell) = facts.get(Column::Range)
    {
        let marked = pattern!(r"\b[0-9A-F]+\b").replace_all(&cell.text, "0x$0");
        facts.set(Column::Range, cell.with(marked));
    }
    let decimal = facts
        .get(Column::Index)
        .filter(|cell| cell.text.bytes().all(|byte| byte.is_ascii_digit()));
    let decimal = decimal.filter(|cell| is_decimal || cell.text.len() == 5);
    if let Some(index) = decimal.and_then(|cell| number::whole(&cell.text))
        && let Some(cell) = facts.remove(Column::Index)
    {
        facts.add(Column::Index, cell.with(format!("0x{index:04X}")));
    }
}

/// Whether a table's indices are decimal: its heading says so, or they are all digits and one is no index in hex.
pub(super) fn is_decimal(header: &Header, body: &[Row]) -> bool {
    let Some(at) = header.columns.iter().position(|own| *own == Column::Index) else {
        return false;
    };
    let cells = body.iter().filter_map(|row| match row.shape {
        Shape::Delimited => row.cells.get(at),
        Shape::Placed => row.cells.iter().find(|cell| header.nearest(cell) == at),
    });
    let numbers: Option<Vec<u16>> = cells
        .filter(|cell| {
            index::whole(&cell.text).is_some()
                || cell.text.len() == 5 && number::whole(&cell.text).is_some()
        })
        .map(|cell| cell.text.parse().ok().filter(|number| *number >= 0x1000))
        .collect();
    header.says(Column::Index, "dec")
        || header.says(Column::Index, "dez")
        || !header.says(Column::Index, "hex")
            && numbers.is_some_and(|all| {
                all.first() == Some(&0x1000) || all.iter().any(|number| *number > 9999)
            })
}

/// The index of a merged cell whose text is in its middle, below the row of sub-index `first`.
pub(super) fn index_below(
    header: &Header,
    first: Digits,
    below: impl Iterator<Item = Row>,
) -> Option<(Index, Cell)> {
    let (mut last, mut alone) = (first, None);
    for row in below.take(REACH).take_while(|row| !is_section(row)) {
        let facts = align::facts(header, &row);
        let own = facts
            .get(Column::Index)
            .and_then(|cell| Some((index::whole(&cell.text)?.0, cell.clone())));
        match facts
            .get(Column::Sub)
            .and_then(|cell| sub::read(&cell.text))
        {
            Some(subs) if rank(subs.first) <= rank(last) => return None,
            Some(_) if own.is_some() || alone.is_some() => return alone.or(own),
            Some(subs) => last = subs.last,
            None if own.is_none() => {}
            None if alone.is_some() || facts.has(Column::Type) || facts.has(Column::Access) => {
                return None;
            }
            None => alone = own,
        }
    }
    None
}

/// A number that orders sub-indices, in whichever base they are.
pub(super) fn rank(digits: Digits) -> u16 {
    match digits {
        Digits::Hex(number) => number.into(),
        Digits::Bare(_, hex) => hex,
        Digits::Count => u16::MAX,
    }
}
