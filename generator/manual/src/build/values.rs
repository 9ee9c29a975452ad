//! Reads an entry's default, limits and unit.

use super::lines::Origin;
use super::{Sources, standard};
use crate::cell::number::{self, Number};
use crate::cell::range::{self, Range};
use crate::cell::role::Role;
use crate::cell::value::{self, Context, Reading};
use crate::cell::{index, is_nothing};
use crate::document::Cell;
use crate::finding::Doubts;
use crate::lookup::key;
use od_model::{DataType, Entry, Value, merged};

impl<'a> Sources<'a> {
    /// The entry's cell, or for data the one that the object gives all its entries.
    fn value_cell(&self, role: Role) -> Option<(&'a Cell, Origin)> {
        let general = || {
            self.object(role)
                .or_else(|| self.overview?.get(role))
                .filter(|_| !self.is_count())
        };
        self.cell(role).or_else(|| Some((general()?, Origin::Own)))
    }

    /// What one count is worth, if a cell has a quantity and not a number of counts. A cell that does not show which
    /// goes with the default.
    fn step(&self, cell: &Cell) -> Option<f64> {
        let (step, symbol) =
            number::scale(&self.value_cell(Role::Unit)?.0.text).filter(|(step, _)| *step != 1.0)?;
        let is_quantity = |cell: &Cell| {
            let is_own = |unit: &str| !symbol.is_empty() && unit == symbol;
            number::leading(&cell.text).is_some_and(|(number, rest)| {
                matches!(number, Number::Real(_) | Number::Either(..))
                    || number::unit(rest).is_some_and(|(unit, _)| is_own(unit))
            }) || is_own(range::read(&cell.text).1)
        };
        (is_quantity(cell)
            || self
                .value_cell(Role::Default)
                .is_some_and(|(default, _)| is_quantity(default)))
        .then_some(step)
    }

