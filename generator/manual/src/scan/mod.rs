//! Goes through a document's rows, and gathers a record for each address.
//!
//! `table` makes facts of each row of a table, with the roles that `columns` finds. `cards` makes them of labels with
//! values. `addresses` gives the facts to the address that is open, or reports them.

mod addresses;
mod cards;
mod columns;
mod deal;
mod labels;
mod mixed;
mod table;

use crate::cell::{index, is_ellipsis, traits};
use crate::document::{Cell, Row};
use crate::finding::Doubts;
use crate::look::heading::{self, Heading};
use crate::record::{Layout, Record};
use std::collections::HashSet;

/// What a document's tables say, and what is left of them.
#[derive(Default)]
pub(crate) struct Scan {
    pub(crate) records: Vec<Record>,
    /// The headings of the sections that are about an object.
    pub(crate) sections: Vec<Heading>,
    /// The rows that look like entries, and that are in no record.
    pub(crate) unread: Vec<Cell>,
}

#[derive(Default)]
struct Scanner<'a> {
    rows: &'a [Row],
    at: usize,
    scan: Scan,
    addresses: addresses::State,
    labels: labels::Labels,
    card: cards::Card,
    /// The columns of the last table, and the row at which it ended.
    table: Option<(columns::Columns, usize)>,
    /// The row before which no table starts, because those rows have been tried.
    tried: usize,
    /// The headings that a finding has named.
    reported: HashSet<String>,
    doubts: Doubts,
}

pub(crate) fn run(rows: &[Row], doubts: &mut Doubts) -> Scan {
    let mut scanner = Scanner {
        rows,
        labels: labels::Labels::learn(rows, doubts),
        ..Scanner::default()
    };
    while let Some(row) = rows.get(scanner.at) {
        let is_heading = heading::is_section(row) || heading::of_entry(row).is_some();
        if is_heading || !scanner.read_table() && !scanner.read_pairs() {
            scanner.pass(row);
            scanner.at += 1;
        }
    }
    scanner.end_card();
    doubts.findings.extend(scanner.doubts.findings);
    let mut scan = scanner.scan;
    // An example's value is no default, unless the manual has nothing else.
    let is_real = |record: &Record| record.layout != Layout::Example;
    if scan.records.iter().any(is_real) {
        scan.records.retain(is_real);
    }
    scan.records.iter_mut().for_each(mixed::settle);
    scan
}

impl Scanner<'_> {
    /// Notes what a row without facts means for those around it.
    fn pass(&mut self, row: &Row) {
        if row.texts().all(is_ellipsis) {
            return self.continued();
        }
        self.note_heading(row);
        self.extend_card(row);
        if looks_like_an_entry(row) {
            self.scan.unread.push(row.joined());
        }
    }
}

/// Whether a row has a data type and an access word, or a type and an index, as only an entry has.
fn looks_like_an_entry(row: &Row) -> bool {
    let texts = row.texts().filter(|text| text.len() < 200);
    let words = texts.flat_map(|text| text.split([' ', '\n', ',', ';']));
    let is_access = |word: &str| {
        matches!(word.len(), 2..=5) && !word.ends_with(['d', 'e']) && traits::is_access(word)
    };
    let is_keyed = || row.count() > 2 && row.texts().any(index::is_marked);
    words.clone().any(traits::is_sure_type) && (words.clone().any(is_access) || is_keyed())
}
