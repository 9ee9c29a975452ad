//! Turns records into objects.

mod instances;
mod lines;
mod lists;
mod names;
mod numbering;
mod object;
mod sources;
pub(crate) mod summaries;
mod traits;
pub(crate) mod updates;
mod values;

use crate::cell::index::Index;
use crate::cell::number::{self, Number};
use crate::cell::role::Role;
use crate::cell::standard;
use crate::document::{Cell, Row};
use crate::finding::Doubts;
use crate::look::heading::Weight;
use crate::lookup::key;
use crate::record::{Facts, Record};
use crate::tally::count;
use crate::vocabulary::PROCEDURES;
use instances::Letters;
use itertools::Itertools;
use lines::Lines;
use lists::Lists;
use object::Part;
use od_model::limits::{self, MAX_ENTRIES};
use od_model::{Entry, Enum, Object, Span};
use sources::Sources;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

/// The most tables about one index that are read: one for each sub-index, and some overviews.
const MAX_PARTS: usize = 300;

/// The most entries that one doubt marks, each of them.
const MAX_SHARED: usize = 40;

/// What holds for the whole manual.
struct Manual {
    indices: HashSet<u16>,
    /// Whether most objects have a description besides their row in an overview.
    is_detailed: bool,
    /// Whether it gives the access of most objects, so that a missing one is worth a mark.
    has_access: bool,
    decimal_comma: bool,
    /// Whether its defaults are hex without saying so.
    bare_hex: bool,
    /// The objects that a PDO maps by default.
    mapped: HashSet<u16>,
    /// The first sentence that tells how to change the mapping of RPDOs, and of TPDOs.
    remapping: [Option<Cell>; 2],
}

