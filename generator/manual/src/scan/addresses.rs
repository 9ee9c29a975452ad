//! An address opens a record, and expires. Facts go to the open record only while they can be its own.

use super::Scanner;
use super::columns::Columns;
use crate::cell::index::{self, Index, Key};
use crate::cell::role::Role;
use crate::cell::sub::Digits;
use crate::cell::{number, traits};
use crate::document::{Cell, Cover, Row, Shape};
use crate::look::heading::{self, Heading, Weight};
use crate::record::{Facts, Layout, Record};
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
pub(super) struct Place {
    /// Their first and last row.
    pub(super) rows: (usize, usize),
    pub(super) layout: Layout,
    /// Whether their table has a column of indices, and whether that has several.
    pub(super) has_indices: bool,
    pub(super) is_list: bool,
    pub(super) has_hex_subs: bool,
}

impl Scanner<'_> {
    /// Lets the open address expire at a section, and notes the address that a heading has.
    pub(super) fn note_heading(&mut self, row: &Row) {
        let is_area = |own: &Heading| matches!(own.key.index, Index::Span(first, last) if last - first > MAX_SPAN || last - first > 0x7F && first >= 0x1C00);
        let (own, entry) = (
            heading::find(row).filter(|own| !is_area(own)),
            heading::of_entry(row),
        );
        if !heading::is_section(row) && entry.is_none() {
            let lines = &mut self.addresses.lines;
            match (own, lines.last_mut()) {
                // Addresses on lines of their own, one under the other, share what follows.
                (Some(own), Some((at, last)))
                    if *at + 2 >= self.at
                        && [&own, last].iter().all(|own| {
                            own.weight == Weight::Titled && own.name.text.is_empty()
                        }) =>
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
        let is_within = number
            .as_ref()
            .zip(state.scope.0.as_ref())
            .is_some_and(|(own, outer)| own.starts_with(&format!("{outer}.")));
        if let Some((sub, name)) = entry {
            let mut facts = Facts::default();
            facts.add(Role::Sub, sub);
            facts.add(Role::Name, name);
            state.entry = Some((self.at, facts));
        } else if let Some(own) = own {
            self.scan.sections.push(own.clone());
            (state.section, state.scope, state.is_open, state.entry) =
                (Some((self.at, own)), (number, row.level), false, None);
        } else if number.is_some() && !is_within {
            (state.section, state.is_open, state.entry) = (None, false, None);
            state.lines.clear();
        } else if number.is_none()
            && !row.is_first
            && state
                .section
                .as_ref()
                .is_none_or(|(at, _)| *at + 1 < self.at)
        {
            // Large type at the top of a page, or on the line under a heading, starts no section.
            let is_outer = row.level <= state.scope.1;
            state.section.take_if(|_| is_outer);
            // Converters mark up lines within a card as headings, so that a card outlives them.
            state.is_open &= !is_outer && !state.has_indices
                || self.scan.records.last().is_some_and(|record| {
                    record.layout == Layout::Card && self.card.rows.1 >= state.last
                });
        }
    }

    /// Notes a row of dots under the last facts.
    pub(super) fn continued(&mut self) {
        self.end_card();
        if let Some(record) = self
            .scan
            .records
            .last_mut()
            .filter(|_| self.at <= self.addresses.last + 2)
        {
            record.last().is_continued = true;
        }
    }

    /// Takes a row of a table; `false` if it holds no facts of a dictionary.
    pub(super) fn take_row(
        &mut self,
        row: &Row,
        mut facts: Facts,
        columns: &Columns,
        layout: Layout,
        is_list: bool,
    ) -> bool {
        if facts.is_continued {
            self.continued();
            return true;
        }
        let is_next = self.at <= self.addresses.last + 2;
        let record = self
            .scan
            .records
            .last_mut()
            .filter(|_| self.addresses.is_open);
        let is_own = |role| facts.get(role).is_some_and(|cell| cell.cover == Cover::Own);
        let (is_telling, subs) = (facts.is_telling(), facts.subs());
        if !is_own(Role::Index) && !is_own(Role::Sub) && layout != Layout::Card {
            // The rest of a row that a page break or a split cell has cut off.
            let is_rest = |last: &&mut Facts| {
                is_next
                    && row.shape == Shape::Grid
                    && (row.cells[0].text.is_empty() || row.cells[0].cover == Cover::Above)
                    && ![Role::Type, Role::Access]
                        .iter()
                        .any(|role| is_own(*role) && last.has(*role))
            };
            if let Some(last) = record.map(Record::last).filter(is_rest).filter(|_| {
                !row.is_first || is_telling || facts.has(Role::Description) || facts.has(Role::Name)
            }) {
                let own = facts.iter().filter(|(_, cell)| cell.cover == Cover::Own);
                own.for_each(|(role, cell)| last.add(role, cell.clone()));
                self.addresses.last = self.at;
                return true;
            }
            if columns.has(Role::Index) || !is_telling {
                return false;
            }
        } else if !is_telling {
            // A page number, a numbered remark or a row of another table is no entry.
            let last = record.and_then(|record| record.entries.last()?.subs());
            let follows = subs.as_ref().is_some_and(|subs| {
                last.as_ref().map_or(subs.first.rank() <= 1, |last| {
                    last.last.is_before(subs.first) || subs.first.rank() == 0
                })
            });
            let is_whole = row.shape == Shape::Grid
                && row.cells.len() >= columns.roles.len()
                && facts.iter().count() > 1;
            let is_titled = facts.states(Role::Index)
                && (row.shape == Shape::Grid || is_next)
                && !heading::is_section(row);
            if !(is_titled
                || follows && (is_next || facts.iter().count() > 1)
                || subs.is_some() && is_whole)
                || layout == Layout::Card
            {
                return false;
            }
        }
        if facts
            .get(Role::Index)
            .is_some_and(|cell| cell.cover == Cover::Above)
            && self.addresses.is_open
            && facts.has(Role::Sub)
        {
            facts.remove(Role::Index);
        }
        let (has_indices, has_hex_subs) = (columns.has(Role::Index), columns.is_hex(Role::Sub));
        self.apply(
            facts,
            &Place {
                rows: (self.at, self.at),
                layout,
                has_indices,
                is_list,
                has_hex_subs,
            },
        ) || is_telling && {
            self.scan.unread.push(row.joined());
            true
        }
    }

    /// Gives facts to the record of their address; `false` if they have none.
    pub(super) fn apply(&mut self, mut facts: Facts, place: &Place) -> bool {
        let start = place.rows.0;
        self.addresses.is_open &= start <= self.addresses.last + REACH;
        let headed = self
            .addresses
            .lines
            .iter()
            .rev()
            .take(30)
            .find(|(at, own)| *at < start && own.weight == Weight::Titled)
            .map_or(0, |(at, _)| *at);
        if let Some((_, entry)) = self.addresses.entry.take().filter(|(at, _)| {
            *at >= headed && !facts.has(Role::Sub) && !facts.has(Role::Index) && start <= at + REACH
        }) {
            facts.fill(entry);
        }
        let heading = self.pending(start);
        if let Some(cell) = facts.remove(Role::Index) {
            let Some(key) =
                index::whole(&cell.text).or_else(|| self.spreadsheet_index(&cell, &mut facts))
            else {
                self.addresses.is_open = false;
                return false;
            };
            let heading = heading.filter(|own| !place.is_list || own.key.index.covers(&key.index));
            self.open(key, cell, heading, &mut facts, place);
        } else if !self.continues(&facts, heading.as_ref(), place) {
            // A list of values under a heading is an example, unless it is a PDO's mapping.
            let is_mapping = |own: &Heading| {
                matches!(
                    own.key.index,
                    Index::Span(0x1600..0x1800 | 0x1A00..0x1C00, _)
                )
            };
            let may_open = |own: &Heading| {
                facts.is_telling()
                    || facts.has(Role::Sub) && (place.layout != Layout::Example || is_mapping(own))
                    || facts.has(Role::Default)
                        && place.layout == Layout::Card
                        && own.weight >= Weight::Titled
            };
            let Some(heading) = heading
                .or_else(|| self.heading_below(place).filter(is_mapping))
                .filter(may_open)
            else {
                self.addresses.is_open &= !facts.is_telling();
                return false;
            };
            let layout = if place.layout == Layout::Example {
                Layout::Rows
            } else {
                place.layout
            };
            if heading.key.sub.is_some() && !facts.has(Role::Name) {
                facts.add(Role::Name, heading.name.clone());
            }
            let key = described(&heading, &mut facts).unwrap_or(heading.key.clone());
            self.open(
                key,
                heading.name.clone(),
                Some(heading),
                &mut facts,
                &Place { layout, ..*place },
            );
        }
        (self.addresses.last, self.addresses.has_indices) = (
            place.rows.1,
            place.has_indices && place.is_list && facts.has(Role::Sub),
        );
        let Some(record) = self.scan.records.last_mut() else {
            return false;
        };
        if facts.has(Role::Sub) || facts.has(Role::Access) && record.last().has(Role::Access) {
            record.layout = if record.layout == Layout::Overview || place.layout == Layout::Rows {
                Layout::Rows
            } else {
                record.layout
            };
            record.has_hex_subs |= place.has_hex_subs;
            record.entries.push(facts);
        } else {
            record.last().fill(facts);
        }
        true
    }

    /// The heading that the facts from this row on stand under, if no record has been made of it.
    fn pending(&self, start: usize) -> Option<Heading> {
        let state = &self.addresses;
        let is_alive = |(at, own): &&(usize, Heading)| {
            *at >= state.last
                && start - at
                    <= match own.weight {
                        Weight::Bare => 3,
                        Weight::Line => 30,
                        _ => REACH,
                    }
        };
        let before = state.lines[..state.lines.partition_point(|(at, _)| *at < start)]
            .iter()
            .rev();
        let mut lines = before.take(30).filter(is_alive);
        let section = state
            .section
            .as_ref()
            .filter(|(at, _)| *at < start && start <= at + REACH);
        // A line about another object does not displace the heading of its section, unless it is the table's own title.
        let is_title = |(at, own): &&(usize, Heading)| {
            section.is_none_or(|(first, outer)| {
                at > first
                    && start - at <= 3
                    && (own.weight == Weight::Titled || outer.key.index.covers(&own.key.index))
            })
        };
        let line = lines
            .clone()
            .filter(is_title)
            .max_by_key(|(at, own)| (start - at <= 3, own.weight, *at))
            .or_else(|| lines.find(is_title));
        line.or(section).map(|(_, heading)| heading.clone())
    }

    /// A heading that a conversion has put under its list of values, where another heading follows it at once.
    fn heading_below(&self, place: &Place) -> Option<Heading> {
        let mut pairs = self.rows[place.rows.0..]
            .windows(2)
            .take(70)
            .filter(|_| place.layout == Layout::Example);
        heading::find(
            &pairs
                .find(|two| heading::is_section(&two[0]))
                .filter(|two| heading::is_section(&two[1]))?[0],
        )
    }

    /// Whether facts without an index can be the open record's own.
    fn continues(&self, facts: &Facts, heading: Option<&Heading>, place: &Place) -> bool {
        let Some(record) = self.scan.records.last().filter(|_| {
            self.addresses.is_open && (place.has_indices || !self.addresses.has_indices)
        }) else {
            return false;
        };
        let (last, object) = (record.entries.last(), &record.object);
        let is_near = place.rows.0 <= self.addresses.last + 3;
        // A row of an overview is complete, and so is a variable with its access.
        let kind = [Role::Kind, Role::Type]
            .into_iter()
            .find_map(|role| traits::kind(&object.get(role)?.text));
        let is_done = record.layout == Layout::Overview
            || object.has(Role::Access) && !kind.is_some_and(Kind::has_subs);
        if !facts.has(Role::Sub) {
            let own = last.unwrap_or(object);
            let repeats = |role: Role| {
                facts
                    .get(role)
                    .zip(own.get(role))
                    .is_some_and(|(new, old)| {
                        role != Role::Type || own.has(Role::Access) || new.text != old.text
                    })
            };
            // An entry of a card may have lost the rows before its access.
            let is_headless = last.is_some()
                && is_near
                && place.layout == Layout::Card
                && !facts.has(Role::Type)
                && facts.has(Role::Access)
                && heading.is_none();
            let is_new = [Role::Kind, Role::Type, Role::Access, Role::Default]
                .into_iter()
                .any(repeats)
                || facts.has(Role::Kind)
                    && (last.is_some() || own.has(Role::Access) || own.has(Role::Default));
            let is_displaced = heading.is_some_and(|own| {
                record.layout != Layout::Card
                    || own.weight == Weight::Titled && !record.all().any(Facts::is_telling)
            });
            // A default or a range on its own belongs only to what has just been described.
            let is_stray = !facts.is_telling() && place.rows.0 > self.addresses.last + 30;
            return is_headless
                || !is_stray
                    && !is_new
                    && !is_displaced
                    && (record.layout != Layout::Overview || is_near);
        }
        match (last.and_then(Facts::subs), facts.subs()) {
            _ if heading
                .is_some_and(|own| own.weight == Weight::Titled && own.name.text.is_empty()) =>
            {
                false
            }
            _ if place.layout == Layout::Example => last
                .and_then(Facts::subs)
                .zip(facts.subs())
                .is_some_and(|(last, next)| is_near && last.last.is_before(next.first)),
            // A table that starts at 1 is a new object's, under that one's title or after a variable.
            (Some(_), Some(next))
                if !place.has_indices
                    && next.first.rank() <= 1
                    && (heading.is_some_and(|own| {
                        own.weight == Weight::Titled && own.key.index != record.index
                    }) || last.is_some_and(Facts::is_variable)
                        && (heading.is_some() || !is_near)) =>
            {
                false
            }
            (Some(last), Some(next)) => {
                let restarts = next.first.rank() <= last.first.rank().min(1)
                    && (next.first.rank() == 0 || last.last.rank() > 1 || heading.is_some());
                !restarts
                    && (place.has_indices
                        || heading.is_none()
                        || next.first.rank() > last.first.rank()
                        || last.last == Digits::Count)
            }
            (None, _) if last.is_none() && is_done && !place.has_indices => {
                heading.is_none()
                    && (is_near || !object.has(Role::Default))
                    && (kind != Some(Kind::Variable) || !object.has(Role::Default))
            }
            _ => true,
        }
    }

    /// Starts the record of an address, unless the open one goes on.
    fn open(
        &mut self,
        key: Key,
        cell: Cell,
        heading: Option<Heading>,
        facts: &mut Facts,
        place: &Place,
    ) {
        let has_hex_subs =
            key.sub.is_some() && !cell.text.to_lowercase().contains("sub") && heading.is_none();
        if let Some(sub) = key.sub.filter(|_| !facts.has(Role::Sub)) {
            facts.add(Role::Sub, cell.with(sub));
        }
        let state = &mut self.addresses;
        state.section.take_if(|_| heading.is_some());
        let goes_on = |record: &&mut Record| {
            let rank = |facts: &Facts| facts.subs().map(|subs| subs.first.rank());
            let is_stub = !record.all().any(Facts::is_telling) && record.entries.is_empty();
            let is_later = record.layout != Layout::Overview
                && record.entries.last().and_then(rank) < rank(facts);
            record.index == key.index
                && (is_stub || is_later)
                && (record.layout == Layout::Example) == (place.layout == Layout::Example)
        };
        if let Some(record) = self
            .scan
            .records
            .last_mut()
            .filter(|_| state.is_open)
            .filter(goes_on)
        {
            record.has_hex_subs |= has_hex_subs;
            return;
        }
        state.is_open = true;
        let before = self.rows[..place.rows.0].iter().rev().take(PROSE_LINES);
        let is_pattern = !matches!(key.index, Index::Span(..)) && place.layout != Layout::Overview;
        let mut lines: Vec<_> = before
            .take_while(|row| is_pattern && !heading::is_section(row))
            .map(|row| row.joined().text)
            .collect();
        lines.reverse();
        let (index, layout, prose, object, entries) = (
            key.index,
            place.layout,
            lines.join(" "),
            Facts::default(),
            Vec::new(),
        );
        self.scan.records.push(Record {
            index,
            cell,
            layout,
            heading,
            prose,
            has_hex_subs,
            object,
            entries,
        });
    }

    /// The index that a spreadsheet has made a number: 2000 may have been typed as `2E03` or as `20E2`.
    fn spreadsheet_index(&self, cell: &Cell, facts: &mut Facts) -> Option<Key> {
        let number = number::whole(&cell.text)
            .filter(|_| cell.text.contains("E+") || cell.text.len() == 5)?;
        let typed = |(digits, exponent): (i128, u32)| {
            (digits * 10_i128.pow(exponent) == number)
                .then(|| format!("{digits}E{exponent:00$}", if digits < 10 { 2 } else { 1 }))
        };
        let all = (0..20)
            .flat_map(|exponent| (1..100).map(move |digits| (digits, exponent)))
            .filter_map(typed);
        let last = self
            .scan
            .records
            .last()
            .and_then(|record| record.index.single())
            .unwrap_or(0);
        let index = all
            .filter_map(|text| u16::from_str_radix(&text, 16).ok())
            .min_by_key(|index| index.wrapping_sub(last))?;
        facts.doubt = Some((
            "doubtful-value",
            format!(
                "a spreadsheet has made the number {number} of this index, which is read as {index:04X}h"
            ),
        ));
        Some(Key {
            index: Index::Span(index, index),
            sub: None,
            is_marked: true,
        })
    }
}

/// The index that a card's description gives, where its title has another one without a sign of hex.
fn described(heading: &Heading, facts: &mut Facts) -> Option<Key> {
    let text = &facts
        .get(Role::Description)
        .filter(|_| !heading.key.is_marked)?
        .text;
    let (key, _) = index::mentioned(text).next().filter(|(key, range)| {
        range.start < 20 && text[range.end..].starts_with(':') && key.index != heading.key.index
    })?;
    facts.doubt = Some((
        "index-mismatch",
        format!(
            "the title says {} and the description says {}, which is used",
            heading.key.index, key.index
        ),
    ));
    Some(key)
}
