//! CSV and TSV, as spreadsheets save them.

use super::{Cell, Document, MAX_COLUMNS, Row, Shape, tidy};
use crate::cell::role::{Role, is_heading};
use crate::tally::count;
use itertools::Itertools;

/// How far into a file its first row is looked for, in lines.
const REACH: usize = 200;

/// The separator in the first line that is a row of headings, or an entry. Text with tabs needs this reader only if
/// it quotes cells.
pub(super) fn separator(text: &str) -> Option<u8> {
    let is_quoted = |cell: &str| {
        cell.starts_with('"') && (cell.contains("\"\"") || cell.matches('"').count() == 1)
    };
    let parts = |(line, separator): &(&str, u8)| {
        let cells = line.split(char::from(*separator));
        let cells = cells
            .map(|cell| cell.trim().trim_matches('"'))
            .collect_vec();
        let has = |role: Role| cells.iter().any(|cell| role.takes(cell));
        let is_entry = || cells.len() > 3 && has(Role::Index) && has(Role::Type);
        let is_row = count(&cells, |cell| is_heading(cell)) >= 3 || is_entry();
        let is_pair =
            cells.len() > 1 && Role::Index.is_named(cells[0]) && Role::Index.takes(cells[1]);
        match separator {
            b'\t' => is_row && (line.contains('"') || text.split(['\t', '\n']).any(is_quoted)),
            _ => is_row || is_pair,
        }
    };
    let lines = text.lines().take(REACH);
    let lines = lines.take_while(|line| !line.contains(".. csv-table::"));
    let short = lines.filter(|line| line.len() < 2000);
    Some(short.cartesian_product(*b";,\t").find(parts)?.1)
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true);
    builder.delimiter(separator).from_reader(text.as_bytes())
}

/// The fields of one line.
pub(super) fn fields(line: &str) -> Vec<String> {
    let line = line.trim().replace(", \"", ",\"");
    let records = reader(&line, b',').into_records().flatten().collect_vec();
    records.iter().flatten().map(tidy).collect()
}

pub(super) fn read(text: &str, separator: u8, document: &mut Document) {
    let mut reader = reader(text, separator);
    let (mut record, mut start, mut line) = (csv::StringRecord::new(), 0, 1);
    // With flexible rows and valid UTF-8 in memory, reading cannot fail.
    while !document.is_full() && reader.read_record(&mut record).unwrap_or(false) {
        let end = reader.position().byte() as usize;
        let source = &text[start..end];
        let first = end - source.trim_start_matches('\n').len();
        let mut cursor = first;
        let cells = record.iter().take(MAX_COLUMNS).map(|field| {
            let at = text[cursor..end].find(field).map(|at| cursor + at);
            cursor = at.map_or(cursor, |at| at + field.len());
            let span = document.span(at.map_or(first..end, |at| at..cursor));
            Cell::new(span, line + (first - start) as u32).with(unguarded(field))
        });
        document.push(Row::new(cells.collect(), Shape::Grid));
        line += source.matches('\n').count() as u32;
        start = end;
    }
}

/// A cell without the apostrophe that keeps a spreadsheet from taking it for a formula.
pub(super) fn unguarded(field: &str) -> String {
    // A formula of one text keeps its zeros.
    let formula = || field.strip_prefix("=\"")?.strip_suffix('"');
    let text = match field.strip_prefix('\'') {
        Some(rest) if rest.starts_with(['=', '+', '-', '@', '\'', '\t']) => rest,
        _ => formula().unwrap_or(field),
    };
    // Blanks within a line may be part of a name or a value.
    let is_untidy =
        |c: char| c.is_control() || !c.is_ascii() && c.is_whitespace() || matches!(c, '！'..='～');
    match text.contains(is_untidy) {
        true => tidy(text),
        false => text.trim().to_owned(),
    }
}
