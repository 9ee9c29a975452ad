//! An address opens a record, and expires. Facts go to the open record only while they can be its own.

use super::Scanner;
use super::columns::Columns;
use crate::cell::index::{self, Index, Key};
use crate::cell::role::Role;
use crate::cell::sub::{Digits, Subs};
use crate::cell::{hex, number, standard, traits};
use crate::document::{Cell, Cover, Row};
use crate::look::heading::{self, Heading, Weight};
use crate::record::{Facts, Layout, Record};
use crate::tally::streak;
use itertools::Itertools;
use od_model::Kind;

/// How many rows after its last facts a record stays open, or after its heading a section.
const REACH: usize = 150;
/// How many lines before a pattern may give its letters their values.
const PROSE_LINES: usize = 8;
/// The most objects that a heading can be about. A wider range names an area of the dictionary.
const MAX_SPAN: u16 = 0x1FF;

#[derive(Default)]
pub(super) struct State {
    /// Whether the last record takes further facts.
    pub(super) is_open: bool,
    /// Whether its last facts were a row with a sub-index, in a table of several objects.
    has_indices: bool,
    /// The last row whose facts went to a record.
    last: usize,
    /// The heading of the section, with its row, until a record is made of it.
    section: Option<(usize, Heading)>,
    /// The number and the level of the last section about an object.
    scope: (Option<String>, u8),
    /// The other lines that may introduce an object, each with its row.
    pub(super) lines: Vec<(usize, Heading)>,
    /// A sub-index and its name from a heading, with its row, until facts follow.
    pub(super) entry: Option<(usize, Facts)>,
}

/// Where some facts stand.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// Their first and last row.
    pub(super) rows: (usize, usize),
    pub(super) layout: Layout,
    /// Whether their table has a column of indices, and whether that has several.
    pub(super) has_indices: bool,
    pub(super) is_list: bool,
    pub(super) has_hex_subs: bool,
}

impl State {
    /// The lines above a row that may introduce an object, the nearest first.
    fn lines_above(&self, row: usize) -> impl Iterator<Item = &(usize, Heading)> {
        let end = self.lines.partition_point(|(at, _)| *at < row);
        self.lines[..end].iter().rev().take(30)
    }

    /// The heading that the facts from this row on stand under, if no record has been made of it.
    fn pending(&self, start: usize) -> Option<Heading> {
        let reach = |own: &Heading| match own.weight {
            Weight::Bare => 3,
            Weight::Line => 30,
            _ => REACH,
        };
        let is_alive = |(at, own): &&(usize, Heading)| *at >= self.last && start - at <= reach(own);
        let section = self.section.as_ref();
        let section = section.filter(|(at, _)| *at < start && start <= at + REACH);
        // A line about another object does not displace the heading of its section, unless it is the table's own title.
        let is_title = |(at, own): &&(usize, Heading)| {
            section.is_none_or(|(first, outer)| {
                let is_own = own.weight == Weight::Titled || outer.key.index.covers(&own.key.index);
                at > first && start - at <= 3 && is_own
            })
        };
        let lines = self.lines_above(start).filter(is_alive).filter(is_title);
        let line = lines.max_by_key(|(at, own)| (start - at <= 3, own.weight, *at));
        line.or(section).map(|(_, heading)| heading.clone())
    }
}

/// Whether a heading names an area of the dictionary, and no objects that share a description.
fn is_area(heading: &Heading) -> bool {
    let widest = |first| if first < 0x1C00 { MAX_SPAN } else { 0x7F };
    matches!(heading.key.index, Index::Span(first, last) if last - first > widest(first))
}

fn is_mapping(heading: &Heading) -> bool {
    heading.key.index.first().is_some_and(standard::is_mapping)
}

