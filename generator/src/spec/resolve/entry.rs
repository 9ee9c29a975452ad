//! Applies an entry's keys: its type, values and plain traits.

use super::access::Limited;
use super::layout::Draft;
use super::value::Val;
use super::{Res, Resolver, Scope};
use crate::limits::weight;
use crate::spec::grammar::{ACCESS, PDO_USE, ROLES, STORES};
use crate::spec::yaml::Node;
use od_model::{Access, Address, DataType, Entry, Role, Store, Value};

const MS_A_DAY: i128 = 86_400_000;

/// What a draft says about one key.
#[derive(Clone, Copy)]
pub(super) enum Given<'a> {
    Absent,
    /// A null, which clears what the entry had.
    Cleared,
    /// The value, and the entry's position among those that share it.
    Value(&'a Node, usize),
}

impl<'a> Given<'a> {
    pub(super) fn node(self) -> Option<&'a Node> {
        match self {
            Self::Value(node, _) => Some(node),
            _ => None,
        }
    }
}

impl Resolver<'_> {
    /// The value of a key in the last layer that has it; of a list, this entry's item.
    pub(super) fn given<'n>(&'n self, draft: &'n Draft, key: &str) -> Res<Given<'n>> {
        let first = if matches!(key, "label" | "flags" | "description") {
            draft.own
        } else {
            0
        };
        let found = draft
            .layers
            .iter()
            .skip(first)
            .rev()
            .find_map(|layer| Some((layer, layer.keys.find(key)?)));
        let Some((layer, mut node)) = found else {
            return Ok(Given::Absent);
        };
        if !matches!(key, "one_of" | "writable_in") {
            let list = self.follow(node, draft.scope()).unwrap_or(node);
            if let Some(items) = list.as_list() {
                node = self.pick(list, items, layer.position, layer.count)?;
            }
        }
        Ok(if node.is_null() {
            Given::Cleared
        } else {
            Given::Value(node, layer.position)
        })
    }

    pub(super) fn set_types(&mut self) {
        let drafts = std::mem::take(&mut self.drafts);
        for (address, draft) in &drafts {
            let Some(span) = self.entry(*address).map(|entry| entry.span) else {
                continue;
            };
            let found = self
                .given(draft, "type")
                .and_then(|given| match given.node() {
                    None if draft.untyped => {
                        Err(
                            crate::report::Finding::error("missing-key", span, "`type` is missing")
                                .into(),
                        )
                    }
                    node => node
                        .map(|node| self.type_of(node, draft.scope()))
                        .transpose(),
                });
            let (Some(found), Some(entry)) = (self.take(found), self.entry_mut(*address)) else {
                continue;
            };
            if let Some(found) = found {
                (entry.data_type, entry.enumeration, entry.custom_type) =
                    (found.data_type, found.enumeration, found.custom);
            }
        }
        self.drafts = drafts;
    }

    /// Returns the entries whose fixed limits follow from limits that depend on other entries.
    pub(super) fn apply_keys(&mut self) -> Vec<Limited> {
        (0..self.groups.len()).for_each(|group| self.check_params(group));
        let drafts = std::mem::take(&mut self.drafts);
        let mut limited = Vec::new();
        for (address, draft) in &drafts {
            let Some(mut entry) = self.entry(*address).cloned() else {
                continue;
            };
            let typed = self.given(draft, "type").is_ok_and(|given| {
                given.node().map_or(!draft.untyped, |node| {
                    self.type_of(node, draft.scope()).is_ok()
                })
            });
            if !typed || self.is_exhausted() {
                continue;
            }
            self.take(self.apply_traits(draft, &mut entry));
            self.take(self.apply_values(*address, draft, &mut entry));
            limited.extend(self.apply_access_rules(*address, draft, &mut entry));
            let room = self.make_room(weight(text_bytes(&entry)) - 1, entry.span);
            self.take(room);
            self.store_entry(*address, entry);
        }
        self.drafts = drafts;
        limited
    }

    fn store_entry(&mut self, address: Address, entry: Entry) {
        let Some(object) = self.objects.get_mut(&address.index) else {
            return;
        };
        if !object.kind.has_subs() {
            object.name.clone_from(&entry.name);
            object.description.clone_from(&entry.description);
            object.flags = entry.flags;
        }
        if let Ok(at) = object
            .entries
            .binary_search_by_key(&address.sub, |entry| entry.sub)
        {
            object.entries[at] = entry;
        }
    }

    /// Sets `field` from a key, or to `cleared` if the key is null.
    fn assign<T>(
        &self,
        draft: &Draft,
        key: &str,
        field: &mut T,
        cleared: T,
        read: impl FnOnce(&Node) -> Res<T>,
    ) -> Res<()> {
        match self.given(draft, key)? {
            Given::Absent => {}
            Given::Cleared => *field = cleared,
            Given::Value(node, _) => *field = read(node)?,
        }
        Ok(())
    }

    fn apply_traits(&self, draft: &Draft, entry: &mut Entry) -> Res<()> {
        let scope = draft.scope();
        let text = |node: &Node| self.text(node, scope).map(str::to_owned);
        let access = [
            Access::Rw,
            Access::Ro,
            Access::Wo,
            Access::Const,
            Access::Rwr,
            Access::Rww,
        ];
        let roles = [
            Role::AutoStart,
            Role::NodeId,
            Role::BitRate,
            Role::Bootloader,
        ];
        if let Some(label) = self.given(draft, "label")?.node() {
            entry.name = self.label(label, scope)?.of_object(Scope {
                i: scope.i.or(Some(entry.sub.into())),
                ..scope
            });
        }
        self.assign(draft, "access", &mut entry.access, Access::Rw, |node| {
            Ok(access[self.word(node, scope, ACCESS)?])
        })?;
        let direction = &mut entry.access;
        self.assign(draft, "pdo", &mut entry.pdo, false, |node| {
            let used = PDO_USE[self.word(node, scope, PDO_USE)?];
            match (used, *direction) {
                ("tx", Access::Rw) => *direction = Access::Rwr,
                ("rx", Access::Rw) => *direction = Access::Rww,
                ("tx", access) if !access.fits_tpdo() => {
                    return Err(node.error(
                        "pdo-direction",
                        format!("a TPDO cannot read a `{}` entry", access.word()),
                    ));
                }
                ("rx", access) if !access.fits_rpdo() => {
                    return Err(node.error(
                        "pdo-direction",
                        format!("an RPDO cannot write a `{}` entry", access.word()),
                    ));
                }
                _ => {}
            }
            Ok(used != "false")
        })?;
        self.assign(draft, "unit", &mut entry.unit, String::new(), text)?;
        self.assign(
            draft,
            "description",
            &mut entry.description,
            String::new(),
            text,
        )?;
        self.assign(draft, "digits", &mut entry.digits, None, |node| {
            self.expr(node, scope, None).map(Some)
        })?;
        self.assign(draft, "command", &mut entry.command, false, |node| {
            self.flag(node, scope)
        })?;
        self.assign(draft, "read_back", &mut entry.read_back, false, |node| {
            self.flag(node, scope)
        })?;
        self.assign(draft, "on_change", &mut entry.quiet, false, |node| {
            Ok(!self.flag(node, scope)?)
        })?;
        self.assign(draft, "hook", &mut entry.hook, false, |node| {
            self.flag(node, scope)
        })?;
        self.assign(draft, "flags", &mut entry.flags, 0, |node| {
            self.int(node, scope)
        })?;
        self.assign(draft, "role", &mut entry.role, None, |node| {
            Ok(Some(roles[self.word(node, scope, ROLES)?]))
        })?;
        self.assign(
            draft,
            "store",
            &mut entry.store,
            Store::Auto,
            |node| match self.word(node, scope, STORES) {
                Ok(0) => Ok(Store::Never),
                Ok(at) if STORES[at] == "factory" => Ok(Store::Factory),
                Ok(at) => Ok(Store::Group(at as u8 + 1)),
                Err(_) if node.key().starts_with(|c: char| c.is_ascii_digit()) => {
                    self.int_in(node, scope, 2..=127).map(Store::Group)
                }
                Err(finding) => Err(finding),
            },
        )?;
        let sized = entry.data_type.size().is_some();
        self.assign(
            draft,
            "capacity",
            &mut entry.capacity,
            None,
            |node| match sized {
                true => {
                    Err(node.error("wrong-shape", "only a string or a domain has a `capacity`"))
                }
                false => self.int_in(node, scope, 0..=u16::MAX.into()).map(Some),
            },
        )
    }

    fn apply_values(&self, address: Address, draft: &Draft, entry: &mut Entry) -> Res<()> {
        for key in ["default", "value"] {
            let value = match self.given(draft, key)? {
                Given::Absent => continue,
                Given::Cleared => None,
                Given::Value(node, position) => {
                    entry.default_span = if key == "default" {
                        node.span
                    } else {
                        entry.default_span
                    };
                    let value = self.value(node, position, address, entry, draft.scope())?;
                    let reads_entries = || {
                        self.value_for(address, entry, node, draft.scope())
                            .is_ok_and(|typed| matches!(typed.val, Val::Expr(_)))
                    };
                    if key == "value" && value.is_none() && reads_entries() {
                        let message =
                            "a `value` cannot depend on other entries, so this one is left out";
                        self.remark(crate::report::Finding::warning(
                            "not-constant",
                            node.span,
                            message,
                        ));
                    }
                    value
                }
            };
            *(if key == "default" {
                &mut entry.default
            } else {
                &mut entry.configured
            }) = value;
        }
        Ok(())
    }

    /// A default for an entry. `None` for `none`, and for one that reads other entries, which is derived later.
    fn value(
        &self,
        node: &Node,
        position: usize,
        address: Address,
        entry: &Entry,
        scope: Scope<'_>,
    ) -> Res<Option<Value>> {
        use DataType::*;
        match entry.data_type {
            VisibleString | UnicodeString => {
                return Ok(Some(Value::Text(self.text(node, scope)?.to_owned())));
            }
            OctetString | Domain => {
                return hex_pairs(self.text(node, scope)?)
                    .map(|bytes| Some(Value::Bytes(bytes)))
                    .ok_or_else(|| node.expected("pairs of hex digits"));
            }
            TimeOfDay | TimeDifference if node.is_map() => {
                let [days, ms] = self.only_keys(node, ["days", "ms"])?;
                let days = i128::from(self.int::<u16>(days, scope)?);
                return Ok(Some(Value::Int(
                    (days << 32) + self.int_in(ms, scope, 0..=MS_A_DAY - 1)?,
                )));
            }
            _ => {}
        }
        let val = match node.is_map() {
            true => {
                let [from, step] = self.only_keys(node, ["from", "step"])?;
                let [from, step] =
                    [from, step].map(|node| self.value_for(address, entry, node, scope));
                let real = |val: &Val| match *val {
                    Val::Int(whole) => Ok(whole as f64),
                    Val::Real(real) => Ok(real),
                    _ => Err(node.expected("constants for `from` and `step`")),
                };
                match (from?.val, step?.val) {
                    (Val::Int(from), Val::Int(step)) => {
                        Val::Int(from.saturating_add(step.saturating_mul(position as i128 - 1)))
                    }
                    (from, step) => Val::Real(real(&from)? + real(&step)? * (position - 1) as f64),
                }
            }
            false => self.value_for(address, entry, node, scope)?.val,
        };
        fixed(val, entry.data_type, node)
    }
}

