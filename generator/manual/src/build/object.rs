//! Makes one object of all that the manual says about its index.

use super::lines::{Line, Lines};
use super::lists::Lists;
use super::{Manual, Sources, names};
use crate::cell::formula::Variable;
use crate::cell::role::Role;
use crate::cell::{range, standard, traits};
use crate::document::Cell;
use crate::finding::Doubts;
use crate::lookup::key;
use crate::record::{Facts, Record};
use itertools::{Itertools, chain};
use od_model::{Address, Entry, Kind, Object, Value};
use std::collections::BTreeSet;
use std::rc::Rc;

/// One record's share in an object.
pub(super) struct Part<'a> {
    pub(super) lines: Rc<Lines<'a>>,
    pub(super) variables: Vec<Variable>,
    /// The doubts about its index.
    pub(super) notes: Vec<String>,
}

impl<'a> Part<'a> {
    pub(super) fn record(&self) -> &'a Record {
        self.lines.record
    }

    /// Whether it is more than some lines that only give defaults.
    fn is_table(&self) -> bool {
        !self.record().is_card() || self.record().is_telling()
    }

    /// Higher for a table that says more.
    fn rank(&self) -> (bool, bool, bool) {
        let record = self.record();
        let accessed = record.all().take(3).any(|facts| facts.has(Role::Access));
        let is_detailed = !record.is_overview() && self.is_table();
        (
            is_detailed,
            accessed && !record.entries.is_empty(),
            accessed,
        )
    }
}

