//! Plain text and Markdown: cells between tabs, between bars, or between gaps.

use super::{Budget, MAX_COLUMNS, TooLarge, furniture, html, shifted, tidy};
use crate::read::manual::row::{Cell, Row, Shape};
use crate::report::FileId;
use std::ops::Range;

pub(super) fn rows(text: &str, file: FileId) -> Result<Vec<Row>, TooLarge> {
    let (mut rows, mut budget) = (Vec::new(), Budget::default());
    let (mut start, mut line) = (0, 1);
    // Where the rows start that follow a drawn table's last rule.
    let mut band = None;
    let mut pages = Vec::new();
    while start < text.len() {
        let rest = &text[start..];
        let mut length = rest.find('\n').unwrap_or(rest.len());
        if rest[..length].trim_start().starts_with("<table") {
            length = rest
                .find("</table>")
                .map_or(rest.len(), |end| end + "</table>".len());
            rows.extend(html::rows(
                text,
                start..start + length,
                line,
                file,
                &mut budget,
            )?);
            line += rest[..length].matches('\n').count() as u32;
        } else {
            if rest[..length].contains('\x0C') && !rows.is_empty() {
                pages.push(std::mem::take(&mut rows));
                band = None;
            }
            let own = rest[..length].trim_start();
            if own.starts_with(['+', '┌', '├', '└', '╞']) && own.chars().all(is_rule) {
                join_band(&mut rows, band);
                band = Some(rows.len());
            } else if !own.starts_with(['|', '│']) {
                band = None;
            }
            budget.push(&mut rows, row(&rest[..length], start, line, file))?;
            length += 1;
            line += 1;
        }
        start += length;
    }
    if pages.is_empty() {
        return Ok(rows);
    }
    pages.extend((!rows.is_empty()).then_some(rows));
    Ok(furniture::without(pages))
}

fn is_rule(c: char) -> bool {
    matches!(c, '-' | '=' | '|' | ':' | '+' | '_' | '─'..='╿') || c.is_whitespace()
}

/// Makes one row of the lines between two rules, unless several of them start as a row does.
fn join_band(rows: &mut Vec<Row>, start: Option<usize>) {
    let Some((start, [first, others @ ..])) = start.map(|start| (start, &mut rows[start..])) else {
        return;
    };
    let continues = |row: &Row| {
        let is_key = |cell: &Cell| cell.text.starts_with(|c: char| c.is_ascii_digit());
        row.cells.len() == first.cells.len()
            && !row.cells.iter().take(2).any(is_key)
            && (row.cells[0].text.is_empty() || row.cells.len() > 3)
    };
    if others.iter().all(continues) {
        for row in others {
            let pairs = first.cells.iter_mut().zip(&row.cells);
            pairs.for_each(|(cell, more)| cell.wrap(&more.text));
        }
        rows.truncate(start + 1);
    }
}

/// One line, which starts at byte `offset` of its file.
pub(super) fn row(text: &str, offset: usize, line: u32, file: FileId) -> Option<Row> {
    if text.chars().all(is_rule) {
        return None;
    }
    let bars = text.matches(['|', '│']).count();
    let (ranges, shape) = if bars >= 2 && (!text.contains('\t') || text.starts_with('|')) {
        (between_bars(text), Shape::Delimited)
    } else if text.contains('\t') {
        (between(text, |c, _| c == '\t'), Shape::Delimited)
    } else {
        (between_gaps(text), Shape::Placed)
    };
    let (mut column, mut counted) = (0, usize::from(text.starts_with('\x0C')));
    let cells = ranges.into_iter().map(|range| {
        let mut column_of = |byte: usize| {
            column += text[counted.min(byte)..byte].chars().count();
            counted = byte;
            column as f32
        };
        Cell {
            text: tidy(&unmarked(&text[range.clone()])),
            extent: (column_of(range.start), column_of(range.end)),
            span: file.span(offset + range.start..offset + range.end),
            line,
        }
    });
    let mut row = Row::new(cells.collect(), shape)?;
    let first = &mut row.cells[0].text;
    if first.starts_with('#') && first.trim_start_matches('#').starts_with(' ') {
        *first = first.trim_start_matches(['#', ' ']).to_owned();
        row.heading = true;
    }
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

fn between_bars(text: &str) -> Vec<Range<usize>> {
    let mut ranges = between(text, |c, before| matches!(c, '|' | '│') && before != '\\');
    if text[ranges[0].clone()].trim().is_empty() {
        ranges.remove(0);
        ranges.pop_if(|last| text[last.clone()].trim().is_empty());
    }
    ranges
}

/// The pieces between runs of two or more blanks.
fn between_gaps(text: &str) -> Vec<Range<usize>> {
    let trimmed = |range: Range<usize>| {
        let piece = &text[range.clone()];
        let start = range.end - piece.trim_start().len();
        (start < range.end).then(|| start..range.start + piece.trim_end().len())
    };
    let (mut ranges, mut start) = (Vec::new(), 0);
    for gap in pattern!(r"\s{2,}").find_iter(text) {
        if ranges.len() < MAX_COLUMNS {
            ranges.extend(trimmed(start..gap.start()));
            start = gap.end();
        }
    }
    ranges.extend(trimmed(start..text.len()));
    ranges
}

/// A cell without Markdown's emphasis, links and escapes, and without inline HTML.
fn unmarked(text: &str) -> String {
    if !text.contains(['*', '<', '&', '\\', '`', ']', '_']) {
        return text.to_owned();
    }
    let text = pattern!(r"(?i)<br ?/?>|</?(?:p|li|td|th)>").replace_all(text, " ");
    let text = pattern!(r"(\w?) ?<su([bp])>([^<>]*)</su[bp]>").replace_all(
        &text,
        |found: &regex::Captures<'_>| {
            found[1].to_owned() + &shifted(&found[1], found[3].trim(), &found[2] == "p")
        },
    );
    let text =
        pattern!(r"(?i) ?<su[bp]>|</?(?:b|i|u|em|strong|code|span|a|font|su[bp])(?: [^<>]*)?>")
            .replace_all(&text, "");
    let text = pattern!(r"\[([^\[\]]+)\]\((?:#|http)[^()]*\)").replace_all(&text, "$1");
    let text = pattern!(r"\*{2,}|`|^\s*__|__\s*$|\\([[:punct:]])").replace_all(&text, "$1");
    let text = pattern!(r"^\s*(?:\*([^*]+)\*|_([^_]+)_)\s*$").replace(&text, "$1$2");
    let entities = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&nbsp;", " "),
        ("&quot;", "\""),
        ("&amp;", "&"),
    ];
    entities
        .iter()
        .fold(text.into_owned(), |text, (entity, c)| {
            text.replace(entity, c)
        })
}
