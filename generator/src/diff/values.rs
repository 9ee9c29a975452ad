//! The numbers of an entry: what it starts with, what it admits, and what they mean.

use super::entry::At;
use super::{Breaks, Diff, NOBODY, masters_if, shown};
use crate::emit::{spell, words};
use crate::notation::split_unit;
use od_model::{Address, DataType, Entry, Enum, Expr, Origin, Outcome, Value, common};

impl<'a> Diff<'a> {
    /// A new entry harms nobody, unless the node acts on it without being asked.
    pub(super) fn added(&mut self, new: At<'a>) {
        let (entry, address) = (new.entry, new.address());
        let acts = match entry.role {
            Some(role) => role == od_model::Role::AutoStart && number(entry.initial()) != 0,
            None => match (address.index, address.sub) {
                (0x1005, 0) => number(entry.initial()) != 0x80,
                (0x1014, 0) => entry.initial() != Some(&Value::NodeRelative(0x80)),
                (0x1029, 1) => number(entry.initial()) != 0,
                (0x1007 | 0x100D | 0x1015 | 0x1019, 0) | (0x1016, 1..) => {
                    number(entry.initial()) != 0
                }
                // The parameters of a new PDO concern no master yet.
                (0x1400..0x1600 | 0x1800..0x1A00, 3 | 5)
                    if self.old.device.object(address.index).is_some() =>
                {
                    is_relied_on(address, 0, number(entry.initial()))
                }
                _ => false,
            },
        };
        // A manual may just not mention it.
        let acts = acts && self.old.device.origin != Origin::Manual;
        self.push(
            '+',
            format!("added, {} {}", entry.data_type.name(), entry.access.word()),
            masters_if(acts),
        );
    }

    pub(super) fn values(&mut self, old: At<'a>, new: At<'a>) {
        let (a, b) = (old.entry, new.entry);
        // An entry without a default starts as zero. A vendor's file may just not know it.
        let known =
            |at: At<'_>| at.entry.initial().is_some() || at.side.device.origin == Origin::Spec;
        let moved = known(old)
            && known(new)
            && [1, 127]
                .iter()
                .any(|node| wire(a, a.initial(), *node) != wire(b, b.initial(), *node));
        let constant =
            |entry: &Entry| match entry.initial().map_or(Some(Outcome::Int(0)), Outcome::of) {
                Some(Outcome::Int(number)) => Some(Expr::Int(number)),
                _ => None,
            };
        let relied_on = moved
            && (is_relied_on(old.address(), number(a.initial()), number(b.initial()))
                || self.matters_to_others(
                    old,
                    new,
                    constant(a).as_ref().zip(constant(b).as_ref()),
                ));
        let spelt = |at: At<'_>, value: &Option<Value>| {
            shown(
                value
                    .as_ref()
                    .map(|value| words::value(at.side.device, at.address(), at.entry, value)),
            )
        };
        let configured = a.configured.is_some() || b.configured.is_some();
        for (what, from, to, decides) in [
            (
                "default",
                &a.default,
                &b.default,
                a.configured.is_none() || b.configured.is_none(),
            ),
            ("configured value", &a.configured, &b.configured, configured),
        ] {
            let rounded = |value: &Option<Value>| match value {
                Some(Value::Real(real)) if a.data_type == DataType::F32 && !self.are_specs() => {
                    Some(u64::from((*real as f32).to_bits()))
                }
                Some(Value::Real(real)) => Some(real.to_bits()),
                _ => None,
            };
            if rounded(from)
                .zip(rounded(to))
                .map_or(from != to, |(from, to)| from != to)
            {
                self.differ(
                    what,
                    spelt(old, from),
                    spelt(new, to),
                    masters_if(relied_on && decides),
                );
            }
        }
    }

    pub(super) fn limits(&mut self, old: At<'a>, new: At<'a>) {
        let listed = self.comparable(
            "lists of allowed values",
            [old, new].map(|at| at.entry.allowed.len() > 1),
        );
        let [a, b] = [old, new].map(|at| {
            let mut entry = Entry::new(
                0,
                String::new(),
                at.entry.data_type,
                at.entry.access,
                at.entry.span,
            );
            (entry.low, entry.high) = (at.entry.low.clone(), at.entry.high.clone());
            entry.allowed = at.entry.allowed.clone();
            if !listed {
                entry.limit_to_allowed();
                entry.allowed.clear();
            }
            entry
        });
        if (&a.low, &a.high, &a.allowed) == (&b.low, &b.high, &b.allowed) {
            return;
        }
        let narrower = !admits_all(&b, &a);
        // Files of different kinds spell the same limits differently.
        if !narrower && admits_all(&a, &b) && !self.are_alike() {
            return;
        }
        let text = |at: At<'_>, entry: &Entry| {
            let limit = |limit: &Option<Value>| {
                shown(
                    limit
                        .as_ref()
                        .map(|limit| spell::value(at.address(), entry, limit)),
                )
            };
            (
                words::limits(at.address(), entry),
                format!("{}..{}", limit(&entry.low), limit(&entry.high)),
            )
        };
        let (from, to) = (text(old, &a), text(new, &b));
        let breaks = Breaks {
            masters: narrower && a.access.is_writable(),
            settings: narrower && old.is_stored(),
        };
        match from.0 == to.0 {
            true => self.differ("limits", from.1, to.1, breaks),
            false => self.differ("limits", from.0, to.0, breaks),
        }
    }

    pub(super) fn members(&mut self, old: At<'a>, new: At<'a>) {
        let names = |at: At<'a>| shown(at.enumeration().map(|names| &names.name));
        let (Some(a), Some(b)) = (old.enumeration(), new.enumeration()) else {
            return self.differ("enum", names(old), names(new), NOBODY);
        };
        if self.are_alike() {
            self.differ("enum", &a.name, &b.name, NOBODY);
        }
        if a.bits != b.bits {
            return self.flag("bit field", a.bits, b.bits, old.all_if(true));
        }
        let spelt = |value: i128| {
            if a.bits {
                format!("mask 0x{value:X}")
            } else {
                value.to_string()
            }
        };
        // An import spells `Full speed` as `full_speed`.
        let named = |names: &'a Enum| {
            names.members.iter().map(|member| {
                (
                    member
                        .name
                        .replace(|c: char| !c.is_alphanumeric(), "")
                        .to_lowercase(),
                    member,
                )
            })
        };
        let pairs = super::paired(named(a), named(b));
        let lone = |side: usize, value| {
            pairs.values().find_map(|pair| {
                pair[side].filter(|member| member.value == value && pair[1 - side].is_none())
            })
        };
        for pair in pairs.values() {
            match *pair {
                [Some(from), Some(to)] => self.differ(
                    &format!("member `{}`", from.name),
                    spelt(from.value),
                    spelt(to.value),
                    old.all_if(true),
                ),
                [Some(from), None] => match lone(1, from.value) {
                    Some(to) => self.differ(
                        &format!("member {} is renamed:", spelt(from.value)),
                        &from.name,
                        &to.name,
                        NOBODY,
                    ),
                    None => self.push(
                        '~',
                        format!("member `{}` ({}) is removed", from.name, spelt(from.value)),
                        old.all_if(true),
                    ),
                },
                [None, Some(to)] if lone(0, to.value).is_none() => self.push(
                    '~',
                    format!("member `{}` ({}) is added", to.name, spelt(to.value)),
                    NOBODY,
                ),
                _ => {}
            }
        }
    }

    pub(super) fn unit(&mut self, old: At<'a>, new: At<'a>) {
        let (from, to) = (&old.entry.unit, &new.entry.unit);
        // Letter case counts: mV is not MV.
        let [a, b] = [from, to]
            .map(|unit| split_unit(unit))
            .map(|(factor, name)| {
                (
                    factor,
                    name.replace(' ', "")
                        .replace(['µ', 'μ'], "u")
                        .replace('°', "deg"),
                )
            });
        // Naming a unit, or no longer naming it, changes no number, unless a factor comes or goes with it.
        let implied = crate::notation::standard_unit(old.address())
            .is_some_and(|unit| unit == from || unit == to);
        let rescaled = if from.is_empty() || to.is_empty() {
            a.0 != b.0 && !implied && self.are_specs()
        } else {
            a != b
        };
        self.differ("unit", from, to, old.all_if(rescaled));
    }
}

