//! The rows that describe entries: objects, runs, classes and ranges.

use super::{Api, flags, label, object_label, table, with_flags};
use od_lower::Rows;
use od_model::Address;
use od_runtime::tables::{Class, Object, Run, flag};
use std::collections::HashMap;

/// The first entry that each run is for, and how many entries each class has with the first of them.
pub(super) struct Users {
    runs: HashMap<usize, Address>,
    pub(super) classes: HashMap<u16, (Address, usize)>,
}

impl Users {
    pub(super) fn of(rows: &Rows) -> Self {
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

/// The runs of an object, each with its position.
pub(super) fn runs_of<'a>(
    rows: &'a Rows,
    object: &Object,
) -> impl Iterator<Item = (usize, &'a Run)> {
    let (first, own) = (usize::from(object.runs), &rows.runs[object.runs.into()..]);
    let last = own.iter().position(|run| run.class & flag::LAST != 0);
    (first..).zip(&own[..last.map_or(0, |last| last + 1)])
}

/// The objects, and the runs and classes that they are made of.
pub(super) fn entries(api: &Api<'_>, rows: &Rows, users: &Users) -> String {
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
