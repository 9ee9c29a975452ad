//! Cards: labels with their values, gathered until a label comes again or the next address starts.

use super::addresses::Place;
use super::{Scanner, mixed};
use crate::cell::role::{Role, is_fact, is_heading};
use crate::cell::{index, is_nothing, number, starts_with_digit, sub, taken};
use crate::document::{Cell, Row};
use crate::look::pairs::{self, Pair};
use crate::look::{header, heading};
use crate::record::Facts;
use crate::tally::{count, streak};
use crate::vocabulary::{DEFAULT, ELEMENT};
use itertools::Itertools;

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
        let is_wide = |Pair { role, values, .. }: &&Pair| {
            role.is_key() && values.len() > 1 && values.iter().all(|cell| role.takes(&cell.text))
        };
        let keys = self.pairs.iter().find(is_wide).map(|pair| &pair.values);
        let mut all = match keys {
            Some(keys) => keys.iter().map(|key| self.column(key)).collect(),
            None => vec![self.whole()],
        };
        all[0].below.splice(..0, self.below);
        all.into_iter().flat_map(mixed::elements).collect()
    }

    /// The values under one of several keys. A single value is that of all, unless it is a default.
    fn column(&self, key: &Cell) -> Facts {
        Facts::of(self.pairs.iter().filter_map(|Pair { role, values, .. }| {
            let is_merged = values.len() == 1 && *role != Role::Default;
            let is_own = |value: &&Cell| is_merged || value.is_under(key.extent);
            Some((*role, values.iter().find(is_own)?.clone()))
        }))
    }

    fn whole(&self) -> Facts {
        let mut facts = Facts::default();
        for Pair { role, values, .. } in &self.pairs {
            let (first, joined) = (&values[0], Cell::join(' ', values).text);
            let is_range = *role == Role::Range && values.len() == 2;
            let (low, high) = (&first.text, &values[values.len() - 1].text);
            if ELEMENT.starts(low) {
                facts.add(*role, first.with(joined));
            } else if is_range && number::is_one(low) && number::is_one(high) {
                // A range may have a cell for each end.
                facts.add(*role, first.with(format!("{low} to {high}")));
            } else if is_range && Role::Low.takes(low) && is_nothing(high) {
                facts.add(Role::Low, first.clone());
            } else {
                facts.add(*role, first.clone());
                let others = (values.len() > 1).then(|| joined[low.len()..].to_owned());
                facts.below.extend(others);
            }
        }
        facts
    }
}

