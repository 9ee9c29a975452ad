//! Makes one object of all that the manual says about its index.

use super::lines::{Line, Lines};
use super::lists::Lists;
use super::{Manual, Sources, names, standard};
use crate::cell::role::Role;
use crate::cell::{range, traits};
use crate::document::Cell;
use crate::finding::Doubts;
use crate::lookup::key;
use crate::record::{Facts, Layout};
use od_model::{Address, Entry, Kind, Object, Value};
use std::collections::BTreeSet;

/// One record's share in an object.
pub(super) struct Part<'a> {
    pub(super) lines: &'a Lines<'a>,
    pub(super) variables: Vec<(String, i128)>,
    /// The doubts about its index.
    pub(super) notes: Vec<String>,
}

impl Part<'_> {
    fn is_telling(&self) -> bool {
        self.lines.record.all().any(Facts::is_telling)
    }

    /// Higher for a table that says more.
    fn rank(&self) -> (bool, bool, bool) {
        let record = self.lines.record;
        let accessed = record
            .entries
            .iter()
            .take(2)
            .chain([&record.object])
            .any(|facts| facts.has(Role::Access));
        (
            record.layout != Layout::Overview
                && (self.is_telling() || record.layout != Layout::Card),
            !record.entries.is_empty() && accessed,
            accessed,
        )
    }
}

struct Builder<'a, 'r> {
    index: u16,
    manual: &'a Manual,
    /// The fullest first.
    parts: &'a [Part<'a>],
    objects: &'a [&'a Facts],
    overview: Option<&'a Facts>,
    doubts: &'a mut Doubts<'r>,
}

