//! The tables of reStructuredText that have no bars: simple tables, list tables and CSV tables.

use super::{Cell, Row, separated, text};
use itertools::Itertools;

/// The table that a line of reStructuredText is in.
#[derive(Default)]
pub(super) enum Table {
    #[default]
    None,
    /// The column at which each cell starts.
    Simple(Vec<usize>),
    List,
    Csv,
}

impl Table {
    /// Reads a line; `None` if it is in no such table. `whole` is a cell at its place, and `last` the row before it.
    /// The cells are those of a new row. There are none if the line has only markup, or has gone into the last row.
    pub(super) fn step(
        &mut self,
        line: &str,
        whole: &Cell,
        last: Option<&mut Row>,
    ) -> Option<Vec<Cell>> {
        let (own, cell) = (line.trim(), |text: &str| whole.with(text::unmarked(text)));
        let before = std::mem::take(self);
        if let Some(directive) = own.strip_prefix(".. ") {
            *self = match directive.split("::").next()? {
                "list-table" | "flat-table" => Self::List,
                "csv-table" => Self::Csv,
                _ => return None,
            };
            return Some(Vec::new());
        }
        if own.contains("= ") && own.chars().all(|c| matches!(c, '=' | ' ')) {
            let signs = line.match_indices('=').map(|(at, _)| at);
            *self = Self::Simple(signs.filter(|at| !line[..*at].ends_with('=')).collect());
            return Some(Vec::new());
        }
        let mut cells = Vec::new();
        match (&before, last.filter(|last| last.is_grid())) {
            (Self::Simple(starts), last) if !own.is_empty() => {
                let characters = line.chars().collect_vec();
                for (start, end) in starts.iter().chain(&[usize::MAX]).tuple_windows() {
                    let piece = characters.iter().take(*end).skip(*start);
                    cells.push(cell(&piece.collect::<String>()));
                }
                let keys = if cells.len() == 2 { 1 } else { 2 };
                if let Some(last) = last.filter(|_| cells.iter().take(keys).all(Cell::is_empty)) {
                    last.add_line(&std::mem::take(&mut cells));
                }
            }
            (Self::None | Self::Simple(_), _) => return None,
            _ if !own.is_empty() && !line.starts_with(' ') => return None,
            (Self::Csv, _) if own.starts_with(":header:") || !own.starts_with(':') => {
                let fields = separated::fields(own.strip_prefix(":header:").unwrap_or(own));
                cells.extend(fields.iter().map(|field| cell(field)));
            }
            (Self::List, _) if own.starts_with('*') => {
                let first = own.trim_start_matches(['*', ' ']).strip_prefix('-');
                cells.push(cell(first.unwrap_or_default()));
            }
            (Self::List, Some(last)) if own == "-" || own.starts_with("- ") => {
                last.cells.push(cell(&own[1..]))
            }
            (Self::List, Some(last)) if !own.starts_with(':') => {
                last.cells.last_mut()?.append('\n', &cell(own))
            }
            _ => {}
        }
        *self = before;
        Some(cells)
    }
}
