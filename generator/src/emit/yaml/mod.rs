//! A device as a compact spec.

mod device;
mod entry;
mod instances;
mod names;
mod node;
mod object;
mod pdos;
mod updates;

use entry::Enums;
use instances::Run;
use names::Names;
use node::{Node, Pair, pair, word};
use od_model::update::DraftUpdate;
use od_model::{Address, Device, Object, Pdo};
use std::collections::{BTreeSet, HashMap, HashSet};

/// Which shorthands to use. The caller loads the result, and withdraws those that changed anything.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    /// With the built-in communication objects: the indices that they give, and those to remove.
    pub(crate) built_in: Option<(BTreeSet<u16>, BTreeSet<u16>)>,
    pub(crate) enums: bool,
    pub(crate) named_pdos: bool,
    /// Whether a draft of an automatic update is a rule, and not only a comment.
    pub(crate) rules: bool,
    /// The objects to write on their own, in no group and not under `pdos`.
    pub(crate) plain: HashSet<u16>,
    /// The codes of the faults that the source has.
    pub(crate) allow: BTreeSet<&'static str>,
}

/// A spec with only the built-in objects, as near to the device's as their parameters get.
pub(crate) fn built_in_only(device: &Device) -> String {
    write(vec![
        pair("device", device::info(device, true)),
        pair("cia301", Node::Map(device::cia301(device))),
    ])
}

pub(crate) fn text(device: &Device, updates: &[DraftUpdate], plan: &Plan) -> String {
    let is_named = |pdo: &Pdo<'_>| {
        let index = pdo.communication.index;
        plan.named_pdos
            && pdos::is_own(pdo)
            && !plan.plain.contains(&index)
            && !plan.plain.contains(&(index + 0x200))
    };
    let named: Vec<_> = device.pdos().filter(is_named).collect();
    let mut given: HashSet<u16> = named
        .iter()
        .flat_map(|pdo| [0, 0x200].map(|offset| pdo.communication.index + offset))
        .collect();
    given.extend(plan.built_in.iter().flat_map(|(same, _)| same));
    let implied = device
        .visible()
        .filter(|object| given.contains(&object.index));
    let remarks = implied
        .flat_map(|object| {
            object::review(&[object])
                .into_iter()
                .map(|note| format!("{note} ({:04X}h)", object.index))
        })
        .collect();
    let mut writer = Writer {
        enums: Enums::new(device, plan.enums),
        names: Names::default(),
        paths: HashMap::new(),
        overrides: Vec::new(),
    };
    let (objects, mut groups) = writer.objects(
        device
            .visible()
            .filter(|object| !given.contains(&object.index))
            .collect(),
        plan,
    );
    let mut drafts = Vec::new();
    for update in updates {
        let name = |index| {
            writer
                .paths
                .get(&index)
                .map(|path| path.name.clone())
                .filter(|name| plan.rules && !name.contains('.'))
        };
        match updates::group(device, update, &name) {
            (Some(value), comments) => groups.push(Pair {
                key: writer.names.snake("update", "group"),
                value,
                comments,
            }),
            (None, comments) => drafts.extend(comments),
        }
    }
    let hex = |index: &u16| word(format!("0x{index:04X}"));
    let sections = vec![
        pair("device", device::info(device, plan.built_in.is_some())),
        Pair {
            comments: remarks,
            ..pair(
                "cia301",
                plan.built_in
                    .as_ref()
                    .map_or(word(false), |_| Node::Map(device::cia301(device))),
            )
        },
        Pair {
            comments: vec!["Faults of the source, which are kept as they are.".to_owned()],
            ..pair("allow", Node::List(plan.allow.iter().map(word).collect()))
        },
        pair("enums", writer.enums.section(device)),
        Pair {
            comments: drafts,
            ..pair("objects", Node::Map(objects))
        },
        pair("use", Node::Map(groups)),
        pair(
            "pdos",
            pdos::section(device, &named, &|address| writer.path(device, address)),
        ),
        pair("override", Node::Map(writer.overrides)),
        pair(
            "remove",
            Node::List(
                plan.built_in
                    .iter()
                    .flat_map(|(_, extra)| extra)
                    .map(hex)
                    .collect(),
            ),
        ),
    ];
    write(sections)
}

