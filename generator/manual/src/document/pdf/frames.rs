//! Makes a grid of each net of ruled lines on a page, and lines of the other words.

use super::lines::{Marks, Point, Rule, Word, lines, turned};
use crate::cell::role::{Role, is_fact};
use crate::cell::traits;
use crate::document::{Cell, Cover, MAX_COLUMNS, Row, Shape};
use crate::look::pairs;
use crate::tally::count;
use itertools::{Itertools, chain};
use std::collections::{BTreeMap, BTreeSet};

/// Lines nearer than this, in points, are one border.
const NEAR: f32 = 2.5;
/// More lines than this in one direction are a drawing.
const MAX_RULES: usize = 2000;
/// A rule of this length, in points, parts two rows. A shorter one may underline a word.
const ROW_RULE: f32 = 150.0;

/// The top, left, bottom and right border of a cell, in whole points.
type Frame = [i32; 4];

/// Lines that touch each other, and the words between them.
struct Net<'w> {
    horizontal: Vec<Rule>,
    vertical: Vec<Rule>,
    /// The top, left, bottom and right end of its lines.
    bounds: [f32; 4],
    frames: BTreeMap<Frame, Vec<&'w Word>>,
}

pub(super) fn rows(marks: &Marks) -> Vec<Row> {
    let mut shares = [0; 4];
    for word in &marks.words {
        shares[usize::from(word.turns)] += word.text.len();
    }
    // A page of little more than turned headings is still upright.
    let turns = (1..4).find(|own| shares[*own] > 2 * shares[0]).unwrap_or(0) as u8;
    let [horizontal, vertical, shading] = rules(marks, turns);
    let (mut nets, mut loose) = (nets(&horizontal, &vertical), Vec::new());
    // Type that is several times as large as most is a watermark.
    let mut sizes = marks.words.iter().map(|word| word.size).collect_vec();
    sizes.sort_by(f32::total_cmp);
    for word in &marks.words {
        let middle = word.middle(turns);
        match nets.iter_mut().find(|net| net.holds(middle)) {
            _ if word.size >= 4.0 * sizes[sizes.len() / 2] => {}
            Some(net) => net.frames.entry(net.frame(middle)).or_default().push(word),
            None => loose.push(word),
        }
    }
    // Each run of rows with the height at which it starts, so that a table beside another stays whole.
    let mut runs: Vec<(f32, Vec<Row>)> = Vec::new();
    // Of two tables side by side, the left one is read first.
    nets.sort_by(|a, b| a.bounds[1].total_cmp(&b.bounds[1]));
    for (top, rows) in nets.iter().flat_map(|net| net.grid(&mut loose)) {
        let level = runs.iter().find(|run| (run.0 - top).abs() < 2.0 * NEAR);
        runs.push((level.map_or(top, |run| run.0), rows));
    }
    let headings = turned_headings(&loose, turns);
    loose.extend(&headings);
    let mut above = f32::MIN;
    for mut line in lines(&loose, turns, &vertical) {
        let (top, (left, right)) = (line.top - 0.5 * f32::from(line.level), line.cells[0].extent);
        line.is_ruled = chain(&horizontal, &shading).any(|&Rule { at, from, to }| {
            (above..top).contains(&at) && to - from > ROW_RULE && from <= right && left <= to
        });
        above = line.top;
        runs.push((top, vec![line]));
    }
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rows = runs.into_iter().flat_map(|(_, rows)| rows).collect_vec();
    // Some tables frame each row on its own.
    for at in 1..rows.len() {
        let goes_on = rows[at - 1].is_grid() && rows[at - 1].cells.len() == rows[at].cells.len();
        rows[at].is_first &= !goes_on;
    }
    rows
}

/// The horizontal rules, the vertical ones, and the horizontal edges of shaded areas.
fn rules(marks: &Marks, turns: u8) -> [Vec<Rule>; 3] {
    let mut all: [Vec<Rule>; 3] = Default::default();
    for (from, to, is_shading) in &marks.edges {
        let (from, to) = (turned(*from, turns), turned(*to, turns));
        let rule = |at, a: f32, b: f32| {
            let (from, to) = (a.min(b), a.max(b));
            Rule { at, from, to }
        };
        match ((to.1 - from.1).abs() < 1.0, is_shading) {
            (true, _) => all[2 * usize::from(*is_shading)].push(rule(from.1, from.0, to.0)),
            (false, false) => all[1].push(rule(from.0, from.1, to.1)),
            (false, true) => {}
        }
    }
    all.map(joined)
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
        rule.to = rule.to.max(if touches { next.to } else { rule.to });
        touches
    });
    if rules.len() > MAX_RULES {
        rules.clear();
    }
    rules
}

