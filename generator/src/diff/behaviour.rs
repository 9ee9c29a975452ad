//! What only a spec has: tables, the order of rules, control sources, faults and function blocks.

use super::side::Side;
use super::{Breaks, Diff, MASTERS, NOBODY, masters_if, paired, shown};
use od_model::{Binding, Block, Emcy, Emergency, Expr, Fault, Group, Rule, Source, Table};
use std::hash::Hash;

impl<'a> Diff<'a> {
    /// Reports that the items which both lists have are in another order.
    fn order<K: Hash + Eq>(
        &mut self,
        what: &str,
        old: impl Iterator<Item = K>,
        new: impl Iterator<Item = K>,
        breaks: Breaks,
    ) {
        let pairs = paired(old.zip(0_usize..), new.zip(0..));
        let mut positions: Vec<_> = pairs
            .values()
            .filter_map(|[old, new]| old.zip(*new))
            .collect();
        positions.sort_unstable();
        if !positions.is_sorted_by_key(|(_, new)| *new) {
            self.about("device");
            self.push('~', format!("its {what} are in another order"), breaks);
        }
    }

    /// Where the order changes a result, the target's own line says so.
    pub(super) fn rule_order(&mut self, old: &[Rule], new: &[Rule]) {
        let targets = |side: &Side<'_>, rules: &[Rule]| -> Vec<Vec<_>> {
            rules
                .iter()
                .map(|rule| {
                    rule.set
                        .iter()
                        .map(|(target, _)| side.key(*target))
                        .collect()
                })
                .collect()
        };
        let (old, new) = (targets(self.old, old), targets(self.new, new));
        if old != new && old.concat() == new.concat() {
            self.about("device");
            self.push(
                '~',
                "its automatic updates are grouped into other rules",
                NOBODY,
            );
        }
        self.order(
            "automatic updates",
            old.concat().into_iter(),
            new.concat().into_iter(),
            NOBODY,
        );
    }

    /// What a cell does to a master is said with the entries that use it.
    pub(super) fn tables(&mut self, old: &'a [Table], new: &'a [Table]) {
        let named = |tables: &'a [Table]| {
            (tables.iter().map(|table| table.name.as_str()).zip(0..))
                .filter(|(name, _)| !name.is_empty())
        };
        for (name, pair) in paired(named(old), named(new)) {
            self.about(format!("table {name}"));
            match pair {
                [Some(from), Some(to)] if self.old.table(from) == self.new.table(to) => {}
                [Some(from), Some(to)] => self.push('~', differences(&old[from], &new[to]), NOBODY),
                [Some(_), None] => self.push('-', "removed", NOBODY),
                [None, _] => self.push('+', "added", NOBODY),
            }
        }
    }

    pub(super) fn sources(&mut self, old: &[Source], new: &[Source]) {
        // Several sources may share a kind and a number, and then the first that applies wins.
        let listed = |side: &Side<'_>, sources: &[Source]| {
            let mut all = indexmap::IndexMap::<_, Vec<_>>::new();
            for Source {
                kind,
                number,
                when,
                value,
                min,
                max,
                digits,
                fault,
                idle,
                span: _,
            } in sources
            {
                let parts = [
                    when.as_ref(),
                    Some(value),
                    min.as_ref(),
                    max.as_ref(),
                    digits.as_ref(),
                    fault.as_ref(),
                    idle.as_ref(),
                ];
                all.entry((*kind, *number))
                    .or_default()
                    .push(parts.map(|part| side.optional(part)));
            }
            all
        };
        let (old, new) = (listed(self.old, old), listed(self.new, new));
        self.order("control sources", old.keys(), new.keys(), NOBODY);
        let selected = Breaks {
            masters: true,
            settings: self.old.device.object(0x1010).is_some(),
        };
        for ((kind, number), pair) in paired(old, new) {
            self.about(format!("source {kind}:{number}"));
            match pair {
                [Some(from), Some(to)] if from.len() == to.len() => {
                    let words = [
                        "condition",
                        "value",
                        "min",
                        "max",
                        "digits",
                        "fault",
                        "idle condition",
                    ]
                    .into_iter()
                    .enumerate();
                    for (_, word) in
                        words.filter(|(at, _)| from.iter().zip(&to).any(|(a, b)| a[*at] != b[*at]))
                    {
                        self.push('~', format!("its {word} changes"), selected);
                    }
                }
                [Some(from), Some(to)] => {
                    self.differ("alternatives", from.len(), to.len(), selected)
                }
                [Some(_), None] => self.push('-', "removed", selected),
                [None, _] => self.push('+', "added", NOBODY),
            }
        }
    }

    pub(super) fn faults(&mut self, old: &'a [Fault], new: &'a [Fault]) {
        let named = |fault: &'a Fault| (fault.name.as_str(), fault);
        self.order(
            "faults",
            old.iter().map(|fault| &fault.name),
            new.iter().map(|fault| &fault.name),
            NOBODY,
        );
        let pairs = paired(old.iter().map(named), new.iter().map(named));
        // A master knows a fault by its EMCY, so one that goes while its twin comes has only been renamed.
        let has_twin = |fault: &Fault, side: usize| {
            let is_twin =
                |other: &Fault| (other.emcy, other.details) == (fault.emcy, fault.details);
            pairs
                .values()
                .any(|pair| pair[side].is_some_and(is_twin) && pair[1 - side].is_none())
        };
        for (name, pair) in &pairs {
            self.about(format!("fault {name}"));
            match *pair {
                [Some(from), Some(to)] => self.fault(from, to),
                [Some(from), None] => self.push(
                    '-',
                    format!("removed, EMCY {:04X}h", from.emcy.code),
                    masters_if(!has_twin(from, 1)),
                ),
                // A new fault with a reaction can take the node out of Operational.
                [None, Some(to)] => self.push(
                    '+',
                    format!("added, EMCY {:04X}h", to.emcy.code),
                    masters_if(to.emcy.behaviour.is_some() && !has_twin(to, 0)),
                ),
                [None, None] => {}
            }
        }
    }

    fn fault(&mut self, old: &Fault, new: &Fault) {
        let Fault {
            emcy,
            details,
            description,
            name: _,
            span: _,
        } = old;
        self.emcy(*emcy, new.emcy);
        self.flag(
            "details chosen at run time",
            *details,
            new.details,
            masters_if(new.details),
        );
        self.differ("description", description, &new.description, NOBODY);
    }

    fn emcy(&mut self, old: Emcy, new: Emcy) {
        let Emcy {
            code,
            info,
            register,
            behaviour,
        } = old;
        for (what, from, to) in [
            ("EMCY code", code, new.code),
            ("info", info, new.info),
            ("error register", register.into(), new.register.into()),
        ] {
            self.differ(what, format!("{from:04X}h"), format!("{to:04X}h"), MASTERS);
        }
        let reaction = |sub: Option<u8>| shown(sub.map(|sub| format!("1029h:{sub:02X}")));
        self.differ(
            "reaction",
            reaction(behaviour),
            reaction(new.behaviour),
            MASTERS,
        );
    }

    pub(super) fn emergency(&mut self, old: &Emergency, new: &Emergency) {
        let Emergency {
            active_list,
            generic_register,
            rpdo_timeout,
            heartbeat,
            life_guard,
            bus_off,
        } = old;
        self.about("emergency");
        self.differ(
            "list of active errors",
            shown(*active_list),
            shown(new.active_list),
            MASTERS,
        );
        self.flag(
            "generic register",
            *generic_register,
            new.generic_register,
            MASTERS,
        );
        for (name, from, to) in [
            ("rpdo_timeout", rpdo_timeout, new.rpdo_timeout),
            ("heartbeat", heartbeat, new.heartbeat),
            ("life_guard", life_guard, new.life_guard),
            ("bus_off", bus_off, new.bus_off),
        ] {
            self.about(format!("emergency {name}"));
            self.emcy(*from, to);
        }
    }

    /// odgen does not know what a block does, so any change to one that was there counts as breaking.
    pub(super) fn groups(&mut self, old: &'a [Group], new: &'a [Group]) {
        let with_block = |groups: &'a [Group]| {
            groups
                .iter()
                .filter(|group| group.block.is_some())
                .map(|group| &group.name)
        };
        self.order("function blocks", with_block(old), with_block(new), MASTERS);
        // The names of fields and faults are compared with the entries and the faults.
        let named = |Group {
                         name,
                         channels,
                         block,
                         fields: _,
                         faults: _,
                     }: &'a Group| (name.as_str(), (*channels, block.as_ref()));
        for (name, pair) in paired(old.iter().map(named), new.iter().map(named)) {
            self.about(format!("group {name}"));
            match pair.map(|group| group.and_then(|(_, block)| block)) {
                [Some(from), Some(to)] => {
                    let [before, after] =
                        pair.map(|group| group.and_then(|(channels, _)| channels).unwrap_or(1));
                    self.differ("channels", before, after, masters_if(after < before));
                    self.block(from, to);
                }
                [Some(from), None] => {
                    self.push('-', format!("its block {} is removed", from.path), MASTERS)
                }
                [None, Some(to)] => self.push(
                    '+',
                    format!("its block {} is added", to.path),
                    masters_if(pair[0].is_some()),
                ),
                [None, None] => {}
            }
        }
    }

    fn block(&mut self, old: &'a Block, new: &'a Block) {
        let Block {
            path: _,
            generics: _,
            bindings,
            span: _,
        } = old;
        self.differ("block", old.rust_type(), new.rust_type(), MASTERS);
        let listed = |side: &'a Side<'a>, bindings: &'a [(String, Binding)]| {
            bindings
                .iter()
                .map(move |(name, binding)| (name, channels(side, binding)))
        };
        for (name, pair) in paired(listed(self.old, bindings), listed(self.new, &new.bindings)) {
            // Channels that only one side has are reported as such.
            if !matches!(&pair, [Some(from), Some(to)] if from.iter().zip(to).all(|(a, b)| a == b))
            {
                self.push(
                    '~',
                    format!("the block's `{name}` is bound to something else"),
                    MASTERS,
                );
            }
        }
    }
}

