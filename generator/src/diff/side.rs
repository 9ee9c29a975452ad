//! One of the two devices, with what the comparison looks up in it.

use crate::analysis::{inputs, property};
use crate::emit::words;
use od_model::{
    Address, Column, Device, Entry, Expr, Guard, Object, Row, Rule, Source, SourceField, Storage,
    Table,
};
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

/// What makes an entry the same one in both devices. A hidden entry has a made-up index, so its name counts.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Key {
    Bus(Address),
    Hidden(String),
}

/// Gives each long text a number that is the same on both sides.
#[derive(Default)]
pub(super) struct Texts(RefCell<HashMap<String, usize>>);

impl Texts {
    fn number(&self, text: String) -> usize {
        let mut known = self.0.borrow_mut();
        let next = known.len();
        *known.entry(text).or_insert(next)
    }
}

/// One thing that a rule does.
#[derive(Clone, Copy)]
pub(super) struct Update<'a> {
    pub(super) rule: &'a Rule,
    pub(super) value: &'a Expr,
    /// Its place among all updates, in the order in which they run.
    pub(super) position: usize,
}

pub(super) struct Side<'a> {
    pub(super) device: &'a Device,
    storage: Storage,
    /// Each entry by its key.
    pub(super) entries: HashMap<Key, (&'a Object, &'a Entry)>,
    /// The name of each entry in the spec, and so in the generated API.
    pub(super) names: HashMap<Address, String>,
    /// Where each name or label is, unless several entries have it.
    pub(super) homes: HashMap<String, Option<Address>>,
    /// For each entry, the guards that read it and their entries.
    pub(super) readers: HashMap<Address, Vec<(Address, &'a Guard)>>,
    pub(super) updates: HashMap<Address, Vec<Update<'a>>>,
    /// For each entry, the conditions of rules that read it.
    pub(super) switches: HashMap<Address, Vec<&'a Expr>>,
    /// The entries that decide how many digits a value has.
    pub(super) scales: HashSet<Address>,
    /// A number for the content of each column of each table, and for each property of the sources.
    columns: Vec<Vec<usize>>,
    sources: [usize; 4],
}

/// The name of an entry in an EDS, with that of its object.
pub(super) fn label(object: &Object, entry: &Entry) -> String {
    format!("{}/{}", object.name, entry.name)
}

impl<'a> Side<'a> {
    pub(super) fn new(device: &'a Device, texts: &Texts) -> Self {
        let column = |table: &Table, at: usize| {
            let row = |Row {
                           keys,
                           cells,
                           span: _,
                       }: &Row| format!("{keys:?}{:?}", cells[at].0);
            texts.number(table.rows.iter().map(row).collect())
        };
        let mut side = Self {
            device,
            storage: Storage::new(device),
            entries: HashMap::new(),
            names: names(device),
            homes: HashMap::new(),
            readers: HashMap::new(),
            updates: HashMap::new(),
            switches: HashMap::new(),
            scales: HashSet::new(),
            columns: device
                .tables
                .iter()
                .map(|table| {
                    (0..table.columns.len())
                        .map(|at| column(table, at))
                        .collect()
                })
                .collect(),
            sources: [0; 4],
        };
        side.sources = [
            SourceField::Value,
            SourceField::Min,
            SourceField::Max,
            SourceField::Digits,
        ]
        .map(|field| {
            let text = |source: &Source| {
                format!(
                    "{}:{}{}={};",
                    source.kind,
                    source.number,
                    side.optional(source.when.as_ref()),
                    side.optional(property(source, field))
                )
            };
            texts.number(device.sources.iter().map(text).collect())
        });
        for object in &device.objects {
            object
                .entries
                .iter()
                .for_each(|entry| side.add(object, entry));
        }
        let all = device
            .rules
            .iter()
            .flat_map(|rule| rule.set.iter().map(move |set| (rule, set)));
        for (position, (rule, (target, value))) in all.enumerate() {
            side.updates.entry(*target).or_default().push(Update {
                rule,
                value,
                position,
            });
        }
        for rule in &device.rules {
            let conditions = rule
                .triggers
                .iter()
                .flat_map(|trigger| &trigger.when)
                .chain(&rule.when);
            for condition in conditions {
                inputs(device, condition)
                    .into_iter()
                    .for_each(|read| side.switches.entry(read).or_default().push(condition));
            }
        }
        side
    }

