//! Chooses the names of objects and entries among the cells, headings and overviews.

use super::Sources;
use super::object::Part;
use crate::cell::role::Role;
use crate::cell::{is_blank, name, standard};
use crate::document::Cell;
use crate::look::heading::Weight;
use crate::record::Record;
use crate::vocabulary::COUNTS;
use itertools::Itertools;
use od_model::{Entry, Kind, Object};

/// A description that is longer than this is no name.
const LONGEST_NAME: usize = 80;

/// The cells of a record that may name its object, the best first.
fn candidates(record: &Record, kind: Kind) -> [Option<&Cell>; 5] {
    let only = |role| {
        record
            .entries
            .first()
            .filter(|_| !kind.has_subs())?
            .get(role)
    };
    // With a description for each sub-index, the name beside the index is the entry's.
    let is_unnamed =
        matches!(&record.entries[..], [own] if !own.has_any(&[Role::Name, Role::Description]));
    let name = record
        .object
        .get(Role::Name)
        .filter(|_| !(kind.has_subs() && is_unnamed));
    let heading = record
        .heading
        .as_ref()
        .filter(|own| own.key.index == record.index);
    let section = heading.filter(|own| own.weight == Weight::Section && own.key.sub.is_none());
    [
        name.filter(|_| !record.is_overview()).or(only(Role::Name)),
        section.map(|heading| &heading.name),
        name.or(record.object.get(Role::Description)),
        only(Role::Description),
        heading.map(|heading| &heading.name),
    ]
}

/// The object's name from the best place that gives one.
pub(super) fn of_object(index: u16, kind: Kind, parts: &[Part<'_>]) -> Option<String> {
    let all = (0..5).cartesian_product(parts).filter_map(|(rank, part)| {
        let cell = candidates(part.record(), kind)[rank].filter(|cell| !is_blank(&cell.text))?;
        Some((part, name::fill(&cell.flat(), &part.variables)))
    });
    let best = all.min_by_key(|(part, name)| match () {
        // The heading of a list of a PDO's contents is rather a caption.
        () if standard::is_mapping(index) && part.record().is_overview() => 0,
        // One name for a range of objects gives way to an overview's name for each.
        () if part.variables.is_empty() || name.contains(char::is_numeric) => 1,
        () => 2,
    });
    Some(best?.1)
}

/// The name that the entries imply: the elements' without their numbers, or that of a sub-index 0 which has a title.
pub(super) fn implied(object: &Object) -> Option<String> {
    let is_number = |c: char| c.is_ascii_digit() || c == '#';
    let stem = |entry: &Entry| entry.name.replace(is_number, "").replace("  ", " ");
    match object.data().map(stem).all_equal_value() {
        Ok(shared) if !shared.trim().is_empty() => Some(shared.trim().to_owned()),
        _ => {
            let title = &object.entry(0)?.name;
            (!COUNTS.is_within(title) && !title.starts_with("Object ")).then(|| title.clone())
        }
    }
}

/// An entry's name and description.
pub(super) fn of_entry(sources: &Sources<'_>, object: &Object) -> (String, String) {
    let (sub, variables) = (sources.address.sub, &sources.variables[..]);
    let own = |role| sources.lines.iter().find_map(|own| own.1.facts.get(role));
    let text =
        |cell: Option<&Cell>| cell.map_or(String::new(), |own| name::fill(&own.flat(), variables));
    if !object.kind.has_subs() {
        let description = text(own(Role::Description).or(sources.object.own(Role::Description)));
        let description = Some(description).filter(|own| *own != object.name);
        return (object.name.clone(), description.unwrap_or_default());
    }
    // A list of a PDO's contents names what is mapped, and not the mapping entries.
    if sources.is_listed_mapping() && sources.cell(Role::Type).is_none() {
        return match sub {
            0 => ("Number of mapped objects".to_owned(), String::new()),
            _ => (format!("Mapped object {sub}"), String::new()),
        };
    }
    let record = sources.lines.first().map(|(table, _)| table.record);
    let alone = record.filter(|record| record.entries.len() == 1);
    let (cell, description) = match (own(Role::Name), own(Role::Description)) {
        (None, None) => (alone.and_then(|record| record.object.get(Role::Name)), None),
        (None, Some(cell)) if cell.text.len() <= LONGEST_NAME => (Some(cell), None),
        both => both,
    };
    let (name, line) = (text(cell), sources.line());
    // Whether the name is the same for all the sub-indices of its row.
    let is_shared =
        |cell: &Cell| name == name::fill(&cell.flat(), &variables[..variables.len() - 1]);
    let own = match cell.zip(line) {
        None if sub == 0 => Some(Entry::COUNT_NAME.to_owned()),
        None => Some(format!("{} {sub}", object.name)),
        Some((cell, line)) if line.variable.is_some() && is_shared(cell) => {
            name::picked(&name, line.ordinal)
        }
        Some((_, line)) if line.advance > 0 => name::advanced(&name, line.advance),
        Some(_) => Some(name.clone()),
    };
    (
        own.unwrap_or_else(|| format!("{name} {sub}")),
        text(description),
    )
}
