//! Reads a YAML file of values by name.

use super::names::Names;
use super::{Wanted, value};
use crate::emit::words;
use crate::files;
use crate::report::{Finding, Report};
use crate::spec::yaml::{self, Node};
use od_model::{Address, Device, Entry, Object, Span, Value};
use std::path::Path;

type Res<T> = Result<T, Box<Finding>>;

struct Reader<'a> {
    device: &'a Device,
    names: &'a Names,
    wanted: Wanted,
    /// Whether the values are to be written, so that a read-only entry cannot have one.
    to_write: bool,
    report: &'a mut Report,
}

/// The settings in a file; `None` after an error.
pub(crate) fn read(path: &Path, device: &Device, report: &mut Report) -> Option<Wanted> {
    values(path, device, true, report)
}

/// The values that a node has now, in the form of a settings file; `None` after an error.
pub(crate) fn read_state(path: &Path, device: &Device, report: &mut Report) -> Option<Wanted> {
    values(path, device, false, report)
}

fn values(path: &Path, device: &Device, to_write: bool, report: &mut Report) -> Option<Wanted> {
    let file = files::text(path, Span::default(), report)?;
    let root = yaml::parse(file, &report.file(file).text)
        .map_err(|finding| report.push(*finding))
        .ok()?;
    // A node that has only its defaults has an empty backup.
    if !root.is_map() && (to_write || !root.is_null()) {
        report.push(*root.expected("a map of names and their values"));
        return None;
    }
    of_map(&root, device, &Names::new(device), to_write, report)
}

/// The values in a map of names; `None` after an error.
pub(super) fn of_map(
    root: &Node,
    device: &Device,
    names: &Names,
    to_write: bool,
    report: &mut Report,
) -> Option<Wanted> {
    let errors = report.error_count();
    let mut reader = Reader {
        device,
        names,
        wanted: Wanted::new(),
        to_write,
        report,
    };
    reader.map("", root);
    (reader.report.error_count() == errors).then_some(reader.wanted)
}

impl<'a> Reader<'a> {
    /// The keys of nested maps are the parts of one name.
    fn map(&mut self, prefix: &str, node: &Node) {
        for (key, value) in node.all_pairs() {
            let name = format!("{prefix}{}", key.key());
            if value.is_map() && !self.is_time(&name) {
                self.map(
                    &if name == "settings" {
                        String::new()
                    } else {
                        name + "."
                    },
                    value,
                );
            } else if let Err(finding) = self.setting(&name, key, value) {
                self.report.push(*finding);
            }
        }
    }

    /// Whether a name is that of a time, whose value may be the map `{days, ms}`.
    fn is_time(&self, name: &str) -> bool {
        let found = self.names.find(self.device, name);
        let entry = found
            .first()
            .filter(|entries| entries.len() == 1)
            .and_then(|entries| self.device.entry(entries[0]));
        entry.is_some_and(|entry| value::is_time(entry.data_type))
    }

    fn setting(&mut self, name: &str, key: &Node, value: &Node) -> Res<()> {
        if let Some(mapping) = mapping_named(self.device, name) {
            return self.mapping(mapping, value);
        }
        let entries = self.find(name, key)?;
        match value.as_list() {
            Some(items) if items.len() != entries.len() => Err(value.error(
                "wrong-length",
                format!(
                    "this list has {} items, for {} entries",
                    items.len(),
                    entries.len()
                ),
            )),
            Some(items) => entries
                .iter()
                .zip(items)
                .filter(|(_, item)| !item.is_null())
                .try_for_each(|(address, item)| self.set(*address, item)),
            None => entries
                .iter()
                .try_for_each(|address| self.set(*address, value)),
        }
    }

    fn find(&self, name: &str, at: &Node) -> Res<Vec<Address>> {
        find(self.device, self.names, name, at, self.report)
    }

    fn writable(&self, address: Address, at: &Node) -> Res<&'a Entry> {
        let on_bus = self
            .device
            .object(address.index)
            .is_some_and(|object| !object.hidden);
        let entry = self
            .device
            .entry(address)
            .filter(|entry| !self.to_write || on_bus && entry.access.is_writable());
        entry.ok_or_else(|| {
            at.error(
                "read-only",
                format!("{} cannot be written", words::entry(self.device, address)),
            )
        })
    }

    fn set(&mut self, address: Address, node: &Node) -> Res<()> {
        let entry = self.writable(address, node)?;
        let value = value::read(self.device, address, entry, node, self.report)?;
        self.put(address, value, node)
    }

    fn put(&mut self, address: Address, value: Value, node: &Node) -> Res<()> {
        match self.wanted.insert(address, (value, node.span)) {
            Some((_, earlier)) => Err(node
                .error("duplicate-key", format!("{address} is set twice"))
                .related(earlier, "first here")
                .into()),
            None => Ok(()),
        }
    }

    /// `tpdo1.map: [names]`
    fn mapping(&mut self, mapping: &Object, list: &Node) -> Res<()> {
        let mut count = 0_u8;
        self.writable(Address::new(mapping.index, 0), list)?;
        for item in list.items() {
            for address in self.find(item.key(), item)? {
                count = count.saturating_add(1);
                let bytes = self
                    .device
                    .entry(address)
                    .and_then(|entry| entry.data_type.size())
                    .unwrap_or(0);
                if mapping.entry(count).is_none() {
                    return Err(item.error(
                        "pdo-too-long",
                        format!("{:04X}h has only {} slots", mapping.index, count - 1),
                    ));
                }
                let word = i128::from(address.index) << 16
                    | i128::from(address.sub) << 8
                    | (bytes * 8) as i128;
                self.put(Address::new(mapping.index, count), Value::Int(word), item)?;
            }
        }
        self.put(
            Address::new(mapping.index, 0),
            Value::Int(count.into()),
            list,
        )
    }
}

/// The entries that a name stands for.
pub(super) fn find(
    device: &Device,
    names: &Names,
    name: &str,
    at: &Node,
    report: &Report,
) -> Res<Vec<Address>> {
    match &names.find(device, name)[..] {
        [only] => Ok(only.clone()),
        [] => {
            let finding = at.error("unknown-name", format!("the device has no entry `{name}`"));
            // Each suggestion looks at every name.
            let known = names.spellings.iter().filter(|_| report.error_count() < 20);
            Err(finding.suggest(name, known.map(String::as_str)).into())
        }
        [first, second, ..] => {
            let finding = at.error(
                "ambiguous-name",
                format!("`{name}` names both {} and {}", first[0], second[0]),
            );
            Err(finding
                .help(format!(
                    "write an address, such as \"0x{:04X}:{}\"",
                    first[0].index, first[0].sub
                ))
                .into())
        }
    }
}

/// The mapping object that a name such as `tpdo1.map` stands for.
pub(super) fn mapping_named<'a>(device: &'a Device, name: &str) -> Option<&'a Object> {
    let pdo = name.strip_suffix(".map")?;
    device
        .pdos()
        .find(|own| own.name().eq_ignore_ascii_case(pdo))?
        .mapping
}