impl Scanner<'_> {
    /// The last record, if it takes further facts.
    fn open_record(&mut self) -> Option<&mut Record> {
        let last = self.scan.records.last_mut();
        last.filter(|_| self.addresses.is_open)
    }

    /// Lets the open address expire at a section, and notes the address that a heading has.
    pub(super) fn note_heading(&mut self, row: &Row) {
        let own = heading::find(row).filter(|own| !is_area(own));
        let entry = heading::of_entry(row);
        if !heading::is_section(row) && entry.is_none() {
            let lines = &mut self.addresses.lines;
            match (own, lines.last_mut()) {
                // Addresses on lines of their own, one under the other, share what follows.
                (Some(own), Some((at, last)))
                    if *at + 2 >= self.at && own.is_address() && last.is_address() =>
                {
                    (*at, last.key.index) = (self.at, last.key.index.with(&own.key.index));
                }
                (own, _) => lines.extend(own.map(|own| (self.at, own))),
            }
            return;
        }
        let number = heading::section_number(row);
        if number.is_some() || own.is_some() || entry.is_some() {
            self.end_card();
        }
        let state = &mut self.addresses;
        if let Some((sub, name)) = entry {
            state.entry = Some((self.at, Facts::of([(Role::Sub, sub), (Role::Name, name)])));
        } else if let Some(own) = own {
            self.scan.sections.push(own.clone());
            (state.section, state.is_open, state.entry) = (Some((self.at, own)), false, None);
            state.scope = (number, row.level);
        } else if let Some(number) = number {
            let outer = state.scope.0.as_ref();
            if outer.is_none_or(|outer| !number.starts_with(&format!("{outer}."))) {
                (state.section, state.is_open, state.entry) = (None, false, None);
                state.lines.clear();
            }
        } else if !row.is_first && state.section.iter().all(|(at, _)| at + 1 < self.at) {
            // Large type at the top of a page, or on the line under a heading, starts no section.
            let is_outer = row.level <= state.scope.1;
            state.section.take_if(|_| is_outer);
            // Converters mark up lines within a card as headings, so that a card outlives them.
            let is_card = self.scan.records.last().is_some_and(Record::is_card);
            state.is_open &=
                !is_outer && !state.has_indices || is_card && self.card.rows.1 >= state.last;
        }
    }

    /// Whether this row follows the last facts at once.
    fn is_next(&self) -> bool {
        self.at <= self.addresses.last + 2
    }

    /// Notes a row of dots under the last facts.
    pub(super) fn continued(&mut self) {
        self.end_card();
        if self.is_next()
            && let Some(record) = self.scan.records.last_mut()
        {
            record.last().is_continued = true;
        }
    }

    /// Takes a row of a table; `false` if it holds no facts of a dictionary.
    pub(super) fn take_row(&mut self, mut facts: Facts, columns: &Columns, place: &Place) -> bool {
        if facts.is_continued {
            self.continued();
            return true;
        }
        let (row, is_next, is_telling) = (&self.rows[self.at], self.is_next(), facts.is_telling());
        let is_own = |role| facts.get(role).is_some_and(Cell::is_own);
        if !is_own(Role::Index) && !is_own(Role::Sub) && place.layout != Layout::Card {
            // The rest of a row that a page break or a split cell has cut off.
            let is_prose = facts.has_any(&[Role::Description, Role::Name]);
            if is_next
                && row.is_indented()
                && (!row.is_first || is_telling || is_prose)
                && let Some(last) = self.open_record().map(Record::last)
                && !last.iter().any(|(role, _)| role.is_trait() && is_own(role))
            {
                let own = facts.iter().filter(|(_, cell)| cell.is_own());
                own.for_each(|(role, cell)| last.add(role, cell.clone()));
                self.addresses.last = self.at;
                return true;
            }
            if place.has_indices || !is_telling {
                return false;
            }
        } else if !is_telling {
            // A page number, a numbered remark or a row of another table is no entry.
            let last = self
                .open_record()
                .and_then(|own| own.entries.last()?.subs());
            let has_more = facts.iter().len() > 1;
            let is_whole = row.is_grid() && row.cells.len() >= columns.roles.len() && has_more;
            let is_entry = facts.subs().is_some_and(|Subs { first, .. }| {
                let follows = last.map_or(first.rank() == 1, |last| last.last.is_before(first));
                is_whole || (follows || first.rank() == 0) && (is_next || has_more)
            });
            let is_title = facts.states(Role::Index) && (row.is_grid() || is_next);
            if !(is_entry || is_title && !heading::is_section(row)) || place.layout == Layout::Card
            {
                return false;
            }
        }
        let is_merged = facts.get(Role::Index).map(|cell| cell.cover) == Some(Cover::Above);
        if is_merged && self.addresses.is_open && facts.has(Role::Sub) {
            facts.remove(Role::Index);
        }
        let is_taken = self.apply(facts, place);
        if is_telling && !is_taken {
            self.scan.unread.push(row.joined());
        }
        is_taken || is_telling
    }

    /// Gives facts to the record of their address; `false` if they have none.
    pub(super) fn apply(&mut self, mut facts: Facts, place: &Place) -> bool {
        let (start, state) = (place.rows.0, &mut self.addresses);
        state.is_open &= start <= state.last + REACH;
        let is_titled =
            |at, (own, line): &(usize, Heading)| *own > at && line.weight == Weight::Titled;
        if let Some((at, entry)) = state.entry.take()
            && start <= at + REACH
            && !facts.has_any(&[Role::Index, Role::Sub])
            && !state.lines_above(start).any(|line| is_titled(at, line))
        {
            facts.fill(entry);
        }
        let heading = state.pending(start);
        if let Some(cell) = facts.remove(Role::Index) {
            let key = index::whole(&cell.text);
            let Some(key) = key.or_else(|| self.spreadsheet_index(&cell, &mut facts)) else {
                self.addresses.is_open = false;
                return false;
            };
            let heading = heading.filter(|own| !place.is_list || own.key.index.covers(&key.index));
            self.open((key, cell), heading, &mut facts, place);
        } else if !self.continues(&facts, heading.as_ref(), place) {
            // A list of values under a heading is an example, unless it is a PDO's mapping.
            let (mut place, is_example) = (*place, place.layout == Layout::Example);
            let is_default = facts.has(Role::Default) && place.layout == Layout::Card;
            let may_open = |own: &Heading| {
                facts.is_telling()
                    || facts.has(Role::Sub) && (!is_example || is_mapping(own))
                    || is_default && own.weight >= Weight::Titled
            };
            let heading = heading.or_else(|| is_example.then(|| self.mapping_below(start))?);
            let Some(heading) = heading.filter(may_open) else {
                self.addresses.is_open &= !facts.is_telling();
                return false;
            };
            if is_example {
                place.layout = Layout::Rows;
            }
            if heading.key.sub.is_some() && !facts.has(Role::Name) {
                facts.add(Role::Name, heading.name.clone());
            }
            let key = described(&heading, &mut facts).unwrap_or(heading.key.clone());
            self.open(
                (key, heading.name.clone()),
                Some(heading),
                &mut facts,
                &place,
            );
        }
        self.addresses.last = place.rows.1;
        self.addresses.has_indices = place.has_indices && place.is_list && facts.has(Role::Sub);
        let Some(record) = self.scan.records.last_mut() else {
            return false;
        };
        if facts.has(Role::Sub) || facts.has(Role::Access) && record.last().has(Role::Access) {
            if record.is_overview() || place.layout == Layout::Rows {
                record.layout = Layout::Rows;
            }
            record.has_hex_subs |= place.has_hex_subs;
            record.entries.push(facts);
        } else {
            record.last().fill(facts);
        }
        true
    }

    /// The heading of a mapping that a conversion has put under its list of values, where another heading follows it at once.
    fn mapping_below(&self, start: usize) -> Option<Heading> {
        let mut pairs = self.rows[start..].windows(2).take(70);
        let two = pairs.find(|two| heading::is_section(&two[0]))?;
        heading::find(&two[0]).filter(|own| is_mapping(own) && heading::is_section(&two[1]))
    }

    /// Whether facts without an index can be the open record's own.
    fn continues(&self, facts: &Facts, heading: Option<&Heading>, place: &Place) -> bool {
        let state = &self.addresses;
        let is_open = state.is_open && (place.has_indices || !state.has_indices);
        let Some(record) = self.scan.records.last().filter(|_| is_open) else {
            return false;
        };
        let (last, object) = (record.entries.last(), &record.object);
        let distance = place.rows.0.saturating_sub(state.last);
        let (is_near, is_headed) = (distance <= 3, heading.is_some());
        let title = heading.filter(|own| own.weight == Weight::Titled);
        if !facts.has(Role::Sub) {
            let own = last.unwrap_or(object);
            let repeats = |role| facts.has(role) && own.has(role);
            let is_same_type =
                !own.has(Role::Access) && facts.text(Role::Type) == own.text(Role::Type);
            let is_described =
                last.is_some() || own.has_any(&[Role::Kind, Role::Access, Role::Default]);
            let is_new = repeats(Role::Access)
                || repeats(Role::Default)
                || repeats(Role::Type) && !is_same_type
                || facts.has(Role::Kind) && is_described;
            // An entry of a card may have lost the rows before its access.
            let is_headless =
                place.layout == Layout::Card && facts.has(Role::Access) && !facts.has(Role::Type);
            let is_displaced =
                is_headed && !record.is_card() || title.is_some() && !record.is_telling();
            // A default or a range on its own belongs only to what has just been described.
            let is_stray = distance > 30 && !facts.is_telling() || !is_near && record.is_overview();
            return is_headless && last.is_some() && is_near && !is_headed
                || !is_stray && !is_new && !is_displaced;
        }
        // A row of an overview is complete, and so is a variable with its access.
        let kind = traits::kind(object.text(Role::Kind)).or(traits::kind(object.text(Role::Type)));
        let is_done =
            record.is_overview() || object.has(Role::Access) && !kind.is_some_and(Kind::has_subs);
        let is_example = place.layout == Layout::Example;
        match last.and_then(Facts::subs).zip(facts.subs()) {
            _ if heading.is_some_and(Heading::is_address) => false,
            Some((last, next)) if is_example => is_near && last.last.is_before(next.first),
            Some((subs, next)) => {
                let (first, next) = (subs.first.rank(), next.first.rank());
                let restarts =
                    next <= first.min(1) && (next == 0 || subs.last.rank() > 1 || is_headed);
                // A table that starts at 1 is a new object's, under that one's title or after a variable.
                let is_other = title.is_some_and(|own| own.key.index != record.index)
                    || last.is_some_and(Facts::is_variable) && (is_headed || !is_near);
                let ascends = !is_headed || next > first || subs.last == Digits::Count;
                !restarts && (place.has_indices || ascends && !(next <= 1 && is_other))
            }
            None if is_example => false,
            None if last.is_none() && is_done && !place.has_indices => {
                !is_headed
                    && (!object.has(Role::Default) || is_near && kind != Some(Kind::Variable))
            }
            None => true,
        }
    }

    /// Starts the record of an address that is printed in a cell, unless the open one goes on.
    fn open(
        &mut self,
        (key, cell): (Key, Cell),
        heading: Option<Heading>,
        facts: &mut Facts,
        place: &Place,
    ) {
        let has_hex_subs =
            key.sub.is_some() && !cell.text.to_lowercase().contains("sub") && heading.is_none();
        if let Some(sub) = key.sub.filter(|_| !facts.has(Role::Sub)) {
            facts.add(Role::Sub, cell.with(sub));
        }
        self.addresses.section.take_if(|_| heading.is_some());
        if let Some(record) = self.open_record().filter(|own| own.index == key.index) {
            let is_stub = record.entries.is_empty() && !record.is_telling();
            let is_later = record.entries.last().and_then(Facts::rank) < facts.rank();
            let is_like = (record.layout == Layout::Example) == (place.layout == Layout::Example);
            if is_like && (is_stub || is_later && !record.is_overview()) {
                record.has_hex_subs |= has_hex_subs;
                return;
            }
        }
        self.addresses.is_open = true;
        let is_pattern = key.index.first().is_none() && place.layout != Layout::Overview;
        let lines = if is_pattern { PROSE_LINES } else { 0 };
        let above = self.rows[..place.rows.0].iter().rev().take(lines);
        let lines = streak(above, |row| !heading::is_section(row));
        let prose = &self.rows[place.rows.0 - lines..place.rows.0];
        self.scan.records.push(Record {
            index: key.index,
            cell,
            layout: place.layout,
            heading,
            prose: prose.iter().flat_map(Row::texts).join(" "),
            has_hex_subs,
            object: Facts::default(),
            entries: Vec::new(),
        });
    }

    /// The index that a spreadsheet has made a number: 2000 may have been typed as `2E03` or as `20E2`.
    fn spreadsheet_index(&self, Cell { text, .. }: &Cell, facts: &mut Facts) -> Option<Key> {
        let number = number::whole(text).filter(|_| text.contains("E+") || text.len() == 5)?;
        let typed = |(exponent, digits): (u32, i128)| {
            let width = if digits < 10 { 2 } else { 1 };
            (digits * 10_i128.pow(exponent) == number)
                .then(|| hex(&format!("{digits}E{exponent:0width$}")))?
        };
        let all = (0..20).cartesian_product(1..100).filter_map(typed);
        let last = self.scan.records.last().and_then(|own| own.index.single());
        let index = all.min_by_key(|index| index.wrapping_sub(last.unwrap_or(0)))?;
        let index = Index::Span(index, index);
        let message = format!(
            "a spreadsheet has made the number {number} of this index, which is read as {index}"
        );
        facts.doubt = Some(("doubtful-value", message));
        index::whole(&index.to_string())
    }
}

/// The index that a card's description gives, where its title has another one without a sign of hex.
fn described(heading: &Heading, facts: &mut Facts) -> Option<Key> {
    let (text, title) = (facts.text(Role::Description), &heading.key.index);
    let (key, range) = (!heading.key.is_marked).then(|| index::mentioned(text).next())??;
    let own = &key.index;
    (range.start < 20 && text[range.end..].starts_with(':') && own != title).then_some(())?;
    let message = format!("the title says {title} and the description says {own}, which is used");
    facts.doubt = Some(("index-mismatch", message));
    Some(key)
}