pub(super) fn build(
    index: u16,
    parts: &mut [Part<'_>],
    manual: &Manual,
    lists: &mut Lists,
    doubts: &mut Doubts<'_>,
) -> Option<Object> {
    parts.sort_by_key(|part| std::cmp::Reverse(part.rank()));
    let of = |overview| {
        parts
            .iter()
            .filter(move |part| (part.lines.record.layout == Layout::Overview) == overview)
            .map(|part| &part.lines.record.object)
    };
    let (mut objects, mut overviews): (Vec<_>, _) = (of(false).collect(), of(true));
    if objects.is_empty() {
        objects.extend(overviews.next());
    }
    Builder {
        index,
        manual,
        parts,
        objects: &objects,
        overview: overviews.next(),
        doubts,
    }
    .object(lists)
}

impl<'a> Builder<'a, '_> {
    fn fact(&self, role: Role) -> Option<&'a Cell> {
        self.objects
            .iter()
            .copied()
            .chain(self.overview)
            .find_map(|facts| facts.get(role))
    }

    fn object(&mut self, lists: &mut Lists) -> Option<Object> {
        let main = self.parts[0].lines.record;
        let mut subs: BTreeSet<u8> = self
            .parts
            .iter()
            // Lines that only give defaults add no entries to a table that gives types.
            .filter(|part| {
                part.is_telling()
                    || part.lines.record.layout != Layout::Card
                    || !self.parts.iter().any(Part::is_telling)
            })
            .flat_map(|part| &part.lines.lines)
            .map(|line| line.sub)
            .collect();
        let is_described = |part: &Part<'_>| {
            part.is_telling()
                || part.lines.record.layout != Layout::Card
                    && part
                        .lines
                        .record
                        .all()
                        .any(|facts| facts.has(Role::Default))
        };
        if !self.parts.iter().any(is_described) {
            self.doubts.raise(
                "unread-object",
                &main.cell,
                "there is no type, access or default, so the object is left out",
            );
            return None;
        }
        let kind = self.kind(&subs);
        if kind.has_subs() && subs.is_empty() {
            self.doubts.raise(
                "missing-entries",
                &main.cell,
                "no element is described; one is assumed",
            );
            subs.insert(1);
        } else if main.layout == Layout::Overview && self.manual.is_detailed {
            self.doubts.raise(
                "missing-entries",
                &main.cell,
                "the object is only in the overview, without a default",
            );
        }
        self.check_rivals();
        let mut notes = self.doubts.take();
        notes.extend(
            self.parts
                .iter()
                .filter(|part| part.rank().0 == self.parts[0].rank().0)
                .flat_map(|part| part.notes.clone()),
        );
        let (name, made_up) = (
            names::of_object(self.index, kind, self.parts),
            format!("Object {:04X}", self.index),
        );
        let mut object = Object::new(
            self.index,
            name.clone().unwrap_or(made_up),
            kind,
            main.cell.span,
        );
        subs.insert(0);
        let highest = subs.last().copied().unwrap_or(0);
        for sub in subs {
            let mut entry = self.entry(&object, sub, highest, lists);
            // A doubt about the object is one, and marks its first entry, and an element that is only assumed.
            if sub == 0 || self.parts.iter().all(|part| part.lines.lines.is_empty()) {
                entry.notes.extend(notes.iter().cloned());
            }
            object.entries.push(entry);
        }
        if let Some(shared) = names::implied(&object).filter(|_| name.is_none() && kind.has_subs())
        {
            object.name = shared;
        }
        if kind.has_subs() && self.fact(Role::Name).is_some() {
            object.description = self
                .fact(Role::Description)
                .map(Cell::flat)
                .unwrap_or_default();
        }
        if kind == Kind::Array
            && object
                .data()
                .any(|entry| entry.data_type != object.entries[1].data_type)
        {
            object.kind = Kind::Record;
        }
        Some(object)
    }

    /// The object code that the entries show, where the manual states none or another.
    fn kind(&mut self, subs: &BTreeSet<u8>) -> Kind {
        let of = |facts: &'a Facts| {
            let stated = |role| {
                facts
                    .get(role)
                    .and_then(|cell: &'a Cell| Some((traits::kind(&cell.text)?, cell)))
            };
            let in_type = stated(Role::Type)
                .filter(|(kind, cell)| *kind != Kind::Domain && cell.text.len() > 2);
            in_type.or(stated(Role::Kind))
        };
        let counts = self
            .parts
            .iter()
            .filter_map(|part| part.lines.record.entries.first());
        // A sub-entry is a variable, whatever its object is.
        let has_data = subs.last() > Some(&0);
        let counts = counts
            .filter_map(of)
            .filter(|(kind, _)| kind.has_subs() || !has_data);
        let own = self
            .objects
            .iter()
            .copied()
            .filter_map(of)
            .chain(counts)
            .next();
        let stated = own.or(self.overview.and_then(of));
        let is_record = standard::data_type(Address::new(self.index, 1)).is_some();
        let shown = match (subs.last(), stated) {
            (Some(1..), Some((kind, _))) if kind.has_subs() => kind,
            (Some(1..), _) => {
                if is_record {
                    Kind::Record
                } else {
                    Kind::Array
                }
            }
            (Some(0), Some((Kind::Domain, _))) => Kind::Domain,
            (Some(0), _)
                if own.is_none_or(|(kind, _)| !kind.has_subs())
                    || self.parts[0].lines.record.layout == Layout::Card
                        && self.count().is_none() =>
            {
                Kind::Variable
            }
            (None, _)
                if own.is_none() && self.objects.iter().any(|facts| facts.has(Role::Default)) =>
            {
                Kind::Variable
            }
            (_, stated) => stated.map_or(Kind::Variable, |(kind, _)| kind),
        };
        let mut all = [own, self.overview.and_then(of)].into_iter().flatten();
        if let Some((_, cell)) = all.find(|(kind, _)| kind.has_subs() != shown.has_subs()) {
            let has = if shown.has_subs() { "has" } else { "has no" };
            let message = format!(
                "the object is called {}, but it {has} sub-entries",
                cell.text
            );
            // A table that has an access for its only entry, and no count, settles the matter.
            match !shown.has_subs() && self.count().is_none_or(|_| own.is_none()) {
                true => self.doubts.note("manual-conflict", cell, &message),
                false => self.doubts.against(
                    "manual-conflict",
                    cell,
                    &self.parts[0].lines.record.cell,
                    &message,
                ),
            }
        }
        shown
    }

    /// The default of sub-index 0, if that can be a count.
    fn count(&self) -> Option<&Cell> {
        let facts = self.parts[0].lines.lines.first()?.facts;
        facts
            .get(Role::Default)
            .filter(|cell| cell.text.parse().is_ok_and(|count: u8| count > 0))
    }

    /// Reports a second full description, which most likely is that of another object.
    fn check_rivals(&mut self) {
        let main = self.parts[0].lines;
        let has = |lines: &Lines<'_>, sub| lines.lines.iter().any(|line| line.sub == sub);
        let overlaps = |other: &Lines<'_>| {
            other
                .lines
                .first()
                .map_or(main.lines.is_empty(), |line| has(main, line.sub))
        };
        // A manual may well print the same table in two chapters.
        let traits = |facts: &Facts| {
            [Role::Name, Role::Type, Role::Access]
                .map(|role| facts.get(role).map(|cell| key(&cell.text)))
        };
        let is_repeated = |other: &Lines<'_>| {
            other
                .record
                .all()
                .all(|facts| main.record.all().any(|own| traits(own) == traits(facts)))
        };
        let full = |part: &&Part<'_>| {
            part.rank() == self.parts[0].rank()
                && part.rank().2
                && overlaps(part.lines)
                && !is_repeated(part.lines)
        };
        if let Some(rival) = self.parts[1..].iter().find(full) {
            let message = "the object is described twice; the first description is used";
            self.doubts.against(
                "duplicate-entry",
                &rival.lines.record.cell,
                &main.record.cell,
                message,
            );
        }
    }

    fn entry(&mut self, object: &Object, sub: u8, highest: u8, lists: &mut Lists) -> Entry {
        let line = |part: &'a Part<'a>| {
            let lines = &part.lines.lines;
            Some((
                part.lines,
                &lines[lines.binary_search_by_key(&sub, |line| line.sub).ok()?],
            ))
        };
        let lines: Vec<_> = self.parts.iter().filter_map(line).collect();
        let first = lines.first().map(|(_, line)| *line);
        let place = first
            .and_then(|line| line.facts.place())
            .unwrap_or(&self.parts[0].lines.record.cell);
        if sub == 0 && object.kind.has_subs() && first.is_none() {
            return Entry::count(highest, place.span);
        }
        let mut variables = self.parts[0].variables.clone();
        variables.extend(first.and_then(|line| line.variable.clone()));
        let (address, kind, manual, objects, overview) = (
            Address::new(self.index, sub),
            object.kind,
            self.manual,
            self.objects,
            self.overview,
        );
        let sources = Sources {
            manual,
            address,
            kind,
            lines,
            objects,
            overview,
            variables,
            place,
        };
        let data_type = sources.data_type(self.doubts);
        let mut entry = Entry::new(
            sub,
            String::new(),
            data_type,
            sources.access(self.doubts),
            place.span,
        );
        entry.pdo = sources.mappable(self.doubts);
        (entry.name, entry.description) = names::of_entry(&sources, object);
        sources.values(&mut entry, self.doubts);
        let range = sources
            .cell(Role::Range)
            .map(|(cell, _)| cell)
            .or(sources.object(Role::Range));
        if let Some((cell, table)) = range
            .filter(|_| !sources.is_count())
            .and_then(|cell| Some((cell, range::table(&cell.text)?)))
        {
            lists.attach(table, &mut entry, &object.name, cell, self.doubts);
        }
        sources.check_type(&entry, self.doubts);
        if sources.is_count() {
            self.check_count(&sources, &mut entry, highest);
        }
        if let Some((code, message)) = sources.facts().and_then(|facts| facts.doubt.as_ref()) {
            self.doubts.raise(code, place, message);
        }
        if let Some(enumeration) = entry.enumeration
            && let Some((cell, _)) = sources.cell(Role::Default)
        {
            lists.check_remark(enumeration, &entry, cell, self.doubts);
        }
        entry.notes = self.doubts.take();
        // A doubt about the elements' sub-indices is one about their count too.
        let doubted = self.parts[0]
            .lines
            .lines
            .iter()
            .filter(|_| sources.is_count());
        entry
            .notes
            .extend(doubted.flat_map(|line| line.notes.first().cloned()).take(1));
        entry
            .notes
            .extend(first.into_iter().flat_map(|line| line.notes.clone()));
        entry
    }

    fn check_count(&mut self, sources: &Sources<'_>, entry: &mut Entry, highest: u8) {
        let Some((cell, _)) = sources.cell(Role::Default) else {
            return;
        };
        let count = entry
            .default
            .as_ref()
            .and_then(Value::as_int)
            .unwrap_or(highest.into());
        let is_zero = |line: &&Line<'_>| {
            line.facts
                .get(Role::Default)
                .is_some_and(|cell| cell.text == "0")
        };
        let unused = self.parts[0]
            .lines
            .lines
            .iter()
            .filter(is_zero)
            .any(|line| (1..=count).contains(&line.sub.into()));
        let message = match standard::counts_use(self.index) {
            false if count != highest.into() => {
                format!("sub-index 0 is {count}, but the highest sub-index is {highest}")
            }
            true if count > highest.into() || unused => {
                format!("sub-index 0 is {count}, but fewer entries are in use")
            }
            _ => return,
        };
        match self.index {
            0x1003 => self.doubts.raise("wrong-count", cell, &message),
            _ => self.doubts.mark(cell, &message),
        }
    }
}
