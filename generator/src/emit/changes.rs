//! The differences between two devices, and whom each one breaks.

use super::{spell, words};
use od_model::{Access, Address, DataType, Device, Entry, Expr, Object, Storage, Value};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

/// Whom a change breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Breaks {
    Nobody,
    /// A master that was set up for the old device.
    Master,
    /// The settings that the old device has stored.
    Settings,
    Both,
}

impl Breaks {
    fn of(master: bool, settings: bool) -> Self {
        match (master, settings) {
            (false, false) => Self::Nobody,
            (true, false) => Self::Master,
            (false, true) => Self::Settings,
            (true, true) => Self::Both,
        }
    }
}

pub(crate) struct Change {
    /// `+`, `-` or `~`.
    sign: char,
    subject: String,
    text: String,
    breaks: Breaks,
}

impl Change {
    pub(crate) fn is_breaking(&self) -> bool {
        self.breaks != Breaks::Nobody
    }

    pub(crate) fn line(&self) -> String {
        let mark = match self.breaks {
            Breaks::Nobody => "",
            Breaks::Master => "  [BREAKING: masters]",
            Breaks::Settings => "  [BREAKING: stored settings]",
            Breaks::Both => "  [BREAKING: masters, stored settings]",
        };
        words::one_line(&format!(
            "{} {}: {}{mark}",
            self.sign, self.subject, self.text
        )) + "\n"
    }
}

/// One entry with its device.
#[derive(Clone, Copy)]
struct Side<'a> {
    device: &'a Device,
    object: &'a Object,
    entry: &'a Entry,
    stored: bool,
}

pub(crate) fn between(old: &Device, new: &Device) -> Vec<Change> {
    let mut changes = info(old, new);
    let (before, after) = (sides(old), sides(new));
    let (old_rules, new_rules) = (rules(old), rules(new));
    for address in before
        .keys()
        .chain(after.keys())
        .copied()
        .collect::<BTreeSet<_>>()
    {
        let sides = (before.get(&address), after.get(&address));
        let subject = || words::entry(if sides.1.is_some() { new } else { old }, address);
        let mut push = |sign, text, breaks| {
            changes.push(Change {
                sign,
                subject: subject(),
                text,
                breaks,
            })
        };
        match sides {
            (Some(old), Some(new)) => {
                compare(address, *old, *new, &mut |text, breaks| {
                    push('~', text, breaks)
                });
                if are_specs(old, new) && old_rules.get(&address) != new_rules.get(&address) {
                    push(
                        '~',
                        "its automatic update changes".to_owned(),
                        Breaks::Nobody,
                    );
                }
            }
            (Some(old), None) => push('-', "removed".to_owned(), Breaks::of(true, old.stored)),
            (None, Some(new)) => push(
                '+',
                format!(
                    "added, {} {}",
                    new.entry.data_type.name(),
                    new.entry.access.word()
                ),
                Breaks::Nobody,
            ),
            (None, None) => {}
        }
    }
    changes
}

fn sides(device: &Device) -> BTreeMap<Address, Side<'_>> {
    let storage = Storage::new(device);
    let all = device
        .visible()
        .flat_map(|object| object.entries.iter().map(move |entry| (object, entry)));
    all.map(|(object, entry)| {
        (
            object.address(entry),
            Side {
                device,
                object,
                entry,
                stored: storage.group(object, entry).is_some(),
            },
        )
    })
    .collect()
}

/// For each target of a rule: its triggers, and what it is set to with the cells of that column.
fn rules(device: &Device) -> BTreeMap<Address, Vec<String>> {
    let mut rules = BTreeMap::<_, Vec<_>>::new();
    for rule in &device.rules {
        let triggers: Vec<_> = rule.triggers.iter().map(|trigger| trigger.entry).collect();
        for (target, value) in &rule.set {
            let own = rules.entry(*target).or_default();
            own.push(format!("{triggers:?}"));
            value.walk(&mut |part| match part {
                Expr::Cell { table, column, .. } => own.extend(
                    device.tables[*table]
                        .rows
                        .iter()
                        .map(|row| format!("{:?} {:?}", row.keys, row.cells[*column].0)),
                ),
                Expr::Int(_) | Expr::Real(_) | Expr::Entry(_) => own.push(format!("{part:?}")),
                _ => {}
            });
        }
    }
    rules
}

