//! Turns drafts into objects.

mod instances;
mod lines;
mod names;
mod numbering;
mod object;
mod sources;
mod standard;
mod traits;
mod values;

use super::cells::column::Column;
use super::cells::index::Index;
use super::cells::{number, types, words};
use super::doubts::Doubts;
use super::draft::{Draft, Layout};
use super::lists::Lists;
use super::row::{Cell, Row};
use crate::limits::{self, MAX_ENTRIES};
use crate::report::Report;
use instances::Letters;
use lines::Lines;
use object::Part;
use od_model::Object;
use sources::Sources;
use std::collections::{BTreeMap, HashMap, HashSet};

/// The most tables about one index that are read: one for each sub-index, and some overviews.
const MAX_PARTS: usize = 300;

/// What holds for the whole manual.
struct Manual {
    indices: HashSet<u16>,
    /// Whether most objects have a description besides their row in an overview.
    is_detailed: bool,
    decimal_comma: bool,
    /// Whether its defaults are hex without saying so.
    bare_hex: bool,
    /// The objects that a PDO maps by default.
    mapped: HashSet<u16>,
    /// The first sentence that tells how to change the mapping of RPDOs, and of TPDOs.
    remapping: [Option<Cell>; 2],
}

/// The objects by ascending index; `None` if they are too many.
pub(super) fn objects(
    drafts: &[Draft],
    rows: &[Row],
    lists: &mut Lists,
    report: &mut Report,
) -> Option<Vec<Object>> {
    let (letters, census) = (Letters::new(drafts, rows), Census::new(drafts));
    let (mut all, mut places, mut total) = (Vec::new(), Vec::new(), 0);
    let overviews = drafts
        .iter()
        .filter(|draft| draft.entries.is_empty())
        .flat_map(|draft| draft.object.iter());
    let shared = overviews
        .filter(|(column, _)| *column != Column::Description)
        .map(|(_, cell)| cell.text.len())
        .max()
        .unwrap_or(0);
    let lettered = drafts.iter().any(numbering::has_lettered_sub);
    for draft in drafts {
        let mut doubts = Doubts::new(report, draft.index.to_string());
        let index = census.index(draft, &mut doubts);
        let instances = letters.instances(index, draft, &mut doubts);
        let notes = doubts.take();
        let lines = Lines::new(draft, lettered, &mut doubts);
        let repeats = instances.len() * lines.lines.len().max(1);
        total += repeats
            * if repeats > 1 {
                limits::weight(longest(draft) + shared)
            } else {
                1
            };
        if total > MAX_ENTRIES + usize::from(u16::MAX) {
            report.push(limits::too_many_entries(draft.cell.span));
            return None;
        }
        all.push(lines);
        places.push((instances, notes));
    }
    let mut parts = BTreeMap::<u16, Vec<Part<'_>>>::new();
    for (lines, (instances, notes)) in all.iter().zip(places) {
        for (index, variables) in instances {
            let own = parts.entry(index).or_default();
            own.extend((own.len() < MAX_PARTS).then(|| Part {
                lines,
                variables,
                notes: notes.clone(),
            }));
        }
    }
    let detailed = parts.values().filter(|own| {
        own.iter()
            .any(|part| !part.lines.lines.is_empty() || part.lines.draft.layout == Layout::Block)
    });
    let listed = parts.values().filter(|own| own.len() > 1).count();
    let manual = Manual {
        indices: parts.keys().copied().collect(),
        is_detailed: detailed.count() * 2 > parts.len() && listed * 2 > parts.len(),
        decimal_comma: has_decimal_comma(drafts),
        bare_hex: has_bare_hex(drafts),
        mapped: mapped(drafts),
        remapping: ["RPDO", "TPDO"].map(|kind| remapping(rows, kind)),
    };
    let objects = parts.into_iter().filter_map(|(index, mut own)| {
        let mut doubts = Doubts::new(report, format!("{index:04X}h"));
        object::build(index, &mut own, &manual, lists, &mut doubts)
    });
    Some(objects.collect())
}

/// The bytes in a draft's longest row.
fn longest(draft: &Draft) -> usize {
    let rows = draft.entries.iter().chain([&draft.object]);
    rows.map(|facts| facts.iter().map(|(_, cell)| cell.text.len()).sum())
        .max()
        .unwrap_or(0)
}

