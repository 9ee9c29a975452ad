//! The names by which a settings file can mean an entry.

use od_model::literal;
use od_model::{Address, Device};
use std::collections::HashMap;

/// The fields of a PDO's communication record.
const PDO_FIELDS: [(&str, u8); 6] = [
    ("cob_id", 1),
    ("transmission", 2),
    ("inhibit", 3),
    ("event_timer", 5),
    ("deadline", 5),
    ("sync_start", 6),
];

/// Each name, without case and punctuation, with the lists of entries that have it.
#[derive(Default)]
pub(super) struct Names {
    meanings: HashMap<String, Vec<Vec<Address>>>,
    /// As they are written, for suggestions.
    pub(super) spellings: Vec<String>,
    /// How many of those, from the first on, are labels of the EDS and not names of a spec.
    labels: usize,
}

fn key(name: &str) -> String {
    let words = name
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ").to_lowercase()
}

impl Names {
    pub(super) fn new(device: &Device) -> Self {
        let mut own = Self::default();
        for group in &device.groups {
            for field in &group.fields {
                let dot = if group.name.is_empty() { "" } else { "." };
                let whole = format!("{}{dot}{}", group.name, field.name);
                if field.entries.len() == 1 {
                    own.add_list(&whole, &field.entries[0], field.list);
                } else if !field.list {
                    own.add_list(&whole, &field.entries.concat(), true);
                }
                for (n, entries) in (1..)
                    .zip(&field.entries)
                    .filter(|_| group.channels.is_some())
                {
                    own.add_list(
                        &format!("{}[{n}].{}", group.name, field.name),
                        entries,
                        field.list,
                    );
                }
            }
        }
        for pdo in device.pdos() {
            for (field, sub) in PDO_FIELDS
                .into_iter()
                .filter(|(_, sub)| pdo.communication.entry(*sub).is_some())
            {
                own.add(
                    &format!("{}.{field}", pdo.name().to_lowercase()),
                    &[Address::new(pdo.communication.index, sub)],
                );
            }
        }
        let mut labels = Self::default();
        for object in device.visible() {
            labels.add(
                &object.name,
                &object
                    .data()
                    .map(|entry| object.address(entry))
                    .collect::<Vec<_>>(),
            );
            for entry in object.entries.iter().filter(|_| object.kind.has_subs()) {
                for name in [
                    entry.name.clone(),
                    format!("{}.{}", object.name, entry.name),
                    format!("{}[{}]", object.name, entry.sub),
                ] {
                    labels.add(&name, &[object.address(entry)]);
                }
            }
        }
        // A spec's own names win over labels that look the same.
        labels.labels = labels.spellings.len();
        labels.meanings.extend(own.meanings);
        labels.spellings.extend(own.spellings);
        labels
    }

    fn add_list(&mut self, name: &str, entries: &[Address], numbered: bool) {
        self.add(name, entries);
        for (i, address) in (1..).zip(entries).filter(|_| numbered) {
            self.add(&format!("{name}[{i}]"), &[*address]);
        }
    }

    fn add(&mut self, name: &str, entries: &[Address]) {
        let meanings = self.meanings.entry(key(name)).or_default();
        if meanings.is_empty() {
            self.spellings.push(name.to_owned());
        }
        if !entries.is_empty()
            && meanings.len() < 4
            && !meanings.iter().any(|meaning| meaning == entries)
        {
            meanings.push(entries.to_vec());
        }
    }

    /// The best name of each entry that has one for itself alone.
    pub(super) fn by_address(&self, device: &Device) -> HashMap<Address, String> {
        let mut best = HashMap::<Address, (u8, &String)>::new();
        for (at, name) in self.spellings.iter().enumerate() {
            let meanings = self.find(device, name);
            let (&[address], 1) = (&meanings.concat()[..], meanings.len()) else {
                continue;
            };
            // Sub-index 5 is the deadline of an RPDO and the event timer of a TPDO, and takes either name.
            let is_misleading = match address.index {
                0x1400..0x1600 => name.ends_with(".event_timer"),
                index => (0x1800..0x1A00).contains(&index) && name.ends_with(".deadline"),
            };
            let rank = 4 * u8::from(at < self.labels)
                + 2 * u8::from(is_misleading)
                + u8::from(name.ends_with(']'));
            if best.get(&address).is_none_or(|(other, _)| rank < *other) {
                best.insert(address, (rank, name));
            }
        }
        best.into_iter()
            .map(|(address, (_, name))| (address, name.clone()))
            .collect()
    }

    /// What a name or an address such as `0x6110:3` can mean.
    pub(super) fn find(&self, device: &Device, name: &str) -> Vec<Vec<Address>> {
        let object = address(name).and_then(|(index, sub)| {
            Some((device.object(index).filter(|object| !object.hidden)?, sub))
        });
        match object {
            Some((object, Some(sub))) => object
                .entry(sub)
                .map(|entry| vec![object.address(entry)])
                .into_iter()
                .collect(),
            Some((object, None)) => {
                vec![object.data().map(|entry| object.address(entry)).collect()]
            }
            None => self.meanings.get(&key(name)).cloned().unwrap_or_default(),
        }
    }
}

/// `0x6110:3` as in a spec, where the sub-index is decimal without its `0x`; or `6110h:0A` as odgen prints it.
fn address(name: &str) -> Option<(u16, Option<u8>)> {
    let (index, sub) = name
        .split_once([':', '.'])
        .map_or((name, None), |(index, sub)| (index, Some(sub)));
    let hex = |text: &str| {
        u16::from_str_radix(
            literal::hex_digits(text)
                .unwrap_or(text)
                .trim_end_matches('h'),
            16,
        )
        .ok()
    };
    let sub = match sub {
        Some(sub) if index.starts_with("0x") || index.starts_with("0X") => {
            Some(literal::plain(sub)?)
        }
        Some(sub) => Some(hex(sub)?.try_into().ok()?),
        None => None,
    };
    Some((
        hex(index).filter(|_| index.starts_with(|c: char| c.is_ascii_digit()))?,
        sub,
    ))
}