    fn add(&mut self, object: &'a Object, entry: &'a Entry) {
        let address = object.address(entry);
        self.entries.insert(self.key(address), (object, entry));
        for name in self
            .names
            .get(&address)
            .cloned()
            .into_iter()
            .chain([label(object, entry)])
        {
            self.homes
                .entry(name)
                .and_modify(|home| *home = None)
                .or_insert(Some(address));
        }
        for guard in &entry.guards {
            for read in inputs(self.device, &guard.test) {
                self.readers.entry(read).or_default().push((address, guard));
            }
        }
        self.scales
            .extend(entry.digits.iter().flat_map(Expr::reads));
    }

    pub(super) fn key(&self, address: Address) -> Key {
        let hidden = self
            .device
            .object(address.index)
            .is_some_and(|object| object.hidden);
        match self.names.get(&address) {
            Some(name) if hidden => Key::Hidden(name.clone()),
            _ => Key::Bus(address),
        }
    }

    /// The sub-index of 1010h that saves an entry.
    pub(super) fn group(&self, object: &Object, entry: &Entry) -> Option<u8> {
        self.storage.group(object, entry)
    }

    /// A text that is the same on both sides exactly if two expressions are built alike, whatever the spec calls
    /// their parts. It covers the cells and the sources that they look up.
    pub(super) fn structure(&self, expr: &Expr) -> String {
        let mut text = String::new();
        expr.walk(&mut |part| {
            text += &match part {
                Expr::Int(_) | Expr::Real(_) | Expr::Written | Expr::NmtState => {
                    format!("{part:?} ")
                }
                Expr::Entry(address) => format!("{:?} ", self.key(*address)),
                Expr::Bit(address, bit) => format!("{:?}.{bit} ", self.key(*address)),
                Expr::Binary(op, _, _) => format!("{op:?} "),
                Expr::If(_) => "If ".to_owned(),
                Expr::Fold {
                    op,
                    index,
                    first,
                    last,
                } => format!(
                    "{op:?}{:?}..{last} ",
                    self.key(Address::new(*index, *first))
                ),
                Expr::Cell {
                    table,
                    column,
                    keys,
                } => format!("Cell{}/{} ", self.columns[*table][*column], keys.len()),
                Expr::Source(field, _) => format!("Source{} ", self.sources[*field as usize]),
            }
        });
        text
    }

    /// The [`structure`](Self::structure) of an expression that may be absent.
    pub(super) fn optional(&self, expr: Option<&Expr>) -> String {
        expr.map(|expr| self.structure(expr)).unwrap_or_default()
    }

    /// An expression that may be absent, for people.
    pub(super) fn words(&self, expr: Option<&Expr>) -> String {
        expr.map(|expr| words::expr(self.device, expr))
            .unwrap_or_default()
    }

    /// The headings and the content of a table.
    pub(super) fn table(&self, at: usize) -> (Vec<String>, &[usize]) {
        let Table {
            keys,
            columns,
            name: _,
            rows: _,
            span: _,
        } = &self.device.tables[at];
        let heading = |Column { name, enumeration }: &Column| {
            format!(
                "{name} {:?}",
                enumeration.map(|at| &self.device.enums[at].name)
            )
        };
        (
            keys.iter().chain(columns).map(heading).collect(),
            &self.columns[at],
        )
    }
}

/// Names such as `ai[3].points[2]`. A record's field has its own name, which comes after its number.
fn names(device: &Device) -> HashMap<Address, String> {
    let mut names = HashMap::new();
    for group in &device.groups {
        for od_model::Field {
            name,
            list,
            entries,
        } in &group.fields
        {
            for (n, row) in (1..).zip(entries) {
                let owner = match (group.name.as_str(), group.channels) {
                    ("", _) => String::new(),
                    (owner, Some(channels)) if entries.len() == channels => {
                        format!("{owner}[{n}].")
                    }
                    (owner, _) => format!("{owner}."),
                };
                for (i, address) in (1..).zip(row) {
                    names.insert(
                        *address,
                        if *list {
                            format!("{owner}{name}[{i}]")
                        } else {
                            format!("{owner}{name}")
                        },
                    );
                }
            }
        }
    }
    names
}
