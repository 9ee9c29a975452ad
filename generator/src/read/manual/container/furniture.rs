//! Running headers and footers, which would else be taken for the rest of a cell.

use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::{types, words};
use crate::read::manual::row::{Row, Shape};
use std::collections::{HashMap, HashSet};

/// How many lines at the top and at the bottom of a page may be such.
const DEPTH: usize = 2;

/// The rows of all pages, without the lines that a third of the pages have at an edge, but for their numbers.
pub(super) fn without(pages: Vec<Vec<Row>>) -> Vec<Row> {
    let mut counts = HashMap::<String, usize>::new();
    for page in &pages {
        let own: HashSet<_> = (0..page.len())
            .filter_map(|at| signature(page, at))
            .collect();
        own.into_iter()
            .for_each(|text| *counts.entry(text).or_default() += 1);
    }
    let least = pages.len().div_ceil(3).max(pages.len().clamp(2, 3));
    let mut rows = Vec::new();
    for page in pages {
        let is_running = |at| signature(&page, at).is_some_and(|text| counts[&text] >= least);
        let running: Vec<_> = (0..page.len()).filter(|at| is_running(*at)).collect();
        let kept = page
            .into_iter()
            .enumerate()
            .filter(|(at, _)| !running.contains(at));
        rows.extend(kept.map(|(_, row)| row));
    }
    rows
}

/// The text of a row at a page's edge with its numbers masked, unless it may be part of a table.
fn signature(page: &[Row], at: usize) -> Option<String> {
    let row = page
        .get(at)
        .filter(|row| row.shape == Shape::Placed && !row.heading)?;
    let depth = at.min(page.len() - 1 - at);
    let text = (depth < DEPTH).then(|| row.joined().text)?;
    let mut own = text.split(' ');
    let is_fact = |word: &str| {
        word.len() > 1 && (words::access(word).is_some() || types::data_type(word).is_some())
    };
    let is_row = own
        .clone()
        .take(2)
        .any(|word| Column::of_heading(word).is_some_and(|column| column != Column::Other))
        || own.any(is_fact)
        || pattern!(r"\b0x|\b[[:xdigit:]]{2,8}h\b").is_match(&text);
    // Only the outermost bare number is that of the page.
    (!is_row && (depth == 0 || text.contains(char::is_alphabetic)))
        .then(|| pattern!("[0-9]+").replace_all(&text, "#").into_owned())
}
