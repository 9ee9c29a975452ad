//! Descriptions with a row for each fact: CiA's Object Description and Entry Description.

use super::heading::is_section;
use super::pairs::{Pair, pairs};
use super::{Scanner, align, extent, keys};
use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::{index, number, sub, types, words};
use crate::read::manual::draft::{Facts, Layout};
use crate::read::manual::row::{Cell, Row};

/// How many other lines may lie between two rows of one description.
const REACH: usize = 40;
/// The same within one entry, which only a page break parts.
const NEAR: usize = 8;
/// The most lines under a default that are kept.
const MAX_BELOW: usize = 16;
/// The order of the rows in the standards, for tables that have lost their labels.
const OBJECT_ROWS: [Column; 4] = [Column::Index, Column::Name, Column::Kind, Column::Type];
const ENTRY_ROWS: [Column; 6] = [
    Column::Sub,
    Column::Description,
    Column::Access,
    Column::Pdo,
    Column::Range,
    Column::Default,
];

/// The description that is being read, which is the last draft.
#[derive(Default)]
pub(super) struct Block {
    /// How many of the last entries the rows are about: none before the first sub-index, and
    /// several where they stand side by side.
    entries: usize,
    last: Option<Column>,
}

impl Scanner<'_> {
    /// Takes the rows at the start of `rows` that belong to a description, and returns how many.
    pub(super) fn block_rows(&mut self, rows: &[Row]) -> usize {
        if self.misses > REACH {
            self.block = None;
        }
        let mut own = pairs(&rows[0]);
        // Some conversions put each value on the line under its label.
        if let ([label], Some(value)) = (&mut own[..], rows.get(1).and_then(Row::lone))
            && label.values.is_empty()
            && (Column::of_heading(&value.text).is_none()
                || label.column == Column::Access && words::access(&value.text).is_some()
                || label.column == Column::Pdo && words::mappable(&value.text).is_some())
            && !pairs(&rows[1]).iter().any(Pair::is_telling)
            && !rows[0].heading
            && !is_section(&rows[1])
            && (label.column == Column::Index || self.misses <= 2)
        {
            label.values.push(value.clone());
            if self.pair(label) {
                self.has_stacked = true;
                for facts in self.current().unwrap_or_default() {
                    facts.is_patchy = !facts.has(Column::Default) && label.column != Column::Index;
                }
                return 2;
            }
            label.values.clear();
        }
        // Some makers put the name above the index.
        if let ([name], Some(next)) = (&own[..], rows.get(1))
            && name.column == Column::Name
            && let [index] = &pairs(next)[..]
            && index.column == Column::Index
            && self.pair(index)
        {
            self.pair(name);
            return 2;
        }
        let taken = own.iter().filter(|pair| self.pair(pair)).count();
        if taken > 0 { 1 } else { self.unlabelled(rows) }
    }

    fn unlabelled(&mut self, rows: &[Row]) -> usize {
        for columns in [&OBJECT_ROWS[..], &ENTRY_ROWS] {
            let cell = |(column, row): (&Column, &Row)| {
                let cell = row
                    .lone()
                    .filter(|cell| !row.heading && align::fit(*column, &cell.text).is_some())?;
                Some(Pair {
                    column: *column,
                    values: vec![cell.clone()],
                    apart: true,
                })
            };
            let found: Vec<_> = columns.iter().zip(rows).map_while(cell).collect();
            if found.len() >= columns.len() - 1 && self.pair(&found[0]) {
                return 1 + found[1..].iter().take_while(|pair| self.pair(pair)).count();
            }
        }
        0
    }

    fn pair(&mut self, pair: &Pair) -> bool {
        let Some(value) = pair.values.first() else {
            return false;
        };
        let fits = |column| align::fit(column, &value.text) > Some(2);
        let column = match pair.column {
            Column::Index | Column::Object if index::whole(&value.text).is_some() => {
                return self.open_block(value);
            }
            Column::Index | Column::Sub if self.titled(pair, value) => return true,
            // The headings of a description's two columns.
            Column::Access | Column::Name
                if matches!(words::key(&value.text).as_str(), "value" | "description") =>
            {
                return self.block.is_some();
            }
            Column::Index => {
                // What follows is about another object, whatever its index.
                self.block.take_if(|_| pair.apart);
                return false;
            }
            Column::Object | Column::Type if fits(Column::Kind) && !fits(Column::Type) => {
                Column::Kind
            }
            Column::Type
                if words::kind(&value.text).is_some()
                    && types::data_type(&value.text).is_none()
                    && value.text.len() > 2 =>
            {
                Column::Kind
            }
            Column::Value if pair.apart || align::fit(Column::Default, &value.text) > Some(0) => {
                Column::Default
            }
            Column::Object | Column::Value => return false,
            column => column,
        };
        let telling = matches!(
            column,
            Column::Sub | Column::Kind | Column::Type | Column::Access
        ) && fits(column);
        let is_new = |facts: &Facts| !facts.has(column);
        let free = self.current().is_some_and(|facts| facts.iter().all(is_new));
        let first = |text: &str| Some(keys::rank(sub::read(text)?.first));
        let last = self
            .current()
            .and_then(|facts| first(&facts.last()?.get(Column::Sub)?.text));
        let is_other = match column {
            Column::Sub => last.is_some() && first(&value.text) <= last,
            Column::Kind => !free || last.is_some(),
            _ => !free,
        };
        if (telling || column == Column::Name && pair.apart)
            && (self.block.is_none() || is_other)
            && let Some(heading) = self.heading.clone()
        {
            self.begin(heading.index, heading.name.clone(), Layout::Block);
            self.block = Some(Block::default());
            if let Some(sub) = heading.sub.filter(|_| column != Column::Sub) {
                self.fact(Column::Sub, &[heading.name.with(sub)]);
            }
        } else if self.block.is_none() {
            return false;
        } else if column == Column::Sub && (telling || pair.apart) {
        } else if !free && column == Column::Access && telling {
            // An entry has lost its first rows.
            self.add_entries(1);
        } else if !free
            || !telling && (self.misses > NEAR || !pair.apart && !self.is_plausible(column, value))
        {
            return false;
        }
        self.fact(column, &pair.values);
        true
    }

    /// Takes a number with a name after it, as in `Index: 0x1016 - Consumer heartbeat time`.
    fn titled(&mut self, pair: &Pair, value: &Cell) -> bool {
        let parts = pattern!(r"^(\w+) [-–:] ([A-Za-z].{3,})$").captures(&value.text);
        let Some((_, [key, name])) = parts.filter(|_| pair.apart).map(|found| found.extract())
        else {
            return false;
        };
        if pair.column == Column::Sub && self.block.is_some() && sub::read(key).is_some() {
            self.fact(Column::Sub, &[value.with(key)]);
        } else if pair.column == Column::Sub || !self.open_block(&value.with(key)) {
            return false;
        }
        self.fact(Column::Name, &[value.with(name)]);
        true
    }

    /// Whether a line that starts with a label is a row, and no sentence.
    fn is_plausible(&mut self, column: Column, value: &Cell) -> bool {
        let complete = self
            .current()
            .is_some_and(|facts| facts.iter().any(|facts| facts.has(Column::Default)));
        match column {
            Column::Sub => false,
            Column::Kind | Column::Access | Column::Pdo | Column::Unit => {
                value.text.len() < 20 && !complete || align::fit(column, &value.text) > Some(0)
            }
            Column::Name | Column::Description | Column::Type | Column::Other => !complete,
            _ => true,
        }
    }

    fn open_block(&mut self, value: &Cell) -> bool {
        let Some((index, sub)) = index::whole(&value.text) else {
            return false;
        };
        // A name above the index has opened this description already.
        let is_stub = self.block.is_some()
            && self.drafts.last().is_some_and(|last| {
                last.index == index && last.entries.is_empty() && !last.object.has(Column::Type)
            });
        if !is_stub {
            self.begin(index, value.clone(), Layout::Block);
        }
        self.block = Some(Block::default());
        if let Some(sub) = sub {
            self.fact(Column::Sub, &[value.with(sub)]);
        }
        true
    }

    fn add_entries(&mut self, count: usize) {
        if let (Some(block), Some(draft)) = (&mut self.block, self.drafts.last_mut()) {
            block.entries = count;
            draft
                .entries
                .resize_with(draft.entries.len() + count, Facts::default);
        }
    }

    /// The object or the entries that the rows are about.
    fn current(&mut self) -> Option<&mut [Facts]> {
        let (block, draft) = (self.block.as_ref()?, self.drafts.last_mut()?);
        match block.entries {
            0 => Some(std::slice::from_mut(&mut draft.object)),
            count => draft.entries.rchunks_mut(count).next(),
        }
    }

    fn fact(&mut self, column: Column, values: &[Cell]) {
        if column == Column::Sub {
            let side_by_side = values.iter().all(|value| sub::read(&value.text).is_some());
            self.add_entries(if side_by_side { values.len() } else { 1 });
        }
        let entries = self.current().unwrap_or_default();
        let own = entries.len();
        let place = |facts: &Facts| {
            facts
                .get(Column::Sub)
                .map_or((0.0, 0.0), |cell| cell.extent)
        };
        let places: Vec<_> = entries.iter().map(place).collect();
        // A range may have a cell for each end.
        let is_number = |cell: &Cell| {
            number::leading(&cell.text)
                .is_some_and(|(_, rest)| number::after_remarks(rest).is_empty())
        };
        let span;
        let values = match values {
            [low, high]
                if column == Column::Range && own == 1 && is_number(low) && is_number(high) =>
            {
                span = [low.with(format!("{} to {}", low.text, high.text))];
                &span
            }
            _ => values,
        };
        for (at, facts) in entries
            .iter_mut()
            .enumerate()
            .filter(|_| column != Column::Other)
        {
            // A value may be merged over all entries; of some, each is for the entry that it is under.
            let is_merged = values.len() == 1
                && (column != Column::Default
                    || places.iter().any(|place| place.0 != place.1)
                    || values[0].extent == places[0]);
            let is_under = |value: &&Cell| extent::nearest_of(places.iter().copied(), value) == at;
            let value = match own == 1 || is_merged || values.len() == own {
                true => values.get(at).or(values.first()),
                false => values.iter().find(is_under),
            };
            if let Some(value) = value {
                facts.add(column, value.clone());
            }
            if own == 1 && values.len() > 1 {
                facts.below.push(
                    values[1..]
                        .iter()
                        .map(|value| value.text.as_str())
                        .collect::<Vec<_>>()
                        .join(" "),
                );
            }
        }
        if let Some(block) = &mut self.block {
            block.last = Some(column);
        }
    }

    /// Keeps a line that may continue the cell above it.
    pub(super) fn block_remark(&mut self, row: &Row) {
        let (last, misses) = (
            self.block.as_ref().and_then(|block| block.last),
            self.misses,
        );
        let line = row.joined();
        let next = self
            .rows
            .get(self.at + 1)
            .filter(|next| next.cells[0].line == line.line + 1);
        let is_between = next.is_some_and(|next| !pairs(next).is_empty());
        let Some([facts]) = self.current() else {
            return;
        };
        let is_wrapped = |column: &Column| {
            let above = facts
                .get(*column)
                .filter(|above| above.line + 1 == line.line && row.cells.len() == 1 && misses == 0);
            above.is_some_and(|above| match column {
                Column::Name | Column::Description => {
                    is_between
                        && line.text.len() < 40
                        && !pattern!(r"(?i)\bdescription\b|[.:]$|^[0-9]+$").is_match(&line.text)
                }
                _ => above.text.len() > 1 && above.text.ends_with(['+', '/']),
            })
        };
        if let Some(column) = last.filter(is_wrapped) {
            return facts.add(column, line);
        }
        match last {
            Some(Column::Default) if misses < MAX_BELOW => {
                // Lines that continue the cell come before those that stood beside the table.
                let at = misses.min(facts.below.len());
                facts.below.insert(at, line.text);
            }
            Some(Column::Range)
                if misses < NEAR
                    && line.text.starts_with(|c: char| c.is_ascii_digit())
                    && line.text.contains(' ') =>
            {
                facts.add(Column::Range, line);
            }
            _ => {}
        }
    }
}
