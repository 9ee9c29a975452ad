//! The words and straight lines of a page, and the lines of text that the words make.

use crate::cell::number;
use crate::document::{Cell, MAX_COLUMNS, Row, Shape, tidy};
use itertools::Itertools;

/// A gap of more than this many font sizes parts two pieces.
const GAP: f32 = 0.75;
/// Text of less than this share of its neighbour's size may be an exponent or a base.
const SMALL: f32 = 0.9;

/// Coordinates grow to the right and downwards.
pub(super) type Point = (f32, f32);

/// The point as it lies after the page is turned, so that text at this many quarter turns is upright.
pub(super) fn turned((x, y): Point, turns: u8) -> Point {
    [(x, y), (-y, x), (-x, -y), (y, -x)][usize::from(turns % 4)]
}

/// Text without blanks. Its coordinates are those of the page when that is turned for reading it.
#[derive(Clone)]
pub(super) struct Word {
    pub(super) text: String,
    pub(super) left: f32,
    pub(super) right: f32,
    pub(super) baseline: f32,
    pub(super) size: f32,
    /// By how many quarters it is turned against the clock.
    pub(super) turns: u8,
}

impl Word {
    /// An empty word at the place of a glyph. Text at a slant is a watermark, and gives none.
    pub(super) fn of_glyph([start, ahead, end, top]: [Point; 4]) -> Option<Self> {
        let direction = (ahead.0 - start.0, ahead.1 - start.1);
        let turns = (0..4).find(|turns| {
            let (x, y) = turned(direction, *turns);
            y.abs() < 0.1 * x
        })?;
        let [(left, baseline), (right, _), (_, top)] =
            [start, end, top].map(|point| turned(point, turns));
        let size = (baseline - top).abs();
        (size > 0.0 && (left + right + size).is_finite()).then_some(Self {
            text: String::new(),
            left,
            right,
            baseline,
            size,
            turns,
        })
    }

    /// Its middle on a page that is turned by so many quarters.
    pub(super) fn middle(&self, turns: u8) -> Point {
        let (x, y) = (
            self.left.midpoint(self.right),
            self.baseline - 0.3 * self.size,
        );
        turned((x, y), 4 + turns - self.turns)
    }
}

/// A horizontal or vertical line: where it is across its direction, and its ends along it.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub(super) at: f32,
    pub(super) from: f32,
    pub(super) to: f32,
}

/// What is on a page.
#[derive(Default)]
pub(super) struct Marks {
    pub(super) words: Vec<Word>,
    /// The ends of each straight line, and whether it only edges a shaded area.
    pub(super) edges: Vec<(Point, Point, bool)>,
    pub(super) has_image: bool,
    /// How many glyphs name no character.
    pub(super) garbled: usize,
}

impl Marks {
    /// Adds a glyph to the last word, or as a new one.
    pub(super) fn add(&mut self, mut glyph: Word, text: &str) {
        let follows = |word: &&mut Word| {
            word.turns == glyph.turns
                && (glyph.baseline - word.baseline).abs() < 0.1 * glyph.size
                && (-0.3..0.15).contains(&((glyph.left - word.right) / glyph.size))
        };
        match self.words.last_mut().filter(follows) {
            Some(word) => {
                word.text += text;
                word.right = glyph.right;
            }
            None => {
                glyph.text += text;
                self.words.push(glyph);
            }
        }
    }

    /// Adds the sides of a shape. One that is only filled is a line if it is thin, and otherwise shading.
    pub(super) fn outline(&mut self, corners: &[Point], is_filled: bool) {
        let (x, y) = corners[0];
        let is_wide = corners.iter().any(|corner| (corner.0 - x).abs() > 3.0);
        let is_high = corners.iter().any(|corner| (corner.1 - y).abs() > 3.0);
        let closed = corners.iter().chain(is_filled.then_some(&corners[0]));
        for (from, to) in closed.tuple_windows() {
            let (width, height) = ((to.0 - from.0).abs(), (to.1 - from.1).abs());
            if matches!((width, height), (3.0.., ..1.0) | (..1.0, 3.0..)) {
                let is_shading = is_filled && is_wide && is_high;
                self.edges.push((*from, *to, is_shading));
            }
        }
    }
}

/// The words of one direction as lines, each parted into pieces at gaps and at vertical rules. A line's level is its type's size.
pub(super) fn lines(words: &[&Word], turns: u8, vertical: &[Rule]) -> Vec<Row> {
    let mut words = words.to_vec();
    words.retain(|word| word.turns == turns);
    words.sort_by(|a, b| a.baseline.total_cmp(&b.baseline));
    let same_line = |a: &&Word, b: &&Word| {
        let (small, large) = (a.size.min(b.size), a.size.max(b.size));
        b.baseline - a.baseline
            < if small < SMALL * large { 0.55 } else { 0.35 } * large.min(2.0 * small)
    };
    let line = |line: &mut [&Word]| {
        line.sort_by(|a, b| a.left.total_cmp(&b.left));
        let (mut cells, mut before) = (Vec::<Cell>::new(), line[0]);
        for word in line.iter().copied() {
            let (text, gap) = (tidy(&word.text), (word.left - before.right) / word.size);
            let from = vertical.partition_point(|rule| rule.at < before.right - 1.0);
            let between = vertical[from..].iter();
            let mut between = between.take_while(|rule| rule.at <= word.left + 1.0);
            let is_parted = between.any(|rule| (rule.from..rule.to).contains(&word.baseline));
            match cells.last_mut() {
                _ if text.is_empty() => continue,
                // Some programs make bold type by printing a word again, a little to the side.
                Some(_)
                    if word.text == before.text && word.left - before.left < 0.1 * word.size => {}
                Some(cell) if gap < GAP && !is_parted => {
                    let rise = (before.baseline - word.baseline) / before.size;
                    if word.size < SMALL * before.size && rise.abs() > 0.08 && gap < 0.3 {
                        cell.text += &number::shifted(&cell.text, &text, rise > 0.0);
                    } else {
                        cell.text.extend([if gap < 0.15 { "" } else { " " }, &text]);
                    }
                    cell.extent.1 = word.right;
                }
                _ => cells.push(Cell::default().with(text).within((word.left, word.right))),
            }
            before = word;
        }
        cells.truncate(MAX_COLUMNS);
        let main = line.iter().max_by_key(|word| word.text.len())?;
        Some(Row {
            top: main.baseline,
            level: main.size.round() as u8,
            ..Row::new(cells, Shape::Line)?
        })
    };
    words.chunk_by_mut(same_line).filter_map(line).collect()
}
