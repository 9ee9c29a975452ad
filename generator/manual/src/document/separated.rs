//! CSV and TSV, as spreadsheets save them.

use super::{Cell, Document, MAX_COLUMNS, Row, Shape, tidy};
use crate::cell::role::Role;
use crate::finding::Finding;

/// How far into a file its first row is looked for, in lines.
const REACH: usize = 200;

/// The separator in the first line that is a row of headings, or an entry. Text with tabs needs this reader only if
/// it quotes cells.
pub(super) fn separator(text: &str) -> Option<u8> {
    let has_quotes = || {
        text.split(['\t', '\n']).any(|cell| {
            cell.starts_with('"') && (cell.contains("\"\"") || cell.matches('"').count() == 1)
        })
    };
    let mut lines = text
        .lines()
        .take(REACH)
        .take_while(|line| !line.contains(".. csv-table::"))
        .filter(|line| line.len() < 2000);
    lines.find_map(|line| {
        let is_separator = |separator: &u8| {
            let cells: Vec<_> = line.split(char::from(*separator)).map(|cell| cell.trim().trim_matches('"')).collect();
            let has = |role: Role| cells.iter().any(|cell| role.takes(cell));
            let is_row = cells.iter().filter_map(|cell| Role::of_heading(cell)).count() >= 3 || cells.len() > 3 && has(Role::Index) && has(Role::Type);
            let is_pair = matches!(cells[..], [label, value, ..] if Role::of_heading(label) == Some(Role::Index) && Role::Index.takes(value));
            match separator {
                b'\t' => is_row && (line.contains('"') || has_quotes()),
                _ => is_row || is_pair,
            }
        };
        [b';', b',', b'\t'].into_iter().find(is_separator)
    })
}

/// The fields of one line.
pub(super) fn fields(line: &str) -> Vec<String> {
    let line = line.trim().replace(", \"", ",\"");
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(line.as_bytes());
    reader
        .records()
        .flatten()
        .flat_map(|record| record.iter().map(tidy).collect::<Vec<_>>())
        .collect()
}

pub(super) fn read(text: &str, separator: u8, document: &mut Document) -> Result<(), Finding> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut record, mut start, mut line) = (csv::StringRecord::new(), 0, 1);
    // With flexible rows and valid UTF-8 in memory, reading cannot fail.
    while reader.read_record(&mut record).unwrap_or(false) {
        let end = reader.position().byte() as usize;
        let source = &text[start..end];
        let first = end - source.trim_start_matches('\n').len();
        let mut cursor = first;
        let cells = record.iter().take(MAX_COLUMNS).map(|field| {
            let found = text[cursor..end]
                .find(field)
                .map(|at| cursor + at..cursor + at + field.len());
            cursor = found.as_ref().map_or(cursor, |range| range.end);
            let span = document.span(found.unwrap_or(first..end));
            Cell {
                text: unguarded(field),
                span,
                line: line + (first - start) as u32,
                ..Cell::default()
            }
        });
        document.push(Row::new(cells.collect(), Shape::Grid))?;
        line += source.matches('\n').count() as u32;
        start = end;
    }
    Ok(())
}

/// A cell without the apostrophe that keeps a spreadsheet from taking it for a formula.
pub(super) fn unguarded(field: &str) -> String {
    let text = match field.strip_prefix('\'') {
        Some(rest) if rest.starts_with(['=', '+', '-', '@', '\'', '\t']) => rest,
        // A formula of one text keeps its zeros.
        _ => field
            .strip_prefix("=\"")
            .and_then(|rest| rest.strip_suffix('"'))
            .unwrap_or(field),
    };
    // Blanks within a line may be part of a name or a value.
    let is_untidy =
        |c: char| c.is_control() || !c.is_ascii() && c.is_whitespace() || matches!(c, '！'..='～');
    if text.contains(is_untidy) {
        tidy(text)
    } else {
        text.trim().to_owned()
    }
}