    fn context(&self, cell: &Cell, origin: Origin, data_type: DataType) -> Context<'_> {
        let ordinal = match origin {
            Origin::Above(distance) => i128::from(distance) + 1,
            _ => self.line().map_or(1, |line| line.ordinal.0.into()),
        };
        let below = self.facts().map_or(&[][..], |facts| &facts.below);
        Context {
            address: self.address,
            data_type,
            variables: &self.variables,
            ordinal,
            below,
            step: self.step(cell),
        }
    }

    fn read(&self, cell: &Cell, origin: Origin, data_type: DataType) -> Reading {
        let context = self.context(cell, origin, data_type);
        if self.manual.bare_hex
            && data_type.range().is_some()
            && u64::from_str_radix(&cell.text, 16).is_ok_and(|bits| bits > 0xF)
        {
            return Reading {
                doubt: Some("is read as hex, as other defaults in this manual are"),
                ..value::read(&format!("0x{}", cell.text), &context)
            };
        }
        value::read(&cell.text, &context)
    }

    /// A value that fits the entry's type, with any doubt raised.
    fn value(
        &self,
        what: &str,
        (cell, origin): (&Cell, Origin),
        entry: &mut Entry,
        doubts: &mut Doubts<'_>,
    ) -> Option<Value> {
        let Reading { value, unit, doubt } = self.read(cell, origin, entry.data_type);
        if let Some(doubt) = doubt {
            doubts.raise(
                if value.is_some() {
                    "doubtful-value"
                } else {
                    "unreadable-cell"
                },
                cell,
                &format!("the {what} {} {doubt}", cell.quoted()),
            );
        } else if let Some((Number::Either(..), _)) = number::leading(&cell.text)
            && self.is_ambiguous(cell, entry.data_type)
            && self.step(cell).is_none()
        {
            doubts.raise(
                "doubtful-value",
                cell,
                &format!(
                    "the {what} {} is read as {}",
                    cell.quoted(),
                    value.as_ref()?
                ),
            );
        }
        let value = value?;
        if !fits(&value, entry.data_type) {
            let message = format!(
                "the {what} {} does not fit {}, and is left out",
                cell.quoted(),
                entry.data_type.name()
            );
            doubts.raise("value-outside-type", cell, &message);
            return None;
        }
        let known = standard::unit(self.address).unwrap_or(&entry.unit);
        if !unit.is_empty()
            && !known.is_empty()
            && !self.is_in_unit(cell, &unit, known)
            && value != Value::Int(0)
        {
            doubts.raise(
                "doubtful-value",
                cell,
                &format!(
                    "the {what} {} is not converted to the entry's unit, {known}",
                    cell.quoted()
                ),
            );
        } else if known.is_empty() || known == unit {
            entry.unit = unit;
        }
        Some(value)
    }

    /// Whether a cell with a unit has been read as counts of the entry's own.
    fn is_in_unit(&self, cell: &Cell, unit: &str, own: &str) -> bool {
        let symbol =
            number::scale(own).filter(|(step, _)| *step == 1.0 || self.step(cell).is_some());
        key(unit) == key(own) || symbol.is_some_and(|(_, symbol)| key(unit) == key(symbol))
    }

    /// Whether the mark in `1,000` or `1.000` is not the one that its type and this manual suggest.
    fn is_ambiguous(&self, cell: &Cell, data_type: DataType) -> bool {
        let comma = cell
            .text
            .find([',', '.'])
            .is_some_and(|at| cell.text[at..].starts_with(','));
        (comma == self.manual.decimal_comma) != data_type.is_real()
    }

    pub(super) fn values(&self, entry: &mut Entry, doubts: &mut Doubts<'_>) {
        if let Some((unit, _)) = self
            .value_cell(Role::Unit)
            .filter(|(unit, _)| !is_nothing(&unit.text) || unit.text.contains(['%', '°', '‰']))
        {
            let unit = unit.flat();
            let unit = unit.trim_start_matches('[').trim_end_matches(']');
            entry.unit = unit
                .strip_prefix("1 ")
                .unwrap_or(if unit == "1" { "" } else { unit })
                .to_owned();
        }
        self.default(entry, doubts);
        if entry.data_type.bits().is_none() {
            return;
        }
        self.range(entry, doubts);
        if let Some(low) = self.value_cell(Role::Low) {
            entry.low = self.value("low limit", low, entry, doubts);
        }
        if let Some(high) = self.value_cell(Role::High) {
            entry.high = self.value("high limit", high, entry, doubts);
        }
        let (low, high, default) = (real(&entry.low), real(&entry.high), real(&entry.default));
        let listed = |number: i128| {
            entry.allowed.is_empty() || entry.allowed.iter().any(|range| range.contains(&number))
        };
        if high.is_some() && low > high {
            doubts.raise(
                "crossed-limits",
                self.place,
                "the low limit is above the high limit, so both are left out",
            );
            (entry.low, entry.high, entry.allowed) = (None, None, Vec::new());
        } else if default.is_some()
            && (default < low
                || high.is_some() && default > high
                || !entry
                    .default
                    .as_ref()
                    .and_then(Value::as_int)
                    .is_none_or(listed))
        {
            doubts.mark(
                self.value_cell(Role::Default)
                    .map_or(self.place, |(cell, _)| cell),
                "the default is outside the range",
            );
        }
    }

    fn default(&self, entry: &mut Entry, doubts: &mut Doubts<'_>) {
        // A dash in one table gives way to a value in another.
        let stated = || {
            Some((
                self.others(Role::Default)
                    .find(|cell| !is_nothing(&cell.text))?,
                Origin::Own,
            ))
        };
        let found = self.value_cell(Role::Default).map(|own| {
            if is_nothing(&own.0.text) {
                stated().unwrap_or(own)
            } else {
                own
            }
        });
        let own_range = self
            .cell(Role::Range)
            .filter(|(cell, origin)| *origin == Origin::Own && number::whole(&cell.text).is_some());
        let shifted = own_range.filter(|(cell, _)| {
            found.is_none()
                || found.is_some_and(|(_, origin)| origin != Origin::Own)
                    && cell.text.starts_with("0x")
        });
        match shifted {
            Some((cell, _)) => doubts.raise(
                "blank-cell",
                cell,
                "the default is blank, and the one value in the range is taken for it",
            ),
            None => self.check_source(found, entry, doubts),
        }
        if let Some(found) = shifted.or(found) {
            entry.default_span = found.0.span;
            entry.default = self.value("default", found, entry, doubts);
            let rival = self.others(Role::Default).find(|other| {
                self.read(other, Origin::Own, entry.data_type)
                    .value
                    .is_some_and(|value| Some(&value) != entry.default.as_ref())
            });
            if let Some(other) = rival.filter(|other| other.span != found.0.span) {
                let message = format!(
                    "the default is {} here, but {} in line {}; this one is used",
                    found.0.quoted(),
                    other.quoted(),
                    other.line
                );
                doubts.against("manual-conflict", found.0, other, &message);
            }
        }
    }

    /// Reports a default that is missing, or whose cell may not be meant as this entry's default.
    fn check_source(&self, found: Option<(&Cell, Origin)>, entry: &Entry, doubts: &mut Doubts<'_>) {
        if let Some((cell, origin)) = found
            && (origin == Origin::Below
                || origin != Origin::Own && (self.is_loose() || self.lines[0].0.has_own_defaults()))
        {
            let message = format!("the default is blank, and is taken from line {}", cell.line);
            match origin {
                // One finding is enough for a run of blank cells.
                Origin::Above(2..) => doubts.mark(cell, &message),
                _ => doubts.raise("blank-cell", self.place, &message),
            }
        }
        if found.is_none()
            && standard::is_mapping(self.address.index)
            && self.line().is_some()
            && self.cell(Role::Access).is_none()
        {
            doubts.raise("blank-cell", self.place, "this mapping entry has no value");
        }
        // Where cells are merged, a setting without any default has rather lost it.
        if found.is_none()
            && entry.access.is_writable()
            && self
                .cell(Role::Type)
                .is_none_or(|(_, origin)| origin == Origin::Count)
            && self.lines.first().is_some_and(|(lines, line)| {
                line.sub > 0
                    && lines.record.entries[0].has(Role::Default)
                    && lines.record.entries[0].has(Role::Type)
            })
        {
            doubts.raise(
                "blank-cell",
                self.place,
                "the default is blank, and is left out",
            );
        }
        if let Some((cell, Origin::Own)) = found
            && self.facts().is_some_and(|facts| {
                facts.is_loose
                    && facts
                        .get(Role::Description)
                        .is_some_and(|rest| rest.text.starts_with(['=', ':']))
            })
        {
            let message = format!(
                "the default {} may be the start of the description",
                cell.quoted()
            );
            doubts.raise("doubtful-value", cell, &message);
        }
    }

    fn range(&self, entry: &mut Entry, doubts: &mut Doubts<'_>) {
        let Some((cell, _)) = self.value_cell(Role::Range) else {
            return;
        };
        let (range, unit) = range::read(&cell.text);
        // In `0 to 7320h (sub-index 1)` the limit is another object's value.
        let is_reference = index::mentioned(&cell.text).any(|(key, at)| {
            (at.end < cell.text.len() || key.sub.is_some())
                && key
                    .index
                    .single()
                    .is_some_and(|index| self.manual.indices.contains(&index))
        });
        let is_mixed = matches!(&range, Range::Items(items) if items.iter().any(|(low, high)| matches!(low, Number::Hex(_)) != matches!(high, Number::Hex(_))));
        if is_reference && (is_mixed || range == Range::Unreadable) {
            // The elements share that rule, so that one mark tells of it.
            if self.line().is_none_or(|line| line.ordinal.0 == 1) {
                let message = format!(
                    "the range {} depends on another entry, and is left out",
                    cell.quoted()
                );
                doubts.raise("unreadable-range", cell, &message);
            }
            return;
        }
        let context = self.context(cell, Origin::Own, entry.data_type);
        let ends = |(low, high): &(Number, Number)| {
            let end = |number| {
                value::typed(number, &context)?
                    .value
                    .filter(|value| fits(value, entry.data_type))
            };
            Some((end(*low)?, end(*high)?))
        };
        let mut items = match range {
            // One value is the default once more, or a signature to write.
            Range::Items(items) if items.len() == 1 && items[0].0 == items[0].1 => return,
            Range::Items(items) => items.iter().map(ends).collect::<Option<Vec<_>>>(),
            Range::Unreadable => None,
            Range::Open => return,
        };
        let signature = matches!(self.address.index, 0x1010 | 0x1011);
        let Some(items) = items.as_mut().filter(|_| !signature) else {
            if !signature {
                doubts.raise(
                    "unreadable-range",
                    cell,
                    &format!(
                        "the range {} gives no fixed limits of {}",
                        cell.quoted(),
                        entry.data_type.name()
                    ),
                );
            }
            return;
        };
        items.sort_by_key(|(low, _)| low.as_int());
        entry.low = items.first().map(|(low, _)| low.clone());
        entry.high = items
            .iter()
            .map(|(_, high)| high)
            .max_by_key(|high| high.as_int())
            .cloned();
        entry.allowed = merged(
            items
                .iter()
                .filter_map(|(low, high)| Some(low.as_int()?..=high.as_int()?))
                .filter(|range| !range.is_empty())
                .collect(),
        );
        if entry.allowed.len() == 1 {
            entry.allowed.clear();
        }
        if entry.unit.is_empty() {
            unit.clone_into(&mut entry.unit);
        } else if !unit.is_empty() && !self.is_in_unit(cell, unit, &entry.unit) {
            let message = format!(
                "the range {} is not converted to the entry's unit, {}",
                cell.quoted(),
                entry.unit
            );
            doubts.raise("doubtful-value", cell, &message);
        }
    }
}

fn real(value: &Option<Value>) -> Option<f64> {
    match value.as_ref()? {
        Value::Real(real) => Some(*real),
        other => Some(other.at_node(1)? as f64),
    }
}

fn fits(value: &Value, data_type: DataType) -> bool {
    match (value, data_type.range()) {
        (Value::Real(real), _) => data_type == DataType::F64 || (*real as f32).is_finite(),
        (_, Some((min, max))) => value
            .at_node(1)
            .is_some_and(|number| (min..=max).contains(&number)),
        _ => true,
    }
}
