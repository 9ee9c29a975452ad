//! The constant tables, laid out for a reviewer: flags by name, and each row beside the entry it is for.

mod behaviour;
mod data;
mod entries;

use super::api::Api;
use super::layout::{braced, filled, indented};
use super::names::plain;
use behaviour::behaviour;
use data::data;
use entries::{Users, entries};
use indoc::formatdoc;
use od_model::Address;
use od_runtime::tables::{self, FORMAT, NO_ENTRY, Series, Services, flag};
use std::fmt::{Debug, Write};

/// The most characters of a name beside a row.
const NAME: usize = 60;

/// The import of the runtime's types, a check of their format, and the statics that they describe.
pub(super) fn items(api: &Api<'_>) -> String {
    let rows = api.lowered.rows();
    let (users, profile) = (Users::of(rows), &rows.profile);
    // Sets of bits read better in binary, or by name.
    let readable = [
        (
            format!("services: {},", profile.services),
            "services: SERVICES.0,".to_owned(),
        ),
        (
            format!("bit_rates: {},", profile.bit_rates),
            format!("bit_rates: {:#011b},", profile.bit_rates),
        ),
        (
            format!("dummies: {},", profile.dummies),
            format!("dummies: {:#010b},", profile.dummies),
        ),
        (NO_ENTRY.to_string(), "NO_ENTRY".to_owned()),
    ];
    let profile = readable
        .iter()
        .fold(record("profile", profile), |text, (from, to)| {
            text.replace(from, to)
        });
    let indices: Vec<_> = rows
        .indices
        .iter()
        .map(|index| format!("{index:#06X}"))
        .collect();
    let fields = [
        numbers("indices", &indices),
        entries(api, rows, &users),
        data(api, rows, &users),
        numbers("programs", &rows.programs),
        numbers("shared", &rows.shared),
        behaviour(api, rows),
        numbers("bus_values", &rows.bus_values),
        numbers("detailed", &rows.detailed),
        record("layout", rows.layout),
        profile,
        record("sizes", rows.sizes),
    ];
    let literal = braced("Tables", &fields.concat());
    formatdoc! {"
        use od_runtime::tables;

        const _: () = tables::require_format({FORMAT});
        static TABLES: tables::Tables = {{
            use od_runtime::tables::{{flag::*, *}};
            const SERVICES: Services = <{values} as od_runtime::Dictionary>::SERVICES;
        {literal}}};
    ", literal = indented(&literal), values = api.values_type()}
}

/// The items of `impl od_runtime::Dictionary` that do not touch the image.
pub(super) fn trait_items(api: &Api<'_>) -> String {
    let rows = api.lowered.rows();
    let tables::Sizes {
        slots,
        consumers,
        errors,
        buffer,
        servers,
    } = rows.sizes;
    let (ports, pdos) = (rows.profile.ports, rows.pdos.len());
    let services = flags(rows.profile.services, Services::NAMES, "tables::Services::")
        .replace(" | ", "\n        | ");
    formatdoc! {"
        const SERVICES: tables::Services = tables::Services(
            {services},
        );
        const TABLES: Option<&'static tables::Tables> = Some(&TABLES);
        /// Ports, PDOs, mapped entries, heartbeat consumers, errors, bytes of an SDO's buffer, and further SDO servers.
        type Memory = tables::Fixed<{ports}, {pdos}, {slots}, {consumers}, {errors}, {buffer}, {servers}>;

        #[inline(always)]
        fn tables(&self) -> &'static tables::Tables {{
            &TABLES
        }}
    "}
}

/// The flags of a number by their names, such as `READ | WRITE`, each after `path`.
pub(super) fn flags<T: Copy + Into<u32>>(value: T, names: &[(T, &str)], path: &str) -> String {
    let set = names
        .iter()
        .filter(|(flag, _)| value.into() & (*flag).into() != 0);
    let set: Vec<_> = set.map(|(_, name)| format!("{path}{name}")).collect();
    if set.is_empty() {
        "0".to_owned()
    } else {
        set.join(" | ")
    }
}

/// A position in a table, which takes the bits of `mask`, and the flags above it.
fn with_flags(value: u16, mask: u16, names: &[(u16, &str)]) -> String {
    match value & !mask {
        0 => value.to_string(),
        _ => format!("{} | {}", value & mask, flags(value, names, "")),
    }
}

/// The signals that a change raises.
pub(super) fn signals(signals: u8) -> String {
    flags(signals.into(), flag::OF_CLASSES, "typed::signal::")
}

/// The arguments of `Series::new`.
pub(super) fn series(s: &Series) -> String {
    format!(
        "{:#06X}, {}, {}, {}, {}",
        s.index, s.sub, s.count, s.index_step, s.sub_step
    )
}

/// The address and the name of an entry, for a comment.
pub(super) fn label(api: &Api<'_>, address: Address) -> String {
    let name = api.device.entry(address).map_or("", |entry| &entry.name);
    titled(&address.to_string(), name)
}

/// Does what [`label`] does, for the entry with a number.
pub(super) fn label_of_entry(api: &Api<'_>, entry: u16) -> String {
    api.lowered
        .address(entry)
        .map_or_else(String::new, |address| label(api, address))
}

fn object_label(api: &Api<'_>, index: u16) -> String {
    titled(
        &format!("{index:04X}h"),
        api.device.object(index).map_or("", |object| &object.name),
    )
}

fn titled(head: &str, name: &str) -> String {
    let name: String = name.chars().take(NAME).collect();
    plain(&format!("{head} {name}")).trim_end().to_owned()
}

/// A field that lists rows, each with its comment. `legend` names the arguments.
fn table(name: &str, legend: &str, rows: impl Iterator<Item = (String, String)>) -> String {
    let mut lines = String::new();
    for (row, comment) in rows {
        _ = writeln!(lines, "{row}, // {comment}");
    }
    match lines.is_empty() {
        true => format!("{name}: &[],\n"),
        false => format!("// {legend}\n{name}: &[\n{}],\n", indented(&lines)),
    }
}

fn numbers(name: &str, items: &[impl std::fmt::Display]) -> String {
    match items {
        [] => format!("{name}: &[],\n"),
        _ => format!("{name}: &[\n{}],\n", indented(&filled(items))),
    }
}

/// A struct of numbers as its own literal.
fn record(name: &str, value: impl Debug) -> String {
    let text = format!("{value:?}");
    let (head, fields) = text
        .trim_end_matches(" }")
        .split_once(" { ")
        .unwrap_or_default();
    let fields = fields.replace(", ", ",\n");
    // The items of an array stay on one line.
    let lines = fields
        .split_inclusive('\n')
        .map(|line| match line.contains(": ") {
            true => format!("\n{}", line.trim_end()),
            false => format!(" {}", line.trim_end()),
        });
    format!(
        "{name}: {head} {{\n{},\n}},\n",
        indented(lines.collect::<String>().trim_start())
    )
}
