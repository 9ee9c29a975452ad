//! Plain text, Markdown and reStructuredText: cells between tabs, between bars, or between gaps.

use super::rst::{self, Step};
use super::{Cell, Cover, Document, MAX_COLUMNS, Row, Shape, html, pages, tidy};
use crate::cell::starts_with_digit;
use crate::finding::Finding;
use od_model::Span;
use std::ops::Range;

pub(super) fn read(text: &str, document: &mut Document) -> Result<(), Finding> {
    let (mut start, mut number, mut pages) = (0, 1, vec![0]);
    let mut reader = Reader::default();
    while start < text.len() {
        let rest = &text[start..];
        let mut line = rest.split_inclusive('\n').next().unwrap_or(rest);
        if line.trim_start().starts_with("<table") {
            line = rest.split_inclusive("</table>").next().unwrap_or(rest);
            html::read(text, start..start + line.len(), number, document)?;
        } else {
            pages.extend(line.contains('\x0C').then_some(document.rows.len()));
            let file = document.file;
            let span = |range: Range<usize>| Span {
                file,
                start: (start + range.start) as u32,
                end: (start + range.end) as u32,
            };
            reader.line(line.trim_end_matches(['\n', '\r']), number, &span, document)?;
        }
        number += line.matches('\n').count() as u32;
        start += line.len();
    }
    // A list table may have left a row without text.
    document.rows.retain(|row| row.filled().next().is_some());
    if pages.len() > 1 {
        pages
            .iter_mut()
            .for_each(|page| *page = document.rows.len().min(*page));
        pages::drop_running_lines(&mut document.rows, &pages);
    }
    Ok(())
}

/// Gives the place in the file of a range of a line.
type Placer<'p> = &'p dyn Fn(Range<usize>) -> Span;

#[derive(Default)]
struct Reader {
    table: rst::Table,
    /// The corners in a drawn table's last rule, and the first row after it.
    band: Option<(Vec<f32>, usize)>,
    /// Whether the last line was a rule, and whether it was blank.
    after_rule: bool,
    after_blank: bool,
    /// The characters that have underlined headings, in the order of their rank.
    underlines: Vec<char>,
}

impl Reader {
    fn line(
        &mut self,
        line: &str,
        number: u32,
        span: Placer<'_>,
        document: &mut Document,
    ) -> Result<(), Finding> {
        let (own, rows) = (line.trim(), &mut document.rows);
        let is_first = std::mem::replace(&mut self.after_blank, own.is_empty());
        let whole = Cell {
            span: span(0..line.len()),
            line: number,
            ..Cell::default()
        };
        match self.table.step(line, &whole, rows.last_mut()) {
            Step::Outside => {}
            Step::Taken => return document.spend(1, line.len()),
            Step::Row(cells) if cells.is_empty() => return Ok(()),
            Step::Row(cells) => {
                let row = Row {
                    cells,
                    shape: Shape::Grid,
                    is_first: false,
                    level: 0,
                    top: 0.0,
                    is_ruled: false,
                };
                return document.push(Some(row));
            }
        }
        if let Some(sign) = own.chars().next().filter(|sign| {
            "=-~^\"*#".contains(*sign) && own.len() > 2 && own.chars().all(|c| c == *sign)
        }) && let Some(title) = rows
            .last_mut()
            .filter(|last| last.cells.len() == 1 && last.cells[0].line + 1 == number)
            && title.first().chars().count().abs_diff(own.len()) < 12
        {
            self.underlines
                .extend((!self.underlines.contains(&sign)).then_some(sign));
            title.level = 1 + self
                .underlines
                .iter()
                .position(|own| *own == sign)
                .unwrap_or(0) as u8;
            return Ok(());
        }
        // A rule may be broken where a cell spans it.
        let is_border = own.starts_with(['+', '┌', '├', '└', '╞']) && own.chars().all(is_rule)
            || own.starts_with('|') && own.contains("+--") && own.chars().all(is_rule);
        if is_border {
            let corners = line
                .chars()
                .enumerate()
                .filter(|(_, c)| !matches!(c, '-' | '=' | '─' | '═' | ' ' | ':'));
            if let Some((corners, first)) = self
                .band
                .replace((corners.map(|(at, _)| at as f32).collect(), 0))
            {
                join_band(rows, first, &corners);
            }
            self.band.iter_mut().for_each(|band| band.1 = rows.len());
        } else if !own.starts_with(['|', '│']) {
            self.band = None;
        }
        let is_ruled = std::mem::replace(
            &mut self.after_rule,
            !own.is_empty() && own.chars().all(is_rule),
        );
        document.push(row(line, number, span).map(|row| Row {
            is_first: is_first && row.shape == Shape::Grid,
            is_ruled,
            ..row
        }))
    }
}

fn is_rule(c: char) -> bool {
    matches!(c, '-' | '=' | '|' | ':' | '+' | '_' | '─'..='╿') || c.is_whitespace()
}

/// Makes one row of the lines between two rules, unless several of them start as a row does.
fn join_band(rows: &mut Vec<Row>, start: usize, corners: &[f32]) {
    for row in rows[start..]
        .iter_mut()
        .filter(|row| row.cells.len() + 1 < corners.len())
    {
        let spanned = |cell: &Cell| {
            let crossed = corners
                .iter()
                .filter(|at| (cell.extent.0..cell.extent.1).contains(at))
                .take(MAX_COLUMNS);
            let covered = crossed.map(|_| Cell {
                cover: Cover::Left,
                ..cell.with("")
            });
            std::iter::once(cell.clone())
                .chain(covered)
                .collect::<Vec<_>>()
        };
        row.cells = row
            .cells
            .iter()
            .flat_map(spanned)
            .take(MAX_COLUMNS)
            .collect();
    }
    let [first, others @ ..] = &mut rows[start..] else {
        return;
    };
    let continues = |row: &Row| {
        row.cells.len() == first.cells.len()
            && !row
                .cells
                .iter()
                .take(2)
                .any(|cell| starts_with_digit(&cell.text))
            && (row.cells[0].text.is_empty() || row.cells.len() > 3)
    };
    if others.iter().all(continues) {
        for row in others {
            first
                .cells
                .iter_mut()
                .zip(&row.cells)
                .for_each(|(cell, more)| cell.append('\n', more));
        }
        rows.truncate(start + 1);
    }
}

