//! Turns records into objects.

mod instances;
mod lines;
mod lists;
mod names;
mod numbering;
mod object;
mod sources;
mod standard;
pub(crate) mod summaries;
mod traits;
pub(crate) mod updates;
mod values;

use crate::cell::index::Index;
use crate::cell::number;
use crate::cell::role::Role;
use crate::document::{Cell, Row};
use crate::finding::{Doubts, Finding};
use crate::look::heading::Weight;
use crate::lookup::key;
use crate::record::{Layout, Record};
use crate::vocabulary::PROCEDURES;
use instances::Letters;
use lines::Lines;
use lists::Lists;
use object::Part;
use od_model::limits::{self, MAX_ENTRIES};
use od_model::{Enum, Object, Span};
use sources::Sources;
use std::collections::{BTreeMap, HashMap, HashSet};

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
    findings: &mut Vec<Finding>,
) -> Result<(Vec<Object>, Vec<Enum>), Span> {
    let (letters, census) = (Letters::new(records, rows), Census::new(records));
    let (mut all, mut places, mut total) = (Vec::new(), Vec::new(), 0);
    let overviews = records
        .iter()
        .filter(|record| record.entries.is_empty())
        .flat_map(|record| record.object.iter());
    let shared = overviews
        .filter(|(role, _)| *role != Role::Description)
        .map(|(_, cell)| cell.text.len())
        .max()
        .unwrap_or(0);
    let habit = numbering::habit(records);
    for record in records {
        let mut doubts = Doubts::new(findings, record.index.to_string());
        let index = census.index(record, &mut doubts);
        let instances = letters.instances(index, record, &mut doubts);
        let notes = doubts.take();
        let lines = Lines::new(record, habit, &mut doubts);
        let repeats = instances.len() * lines.lines.len().max(1);
        total += repeats
            * if repeats > 1 {
                limits::weight(longest(record) + shared)
            } else {
                1
            };
        if total > MAX_ENTRIES + usize::from(u16::MAX) {
            return Err(record.cell.span);
        }
        all.push(lines);
        places.push((instances, notes));
    }
    let mut parts = BTreeMap::<u16, Vec<Part<'_>>>::new();
    for (lines, (instances, mut notes)) in all.iter().zip(places) {
        for (index, variables) in instances {
            let own = parts.entry(index).or_default();
            own.extend((own.len() < MAX_PARTS).then(|| Part {
                lines,
                variables,
                // A doubt about a pattern is one, and marks its first object.
                notes: std::mem::take(&mut notes),
            }));
        }
    }
    let detailed = parts.values().filter(|own| {
        own.iter()
            .any(|part| !part.lines.lines.is_empty() || part.lines.record.layout == Layout::Card)
    });
    let listed = parts.values().filter(|own| own.len() > 1).count();
    let accessed = parts
        .values()
        .filter(|own| {
            own.iter()
                .any(|part| part.lines.record.all().any(|facts| facts.has(Role::Access)))
        })
        .count();
    let has_access = accessed * 2 >= parts.len() || parts.len() < 10;
    if !has_access {
        let message = format!(
            "the manual gives no access for {} of its {} objects; they are read as read-only, or as rw where an RPDO may map them",
            parts.len() - accessed,
            parts.len()
        );
        findings.push(Finding::warning(
            "blank-cell",
            records[0].cell.span,
            message,
        ));
    }
    let mut lists = Lists::new(rows);
    let manual = Manual {
        has_access,
        indices: parts.keys().copied().collect(),
        is_detailed: detailed.count() * 2 > parts.len() && listed * 2 > parts.len(),
        decimal_comma: has_decimal_comma(records),
        bare_hex: has_bare_hex(records),
        mapped: mapped(records),
        remapping: ["RPDO", "TPDO"].map(|kind| remapping(rows, kind)),
    };
    let objects = parts.into_iter().filter_map(|(index, mut own)| {
        let mut doubts = Doubts::new(findings, format!("{index:04X}h"));
        object::build(index, &mut own, &manual, &mut lists, &mut doubts)
    });
    let mut objects: Vec<_> = objects.collect();
    thin_marks(&mut objects);
    Ok((objects, lists.enums))
}

