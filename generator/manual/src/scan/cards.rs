//! Cards: labels with their values, gathered until a label comes again or the next address starts.

use super::addresses::Place;
use super::{Scanner, mixed};
use crate::cell::role::Role;
use crate::cell::{index, is_nothing, number, starts_with_digit, sub};
use crate::document::{Cell, Cover, Row, Shape};
use crate::look::pairs::{self, Pair};
use crate::look::{header, heading};
use crate::record::{Facts, Layout};
use crate::vocabulary::{DEFAULT, ELEMENT};

/// How many other lines may lie between two pairs of one card, as at a page break.
const NEAR: usize = 8;
/// The most lines under a default that are kept.
const MAX_BELOW: usize = 16;
/// The order of the rows in the standards, for tables that have lost their labels.
const OBJECT_ROWS: [Role; 4] = [Role::Index, Role::Name, Role::Kind, Role::Type];
const ENTRY_ROWS: [Role; 6] = [
    Role::Sub,
    Role::Description,
    Role::Access,
    Role::Pdo,
    Role::Range,
    Role::Default,
];

#[derive(Default)]
pub(super) struct Card {
    pairs: Vec<Pair>,
    /// The rows of its first and its last pair.
    pub(super) rows: (usize, usize),
    below: Vec<String>,
}

impl Card {
    fn has(&self, roles: &[Role]) -> bool {
        self.pairs.iter().any(|pair| roles.contains(&pair.role))
    }

    /// The facts of the object or the entry, or those of each entry where several stand side by side.
    fn facts(self) -> Vec<Facts> {
        let is_wide = |pair: &&Pair| {
            matches!(pair.role, Role::Sub | Role::Index)
                && pair.values.len() > 1
                && pair.values.iter().all(|cell| pair.role.takes(&cell.text))
        };
        let subs = self
            .pairs
            .iter()
            .find(is_wide)
            .map_or(&[][..], |pair| &pair.values);
        let mut all = vec![Facts::default(); subs.len().max(1)];
        all[0].below = self.below;
        for Pair { role, values, .. } in &self.pairs {
            let is_merged = values.len() == 1 && *role != Role::Default;
            for (facts, sub) in all.iter_mut().zip(subs) {
                let value = values
                    .iter()
                    .find(|value| is_merged || value.overlap(sub.extent) > 0.0);
                value
                    .into_iter()
                    .for_each(|value| facts.add(*role, value.clone()));
            }
            let joined = values
                .iter()
                .map(|value| value.text.as_str())
                .collect::<Vec<_>>()
                .join(" ");
            match (role, &values[..]) {
                _ if !subs.is_empty() => {}
                (_, [first, ..]) if ELEMENT.strip(&first.text).is_some() => {
                    all[0].add(*role, first.with(joined))
                }
                // A range may have a cell for each end.
                (Role::Range, [low, high])
                    if [low, high]
                        .iter()
                        .all(|end| number::with_remarks(&end.text).is_some()) =>
                {
                    all[0].add(*role, low.with(format!("{} to {}", low.text, high.text)));
                }
                (Role::Range, [end, other])
                    if Role::Low.takes(&end.text) && is_nothing(&other.text) =>
                {
                    all[0].add(Role::Low, end.clone())
                }
                (_, [first, others @ ..]) => {
                    all[0].add(*role, first.clone());
                    all[0].below.extend(
                        (!others.is_empty()).then(|| joined[first.text.len()..].to_owned()),
                    );
                }
                _ => {}
            }
        }
        all.into_iter().flat_map(mixed::elements).collect()
    }
}

