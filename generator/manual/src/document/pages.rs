//! Running headers and footers, which would else be taken for the rest of a cell.

use super::{Row, Shape};
use crate::cell::role::Role;
use crate::cell::{index, traits};
use std::collections::{HashMap, HashSet};

/// How many lines at the top and at the bottom of a page may be such.
const DEPTH: usize = 3;

/// Drops the lines that a third of the pages have at an edge, but for their numbers. `starts` has each page's first row.
pub(super) fn drop_running_lines(rows: &mut Vec<Row>, starts: &[usize]) {
    let ends = starts.iter().skip(1).copied().chain([rows.len()]);
    let pages: Vec<_> = starts
        .iter()
        .zip(ends)
        .map(|(start, end)| *start..end)
        .filter(|page| !page.is_empty())
        .collect();
    let (mut counts, mut edges) = (HashMap::<String, usize>::new(), Vec::new());
    for page in &pages {
        // A line that is nearer to the page's body than to the line outside it belongs to the body.
        let gap = |a: usize, b: usize| (rows[a].top - rows[b].top).abs();
        let is_body = |at: &usize| {
            let is_top = 2 * (at - page.start) < page.len();
            // The rows from the page's edge to the one after this.
            let from_edge: Vec<_> = if is_top {
                (page.start..page.end.min(at + 2)).take(DEPTH + 1).collect()
            } else {
                (at - 1..page.end).rev().take(DEPTH + 1).collect()
            };
            from_edge
                .windows(3)
                .any(|three| 2.0 * gap(three[1], three[2]) < gap(three[0], three[1]))
        };
        let own = page.clone().filter(|at| !is_body(at)).filter_map(|at| {
            Some((
                at,
                signature(&rows[at], (at - page.start).min(page.end - 1 - at))?,
            ))
        });
        let own: Vec<_> = own.collect();
        for text in own.iter().map(|(_, text)| text).collect::<HashSet<_>>() {
            *counts.entry(text.clone()).or_default() += 1;
        }
        edges.extend(own);
    }
    let least = pages.len().div_ceil(3).max(pages.len().clamp(2, 3));
    let running: HashSet<_> = edges
        .iter()
        .filter(|(_, text)| counts[text] >= least)
        .map(|(at, _)| *at)
        .collect();
    for page in pages.iter().skip(1) {
        if let Some(first) = page.clone().find(|at| !running.contains(at)) {
            rows[first].is_first |= rows[first].shape == Shape::Line;
        }
    }
    let mut each = 0..;
    rows.retain(|_| each.next().is_some_and(|at| !running.contains(&at)));
}

/// The text of a line near a page's edge without its numbers, unless it may be part of a table.
fn signature(row: &Row, depth: usize) -> Option<String> {
    let text = (depth < DEPTH && row.shape == Shape::Line).then(|| row.joined().text)?;
    let is_fact = |word: &str| {
        word.len() > 1 && (traits::access(word).is_some() || traits::is_sure_type(word))
    };
    let is_label = |word: &str| Role::of_heading(word).is_some_and(|role| role != Role::Other);
    let is_row = text.split(' ').take(2).any(is_label)
        || text.split(' ').any(is_fact)
        || index::mentioned(&text).next().is_some();
    // Only the outermost bare number is that of the page.
    (!is_row && (depth == 0 || text.contains(char::is_alphabetic)))
        .then(|| text.replace(|c: char| c.is_ascii_digit(), ""))
}
