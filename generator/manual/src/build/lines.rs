//! Gives a record's entries their sub-indices, and its blank cells the ones they are merged with.

use super::numbering::{is_hex, range};
use crate::cell::index::Index;
use crate::cell::role::Role;
use crate::cell::{name, number, traits};
use crate::document::Cell;
use crate::finding::Doubts;
use crate::lookup::key;
use crate::record::{Facts, Layout, Record};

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
    /// Which of the sub-indices in its row it is, counted from 1, and whether there are several.
    pub(super) ordinal: (u8, bool),
    /// How far it is past the row that stands for it, where the table leaves it out.
    pub(super) advance: u8,
    pub(super) variable: Option<(String, i128)>,
    pub(super) notes: Vec<String>,
}

/// The sub-indices of a record, ascending and each once.
pub(super) struct Lines<'a> {
    pub(super) record: &'a Record,
    pub(super) lines: Vec<Line<'a>>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(record: &'a Record, habit: Option<bool>, doubts: &mut Doubts<'_>) -> Self {
        let all: Vec<_> = record.entries.iter().map(Facts::subs).collect();
        let count = record
            .entries
            .first()
            .and_then(|facts| number::whole(&facts.get(Role::Default)?.text));
        let count = count.filter(|_| {
            all[0]
                .as_ref()
                .is_some_and(|subs| subs.first.value(false) == Some(0))
        });
        let count = count.and_then(|count| u8::try_from(count).ok());
        let hex = is_hex(record, &all, count, habit);
        let mut lines = Vec::<Line<'a>>::new();
        for (row, (facts, subs)) in record.entries.iter().zip(&all).enumerate() {
            let place = facts.place().unwrap_or(&record.cell);
            let next = lines.last().map_or(Some(0), |last| last.sub.checked_add(1));
            let stated = subs
                .as_ref()
                .and_then(|subs| range(subs, hex, count, place, doubts));
            // A row `n` stands for the elements that are left.
            let rest = next
                .zip(count)
                .filter(|(next, count)| next <= count && matches!(place.text.as_str(), "n" | "N"));
            let Some((first, last)) = stated.or(rest).or_else(|| {
                let reading = next.map_or("it is left out".to_owned(), |next| {
                    format!("it is read as {next}")
                });
                doubts.raise(
                    "unreadable-cell",
                    place,
                    &format!("the sub-index of this entry cannot be read; {reading}"),
                );
                next.map(|next| (next, next))
            }) else {
                continue;
            };
            let is_open = subs
                .as_ref()
                .is_some_and(|subs| subs.first.value(true) != subs.first.value(false));
            if is_open && hex && habit.is_none() && count.is_none() {
                doubts.raise(
                    "sub-index-range",
                    place,
                    &format!(
                        "the sub-index {} is read as hex, as its index is",
                        place.quoted()
                    ),
                );
            }
            let mut notes = doubts.take();
            let variable = subs.as_ref().and_then(|subs| subs.variable.clone());
            let (name, start) = variable.map_or(
                (
                    if rest.is_some() { "n" } else { "x" }.to_owned(),
                    first.into(),
                ),
                |(name, start, _)| (name, start),
            );
            let listed = subs.as_ref().map_or(&[][..], |subs| &subs.listed);
            let is_listed = |sub: &u8| {
                listed.len() < 2 || listed.iter().any(|own| own.value(hex) == Some(*sub))
            };
            for sub in (first..=last).filter(is_listed) {
                let variable =
                    (first < last).then(|| (name.clone(), start + i128::from(sub - first)));
                let line = Line {
                    sub,
                    facts,
                    row,
                    ordinal: ((sub - first).saturating_add(1), first < last),
                    advance: 0,
                    variable,
                    // A doubt about the sub-indices is one, however many they are.
                    notes: std::mem::take(&mut notes),
                };
                match lines.binary_search_by_key(&sub, |line| line.sub) {
                    Err(at) => lines.insert(at, line),
                    Ok(at) if lines[at].notes.len() < 4 => {
                        doubts.against(
                            "duplicate-entry",
                            place,
                            lines[at].facts.place().unwrap_or(place),
                            "these sub-indices are described twice; the first description is used",
                        );
                        lines[at].notes.append(&mut doubts.take());
                    }
                    Ok(_) => {}
                }
            }
        }
        let last = lines
            .last()
            .filter(|last| last.sub == 0 || count.is_none_or(|count| count <= last.sub));
        if last.map_or(record.object.is_continued && lines.is_empty(), |last| {
            last.facts.is_continued
        }) {
            let message = "dots stand for what follows this, which is left out";
            doubts.raise("unread-object", &record.cell, message);
        }
        let left_out: Vec<_> = lines
            .windows(2)
            .flat_map(|two| between(&two[0], &two[1], doubts))
            .collect();
        lines.extend(left_out);
        lines.sort_by_key(|line| line.sub);
        Self { record, lines }
    }

    /// Whether the elements have several defaults, so that a blank one need not be merged with its neighbour.
    pub(super) fn has_own_defaults(&self) -> bool {
        let mut defaults = self
            .lines
            .iter()
            .filter(|line| line.sub > 0)
            .filter_map(|line| line.facts.get(Role::Default));
        let first = defaults.next();
        defaults.any(|other| first.is_some_and(|first| first.text != other.text))
    }

    /// A line's cell in a role, or the one that it is merged with.
    pub(super) fn cell(&self, line: &Line<'a>, role: Role) -> Option<(&'a Cell, Origin)> {
        if let Some(cell) = line.facts.get(role) {
            return Some((cell, Origin::Own));
        }
        let rows = &self.record.entries[..];
        if self.record.layout != Layout::Rows || line.sub == 0 {
            return None;
        }
        let first = self
            .lines
            .first()
            .filter(|first| first.sub == 0)
            .map_or(0, |count| count.row + 1);
        let (above, below) = (
            rows.get(first..line.row).unwrap_or_default(),
            &rows[line.row + 1..],
        );
        let trait_ = matches!(role, Role::Type | Role::Access | Role::Pdo);
        // A row with a type of its own is merged with no other, so its blank default is none.
        let is_typed = |facts: &Facts| {
            facts.has(Role::Type) || facts.has(Role::Access) && !rows[0].has(Role::Type)
        };
        // In a plain list of values, such as a mapping, there is nothing to merge.
        if !trait_ && !rows[0].has(Role::Type) && !rows[0].has(Role::Access) {
            return None;
        }
        // No two fields of the identity share a value.
        if role == Role::Default && self.record.index == Index::Span(0x1018, 0x1018) {
            return None;
        }
        // Where only ticks are printed, a whole row without one is not mappable.
        let says_no = |facts: &Facts| {
            facts
                .get(role)
                .is_some_and(|cell| traits::mappable(&cell.text) == Some(false))
        };
        if role == Role::Pdo
            && line.facts.has(Role::Type)
            && line.facts.has(Role::Access)
            && !rows.iter().take(256).any(says_no)
            && !rows[0]
                .get(role)
                .is_some_and(|cell| first > 0 && key(&cell.text) == "yes")
        {
            return None;
        }
        let mut lower = line.facts;
        for (facts, distance) in above.iter().rev().zip(1..=u8::MAX) {
            if !trait_ && is_typed(lower) {
                return None;
            }
            if let Some(cell) = facts.get(role) {
                return Some((cell, Origin::Above(distance)));
            }
            lower = facts;
        }
        let merged = below
            .iter()
            .take(256)
            .take_while(|facts| trait_ || !is_typed(facts) && !is_typed(line.facts));
        let below = merged
            .filter_map(|facts| facts.get(role))
            .next()
            .map(|cell| (cell, Origin::Below));
        let count = first
            .checked_sub(1)
            .filter(|_| trait_)
            .and_then(|count| rows[count].get(role));
        let two =
            count.filter(|cell| role == Role::Access && traits::accesses(&cell.text).len() > 1);
        below
            .filter(|_| two.is_none())
            .or(count.map(|cell| (cell, Origin::Count)))
    }
}

