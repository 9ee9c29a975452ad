//! The tables of reStructuredText that have no bars: simple tables, list tables and CSV tables.

use super::{Cell, Row, Shape, separated, text};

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

/// What a line adds to its table.
pub(super) enum Step {
    /// It is in no such table.
    Outside,
    /// It has only markup, or has gone into the last row.
    Taken,
    Row(Vec<Cell>),
}

impl Table {
    /// Reads a line. `whole` is a cell at its place, and `last` the row before it.
    pub(super) fn step(&mut self, line: &str, whole: &Cell, last: Option<&mut Row>) -> Step {
        let (own, cell) = (line.trim(), |text: &str| whole.with(text::unmarked(text)));
        if let Some(directive) = own.strip_prefix(".. ") {
            *self = match directive.split("::").next() {
                Some("list-table" | "flat-table") => Self::List,
                Some("csv-table") => Self::Csv,
                _ => Self::None,
            };
            return if matches!(self, Self::None) {
                Step::Outside
            } else {
                Step::Taken
            };
        }
        if own.contains("= ") && own.chars().all(|c| matches!(c, '=' | ' ')) {
            let starts = line
                .match_indices('=')
                .map(|(at, _)| at)
                .filter(|at| !line[..*at].ends_with('='));
            *self = Self::Simple(starts.collect());
            return Step::Taken;
        }
        let last = last.filter(|last| last.shape == Shape::Grid);
        let is_inside = own.is_empty() || line.starts_with(' ');
        match (&*self, last) {
            (Self::Simple(starts), last) if !own.is_empty() => {
                let characters: Vec<_> = line.chars().collect();
                let ends = starts.iter().skip(1).copied().chain([usize::MAX]);
                let piece = |(start, end): (&usize, usize)| {
                    cell(&characters.iter().take(end).skip(*start).collect::<String>())
                };
                let cells: Vec<_> = starts.iter().zip(ends).map(piece).collect();
                match last.filter(|_| {
                    cells.iter().take(2).all(|cell| cell.text.is_empty())
                        || cells.len() == 2 && cells[0].text.is_empty()
                }) {
                    Some(last) => last
                        .cells
                        .iter_mut()
                        .zip(&cells)
                        .for_each(|(cell, more)| cell.append('\n', more)),
                    None => return Step::Row(cells),
                }
            }
            (Self::Csv, _) if is_inside => {
                let fields = own
                    .strip_prefix(":header:")
                    .or(Some(own).filter(|own| !own.starts_with(':')));
                return Step::Row(
                    separated::fields(fields.unwrap_or_default())
                        .iter()
                        .map(|field| cell(field))
                        .collect(),
                );
            }
            (Self::List, _) if is_inside && own.starts_with('*') => {
                return Step::Row(vec![cell(
                    own.trim_start_matches(['*', ' '])
                        .strip_prefix('-')
                        .unwrap_or_default(),
                )]);
            }
            (Self::List, Some(last)) if is_inside && !own.starts_with(':') => match own
                .strip_prefix('-')
                .filter(|rest| rest.is_empty() || rest.starts_with(' '))
            {
                Some(rest) => last.cells.push(cell(rest)),
                None => last
                    .cells
                    .iter_mut()
                    .rev()
                    .take(1)
                    .for_each(|last| last.append('\n', &cell(own))),
            },
            (Self::List, _) if is_inside => {}
            _ => {
                *self = Self::None;
                return Step::Outside;
            }
        }
        Step::Taken
    }
}
