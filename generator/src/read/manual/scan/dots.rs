//! Rows that stand for what a table leaves out.

use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::words;
use crate::read::manual::row::Row;

/// Whether a row is dots, or the `to` between two of CiA's entry descriptions.
pub(super) fn is_dots(row: &Row) -> bool {
    let is_dots = |text: &str| text.split(' ').all(words::is_ellipsis);
    let mut cells = row.filled().map(|cell| cell.text.as_str());
    match cells.next() {
        Some(first) if Column::of_heading(first) == Some(Column::Sub) => {
            cells.next().is_some_and(is_dots)
        }
        first => first.is_some_and(is_dots) && cells.filter(|text| !is_dots(text)).count() < 2,
    }
}
