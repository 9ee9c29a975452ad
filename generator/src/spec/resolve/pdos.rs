//! PDOs by name: their communication and mapping records.

use super::entry::Given;
use super::layout::Draft;
use super::value::Val;
use super::{Res, Resolver, Scope};
use crate::notation::Quantity;
use crate::report::Finding;
use crate::spec::grammar::{PDO, TYPES};
use crate::spec::syntax;
use crate::spec::yaml::{Content, Node};
use od_model::{Access, Address, DataType, Entry, Kind, Object, Span, Value};
use std::collections::{BTreeMap, HashSet};

const INVALID: i128 = 1 << 31;
const NO_RTR: i128 = 1 << 30;
const EXTENDED: i128 = 1 << 29;

/// For each entry that `pdos` maps: whether an RPDO does, and whether a TPDO does.
pub(super) type Mapped = BTreeMap<Address, [bool; 2]>;

/// One PDO under `pdos`, with the defaults merged in.
struct Pdo {
    transmit: bool,
    number: u16,
    keys: Node,
    span: Span,
}

impl Pdo {
    fn record(&self, offset: u16, what: &str) -> Object {
        let (first, letter) = if self.transmit {
            (0x1800, 'T')
        } else {
            (0x1400, 'R')
        };
        Object::new(
            first + offset + self.number - 1,
            format!("{letter}PDO{} {what} parameter", self.number),
            Kind::Record,
            self.span,
        )
    }

    fn entry(&self, sub: u8, name: &str, data_type: DataType, default: Value, key: &str) -> Entry {
        let mut entry = Entry::new(sub, name.to_owned(), data_type, Access::Rw, self.span);
        entry.default = Some(default);
        entry.default_span = self.keys.get(key).map_or(self.span, |node| node.span);
        entry
    }
}

/// Refuses the keys that only a PDO of the other direction has.
fn check_direction(keys: &Node, transmit: bool) -> Res<()> {
    if let Some(value) = keys.get(if transmit { "deadline" } else { "event_timer" }) {
        let message = "an RPDO has a `deadline`, and a TPDO an `event_timer`";
        return Err(value.error("wrong-shape", message));
    }
    match keys.get("on_change").filter(|_| !transmit) {
        Some(value) => Err(value.error("wrong-shape", "only a TPDO has `on_change`")),
        None => Ok(()),
    }
}

