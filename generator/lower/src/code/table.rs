//! The data of look-up tables.

use super::varint;
use crate::Error;
use od_model::Table;
use od_runtime::tables::code::{MAX_KEYS, ONE_VALUE};
use std::collections::HashSet;

/// The keys of every row.
pub fn rows(table: &Table) -> Result<Vec<u8>, Error> {
    if table.keys.len() > MAX_KEYS {
        let message = format!("a table can have at most {MAX_KEYS} keys");
        return Err(Error::new(table.span, message));
    }
    let mut bytes = vec![table.keys.len() as u8];
    varint(&mut bytes, table.rows.len() as i64);
    for row in &table.rows {
        for key in 0..table.keys.len() {
            match row.keys.get(key).map_or(&[][..], Vec::as_slice) {
                [range] if range.start() == range.end() => {
                    varint(&mut bytes, ONE_VALUE);
                    varint(&mut bytes, *range.start());
                }
                pattern => {
                    varint(&mut bytes, pattern.len() as i64);
                    for range in pattern {
                        varint(&mut bytes, *range.start());
                        varint(&mut bytes, *range.end());
                    }
                }
            }
        }
    }
    Ok(bytes)
}

/// The cells of one column, after a number that none of them has and that stands for an empty one.
pub fn cells(table: &Table, column: usize) -> Vec<u8> {
    let cells = || {
        table
            .rows
            .iter()
            .map(|row| row.cells.get(column).and_then(|(cell, _)| *cell))
    };
    let used: HashSet<i64> = cells().flatten().collect();
    let empty = (0..).find(|number| !used.contains(number)).unwrap_or(0);
    let mut bytes = Vec::new();
    varint(&mut bytes, empty);
    cells().for_each(|cell| varint(&mut bytes, cell.unwrap_or(empty)));
    bytes
}