/// Leaves a mark that very many entries share on the first of them in each object, so that it hides no other.
fn thin_marks(objects: &mut [Object]) {
    let mut counts = HashMap::<String, usize>::new();
    for note in objects
        .iter()
        .flat_map(|object| &object.entries)
        .flat_map(|entry| &entry.notes)
    {
        *counts.entry(note.clone()).or_default() += 1;
    }
    for object in objects {
        let mut seen = HashSet::new();
        for entry in &mut object.entries {
            entry
                .notes
                .retain(|note| counts[note] <= MAX_SHARED || seen.insert(note.clone()));
        }
    }
}

/// The bytes in a record's longest row.
fn longest(record: &Record) -> usize {
    let rows = record.all();
    rows.map(|facts| facts.iter().map(|(_, cell)| cell.text.len()).sum())
        .max()
        .unwrap_or(0)
}

fn mapped(records: &[Record]) -> HashSet<u16> {
    let mappings = records.iter().filter(
        |record| matches!(record.index, Index::Span(index, _) if standard::is_mapping(index)),
    );
    let defaults = mappings
        .flat_map(|record| &record.entries)
        .filter_map(|facts| facts.get(Role::Default));
    defaults
        .filter_map(|cell| (number::whole(&cell.text)? >> 16).try_into().ok())
        .collect()
}

fn remapping(rows: &[Row], kind: &str) -> Option<Cell> {
    let is_about = |two: &&[Row]| {
        let told = |row: &Row| {
            row.cells[0].text.contains("map")
                && PROCEDURES.is_within(&row.cells[0].text)
                && key(&row.cells[0].text).contains("remap")
        };
        told(&two[0]) && two.iter().any(|row| row.cells[0].text.contains(kind))
    };
    Some(rows.windows(2).find(is_about)?[0].joined())
}

fn has_decimal_comma(records: &[Record]) -> bool {
    let facts = records.iter().flat_map(Record::all);
    let mut defaults = facts.filter_map(|facts| facts.get(Role::Default));
    defaults.any(|cell| {
        cell.text.contains(',')
            && !cell.text.contains('.')
            && matches!(
                number::with_remarks(&cell.text),
                Some(number::Number::Real(_))
            )
    })
}

/// Whether several defaults of integers have hex letters, and none has a mark.
fn has_bare_hex(records: &[Record]) -> bool {
    let mut lettered = 0;
    for facts in records.iter().flat_map(Record::all) {
        let text = facts.get(Role::Default).map_or("", |cell| &cell.text);
        if text.starts_with("0x") || text.ends_with('h') && number::whole(text).is_some() {
            return false;
        }
        let is_integer = || crate::cell::traits::data_type(&facts.get(Role::Type)?.text)?.range();
        lettered += usize::from(
            u64::from_str_radix(text, 16).is_ok()
                && text.contains(char::is_uppercase)
                && is_integer().is_some(),
        );
    }
    lettered > 1
}

/// Which indices the manual lists, and which it describes.
struct Census<'a> {
    listed: HashMap<&'a Index, String>,
    described: HashMap<&'a Index, usize>,
}

impl<'a> Census<'a> {
    fn new(records: &'a [Record]) -> Self {
        let mut census = Self {
            listed: HashMap::new(),
            described: HashMap::new(),
        };
        for record in records {
            match record.layout {
                Layout::Overview => _ = census.listed.insert(&record.index, name_key(record)),
                _ => *census.described.entry(&record.index).or_default() += 1,
            }
        }
        census
    }

    /// The record's index, or its heading's where the table's is the misprint.
    fn index(&self, record: &'a Record, doubts: &mut Doubts<'_>) -> &'a Index {
        let own = &record.index;
        let heading = record.heading.as_ref().filter(|heading| {
            heading.weight == Weight::Section && record.layout != Layout::Overview
        });
        let Some(heading) = heading
            .filter(|heading| !own.covers(&heading.key.index) && !heading.key.index.covers(own))
        else {
            return own;
        };
        let (theirs, free) = (
            &heading.key.index,
            !self.described.contains_key(&heading.key.index),
        );
        let named_so = self
            .listed
            .get(theirs)
            .is_some_and(|name| !name.is_empty() && *name == name_key(record));
        let unlisted = self.listed.contains_key(theirs) && !self.listed.contains_key(own);
        let misprint = free && (self.described[own] > 1 || unlisted || named_so);
        let chosen = if misprint { theirs } else { own };
        let message =
            format!("the heading says {theirs} and the table says {own}; it is read as {chosen}");
        doubts.against("index-mismatch", &record.cell, &heading.name, &message);
        chosen
    }
}

fn name_key(record: &Record) -> String {
    record
        .object
        .get(Role::Name)
        .map(|name| key(&name.text))
        .unwrap_or_default()
}
