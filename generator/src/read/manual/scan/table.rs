//! Tables with a row for each object or sub-index.

use super::header::{self, Header};
use super::keys::{self, is_next, mark_radix};
use super::{Scanner, align, stacked, wrapped};
use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::index::{self, Index};
use crate::read::manual::cells::sub::{self, Digits};
use crate::read::manual::cells::words;
use crate::read::manual::draft::{Draft, Facts, Layout};
use crate::read::manual::row::{Row, Shape};
use crate::report::Finding;
use od_model::Kind;

/// How many other lines, such as those of a page break, may lie between two rows of one table.
const REACH: usize = 12;
/// The same before a row with a type and an access, such as the lines of a long description.
const FAR: usize = 48;
/// How many of its first rows tell how a table is laid out.
const SAMPLE: usize = 256;
/// The columns whose content shows that a row belongs to a dictionary.
const TELLING: [Column; 3] = [Column::Kind, Column::Type, Column::Access];

/// The table that is being read.
pub(super) struct Table {
    header: Header,
    /// Whether the last draft is the object that further sub-indices belong to.
    pub(super) open: bool,
    /// Whether no heading has come since the row of headings.
    pub(super) fresh: bool,
    /// Whether the text of its cells is centred vertically.
    is_centred: bool,
    /// Whether the headings of another kind of table have come since its last row.
    is_interrupted: bool,
    /// Whether its bare indices are decimal.
    is_decimal: bool,
}

impl Table {
    /// The row that several lines at the start of `rows` make, and how many they are.
    fn gather(&self, rows: &[Row]) -> Option<(Row, usize)> {
        wrapped::in_columns(&self.header, self.is_centred, rows)
            .or_else(|| stacked::row(&self.header, rows))
            .or_else(|| wrapped::in_words(&self.header, rows))
    }
}

