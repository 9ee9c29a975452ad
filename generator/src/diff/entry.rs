//! The entries that both devices have, and those that only one has.

use super::side::{self, Key, Side};
use super::{Breaks, Diff, NOBODY, masters_if, shown};
use crate::emit::{eds, json, spell, words};
use crate::notation::split_unit;
use od_model::{
    Access, Address, DataType, Entry, Enum, Expr, Object, Origin, Outcome, Store, Value, common,
};
use std::collections::BTreeSet;

/// An entry in one of the devices.
#[derive(Clone, Copy)]
pub(super) struct At<'a> {
    pub(super) side: &'a Side<'a>,
    pub(super) object: &'a Object,
    pub(super) entry: &'a Entry,
}

impl<'a> At<'a> {
    pub(super) fn find(side: &'a Side<'a>, key: &Key) -> Option<Self> {
        let (object, entry) = side.entries.get(key)?;
        Some(Self {
            side,
            object,
            entry,
        })
    }

    pub(super) fn address(self) -> Address {
        self.object.address(self.entry)
    }

    /// Whether a node in the field may have saved a value for it.
    fn is_stored(self) -> bool {
        self.side.group(self.object, self.entry).is_some()
            && self.side.device.object(0x1010).is_some()
    }

    /// Breaks those who use the entry, and its stored value, if `broken`.
    pub(super) fn all_if(self, broken: bool) -> Breaks {
        Breaks {
            masters: broken && !self.object.hidden,
            settings: broken && self.is_stored(),
        }
    }

    fn enumeration(self) -> Option<&'a Enum> {
        Some(&self.side.device.enums[self.entry.enumeration?])
    }

    /// The most bytes that a string or a domain takes. docs/spec.md gives the rule for one without a `capacity`.
    fn room(self) -> usize {
        let entry = self.entry;
        let initial = entry
            .initial()
            .map_or(0, |value| value.to_wire(entry.data_type, 1).len());
        match entry.capacity {
            Some(capacity) => initial.max(capacity as usize),
            None if entry.data_type == DataType::Domain => usize::MAX,
            None if entry.access.is_writable() => initial.max(255),
            None if initial == 0 => 32,
            None => initial,
        }
    }
}

impl<'a> Diff<'a> {
    pub(super) fn entries(&mut self) {
        let keys: BTreeSet<_> = self
            .old
            .entries
            .keys()
            .chain(self.new.entries.keys())
            .collect();
        for key in keys {
            let (old, new) = (At::find(self.old, key), At::find(self.new, key));
            let subject = match (key, new.or(old)) {
                (Key::Hidden(name), _)
                    if self.comparable("hidden objects", [old.is_some(), new.is_some()]) =>
                {
                    format!("hidden {name}")
                }
                (Key::Bus(address), Some(at)) => words::entry(at.side.device, *address),
                _ => continue,
            };
            self.about(subject);
            match (old, new) {
                (Some(old), Some(new)) => self.entry(old, new),
                (Some(old), None) => self.push('-', "removed", old.all_if(true)),
                (None, Some(new)) => self.added(new),
                (None, None) => {}
            }
        }
    }

