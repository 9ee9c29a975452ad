//! Goes through a manual's rows, and gathers what its tables say about each object.

mod align;
mod block;
mod header;
mod table;

use super::cells::index::{self, Index};
use super::cells::words;
use super::draft::{Draft, Facts, Heading, Layout};
use super::row::{Cell, Row};
use crate::report::{Finding, Report};
use block::Block;
use header::Header;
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
    /// The line of that row.
    last_line: u32,
}

pub(super) fn drafts(rows: &[Row], report: &mut Report) -> Vec<Draft> {
    let (drafts, table, block, heading) = Default::default();
    let mut scanner = Scanner {
        rows,
        at: 0,
        drafts,
        table,
        block,
        heading,
        misses: 0,
        last_line: 0,
    };
    while let Some(row) = rows.get(scanner.at) {
        let taken = scanner.step(row);
        if taken == 0 {
            scanner.pass(row, report);
            scanner.misses += 1;
        } else {
            (scanner.misses, scanner.last_line) = (0, row.cells[0].line);
        }
        scanner.at += taken.max(1);
    }
    scanner.drafts
}

impl Scanner<'_> {
    /// Reads from this row on, and returns how many rows that took.
    fn step(&mut self, row: &Row) -> usize {
        let rest = &self.rows[self.at..];
        if is_section(row) {
            return 0;
        }
        if let Some((header, lines)) = Header::find(rest) {
            self.start_table(header);
            return lines;
        }
        if self.block.is_none() && self.table_row(row) {
            return 1;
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
    fn pass(&mut self, row: &Row, report: &mut Report) {
        let heading = heading(row);
        let section = is_section(row);
        if section {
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
        if looks_like_an_entry(row) {
            let message = "this row looks like an entry, but its index or its table's headings cannot be read";
            report.push(Finding::warning("unread-row", row.joined().span, message));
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
            object,
            entries,
        });
        &mut self.drafts[at]
    }
}

/// Whether a row starts a section: it has a section's number, or is marked up and names an object.
fn is_section(row: &Row) -> bool {
    let first = row.filled().next().map_or("", |cell| &cell.text);
    let numbered =
        pattern!(r"^(?:- )?(?:[0-9]{1,2}|[A-Z])(?:\.[0-9]{1,3})+\.?(?: [A-Z0-9]\S*[A-Za-z]|$)");
    let short = row.filled().count() <= 4 && (first.contains(' ') || row.filled().count() > 1);
    first.contains('.') && short && first.len() < 160 && numbered.is_match(first)
        || row.heading && index::mentioned(first).next().is_some()
}

/// Whether a short line names an object and is no part of a sentence.
fn is_title(row: &Row) -> bool {
    let text = row.joined().text;
    text.len() < 80
        && text.starts_with(|c: char| !c.is_lowercase())
        && pattern!(r"[hH0-9A-F]\s*[:–-]\s|\)$").is_match(&text)
}

fn heading(row: &Row) -> Option<Heading> {
    let line = (row.filled().count() <= 4)
        .then(|| row.joined())
        .filter(|line| line.text.len() < 160)?;
    let certain = is_section(row);
    let number = pattern!(
        r"^(?:- )?(?:(?:[0-9]{1,2}|[A-Z])(?:\.[0-9]{1,3})+\.? )?(?:(?i:object|objekt|index) )?"
    )
    .find(&line.text)?;
    let text = &line.text[number.end()..];
    let bare = || {
        let (index, _, rest) = index::leading(text).filter(|_| certain || !number.is_empty())?;
        Some((index, 0..text.len() - rest.len()))
    };
    let (index, range) = index::mentioned(text).next().or_else(bare)?;
    let (before, after) = (&text[..range.start], &text[range.end..]);
    let lead = pattern!(r"(?i)[ (\[,:–-]*(?:\b(?:at|in) )?(?:\b(?:object|objekt|index) )?[(\[]?$")
        .replace(before, "");
    let introduced =
        lead.len() + 1 < before.len() || before.ends_with(['(', '[']) || after.is_empty();
    if !certain
        && (text.ends_with(['.', ','])
            || text.starts_with(char::is_lowercase)
            || !before.is_empty() && !introduced)
    {
        return None;
    }
    let name = if lead.is_empty() {
        after.trim_start_matches([':', '-', '–', '—', ',', ')', ' '])
    } else {
        &lead
    };
    Some(Heading {
        index,
        name: line.with(name),
        certain,
    })
}

/// Whether a row has a number, a data type and an access word, as only an entry has.
fn looks_like_an_entry(row: &Row) -> bool {
    let short = row.filled().map(|cell| cell.text.len()).sum::<usize>() < 300;
    let words = row
        .filled()
        .flat_map(|cell| cell.text.split(' '))
        .filter(|word| word.len() > 1);
    let is_type = |word: &str| {
        (word.contains(|c: char| c.is_ascii_digit())
            || word.len() > 2 && word.contains(char::is_uppercase))
            && words::data_type(word).is_some()
    };
    short
        && words.clone().any(|word| {
            word.len() <= 5 && !word.ends_with(['d', 'e']) && words::access(word).is_some()
        })
        && words.clone().any(is_type)
}