fn info(old: &Device, new: &Device) -> Vec<Change> {
    let change = |text, breaks| Change {
        sign: '~',
        subject: "device".to_owned(),
        text,
        breaks,
    };
    let (a, b) = (&old.info, &new.info);
    let mut changes = Vec::new();
    // A manual states no bit rates at all, which is not the same as having none.
    if !a.bit_rates.is_empty() && !b.bit_rates.is_empty() {
        let lost = a.bit_rates.iter().any(|rate| !b.bit_rates.contains(rate));
        changes.extend((a.bit_rates != b.bit_rates).then(|| {
            change(
                format!("bit rates {:?} -> {:?}", a.bit_rates, b.bit_rates),
                Breaks::of(lost, false),
            )
        }));
        changes.extend((a.lss != b.lss).then(|| {
            change(
                format!("LSS {} -> {}", a.lss, b.lss),
                Breaks::of(a.lss, false),
            )
        }));
    }
    changes
}

fn compare(address: Address, old: Side<'_>, new: Side<'_>, push: &mut dyn FnMut(String, Breaks)) {
    let (a, b) = (old.entry, new.entry);
    let mut differ = |what: &str, from: &str, to: &str, breaks| {
        let shown = |text: &str| if text.is_empty() { "none" } else { text }.to_owned();
        if from != to {
            push(format!("{what} {} -> {}", shown(from), shown(to)), breaks);
        }
    };
    if address.sub == 0 && old.object.kind.has_subs() && new.object.kind.has_subs() {
        differ(
            "object name",
            &old.object.name,
            &new.object.name,
            Breaks::Nobody,
        );
    }
    differ("name", &a.name, &b.name, Breaks::Nobody);
    differ(
        "type",
        a.data_type.name(),
        b.data_type.name(),
        Breaks::of(true, old.stored),
    );
    let (from, to) = (a.access, b.access);
    let lost_sdo =
        from.is_readable() && !to.is_readable() || from.is_writable() && !to.is_writable();
    let lost_pdo = a.pdo
        && (from.fits_tpdo() && !to.fits_tpdo() || from.fits_rpdo() && !to.fits_rpdo())
        && from != Access::Rw;
    differ(
        "access",
        from.word(),
        to.word(),
        Breaks::of(lost_sdo || lost_pdo, old.stored && !new.stored),
    );
    let mappable = |entry: &Entry| if entry.pdo { "yes" } else { "no" };
    differ(
        "PDO mapping",
        mappable(a),
        mappable(b),
        Breaks::of(a.pdo, false),
    );
    if !same(&a.default, &b.default, a.data_type) {
        let spelt = |side: Side<'_>| {
            side.entry
                .default
                .as_ref()
                .map(|value| words::value(side.device, address, side.entry, value))
                .unwrap_or_default()
        };
        let relied_on = is_relied_on(address, &a.default, &b.default);
        differ(
            "default",
            &spelt(old),
            &spelt(new),
            Breaks::of(relied_on, false),
        );
    }
    if a.configured.is_some() || b.configured.is_some() {
        let spelt = |entry: &Entry| {
            entry
                .configured
                .as_ref()
                .map(|value| spell::value(address, entry, value))
                .unwrap_or_default()
        };
        differ("configured value", &spelt(a), &spelt(b), Breaks::Nobody);
    }
    // An EDS cannot list the values allowed, so a list is only compared with another.
    let listed = !a.allowed.is_empty() && !b.allowed.is_empty();
    if bounds(a) != bounds(b)
        && (a.data_type == b.data_type || (&a.low, &a.high) != (&b.low, &b.high))
        || listed && a.allowed != b.allowed
    {
        let ((low, high), (new_low, new_high)) = (bounds(a), bounds(b));
        let covered = |range: &RangeInclusive<i128>| {
            b.allowed
                .iter()
                .any(|own| own.contains(range.start()) && own.contains(range.end()))
        };
        let narrower =
            (new_low > low || new_high < high || listed && !a.allowed.iter().all(covered))
                && from.is_writable();
        differ(
            "limits",
            &words::limits(address, a),
            &words::limits(address, b),
            Breaks::of(narrower, narrower && old.stored),
        );
    }
    if !a.unit.is_empty() && !b.unit.is_empty() {
        let rescaled =
            a.unit.replace(' ', "").to_lowercase() != b.unit.replace(' ', "").to_lowercase();
        differ(
            "unit",
            &a.unit,
            &b.unit,
            Breaks::of(rescaled, rescaled && old.stored),
        );
    }
    if are_specs(&old, &new) {
        let conditions = |entry: &Entry| {
            entry
                .guards
                .iter()
                .map(|guard| guard.text.as_str())
                .collect::<Vec<_>>()
                .join("; ")
        };
        differ(
            "conditions",
            &conditions(a),
            &conditions(b),
            Breaks::of(b.guards.len() > a.guards.len(), false),
        );
        let stored = |side: Side<'_>| if side.stored { "yes" } else { "no" };
        differ(
            "stored",
            stored(old),
            stored(new),
            Breaks::of(false, old.stored),
        );
    }
}

