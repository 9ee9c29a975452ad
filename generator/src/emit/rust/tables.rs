//! The constant tables, laid out for a reviewer: flags by name, and each row beside the entry it is for.

use super::api::Api;
use super::layout::{braced, filled, indented};
use super::names::plain;
use indoc::formatdoc;
use od_lower::Rows;
use od_model::Address;
use od_runtime::tables::{self, Class, FORMAT, Readers, Run, Series, Services, flag};
use std::collections::HashMap;
use std::fmt::{Debug, Write};

/// The most characters of a name beside a row.
const NAME: usize = 60;
/// The bytes on one line of a byte string.
const BYTES: usize = 22;

/// The flags of a number by their names, such as `READ | WRITE`, each after `path`.
pub(super) fn flags(value: u16, names: &[(u16, &str)], path: &str) -> String {
    let set = names.iter().filter(|(flag, _)| value & flag != 0);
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

fn titled(head: &str, name: &str) -> String {
    let name: String = name.chars().take(NAME).collect();
    plain(&format!("{head} {name}")).trim_end().to_owned()
}

/// Does what [`label`] does, for the entry with a number.
pub(super) fn label_of_entry(api: &Api<'_>, entry: u16) -> String {
    api.lowered
        .address(entry)
        .map_or_else(String::new, |address| label(api, address))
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

/// A byte string, which rustc takes much faster than an array, broken into lines.
fn bytes(name: &str, bytes: &[u8]) -> String {
    let mut text = format!("{name}: b\"");
    for line in bytes.chunks(BYTES) {
        text.push_str("\\\n    ");
        line.iter()
            .for_each(|byte| _ = write!(text, "\\x{byte:02X}"));
    }
    text + "\",\n"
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

/// The first entry that each run is for, and how many entries each class has with the first of them.
struct Users {
    runs: HashMap<usize, Address>,
    classes: HashMap<u16, (Address, usize)>,
}

impl Users {
    fn of(rows: &Rows) -> Self {
        let (mut runs, mut classes) = (HashMap::new(), HashMap::new());
        for (index, object) in rows.indices.iter().zip(&rows.objects) {
            for (at, run) in rows.runs.iter().enumerate().skip(object.runs.into()) {
                let address = Address::new(*index, run.sub);
                runs.entry(at).or_insert(address);
                classes
                    .entry(run.class & Run::CLASS)
                    .or_insert((address, 0))
                    .1 += usize::from(run.count);
                if run.class & flag::LAST != 0 {
                    break;
                }
            }
        }
        Self { runs, classes }
    }
}

/// The objects, and the runs and classes that they are made of.
fn entries(api: &Api<'_>, rows: &Rows) -> String {
    let users = Users::of(rows);
    let objects = rows.indices.iter().zip(&rows.objects).map(|(&index, o)| {
        let entry = o.entry;
        let name = api.device.object(index).map_or("", |object| &object.name);
        let row = format!(
            "Object::new({entry}, {}, {}, {})",
            o.runs, o.values, o.defaults
        );
        (row, titled(&format!("{index:04X}h"), name))
    });
    let runs = rows.runs.iter().enumerate().map(|(n, run)| {
        let class = with_flags(run.class, Run::CLASS, flag::OF_RUNS);
        let first = users
            .runs
            .get(&n)
            .map_or_else(String::new, |address| label(api, *address));
        (
            format!(
                "Run::new({}, {}, {}, {class})",
                run.sub, run.count, run.offset
            ),
            format!("{n}: {first}"),
        )
    });
    let classes = (0..).zip(&rows.classes).map(|(n, class)| {
        let Class {
            data_type,
            size,
            group,
            checks,
            ..
        } = class;
        let flags = flags(class.flags, flag::OF_CLASSES, "");
        let users = users
            .classes
            .get(&n)
            .map_or_else(String::new, |(first, count)| match count {
                1 => label(api, *first),
                _ => format!("{}, and {} more", label(api, *first), count - 1),
            });
        let range = with_flags(class.range, Class::RANGE, flag::OF_RANGES);
        (
            format!("Class::new(Type::{data_type:?}, {size}, {group}, {range}, {checks}, {flags})"),
            format!("{n}: {users}"),
        )
    });
    let mut limited = HashMap::new();
    for (n, class) in (0..)
        .zip(&rows.classes)
        .filter(|(_, class)| class.range != 0)
    {
        limited
            .entry(class.range & Class::RANGE)
            .or_insert(users.classes.get(&n));
    }
    let ranges = (0..).zip(&rows.ranges).map(|(n, range)| {
        let about = match limited.get(&n) {
            Some(Some((first, _))) => label(api, *first),
            _ if n == 0 => "Any value".to_owned(),
            _ => "The lower words of the row above".to_owned(),
        };
        (
            format!("Range::new({:#010X}, {:#010X})", range.low, range.high),
            format!("{n}: {about}"),
        )
    });
    let legend = "Lowest and highest value, moved to the top of a word. A real number is turned into a key that sorts.";
    table(
        "objects",
        "First entry, first run, offset of the values, offset of the defaults.",
        objects,
    ) + &table(
        "runs",
        "First sub-index, count, offset in its object, class. Objects share runs, and each names its first user.",
        runs,
    ) + &table(
        "classes",
        "Type, bytes, storage group, range, offset of the other checks, flags.",
        classes,
    ) + &table("ranges", legend, ranges)
}

fn readers(api: &Api<'_>, name: &str, what: &str, rows: &[Readers]) -> String {
    let rows = rows.iter().map(|r| {
        let row = format!(
            "Readers::new({}, {}, {}, {})",
            r.entry, r.count, r.bit, r.width
        );
        (row, label_of_entry(api, r.entry))
    });
    table(
        name,
        &format!(
            "First entry, count, first {what} that it wakes, how many (0: the next for each entry)."
        ),
        rows,
    )
}

/// The rules, the sources, the PDOs and the errors.
fn behaviour(api: &Api<'_>, rows: &Rows) -> String {
    const OWN_ERRORS: [&str; tables::OwnError::COUNT] = [
        "Bus-off",
        "Life guarding",
        "A SYNC of the wrong length",
        "An RPDO that is too short",
        "Stored settings",
        "A lost heartbeat",
        "A late RPDO",
    ];
    let rules = rows.rules.iter().map(|r| {
        let row = format!(
            "Rules::new(Series::new({}), {}, {}, {})",
            series(&r.anchors),
            r.program,
            r.triggers,
            r.targets
        );
        (row, format!("Sets {}", label(api, r.anchors.at(0))))
    });
    let sources = rows.sources.iter().map(|s| {
        let row = format!(
            "Sources::new({}, {}, Series::new({}), {})",
            s.kind,
            s.number,
            series(&s.anchors),
            s.program
        );
        let mut all = api.device.sources.iter();
        let first = all.find(|source| (source.kind, source.number) == (s.kind, s.number));
        let entry = first.and_then(|source| source.value.reads().first().copied());
        (
            row,
            entry.map_or_else(|| "A constant".to_owned(), |address| label(api, address)),
        )
    });
    let pdos = rows.pdos.iter().map(|p| {
        let name = api.device.object(p.index).map_or("", |object| &object.name);
        (
            format!("Pdo::new({:#06X}, {}, {})", p.index, p.first_slot, p.slots),
            titled(&format!("{:04X}h", p.index), name),
        )
    });
    let names = OWN_ERRORS
        .into_iter()
        .chain(api.device.faults.iter().map(|fault| fault.name.as_str()));
    let errors = rows.errors.iter().zip(names).map(|(e, name)| {
        let row = format!(
            "Emcy::new({:#06X}, {:#06X}, {:#04X}, {})",
            e.code, e.info, e.register, e.behaviour
        );
        (row, titled(&format!("{:04X}h", e.code), name))
    });
    table(
        "rules",
        "Each channel's first target, program, number of triggers, number of targets.",
        rules,
    ) + &readers(api, "triggers", "trigger", &rows.triggers)
        + &table(
            "sources",
            "Kind, first number, the address that each counts its operands from, program.",
            sources,
        )
        + &readers(api, "readers", "source or channel", &rows.readers)
        + &table("pdos", "Communication parameter, first slot, slots.", pdos)
        + &table(
            "errors",
            "Code, additional information, error register, sub-index of 1029h.",
            errors,
        )
}

/// The import of the runtime's types, a check of their format, and the statics that they describe.
pub(super) fn items(api: &Api<'_>) -> String {
    let rows = api.lowered.rows();
    let services = format!("services: {},", rows.profile.services);
    let indices: Vec<_> = rows
        .indices
        .iter()
        .map(|index| format!("{index:#06X}"))
        .collect();
    let fields = [
        numbers("indices", &indices),
        entries(api, rows),
        bytes("defaults", &rows.defaults),
        bytes("code", &rows.code),
        numbers("programs", &rows.programs),
        numbers("shared", &rows.shared),
        behaviour(api, rows),
        record("layout", rows.layout),
        record("profile", rows.profile).replace(&services, "services: SERVICES.0,"),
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
    } = rows.sizes;
    let (ports, pdos) = (rows.profile.ports, rows.pdos.len());
    let services = flags(rows.profile.services, Services::NAMES, "tables::Services::")
        .replace(" | ", "\n        | ");
    formatdoc! {"
        const SERVICES: tables::Services = tables::Services(
            {services},
        );
        const TABLES: Option<&'static tables::Tables> = Some(&TABLES);
        /// Ports, PDOs, mapped entries, heartbeat consumers, errors, and bytes of an SDO's buffer.
        type Memory = tables::Fixed<{ports}, {pdos}, {slots}, {consumers}, {errors}, {buffer}>;

        #[inline(always)]
        fn tables(&self) -> &'static tables::Tables {{
            &TABLES
        }}
    "}
}