/// One line of text.
pub(super) fn row(text: &str, line: u32, span: Placer<'_>) -> Option<Row> {
    if text.chars().all(is_rule) {
        return None;
    }
    let (ranges, shape) = if text.matches(['|', '│']).count() >= 2
        && (!text.contains('\t') || text.starts_with('|'))
    {
        let mut ranges = between(text, |c, before| matches!(c, '|' | '│') && before != '\\');
        if text[ranges[0].clone()].trim().is_empty() {
            ranges.remove(0);
            ranges.pop_if(|last| text[last.clone()].trim().is_empty());
        }
        (ranges, Shape::Grid)
    } else if text.contains('\t') {
        (between(text, |c, _| c == '\t'), Shape::Grid)
    } else {
        (between_gaps(text), Shape::Line)
    };
    let (mut column, mut counted) = (0, usize::from(text.starts_with('\x0C')));
    let cells = ranges.into_iter().map(|range| {
        let mut column_of = |byte: usize| {
            column += text[counted.min(byte)..byte].chars().count();
            counted = byte;
            column as f32
        };
        let extent = (column_of(range.start), column_of(range.end));
        Cell {
            text: unmarked(&text[range.clone()]),
            extent,
            span: span(range),
            line,
            cover: Cover::Own,
        }
    });
    let mut row = Row::new(
        cells
            .filter(|cell| shape == Shape::Grid || !cell.text.is_empty())
            .collect(),
        shape,
    )?;
    let first = &mut row.cells[0].text;
    let level = first.len() - first.trim_start_matches('#').len();
    if level > 0 && first[level..].starts_with(' ') {
        *first = first[level + 1..].to_owned();
        row.level = level.min(9) as u8;
    }
    Some(Row {
        top: line as f32,
        ..row
    })
}

/// The pieces between separators; `is_separator` also gets the character before.
fn between(text: &str, is_separator: impl Fn(char, char) -> bool) -> Vec<Range<usize>> {
    let (mut ranges, mut start, mut before) = (Vec::new(), 0, ' ');
    for (at, c) in text.char_indices() {
        if is_separator(c, before) && ranges.len() < MAX_COLUMNS {
            ranges.push(start..at);
            start = at + c.len_utf8();
        }
        before = c;
    }
    ranges.push(start..text.len());
    ranges
}

/// The pieces between runs of two or more blanks.
fn between_gaps(text: &str) -> Vec<Range<usize>> {
    let (mut ranges, mut blanks) = (Vec::<Range<usize>>::new(), 2);
    for (at, c) in text.char_indices() {
        let has_room = ranges.len() < MAX_COLUMNS;
        match ranges.last_mut() {
            _ if c.is_whitespace() => {}
            Some(last) if blanks < 2 || !has_room => last.end = at + c.len_utf8(),
            _ => ranges.push(at..at + c.len_utf8()),
        }
        blanks = if c.is_whitespace() { blanks + 1 } else { 0 };
    }
    ranges
}

/// A cell without emphasis, links, roles, escapes and tags.
pub(super) fn unmarked(text: &str) -> String {
    if !text.contains(['*', '<', '&', '\\', '`', ']', '_']) {
        return tidy(text);
    }
    let (mut plain, mut rest) = (String::new(), text.trim());
    while let Some(c) = rest.chars().next() {
        let after = &rest[c.len_utf8()..];
        let near = after.get(..300).unwrap_or(after);
        let role = near
            .split_once(":`")
            .filter(|(name, _)| c == ':' && name.chars().all(|c| c.is_ascii_lowercase()));
        let link = near.split_once("](").filter(|(own, to)| {
            c == '[' && !own.contains(['[', ']']) && (to.starts_with('#') || to.starts_with("http"))
        });
        rest = if let Some((name, (own, _))) =
            role.and_then(|(name, own)| Some((name, own.split_once('`')?)))
        {
            plain += &if matches!(name, "sub" | "sup") {
                format!("<{name}>{own}</{name}>")
            } else {
                own.to_owned()
            };
            &after[name.len() + own.len() + 3..]
        } else if let Some((own, (to, _))) =
            link.and_then(|(own, to)| Some((own, to.split_once(')')?)))
        {
            plain += own;
            &after[own.len() + to.len() + 3..]
        } else if c == '\\' && after.starts_with(|c: char| c.is_ascii_punctuation() || c == ' ') {
            plain += after[..1].trim();
            &after[1..]
        } else if c == '`'
            || c == '*' && after.starts_with('*') && !plain.ends_with(" 2") && plain != "2"
        {
            after.trim_start_matches(c)
        } else {
            plain.push(c);
            after
        };
    }
    let emphasised = |sign: char| {
        Some(
            plain
                .strip_prefix(sign)?
                .strip_suffix(sign)?
                .trim_matches(sign),
        )
    };
    let plain = emphasised('*').or(emphasised('_')).unwrap_or(&plain);
    if plain.contains(['<', '&']) {
        tidy(&html::inline(plain))
    } else {
        tidy(plain)
    }
}
