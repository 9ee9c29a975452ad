//! The reader of EDS and DCF files (CiA 306), as vendors really write them.

mod header;
mod implied;
mod ini;
mod kept;
mod layout;
mod objects;

use super::fields::Builder;
use crate::interchange::cia306::LISTS;
use crate::limits::{self, MAX_ENTRIES};
use crate::report::{FileId, Finding, Report};
use ini::Ini;
use layout::Layout;
use objects::Reader;
use od_model::literal;
use od_model::{Device, Origin};
use std::collections::BTreeMap;

/// Whether a line is a heading that an EDS has.
pub(super) fn is_known_heading(line: &str) -> bool {
    ini::heading(line).is_some_and(|name| {
        let mut known = ["fileinfo", "deviceinfo"].iter().chain(&LISTS);
        known.any(|known| name.eq_ignore_ascii_case(known))
            || layout::part(name).is_some_and(|(index, _)| index >= 0x1000)
    })
}

pub(super) fn read(file: FileId, report: &mut Report) -> Option<Device> {
    let text = report.file(file).text.clone();
    let extension = report.file(file).path.extension();
    let named_eds = extension.is_some_and(|extension| extension.eq_ignore_ascii_case("eds"));
    let ini = Ini::parse(&text, file, report);
    let span = ini
        .sections
        .first()
        .map_or(file.span(0..0), |first| ini.span(first.name));
    let layout = Layout::new(&ini, report);
    let Some(room) = MAX_ENTRIES.checked_sub(entry_count(&ini, &layout)) else {
        report.push(limits::too_many_entries(span));
        return None;
    };
    let mut reader = Reader {
        ini: &ini,
        builder: Builder::new(report, false),
    };
    let info = reader.info(&layout, span);
    reader.check_lists(&layout);
    let mut objects = BTreeMap::new();
    for (index, family) in &layout.families {
        if *index >= 0x1000 {
            objects.extend(reader.object(*index, family).map(|object| (*index, object)));
        } else if let (None, Some(section)) = (reader.ranged_type(*index, family), family.object) {
            let message =
                format!("{index:04X}h is below 1000h, so it defines a type and is no entry");
            reader
                .builder
                .warn("type-definition", ini.span(section.name), message);
        }
    }
    reader.compact_pdos(&layout, &mut objects);
    if reader.modules(&layout, &mut objects, room).is_none() {
        report.push(limits::too_many_entries(span));
        return None;
    }
    if objects.is_empty() {
        let finding = Finding::error("no-objects", span, "this EDS describes no object");
        report
            .push(finding.help("an object is a section such as [1000]; the file may be cut short"));
        return None;
    }
    let mut device = Device {
        info,
        objects: objects.into_values().collect(),
        origin: Origin::Eds,
        span,
        ..Device::default()
    };
    device.kept = reader.kept(&layout, &device, named_eds);
    Some(device)
}

/// Counted before any is made, since one short section can stand for 256 entries.
fn entry_count<'a>(ini: &Ini<'a>, layout: &Layout<'a>) -> usize {
    let compact = |section| {
        Some(
            usize::from(literal::plain::<u8>(
                ini.get(section, "CompactSubObj")?.text,
            )?) * limits::weight(ini.size(section)),
        )
    };
    let counts = layout
        .families
        .values()
        .map(|family| match family.subs.len() {
            0 => 1 + family.object.and_then(compact).unwrap_or(0),
            subs => subs,
        });
    counts.sum()
}