impl Scanner<'_> {
    fn pairs(&self, row: &Row) -> Vec<Pair> {
        pairs::find(row, &|text| self.labels.role(text))
    }

    /// Whether a row of a grid has labels with their values, and is neither headings nor an entry.
    pub(super) fn is_pair_row(&self, row: &Row) -> bool {
        let pairs = self.pairs(row);
        let is_fact = |cell: &Cell| {
            [Role::Index, Role::Type, Role::Access]
                .iter()
                .any(|role| role.takes(&cell.text))
        };
        let is_pair = |pair: &Pair| match &pair.values[..] {
            [first, ..] if pair.role.is_strict() => {
                pair.role.takes(&first.text)
                    || row.filled().count() == 2
                    || ELEMENT.strip(&first.text).is_some()
            }
            // Outside a card, `Name` and several further cells are rather headings.
            [_, _, _, ..] if pair.role.is_prose() && self.card.pairs.is_empty() => false,
            [_, others @ ..] => !others.iter().any(is_fact),
            [] => false,
        };
        row.shape != Shape::Loose && pairs.first().is_some_and(is_pair) && !header::is_header(row)
    }

    /// Reads the pairs that start at this row, if there are any.
    pub(super) fn read_pairs(&mut self) -> bool {
        let rows = &self.rows[self.at..];
        if header::is_header(&rows[0])
            && (rows[0].filled().count() > 2 || DEFAULT.split(&rows[0].joined().text).is_none())
            || heading::is_subtitle(&rows[0])
            || self.at < self.tried && rows[0].filled().count() > 2
        {
            return false;
        }
        let (mut pairs, mut lines) = (self.pairs(&rows[0]), 1);
        // The label of an address may stand above it, in the first column of a card.
        if let ([label, _, ..], Some(value)) = (
            &mut pairs[..],
            rows.get(1).and_then(|next| next.filled().next()),
        ) && label.values.is_empty()
            && matches!(label.role, Role::Index | Role::Sub)
            && label.role.takes(&value.text)
        {
            (label.values, lines) = (vec![value.clone()], 2);
        }
        // Some conversions put each value on the line under its label.
        if let ([label], Some(value)) = (&mut pairs[..], rows.get(1).and_then(Row::lone))
            && label.values.is_empty()
            && (self.pairs(&rows[1]).iter().all(|next| {
                !next.is_apart
                    && !next
                        .role
                        .takes(next.values.first().map_or("", |cell| &cell.text))
            }) || label.role.is_strict() && label.role.takes(&value.text))
            && rows[0].level == 0
            && !heading::is_section(&rows[1])
            && (label.role.is_strict()
                || self.at <= self.card.rows.1 + 1 && label.role != Role::Description)
        {
            (label.values, label.is_apart, lines) = (vec![value.clone()], false, 2);
        }
        // A sentence that announces defaults may have a line under it for each object.
        let is_listed = |row: &&Row| {
            index::leading(row.first()).is_some()
                && (row.first().contains(':') || row.filled().count() == 2)
        };
        let listed: Vec<_> = rows[1..]
            .iter()
            .take_while(is_listed)
            .map(|row| {
                row.filled()
                    .map(|cell| cell.flat())
                    .collect::<Vec<_>>()
                    .join(": ")
            })
            .collect();
        if listed.len() > 1 && DEFAULT.split(&rows[0].joined().text).is_some() {
            (pairs, lines) = (
                vec![Pair {
                    role: Role::Default,
                    values: vec![rows[1].joined().with(listed.join(" "))],
                    is_apart: true,
                }],
                1 + listed.len(),
            );
        }
        if pairs.is_empty() {
            pairs = unlabelled(rows);
            lines = pairs.len();
        }
        let mut is_taken = false;
        for pair in pairs.into_iter().flat_map(titled) {
            is_taken |= self.take_pair(pair);
        }
        if is_taken {
            self.at += lines;
            self.card.rows.1 = self.at - 1;
        }
        is_taken
    }

    fn take_pair(&mut self, mut pair: Pair) -> bool {
        let Some(text) = pair.values.first().map(|value| value.text.as_str()) else {
            return false;
        };
        pair.role = match pair.role {
            Role::Object if Role::Index.takes(text) => Role::Index,
            Role::Object | Role::Type
                if Role::Kind.takes(text)
                    && !Role::Type.takes(text)
                    && !self.card.has(&[Role::Kind]) =>
            {
                Role::Kind
            }
            Role::Kind if Role::Type.takes(text) && !Role::Kind.takes(text) => Role::Type,
            Role::Value
                if Role::Value.takes(text)
                    || pair.is_apart
                        && pair.values.len() == 1
                        && self.card.has(&[Role::Type])
                        && Role::of_heading(text).is_none() =>
            {
                Role::Default
            }
            Role::Object | Role::Value => return false,
            role => role,
        };
        let (role, card) = (pair.role, &self.card);
        let is_telling = role.is_strict() && role != Role::Pdo && role.takes(text);
        let distance = if card.pairs.is_empty() {
            usize::MAX
        } else {
            self.at.saturating_sub(card.rows.1)
        };
        let is_headed = self
            .addresses
            .lines
            .last()
            .is_some_and(|(at, _)| *at > card.rows.1 && *at + 3 > self.at);
        // Without a border or a colon, a line that starts with a label may be a sentence.
        let is_plausible = match role {
            _ if is_telling
                || pair.is_apart
                    && (role != Role::Index || self.rows[self.at].filled().count() == 2) =>
            {
                true
            }
            Role::Name => text.len() < 80 && !text.ends_with('.'),
            Role::Index | Role::Sub => false,
            Role::Description | Role::Type | Role::Other => {
                distance <= 2 && !card.has(&[Role::Default])
            }
            Role::Default | Role::Range => distance <= NEAR,
            _ => distance <= NEAR && text.len() < 20,
        };
        let is_new = match role {
            _ if distance > NEAR || is_headed => true,
            Role::Index => {
                card.has(&[Role::Index, Role::Sub, Role::Access, Role::Default]) || distance > 5
            }
            Role::Sub => {
                card.has(&[Role::Sub, Role::Kind, Role::Access])
                    || card
                        .pairs
                        .iter()
                        .skip_while(|pair| pair.role != Role::Index)
                        .any(|pair| pair.role == Role::Type)
            }
            Role::Name => card.has(&[Role::Name, Role::Access, Role::Default]),
            _ => is_telling && card.has(&[role]),
        };
        if !is_plausible || !is_new && role != Role::Other && card.has(&[role]) {
            return false;
        }
        if is_new {
            self.end_card();
            self.card.rows = (self.at, self.at);
        }
        self.card.pairs.push(pair);
        true
    }

    /// Gives the card to its record.
    pub(super) fn end_card(&mut self) {
        let card = std::mem::take(&mut self.card);
        self.card.rows = card.rows;
        let place = Place {
            rows: card.rows,
            layout: Layout::Card,
            has_indices: false,
            is_list: false,
            has_hex_subs: false,
        };
        let is_short = |pair: &Pair| pair.role.is_prose();
        if card.pairs.iter().all(is_short) {
            return;
        }
        for mut facts in card.facts() {
            mixed::separate(&mut facts);
            let is_heading = facts.has(Role::Sub)
                && facts
                    .iter()
                    .all(|(role, _)| role == Role::Sub || role.is_prose());
            let own = facts
                .get(Role::Type)
                .filter(|_| facts.states(Role::Type))
                .cloned();
            if is_heading {
                self.addresses.entry = Some((place.rows.1, facts));
            } else if !self.apply(facts, &place) {
                self.scan.unread.extend(own);
            }
        }
    }

    /// Keeps a line that may go on with the card's last value.
    pub(super) fn extend_card(&mut self, row: &Row) {
        let (line, distance) = (row.joined(), self.at.saturating_sub(self.card.rows.1));
        let is_between = || {
            self.rows
                .get(self.at + 1)
                .is_some_and(|next| !self.pairs(next).is_empty())
        };
        let is_wrapped = distance == 1
            && row.lone().is_some()
            && line.text.len() < 40
            && !line.text.ends_with(['.', ':'])
            && !starts_with_digit(&line.text)
            && !heading::is_subtitle(row)
            && row.level == 0
            && is_between();
        let is_under = distance == 1
            && row.shape == Shape::Grid
            && (row.cells[0].text.is_empty() || row.cells[0].cover == Cover::Above);
        let card = &mut self.card;
        let Some((role, value)) = card
            .pairs
            .last_mut()
            .and_then(|last| Some((last.role, last.values.last_mut()?)))
        else {
            return;
        };
        let goes_on = match role {
            _ if row.level > 0 => false,
            _ if distance == 1
                && (value.text.len() > 1 && value.text.ends_with(['+', '/'])
                    || ELEMENT.strip(&line.text).is_some()) =>
            {
                true
            }
            Role::Name | Role::Description => is_wrapped,
            Role::Range => {
                is_under
                    || distance < NEAR
                        && starts_with_digit(&line.text)
                        && line.text.contains(' ')
                        && index::leading(&line.text).is_none()
            }
            _ => false,
        };
        if goes_on {
            row.filled()
                .filter(|cell| cell.cover == Cover::Own)
                .for_each(|cell| value.append('\n', cell));
            card.rows.1 = self.at;
        } else if role == Role::Default && distance <= MAX_BELOW {
            card.below.push(line.text);
        }
    }
}

