//! Reads a YAML file of values by name.

use super::Wanted;
use super::names::Names;
use crate::emit::words;
use crate::read::{self, literal};
use crate::report::{Finding, Report};
use crate::spec::yaml::{self, Node};
use od_model::{Address, DataType, Device, Entry, Object, Span, Value};
use std::path::Path;

type Res<T> = Result<T, Box<Finding>>;

struct Reader<'a> {
    device: &'a Device,
    names: Names,
    wanted: Wanted,
    report: &'a mut Report,
}

/// The settings in a file; `None` after an error.
pub(crate) fn read(path: &Path, device: &Device, report: &mut Report) -> Option<Wanted> {
    let file = read::text(path, Span::default(), report)?;
    let root = yaml::parse(file, &report.file(file).text)
        .map_err(|finding| report.push(*finding))
        .ok()?;
    if !root.is_map() {
        report.push(*root.expected("a map of names and their values"));
        return None;
    }
    let errors = report.error_count();
    let mut reader = Reader {
        device,
        names: Names::new(device),
        wanted: Wanted::new(),
        report,
    };
    reader.map("", &root);
    (reader.report.error_count() == errors).then_some(reader.wanted)
}

impl<'a> Reader<'a> {
    /// The keys of nested maps are the parts of one name.
    fn map(&mut self, prefix: &str, node: &Node) {
        for (key, value) in node.all_pairs() {
            let name = format!("{prefix}{}", key.key());
            if value.is_map() {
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

    fn setting(&mut self, name: &str, key: &Node, value: &Node) -> Res<()> {
        let pdo = name.strip_suffix(".map").and_then(|pdo| {
            self.device
                .pdos()
                .find(|own| own.name().eq_ignore_ascii_case(pdo))
        });
        if let Some(mapping) = pdo.and_then(|pdo| pdo.mapping) {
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
        match &self.names.find(self.device, name)[..] {
            [only] => Ok(only.clone()),
            [] => {
                let finding = at.error("unknown-name", format!("the device has no entry `{name}`"));
                // Each suggestion looks at every name.
                let known = self
                    .names
                    .spellings
                    .iter()
                    .filter(|_| self.report.error_count() < 20);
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

    fn writable(&self, address: Address, at: &Node) -> Res<&'a Entry> {
        let on_bus = self
            .device
            .object(address.index)
            .is_some_and(|object| !object.hidden);
        let entry = self
            .device
            .entry(address)
            .filter(|entry| on_bus && entry.access.is_writable());
        entry.ok_or_else(|| {
            at.error(
                "read-only",
                format!("{} cannot be written", words::entry(self.device, address)),
            )
        })
    }

    fn set(&mut self, address: Address, node: &Node) -> Res<()> {
        let entry = self.writable(address, node)?;
        let value = self.value(entry, node)?;
        let fits = entry.data_type.range().is_none_or(|(min, max)| {
            value
                .at_node(1)
                .is_some_and(|number| (min..=max).contains(&number))
        });
        if !fits {
            return Err(node.error(
                "value-out-of-range",
                format!("{value} does not fit {}", entry.data_type.name()),
            ));
        }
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

    fn value(&self, entry: &Entry, node: &Node) -> Res<Value> {
        let text = node.text()?;
        let members = entry
            .enumeration
            .map_or(&[][..], |at| &self.device.enums[at].members);
        if let Some(member) = members
            .iter()
            .find(|member| member.name.eq_ignore_ascii_case(text))
        {
            return Ok(Value::Int(member.value));
        }
        let number = match entry.data_type {
            DataType::VisibleString | DataType::UnicodeString => {
                return Ok(Value::Text(text.to_owned()));
            }
            _ => text.strip_suffix(&entry.unit).unwrap_or(text).trim(),
        };
        let number = match (number.strip_prefix("node"), number) {
            (Some(offset), _) => format!("$NODEID{offset}"),
            // The signatures of 1010h and 1011h.
            (_, "save" | "load") => number
                .bytes()
                .rev()
                .fold(0, |word, byte| word << 8 | u32::from(byte))
                .to_string(),
            (_, "true") => "1".to_owned(),
            (_, "false") => "0".to_owned(),
            _ => number.to_owned(),
        };
        // In a file of one's own, hex is a plain number and no bit pattern.
        let data_type = if entry.data_type.is_signed() {
            DataType::U64
        } else {
            entry.data_type
        };
        match literal::value(&number, data_type) {
            Some((value, None)) if !number.contains([';', '#']) => Ok(value),
            _ => Err(node
                .expected(&format!("a value of type {}", entry.data_type.name()))
                .suggest(text, members.iter().map(|member| member.name.as_str()))
                .into()),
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