fn number(value: Option<&Value>) -> i128 {
    value.and_then(|value| value.at_node(1)).unwrap_or(0)
}

fn wire(entry: &Entry, value: Option<&Value>, node_id: u8) -> Vec<u8> {
    value
        .unwrap_or(&Value::Int(0))
        .to_wire(entry.data_type, node_id)
}

/// Whether `wide` takes every number that `narrow` does, at any node-ID.
fn admits_all(wide: &Entry, narrow: &Entry) -> bool {
    [1, 127]
        .into_iter()
        .all(|node| match (wide.admitted(node), narrow.admitted(node)) {
            (Some(wide), Some(narrow)) => common(&narrow, &wide) == narrow,
            _ => {
                let ends = |entry: &Entry| {
                    let real = |limit: &Option<Value>| match limit.as_ref()? {
                        Value::Real(real) if entry.data_type == DataType::F32 => {
                            Some(f64::from(*real as f32))
                        }
                        Value::Real(real) => Some(*real),
                        whole => Some(whole.at_node(node)? as f64),
                    };
                    (
                        real(&entry.low).unwrap_or(f64::NEG_INFINITY),
                        real(&entry.high).unwrap_or(f64::INFINITY),
                    )
                };
                ends(wide).0 <= ends(narrow).0 && ends(wide).1 >= ends(narrow).1
            }
        })
}

/// Whether a master that does not write an entry of CiA 301 may fail when its start value goes from `old` to `new`.
pub(super) fn is_relied_on(address: Address, old: i128, new: i128) -> bool {
    const OFF: i128 = 1 << 31;
    // Zero switches a timer off.
    let slower = old != 0 && (new == 0 || new > old);
    let stricter = new != 0 && (old == 0 || new < old);
    match (address.index, address.sub) {
        // The identity, the CAN-IDs, and how the node reacts and is timed.
        (0x1000 | 0x1005 | 0x1006 | 0x1012 | 0x1014 | 0x1019 | 0x1F80, 0)
        | (0x1016, 1..)
        | (0x1018, 1 | 2)
        | (0x1029 | 0x1200..0x1300, 1..)
        | (0x1400..0x1600 | 0x1800..0x1A00, 2 | 6) => true,
        // CiA 301: a new minor revision behaves alike.
        (0x1018, 3) => old >> 16 != new >> 16,
        // What the node sends by itself may come sooner, and what it waits for may come later.
        (0x1017, 0) | (0x1800..0x1A00, 5) => slower,
        (0x1015, 0) | (0x1800..0x1A00, 3) => new > old,
        (0x1007 | 0x100C | 0x100D, 0) | (0x1400..0x1600, 5) => stricter,
        (0x1400..0x1600 | 0x1800..0x1A00, 1) => old & OFF == 0,
        (0x1600..0x1800 | 0x1A00..0x1C00, _) => old != 0,
        _ => false,
    }
}