impl Scanner<'_> {
    fn pairs(&self, row: &Row) -> Vec<Pair> {
        pairs::find(row, &|text| self.labels.role(text))
    }

    /// Whether a row of a grid has labels with their values, and is neither headings nor an entry.
    pub(super) fn is_pair_row(&self, row: &Row) -> bool {
        let is_pair = |pair: &Pair| match &pair.values[..] {
            [Cell { text, .. }, ..] if pair.role.is_strict() => {
                pair.role.takes(text) || row.count() == 2 || ELEMENT.starts(text)
            }
            // Outside a card, `Name` and several further cells are rather headings.
            [_, _, _, ..] if pair.role.is_prose() && self.card.pairs.is_empty() => false,
            [_, others @ ..] => !others.iter().any(|cell| is_fact(&cell.text)),
            [] => false,
        };
        !row.is_loose() && self.pairs(row).first().is_some_and(is_pair) && !header::is_header(row)
    }

    /// Reads the pairs that start at this row, if there are any.
    pub(super) fn read_pairs(&mut self) -> bool {
        let rows = &self.rows[self.at..];
        let is_wide = rows[0].count() > 2;
        let says_default = || DEFAULT.is_within(&rows[0].joined().text);
        if header::is_header(&rows[0]) && (is_wide || !says_default())
            || heading::is_subtitle(&rows[0])
            || self.at < self.tried && is_wide
        {
            return false;
        }
        let (mut pairs, mut lines) = (self.pairs(&rows[0]), 1);
        if let Some(value) = self.value_below(&pairs) {
            (pairs[0], lines) = (Pair::new(pairs[0].role, Some(value), pairs.len() > 1), 2);
        }
        // A sentence that announces defaults may have a line under it for each object.
        let is_listed = |row: &Row| {
            index::leading(row.first()).is_some() && (row.first().contains(':') || row.count() == 2)
        };
        let listed = &rows[1..=streak(&rows[1..], is_listed)];
        if listed.len() > 1 && says_default() {
            let line = |row: &Row| row.filled().map(Cell::flat).join(": ");
            let value = rows[1].joined().with(listed.iter().map(line).join(" "));
            pairs = vec![Pair::new(Role::Default, Some(value), true)];
            lines = 1 + listed.len();
        }
        if pairs.is_empty() {
            let own = unlabelled(rows, &OBJECT_ROWS).or_else(|| unlabelled(rows, &ENTRY_ROWS));
            pairs = own.unwrap_or_default();
            lines = pairs.len();
        }
        let each = pairs
            .into_iter()
            .flat_map(|own| titled(&own).unwrap_or(vec![own]));
        let is_taken = count(each, |pair| self.take_pair(pair)) > 0;
        if is_taken {
            self.at += lines;
            self.card.rows.1 = self.at - 1;
        }
        is_taken
    }

    /// The value of this row's first label, if that stands in the next row.
    fn value_below(&self, pairs: &[Pair]) -> Option<Cell> {
        let role = pairs.first().filter(|label| label.values.is_empty())?.role;
        let (row, next) = (&self.rows[self.at], self.rows.get(self.at + 1)?);
        let value = next.filled().next()?;
        let suits = role.is_strict() && role.takes(&value.text);
        // The label of an address may stand above it, in the first column of a card.
        if pairs.len() > 1 {
            return (role.is_key() && suits).then(|| value.clone());
        }
        // Some conversions put each value on the line under its label.
        let is_own_pair = |own: &Pair| own.is_apart || own.role.takes(own.text());
        let is_in_card = self.at <= self.card.rows.1 + 1 && role != Role::Description;
        let is_value = (suits || !self.pairs(next).iter().any(is_own_pair))
            && (role.is_strict() || is_in_card)
            && row.level == 0
            && !heading::is_section(next);
        next.lone().filter(|_| is_value).cloned()
    }

    fn take_pair(&mut self, mut pair: Pair) -> bool {
        let (text, card) = (pair.text(), &self.card);
        let (is_kind, is_type) = (Role::Kind.takes(text), Role::Type.takes(text));
        let is_typed = pair.is_apart && pair.values.len() == 1 && card.has(&[Role::Type]);
        let role = match pair.role {
            _ if pair.values.is_empty() => return false,
            Role::Object if Role::Index.takes(text) => Role::Index,
            Role::Object | Role::Type if is_kind && !is_type && !card.has(&[Role::Kind]) => {
                Role::Kind
            }
            Role::Kind if is_type && !is_kind => Role::Type,
            Role::Value if Role::Value.takes(text) || is_typed && !is_heading(text) => {
                Role::Default
            }
            Role::Object | Role::Value => return false,
            role => role,
        };
        let is_telling = role.is_strict() && role != Role::Pdo && role.takes(text);
        let distance = self.at.saturating_sub(card.rows.1);
        let is_near = !card.pairs.is_empty() && distance <= NEAR;
        let heading = self.addresses.lines.last();
        let is_headed = heading.is_some_and(|(at, _)| *at > card.rows.1 && *at + 3 > self.at);
        // Without a border or a colon, a line that starts with a label may be a sentence.
        let is_plausible = match role {
            _ if is_telling => true,
            Role::Index => pair.is_apart && self.rows[self.at].count() == 2,
            _ if pair.is_apart => true,
            Role::Name => text.len() < 80 && !text.ends_with('.'),
            Role::Sub => false,
            Role::Description | Role::Type | Role::Other => {
                is_near && distance <= 2 && !card.has(&[Role::Default])
            }
            Role::Default | Role::Range => is_near,
            _ => is_near && text.len() < 20,
        };
        let roles = card.pairs.iter().map(|pair| pair.role);
        let is_object = roles
            .skip_while(|own| *own != Role::Index)
            .contains(&Role::Type);
        let is_new = match role {
            _ if !is_near || is_headed => true,
            Role::Index => {
                distance > 5 || card.has(&[role, Role::Sub, Role::Access, Role::Default])
            }
            Role::Sub => is_object || card.has(&[role, Role::Kind, Role::Access]),
            Role::Name => card.has(&[role, Role::Access, Role::Default]),
            _ => is_telling && card.has(&[role]),
        };
        if !is_plausible || !is_new && role != Role::Other && card.has(&[role]) {
            return false;
        }
        if is_new {
            self.end_card();
            self.card.rows = (self.at, self.at);
        }
        pair.role = role;
        self.card.pairs.push(pair);
        true
    }

    /// Gives the card to its record.
    pub(super) fn end_card(&mut self) {
        let (card, mut place) = (std::mem::take(&mut self.card), Place::default());
        (self.card.rows, place.rows) = (card.rows, card.rows);
        if card.pairs.iter().all(|pair| pair.role.is_prose()) {
            return;
        }
        for mut facts in card.facts() {
            mixed::separate(&mut facts);
            let is_title = |(role, _): (Role, _)| role == Role::Sub || role.is_prose();
            let own = facts
                .get(Role::Type)
                .filter(|_| facts.states(Role::Type))
                .cloned();
            if facts.has(Role::Sub) && facts.iter().all(is_title) {
                self.addresses.entry = Some((place.rows.1, facts));
            } else if !self.apply(facts, &place) {
                self.scan.unread.extend(own);
            }
        }
    }

    /// Keeps a line that may go on with the card's last value.
    pub(super) fn extend_card(&mut self, row: &Row) {
        let Some(Pair { role, values, .. }) = self.card.pairs.last() else {
            return;
        };
        let (line, distance) = (row.joined().text, self.at.saturating_sub(self.card.rows.1));
        let value = &values[values.len() - 1].text;
        let is_cut = value.len() > 1 && value.ends_with(['+', '/']);
        let goes_on = match role {
            _ if row.level > 0 => false,
            _ if distance == 1 && (is_cut || ELEMENT.starts(&line)) => true,
            Role::Name | Role::Description if distance == 1 => {
                let is_words =
                    line.len() < 40 && !line.ends_with(['.', ':']) && !starts_with_digit(&line);
                let next = self.rows.get(self.at + 1);
                let is_between = next.is_some_and(|next| !self.pairs(next).is_empty());
                is_words && is_between && row.lone().is_some() && !heading::is_subtitle(row)
            }
            Role::Range => {
                let is_item = starts_with_digit(&line)
                    && line.contains(' ')
                    && index::leading(&line).is_none();
                distance == 1 && row.is_indented() || distance < NEAR && is_item
            }
            _ => false,
        };
        if !goes_on && *role == Role::Default && distance <= MAX_BELOW {
            self.card.below.push(line);
        }
        let last = self.card.pairs.last_mut().filter(|_| goes_on);
        if let Some(value) = last.and_then(|last| last.values.last_mut()) {
            value.append(
                '\n',
                &Cell::join('\n', row.filled().filter(|own| own.is_own())),
            );
            self.card.rows.1 = self.at;
        }
    }
}