/// A number with a name after it, as in `Index: 0x1016 - Consumer heartbeat time`, as two pairs.
fn titled(pair: Pair) -> Vec<Pair> {
    let parts = |cell: &Cell| {
        let rest = match pair.role {
            _ if !pair.is_apart || pair.role.takes(&cell.text) => None,
            Role::Index => index::leading(&cell.text).map(|(_, rest)| rest),
            Role::Sub => sub::leading(&cell.text).map(|(_, rest)| rest),
            _ => None,
        }?;
        let name = rest.trim_start_matches([' ', '\n', '-', '–', ':']);
        let own = |role, text: &str| Pair {
            role,
            values: vec![cell.with(text)],
            is_apart: true,
        };
        Some(vec![
            own(pair.role, &cell.text[..cell.text.len() - rest.len()]),
            own(Role::Name, name),
        ])
    };
    pair.values
        .first()
        .and_then(parts)
        .unwrap_or_else(|| vec![pair])
}

/// The values of a description that has lost its labels, and kept the order of the standards.
fn unlabelled(rows: &[Row]) -> Vec<Pair> {
    let read = |roles: &[Role]| {
        let pair = |(role, row): (&Role, &Row)| {
            let cell = row
                .lone()
                .filter(|cell| row.level == 0 && (!role.is_strict() || role.takes(&cell.text)))?;
            Some(Pair {
                role: *role,
                values: vec![cell.clone()],
                is_apart: true,
            })
        };
        Some(roles.iter().zip(rows).map_while(pair).collect::<Vec<_>>())
            .filter(|found| found.len() + 1 >= roles.len())
    };
    read(&OBJECT_ROWS)
        .or_else(|| read(&ENTRY_ROWS))
        .unwrap_or_default()
}
