//! What lets `entry!` check an address and find its type at compile time.

use super::api::{Api, number_type};
use super::layout::{braced, filled};
use indexmap::IndexMap;

/// One macro call for each shape of object.
pub(super) fn text(api: &Api<'_>) -> String {
    let mut shapes = IndexMap::<Vec<(u8, u16, &str)>, Vec<String>>::new();
    for object in api.device.visible() {
        let numbers = object.entries.iter().filter_map(|entry| {
            Some((
                entry.sub,
                api.id(object.address(entry)),
                number_type(entry.data_type)?,
            ))
        });
        let Some(first) = numbers.clone().map(|(_, id, _)| id).min() else {
            continue;
        };
        let shape = numbers.map(|(sub, id, kind)| (sub, id - first, kind));
        shapes
            .entry(shape.collect())
            .or_default()
            .push(format!("{:#06X} = {first}", object.index));
    }
    let mut text = String::new();
    for (shape, objects) in shapes {
        let subs = (shape.iter()).map(|(sub, id, kind)| format!("{sub} + {id}: {kind}"));
        let body = braced(api.values_type(), &filled(subs)) + &filled(objects);
        text += &braced("od_runtime::objects!", &body);
    }
    text
}