/// The lines between the first and the last of a kind, where dots or their numbers show that there are some.
fn between<'a>(first: &Line<'a>, last: &Line<'a>, doubts: &mut Doubts<'_>) -> Vec<Line<'a>> {
    let name = |line: &Line<'a>| {
        line.facts
            .get(Role::Name)
            .or(line.facts.get(Role::Description))
    };
    let gap = last.sub - first.sub;
    let counted = || {
        let (own, other) = (name(first)?.flat(), name(last)?.flat());
        Some(name::advanced(&own, gap)? == other)
    };
    let Some(place) = first.facts.place().filter(|_| gap > 1 && first.sub > 0) else {
        return Vec::new();
    };
    let differs = |role: &Role| {
        let (own, other) = (first.facts.get(*role), last.facts.get(*role));
        other.is_some_and(|other| own.is_some_and(|own| own.text != other.text))
    };
    let unlike = [Role::Type, Role::Access, Role::Pdo, Role::Default]
        .iter()
        .any(differs);
    if !first.facts.is_continued && counted() != Some(true) {
        return Vec::new();
    }
    if unlike || !first.facts.is_continued {
        let message = format!(
            "the sub-indices between {} and {} are not listed, and are read like the first",
            first.sub, last.sub
        );
        doubts.raise("missing-entries", place, &message);
    }
    let notes = doubts.take();
    let line = |sub: u8| Line {
        sub,
        advance: sub - first.sub,
        notes: notes.clone(),
        ..first.clone()
    };
    (first.sub + 1..last.sub).map(line).collect()
}
