//! The meaning of headings that are ambiguous or unknown.

use super::align;
use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::words;
use crate::read::manual::row::{Cell, Row, Shape};

/// Gives the headings that can mean several things the meaning that the others leave.
pub(super) fn settle(cells: &[Cell], found: &[Option<Column>]) -> Vec<Column> {
    let has = |column| found.contains(&Some(column));
    let types = found
        .iter()
        .zip(cells)
        .filter(|(column, cell)| **column == Some(Column::Type) && words::key(&cell.text) != "type")
        .count();
    let mut columns = Vec::new();
    for (at, (cell, column)) in cells.iter().zip(found).enumerate() {
        let mut column = match column.unwrap_or(Column::Other) {
            Column::Object
                if !has(Column::Index) && (at == 0 || has(Column::Name) && !has(Column::Sub)) =>
            {
                Column::Index
            }
            Column::Object if has(Column::Name) || columns.contains(&Column::Name) => Column::Kind,
            Column::Object => Column::Name,
            Column::Type if types > 0 && words::key(&cell.text) == "type" && !has(Column::Kind) => {
                Column::Kind
            }
            Column::Value if has(Column::Default) => Column::Range,
            Column::Value => Column::Default,
            column => column,
        };
        let ticked = match words::key(&cell.text).as_str() {
            "read" | "write" | "r" | "w" if !has(Column::Access) => Some(Column::Access),
            "rxpdo" | "txpdo" | "rpdo" | "tpdo" => Some(Column::Pdo),
            _ => None,
        };
        if let Some(column) = ticked {
            columns.push(column);
            continue;
        }
        if column == Column::Name && columns.contains(&column) && !has(Column::Description) {
            column = Column::Description;
        }
        columns.push(if columns.contains(&column) {
            Column::Other
        } else {
            column
        });
    }
    columns
}

/// Gives unknown headings a meaning that no other has: by a word in them, or by the cells under them.
pub(super) fn guess(cells: &[Cell], found: &mut [Option<Column>], body: &[Row]) {
    for (at, cell) in cells.iter().enumerate() {
        let under = body
            .iter()
            .take(8)
            .filter(|row| row.shape == Shape::Delimited)
            .filter_map(|row| row.cells.get(at));
        let under = under.filter(|cell| !cell.text.is_empty());
        let holds = |column: &Column| {
            under
                .clone()
                .filter(|cell| align::fit(*column, &cell.text) > Some(3))
                .count()
                * 2
                > under.clone().count()
        };
        // Any four digits could be an index, so that guess needs the first column.
        let by_content = [Column::Type, Column::Access, Column::Index]
            .into_iter()
            .take(if at == 0 { 3 } else { 2 });
        if found[at].is_none() {
            let mut guesses = Column::by_keyword(&cell.text)
                .into_iter()
                .chain(by_content.filter(holds));
            found[at] = guesses.find(|column| !found.contains(&Some(*column)));
        }
    }
}