fn mapped(drafts: &[Draft]) -> HashSet<u16> {
    let mappings = drafts.iter().filter(
        |draft| matches!(draft.index, Index::Span(index, _) if standard::is_mapping(index)),
    );
    let defaults = mappings
        .flat_map(|draft| &draft.entries)
        .filter_map(|facts| facts.get(Column::Default));
    defaults
        .filter_map(|cell| (number::whole(&cell.text)? >> 16).try_into().ok())
        .collect()
}

fn remapping(rows: &[Row], kind: &str) -> Option<Cell> {
    let is_about = |two: &&[Row]| {
        let told = |row: &Row| {
            row.cells[0].text.contains("map")
                && pattern!(r"(?i)procedure.{0,40}re-?map").is_match(&row.cells[0].text)
        };
        told(&two[0]) && two.iter().any(|row| row.cells[0].text.contains(kind))
    };
    Some(rows.windows(2).find(is_about)?[0].joined())
}

fn has_decimal_comma(drafts: &[Draft]) -> bool {
    let facts = drafts
        .iter()
        .flat_map(|draft| draft.entries.iter().chain([&draft.object]));
    let mut defaults = facts.filter_map(|facts| facts.get(Column::Default));
    defaults.any(|cell| {
        cell.text.contains(',')
            && pattern!(r"^-?(?:0,[0-9]+|[0-9]+,[0-9]{1,2})(?: |$)").is_match(&cell.text)
    })
}

/// Whether several defaults of integers have hex letters, and none has a mark.
fn has_bare_hex(drafts: &[Draft]) -> bool {
    let mut lettered = 0;
    for facts in drafts
        .iter()
        .flat_map(|draft| draft.entries.iter().chain([&draft.object]))
    {
        let text = facts.get(Column::Default).map_or("", |cell| &cell.text);
        if text.starts_with("0x") || text.ends_with('h') && number::whole(text).is_some() {
            return false;
        }
        let is_integer = || types::data_type(&facts.get(Column::Type)?.text)?.range();
        lettered += usize::from(
            pattern!(r"^[0-9]*[A-F][0-9A-F]*$").is_match(text) && is_integer().is_some(),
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
    fn new(drafts: &'a [Draft]) -> Self {
        let mut census = Self {
            listed: HashMap::new(),
            described: HashMap::new(),
        };
        for draft in drafts {
            match draft.layout {
                Layout::Overview => _ = census.listed.insert(&draft.index, name_key(draft)),
                _ => *census.described.entry(&draft.index).or_default() += 1,
            }
        }
        census
    }

    /// The draft's index, or its heading's where the table's is the misprint.
    fn index(&self, draft: &'a Draft, doubts: &mut Doubts<'_>) -> &'a Index {
        let own = &draft.index;
        let heading = draft
            .heading
            .as_ref()
            .filter(|heading| heading.certain && draft.layout != Layout::Overview);
        let Some(heading) =
            heading.filter(|heading| !covers(own, &heading.index) && !covers(&heading.index, own))
        else {
            return own;
        };
        let (theirs, free) = (&heading.index, !self.described.contains_key(&heading.index));
        let named_so = self
            .listed
            .get(theirs)
            .is_some_and(|name| !name.is_empty() && *name == name_key(draft));
        let unlisted = self.listed.contains_key(theirs) && !self.listed.contains_key(own);
        let misprint = free && (self.described[own] > 1 || unlisted || named_so);
        let chosen = if misprint { theirs } else { own };
        let message =
            format!("the heading says {theirs} and the table says {own}; it is read as {chosen}");
        doubts.against("index-mismatch", &draft.cell, Some(&heading.name), &message);
        chosen
    }
}

fn name_key(draft: &Draft) -> String {
    draft
        .object
        .get(Column::Name)
        .map(|name| words::key(&name.text))
        .unwrap_or_default()
}

/// Whether `inner` is among the objects of `outer`.
fn covers(outer: &Index, inner: &Index) -> bool {
    let within = |pattern: &str, other: &str| {
        pattern
            .chars()
            .zip(other.chars())
            .all(|(own, other)| own == other || own.is_lowercase())
    };
    match (outer, inner) {
        (Index::Span(first, last), Index::Span(index, _)) => (first..=last).contains(&index),
        (Index::Pattern(pattern), Index::Pattern(other)) => within(pattern, other),
        (Index::Pattern(pattern), Index::Span(index, _)) => {
            within(pattern, &format!("{index:04X}"))
        }
        (Index::List(all), Index::Span(index, _)) => all.contains(index),
        (Index::List(all), Index::List(others)) => all.contains(&others[0]),
        (Index::Offset(..), _) => true,
        _ => false,
    }
}