/// The nets that have more than one column, the smallest first.
fn nets<'w>(horizontal: &[Rule], vertical: &[Rule]) -> Vec<Net<'w>> {
    let reaches =
        |rule: &Rule, other: &Rule| (rule.from - NEAR..=rule.to + NEAR).contains(&other.at);
    let (mut all, mut free) = (Vec::new(), [horizontal.to_vec(), vertical.to_vec()]);
    while let Some(seed) = free[1].pop() {
        let (mut own, mut next) = ([Vec::new(), Vec::new()], vec![(1, seed)]);
        while let Some((direction, rule)) = next.pop() {
            let crossed = free[1 - direction]
                .extract_if(.., |other| reaches(&rule, other) && reaches(other, &rule));
            next.extend(crossed.map(|other| (1 - direction, other)));
            own[direction].push(rule);
        }
        for rules in &mut own {
            rules.sort_by(|a, b| a.at.total_cmp(&b.at));
        }
        let start = |rules: &[Rule]| rules.iter().map(|rule| rule.from).fold(f32::MAX, f32::min);
        let end = |rules: &[Rule]| rules.iter().map(|rule| rule.to).fold(f32::MIN, f32::max);
        let [horizontal, vertical] = own;
        let (left, right) = (start(&horizontal), end(&horizontal));
        let is_inner = |rule: &Rule| left + 2.0 * NEAR < rule.at && rule.at < right - 2.0 * NEAR;
        all.extend(vertical.iter().any(is_inner).then(|| Net {
            bounds: [start(&vertical), left, end(&vertical), right],
            horizontal,
            vertical,
            frames: BTreeMap::new(),
        }));
    }
    let area = |[top, left, bottom, right]: [f32; 4]| (bottom - top) * (right - left);
    all.sort_by_key(|net| area(net.bounds) as i64);
    all
}

/// The nearest lines on either side of a point, or else the net's own ends.
fn around(rules: &[Rule], (across, along): Point, ends: (f32, f32)) -> (i32, i32) {
    let (before, after) = rules.split_at(rules.partition_point(|rule| rule.at < across));
    let at = |rule: &Rule| (rule.from..=rule.to).contains(&along).then_some(rule.at);
    let before = before.iter().rev().find_map(at).unwrap_or(ends.0);
    let after = after.iter().find_map(at).unwrap_or(ends.1);
    (before as i32, after as i32)
}

/// The lines of a frame's words, read in the direction that the first of them has.
fn text(words: &[&Word]) -> Vec<Row> {
    lines(words, words[0].turns, &[])
}

fn cell(lines: &[Row]) -> Cell {
    Cell::join('\n', lines.iter().map(Row::joined))
}

/// Whether the frames between two borders are no row, but hold several rows, or labels with their values.
fn holds_rows(frames: &[Vec<Row>]) -> bool {
    let is_one = |lines: &[Row], role: Role| role.takes(&cell(lines).text);
    let has_many = |role: Role| {
        let several = |own: &[Row]| count(own, |line| line.holds(role)) > 1;
        frames.iter().any(|own| several(own) && !is_one(own, role))
    };
    let has_type = |line: &Row| line.texts().any(traits::is_sure_type);
    let has_types = frames.iter().any(|lines| count(lines, has_type) > 1);
    let has_pairs = |lines: &Vec<Row>| {
        let parted = lines.iter().filter(|line| line.cells.len() > 1);
        let mut pairs = parted.flat_map(pairs::known);
        pairs.any(|pair| pair.is_apart && pair.role != Role::Other)
    };
    let is_fact = |lines: &Vec<Row>| is_fact(&cell(lines).text) && !has_pairs(lines);
    // A frame may hold a column of labels, whose values stand in the next.
    let labels = frames[0].iter().map(|line| Role::of_heading(line.first()));
    let labels: BTreeSet<_> = labels.flatten().collect();
    let has_labels = labels.len() > 2 && labels.contains(&Role::Type);
    has_types && (has_many(Role::Access) || has_many(Role::Sub) || has_many(Role::Index))
        || !frames.iter().any(is_fact) && (has_labels || frames.iter().any(has_pairs))
        || matches!(frames, [lines] if lines.len() > 3)
}

