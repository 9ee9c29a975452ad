//! Goes through a manual's rows, and gathers what its tables say about each object.

mod align;
mod block;
mod dots;
mod extent;
mod header;
mod heading;
mod keys;
mod meaning;
mod mixed;
mod pairs;
mod stacked;
mod table;
mod wrapped;

use super::cells::column::Column;
use super::cells::index::Index;
use super::cells::{types, words};
use super::draft::{Draft, Facts, Heading, Layout};
use super::row::{Cell, Row};
use crate::report::{Finding, Report};
use block::Block;
use header::Header;
use heading::{heading, is_section, is_title};
use std::collections::HashSet;
use table::Table;

/// How many lines before a pattern may give its letters their values.
const PROSE_LINES: usize = 8;
/// The most rows in a list of a PDO's contents.
const MAX_MAPPING: usize = 68;

struct Scanner<'a> {
    rows: &'a [Row],
    at: usize,
    drafts: Vec<Draft>,
    table: Option<Table>,
    block: Option<Block>,
    /// The last heading with an index, until an object is made of it.
    heading: Option<Heading>,
    /// How many rows were passed over since the last one that was taken.
    misses: usize,
    /// The headings of the sections that are about an object.
    sections: Vec<Heading>,
    /// The unknown headings that have been reported.
    unknown: HashSet<String>,
    /// Whether a table had its cells each on a line.
    has_stacked: bool,
    /// How many types had a line of their own, and no place in a table.
    strays: usize,
    report: &'a mut Report,
}

/// The drafts of a manual, and the headings of its sections that name an object.
pub(super) fn drafts(rows: &[Row], report: &mut Report) -> (Vec<Draft>, Vec<Heading>) {
    let (drafts, table, block, heading, sections, unknown) = Default::default();
    let mut scanner = Scanner {
        rows,
        sections,
        unknown,
        report,
        at: 0,
        drafts,
        table,
        block,
        heading,
        misses: 0,
        has_stacked: false,
        strays: 0,
    };
    while let Some(row) = rows.get(scanner.at) {
        let taken = scanner.step(row);
        if taken == 0 {
            scanner.pass(row);
            scanner.misses += 1;
        } else {
            scanner.misses = 0;
        }
        scanner.at += taken.max(1);
    }
    // A conversion that reads some tables by columns may have shuffled any of them.
    let is_shuffled = scanner.has_stacked && scanner.strays > 0;
    for draft in &mut scanner.drafts {
        mixed::separate(draft);
        let all = draft.entries.iter_mut().chain([&mut draft.object]);
        all.for_each(|facts| facts.is_patchy |= is_shuffled);
    }
    (scanner.drafts, scanner.sections)
}

impl Scanner<'_> {
    /// Reads from this row on, and returns how many rows that took.
    fn step(&mut self, row: &Row) -> usize {
        let rest = &self.rows[self.at..];
        if is_section(row) {
            return 0;
        }
        if let Some((header, lines)) = Header::find(rest) {
            self.start_table(header, &rest[lines..]);
            return lines;
        }
        if self.misses <= 1
            && dots::is_dots(row)
            && let Some(draft) = self.drafts.last_mut()
        {
            draft
                .entries
                .last_mut()
                .unwrap_or(&mut draft.object)
                .continued = true;
            return 1;
        }
        if self.block.is_none()
            && let taken @ 1.. = self.table_rows(rest)
        {
            return taken;
        }
        let taken = self.block_rows(rest);
        if taken > 0
            && let Some(table) = &mut self.table
        {
            (table.open, table.fresh) = (false, false);
        }
        taken
    }

    /// Notes what a row that is in no table means for those that follow.
    fn pass(&mut self, row: &Row) {
        let heading = heading(row);
        let section = is_section(row);
        if section {
            self.sections.extend(heading.clone());
            self.block = None;
            if let Some(table) = &mut self.table {
                (table.open, table.fresh) = (false, false);
            }
        }
        // A sentence that starts with an index does not displace the heading of its section.
        if section
            || heading.is_some()
                && self
                    .heading
                    .as_ref()
                    .is_none_or(|own| !own.certain || is_title(row))
        {
            self.heading = heading;
        }
        self.block_remark(row);
        let is_type = |cell: &Cell| {
            cell.text.ends_with(char::is_numeric) && types::data_type(&cell.text).is_some()
        };
        let is_stray = self.has_stacked && row.lone().is_some_and(is_type);
        self.strays += usize::from(is_stray);
        if is_stray || looks_like_an_entry(row) || is_type_of_an_entry(row) {
            let message = "this row looks like an entry, but its index or its table's headings cannot be read";
            self.report
                .push(Finding::warning("unread-row", row.joined().span, message));
        }
    }

    /// A heading that a conversion has put under its table, where another heading follows it at once.
    fn heading_below(&self) -> Option<Heading> {
        let mut pairs = self.rows[self.at..].windows(2).take(MAX_MAPPING);
        let two = pairs
            .find(|two| is_section(&two[0]))
            .filter(|two| is_section(&two[1]))?;
        heading(&two[0])
    }

    fn begin(&mut self, index: Index, cell: Cell, layout: Layout) -> &mut Draft {
        let mut prose = Cell::default();
        if !matches!(index, Index::Span(..)) && layout != Layout::Overview {
            let before = self.rows[..self.at].iter().rev().take(PROSE_LINES);
            let own = before
                .take_while(|row| !is_section(row))
                .collect::<Vec<_>>();
            own.iter()
                .rev()
                .for_each(|row| prose.append(&row.joined().text));
        }
        let (heading, object, entries) = (self.heading.take(), Facts::default(), Vec::new());
        let at = self.drafts.len();
        self.drafts.push(Draft {
            index,
            cell,
            layout,
            heading,
            prose: prose.text,
            hex_subs: false,
            is_example: false,
            object,
            entries,
        });
        &mut self.drafts[at]
    }
}

/// Whether a row has a number, a data type and an access word, as only an entry has.
fn looks_like_an_entry(row: &Row) -> bool {
    let short = row.filled().map(|cell| cell.text.len()).sum::<usize>() < 300;
    let words = row
        .filled()
        .flat_map(|cell| cell.text.split([' ', ',', ';']))
        .filter(|word| word.len() > 1);
    let is_type = |word: &str| {
        (word.contains(|c: char| c.is_ascii_digit())
            || word.len() > 2 && word.contains(char::is_uppercase))
            && types::data_type(word).is_some()
    };
    short
        && words.clone().any(|word| {
            word.len() <= 5 && !word.ends_with(['d', 'e']) && words::access(word).is_some()
        })
        && words.clone().any(is_type)
}

/// Whether a row is the `Data type` of a description.
fn is_type_of_an_entry(row: &Row) -> bool {
    let line = row.joined().text;
    let mut gaps = line.match_indices(' ').take(2);
    line.len() < 40
        && gaps.any(|(at, _)| {
            Column::of_heading(&line[..at]) == Some(Column::Type)
                && types::data_type(&line[at..]).is_some()
        })
}
