//! CSV and TSV, as spreadsheets save them.

use super::{Budget, MAX_COLUMNS, TooLarge, tidy};
use crate::read::manual::cells::column::Column;
use crate::read::manual::row::{Cell, Row, Shape};
use crate::report::FileId;

/// How far into a file its headings are looked for, in lines.
const REACH: usize = 200;

/// The separator between the headings. Text with tabs needs this reader only if it quotes cells.
pub(super) fn separator(text: &str) -> Option<u8> {
    let escapes =
        pattern!(r#"(?m)(?:^|\t)"[^"\t\n]*(?:""|\t|\n)(?:[^"]|"")*"(?:\t|$)"#).is_match(text);
    let mut lines = text.lines().take(REACH).filter(|line| line.len() < 2000);
    lines.find_map(|line| {
        let is_separator = |separator: &u8| {
            let cells = line
                .split(char::from(*separator))
                .map(|cell| cell.trim().trim_matches('"'));
            let columns: Vec<_> = cells.map(Column::of_heading).collect();
            let known = columns.iter().flatten().count();
            let pair = matches!(columns[..], [Some(Column::Index), None, ..]) && line.len() < 40;
            (known >= 3 || pair)
                && (*separator != b'\t' || known >= 3 && (escapes || line.contains('"')))
        };
        [b';', b',', b'\t'].into_iter().find(is_separator)
    })
}

pub(super) fn rows(text: &str, separator: u8, file: FileId) -> Result<Vec<Row>, TooLarge> {
    let mut budget = Budget::default();
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true);
    let mut reader = builder.from_reader(text.as_bytes());
    let (mut rows, mut record) = (Vec::new(), csv::StringRecord::new());
    let (mut start, mut line) = (0, 1);
    // With flexible rows and valid UTF-8 in memory, reading cannot fail.
    while reader.read_record(&mut record).unwrap_or(false) {
        let end = reader.position().byte() as usize;
        let source = &text[start..end];
        let first = end - source.trim_start_matches('\n').len();
        let own_line = line + (first - start) as u32;
        let mut cursor = first;
        let cells = record.iter().take(MAX_COLUMNS).map(|field| {
            let found = text[cursor..end]
                .find(field)
                .map(|at| cursor + at..cursor + at + field.len());
            cursor = found.as_ref().map_or(cursor, |range| range.end);
            let span = file.span(found.unwrap_or(first..end));
            Cell {
                text: unguarded(field),
                span,
                line: own_line,
                ..Cell::default()
            }
        });
        budget.push(&mut rows, Row::new(cells.collect(), Shape::Delimited))?;
        line += source.matches('\n').count() as u32;
        start = end;
    }
    Ok(rows)
}

/// A cell without the apostrophe that keeps a spreadsheet from taking it for a formula.
pub(super) fn unguarded(field: &str) -> String {
    let text = match field.strip_prefix('\'') {
        Some(rest) if rest.starts_with(['=', '+', '-', '@', '\'', '\t']) => rest,
        // A formula of one text keeps its zeros.
        _ => (field
            .strip_prefix("=\"")
            .and_then(|rest| rest.strip_suffix('"')))
        .unwrap_or(field),
    };
    // Blanks within a line may be part of a name or a value.
    if text.contains(|c: char| {
        c.is_control() || !c.is_ascii() && c.is_whitespace() || matches!(c, '０'..='９')
    }) {
        tidy(text)
    } else {
        text.trim().to_owned()
    }
}
