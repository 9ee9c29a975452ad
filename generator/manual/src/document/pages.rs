//! Running headers and footers, which would else be taken for the rest of a cell.

use super::Row;
use crate::cell::role::Role;
use crate::cell::{has_letter, index, traits};
use itertools::Itertools;
use std::collections::HashSet;

/// How many lines at the top and at the bottom of a page may be such.
const DEPTH: usize = 3;

/// Drops the lines that a third of the pages have at an edge, but for their numbers. `starts` has each page's first row.
pub(super) fn drop_running_lines(rows: &mut Vec<Row>, starts: &[usize]) {
    let bounds = starts.iter().copied().chain([rows.len()]).tuple_windows();
    let pages = bounds.filter(|(start, end)| start < end).collect_vec();
    // The lines that may be running ones, each with its page and its signature.
    let mut edges = Vec::new();
    for (start, end) in pages.iter().copied() {
        for at in start..end {
            let (depth, is_top) = (
                (at - start).min(end - 1 - at),
                2 * (at - start) < end - start,
            );
            let Some(text) = signature(&rows[at], depth) else {
                continue;
            };
            // The rows from the page's edge to the one after this.
            let from_edge = match is_top {
                true => rows[start..end.min(at + 2)].iter().collect_vec(),
                false => rows[at - 1..end].iter().rev().collect_vec(),
            };
            // A line that is nearer to the page's body than to the line outside it belongs to the body.
            let gaps = from_edge
                .windows(2)
                .map(|two| (two[0].top - two[1].top).abs());
            let is_body = gaps.tuple_windows().any(|(far, near)| 2.0 * near < far);
            edges.extend((!is_body).then_some((at, (start, text))));
        }
    }
    let counts = edges
        .iter()
        .map(|own| &own.1)
        .unique()
        .counts_by(|own| &own.1);
    let least = pages.len().div_ceil(3).max(pages.len().clamp(2, 3));
    let running = edges.iter().filter(|(_, (_, text))| counts[text] >= least);
    let running: HashSet<_> = running.map(|(at, _)| *at).collect();
    for (start, end) in pages.into_iter().skip(1) {
        if let Some(first) = (start..end).find(|at| !running.contains(at)) {
            rows[first].is_first |= rows[first].is_line();
        }
    }
    let mut each = 0..;
    rows.retain(|_| each.next().is_some_and(|at| !running.contains(&at)));
}

/// The text of a line near a page's edge without its numbers, unless it may be part of a table.
fn signature(row: &Row, depth: usize) -> Option<String> {
    let text = (depth < DEPTH && row.is_line()).then(|| row.joined().text)?;
    let is_fact =
        |word: &str| word.len() > 1 && traits::is_access(word) || traits::is_sure_type(word);
    let is_label = |word: &str| Role::of_heading(word).is_some_and(|role| role != Role::Other);
    let is_row = text.split(' ').take(2).any(is_label)
        || text.split(' ').any(is_fact)
        || index::mentioned(&text).next().is_some();
    // Only the outermost bare number is that of the page.
    let may_run = !is_row && (depth == 0 || has_letter(&text));
    may_run.then(|| text.replace(|c: char| c.is_ascii_digit(), ""))
}
