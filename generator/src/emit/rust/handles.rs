//! The handles that a spec binds to the fields of a block, as const expressions.
//!
//! Each operand is on a line of its own, beside the entry that its first channel reads.

use super::api::Api;
use super::layout::{array, indented};
use super::tables::{label, label_of_entry, series, signals};
use od_lower::{Channels, Elements, Faults, Handle};
use od_runtime::tables::{Cells, Operand};

/// A handle, with the comma and the end of the line that follow it.
pub(super) fn line(api: &Api<'_>, handle: &Handle) -> String {
    let (name, arguments) = match handle {
        Handle::Constant(path) => return format!("{path},\n"),
        Handle::Num(channels) => ("Num", operands(api, channels)),
        Handle::Real(channels) => ("Real", operands(api, channels)),
        Handle::List(list) => ("List", elements(api, list)),
        Handle::Choice(numbers, keys, options) => {
            let name = if matches!(**numbers, Handle::List(_)) {
                "ChoiceList"
            } else {
                "Choice"
            };
            (
                name,
                format!(
                    "{}&{},\n&{},\n",
                    line(api, numbers),
                    array(keys),
                    array(options)
                ),
            )
        }
        Handle::Fault(Faults::Spaced(first, step)) => (
            "Fault",
            format!("tables::Faults::Spaced({first}, {step}),\n"),
        ),
        Handle::Fault(Faults::Each(ids)) => {
            let ids = ids
                .iter()
                .map(|id| id.map_or("u16::MAX".to_owned(), |id| id.to_string()));
            ("Fault", format!("tables::Faults::Each(&{}),\n", array(ids)))
        }
    };
    enclosed(&format!("od_runtime::block::{name}::new("), &arguments, ")")
}

fn enclosed(open: &str, lines: &str, close: &str) -> String {
    format!("{open}\n{}{close},\n", indented(lines))
}

fn elements(api: &Api<'_>, list: &Elements) -> String {
    match list {
        Elements::Grid(first, length, [offsets, entries]) => {
            let about = label_of_entry(api, first.entry);
            format!(
                "tables::Elements::Grid({}, {length}, {offsets}, {entries}), // {about}\n",
                cells(first)
            )
        }
        Elements::Each(all) => {
            let lines: String = all.iter().map(|channels| operands(api, channels)).collect();
            enclosed("tables::Elements::Each(&[", &lines, "])")
        }
    }
}

fn operands(api: &Api<'_>, channels: &Channels) -> String {
    match channels {
        Channels::All(only) => operand(api, only),
        Channels::Split(count, first, rest) => {
            let lines = operand(api, first) + &operands(api, rest);
            enclosed(&format!("tables::Operand::Split({count}, &["), &lines, "])")
        }
        Channels::Each(all) => {
            let lines: String = all.iter().map(|each| operand(api, each)).collect();
            enclosed("tables::Operand::Each(&[", &lines, "])")
        }
    }
}

fn cells(c: &Cells) -> String {
    let (first, step) = ([c.offset, c.entry], [c.offset_step, c.entry_step]);
    format!(
        "tables::Cells::new(tables::Cell::{:?}, {}, {first:?}, {step:?})",
        c.cell,
        signals(c.signals)
    )
}

fn operand(api: &Api<'_>, operand: &Operand) -> String {
    let about = |entry| format!(" // {}", label_of_entry(api, entry));
    let (variant, comment) = match operand {
        Operand::Cells(c) => (format!("Cells({})", cells(c)), about(c.entry)),
        Operand::Bits(b) => {
            let (signals, first) = (signals(b.signals), [b.offset, b.entry]);
            (
                format!(
                    "Bits(tables::Bits::new({signals}, {first:?}, {}, {}, {}))",
                    b.bit, b.step, b.width
                ),
                about(b.entry),
            )
        }
        Operand::Formula(anchors, program) => {
            let near = api
                .device
                .object(anchors.index)
                .and_then(|object| Some(object.address(object.data().next()?)));
            let comment = near.map_or_else(String::new, |address| {
                format!(" // Computed from {}", label(api, address))
            });
            (
                format!(
                    "Formula(tables::Series::new({}), {program})",
                    series(anchors)
                ),
                comment,
            )
        }
        Operand::Entries(entry, _) | Operand::EntryBit(entry, _) => {
            (format!("{operand:?}"), about(*entry))
        }
        _ => (format!("{operand:?}"), String::new()),
    };
    format!("tables::Operand::{variant},{comment}\n")
}
