//! Makes a grid of each net of ruled lines on a page, and lines of the other words.

use super::lines::{Marks, Point, Rule, Word, lines, turned};
use crate::cell::role::Role;
use crate::cell::traits;
use crate::document::{Cell, Cover, MAX_COLUMNS, Row, Shape};
use crate::look::pairs;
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
#[derive(Default)]
struct Net<'w> {
    horizontal: Vec<Rule>,
    vertical: Vec<Rule>,
    /// The top, left, bottom and right end of its lines.
    bounds: [f32; 4],
    frames: BTreeMap<Frame, Vec<&'w Word>>,
}

pub(super) fn rows(marks: Marks) -> Vec<Row> {
    let share = |turns: &u8| {
        marks
            .words
            .iter()
            .filter(|word| word.turns == *turns)
            .map(|word| word.text.len())
            .sum::<usize>()
    };
    // A page of little more than turned headings is still upright.
    let turns = (1..4).find(|own| share(own) > 2 * share(&0)).unwrap_or(0);
    let [horizontal, vertical, shading] = rules(&marks, turns);
    let (mut nets, mut loose) = (nets(&horizontal, &vertical), Vec::new());
    // Type that is several times as large as most is a watermark.
    let mut sizes: Vec<_> = marks.words.iter().map(|word| word.size).collect();
    sizes.sort_by(f32::total_cmp);
    for word in marks
        .words
        .iter()
        .filter(|word| word.size < 4.0 * sizes[sizes.len() / 2])
    {
        let (x, y) = word.middle(turns);
        match nets.iter_mut().find(|net| net.holds((x, y))) {
            Some(net) => {
                let [top, left, bottom, right] = net.bounds;
                let ((top, bottom), (left, right)) = (
                    around(&net.horizontal, (y, x), (top, bottom)),
                    around(&net.vertical, (x, y), (left, right)),
                );
                net.frames
                    .entry([top, left, bottom, right])
                    .or_default()
                    .push(word);
            }
            None => loose.push(word),
        }
    }
    // Each run of rows with the height at which it starts, so that a table beside another stays whole.
    let mut runs: Vec<(f32, Vec<Row>)> = Vec::new();
    // Of two tables side by side, the left one is read first.
    nets.sort_by(|a, b| a.bounds[1].total_cmp(&b.bounds[1]));
    for net in nets {
        for (top, rows) in net.grid(&mut loose) {
            let level = runs
                .iter()
                .map(|run| run.0)
                .find(|other| (other - top).abs() < 2.0 * NEAR);
            runs.push((level.unwrap_or(top), rows));
        }
    }
    let (mut upright, others): (Vec<_>, Vec<_>) =
        loose.into_iter().partition(|word| word.turns == turns);
    let headings = turned_headings(others, turns);
    upright.extend(&headings);
    let mut above = f32::MIN;
    for mut line in lines(upright, &vertical) {
        let (top, middle) = (line.top - 0.5 * f32::from(line.level), line.cells[0].extent);
        let parts = |rule: &Rule| {
            (above..top).contains(&rule.at)
                && rule.to - rule.from > ROW_RULE
                && rule.from <= middle.1
                && middle.0 <= rule.to
        };
        line.is_ruled = horizontal.iter().chain(&shading).any(parts);
        above = line.top;
        runs.push((top, vec![line]));
    }
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rows: Vec<_> = runs.into_iter().flat_map(|(_, rows)| rows).collect();
    // Some tables frame each row on its own.
    for at in 1..rows.len() {
        rows[at].is_first &=
            rows[at - 1].shape != Shape::Grid || rows[at - 1].cells.len() != rows[at].cells.len();
    }
    rows
}

