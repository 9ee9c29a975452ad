//! Tables that a conversion has left with one cell on each line.

use super::align;
use super::header::Header;
use super::heading::is_section;
use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::{index, sub, words};
use crate::read::manual::row::{Cell, Row, Shape};

/// The most lines in one row.
const MAX_LINES: usize = 24;

/// The row that starts at the first of `rows`, and how many lines it takes.
///
/// Every row has one type, so the next one starts with the last key before the next type.
pub(super) fn row(header: &Header, rows: &[Row]) -> Option<(Row, usize)> {
    let typed = header
        .columns
        .iter()
        .position(|column| *column == Column::Type)?;
    let keys = &header.columns[..typed];
    let is_index =
        |cell: &Cell| keys.contains(&Column::Index) && index::whole(&cell.text).is_some();
    let is_sub = |cell: &Cell| keys.contains(&Column::Sub) && sub::read(&cell.text).is_some();
    rows[0]
        .lone()
        .filter(|cell| header.shape.is_none() && (is_index(cell) || is_sub(cell)))?;
    let lines = (0..rows.len().min(2 * MAX_LINES)).map_while(|at| {
        rows[at]
            .lone()
            .filter(|_| !is_section(&rows[at]) && Header::find(&rows[at..]).is_none())
    });
    let lines: Vec<_> = lines.collect();
    let is_type = |at: &usize| align::fit(Column::Type, &lines[*at].text) > Some(3);
    let own = (1..lines.len().min(MAX_LINES))
        .find(|at| {
            is_type(at)
                || lines[*at]
                    .text
                    .split(' ')
                    .any(|word| word.len() > 1 && words::access(word).is_some())
        })
        .filter(is_type)?;
    // The range may name the type once more.
    let starts = |at: &usize| is_index(lines[*at]) || is_sub(lines[*at]);
    let next = (own + 2..lines.len()).filter(is_type).find_map(|next| {
        let named = usize::from(
            keys.iter()
                .any(|column| matches!(column, Column::Name | Column::Description)),
        );
        let key = (own + 1..next - named).rfind(starts)?;
        let is_prose = |cell: &&Cell| words::access(&cell.text).is_none();
        lines[key + 1..next].iter().all(is_prose).then_some(key)
    });
    let end = match next {
        // The cell before a sub-index is its index, unless the row above needs it.
        Some(key)
            if is_sub(lines[key])
                && is_index(lines[key - 1])
                && (key > header.columns.len()
                    || lines[key].text.trim_matches(['0', 'x', 'h']).is_empty()) =>
        {
            key - 1
        }
        Some(key) => key,
        None => lines.len().min(own + header.columns.len() - typed),
    };
    let cells = lines[..end].iter().copied().cloned().collect();
    Some((Row::new(cells, Shape::Placed)?, end))
}