impl<'w> Net<'w> {
    fn holds(&self, (x, y): Point) -> bool {
        let [top, left, bottom, right] = self.bounds;
        (top..bottom).contains(&y) && (left..right).contains(&x)
    }

    /// The frame that a point is in.
    fn frame(&self, (x, y): Point) -> Frame {
        let [top, left, bottom, right] = self.bounds;
        let (top, bottom) = around(&self.horizontal, (y, x), (top, bottom));
        let (left, right) = around(&self.vertical, (x, y), (left, right));
        [top, left, bottom, right]
    }

    /// The left edge of each column.
    fn edges(&self) -> Vec<i32> {
        let all = chain([self.bounds[1]], self.vertical.iter().map(|rule| rule.at));
        let mut edges = all.map(|at| at as i32).collect_vec();
        edges.retain(|at| (*at as f32) < self.bounds[3] - 2.0 * NEAR);
        edges.dedup_by(|next, last| next.saturating_sub(*last) as f32 <= NEAR);
        edges.truncate(MAX_COLUMNS);
        edges
    }

    /// The rows of its grid, in runs with the height of each. The words of frames that are no cells go to `loose`.
    fn grid(&self, loose: &mut Vec<&'w Word>) -> Vec<(f32, Vec<Row>)> {
        let band = |frame: &Frame| (frame[0], frame[2]);
        let texts = self.frames.iter().map(|own| (band(own.0), text(own.1)));
        let mut open = texts.into_group_map();
        open.retain(|_, frames| holds_rows(frames));
        let is_open = |frame| open.contains_key(&band(frame));
        let mut words = [0; 2];
        for (frame, own) in &self.frames {
            words[usize::from(is_open(frame))] += own.len();
        }
        // Headings in frames over a body without any go with that body.
        let is_all_open = words[1] > 2 * words[0];
        let mut cells = Vec::new();
        for (frame, words) in &self.frames {
            let extent = (frame[1] as f32, frame[3] as f32);
            match is_all_open || is_open(frame) {
                true => loose.extend(words),
                false => cells.push((*frame, cell(&text(words)).within(extent))),
            }
        }
        let edges = self.edges();
        let passed = |x: i32| edges.partition_point(|edge| *edge as f32 <= x as f32 + NEAR);
        let (mut runs, mut last) = (Vec::<(f32, Vec<Row>)>::new(), i32::MIN);
        for top in cells.iter().map(|(frame, _)| frame[0]).dedup() {
            let mut row = vec![Cell::default(); edges.len().max(1)];
            let is_crossed = |(frame, _): &&(Frame, Cell)| (frame[0]..frame[2]).contains(&top);
            for ([start, left, _, right], cell) in cells.iter().filter(is_crossed) {
                let first = passed(*left).max(1) - 1;
                let end = passed(right.saturating_sub(2 * NEAR as i32));
                for covered in row.iter_mut().take(end).skip(first + 1) {
                    covered.cover = Cover::Left;
                }
                let above = (*start < top).then_some(Cover::Above);
                row[first].append(' ', &cell.covering(above.unwrap_or(Cover::Own)));
            }
            let is_first = runs.is_empty() || open.keys().any(|band| (last..top).contains(&band.0));
            let row = Row::new(row, Shape::Grid).map(|row| Row { is_first, ..row });
            match runs.last_mut() {
                Some((_, rows)) if !is_first => rows.extend(row),
                _ => runs.push((top as f32, Vec::from_iter(row))),
            }
            last = top;
        }
        runs
    }
}

/// Turned text outside any frame as upright words, where several start at one height. One alone is a note in the margin.
fn turned_headings(words: &[&Word], turns: u8) -> Vec<Word> {
    let mut all = Vec::new();
    for line in lines(words, (turns + 1) % 4, &[]) {
        let size = f32::from(line.level);
        for Cell { text, extent, .. } in line.cells {
            // The baseline of text that runs upwards is on its right.
            let (right, baseline) = turned((extent.0, line.top), 3);
            all.push(Word {
                text,
                left: right - size,
                right,
                baseline,
                size,
                turns,
            });
        }
    }
    let is_among = |word: &&Word| {
        let is_level = |other: &&Word| (other.baseline - word.baseline).abs() < word.size;
        all.iter().filter(is_level).nth(2).is_some()
    };
    let first = all.iter().take(MAX_RULES);
    first.filter(is_among).cloned().collect()
}
