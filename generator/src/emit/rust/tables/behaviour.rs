//! The rows that describe what a device does: rules, sources, readers, PDOs and errors.

use super::{Api, label, label_of_entry, object_label, series, table, titled};
use od_lower::Rows;
use od_runtime::tables::{self, Readers};

/// The rules, the sources, the PDOs, the errors and the old addresses of production data.
pub(super) fn behaviour(api: &Api<'_>, rows: &Rows) -> String {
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
    let moved = rows.moved.iter().map(|m| {
        let row = format!("Moved::new({:#06X}, {}, {})", m.index, m.sub, m.entry);
        (row, label_of_entry(api, m.entry))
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
        + &table(
            "moved",
            "An old index and sub-index of production data, and its entry.",
            moved,
        )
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