impl Scanner<'_> {
    pub(super) fn start_table(&mut self, mut header: Header, body: &[Row]) {
        let is_own = |row: &&Row| Header::find(std::slice::from_ref(row)).is_none();
        let body = &body[..body.iter().take(SAMPLE).take_while(is_own).count()];
        header.measure(body);
        if let Some(twin) = header.twin() {
            let message = "a second table starts beside the first, and is left out";
            self.report
                .push(Finding::warning("unread-column", twin.span, message));
        }
        // A table with no key at all has one row, about the object that its heading names.
        let keyed = header.has(Column::Index) || header.has(Column::Sub);
        let same = self
            .table
            .as_ref()
            .filter(|table| table.header.columns == header.columns);
        let repeated = same.is_some_and(|table| table.open) && (keyed || self.heading.is_none());
        let is_centred =
            same.is_some_and(|table| table.is_centred) || wrapped::is_centred(&header, body);
        let is_decimal =
            same.is_some_and(|table| table.is_decimal) || keys::is_decimal(&header, body);
        if !header.has(Column::Index)
            && !header.has(Column::Access)
            && self.heading.is_none()
            && self.block.is_none()
        {
            self.heading = self.heading_below();
        }
        // A table without indices is about the object that was named last.
        let described =
            !header.has(Column::Index) && self.heading.is_none() && !self.drafts.is_empty();
        let open = repeated || described && (self.block.is_some() || self.misses <= REACH);
        self.table = Some(Table {
            header,
            open,
            fresh: true,
            is_centred,
            is_interrupted: false,
            is_decimal,
        });
        self.block = None;
    }

    /// Takes the rows at the start of `rows` that make a row of the table, and returns how many.
    pub(super) fn table_rows(&mut self, rows: &[Row]) -> usize {
        let Some(mut table) = self.table.take() else {
            return 0;
        };
        let near = table.fresh && self.misses <= REACH;
        let gathered = (table.fresh && self.misses <= FAR)
            .then(|| table.gather(rows))
            .flatten();
        let (row, lines) = gathered
            .as_ref()
            .map_or((&rows[0], 1), |(row, lines)| (row, *lines));
        let is_stacked = table.header.shape.is_none() && lines > 1 && row.cells.len() > 1;
        let starts_like_one = row.filled().take(3).any(|cell| {
            cell.text
                .starts_with(|c: char| c.is_ascii_hexdigit() || matches!(c, '#' | 'H'))
        });
        let taken = (near || starts_like_one && row.joined().text.len() < 200)
            && self.take_row(&mut table, row, near, is_stacked);
        table.is_interrupted = !taken && (table.is_interrupted || header::is_foreign(row));
        if taken {
            self.has_stacked |= is_stacked;
            self.check_columns(&table.header, row);
        }
        self.table = Some(table);
        if taken { lines } else { 0 }
    }

    /// Reports a column under an unknown heading, if its cell looks like a fact that the table lacks.
    fn check_columns(&mut self, header: &Header, row: &Row) {
        for (at, cell) in row
            .cells
            .iter()
            .enumerate()
            .filter(|_| header.shape == Some(row.shape))
        {
            let at = if row.shape == Shape::Placed {
                header.nearest(cell)
            } else {
                at
            };
            let may_be =
                |column: &Column| !header.has(*column) && align::fit(*column, &cell.text) > Some(2);
            if let Some(heading) = header
                .unknown(at)
                .filter(|_| at > 0 && !cell.text.is_empty())
                && [Column::Default, Column::Pdo, Column::Access, Column::Type]
                    .iter()
                    .any(may_be)
                && self.unknown.insert(words::key(&heading.text))
            {
                let message = format!(
                    "the heading `{}` is unknown, so its column is left out",
                    heading.text
                );
                let help = "if it holds such facts, call it Data type, Access, PDO mapping or Default value";
                self.report
                    .push(Finding::warning("unread-column", heading.span, message).help(help));
            }
        }
    }

    fn take_row(&mut self, table: &mut Table, row: &Row, near: bool, is_stacked: bool) -> bool {
        let mut facts = align::facts(&table.header, row);
        facts.is_patchy = is_stacked && row.cells.len() != table.header.columns.len();
        mark_radix(&table.header, table.is_decimal, &mut facts);
        let fits = |column: &&Column| {
            facts
                .get(**column)
                .and_then(|cell| align::fit(**column, &cell.text))
                > Some(2)
        };
        let telling = TELLING.iter().filter(fits).count();
        let near = near || table.fresh && telling > 1 && self.misses <= FAR;
        if table.is_interrupted && telling == 0 {
            return false;
        }
        let cell = facts
            .remove(Column::Index)
            .filter(|cell| !words::key(&cell.text).is_empty());
        facts
            .remove(Column::Sub)
            .into_iter()
            .filter(|sub| !words::key(&sub.text).is_empty())
            .for_each(|sub| facts.add(Column::Sub, sub));
        let Some(cell) = cell else {
            if near && telling > 0 {
                self.begin_above_index(table, &facts);
            }
            return near && self.further_row(table, row, facts, telling);
        };
        let Some((index, sub)) = index::whole(&cell.text) else {
            // Some tables put the sub-indices under their index, in the same column.
            if near
                && !table.header.has(Column::Sub)
                && telling > 0
                && cell.text.len() <= 8
                && sub::read(&cell.text).is_some()
            {
                facts.add(Column::Sub, cell);
                return self.further_row(table, row, facts, telling);
            }
            table.open &= telling == 0;
            return false;
        };
        if let Some(sub) = sub.filter(|_| !facts.has(Column::Sub)) {
            facts.add(Column::Sub, cell.with(sub));
        }
        let single = matches!(index, Index::Span(first, last) if first == last);
        let has_sub = facts
            .get(Column::Sub)
            .is_some_and(|sub| sub::read(&sub.text).is_some());
        let is_alone = facts.iter().next().is_none();
        let rest = Some(&self.rows[self.at + 1..]).filter(|rest| is_alone && !rest.is_empty());
        let next = rest.map(|rest| {
            let gathered = table.gather(rest);
            align::facts(
                &table.header,
                gathered.as_ref().map_or(&rest[0], |(row, _)| row),
            )
        });
        // An index may have a line of its own, above its sub-indices or among them.
        let leads = next.is_some_and(|next| {
            next.has(Column::Sub) && !next.has(Column::Index) && next.iter().count() > 2
        });
        let named = (single || has_sub)
            && (facts.iter().next().is_some() || leads)
            && !row.heading
            && (!facts.loose || self.misses == 0);
        let same = table.open && self.drafts.last().is_some_and(|last| last.index == index);
        if !(telling >= 2
            || near && (telling == 1 || named)
            || leads && table.fresh && cell.text.len() > 4)
        {
            // What follows another index is no part of the last object.
            table.open &= same || !is_alone || cell.text.len() == 4;
            return false;
        }
        if !(same && (facts.has(Column::Sub) || leads)) {
            let detailed = table.header.has(Column::Sub)
                || facts.has(Column::Sub)
                || facts.has(Column::Default);
            let hex_subs = sub.is_some() || table.header.says(Column::Sub, "hex");
            let draft = self.begin(
                index,
                cell.clone(),
                if detailed {
                    Layout::Rows
                } else {
                    Layout::Overview
                },
            );
            (draft.hex_subs, draft.is_example) = (hex_subs, table.header.is_example());
        }
        (table.open, table.fresh) = (true, true);
        self.store(facts);
        true
    }

    /// Starts an object where the sub-indices start again, if its index stands further down.
    fn begin_above_index(&mut self, table: &mut Table, facts: &Facts) -> Option<()> {
        let first = |facts: &Facts| Some(sub::read(&facts.get(Column::Sub)?.text)?.first);
        let is_title = |draft: &Draft| {
            let kind = draft
                .object
                .get(Column::Kind)
                .and_then(|cell| words::kind(&cell.text));
            draft.entries.is_empty()
                && kind.map_or(!draft.object.has(Column::Access), Kind::has_subs)
        };
        let is_titled = table.open && self.drafts.last().is_some_and(is_title);
        let own = first(facts).filter(|_| table.header.has(Column::Index) && !is_titled)?;
        let last = self
            .drafts
            .last()
            .filter(|_| table.open)
            .and_then(|draft| first(draft.entries.last()?));
        if last.map_or(keys::rank(own) > 1, |last| {
            keys::rank(last) < keys::rank(own)
        }) {
            return None;
        }
        let mut rest = &self.rows[self.at..];
        let below = std::iter::from_fn(|| {
            let first = rest.first()?;
            let (row, lines) = table.gather(rest).unwrap_or_else(|| (first.clone(), 1));
            rest = &rest[lines..];
            Some(row)
        });
        let (index, cell) = keys::index_below(&table.header, own, below.skip(1))?;
        if !(table.open && self.drafts.last().is_some_and(|last| last.index == index)) {
            self.begin(index, cell, Layout::Rows);
        }
        table.open = true;
        Some(())
    }

    /// A row without an index: a further sub-index, or the rest of a wrapped row.
    fn further_row(
        &mut self,
        table: &mut Table,
        row: &Row,
        mut facts: Facts,
        telling: usize,
    ) -> bool {
        let header = &table.header;
        // The first row under headings without an index is about the object as a whole.
        let is_first = !header.has(Column::Index)
            && self.misses == 0
            && !(header.has(Column::Sub) && table.open);
        let subs = facts
            .get(Column::Sub)
            .and_then(|cell| sub::read(&cell.text));
        if subs.is_none() && !(telling > 0 && (facts.has(Column::Sub) || is_first)) {
            return table.open && telling < 2 && self.end_sum(row);
        }
        let last = self
            .drafts
            .last()
            .filter(|_| table.open)
            .and_then(|draft| draft.entries.last());
        let last = last.and_then(|last| sub::read(&last.get(Column::Sub)?.text));
        let last_sub = last.map(|last| last.last);
        let may_start = self.misses == 0
            && (telling > 0 || subs.as_ref().is_none_or(|subs| keys::rank(subs.first) <= 1));
        let follows = match (last_sub, subs.as_ref().map(|subs| subs.first)) {
            (Some(last), Some(next)) => is_next(last, next),
            (None, _) => may_start,
            _ => false,
        };
        // Under a new heading the sub-indices start again, with or without a new row of headings.
        table.open &= follows || header.has(Column::Index) || self.heading.is_none();
        let follows = follows || !table.open && may_start;
        let after_count = table.open
            && last_sub.is_some_and(|last| matches!(last, Digits::Hex(0) | Digits::Bare(0, _)));
        let count = self
            .drafts
            .last()
            .filter(|_| table.open)
            .and_then(Draft::count);
        let is_counted = follows
            && self.misses <= 2
            && !(facts.loose && pattern!(r"^[0-9]+ ?[=:]").is_match(&row.cells[0].text))
            && subs
                .zip(count)
                .is_some_and(|(subs, count)| match subs.first {
                    Digits::Hex(sub) => sub <= count,
                    Digits::Bare(sub, _) => sub <= count.into(),
                    Digits::Count => false,
                });
        let follows = follows && !(facts.loose && after_count && header.has(Column::Type));
        let whole = row.shape == Shape::Delimited && row.cells.len() >= header.columns.len();
        // A page number or a numbered remark is no entry.
        if telling == 0
            && !(whole
                || is_counted
                || follows
                    && (facts.iter().count() > 1
                        || !facts.loose && self.misses == 0 && last_sub.is_some()))
        {
            return false;
        }
        if !table.open {
            let mapping =
                |index: &Index| matches!(index, Index::Span(0x1600..0x1800 | 0x1A00..0x1C00, _));
            let typed = header.has(Column::Type) || header.has(Column::Access);
            let heading = self
                .heading
                .clone()
                .filter(|heading| !header.has(Column::Index) && (typed || mapping(&heading.index)));
            let Some(heading) = heading else {
                return false;
            };
            if let Some(sub) = heading.sub.filter(|_| !header.has(Column::Sub)) {
                facts.add(Column::Sub, heading.name.with(sub));
                facts.add(Column::Name, heading.name.clone());
                self.begin(heading.index, heading.name, Layout::Rows)
                    .heading = None;
            } else {
                self.begin(heading.index, heading.name, Layout::Rows);
            }
            table.open = true;
        } else if !header.has(Column::Index)
            && !header.has(Column::Type)
            && !header.has(Column::Access)
            && !follows
        {
            return false;
        }
        if let Some(draft) = self.drafts.last_mut() {
            draft.layout = Layout::Rows;
            draft.hex_subs |= header.says(Column::Sub, "hex");
        }
        self.store(facts);
        true
    }

    fn store(&mut self, facts: Facts) {
        match self.drafts.last_mut() {
            Some(draft) if facts.has(Column::Sub) => draft.entries.push(facts),
            Some(draft) => {
                draft.object.loose |= facts.loose;
                draft.object.is_patchy |= facts.is_patchy;
                let new: Vec<_> = facts
                    .iter()
                    .filter(|(column, _)| !draft.object.has(*column))
                    .collect();
                new.into_iter()
                    .for_each(|(column, cell)| draft.object.add(column, cell.clone()));
            }
            None => {}
        }
    }

    /// Adds a part of a sum such as `180h + Node-ID`, which is on a line of its own.
    fn end_sum(&mut self, row: &Row) -> bool {
        let draft = self.drafts.last_mut().filter(|_| self.misses == 0);
        let above = draft.map(|draft| draft.entries.last_mut().unwrap_or(&mut draft.object));
        let is_open = |facts: &&mut Facts| match facts.get(Column::Default) {
            Some(cell) => cell.text.ends_with('+'),
            None => facts.loose && row.cells[0].text.ends_with('+'),
        };
        let rest = row.lone().filter(|rest| rest.text.len() < 16);
        let both = above.filter(is_open).zip(rest);
        both.map(|(above, rest)| above.add(Column::Default, rest.clone()))
            .is_some()
    }
}
