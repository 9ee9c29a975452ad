//! The constant tables, laid out for a reviewer: flags by name, and each row beside the entry it is for.

use super::api::Api;
use super::layout::{braced, filled, indented};
use super::names::plain;
use indoc::formatdoc;
use od_lower::Rows;
use od_model::Address;
use od_runtime::tables::{
    self, Class, FORMAT, NO_ENTRY, Object, Readers, Run, Series, Services, flag,
};
use std::collections::{BTreeMap, HashMap};
use std::fmt::{Debug, Write};

/// The most characters of a name beside a row.
const NAME: usize = 60;
/// The bytes on one line.
const BYTES: usize = 16;
/// More bytes than this are printed as a byte string, which rustc takes much faster than an array.
const MAX_LISTED: usize = 20_000;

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

/// A field of bytes. A new line starts at each offset that has a comment.
fn bytes(name: &str, bytes: &[u8], comments: &BTreeMap<usize, String>) -> String {
    let mut lines = String::new();
    if bytes.len() > MAX_LISTED {
        for line in bytes.chunks(BYTES) {
            lines.push_str("\\\n    ");
            line.iter()
                .for_each(|byte| _ = write!(lines, "\\x{byte:02X}"));
        }
        return format!("{name}: b\"{lines}\",\n");
    }
    let mut start = 0;
    for end in comments
        .range(1..bytes.len().max(1))
        .map(|(at, _)| *at)
        .chain([bytes.len()])
    {
        let mut comment = comments.get(&start);
        for line in bytes[start..end].chunks(BYTES) {
            let listed: Vec<_> = line.iter().map(|byte| format!("{byte:#04X},")).collect();
            lines += &listed.join(" ");
            lines += &comment
                .take()
                .map_or("\n".to_owned(), |text| format!(" // {start}: {text}\n"));
        }
        start = end;
    }
    format!("{name}: &[\n{}],\n", indented(&lines))
}

/// The defaults beside the first object that has them, and the code beside what it is for.
fn data(api: &Api<'_>, rows: &Rows, users: &Users) -> String {
    let (mut owners, mut purposes) = (BTreeMap::new(), BTreeMap::new());
    let mut end = 0;
    for (&index, object) in rows.indices.iter().zip(&rows.objects) {
        let length = |(_, run): (usize, &Run)| {
            let size = usize::from(rows.classes[usize::from(run.class & Run::CLASS)].size);
            match run.class & (flag::ONE_DEFAULT | flag::OWN_DEFAULTS) {
                0 => 0,
                flag::ONE_DEFAULT => size,
                _ => size * usize::from(run.count),
            }
        };
        let (offset, length) = (
            usize::from(object.defaults) << rows.layout.shift,
            runs_of(rows, object).map(length).sum::<usize>(),
        );
        // An object whose defaults are part of an earlier one's shares those bytes.
        if offset >= end && length != 0 {
            owners.insert(offset, object_label(api, index));
            end = offset + length;
        }
    }
    for (n, class) in (0..)
        .zip(&rows.classes)
        .filter(|(_, class)| class.checks != 0)
    {
        if let Some((first, _)) = users.classes.get(&n) {
            purposes
                .entry(class.checks.into())
                .or_insert_with(|| format!("Checks of {}", label(api, *first)));
        }
    }
    for (what, offsets) in [
        ("Program", &rows.programs),
        ("Shared expression", &rows.shared),
    ] {
        for (n, offset) in offsets.iter().enumerate() {
            purposes
                .entry(usize::from(*offset))
                .or_insert_with(|| format!("{what} {n}"));
        }
    }
    bytes("defaults", &rows.defaults, &owners) + &bytes("code", &rows.code, &purposes)
}

/// The runs of an object, each with its position.
fn runs_of<'a>(rows: &'a Rows, object: &Object) -> impl Iterator<Item = (usize, &'a Run)> {
    let (first, own) = (usize::from(object.runs), &rows.runs[object.runs.into()..]);
    let last = own.iter().position(|run| run.class & flag::LAST != 0);
    (first..).zip(&own[..last.map_or(0, |last| last + 1)])
}

fn object_label(api: &Api<'_>, index: u16) -> String {
    titled(
        &format!("{index:04X}h"),
        api.device.object(index).map_or("", |object| &object.name),
    )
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
            for (at, run) in runs_of(rows, object) {
                let address = Address::new(*index, run.sub);
                runs.entry(at).or_insert(address);
                classes
                    .entry(run.class & Run::CLASS)
                    .or_insert((address, 0))
                    .1 += usize::from(run.count);
            }
        }
        Self { runs, classes }
    }
}

/// The objects, and the runs and classes that they are made of.
fn entries(api: &Api<'_>, rows: &Rows, users: &Users) -> String {
    let objects = rows.indices.iter().zip(&rows.objects).map(|(&index, o)| {
        let entry = o.entry;
        let row = format!(
            "Object::new({entry}, {}, {}, {})",
            o.runs, o.values, o.defaults
        );
        (row, object_label(api, index))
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
    // The rows hold the sources in their order.
    let mut listed = api.device.sources.iter();
    let sources = rows.sources.iter().map(|s| {
        let row = format!(
            "Sources::new({}, {}, Series::new({}), {})",
            s.kind,
            s.number,
            series(&s.anchors),
            s.program
        );
        let first = listed.next();
        listed
            .by_ref()
            .take(usize::from(s.anchors.count) - 1)
            .for_each(drop);
        let entry = first.and_then(|source| source.value.reads().first().copied());
        (
            row,
            entry.map_or_else(|| "A constant".to_owned(), |address| label(api, address)),
        )
    });
    let pdos = rows.pdos.iter().map(|p| {
        (
            format!("Pdo::new({:#06X}, {}, {})", p.index, p.first_slot, p.slots),
            object_label(api, p.index),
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
