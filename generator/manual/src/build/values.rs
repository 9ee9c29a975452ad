//! Reads an entry's default, limits and unit.

use super::Sources;
use super::lines::Origin;
use super::traits::conflict;
use crate::cell::number::{self, Number};
use crate::cell::range::{self, Range};
use crate::cell::role::Role;
use crate::cell::value::{self, Context, Reading};
use crate::cell::{index, is_nothing, standard};
use crate::document::Cell;
use crate::finding::Doubts;
use crate::lookup::key;
use od_model::{DataType, Entry, Value, merged};

/// A cell, and where it stands from the entry's row.
type Found<'a> = (&'a Cell, Origin);

impl<'a> Sources<'a> {
    /// The entry's cell, or for data the one that the object gives all its entries.
    fn value_cell(&self, role: Role) -> Option<Found<'a>> {
        let general = || self.object.fact(role).filter(|_| !self.is_count());
        self.found(role).or_else(|| Some((general()?, Origin::Own)))
    }

    /// What one count is worth, if a cell has a quantity and not a number of counts. A cell that does not show which
    /// goes with the default.
    fn step(&self, cell: &Cell) -> Option<f64> {
        let (step, symbol) = number::scale(&self.value_cell(Role::Unit)?.0.text)?;
        let is_own = |unit: &str| !symbol.is_empty() && unit == symbol;
        let is_quantity = |Cell { text, .. }: &Cell| match number::leading(text) {
            Some((Number::Real(_) | Number::Either(..), _)) => true,
            Some((_, rest)) if number::unit(rest).is_some_and(|(unit, _)| is_own(unit)) => true,
            _ => is_own(range::read(text).1),
        };
        let default = || self.value_cell(Role::Default).map(|(cell, _)| cell);
        (step != 1.0 && (is_quantity(cell) || default().is_some_and(is_quantity))).then_some(step)
    }

    fn context(&self, (cell, origin): Found<'_>, data_type: DataType) -> Context<'_> {
        Context {
            address: self.address,
            data_type,
            variables: &self.variables,
            ordinal: match origin {
                Origin::Above(distance) => i128::from(distance) + 1,
                _ => self.line().map_or(1, |line| line.ordinal.into()),
            },
            below: self.facts().map_or(&[][..], |facts| &facts.below),
            step: self.step(cell),
        }
    }

    fn read(&self, found: Found<'_>, data_type: DataType) -> Reading {
        let (text, context) = (&found.0.text, self.context(found, data_type));
        let may_be_hex = self.object.manual.bare_hex && data_type.range().is_some();
        if may_be_hex && u64::from_str_radix(text, 16).is_ok_and(|bits| bits > 0xF) {
            return Reading {
                doubt: Some("is read as hex, as other defaults in this manual are"),
                ..value::read(&format!("0x{text}"), &context)
            };
        }
        value::read(text, &context)
    }

    /// A value that fits the entry's type, with any doubt raised.
    fn value(
        &self,
        what: &str,
        found: Found<'_>,
        entry: &mut Entry,
        doubts: &mut Doubts,
    ) -> Option<Value> {
        let (cell, data_type) = (found.0, entry.data_type);
        let mut raise =
            |code, doubt: &str| doubts.raise(code, cell, &format!("the {what} {cell} {doubt}"));
        let Reading { value, unit, doubt } = self.read(found, data_type);
        match (doubt, &value) {
            (Some(doubt), None) => raise("unreadable-cell", doubt),
            (Some(doubt), Some(_)) => raise("doubtful-value", doubt),
            (None, Some(value)) if self.is_ambiguous(cell, data_type) => {
                raise("doubtful-value", &format!("is read as {value}"))
            }
            _ => {}
        }
        let value = value?;
        if !fits(&value, data_type) {
            let doubt = format!("does not fit {}, and is left out", data_type.name());
            raise("value-outside-type", &doubt);
            return None;
        }
        let known = standard::unit(self.address).unwrap_or(&entry.unit);
        if known.is_empty() || known == unit {
            entry.unit = unit;
        } else if let Some(doubt) = self
            .unconverted(cell, &unit, known)
            .filter(|_| value != Value::Int(0))
        {
            raise("doubtful-value", &doubt);
        }
        Some(value)
    }

    /// The doubt about a cell with a unit that has not been read as counts of the entry's own.
    fn unconverted(&self, cell: &Cell, unit: &str, own: &str) -> Option<String> {
        let symbol =
            number::scale(own).filter(|(step, _)| *step == 1.0 || self.step(cell).is_some());
        let is_own = key(unit) == key(own) || symbol.is_some_and(|own| key(unit) == key(own.1));
        (!unit.is_empty() && !is_own)
            .then(|| format!("is not converted to the entry's unit, {own}"))
    }

    /// Whether the mark in `1,000` or `1.000` is not the one that its type and this manual suggest.
    fn is_ambiguous(&self, cell: &Cell, data_type: DataType) -> bool {
        let has_comma = cell.text.matches([',', '.']).next() == Some(",");
        matches!(number::leading(&cell.text), Some((Number::Either(..), _)))
            && (has_comma == self.object.manual.decimal_comma) != data_type.is_real()
            && self.step(cell).is_none()
    }

    pub(super) fn values(&self, entry: &mut Entry, doubts: &mut Doubts) {
        if let Some(unit) = self.value_cell(Role::Unit).map(|(cell, _)| cell)
            && (!is_nothing(&unit.text) || unit.text.contains(['%', '°', '‰']))
        {
            let unit = unit.flat();
            let unit = unit.trim_start_matches('[').trim_end_matches(']');
            let bare = if unit == "1" { "" } else { unit };
            entry.unit = unit.strip_prefix("1 ").unwrap_or(bare).to_owned();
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
        let is_above = |a: Option<f64>, b: Option<f64>| b.is_some() && a > b;
        let is_unlisted = |own| {
            !entry.allowed.is_empty() && !entry.allowed.iter().any(|range| range.contains(&own))
        };
        let is_unlisted = entry
            .default
            .iter()
            .filter_map(Value::as_int)
            .any(is_unlisted);
        if is_above(low, high) {
            let message = "the low limit is above the high limit, so both are left out";
            doubts.raise("crossed-limits", self.place, message);
            (entry.low, entry.high, entry.allowed) = (None, None, Vec::new());
        } else if is_above(low, default) || is_above(default, high) || is_unlisted {
            let (cell, _) = self.value_cell(Role::Default).unzip();
            doubts.mark(
                cell.unwrap_or(self.place),
                "the default is outside the range",
            );
        }
    }

    fn default(&self, entry: &mut Entry, doubts: &mut Doubts) -> Option<()> {
        let mut found = self.value_cell(Role::Default);
        // A dash in one table gives way to a value in another.
        if found.is_some_and(|(cell, _)| is_nothing(&cell.text)) {
            let stated = self
                .others(Role::Default)
                .find(|own| !is_nothing(&own.text));
            found = stated.map(|cell| (cell, Origin::Own)).or(found);
        }
        if let Some((cell, Origin::Own)) = self.found(Role::Range)
            && number::whole(&cell.text).is_some()
            && found.is_none_or(|(_, origin)| origin != Origin::Own && cell.text.starts_with("0x"))
        {
            let message = "the default is blank, and the one value in the range is taken for it";
            doubts.raise("blank-cell", cell, message);
            found = Some((cell, Origin::Own));
        } else {
            self.check_source(found, entry, doubts);
        }
        let (cell, _) = found?;
        entry.default_span = cell.span;
        entry.default = self.value("default", found?, entry, doubts);
        let rival = self.others(Role::Default).find(|other| {
            let value = self.read((other, Origin::Own), entry.data_type).value;
            value.is_some() && value != entry.default
        })?;
        (rival.span != cell.span).then(|| conflict("default", cell, rival, doubts))
    }

    /// Reports a default that is missing, or whose cell may not be meant as this entry's default.
    fn check_source(&self, found: Option<Found<'_>>, entry: &Entry, doubts: &mut Doubts) {
        match (found, self.lines.first()) {
            (None, Some((table, line))) => {
                if self.is_listed_mapping() {
                    doubts.raise("blank-cell", self.place, "this mapping entry has no value");
                }
                // Where cells are merged, a setting without any default has rather lost it.
                let first = &table.record.entries[0];
                let is_merged = line.sub > 0 && first.has(Role::Type) && !self.has_own(Role::Type);
                if is_merged && first.has(Role::Default) && entry.access.is_writable() {
                    let message = "the default is blank, and is left out";
                    doubts.raise("blank-cell", self.place, message);
                }
            }
            (Some((cell, Origin::Own)), _) => {
                let loose = self.facts().filter(|facts| facts.is_loose);
                if loose.is_some_and(|own| own.text(Role::Description).starts_with(['=', ':'])) {
                    let message = format!("the default {cell} may be the start of the description");
                    doubts.raise("doubtful-value", cell, &message);
                }
            }
            (Some((cell, origin)), Some((table, _)))
                if origin == Origin::Below || self.is_loose() || table.has_own_defaults() =>
            {
                let message = format!("the default is blank, and is taken from line {}", cell.line);
                match origin {
                    // One finding is enough for a run of blank cells.
                    Origin::Above(2..) => doubts.mark(cell, &message),
                    _ => doubts.raise("blank-cell", self.place, &message),
                }
            }
            _ => {}
        }
    }

    fn range(&self, entry: &mut Entry, doubts: &mut Doubts) -> Option<()> {
        let ((cell, _), data_type) = (self.value_cell(Role::Range)?, entry.data_type);
        let mut raise =
            |code, doubt: &str| doubts.raise(code, cell, &format!("the range {cell} {doubt}"));
        let (items, unit) = match range::read(&cell.text) {
            // One value is the default once more, or a signature to write.
            (Range::Items(items), _) if matches!(items[..], [(low, high)] if low == high) => {
                return None;
            }
            (Range::Items(items), unit) => (Some(items), unit),
            (Range::Unreadable, unit) => (None, unit),
            (Range::Open, _) => return None,
        };
        // In `0 to 7320h (sub-index 1)` the limit is another object's value.
        let is_reference = index::mentioned(&cell.text).any(|(key, at)| {
            let is_known = |index| self.object.manual.indices.contains(&index);
            (at.end < cell.text.len() || key.sub.is_some())
                && key.index.single().is_some_and(is_known)
        });
        let is_mixed = |(low, high): &(Number, Number)| low.has_other_base(*high);
        if is_reference && items.as_ref().is_none_or(|all| all.iter().any(is_mixed)) {
            // The elements share that rule, so that one mark tells of it.
            let is_first = self.line().is_none_or(|line| line.ordinal == 1);
            return is_first.then(|| {
                raise(
                    "unreadable-range",
                    "depends on another entry, and is left out",
                )
            });
        }
        (!matches!(self.address.index, 0x1010 | 0x1011)).then_some(())?;
        let context = self.context((cell, Origin::Own), data_type);
        let end = |own| {
            value::typed(own, &context)?
                .value
                .filter(|own| fits(own, data_type))
        };
        let ends = |(low, high)| end(low).zip(end(high));
        let items: Option<Vec<_>> = items.and_then(|all| all.into_iter().map(ends).collect());
        let Some(mut items) = items else {
            let doubt = format!("gives no fixed limits of {}", data_type.name());
            raise("unreadable-range", &doubt);
            return None;
        };
        items.sort_by_key(|(low, _)| low.as_int());
        entry.low = Some(items.first()?.0.clone());
        entry.high = Some(items.iter().max_by_key(|own| own.1.as_int())?.1.clone());
        let spans = items
            .iter()
            .filter_map(|(low, high)| Some(low.as_int()?..=high.as_int()?));
        entry.allowed = merged(spans.filter(|range| !range.is_empty()).collect());
        if entry.allowed.len() == 1 {
            entry.allowed.clear();
        }
        match entry.unit.is_empty() {
            true => unit.clone_into(&mut entry.unit),
            false => raise(
                "doubtful-value",
                &self.unconverted(cell, unit, &entry.unit)?,
            ),
        }
        Some(())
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
        (_, Some((min, max))) => (Some(min)..=Some(max)).contains(&value.at_node(1)),
        _ => true,
    }
}
