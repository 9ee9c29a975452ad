//! Chooses the names of objects and entries among the cells, headings and overviews.

use super::object::Part;
use super::{Sources, standard};
use crate::cell::name;
use crate::cell::role::Role;
use crate::document::Cell;
use crate::look::heading::Weight;
use crate::record::Layout;
use crate::vocabulary::COUNTS;
use od_model::{Entry, Kind, Object};

/// A description that is longer than this is no name.
const LONGEST_NAME: usize = 80;

/// The object's name from the best place that gives one.
pub(super) fn of_object<'a>(index: u16, kind: Kind, parts: &'a [Part<'a>]) -> Option<String> {
    let named = |part: &'a Part<'a>, source: usize| {
        let record = part.lines.record;
        let only = record.entries.first().filter(|_| !kind.has_subs());
        // With a description for each sub-index, the name beside the index is the entry's.
        let is_entry = kind.has_subs()
            && record.entries.len() == 1
            && !record.entries[0].has(Role::Name)
            && !record.entries[0].has(Role::Description);
        let cell = match source {
            0 => record
                .object
                .get(Role::Name)
                .filter(|_| record.layout != Layout::Overview && !is_entry)
                .or(only.and_then(|only| only.get(Role::Name))),
            1 => record
                .heading
                .as_ref()
                .filter(|heading| {
                    heading.weight == Weight::Section
                        && heading.key.index == record.index
                        && heading.key.sub.is_none()
                })
                .map(|heading| &heading.name),
            2 => record
                .object
                .get(Role::Name)
                .filter(|_| !is_entry)
                .or(record.object.get(Role::Description)),
            3 => only?.get(Role::Description),
            _ => record
                .heading
                .as_ref()
                .filter(|heading| heading.key.index == record.index)
                .map(|heading| &heading.name),
        };
        Some(name::fill(
            &cell
                .filter(|cell| !crate::cell::is_blank(&cell.text))?
                .flat(),
            &part.variables,
        ))
    };
    // One name for a range of objects gives way to an overview's name for each.
    let shared = |part: &Part<'_>, name: &String| {
        !part.variables.is_empty() && !name.contains(char::is_numeric)
    };
    let all = (0..5).flat_map(|source| {
        parts
            .iter()
            .filter_map(move |part| Some((part, named(part, source)?)))
    });
    // The heading of a list of a PDO's contents is rather a caption.
    let listed = all.clone().find(|(part, _)| {
        standard::is_mapping(index) && part.lines.record.layout == Layout::Overview
    });
    let own = all
        .clone()
        .find(|(part, name)| !shared(part, name))
        .or(all.clone().next());
    listed.or(own).map(|(_, name)| name)
}

/// The name that the entries imply: the elements' without their numbers, or that of a sub-index 0 which has a title.
pub(super) fn implied(object: &Object) -> Option<String> {
    let title = || {
        object
            .entry(0)
            .map(|count| count.name.clone())
            .filter(|name| !COUNTS.is_within(name) && !name.starts_with("Object "))
    };
    shared(object).or_else(title)
}

fn shared(object: &Object) -> Option<String> {
    let mut stems = object.data().map(|entry| {
        entry
            .name
            .replace(|c: char| c.is_ascii_digit() || c == '#', "")
            .replace("  ", " ")
    });
    let first = stems.next().filter(|first| !first.trim().is_empty())?;
    stems
        .all(|stem| stem == first)
        .then(|| first.trim().to_owned())
}

/// An entry's name and description.
pub(super) fn of_entry(sources: &Sources<'_>, object: &Object) -> (String, String) {
    let own = |role| {
        sources
            .lines
            .iter()
            .find_map(|(_, line)| line.facts.get(role))
    };
    let (name, description) = (own(Role::Name), own(Role::Description));
    let text = |cell: Option<&Cell>| {
        cell.map(|cell| name::fill(&cell.flat(), &sources.variables))
            .unwrap_or_default()
    };
    if !object.kind.has_subs() {
        let description = text(description.or(sources.object(Role::Description)));
        return (
            object.name.clone(),
            if description == object.name {
                String::new()
            } else {
                description
            },
        );
    }
    // A list of a PDO's contents names what is mapped, and not the mapping entries.
    if standard::is_mapping(object.index)
        && sources.cell(Role::Access).is_none()
        && sources.cell(Role::Type).is_none()
    {
        return match sources.address.sub {
            0 => ("Number of mapped objects".to_owned(), String::new()),
            sub => (format!("Mapped object {sub}"), String::new()),
        };
    }
    let alone = sources
        .lines
        .first()
        .map(|(lines, _)| lines.record)
        .filter(|record| record.entries.len() == 1);
    let (name, description) = match name {
        None if description.is_none() => {
            (alone.and_then(|record| record.object.get(Role::Name)), None)
        }
        None if description.is_some_and(|cell| cell.text.len() <= LONGEST_NAME) => {
            (description, None)
        }
        _ => (name, description),
    };
    let (sub, shared) = (
        sources.address.sub,
        sources.line().is_some_and(|line| line.ordinal.1),
    );
    let name = match name.map(|cell| (text(Some(cell)), cell)) {
        None if sub == 0 => Entry::COUNT_NAME.to_owned(),
        None => format!("{} {sub}", object.name),
        Some((name, cell))
            if shared
                && name
                    == name::fill(
                        &cell.flat(),
                        &sources.variables[..sources.variables.len() - 1],
                    ) =>
        {
            let ordinal = sources.line().map_or(1, |line| line.ordinal.0);
            name::picked(&name, ordinal).unwrap_or_else(|| format!("{name} {sub}"))
        }
        Some((name, _)) => match sources.line().map_or(0, |line| line.advance) {
            0 => name,
            steps => name::advanced(&name, steps).unwrap_or_else(|| format!("{name} {sub}")),
        },
    };
    (name, text(description))
}
