//! What lets `entry!` check an address and find its type at compile time.

use super::api::{Api, number_type};
use indexmap::IndexMap;

const LINE: usize = 100;

/// One macro call for each shape of object. It is laid out here, as a printer cannot see into a macro.
pub(super) fn text(api: &Api<'_>) -> String {
    let mut shapes = IndexMap::<Vec<String>, Vec<String>>::new();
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
        let shape = numbers
            .map(|(sub, id, kind)| format!("{sub} + {}: {kind}", id - first))
            .collect();
        shapes
            .entry(shape)
            .or_default()
            .push(format!("{:#06X} = {first}", object.index));
    }
    let values = api.values_type();
    let call = |(shape, objects): (&Vec<String>, &Vec<String>)| {
        format!(
            "od_runtime::objects! {{\n    {values} {{\n{}    }}\n{}}}\n",
            lines(shape, 8),
            lines(objects, 4)
        )
    };
    shapes.iter().map(call).collect()
}

fn lines(items: &[String], indent: usize) -> String {
    let mut lines = vec![String::new()];
    for (at, item) in items.iter().enumerate() {
        if lines
            .last()
            .is_some_and(|line| line.len() + item.len() > LINE)
        {
            lines.push(String::new());
        }
        lines.last_mut().into_iter().for_each(|line| {
            line.extend([item.as_str(), if at + 1 < items.len() { ", " } else { "" }])
        });
    }
    lines
        .iter()
        .map(|line| format!("{:indent$}{}\n", "", line.trim_end()))
        .collect()
}