    /// A new entry harms nobody, unless the node acts on it without being asked.
    fn added(&mut self, new: At<'a>) {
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

    fn object(&mut self, old: At<'a>, new: At<'a>) {
        let Object {
            index,
            name,
            kind,
            description,
            flags,
            kept,
            // The key holds `hidden`, and the entries are compared one by one.
            hidden: _,
            entries: _,
            span: _,
        } = old.object;
        let other = new.object;
        // Stored values are found by index, also those of hidden entries.
        self.differ(
            "made-up index",
            format!("{index:04X}h"),
            format!("{:04X}h", other.index),
            Breaks {
                masters: false,
                settings: old.is_stored(),
            },
        );
        self.differ(
            "object code",
            json::kind_word(*kind),
            json::kind_word(other.kind),
            masters_if(kind.has_subs() != other.kind.has_subs()),
        );
        if kind.has_subs() && other.kind.has_subs() {
            self.differ("object name", name, &other.name, NOBODY);
            if self.comparable(
                "descriptions",
                [!description.is_empty(), !other.description.is_empty()],
            ) {
                self.differ(
                    "object description",
                    description,
                    &other.description,
                    NOBODY,
                );
            }
            if self.has_flags() {
                self.differ("object flags", flags, other.flags, NOBODY);
            }
            self.remarks(kept, &other.kept, false);
        }
    }

    fn has_flags(&self) -> bool {
        [self.old, self.new]
            .iter()
            .all(|side| side.device.origin != Origin::Manual)
    }

    fn entry(&mut self, old: At<'a>, new: At<'a>) {
        let Entry {
            sub,
            data_type,
            custom_type,
            capacity,
            unit,
            digits,
            description,
            store,
            command,
            hook,
            role,
            kept,
            guards,
            enumeration,
            // `names`, `access`, `values` and `limits` compare these, and `eds::flags` gives the flags.
            name: _,
            access: _,
            pdo: _,
            read_back: _,
            default: _,
            configured: _,
            low: _,
            high: _,
            allowed: _,
            flags: _,
            // These are about the source, not the device.
            notes: _,
            span: _,
            default_span: _,
        } = old.entry;
        let other = new.entry;
        if old
            .object
            .entries
            .iter()
            .find(|own| new.object.entry(own.sub).is_some())
            .is_some_and(|first| first.sub == *sub)
        {
            self.object(old, new);
        }
        self.names(old, new);
        let type_name = |data_type: DataType, custom: Option<u16>| {
            custom.map_or(data_type.name().to_owned(), |code| format!("0x{code:04X}"))
        };
        self.differ(
            "type",
            type_name(*data_type, *custom_type),
            type_name(other.data_type, other.custom_type),
            old.all_if(true),
        );
        self.access(old, new);
        self.values(old, new);
        self.limits(old, new);
        if self.comparable(
            "enums and bit fields",
            [enumeration.is_some(), other.enumeration.is_some()],
        ) {
            self.members(old, new);
        }
        if self.comparable("capacities", [capacity.is_some(), other.capacity.is_some()])
            && data_type.size().is_none()
        {
            self.differ(
                "capacity",
                shown(*capacity),
                shown(other.capacity),
                old.all_if(new.room() < old.room() && old.entry.access.is_writable()),
            );
        }
        if self.comparable("units", [!unit.is_empty(), !other.unit.is_empty()]) {
            self.unit(old, new);
        }
        if self.comparable("digits", [digits.is_some(), other.digits.is_some()]) {
            self.digits(old, digits.as_ref(), other.digits.as_ref());
        }
        if self.comparable(
            "descriptions",
            [!description.is_empty(), !other.description.is_empty()],
        ) {
            self.differ("description", description, &other.description, NOBODY);
        }
        if self.comparable("conditions", [!guards.is_empty(), !other.guards.is_empty()]) {
            self.guards(old, new);
        }
        self.updates(old, new);
        if self.comparable(
            "storage groups",
            [*store != Store::Auto, other.store != Store::Auto],
        ) {
            self.storage(old, new);
        }
        // The built-in 1010h and 1011h are marked as commands, which they are in any file.
        let is_storage = matches!(old.object.index, 0x1010 | 0x1011);
        if (!is_storage || self.are_specs())
            && self.comparable("commands", [*command, other.command])
        {
            self.flag("command", *command, other.command, masters_if(!is_storage));
        }
        if self.comparable("hooks", [*hook, other.hook]) {
            self.flag("hook", *hook, other.hook, masters_if(other.hook));
        }
        if self.comparable("roles", [role.is_some(), other.role.is_some()]) {
            let word = |role: Option<_>| shown(role.map(|role| format!("{role:?}")));
            self.differ("role", word(*role), word(other.role), old.all_if(true));
        }
        if self.has_flags() {
            self.differ(
                "flags",
                eds::flags(old.object, old.entry),
                eds::flags(new.object, other),
                NOBODY,
            );
        }
        self.remarks(kept, &other.kept, false);
    }

    /// A new name is harmless. A name that moves to another entry shows that the address now means something else.
    fn names(&mut self, old: At<'a>, new: At<'a>) {
        let moves = |names: [Option<&String>; 2]| {
            let homes = |name: &String| {
                [old.side, new.side].map(|side| side.homes.get(name).copied().flatten())
            };
            let moves = |name| matches!(homes(name), [Some(from), Some(to)] if old.side.key(from) != new.side.key(to));
            names.into_iter().flatten().any(moves)
        };
        let labels = [old, new].map(|at| side::label(at.object, at.entry));
        let mut breaks = old.all_if(moves(labels.each_ref().map(Some)));
        if old.entry.name != new.entry.name {
            self.differ(
                "name",
                &old.entry.name,
                &new.entry.name,
                std::mem::take(&mut breaks),
            );
        } else if breaks != NOBODY && (old.entry.sub != 0 || !old.object.kind.has_subs()) {
            self.differ("object name", &old.object.name, &new.object.name, breaks);
        }
        if self.are_specs() {
            let names = [old, new].map(|at| at.side.names.get(&at.address()));
            self.differ(
                "name in the spec",
                shown(names[0]),
                shown(names[1]),
                old.all_if(moves(names)),
            );
        }
    }

    fn access(&mut self, old: At<'a>, new: At<'a>) {
        let (a, b) = (old.entry, new.entry);
        let (from, to) = (a.access, b.access);
        let lost_sdo =
            from.is_readable() && !to.is_readable() || from.is_writable() && !to.is_writable();
        // A manual's `rw` does not say in which direction a PDO may map the entry.
        let directed = a.pdo && (from != Access::Rw || old.side.device.origin != Origin::Manual);
        let lost_tpdo = directed && a.fits_tpdo() && !b.fits_tpdo();
        let lost_pdo =
            lost_tpdo && from.fits_tpdo() || directed && from.fits_rpdo() && !to.fits_rpdo();
        let settings = old.is_stored() && !new.is_stored() && self.are_alike()
            || lost_sdo && old.is_stored() && !new.is_stored();
        self.differ(
            "access",
            from.word(),
            to.word(),
            Breaks {
                masters: lost_sdo || lost_pdo,
                settings,
            },
        );
        self.flag("PDO mapping", a.pdo, b.pdo, masters_if(a.pdo));
        if self.comparable("read-back in a TPDO", [a.read_back, b.read_back]) {
            self.flag("read-back", a.read_back, b.read_back, masters_if(lost_tpdo));
        }
    }

    fn values(&mut self, old: At<'a>, new: At<'a>) {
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

    fn limits(&mut self, old: At<'a>, new: At<'a>) {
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

    fn members(&mut self, old: At<'a>, new: At<'a>) {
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

    fn unit(&mut self, old: At<'a>, new: At<'a>) {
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

    fn storage(&mut self, old: At<'a>, new: At<'a>) {
        let [from, to] = [old, new].map(|at| at.side.group(at.object, at.entry));
        let saves = self.old.device.object(0x1010).is_some();
        match (from, to) {
            (Some(from), Some(to)) => self.differ(
                "saved by",
                format!("1010h:{from:02X}"),
                format!("1010h:{to:02X}"),
                old.all_if(true),
            ),
            (Some(_), None) => self.flag(
                "stored",
                true,
                false,
                Breaks {
                    masters: false,
                    settings: saves,
                },
            ),
            // A master may count on a reset to bring the default back.
            (None, _) => self.flag(
                "stored",
                false,
                to.is_some(),
                masters_if(saves && old.entry.access.is_writable()),
            ),
        }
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
