//! Gives a record's entries their sub-indices, and its blank cells the ones they are merged with.

use super::numbering::{is_hex, range};
use crate::cell::formula::Variable;
use crate::cell::index::Index;
use crate::cell::role::Role;
use crate::cell::{name, number, traits};
use crate::document::Cell;
use crate::finding::Doubts;
use crate::lookup::key;
use crate::record::{Facts, Layout, Record};
use itertools::Itertools;

/// Where an entry's cell is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Own,
    /// In an element above, so many rows up.
    Above(u8),
    /// In an element further down, as the text of a merged cell may be.
    Below,
    /// In the row of sub-index 0, which may or may not be meant for the elements too.
    Count,
}

/// One sub-index of a record.
#[derive(Clone, Debug)]
pub(super) struct Line<'a> {
    pub(super) sub: u8,
    pub(super) facts: &'a Facts,
    /// The position of `facts` among the record's entries.
    row: usize,
    /// Which of the sub-indices in its row it is, counted from 1.
    pub(super) ordinal: u8,
    /// How far it is past the row that stands for it, where the table leaves it out.
    pub(super) advance: u8,
    /// The letter that counts the sub-indices in its row, if there are several.
    pub(super) variable: Option<Variable>,
    pub(super) notes: Vec<String>,
}

/// The sub-indices of a record, ascending and each once.
pub(super) struct Lines<'a> {
    pub(super) record: &'a Record,
    pub(super) lines: Vec<Line<'a>>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(record: &'a Record, habit: Option<bool>, doubts: &mut Doubts) -> Self {
        let all: Vec<_> = record.entries.iter().map(Facts::subs).collect();
        let first = record.entries.first().filter(|own| own.rank() == Some(0));
        let count =
            first.and_then(|own| u8::try_from(number::whole(own.text(Role::Default))?).ok());
        let hex = is_hex(record, &all, count, habit);
        let mut lines = Vec::<Line<'a>>::new();
        for (row, (facts, subs)) in record.entries.iter().zip(all).enumerate() {
            let place = facts.place().unwrap_or(&record.cell);
            let next = lines.last().map_or(Some(0), |last| last.sub.checked_add(1));
            let stated = subs
                .as_ref()
                .and_then(|own| range(own, hex, count, place, doubts));
            // A row `n` stands for the elements that are left.
            let is_rest = matches!(&*place.text, "n" | "N") && next <= count;
            let rest = next.zip(count).filter(|_| is_rest);
            if stated.or(rest).is_none() {
                let fate = next.map_or("left out".to_owned(), |next| format!("read as {next}"));
                let message = format!("the sub-index of this entry cannot be read; it is {fate}");
                doubts.raise("unreadable-cell", place, &message);
            }
            let Some((first, last)) = stated.or(rest).or(next.zip(next)) else {
                continue;
            };
            let is_open = subs
                .iter()
                .any(|own| own.first.value(true) != own.first.value(false));
            if is_open && hex && habit.is_none() && count.is_none() {
                let message = format!("the sub-index {place} is read as hex, as its index is");
                doubts.raise("sub-index-range", place, &message);
            }
            let mut notes = doubts.take();
            let (listed, variable) = subs
                .map(|own| (own.listed, own.variable))
                .unwrap_or_default();
            let letter = if rest.is_some() { "n" } else { "x" };
            let (name, start, _) = variable.unwrap_or((letter.into(), first.into(), 0));
            let is_listed = |sub: &u8| {
                listed.len() < 2 || listed.iter().any(|own| own.value(hex) == Some(*sub))
            };
            for sub in (first..=last).filter(is_listed) {
                let line = Line {
                    sub,
                    facts,
                    row,
                    ordinal: (sub - first).saturating_add(1),
                    advance: 0,
                    variable: (first < last)
                        .then(|| (name.clone(), start + i128::from(sub - first))),
                    // A doubt about the sub-indices is one, however many they are.
                    notes: std::mem::take(&mut notes),
                };
                match lines.binary_search_by_key(&sub, |line| line.sub) {
                    Err(at) => lines.insert(at, line),
                    Ok(at) if lines[at].notes.len() < 4 => {
                        let other = lines[at].facts.place().unwrap_or(place);
                        let message =
                            "these sub-indices are described twice; the first description is used";
                        doubts.against("duplicate-entry", place, other, message);
                        lines[at].notes.append(&mut doubts.take());
                    }
                    Ok(_) => {}
                }
            }
        }
        let is_cut =
            |last: &Line<'_>| last.facts.is_continued && (last.sub == 0 || count <= Some(last.sub));
        if lines.last().map_or(record.object.is_continued, is_cut) {
            let message = "dots stand for what follows this, which is left out";
            doubts.raise("unread-object", &record.cell, message);
        }
        let left_out = lines
            .windows(2)
            .flat_map(|two| between(&two[0], &two[1], doubts));
        lines.extend(left_out.collect_vec());
        lines.sort_by_key(|line| line.sub);
        Self { record, lines }
    }

    pub(super) fn line(&self, sub: u8) -> Option<&Line<'a>> {
        let at = self.lines.binary_search_by_key(&sub, |line| line.sub);
        Some(&self.lines[at.ok()?])
    }

    /// Whether the elements have several defaults, so that a blank one need not be merged with its neighbour.
    pub(super) fn has_own_defaults(&self) -> bool {
        let elements = self.lines.iter().filter(|line| line.sub > 0);
        let defaults = elements.filter_map(|line| line.facts.get(Role::Default));
        !defaults.map(|cell| &cell.text).all_equal()
    }

    /// A line's cell in a role, or the one that it is merged with.
    pub(super) fn cell(&self, line: &Line<'a>, role: Role) -> Option<(&'a Cell, Origin)> {
        if let Some(cell) = line.facts.get(role) {
            return Some((cell, Origin::Own));
        }
        (self.record.layout == Layout::Rows && line.sub > 0).then_some(())?;
        let (rows, count) = (&self.record.entries[..], self.line(0));
        let is_trait = role.is_trait() || role == Role::Pdo;
        let says_no =
            |facts: &Facts| facts.has(role) && traits::mappable(facts.text(role)) == Some(false);
        let is_unmerged = match role {
            // Where only ticks are printed, a whole row without one is not mappable.
            Role::Pdo if line.facts.has(Role::Type) && line.facts.has(Role::Access) => {
                let is_worded = count.is_some() && key(rows[0].text(role)) == "yes";
                !is_worded && !rows.iter().take(256).any(says_no)
            }
            // No two fields of the identity share a value.
            Role::Default if self.record.index == Index::Span(0x1018, 0x1018) => true,
            // In a plain list of values, such as a mapping, there is nothing to merge.
            _ => !is_trait && !rows[0].has_any(&[Role::Type, Role::Access]),
        };
        (!is_unmerged).then_some(())?;
        // A row with a type of its own is merged with no other, so its blank default is none.
        let is_typed =
            |own: &Facts| own.has(Role::Type) || own.has(Role::Access) && !rows[0].has(Role::Type);
        let merges = |facts: &&Facts| is_trait || !is_typed(facts);
        let above = rows.get(count.map_or(0, |count| count.row + 1)..line.row);
        let mut lower = line.facts;
        for (facts, distance) in above.into_iter().flatten().rev().zip(1..=u8::MAX) {
            merges(&lower).then_some(())?;
            if let Some(cell) = facts.get(role) {
                return Some((cell, Origin::Above(distance)));
            }
            lower = facts;
        }
        let mut merged = rows[line.row..].iter().take(257).take_while(merges);
        let below = merged.find_map(|facts| Some((facts.get(role)?, Origin::Below)));
        let count = count
            .filter(|_| is_trait)
            .and_then(|own| own.facts.get(role));
        // Two words there are one for sub-index 0, and one for the elements.
        let is_double =
            role == Role::Access && count.iter().any(|own| traits::is_double(&own.text));
        let count = count.map(|cell| (cell, Origin::Count));
        if is_double { count } else { below.or(count) }
    }
}

