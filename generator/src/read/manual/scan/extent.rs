//! Which column a cell stands in, by its edges.

use crate::read::manual::row::Cell;

/// The one column that a cell overlaps.
pub(super) fn only(columns: impl Iterator<Item = (f32, f32)>, cell: &Cell) -> Option<usize> {
    let overlaps = |(_, (left, right)): &(usize, (f32, f32))| {
        *left <= cell.extent.1 && cell.extent.0 <= *right
    };
    let mut all = columns.enumerate().filter(overlaps).map(|(at, _)| at);
    all.next().filter(|_| all.next().is_none())
}

pub(super) fn nearest(headings: &[Cell], cell: &Cell) -> usize {
    nearest_of(headings.iter().map(|heading| heading.extent), cell)
}

/// Which of these columns a cell is aligned with best.
pub(super) fn nearest_of(columns: impl Iterator<Item = (f32, f32)>, cell: &Cell) -> usize {
    let distance = |(start, end): (f32, f32)| {
        let (left, right) = (start - cell.extent.0, end - cell.extent.1);
        (
            end < cell.extent.0 || cell.extent.1 < start,
            left.abs()
                .min(right.abs().min(left.midpoint(right).abs()) + 0.5),
        )
    };
    let distances = columns.map(distance).enumerate();
    let best = distances.min_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    best.map_or(0, |(at, _)| at)
}

pub(super) fn is_apart(a: &Cell, b: &Cell) -> bool {
    a.extent.1 < b.extent.0 || b.extent.1 < a.extent.0
}
