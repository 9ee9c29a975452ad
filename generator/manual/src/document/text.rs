//! Plain text, Markdown and reStructuredText: cells between tabs, between bars, or between gaps.

use super::{Cell, Cover, Document, MAX_COLUMNS, Row, Shape, html, pages, rst, span, tidy};
use crate::cell::starts_with_digit;
use itertools::Itertools;
use od_model::Span;
use std::mem::replace;
use std::ops::Range;

pub(super) fn read(text: &str, document: &mut Document) {
    let (mut start, mut number, mut pages) = (0, 1, vec![0]);
    let (mut reader, file) = (Reader::default(), document.file);
    while start < text.len() && !document.is_full() {
        let rest = &text[start..];
        let mut line = rest.split_inclusive('\n').next().unwrap_or(rest);
        if line.trim_start().starts_with("<table") {
            line = rest.split_inclusive("</table>").next().unwrap_or(rest);
            html::read(text, start..start + line.len(), number, document);
        } else {
            pages.extend(line.contains('\x0C').then_some(document.rows.len()));
            let span = |range: Range<usize>| span(file, start + range.start..start + range.end);
            reader.line(line.trim_end_matches(['\n', '\r']), number, &span, document);
        }
        number += line.matches('\n').count() as u32;
        start += line.len();
    }
    // A list table may have left a row without text.
    document.rows.retain(|row| row.width() > 0);
    if pages.len() > 1 {
        let starts = pages.iter().map(|page| document.rows.len().min(*page));
        let starts = starts.collect_vec();
        pages::drop_running_lines(&mut document.rows, &starts);
    }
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
    fn line(&mut self, line: &str, number: u32, span: Placer<'_>, document: &mut Document) {
        let (own, rows) = (line.trim(), &mut document.rows);
        let is_first = replace(&mut self.after_blank, own.is_empty());
        let whole = Cell::new(span(0..line.len()), number);
        match self.table.step(line, &whole, rows.last_mut()) {
            Some(cells) if cells.is_empty() => return document.spend(1, line.len()),
            Some(cells) => return document.push(Some(Row::default().recast(cells, Shape::Grid))),
            None => {}
        }
        if let Ok(sign @ ('=' | '-' | '~' | '^' | '"' | '*' | '#')) = own.chars().all_equal_value()
            && let Some(title) = rows.last_mut().filter(|_| own.len() > 2)
            && matches!(&title.cells[..], [only] if only.line + 1 == number)
            && title.first().chars().count().abs_diff(own.len()) < 12
        {
            let known = &mut self.underlines;
            known.extend((!known.contains(&sign)).then_some(sign));
            title.level = 1 + known.iter().take_while(|own| **own != sign).count() as u8;
            return;
        }
        // A rule may be broken where a cell spans it.
        let is_border = own.starts_with(['+', '┌', '├', '└', '╞'])
            || own.starts_with('|') && own.contains("+--");
        let is_a_rule = !own.is_empty() && own.chars().all(is_rule);
        if is_border && is_a_rule {
            if let Some((corners, first)) = &self.band {
                join_band(rows, *first, corners);
            }
            let corners = line.chars().positions(|c| !"-=─═ :".contains(c));
            self.band = Some((corners.map(|at| at as f32).collect(), rows.len()));
        } else if !own.starts_with(['|', '│']) {
            self.band = None;
        }
        let is_ruled = replace(&mut self.after_rule, is_a_rule);
        document.push(row(line, number, span).map(|row| Row {
            is_first: is_first && row.is_grid(),
            is_ruled,
            ..row
        }));
    }
}

fn is_rule(c: char) -> bool {
    matches!(c, '-' | '=' | '|' | ':' | '+' | '_' | '─'..='╿') || c.is_whitespace()
}

/// Makes one row of the lines between two rules, unless several of them start as a row does.
fn join_band(rows: &mut Vec<Row>, start: usize, corners: &[f32]) {
    let spanned = |cell: &Cell| {
        let crossed = corners
            .iter()
            .filter(|at| (cell.extent.0..cell.extent.1).contains(at));
        let covered = vec![cell.covering(Cover::Left); crossed.take(MAX_COLUMNS).count()];
        std::iter::once(cell.clone()).chain(covered)
    };
    for row in &mut rows[start..] {
        if row.cells.len() + 1 < corners.len() {
            let cells = row.cells.iter().flat_map(spanned);
            row.cells = cells.take(MAX_COLUMNS).collect();
        }
    }
    let [first, others @ ..] = &mut rows[start..] else {
        return;
    };
    let continues = |Row { cells, .. }: &Row| {
        cells.len() == first.cells.len()
            && !cells.iter().take(2).any(|key| starts_with_digit(&key.text))
            && (cells[0].is_empty() || cells.len() > 3)
    };
    if others.iter().all(continues) {
        others.iter().for_each(|row| first.add_line(&row.cells));
        rows.truncate(start + 1);
    }
}

