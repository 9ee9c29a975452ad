//! Puts a page's words into cells: by the lines around them where there are any, else by gaps.

use super::bands;
use super::content::{Marks, Rule, Word};
use crate::read::manual::container::{MAX_COLUMNS, shifted, tidy};
use crate::read::manual::row::Cell;
use std::collections::{BTreeMap, BTreeSet};

/// Lines nearer than this, in points, are one border.
const NEAR: f32 = 2.5;
/// A gap of more than this many font sizes parts two cells.
const GAP: f32 = 0.75;
/// Text of less than this share of its neighbour's size may be an exponent or a base.
const SMALL: f32 = 0.9;
/// More lines than this on a page are a drawing.
const MAX_RULES: usize = 600;

/// The top, left, bottom and right border of a table's cell, in whole points.
type Frame = [i32; 4];

pub(super) fn rows(marks: Marks) -> Vec<Vec<Cell>> {
    let (horizontal, vertical) = (joined(marks.horizontal), joined(marks.vertical));
    let mut framed = BTreeMap::<Frame, Vec<Word>>::new();
    let (mut loose, mut ruled) = (Vec::new(), BTreeMap::<_, Vec<Word>>::new());
    for word in marks.words {
        let (x, y) = (
            word.left.midpoint(word.right),
            word.baseline - 0.3 * word.size,
        );
        match (around(&horizontal, y, x), around(&vertical, x, y)) {
            (Some((top, bottom)), Some((left, right))) => framed
                .entry([top, left, bottom, right])
                .or_default()
                .push(word),
            (Some(band), None) => ruled.entry(band).or_default().push(word),
            _ => loose.push(word),
        }
    }
    let bands = framed
        .iter()
        .filter(|(_, words)| holds_rows(words))
        .map(|(frame, _)| (frame[0], frame[2]));
    let bands: BTreeSet<_> = bands.collect();
    let mut cells = Vec::new();
    for (frame @ [top, left, bottom, right], words) in framed {
        if bands.contains(&(top, bottom)) {
            ruled.entry((top, bottom)).or_default().extend(words);
        } else {
            let mut cell = Cell {
                extent: (left as f32 + NEAR, right as f32 - NEAR),
                ..Cell::default()
            };
            for (_, pieces) in lines(words.iter().collect(), &[]) {
                pieces.iter().for_each(|piece| cell.wrap(&piece.text));
            }
            cells.push((frame, cell));
        }
    }
    // Without vertical lines, the gaps that run through a row part its cells.
    let columns = |words: &[Word]| bands::cells(lines(words.iter().collect(), &vertical));
    let ruled: Vec<_> = ruled
        .into_iter()
        .map(|(band, words)| (band, columns(&words), words))
        .collect();
    let whole = ruled
        .iter()
        .filter(|(_, own, _)| own.as_ref().is_some_and(|own| own.len() > 2));
    let whole: Vec<_> = whole.map(|(band, ..)| *band).collect();
    for ((top, bottom), own, words) in ruled {
        let is_merged = || whole.iter().any(|row| row.1 == bottom && row.0 > top);
        match own.filter(|own| own.len() > 2 || is_merged()) {
            Some(own) => cells.extend(own.into_iter().map(|cell| ([top, 0, bottom, 0], cell))),
            None => loose.extend(words),
        }
    }
    let mut rows = lines(loose.iter().collect(), &vertical);
    // A merged cell is part of every row that starts within it.
    for top in cells
        .iter()
        .map(|(frame, _)| frame[0])
        .collect::<BTreeSet<_>>()
    {
        let within = cells
            .iter()
            .filter(|(frame, _)| (frame[0]..frame[2]).contains(&top));
        let mut row: Vec<_> = within
            .map(|(_, cell)| cell.clone())
            .take(MAX_COLUMNS)
            .collect();
        row.sort_by(|a, b| a.extent.0.total_cmp(&b.extent.0));
        rows.push((top as f32 + NEAR, row));
    }
    rows.retain(|(_, cells)| !cells.is_empty());
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (line, (_, cells)) in (1..).zip(&mut rows) {
        cells[0].line = line;
    }
    rows.into_iter().map(|(_, cells)| cells).collect()
}

