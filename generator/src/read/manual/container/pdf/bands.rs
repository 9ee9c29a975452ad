//! The cells of a row that has only a line above and a line below it.

use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::{index, sub, types};
use crate::read::manual::row::Cell;

/// The most lines of text in one row.
const MAX_LINES: usize = 24;
/// Baselines nearer than this, in points, are level.
const LEVEL: f32 = 3.0;

/// The pieces of these lines, joined where they stand above each other; `None` if they are several rows.
pub(super) fn cells(lines: Vec<(f32, Vec<Cell>)>) -> Option<Vec<Cell>> {
    (lines.len() <= MAX_LINES).then_some(())?;
    let each = lines
        .into_iter()
        .flat_map(|(baseline, cells)| cells.into_iter().map(move |cell| (baseline, cell)));
    let mut pieces: Vec<_> = each.collect();
    pieces.sort_by(|(_, a), (_, b)| a.extent.0.total_cmp(&b.extent.0));
    let mut columns = Vec::<((f32, f32), Vec<(f32, Cell)>)>::new();
    for piece in pieces {
        match columns.last_mut() {
            Some((extent, own)) if piece.1.extent.0 <= extent.1 => {
                extent.1 = extent.1.max(piece.1.extent.1);
                own.push(piece);
            }
            _ => columns.push((piece.1.extent, vec![piece])),
        }
    }
    columns
        .iter_mut()
        .for_each(|(_, own)| own.sort_by(|a, b| a.0.total_cmp(&b.0)));
    // The cells of a row share their top or their middle, as a caption and the headings under it do not.
    let heights = columns
        .iter()
        .map(|(_, own)| (own[0].0, own[0].0.midpoint(own[own.len() - 1].0)));
    let (top, middle) = heights.clone().next()?;
    let share =
        |near: &dyn Fn((f32, f32)) -> f32| heights.clone().all(|own| near(own).abs() < LEVEL);
    (share(&|own| own.0 - top) || share(&|own| own.1 - middle)).then_some(())?;
    let cell = |(at, (extent, own)): (usize, (_, Vec<(f32, Cell)>))| {
        let several =
            |test: fn(&str) -> bool| own.iter().filter(|(_, piece)| test(&piece.text)).count() > 1;
        let is_key = |text: &str| index::whole(text).is_some() || sub::read(text).is_some();
        let is_typed =
            |text: &str| text.contains(char::is_numeric) && types::data_type(text).is_some();
        let is_label =
            |text: &str| text.starts_with(char::is_uppercase) && Column::of_heading(text).is_some();
        if several(is_typed) || at < 2 && several(is_key) || at == 0 && several(is_label) {
            return None;
        }
        let mut cell = Cell {
            extent,
            ..Cell::default()
        };
        own.iter().for_each(|(_, piece)| cell.wrap(&piece.text));
        Some(cell)
    };
    columns.into_iter().enumerate().map(cell).collect()
}