/// One line of text.
pub(super) fn row(text: &str, line: u32, span: Placer<'_>) -> Option<Row> {
    (!text.chars().all(is_rule)).then_some(())?;
    let has_tabs = text.contains('\t');
    let has_bars = text.matches(['|', '│']).count() >= 2 && (!has_tabs || text.starts_with('|'));
    let (ranges, shape) = if has_bars {
        let mut ranges = between(text, |c, before| matches!(c, '|' | '│') && before != '\\');
        if text[ranges[0].clone()].trim().is_empty() {
            ranges.remove(0);
            ranges.pop_if(|last| text[last.clone()].trim().is_empty());
        }
        (ranges, Shape::Grid)
    } else if has_tabs {
        (between(text, |c, _| c == '\t'), Shape::Grid)
    } else {
        (between_gaps(text), Shape::Line)
    };
    let (mut column, mut counted) = (0, usize::from(text.starts_with('\x0C')));
    let mut column_of = |byte: usize| {
        column += text[counted.min(byte)..byte].chars().count();
        counted = byte;
        column as f32
    };
    let cells = ranges.into_iter().map(|range| {
        let cell = Cell::new(span(range.clone()), line).with(unmarked(&text[range.clone()]));
        cell.within((column_of(range.start), column_of(range.end)))
    });
    let cells = cells.filter(|cell| shape == Shape::Grid || !cell.is_empty());
    let mut row = Row::new(cells.collect(), shape)?;
    let first = &mut row.cells[0].text;
    let level = first.len() - first.trim_start_matches('#').len();
    if level > 0 && first[level..].starts_with(' ') {
        *first = first[level + 1..].to_owned();
        row.level = level.min(9) as u8;
    }
    row.top = line as f32;
    Some(row)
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
        let is_escape = after.starts_with(|c: char| c.is_ascii_punctuation() || c == ' ');
        let is_power = plain.ends_with(" 2") || plain == "2";
        rest = match c {
            ':' | '[' => {
                let found = if c == ':' { role(near) } else { link(near) };
                let (own, length) = found.unwrap_or((c.to_string(), 0));
                plain += &own;
                &after[length..]
            }
            '\\' if is_escape => {
                plain += after[..1].trim();
                &after[1..]
            }
            '`' => after,
            '*' if after.starts_with('*') && !is_power => after.trim_start_matches(c),
            _ => {
                plain.push(c);
                after
            }
        };
    }
    let emphasised = |sign| {
        Some(
            plain
                .strip_prefix(sign)?
                .strip_suffix(sign)?
                .trim_matches(sign),
        )
    };
    let plain = emphasised('*').or(emphasised('_')).unwrap_or(&plain);
    match plain.contains(['<', '&']) {
        true => tidy(&html::inline(plain)),
        false => tidy(plain),
    }
}

/// The text of a role of reStructuredText, such as ``sub:`h` `` after its first colon, and the bytes that it takes.
fn role(text: &str) -> Option<(String, usize)> {
    let (name, rest) = text.split_once(":`")?;
    name.chars().all(|c| c.is_ascii_lowercase()).then_some(())?;
    let (own, rest) = rest.split_once('`')?;
    let tagged = matches!(name, "sub" | "sup").then(|| format!("<{name}>{own}</{name}>"));
    Some((tagged.unwrap_or(own.to_owned()), text.len() - rest.len()))
}

/// The text of a link of Markdown after its first bracket, and the bytes that the link takes.
fn link(text: &str) -> Option<(String, usize)> {
    let (own, to) = text.split_once("](")?;
    let is_link = !own.contains(['[', ']']) && (to.starts_with('#') || to.starts_with("http"));
    is_link.then_some((own.to_owned(), text.len() - to.split_once(')')?.1.len()))
}