/// The lines between the first and the last of a kind, where dots or their numbers show that there are some.
fn between<'a>(first: &Line<'a>, last: &Line<'a>, doubts: &mut Doubts) -> Vec<Line<'a>> {
    let (own, other, from, to) = (first.facts, last.facts, first.sub, last.sub);
    let name = |facts: &Facts| {
        Some(
            facts
                .get(Role::Name)
                .or(facts.get(Role::Description))?
                .flat(),
        )
    };
    let counts = || Some(name::advanced(&name(own)?, to - from)? == name(other)?);
    let is_gap = from > 0 && to - from > 1 && (own.is_continued || counts() == Some(true));
    let Some(place) = own.place().filter(|_| is_gap) else {
        return Vec::new();
    };
    let differs = |role| own.has(role) && other.has(role) && own.text(role) != other.text(role);
    let roles = [Role::Type, Role::Access, Role::Pdo, Role::Default];
    if !own.is_continued || roles.into_iter().any(differs) {
        let message = format!(
            "the sub-indices between {from} and {to} are not listed, and are read like the first"
        );
        doubts.raise("missing-entries", place, &message);
    }
    let notes = doubts.take();
    let line = |sub: u8| Line {
        sub,
        advance: sub - from,
        notes: notes.clone(),
        ..first.clone()
    };
    (from + 1..to).map(line).collect()
}
