//! The entries that both devices have, and those that only one has.

use super::side::{self, Key, Side};
use super::{Breaks, Diff, MASTERS, NOBODY, masters_if, shown};
use crate::emit::{eds, json, words};
use od_model::{Access, Address, DataType, Entry, Enum, Object, Origin, Store};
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
    pub(super) fn is_stored(self) -> bool {
        self.side.group(self.object, self.entry).is_some()
            && (self.entry.store == Store::Factory || self.side.device.object(0x1010).is_some())
    }

    /// Breaks those who use the entry, and its stored value, if `broken`.
    pub(super) fn all_if(self, broken: bool) -> Breaks {
        Breaks {
            masters: broken && !self.object.hidden,
            settings: broken && self.is_stored(),
        }
    }

    pub(super) fn enumeration(self) -> Option<&'a Enum> {
        Some(&self.side.device.enums[self.entry.enumeration?])
    }

    /// The most bytes that a string or a domain takes. A domain without a `capacity` counts as unlimited.
    fn room(self) -> usize {
        let entry = self.entry;
        let initial = entry
            .initial()
            .map_or(0, |value| value.to_wire(entry.data_type, 1).len());
        match entry.capacity {
            None if entry.data_type == DataType::Domain => usize::MAX,
            _ => od_lower::room(entry, initial),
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
                (Some(old), None) => self.removed(old),
                (None, Some(new)) => self.added(new),
                (None, None) => {}
            }
        }
    }

    /// Production data that the new spec lists under `moved` keeps its stored value, if that still fits.
    fn removed(&mut self, old: At<'a>) {
        let mut moves = self.new.device.factory.moved.iter();
        let moved = moves.find(|moved| moved.from == old.address());
        match moved.and_then(|moved| At::find(self.new, &Key::Bus(moved.to))) {
            Some(new) => {
                self.push('~', format!("moved to {}", new.address()), MASTERS);
                let [from, to] = [old, new].map(|at| at.entry.data_type.name());
                self.differ("type", from, to, old.all_if(true));
                self.limits(old, new);
                if old.entry.data_type.size().is_none() {
                    self.differ(
                        "capacity",
                        old.room(),
                        new.room(),
                        old.all_if(new.room() < old.room()),
                    );
                }
            }
            None if old.entry.store == Store::Factory => {
                let text = "removed with its production data; if it has moved, say so under `factory.moved`";
                self.push('-', text, old.all_if(true));
            }
            None => self.push('-', "removed", old.all_if(true)),
        }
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
            quiet: _,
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
        if self.comparable("entries whose change sends no TPDO", [a.quiet, b.quiet]) {
            self.flag("sent on change", !a.quiet, !b.quiet, masters_if(b.quiet));
        }
    }

    fn storage(&mut self, old: At<'a>, new: At<'a>) {
        let [from, to] = [old, new].map(|at| at.side.group(at.object, at.entry));
        let saves = self.old.device.object(0x1010).is_some();
        match (from, to) {
            (Some(from), Some(to)) => self.differ(
                "saved by",
                words::saver(old.side.device, from),
                words::saver(new.side.device, to),
                Breaks {
                    masters: !old.object.hidden,
                    // Production data stays what it is, whoever saves it.
                    settings: from != to && old.is_stored(),
                },
            ),
            (Some(_), None) => self.flag(
                "stored",
                true,
                false,
                Breaks {
                    masters: false,
                    settings: old.is_stored(),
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