/// A constant as a value of a numeric type; `None` if it is not constant.
pub(super) fn fixed(val: Val, data_type: DataType, at: &Node) -> Res<Option<Value>> {
    Ok(Some(match val {
        Val::Expr(_) | Val::Nothing => return Ok(None),
        Val::Int(value) if data_type.is_real() => Value::Real(value as f64),
        Val::Real(value) if data_type.is_real() => Value::Real(value),
        Val::Int(value) if data_type.range().is_some() => Value::Int(value),
        Val::Node(offset) if data_type.range().is_some() => Value::NodeRelative(offset),
        _ => return Err(at.expected(&format!("a value of type {}", data_type.name()))),
    }))
}

fn hex_pairs(text: &str) -> Option<Vec<u8>> {
    let digits: Vec<u32> = text
        .chars()
        .filter(|c| !c.is_whitespace())
        .map(|c| c.to_digit(16))
        .collect::<Option<_>>()?;
    digits
        .chunks(2)
        .map(|pair| Some((pair[0] * 16 + pair.get(1)?) as u8))
        .collect()
}

/// The memory of an entry that grows with what the spec says about it.
fn text_bytes(entry: &Entry) -> usize {
    let bytes = |value: &Option<Value>| match value {
        Some(Value::Text(text)) => text.len(),
        Some(Value::Bytes(bytes)) => bytes.len(),
        _ => 0,
    };
    let texts = [&entry.name, &entry.unit, &entry.description].map(String::len);
    texts.iter().sum::<usize>()
        + bytes(&entry.default)
        + bytes(&entry.configured)
        + size_of_val(&entry.allowed[..])
}
