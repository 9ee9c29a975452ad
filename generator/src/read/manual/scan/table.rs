//! Tables with a row for each object or sub-index.

use super::header::Header;
use super::keys::{self, is_next, mark_radix};
use super::{Scanner, align, stacked};
use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::index::{self, Index};
use crate::read::manual::cells::sub::{self, Digits};
use crate::read::manual::cells::words;
use crate::read::manual::draft::{Facts, Layout};
use crate::read::manual::row::{Cell, Row, Shape};
use crate::report::Finding;

/// How many other lines, such as those of a page break, may lie between two rows of one table.
const REACH: usize = 12;
/// The columns whose content shows that a row belongs to a dictionary.
const TELLING: [Column; 3] = [Column::Kind, Column::Type, Column::Access];

/// The table that is being read.
pub(super) struct Table {
    header: Header,
    /// Whether the last draft is the object that further sub-indices belong to.
    pub(super) open: bool,
    /// Whether no heading has come since the row of headings.
    pub(super) fresh: bool,
    /// The cells of a line that starts the next row, whose text is centred vertically.
    ahead: Vec<(Column, Cell)>,
    /// Whether its bare indices are decimal.
    is_decimal: bool,
}

impl Scanner<'_> {
    pub(super) fn start_table(&mut self, header: Header, body: &[Row]) {
        // A table with no key at all has one row, about the object that its heading names.
        let keyed = header.has(Column::Index) || header.has(Column::Sub);
        let same = self
            .table
            .as_ref()
            .filter(|table| table.header.columns == header.columns);
        let repeated = same.is_some_and(|table| table.open) && (keyed || self.heading.is_none());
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
            ahead: Vec::new(),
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
        let stacked = near.then(|| stacked::row(&table.header, rows)).flatten();
        let (row, lines) = stacked
            .as_ref()
            .map_or((&rows[0], 1), |(row, lines)| (row, *lines));
        let starts_like_one = row.filled().take(3).any(|cell| {
            cell.text
                .starts_with(|c: char| c.is_ascii_hexdigit() || matches!(c, '#' | 'H'))
        });
        let taken = (near || starts_like_one && row.joined().text.len() < 200)
            && self.take_row(&mut table, row, near);
        if taken {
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

    fn take_row(&mut self, table: &mut Table, row: &Row, near: bool) -> bool {
        let mut facts = align::facts(&table.header, row);
        for (column, cell) in std::mem::take(&mut table.ahead) {
            let own = facts.remove(column);
            [Some(cell), own]
                .into_iter()
                .flatten()
                .for_each(|cell| facts.add(column, cell));
        }
        if let Some(ahead) = self.upper_line(&table.header, row, &facts) {
            table.ahead = ahead;
            return true;
        }
        mark_radix(&table.header, table.is_decimal, &mut facts);
        let fits = |column: &&Column| {
            facts
                .get(**column)
                .and_then(|cell| align::fit(**column, &cell.text))
                > Some(2)
        };
        let telling = TELLING.iter().filter(fits).count();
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
        let next = self
            .rows
            .get(self.at + 1)
            .filter(|_| facts.iter().next().is_none());
        let next = next.map(|next| align::facts(&table.header, next));
        // An index may have a line of its own, above its sub-indices or among them.
        let leads = next.is_some_and(|next| {
            next.has(Column::Sub) && !next.has(Column::Index) && next.iter().count() > 2
        });
        let named = (single || has_sub)
            && (facts.iter().next().is_some() || leads)
            && !row.heading
            && (!facts.loose || self.misses == 0);
        if !(telling >= 2 || near && (telling == 1 || named)) {
            return false;
        }
        let same = table.open && self.drafts.last().is_some_and(|last| last.index == index);
        if !(same && (facts.has(Column::Sub) || leads)) {
            let detailed = table.header.has(Column::Sub)
                || facts.has(Column::Sub)
                || facts.has(Column::Default);
            let hex_subs = sub.is_some() || table.header.says(Column::Sub, "hex");
            self.begin(
                index,
                cell.clone(),
                if detailed {
                    Layout::Rows
                } else {
                    Layout::Overview
                },
            )
            .hex_subs = hex_subs;
        }
        (table.open, table.fresh) = (true, true);
        self.store(facts);
        true
    }

    /// Starts an object where the sub-indices start again, if its index stands further down.
    fn begin_above_index(&mut self, table: &mut Table, facts: &Facts) -> Option<()> {
        let first = |facts: &Facts| Some(sub::read(&facts.get(Column::Sub)?.text)?.first);
        let own = first(facts).filter(|_| table.header.has(Column::Index))?;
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
        let (index, cell) = keys::index_below(&table.header, own, &self.rows[self.at + 1..])?;
        if !(table.open && self.drafts.last()?.index == index) {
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
            return table.open && telling < 2 && self.wrapped(header, row, &facts);
        }
        let last = self
            .drafts
            .last()
            .filter(|_| table.open)
            .and_then(|draft| draft.entries.last());
        let last = last.and_then(|last| sub::read(&last.get(Column::Sub)?.text));
        let last_sub = last.map(|last| last.last);
        let follows = match (last_sub, subs.map(|subs| subs.first)) {
            (Some(last), Some(next)) => is_next(last, next),
            (None, _) => self.misses == 0,
            _ => false,
        };
        // Under a new heading the sub-indices start again, with or without a new row of headings.
        table.open &= follows || header.has(Column::Index) || self.heading.is_none();
        let follows = follows || !table.open && self.misses == 0;
        let after_count = table.open
            && last_sub.is_some_and(|last| matches!(last, Digits::Hex(0) | Digits::Bare(0, _)));
        let follows = follows && !(facts.loose && after_count && header.has(Column::Type));
        let whole = row.shape == Shape::Delimited && row.cells.len() >= header.columns.len();
        // A page number or a numbered remark is no entry.
        if telling == 0
            && !(whole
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

    /// The cells of a line that goes on two lines down, around a row that is blank in those columns.
    fn upper_line(&self, header: &Header, row: &Row, facts: &Facts) -> Option<Vec<(Column, Cell)>> {
        let columns = |row: &Row| {
            row.cells
                .iter()
                .map(|cell| header.columns[header.nearest(cell)])
                .collect::<Vec<_>>()
        };
        let is_keyed = |row: &Row| {
            columns(row)
                .iter()
                .any(|column| matches!(column, Column::Index | Column::Sub))
        };
        let [middle, lower] = self.rows.get(self.at + 1..self.at + 3)? else {
            return None;
        };
        let placed = header.shape == Some(Shape::Placed)
            && row.shape == Shape::Placed
            && !facts.has(Column::Index)
            && !facts.has(Column::Sub);
        let around = placed
            && lower.cells[0].line == row.cells[0].line + 2
            && is_keyed(middle)
            && !is_keyed(lower)
            && !is_keyed(row);
        let (own, taken, below) =
            around.then(|| (columns(row), columns(middle), columns(lower)))?;
        let split = own.iter().all(|column| below.contains(column))
            && own.iter().any(|column| !taken.contains(column));
        split.then(|| {
            own.into_iter()
                .zip(row.cells.iter().cloned())
                .filter(|(column, _)| *column != Column::Other)
                .collect()
        })
    }

    /// Adds the text of a line that continues the cells above it.
    fn wrapped(&mut self, header: &Header, row: &Row, facts: &Facts) -> bool {
        let within = |cell: &Cell| {
            let at = header.nearest(cell);
            at > 0
                && header
                    .cells
                    .get(at + 1)
                    .is_none_or(|next| cell.extent.1 <= next.extent.0)
                && header.cells[at - 1].extent.1 <= cell.extent.0
        };
        let (Some(draft), 0) = (self.drafts.last_mut(), self.misses) else {
            return false;
        };
        let above = draft.entries.last_mut().unwrap_or(&mut draft.object);
        if let Some(rest) = row.lone()
            && above
                .get(Column::Default)
                .is_some_and(|cell| cell.text.ends_with('+'))
            && rest.text.len() < 16
        {
            above.add(Column::Default, rest.clone());
            return true;
        }
        if (header.shape, row.shape) != (Some(Shape::Placed), Shape::Placed) {
            return false;
        }
        let line = above.place().map_or(0, |place| place.line);
        let adjacent = self.last_line.max(line) + 1 == row.cells[0].line;
        if !adjacent || facts.loose || !row.cells.iter().all(within) {
            return false;
        }
        for cell in &row.cells {
            above.add(header.columns[header.nearest(cell)], cell.clone());
        }
        true
    }
}