/// The objects by ascending index, and the enums that they use; or the place at which the entries become too many.
pub(crate) fn objects(
    records: &[Record],
    rows: &[Row],
    doubts: &mut Doubts,
) -> Result<(Vec<Object>, Vec<Enum>), Span> {
    let (letters, census) = (Letters::new(records, rows), Census::new(records));
    let overviews = records.iter().filter(|record| record.entries.is_empty());
    let cells = overviews.flat_map(|record| record.object.iter());
    let shared = cells.filter(|(role, _)| *role != Role::Description);
    let shared = shared.map(|(_, cell)| cell.text.len()).max().unwrap_or(0);
    let (habit, mut total) = (numbering::habit(records), 0);
    let mut parts = BTreeMap::<u16, Vec<Part<'_>>>::new();
    for record in records {
        doubts.turn_to(&record.index);
        let instances = letters.instances(census.index(record, doubts), record, doubts);
        let mut notes = doubts.take();
        let lines = Rc::new(Lines::new(record, habit, doubts));
        total += match instances.len() * lines.lines.len().max(1) {
            repeats @ 2.. => repeats * limits::weight(longest(record) + shared),
            once => once,
        };
        if total > MAX_ENTRIES + usize::from(u16::MAX) {
            return Err(record.cell.span);
        }
        for (index, variables) in instances {
            let own = parts.entry(index).or_default();
            own.extend((own.len() < MAX_PARTS).then(|| Part {
                lines: lines.clone(),
                variables,
                // A doubt about a pattern is one, and marks its first object.
                notes: std::mem::take(&mut notes),
            }));
        }
    }
    let all = parts.len();
    let having = |test: fn(&Part<'_>) -> bool| count(parts.values(), |own| own.iter().any(test));
    let detailed = having(|part| !part.lines.lines.is_empty() || part.record().is_card());
    let unaccessed = all - having(|part| part.record().has(Role::Access));
    let manual = Manual {
        has_access: unaccessed * 2 <= all || all < 10,
        indices: parts.keys().copied().collect(),
        is_detailed: detailed * 2 > all && count(parts.values(), |own| own.len() > 1) * 2 > all,
        decimal_comma: records.iter().flat_map(Record::all).any(has_decimal_comma),
        bare_hex: has_bare_hex(records),
        mapped: mapped(records),
        remapping: ["RPDO", "TPDO"].map(|kind| remapping(rows, kind)),
    };
    if !manual.has_access {
        let message = format!(
            "the manual gives no access for {unaccessed} of its {all} objects; they are read as read-only, or as rw where an RPDO may map them"
        );
        doubts.warn("blank-cell", records[0].cell.span, &message);
    }
    let (mut lists, mut objects) = (Lists::new(rows), Vec::new());
    for (index, own) in parts {
        doubts.turn_to(Index::Span(index, index));
        objects.extend(object::Builder::new(index, own, &manual).build(&mut lists, doubts));
    }
    thin_marks(&mut objects);
    Ok((objects, lists.enums))
}

/// Leaves a mark that very many entries share on the first of them in each object, so that it hides no other.
fn thin_marks(objects: &mut [Object]) {
    let entries = objects.iter().flat_map(|object| &object.entries);
    let counts = entries.flat_map(|entry| entry.notes.clone()).counts();
    for object in objects {
        let mut seen = HashSet::new();
        for Entry { notes, .. } in &mut object.entries {
            notes.retain(|note| counts[note] <= MAX_SHARED || seen.insert(note.clone()));
        }
    }
}

/// The bytes in a record's longest row.
fn longest(record: &Record) -> usize {
    let length = |facts: &Facts| facts.iter().map(|(_, cell)| cell.text.len()).sum();
    record.all().map(length).max().unwrap_or(0)
}

fn mapped(records: &[Record]) -> HashSet<u16> {
    let is_mapping = |record: &&Record| record.index.first().is_some_and(standard::is_mapping);
    let index = |own: &Facts| u16::try_from(number::whole(own.text(Role::Default))? >> 16).ok();
    let mappings = records.iter().filter(is_mapping);
    HashSet::from_iter(mappings.flat_map(|own| &own.entries).filter_map(index))
}

fn remapping(rows: &[Row], kind: &str) -> Option<Cell> {
    let tells = |text: &str| {
        text.contains("map") && PROCEDURES.is_within(text) && key(text).contains("remap")
    };
    let is_about = |two: &&[Row]| {
        tells(&two[0].cells[0].text) && two.iter().any(|row| row.cells[0].text.contains(kind))
    };
    Some(rows.windows(2).find(is_about)?[0].joined())
}

fn has_decimal_comma(facts: &Facts) -> bool {
    let text = facts.text(Role::Default);
    let is_real = || matches!(number::with_remarks(text), Some(Number::Real(_)));
    text.contains(',') && !text.contains('.') && is_real()
}

/// Whether several defaults of integers have hex letters, and none has a mark.
fn has_bare_hex(records: &[Record]) -> bool {
    let mut lettered = 0;
    for facts in records.iter().flat_map(Record::all) {
        let text = facts.text(Role::Default);
        if text.starts_with("0x") || text.ends_with('h') && number::whole(text).is_some() {
            return false;
        }
        let is_hex = u64::from_str_radix(text, 16).is_ok() && text.contains(char::is_uppercase);
        lettered += usize::from(is_hex && facts.data_type().and_then(|own| own.range()).is_some());
    }
    lettered > 1
}

/// Which indices the manual lists, and which it describes.
struct Census<'a> {
    listed: HashMap<&'a Index, &'a str>,
    described: HashMap<&'a Index, usize>,
}

impl<'a> Census<'a> {
    fn new(records: &'a [Record]) -> Self {
        let (listed, described): (Vec<_>, _) = records.iter().partition(|own| own.is_overview());
        let named = |own: &&'a Record| (&own.index, own.object.text(Role::Name));
        Self {
            listed: listed.iter().map(named).collect(),
            described: described.iter().counts_by(|own| &own.index),
        }
    }

    /// The record's index, or its heading's where the table's is the misprint.
    fn index(&self, record: &'a Record, doubts: &mut Doubts) -> &'a Index {
        let (own, heading) = (&record.index, record.heading.as_ref());
        let Some(heading) = heading.filter(|heading| heading.weight == Weight::Section) else {
            return own;
        };
        let theirs = &heading.key.index;
        if record.is_overview() || own.covers(theirs) || theirs.covers(own) {
            return own;
        }
        let name = key(record.object.text(Role::Name));
        let is_theirs = self.listed.get(theirs).is_some_and(|listed| {
            !self.listed.contains_key(own) || !name.is_empty() && key(listed) == name
        });
        let misprint =
            !self.described.contains_key(theirs) && (self.described[own] > 1 || is_theirs);
        let chosen = if misprint { theirs } else { own };
        let message =
            format!("the heading says {theirs} and the table says {own}; it is read as {chosen}");
        doubts.against("index-mismatch", &record.cell, &heading.name, &message);
        chosen
    }
}