/// All that the manual says about one index.
pub(super) struct Builder<'a> {
    pub(super) index: u16,
    pub(super) manual: &'a Manual,
    /// The fullest first.
    pub(super) parts: Vec<Part<'a>>,
    /// What the detailed tables say about the object as a whole, or else the first overview.
    pub(super) objects: Vec<&'a Facts>,
    /// What an overview says besides them.
    pub(super) overview: Option<&'a Facts>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(index: u16, mut parts: Vec<Part<'a>>, manual: &'a Manual) -> Self {
        parts.sort_by_key(|part| std::cmp::Reverse(part.rank()));
        let records = parts.iter().map(Part::record);
        let of = |overview| {
            records
                .clone()
                .filter(move |own| own.is_overview() == overview)
        };
        let (mut objects, mut overviews) = (of(false).collect_vec(), of(true));
        if objects.is_empty() {
            objects.extend(overviews.next());
        }
        Self {
            index,
            manual,
            objects: objects.iter().map(|own| &own.object).collect(),
            overview: overviews.next().map(|own| &own.object),
            parts,
        }
    }

    /// The fullest table.
    fn main(&self) -> &Lines<'a> {
        &self.parts[0].lines
    }

    /// The cell that the tables have for the object as a whole.
    pub(super) fn own(&self, role: Role) -> Option<&'a Cell> {
        self.objects.iter().find_map(|facts| facts.get(role))
    }

    /// That cell, or else the overview's.
    pub(super) fn fact(&self, role: Role) -> Option<&'a Cell> {
        self.own(role).or_else(|| self.overview?.get(role))
    }

    pub(super) fn build(&self, lists: &mut Lists, doubts: &mut Doubts) -> Option<Object> {
        let (place, parts) = (&self.main().record.cell, || self.parts.iter());
        let is_telling = parts().any(|part| part.record().is_telling());
        if !is_telling && !parts().any(|part| part.is_table() && part.record().has(Role::Default)) {
            let message = "there is no type, access or default, so the object is left out";
            doubts.raise("unread-object", place, message);
            return None;
        }
        // Lines that only give defaults add no entries to a table that gives types.
        let tables = parts().filter(|part| !is_telling || part.is_table());
        let lines = tables.flat_map(|part| &part.lines.lines);
        let mut subs: BTreeSet<u8> = lines.map(|line| line.sub).collect();
        let kind = self.kind(subs.last().copied(), doubts);
        if kind.has_subs() && subs.is_empty() {
            let message = "no element is described; one is assumed";
            doubts.raise("missing-entries", place, message);
            subs.insert(1);
        } else if self.main().record.is_overview() && self.manual.is_detailed {
            let message = "the object is only in the overview, without a default";
            doubts.raise("missing-entries", place, message);
        }
        self.check_rivals(doubts);
        let like = parts().filter(|part| part.rank().0 == self.parts[0].rank().0);
        let notes = chain(doubts.take(), like.flat_map(|part| part.notes.clone())).collect_vec();
        let name = names::of_object(self.index, kind, &self.parts);
        let made_up = format!("Object {:04X}", self.index);
        let mut object = Object::new(
            self.index,
            name.clone().unwrap_or(made_up),
            kind,
            place.span,
        );
        subs.insert(0);
        let highest = subs.last().copied().unwrap_or(0);
        for sub in subs {
            let mut entry = self.entry(&object, (sub, highest), lists, doubts);
            // A doubt about the object is one, and marks its first entry, and an element that is only assumed.
            if sub == 0 || parts().all(|part| part.lines.lines.is_empty()) {
                entry.notes.extend(notes.iter().cloned());
            }
            object.entries.push(entry);
        }
        if kind.has_subs() {
            let implied = names::implied(&object).filter(|_| name.is_none());
            object.name = implied.unwrap_or(object.name);
            let description = self.fact(Role::Name).and(self.fact(Role::Description));
            object.description = description.map(Cell::flat).unwrap_or_default();
            if !object.data().map(|entry| entry.data_type).all_equal() {
                object.kind = Kind::Record;
            }
        }
        Some(object)
    }

    /// The object code that the entries show, where the manual states none or another.
    fn kind(&self, highest: Option<u8>, doubts: &mut Doubts) -> Kind {
        let of = |facts: &'a Facts| {
            let stated = |role| Some((traits::kind(facts.text(role))?, facts.get(role)?));
            let in_type =
                stated(Role::Type).filter(|own| own.0 != Kind::Domain && own.1.text.len() > 2);
            in_type.or(stated(Role::Kind))
        };
        let counts = self
            .parts
            .iter()
            .filter_map(|part| of(part.record().entries.first()?));
        // A sub-entry is a variable, whatever its object is.
        let mut counts = counts.filter(|(kind, _)| kind.has_subs() || highest <= Some(0));
        let own = self
            .objects
            .iter()
            .find_map(|own| of(own))
            .or_else(|| counts.next());
        let listed = self.overview.and_then(of);
        let stated = own.or(listed).map_or(Kind::Variable, |(kind, _)| kind);
        // The default of sub-index 0 may be a count.
        let first = self
            .main()
            .lines
            .first()
            .map(|line| line.facts.text(Role::Default));
        let is_counted = matches!(first.map(str::parse::<u8>), Some(Ok(1..)));
        let shown = match highest {
            Some(1..) if stated.has_subs() => stated,
            Some(1..) if standard::data_type(Address::new(self.index, 1)).is_some() => Kind::Record,
            Some(1..) => Kind::Array,
            Some(0) if stated == Kind::Domain => stated,
            Some(0) if own.is_none() || self.main().record.is_card() && !is_counted => {
                Kind::Variable
            }
            None if own.is_none() && self.own(Role::Default).is_some() => Kind::Variable,
            _ => stated,
        };
        let differs = |(kind, _): &(Kind, _)| kind.has_subs() != shown.has_subs();
        if let Some((_, cell)) = chain(own, listed).find(differs) {
            let (code, has) = (&cell.text, if shown.has_subs() { "has" } else { "has no" });
            let message = format!("the object is called {code}, but it {has} sub-entries");
            // A table that has an access for its only entry, and no count, settles the matter.
            match !shown.has_subs() && (!is_counted || own.is_none()) {
                true => doubts.note("manual-conflict", cell, &message),
                false => {
                    doubts.against("manual-conflict", cell, &self.main().record.cell, &message)
                }
            }
        }
        shown
    }

    /// Reports a second full description, which most likely is that of another object.
    fn check_rivals(&self, doubts: &mut Doubts) {
        let (main, roles) = (self.main(), [Role::Name, Role::Type, Role::Access]);
        // A manual may well print the same table in two chapters.
        let traits = |facts: &Facts| roles.map(|role| facts.get(role).map(|cell| key(&cell.text)));
        let is_repeated = |facts| main.record.all().map(traits).contains(&traits(facts));
        let overlaps = |other: &Lines<'_>| match other.lines.first() {
            Some(first) => main.line(first.sub).is_some(),
            None => main.lines.is_empty(),
        };
        let is_rival = |part: &&Part<'a>| {
            let is_as_full = part.rank() == self.parts[0].rank() && part.rank().2;
            is_as_full && overlaps(&part.lines) && !part.record().all().all(is_repeated)
        };
        if let Some(rival) = self.parts[1..].iter().find(is_rival).map(Part::record) {
            let message = "the object is described twice; the first description is used";
            doubts.against("duplicate-entry", &rival.cell, &main.record.cell, message);
        }
    }

    fn entry(
        &self,
        object: &Object,
        (sub, highest): (u8, u8),
        lists: &mut Lists,
        doubts: &mut Doubts,
    ) -> Entry {
        let sources = Sources::new(self, sub, object.kind);
        let (span, first) = (sources.place.span, sources.line());
        if sources.is_count() && first.is_none() {
            return Entry::count(highest, span);
        }
        let (data_type, access) = (sources.data_type(doubts), sources.access(doubts));
        let mut entry = Entry::new(sub, String::new(), data_type, access, span);
        entry.pdo = sources.mappable(doubts);
        (entry.name, entry.description) = names::of_entry(&sources, object);
        sources.values(&mut entry, doubts);
        if let Some(cell) = sources.cell(Role::Range).or(self.own(Role::Range))
            && let Some(table) = range::table(&cell.text).filter(|_| !sources.is_count())
        {
            lists.attach((table, cell), &mut entry, &object.name, doubts);
        }
        sources.check_type(&entry, doubts);
        let default = sources.cell(Role::Default);
        if let Some(cell) = default.filter(|_| sources.is_count()) {
            self.check_count(cell, &entry, highest, doubts);
        }
        if let Some((code, message)) = sources.facts().and_then(|facts| facts.doubt.as_ref()) {
            doubts.raise(code, sources.place, message);
        }
        default.and_then(|cell| lists.check_remark(&entry, cell, doubts));
        entry.notes = doubts.take();
        if sources.is_count() {
            // A doubt about the elements' sub-indices is one about their count too.
            let mut doubted = self.main().lines.iter().flat_map(|line| &line.notes);
            entry.notes.extend(doubted.next().cloned());
        }
        entry
            .notes
            .extend(first.iter().flat_map(|line| line.notes.clone()));
        entry
    }

    fn check_count(&self, cell: &Cell, entry: &Entry, highest: u8, doubts: &mut Doubts) {
        let highest = i128::from(highest);
        let count = entry
            .default
            .as_ref()
            .and_then(Value::as_int)
            .unwrap_or(highest);
        let is_unused = |line: &Line<'_>| {
            (1..=count).contains(&line.sub.into()) && line.facts.text(Role::Default) == "0"
        };
        let has_fewer = count > highest || self.main().lines.iter().any(is_unused);
        let fault = match standard::counts_use(self.index) {
            false if count != highest => &format!("the highest sub-index is {highest}"),
            true if has_fewer => "fewer entries are in use",
            _ => return,
        };
        let message = format!("sub-index 0 is {count}, but {fault}");
        match self.index {
            0x1003 => doubts.raise("wrong-count", cell, &message),
            _ => doubts.mark(cell, &message),
        }
    }
}