/// The horizontal rules, the vertical ones, and the horizontal edges of shaded areas.
fn rules(marks: &Marks, turns: u8) -> [Vec<Rule>; 3] {
    let mut all: [Vec<Rule>; 3] = Default::default();
    for (from, to, is_shading) in &marks.edges {
        let (from, to) = (turned(*from, turns), turned(*to, turns));
        let rule = |at, a: f32, b: f32| Rule {
            at,
            from: a.min(b),
            to: a.max(b),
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
        own.iter_mut()
            .for_each(|rules| rules.sort_by(|a, b| a.at.total_cmp(&b.at)));
        let ends = |rules: &[Rule]| {
            rules.iter().fold((f32::MAX, f32::MIN), |(from, to), rule| {
                (from.min(rule.from), to.max(rule.to))
            })
        };
        let [horizontal, vertical] = own;
        let ((top, bottom), (left, right)) = (ends(&vertical), ends(&horizontal));
        if vertical
            .iter()
            .any(|rule| left + 2.0 * NEAR < rule.at && rule.at < right - 2.0 * NEAR)
        {
            all.push(Net {
                horizontal,
                vertical,
                bounds: [top, left, bottom, right],
                ..Net::default()
            });
        }
    }
    all.sort_by_key(|net| {
        ((net.bounds[2] - net.bounds[0]) * (net.bounds[3] - net.bounds[1])) as i64
    });
    all
}

/// The nearest lines on either side of a point, or else the net's own ends.
fn around(rules: &[Rule], (across, along): Point, ends: (f32, f32)) -> (i32, i32) {
    let (before, after) = rules.split_at(rules.partition_point(|rule| rule.at < across));
    let passes = |rule: &&Rule| (rule.from..=rule.to).contains(&along);
    let at = |rule: Option<&Rule>, end: f32| rule.map_or(end, |rule| rule.at) as i32;
    (
        at(before.iter().rfind(passes), ends.0),
        at(after.iter().find(passes), ends.1),
    )
}

/// The lines of a frame's words, read in the direction that the first of them has.
fn text(words: &[&Word]) -> Vec<Row> {
    lines(
        words
            .iter()
            .copied()
            .filter(|word| word.turns == words[0].turns)
            .collect(),
        &[],
    )
}

fn cell(lines: &[Row]) -> Cell {
    let mut cell = Cell::default();
    lines
        .iter()
        .for_each(|line| cell.append('\n', &line.joined()));
    cell
}

/// Whether the frames between two borders are no row, but hold several rows, or labels with their values.
fn holds_rows(frames: &[Vec<Row>]) -> bool {
    let count = |lines: &[Row], test: &dyn Fn(&str) -> bool| {
        lines
            .iter()
            .filter(|line| line.filled().any(|piece| test(&piece.text)))
            .count()
    };
    let has_many = |role: Role| {
        frames.iter().any(|lines| {
            count(lines, &|text| role.takes(text)) > 1 && !role.takes(&cell(lines).text)
        })
    };
    let has_types = frames
        .iter()
        .any(|lines| count(lines, &traits::is_sure_type) > 1);
    let has_pairs = |lines: &Vec<Row>| {
        lines.iter().any(|line| {
            line.cells.len() > 1
                && pairs::known(line)
                    .iter()
                    .any(|pair| pair.is_apart && pair.role != Role::Other)
        })
    };
    let is_fact = |lines: &Vec<Row>| {
        [Role::Type, Role::Access, Role::Index]
            .iter()
            .any(|role| role.takes(&cell(lines).text))
            && !has_pairs(lines)
    };
    let is_entry = frames.iter().any(is_fact);
    has_types && (has_many(Role::Access) || has_many(Role::Sub) || has_many(Role::Index))
        || !is_entry
            && (frames.iter().any(has_pairs)
                || frames.iter().take(1).any(|lines| pairs_in_column(lines)))
        || matches!(frames, [lines] if lines.len() > 3)
}

/// Whether a frame holds a column of labels, whose values stand in the next.
fn pairs_in_column(lines: &[Row]) -> bool {
    let roles: BTreeSet<_> = lines
        .iter()
        .filter_map(|line| Role::of_heading(line.first()))
        .collect();
    roles.len() > 2 && roles.contains(&Role::Type)
}

impl<'w> Net<'w> {
    fn holds(&self, (x, y): Point) -> bool {
        let [top, left, bottom, right] = self.bounds;
        (top..bottom).contains(&y) && (left..right).contains(&x)
    }

    /// The rows of its grid, in runs with the height of each. The words of frames that are no cells go to `loose`.
    fn grid(self, loose: &mut Vec<&'w Word>) -> Vec<(f32, Vec<Row>)> {
        let mut bands = BTreeMap::<_, Vec<_>>::new();
        for (frame, words) in &self.frames {
            bands
                .entry((frame[0], frame[2]))
                .or_default()
                .push(text(words));
        }
        let open: BTreeSet<_> = bands
            .iter()
            .filter(|(_, frames)| holds_rows(frames))
            .map(|(band, _)| *band)
            .collect();
        let is_open = |frame: &Frame| open.contains(&(frame[0], frame[2]));
        let words = |own: bool| {
            self.frames
                .iter()
                .filter(|(frame, _)| is_open(frame) == own)
                .map(|(_, words)| words.len())
                .sum::<usize>()
        };
        // Headings in frames over a body without any go with that body.
        let is_all_open = words(true) > 2 * words(false);
        let mut cells = Vec::new();
        for (frame, words) in &self.frames {
            match is_all_open || is_open(frame) {
                true => loose.extend(words),
                false => cells.push((
                    *frame,
                    Cell {
                        extent: (frame[1] as f32, frame[3] as f32),
                        ..cell(&text(words))
                    },
                )),
            }
        }
        let mut edges: Vec<_> = std::iter::once(self.bounds[1])
            .chain(self.vertical.iter().map(|rule| rule.at))
            .map(|at| at as i32)
            .collect();
        edges.retain(|at| (*at as f32) < self.bounds[3] - 2.0 * NEAR);
        edges.dedup_by(|next, last| next.saturating_sub(*last) as f32 <= NEAR);
        edges.truncate(MAX_COLUMNS);
        let column = |x: i32| {
            edges
                .partition_point(|edge| *edge as f32 <= x as f32 + NEAR)
                .max(1)
                - 1
        };
        let (mut runs, mut last) = (Vec::<(f32, Vec<Row>)>::new(), i32::MIN);
        for top in cells
            .iter()
            .map(|(frame, _)| frame[0])
            .collect::<BTreeSet<_>>()
        {
            let mut row = vec![Cell::default(); edges.len().max(1)];
            for (frame, cell) in cells
                .iter()
                .filter(|(frame, _)| (frame[0]..frame[2]).contains(&top))
            {
                let (first, end) = (
                    column(frame[1]),
                    column(frame[3].saturating_sub(2 * NEAR as i32)),
                );
                row.iter_mut()
                    .take(end + 1)
                    .skip(first + 1)
                    .for_each(|covered| covered.cover = Cover::Left);
                row[first].append(
                    ' ',
                    &Cell {
                        cover: if frame[0] < top {
                            Cover::Above
                        } else {
                            Cover::Own
                        },
                        ..cell.clone()
                    },
                );
            }
            let is_first =
                runs.is_empty() || open.iter().any(|(start, _)| (last..top).contains(start));
            runs.extend(is_first.then(|| (top as f32, Vec::new())));
            let run = runs.len() - 1;
            runs[run]
                .1
                .extend(Row::new(row, Shape::Grid).map(|row| Row { is_first, ..row }));
            last = top;
        }
        runs
    }
}

/// Turned text outside any frame as upright words, where several start at one height. One alone is a note in the margin.
fn turned_headings(words: Vec<&Word>, turns: u8) -> Vec<Word> {
    let mut all = Vec::new();
    for line in lines(
        words
            .into_iter()
            .filter(|word| word.turns == (turns + 1) % 4)
            .collect(),
        &[],
    ) {
        let size = f32::from(line.level);
        for piece in &line.cells {
            // The baseline of text that runs upwards is on its right.
            let (right, baseline) = turned((piece.extent.0, line.top), 3);
            all.push(Word {
                text: piece.text.clone(),
                left: right - size,
                right,
                baseline,
                size,
                turns,
            });
        }
    }
    let is_among = |word: &&Word| {
        all.iter()
            .filter(|other| (other.baseline - word.baseline).abs() < word.size)
            .take(3)
            .count()
            == 3
    };
    all.iter()
        .take(MAX_RULES)
        .filter(is_among)
        .cloned()
        .collect()
}
