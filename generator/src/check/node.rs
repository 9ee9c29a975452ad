//! What to know before a device runs as a node. None of it is a fault of the file, so these are notes.

use crate::report::{Finding, Report, some_of};
use od_model::{Access, Device, Object, Storage, Store, Value};

/// Notes the objects that the node does not serve, the setpoints that it would save, and where it departs from its profile.
pub(crate) fn run(device: &Device, report: &mut Report) {
    let notes = [unserved(device), stored_setpoints(device, report)];
    notes
        .into_iter()
        .flatten()
        .chain(super::profiles::notes(device))
        .for_each(|note| report.push(note));
}

/// The service that an object stands for, if the runtime does not have it. docs/conformance.md lists these.
fn missing_service(object: &Object) -> Option<&'static str> {
    let first = || object.entries.first()?.initial().and_then(Value::as_int);
    Some(match object.index {
        0x1012 if first()? & 1 << 30 != 0 => "TIME producer",
        0x1013 => "high-resolution time stamp",
        0x1023..=0x1026 => "OS commands",
        0x1028 => "EMCY consumer",
        0x1280..0x1300 => "SDO client",
        0x1300..0x1400 => "SRDO",
        0x1600..0x1800 | 0x1A00..0x1C00 if first()? >= 254 => "multiplexed PDO",
        0x1F00..0x1F50 => "SDO and configuration manager",
        0x1F50..0x1F60 => "program download",
        0x1F80 if first()? & 1 != 0 => "NMT master",
        0x1F81..0x1FA0 => "NMT master",
        0x1FA0..0x2000 => "multiplexed PDO",
        _ => return None,
    })
}

fn unserved(device: &Device) -> Option<Finding> {
    let mut services = indexmap::IndexMap::<_, Vec<_>>::new();
    // An entry with a role or a hook is served by that.
    let plain = |object: &&Object| {
        object
            .entries
            .iter()
            .all(|entry| entry.role.is_none() && !entry.hook)
    };
    for object in device.visible().filter(plain) {
        let is_served = device.info.program && super::program::is_its_object(object);
        if let Some(service) = missing_service(object).filter(|_| !is_served) {
            services.entry(service).or_default().push(object);
        }
    }
    let span = services.first()?.1[0].span;
    let list = services.iter().map(|(service, objects)| {
        let indices: Vec<_> = objects
            .iter()
            .map(|object| format!("{:04X}h", object.index))
            .collect();
        format!("{} ({service})", some_of(&indices))
    });
    let list = list.collect::<Vec<_>>().join("; ");
    let message = format!("the node only stores these objects, and does not serve them: {list}");
    Some(Finding::note("not-served", span, message))
}

/// An entry that is meant for RPDOs is saved like a setting unless the default mapping has it.
fn stored_setpoints(device: &Device, report: &Report) -> Option<Finding> {
    device.object(0x1010)?;
    let storage = Storage::new(device);
    let mut found = Vec::new();
    for object in device.visible() {
        let stored = object.entries.iter().filter(|entry| {
            (entry.access, entry.pdo, entry.store) == (Access::Rww, true, Store::Auto)
                && storage.group(object, entry).is_some()
                && !report.is_foreign(entry.span)
        });
        found.extend(stored.map(|entry| (object.address(entry), entry)));
    }
    let names: Vec<_> = found
        .iter()
        .map(|(address, entry)| format!("{address} ({})", entry.name))
        .collect();
    let message = format!(
        "1010h saves what an RPDO last wrote to {}, and it comes back after a reset",
        some_of(&names)
    );
    let note = Finding::note("stored-setpoint", found.first()?.1.span, message);
    Some(note.help("give a setpoint `store: never`; name the group, such as `store: application`, to keep a setting"))
}

/// The first hook, or block that does not come with odgen.
#[cfg(feature = "cli")]
pub(crate) fn own_code(device: &Device) -> Option<Finding> {
    if let Some((address, entry)) = device.entries().find(|(_, entry)| entry.hook) {
        let message = format!("{address} has a hook, which needs Rust code of your own");
        return Some(Finding::error("hook-needs-project", entry.span, message));
    }
    let mut blocks = (device.groups.iter()).filter_map(|group| group.block.as_ref());
    let block = blocks.find(|block| block.foreign_path().is_some())?;
    let message = format!(
        "the block `{}` needs Rust code of your own",
        block.rust_type()
    );
    Some(Finding::error("block-needs-project", block.span, message))
}
