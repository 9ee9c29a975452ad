//! The list from which od-runtime makes `Remote`, the master's typed view of a node. Without od-runtime's
//! feature `remote` the list expands to nothing, so firmware does not compile it.

use super::api::{Api, Field, Part, number_type};
use super::fields::spacing;
use super::layout::{array, braced, filled};
use indexmap::IndexMap;
use od_model::{Address, Entry};

/// The Rust type of strings and domains.
const BYTES: &str = "od_runtime::remote::Vec<u8>";

pub(super) fn text(api: &Api<'_>) -> String {
    let mut body = format!("{} for {};\n", api.remote, api.values_type());
    for part in &api.parts {
        let head = match (&part.name, part.channels) {
            (None, _) => "device".to_owned(),
            (Some(name), None) => format!("group {}", name.snake),
            (Some(name), Some(_)) => format!("group {}(Id)", name.snake),
        };
        let fields = part.fields.iter().chain(&part.streamed);
        let lines = fields.filter_map(|field| line(api, part, field));
        body += &braced(&head, &lines.collect::<String>());
    }
    braced("od_runtime::remote!", &(body + &shapes(api)))
}

/// A field's accessors, type and addresses; `None` if it is not on the bus.
fn line(api: &Api<'_>, part: &Part<'_>, field: &Field<'_>) -> Option<String> {
    let is_hidden = |address: Address| {
        api.device
            .object(address.index)
            .is_none_or(|object| object.hidden)
    };
    if field.entries().any(|(address, _)| is_hidden(address)) {
        return None;
    }
    // Where channels or elements differ in their access, the node refuses those that lack it.
    let accesses = || field.entries().map(|(_, entry)| entry.access);
    let getter = match accesses().any(|access| access.is_readable()) {
        true => &field.name.snake,
        false => "_",
    };
    let setter = match accesses().any(|access| access.is_writable()) {
        true => field.name.affixed("set_", ""),
        false => "_".to_owned(),
    };
    let elements = match field.list {
        true => format!(" [{}]", field.rows[0].len()),
        false => String::new(),
    };
    let kind = api.value_type(field, "").unwrap_or_else(|| BYTES.into());
    let (data_type, addresses) = (field.first().data_type, addresses(part, field));
    Some(format!(
        "{getter} {setter}{elements}: {kind} = {data_type:?}, {addresses};\n"
    ))
}

fn addresses(part: &Part<'_>, field: &Field<'_>) -> String {
    let number = |address: Address| usize::from(address.index) << 8 | usize::from(address.sub);
    if let Some([first, by_channel, by_element]) = spacing(field, |at| Some(number(at))) {
        return format!("Even({first:#08X}, {by_channel}, {by_element})");
    }
    let rows = field.rows.iter().cycle().take(part.channels.unwrap_or(1));
    let all = (rows.flatten()).map(|(address, _)| format!("{:#08X}", number(*address)));
    format!("Listed(&{})", array(all))
}

/// What `entry!` needs: the sub-indices of each shape of object, and the objects that have that shape.
fn shapes(api: &Api<'_>) -> String {
    let mut shapes = IndexMap::<String, Vec<String>>::new();
    for object in api.device.visible() {
        let mut subs = IndexMap::<String, Vec<u8>>::new();
        for entry in &object.entries {
            subs.entry(traits(entry)).or_default().push(entry.sub);
        }
        let lines =
            (subs.iter()).map(|(traits, subs)| format!("{traits} {};\n", filled(subs).trim_end()));
        let objects = shapes.entry(lines.collect()).or_default();
        objects.push(format!("{:#06X}", object.index));
    }
    let shape = |(subs, objects): (String, Vec<String>)| {
        let (subs, objects) = (braced("shape", &subs), filled(objects));
        format!("{} {};\n", subs.trim_end(), objects.trim_end())
    };
    shapes.into_iter().map(shape).collect()
}

fn traits(entry: &Entry) -> String {
    let access = match (entry.access.is_readable(), entry.access.is_writable()) {
        (true, true) => "Rw",
        (true, false) => "Ro",
        (false, _) => "Wo",
    };
    let kind = number_type(entry.data_type).unwrap_or(BYTES);
    format!("{kind} = {:?} {access}", entry.data_type)
}