/// A number with a name after it, as in `Index: 0x1016 - Consumer heartbeat time`, as two pairs.
fn titled(pair: &Pair) -> Option<Vec<Pair>> {
    let (cell, text) = (pair.values.first()?, pair.text());
    let rest = match pair.role {
        _ if !pair.is_apart || pair.role.takes(text) => return None,
        Role::Index => index::leading(text)?.1,
        Role::Sub => sub::leading(text)?.1,
        _ => return None,
    };
    let name = rest.trim_start_matches([' ', '\n', '-', '–', ':']);
    let own = |(role, text)| Pair::new(role, Some(cell.with(text)), true);
    Some(
        [(pair.role, taken(text, rest)), (Role::Name, name)]
            .map(own)
            .into(),
    )
}

/// The values of a description that has lost its labels, and kept the order of the standards.
fn unlabelled(rows: &[Row], roles: &[Role]) -> Option<Vec<Pair>> {
    let pair = |(role, row): (&Role, &Row)| {
        let cell = row.lone().filter(|_| row.level == 0)?;
        (!role.is_strict() || role.takes(&cell.text))
            .then(|| Pair::new(*role, Some(cell.clone()), true))
    };
    let found = roles.iter().zip(rows).map_while(pair).collect_vec();
    (found.len() + 1 >= roles.len()).then_some(found)
}