impl Resolver<'_> {
    pub(super) fn make_pdos(&mut self) -> Mapped {
        let mut mapped = Mapped::new();
        let absent = Node::new(self.root.span, Content::Null);
        let section = self.root.get("pdos").unwrap_or(&absent);
        if !section.is_null() {
            let [on_change, from_start] = ["on_change", "deadline_from_start"].map(|key| {
                let node = section.get(key)?;
                self.take(self.flag(node, Scope::default()))
            });
            self.device.info.awaited_rpdos = from_start == Some(true);
            self.device.info.timed_tpdos = on_change == Some(false);
        }
        for (direction, transmit) in [("rx", false), ("tx", true)] {
            let (mut brought, mut made) = (self.default_pdos(direction), HashSet::new());
            // `defaults` wins over what a group brings, and a PDO's own keys over both.
            let pdo = |number, layers: [Option<&Node>; 2], span| {
                let layers = [layers[0], section.get("defaults"), layers[1]];
                let layers = layers.into_iter().flatten();
                Pdo {
                    transmit,
                    number,
                    keys: layers.fold(absent.clone(), |under, over| PDO.merge(&under, over)),
                    span,
                }
            };
            for (key, node) in section.get(direction).map_or(&[][..], Node::all_pairs) {
                let number = self.int_in(key, Scope::default(), 1..=512);
                let under = (number.as_ref().ok()).and_then(|number| brought.remove(number));
                if node.is_null() {
                    continue;
                }
                let done = number.and_then(|number| {
                    check_direction(node, transmit)?;
                    if !made.insert(number) {
                        return Err(
                            key.error("duplicate-key", format!("PDO {number} is given twice"))
                        );
                    }
                    self.make_pdo(
                        &pdo(number, [under.as_ref(), Some(node)], key.span),
                        &mut mapped,
                    )
                });
                self.take(done);
            }
            for (number, keys) in &brought {
                let done = check_direction(keys, transmit).and_then(|()| {
                    self.make_pdo(&pdo(*number, [Some(keys), None], keys.span), &mut mapped)
                });
                self.take(done);
            }
        }
        mapped
    }

    fn make_pdo(&mut self, pdo: &Pdo, mapped: &mut Mapped) -> Res<()> {
        if let Some(on_change) = pdo.keys.get("on_change").filter(|_| pdo.transmit)
            && self.flag(on_change, Scope::default())? == self.device.info.timed_tpdos
        {
            self.device.info.timed_exceptions.insert(pdo.number);
        }
        let mapping = self.mapping(pdo, mapped)?;
        let empty = mapping.entries[0].default == Some(Value::Int(0));
        let mut communication = self.communication(pdo, empty)?;
        for object in [&communication, &mapping] {
            let own = self
                .drafts
                .range(Address::new(object.index, 0)..=Address::new(object.index, 255))
                .any(|(_, draft)| draft.object.is_some());
            if let Some(first) = self.objects.get(&object.index).filter(|_| own) {
                let finding = Finding::error(
                    "duplicate-index",
                    pdo.span,
                    format!("{:04X}h is defined twice", object.index),
                );
                return Err(finding.related(first.span, "first here").into());
            }
        }
        self.patch_record(pdo, &mut communication)?;
        self.make_room(
            communication.entries.len() + mapping.entries.len(),
            pdo.keys.span,
        )?;
        self.objects
            .extend([communication, mapping].map(|object| (object.index, object)));
        Ok(())
    }

    fn mapping(&self, pdo: &Pdo, mapped: &mut Mapped) -> Res<Object> {
        let mut words = Vec::new();
        for item in pdo.keys.items_of("map") {
            let padding = TYPES[..7].iter().position(|name| *name == item.key());
            if let Some(data_type) = padding.map(|at| DataType::ALL[at]) {
                words.push((
                    i128::from(data_type.code()) << 16 | i128::from(data_type.bits().unwrap_or(0)),
                    item.span,
                ));
                continue;
            }
            for address in self.targets_of(item, Scope::default())? {
                let bits = self.mapped_bits(address).ok_or_else(|| {
                    item.error(
                        "pdo-unmappable",
                        format!("{address} is hidden or has no fixed length, so no PDO can map it"),
                    )
                })?;
                words.push((
                    i128::from(address.index) << 16 | i128::from(address.sub) << 8 | bits as i128,
                    item.span,
                ));
                mapped.entry(address).or_default()[usize::from(pdo.transmit)] = true;
            }
        }
        let slots = pdo
            .keys
            .get("slots")
            .map(|slots| self.int_in(slots, Scope::default(), 0..=64))
            .transpose()?;
        let slots = slots.unwrap_or(words.len().clamp(8, 64));
        if let Some((_, span)) = words.get(slots) {
            return Err(Finding::error(
                "pdo-too-long",
                *span,
                format!(
                    "the PDO maps {} entries, but has {slots} slots",
                    words.len()
                ),
            )
            .into());
        }
        let mut object = pdo.record(0x200, "mapping");
        object.entries.push(pdo.entry(
            0,
            "Number of mapped objects",
            DataType::U8,
            Value::Int(words.len() as i128),
            "map",
        ));
        for sub in 1..=slots {
            let (word, span) = words.get(sub - 1).copied().unwrap_or((0, pdo.span));
            let entry = pdo.entry(
                sub as u8,
                &format!("Mapped object {sub}"),
                DataType::U32,
                Value::Int(word),
                "map",
            );
            object.entries.push(Entry {
                default_span: span,
                ..entry
            });
        }
        if self.device.info.granularity == Some(0) {
            object
                .entries
                .iter_mut()
                .for_each(|entry| entry.access = Access::Ro);
        }
        Ok(object)
    }

    /// A BOOLEAN takes a whole byte unless the device maps single bits.
    pub(super) fn mapped_bits(&self, address: Address) -> Option<usize> {
        let data_type = self
            .entry(address)
            .filter(|_| !self.objects[&address.index].hidden)?
            .data_type;
        if self.device.info.granularity == Some(1) {
            data_type.bits().map(usize::from)
        } else {
            data_type.size().map(|bytes| bytes * 8)
        }
    }

    fn communication(&self, pdo: &Pdo, empty: bool) -> Res<Object> {
        let kind = self
            .int_of::<u8>(&pdo.keys, "transmission", Scope::default())?
            .unwrap_or(if pdo.transmit { 254 } else { 255 });
        let timer_key = if pdo.transmit {
            "event_timer"
        } else {
            "deadline"
        };
        let timer = |sub, name, key, unit: &str| -> Res<Entry> {
            let entry = pdo.entry(
                sub,
                name,
                DataType::U16,
                Value::Int(self.duration(pdo.keys.get(key), unit)?),
                key,
            );
            Ok(Entry {
                unit: unit.to_owned(),
                ..entry
            })
        };
        let mut object = pdo.record(0, "communication");
        object.entries = vec![
            Entry::count(0, pdo.span),
            pdo.entry(
                1,
                "COB-ID",
                DataType::U32,
                self.cob_id(pdo, empty)?,
                "can_id",
            ),
            pdo.entry(
                2,
                "Transmission type",
                DataType::U8,
                Value::Int(kind.into()),
                "transmission",
            ),
            timer(3, "Inhibit time", "inhibit", "100 us")?,
            timer(5, "Event timer", timer_key, "ms")?,
        ];
        if pdo.transmit && self.objects.contains_key(&0x1019) {
            object
                .entries
                .push(pdo.entry(6, "SYNC start value", DataType::U8, Value::Int(0), ""));
        }
        Ok(object)
    }

    fn cob_id(&self, pdo: &Pdo, empty: bool) -> Res<Value> {
        let scope = Scope::default();
        let predefined = (pdo.number <= 4)
            .then(|| i128::from(pdo.number) * 0x100 + if pdo.transmit { 0x80 } else { 0x100 });
        pdo.keys
            .get("can_id")
            .into_iter()
            .for_each(|id| self.check_hex(id, 3));
        let (id, relative) = match pdo.keys.get("can_id") {
            None => (predefined, predefined.is_some()),
            Some(node) => match self.compile(node, scope, None)?.val {
                Val::Int(id @ 0..EXTENDED) => (Some(id), false),
                Val::Node(id @ 0..EXTENDED) => (Some(id), true),
                _ => return Err(node.expected("a CAN-ID, such as `0x181` or `node + 0x180`")),
            },
        };
        let flag = |key, usual| {
            pdo.keys
                .get(key)
                .map_or(Ok(usual), |node| self.flag(node, scope))
        };
        let enabled = flag("enabled", id.is_some() && !empty)?;
        if enabled && id.is_none() {
            return Err(Finding::error(
                "missing-key",
                pdo.span,
                "only PDOs 1 to 4 have a predefined CAN-ID",
            )
            .help("add `can_id`")
            .into());
        }
        let id = id.unwrap_or(0);
        let flags = [
            (INVALID, !enabled),
            (NO_RTR, !flag("rtr", true)?),
            (EXTENDED, id > 0x7FF),
        ];
        let word = flags
            .iter()
            .filter(|(_, set)| *set)
            .fold(id, |word, (bit, _)| word | bit);
        Ok(if relative {
            Value::NodeRelative(word)
        } else {
            Value::Int(word)
        })
    }

    /// A time such as `100 ms`, in steps of `unit`.
    fn duration(&self, node: Option<&Node>, unit: &str) -> Res<i128> {
        let Some(node) = node else { return Ok(0) };
        let node = self.follow(node, Scope::default())?;
        let text = node.text()?;
        let steps = match Quantity::parse(text) {
            Some(time) => time
                .whole_counts(unit)
                .map_err(|message| node.error("wrong-value", message))?,
            None if syntax::integer(text) == Some(0) => 0,
            None => return Err(node.expected("a time with its unit, such as `100 ms`")),
        };
        let fits = (0..=0xFFFF).contains(&steps);
        fits.then_some(steps)
            .ok_or_else(|| node.expected(&format!("0 to 65535 whole steps of {unit}")))
    }

    /// Applies `subs`, which may also add and drop sub-indices.
    fn patch_record(&mut self, pdo: &Pdo, object: &mut Object) -> Res<()> {
        for (sub, layers) in self.sub_layers(&pdo.keys, None, Scope::default())? {
            let (address, at) = (
                Address::new(object.index, sub as u8),
                object
                    .entries
                    .binary_search_by_key(&(sub as u8), |entry| entry.sub),
            );
            match at {
                Ok(at) if layers.is_empty() => drop(object.entries.remove(at)),
                Err(at) if !layers.is_empty() => object.entries.insert(
                    at,
                    Entry::new(
                        address.sub,
                        format!("Sub-index {sub}"),
                        DataType::U8,
                        Access::Rw,
                        pdo.span,
                    ),
                ),
                _ => {}
            }
            self.drafts.insert(
                address,
                Draft {
                    layers,
                    untyped: at.is_err(),
                    ..Draft::default()
                },
            );
        }
        let highest = object.entries.last().map_or(0, |entry| entry.sub);
        if let Some(count) = object.entries.first_mut().filter(|entry| entry.sub == 0) {
            count.default = Some(Value::Int(highest.into()));
        }
        Ok(())
    }

    /// Makes what `pdos` maps mappable, unless its own `pdo` key or a base says otherwise.
    pub(super) fn make_mappable(&mut self, mapped: &Mapped) {
        for (address, directions) in mapped {
            let unstated = |draft: &Draft| {
                draft.object.is_some() && matches!(self.given(draft, "pdo"), Ok(Given::Absent))
            };
            let implied = self.drafts.get(address).is_some_and(unstated);
            let Some(entry) = self.entry_mut(*address).filter(|_| implied) else {
                continue;
            };
            entry.pdo = true;
            entry.access = match (entry.access, directions) {
                (Access::Rw, [true, false]) => Access::Rww,
                (Access::Rw, [false, true]) => Access::Rwr,
                (access, _) => access,
            };
        }
    }
}