/// What a binding stands for in each channel, as texts that are the same on both sides.
fn channels(side: &Side<'_>, binding: &Binding) -> Vec<String> {
    let list = |row: &Vec<Expr>| {
        row.iter()
            .map(|expr| side.structure(expr))
            .collect::<Vec<_>>()
            .join(",")
    };
    match binding {
        Binding::Num(values) => values.iter().map(|expr| side.structure(expr)).collect(),
        Binding::Real(values) => values
            .iter()
            .map(|expr| format!("real {}", side.structure(expr)))
            .collect(),
        Binding::List(rows) => rows.iter().map(|row| format!("[{}]", list(row))).collect(),
        Binding::Choice(inner, variants) => channels(side, inner)
            .iter()
            .map(|text| format!("{text}{variants:?}"))
            .collect(),
        Binding::Fault(faults) => faults
            .iter()
            .map(|at| format!("{:?}", at.map(|at| &side.device.faults[at].name)))
            .collect(),
        Binding::Constant(path) => vec![path.clone()],
    }
}

/// The cells that differ, or else what does.
fn differences(old: &Table, new: &Table) -> String {
    let cells = old
        .rows
        .iter()
        .zip(&new.rows)
        .zip(1..)
        .flat_map(|((from, to), row)| {
            let alike = from.keys == to.keys && old.columns == new.columns;
            let cells = old.columns.iter().zip(from.cells.iter().zip(&to.cells));
            let changed = cells.filter(move |(_, (a, b))| alike && a.0 != b.0);
            changed.map(move |(column, (a, b))| {
                let [a, b] =
                    [a.0, b.0].map(|cell| cell.map_or("none".to_owned(), |cell| cell.to_string()));
                format!("`{}` in row {row} {a} -> {b}", column.name)
            })
        });
    match cells.collect::<Vec<_>>() {
        cells if cells.is_empty() => "its rows or columns change".to_owned(),
        cells => crate::report::some_of(&cells),
    }
}