/// Sorts lines, and makes one of those that are drawn piece by piece or as thin boxes.
fn joined(mut rules: Vec<Rule>) -> Vec<Rule> {
    rules.sort_by(|a, b| a.at.total_cmp(&b.at));
    let mut at = f32::NEG_INFINITY;
    for rule in &mut rules {
        at = if rule.at - at > NEAR { rule.at } else { at };
        rule.at = at;
    }
    rules.sort_by(|a, b| a.at.total_cmp(&b.at).then(a.from.total_cmp(&b.from)));
    rules.dedup_by(|next, rule| {
        let touches = next.at == rule.at && next.from <= rule.to + NEAR;
        rule.to = if touches {
            rule.to.max(next.to)
        } else {
            rule.to
        };
        touches
    });
    if rules.len() > MAX_RULES {
        Vec::new()
    } else {
        rules
    }
}

/// The nearest lines on either side of a point.
fn around(rules: &[Rule], across: f32, along: f32) -> Option<(i32, i32)> {
    let (before, after) = rules.split_at(rules.partition_point(|rule| rule.at < across));
    let passes = |rule: &&Rule| (rule.from..=rule.to).contains(&along);
    Some((
        before.iter().rfind(passes)?.at as i32,
        after.iter().find(passes)?.at as i32,
    ))
}

/// Whether a frame is no cell, but goes round a page, a whole table or a whole column of numbers.
fn holds_rows(words: &[Word]) -> bool {
    let lines = lines(words.iter().collect(), &[]);
    let index = pattern!(r"^(?:0x[[:xdigit:]]{4}|[0-9][[:xdigit:]]{3}h?)$");
    let indices = lines
        .iter()
        .filter(|(_, cells)| index.is_match(&cells[0].text))
        .count();
    lines.len() > 24 || indices > 1 || lines.iter().any(|(_, cells)| cells.len() > 2)
}

/// Words as lines with their baselines, each parted into cells at gaps and at vertical lines.
fn lines(mut words: Vec<&Word>, vertical: &[Rule]) -> Vec<(f32, Vec<Cell>)> {
    words.sort_by(|a, b| a.baseline.total_cmp(&b.baseline));
    let same_line = |a: &&Word, b: &&Word| {
        let reach = if a.size.min(b.size) < SMALL * a.size.max(b.size) {
            0.55
        } else {
            0.4
        };
        b.baseline - a.baseline < reach * a.size.max(b.size)
    };
    let line = |line: &mut [&Word]| {
        line.sort_by(|a, b| a.left.total_cmp(&b.left));
        let mut cells = Vec::<Cell>::new();
        for (at, word) in line.iter().enumerate() {
            let end = cells.last().map_or(f32::NEG_INFINITY, |cell| cell.extent.1);
            let parts = |rule: &Rule| {
                (end..word.left).contains(&rule.at) && (rule.from..rule.to).contains(&word.baseline)
            };
            let gap = (word.left - end) / word.size;
            match cells.last_mut() {
                Some(cell) if gap < GAP && !vertical.iter().any(parts) => {
                    let (before, text) = (line[at - 1], tidy(&word.text));
                    let rise = (before.baseline - word.baseline) / before.size;
                    if word.size < SMALL * before.size && rise.abs() > 0.08 && gap < 0.3 {
                        cell.text += &shifted(&cell.text, &text, rise > 0.0);
                    } else {
                        cell.text.extend([if gap < 0.15 { "" } else { " " }, &text]);
                    }
                    cell.extent.1 = word.right;
                }
                _ => cells.push(Cell {
                    text: tidy(&word.text),
                    extent: (word.left, word.right),
                    ..Cell::default()
                }),
            }
        }
        cells.truncate(MAX_COLUMNS);
        (line[0].baseline, cells)
    };
    words.chunk_by_mut(same_line).map(line).collect()
}
