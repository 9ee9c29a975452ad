//! What a project of CANopenEditor means to CANopenNode, so that the device behaves the same with odgen.

use super::is;
use crate::interchange::cia311::STORAGE_GROUP;
use crate::report::{Finding, Report};
use od_model::{Access, DataType, Device, Object, Remark, Storage, Store};
use roxmltree::Node;
use std::collections::HashMap;

/// Whether the editor wrote a file: it has storage groups, or the editor's names for parameters.
pub(super) fn is_project(root: Node<'_, '_>) -> bool {
    root.descendants().any(|node| {
        is(&node, "property") && node.attribute("name") == Some(STORAGE_GROUP)
            || node
                .attribute("uniqueID")
                .is_some_and(|id| id.starts_with("UID_OBJ_"))
    })
}

/// Sets the storage and the capacities that the project implies.
pub(super) fn apply(device: &mut Device, report: &mut Report) {
    // The editor names no group for RAM. One such property lets an export be known as a project again.
    if device
        .objects
        .iter()
        .all(|object| storage_property(object).is_none())
        && let Some(first) = device
            .objects
            .first_mut()
            .and_then(|object| object.entries.first_mut())
    {
        first
            .kept
            .push(Remark::Property(STORAGE_GROUP.to_owned(), "RAM".to_owned()));
    }
    let (storage, mut groups) = (Storage::new(device), HashMap::new());
    for at in 0..device.objects.len() {
        let object = &device.objects[at];
        let saved = storage_property(object).filter(|name| !matches!(*name, "" | "RAM" | "ROM"));
        let group = saved.map(|name| {
            *groups
                .entry(name.to_owned())
                .or_insert_with(|| sub_index(name, device, object, report))
        });
        let stores = object.entries.iter().map(|entry| {
            // The editor puts the identity and the counts into a group too, but a saved one would outlive an update.
            let fixed = entry.access == Access::Const
                || !entry.access.is_writable()
                    && (object.index < 0x2000 || entry.sub == 0 && object.kind.has_subs());
            let held = !fixed
                && entry.data_type != DataType::Domain
                && !matches!(object.index, 0x1003 | 0x1010 | 0x1011);
            match group.filter(|_| held) {
                group if group == storage.usual_group(object, entry) => Store::Auto,
                group => group.map_or(Store::Never, Store::Group),
            }
        });
        let stores: Vec<_> = stores.collect();
        for (entry, store) in device.objects[at].entries.iter_mut().zip(stores) {
            entry.store = store;
            // Without a stated length, CANopenNode gives a string the room that its default takes.
            if entry.data_type.size().is_none()
                && entry.data_type != DataType::Domain
                && entry.access.is_writable()
            {
                let length = entry
                    .default
                    .as_ref()
                    .map(|default| default.to_wire(entry.data_type, 1).len() as u32);
                entry.capacity = entry.capacity.or(length.filter(|length| *length > 0));
            }
        }
    }
}

/// The group that an object is said to be in.
fn storage_property(object: &Object) -> Option<&str> {
    let mut remarks = object
        .kept
        .iter()
        .chain(object.entries.iter().flat_map(|entry| &entry.kept));
    remarks.find_map(|remark| match remark {
        Remark::Property(name, value) if name == STORAGE_GROUP => Some(value.trim()),
        _ => None,
    })
}

/// The sub-index of 1010h that saves a group. In CANopenNode the application's C code decides that, so the file can
/// only tell by a name: `Save PERSIST_APP parameters` is for `PERSIST_APP`.
fn sub_index(name: &str, device: &Device, first: &Object, report: &mut Report) -> u8 {
    let commands = device
        .object(0x1010)
        .into_iter()
        .flat_map(|object| &object.entries);
    let named = commands.filter(|entry| entry.sub >= 2).find(|entry| {
        let mut words = entry.name.split(|c: char| !c.is_alphanumeric() && c != '_');
        words.any(|word| word.eq_ignore_ascii_case(name))
    });
    let has = |word: &str| {
        name.to_ascii_uppercase()
            .split('_')
            .any(|part| part == word)
    };
    let usual = [("COMM", 2), ("APP", 3), ("MFR", 4)]
        .into_iter()
        .find(|(word, _)| has(word));
    let found = named.map(|entry| entry.sub).or(usual.map(|(_, sub)| sub));
    let sub = found.unwrap_or(4);
    let remarks = [
        found.is_none().then(|| format!("no sub-index of 1010h names the storage group {name}, so it is saved by 1010h:{sub:02X}")),
        has("AUTO").then(|| format!("the node never saves by itself, so the storage group {name} is saved by 1010h:{sub:02X} only")),
    ];
    for message in remarks.into_iter().flatten() {
        report.push(Finding::note("storage-group", first.span, message));
    }
    sub
}