fn write(sections: Vec<Pair>) -> String {
    let mut out = String::from("spec: 1\n");
    for section in sections {
        let empty = section.value == Node::List(Vec::new())
            || section.value == Node::Map(Vec::new()) && section.comments.is_empty();
        if !empty {
            out.push('\n');
            section.write(&mut out, 0);
        }
    }
    out
}

/// How a spec refers to an object.
struct Path {
    name: String,
    fields: Vec<(u8, String)>,
}

struct Writer {
    enums: Enums,
    names: Names,
    paths: HashMap<u16, Path>,
    overrides: Vec<Pair>,
}

impl Writer {
    /// The definitions under `objects`, and the groups under `use`.
    fn objects(&mut self, mut objects: Vec<&Object>, plan: &Plan) -> (Vec<Pair>, Vec<Pair>) {
        let free: Vec<_> = objects
            .iter()
            .copied()
            .filter(|object| !plan.plain.contains(&object.index))
            .collect();
        let groups = instances::groups(&free);
        let grouped: HashSet<_> = groups
            .iter()
            .flatten()
            .flatten()
            .map(|object| object.index)
            .collect();
        objects.retain(|object| !grouped.contains(&object.index));
        let single = |object: &Object| {
            let place = pair("index", word(format!("0x{:04X}", object.index)));
            let definition = object::define(&[object], place, &mut self.names, &self.enums);
            self.paths.insert(
                object.index,
                Path {
                    name: definition.pair.key.clone(),
                    fields: definition.fields,
                },
            );
            definition.pair
        };
        let singles = objects.into_iter().map(single).collect();
        (
            singles,
            groups.iter().map(|group| self.group(group)).collect(),
        )
    }

    fn group(&mut self, runs: &[Run<'_>]) -> Pair {
        let bases: Vec<_> = runs[0].iter().map(|object| object.index).collect();
        let hex = |number: u16| word(format!("0x{number:04X}"));
        let stride = bases[1] - bases[0];
        let instances = match bases.windows(2).all(|two| two[1] - two[0] == stride) {
            true => Node::Map(vec![
                pair("base", hex(bases[0])),
                pair("stride", word(format!("0x{stride:X}"))),
            ]),
            false => Node::List(bases.iter().copied().map(hex).collect()),
        };
        // The words before the first number, as in "Lookup Table 1 Source", name the group.
        let label = &runs[0][0].name;
        let lead = label
            .split(|c: char| c.is_ascii_digit())
            .next()
            .filter(|lead| lead.contains(char::is_alphabetic));
        let name = self
            .names
            .snake(lead.unwrap_or(&names::skeleton(label)), "group");
        let (mut own, mut objects) = (Names::default(), Vec::new());
        for run in runs {
            let place = pair("offset", word(format!("0x{:X}", run[0].index - bases[0])));
            let definition = object::define(run, place, &mut own, &self.enums);
            for (n, object) in (1..).zip(run) {
                let path = Path {
                    name: format!("{name}[{n}].{}", definition.pair.key),
                    fields: definition.fields.clone(),
                };
                self.paths.insert(object.index, path);
            }
            self.overrides.extend(definition.overrides);
            objects.push(definition.pair);
        }
        pair(
            name,
            Node::Map(vec![
                pair("channels", word(bases.len())),
                pair("instances", instances),
                pair("objects", Node::Map(objects)),
            ]),
        )
    }

    fn path(&self, device: &Device, address: Address) -> String {
        let has_subs = device
            .object(address.index)
            .is_some_and(|object| object.kind.has_subs());
        match self.paths.get(&address.index) {
            Some(path) if !has_subs => path.name.clone(),
            Some(path) if address.sub > 0 => {
                match path.fields.iter().find(|(sub, _)| *sub == address.sub) {
                    Some((_, field)) => format!("{}.{field}", path.name),
                    None => format!("{}[{}]", path.name, address.sub),
                }
            }
            _ => format!("0x{:04X}:0x{:X}", address.index, address.sub),
        }
    }
}