/// Only a spec knows conditions, rules and storage.
fn are_specs(old: &Side<'_>, new: &Side<'_>) -> bool {
    !old.device.groups.is_empty() && !new.device.groups.is_empty()
}

fn same(a: &Option<Value>, b: &Option<Value>, data_type: DataType) -> bool {
    match (a, b) {
        (Some(Value::Real(a)), Some(Value::Real(b))) if data_type == DataType::F32 => {
            *a as f32 == *b as f32
        }
        _ => a == b,
    }
}

/// Whether a master relies on a default without writing it: the identity, the CAN-IDs and the PDOs' layout.
fn is_relied_on(address: Address, old: &Option<Value>, new: &Option<Value>) -> bool {
    let (Some(old), Some(new)) = (
        old.as_ref().and_then(|old| old.at_node(1)),
        new.as_ref().and_then(|new| new.at_node(1)),
    ) else {
        return false;
    };
    match (address.index, address.sub) {
        (0x1000 | 0x1005 | 0x1014, 0)
        | (0x1018 | 0x1200, 1 | 2)
        | (0x1400..0x1600 | 0x1800..0x1A00, 2) => true,
        // CiA 301: a new minor revision behaves alike.
        (0x1018, 3) => old >> 16 != new >> 16,
        (0x1400..0x1600 | 0x1800..0x1A00, 1) => old & 1 << 31 == 0,
        (0x1600..0x1800 | 0x1A00..0x1C00, _) => old != 0,
        _ => false,
    }
}

/// The lowest and the highest value that the type and the fixed limits allow.
fn bounds(entry: &Entry) -> (Bound, Bound) {
    let (min, max) = entry
        .data_type
        .range()
        .map_or(((0, f64::MIN), (0, f64::MAX)), |(min, max)| {
            ((min, 0.0), (max, 0.0))
        });
    let bound = |limit: &Option<Value>| match limit.as_ref()? {
        Value::Real(real) => Some((0, *real)),
        whole => Some((whole.at_node(1)?, 0.0)),
    };
    (
        bound(&entry.low).unwrap_or(min),
        bound(&entry.high).unwrap_or(max),
    )
}

/// A whole number or a real one, with zero for the other.
type Bound = (i128, f64);
