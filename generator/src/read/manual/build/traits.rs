//! Settles an entry's type, access and PDO flag from its own cells, the object's and the overview's.

use super::lines::Origin;
use super::{Sources, standard};
use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::{types, words};
use crate::read::manual::doubts::{Doubts, quote};
use crate::read::manual::row::Cell;
use od_model::{Access, Address, DataType, Entry, Kind};

/// A reading, and the cell that it is from.
type Found<'a, T> = Option<(T, &'a Cell)>;

impl<'a> Sources<'a> {
    /// The entry's own reading, the object's, or the overview's; with a doubt where they differ.
    fn settle<T: Copy + PartialEq>(
        &self,
        column: Column,
        what: &str,
        read: impl Fn(&str, Origin) -> Option<T>,
        doubts: &mut Doubts<'_>,
    ) -> Found<'a, T> {
        let mut readable = |cell: &'a Cell, origin| {
            let reading = read(&cell.text, origin).map(|value| (value, cell));
            if reading.is_none() && !words::is_nothing(&cell.text) {
                doubts.raise(
                    "unreadable-cell",
                    cell,
                    &format!("the {what} {} cannot be read", quote(cell)),
                );
            }
            reading
        };
        let (own, origin) = self.cell(column).unzip();
        let own = own.and_then(|cell| readable(cell, origin?));
        if self.is_count() {
            return own;
        }
        // A record's row names the record's type, which is none of its entries'.
        let mut general = |cell: Option<&'a Cell>| match column {
            Column::Type if self.kind.has_subs() => {
                cell.and_then(|cell| Some((read(&cell.text, Origin::Own)?, cell)))
            }
            _ => readable(cell?, Origin::Own),
        };
        let object = general(self.object(column));
        let overview = general(self.overview.and_then(|facts| facts.get(column)));
        let (chosen, rival) = match origin.filter(|_| own.is_some()) {
            Some(Origin::Count) if column == Column::Access && !self.is_plain_count(column) => {
                (own, overview)
            }
            Some(Origin::Count) => (
                object.or(overview).or(own),
                own.filter(|_| !self.is_plain_count(column)),
            ),
            Some(_) if self.kind == Kind::Record => (own, None),
            Some(_) => (own, overview.or(object.filter(|_| column == Column::Type))),
            None => (object.or(overview), overview),
        };
        // Of two PDO flags the plausible one wins: what is mapped by default or measured is mappable, and a setting is not.
        let expected = || {
            self.manual.mapped.contains(&self.address.index)
                || self
                    .cell(Column::Access)
                    .is_some_and(|(cell, _)| words::access(&cell.text) == Some(Access::Ro))
        };
        let is_plausible = |found: &Found<'a, T>| {
            column == Column::Pdo
                && found.is_some_and(|(_, cell)| words::mappable(&cell.text) == Some(expected()))
        };
        let (chosen, rival) = if is_plausible(&rival) && !is_plausible(&chosen) {
            (rival, chosen)
        } else {
            (chosen, rival)
        };
        let (value, cell) = chosen?;
        if let Some((_, other)) = rival.filter(|(other, _)| *other != value) {
            let message = format!(
                "the {what} is {} here, but {} in line {}; this one is used",
                quote(cell),
                quote(other),
                other.line
            );
            doubts.against("manual-conflict", cell, Some(other), &message);
        } else if own.is_some()
            && overview.is_none_or(|(other, _)| other != value)
            && self.is_unsure(origin, column)
        {
            doubts.raise(
                "blank-cell",
                self.place,
                &format!("the {what} is blank, and is taken from line {}", cell.line),
            );
        } else if own.is_none()
            && object.is_none()
            && self.kind == Kind::Record
            && column == Column::Access
        {
            doubts.raise(
                "blank-cell",
                cell,
                "the access is given only for the record as a whole",
            );
        }
        chosen
    }

    fn is_unsure(&self, origin: Option<Origin>, column: Column) -> bool {
        match origin {
            None | Some(Origin::Own) => false,
            Some(Origin::Below) => true,
            Some(Origin::Count) if column == Column::Access && self.is_double() => true,
            Some(_) => self.is_loose(),
        }
    }

    /// Whether the access cell holds two words: one for sub-index 0, and one for the elements.
    fn is_double(&self) -> bool {
        self.cell(Column::Access)
            .is_some_and(|(cell, _)| words::accesses(&cell.text).len() > 1)
    }

    /// Whether the cell in the row of sub-index 0 is the one that a count has anyway.
    fn is_plain_count(&self, column: Column) -> bool {
        self.cell(column).is_some_and(|(cell, _)| match column {
            Column::Type => types::data_type(&cell.text) == Some(DataType::U8),
            Column::Access => words::access(&cell.text).is_some_and(|access| !access.is_writable()),
            _ => false,
        })
    }

    pub(super) fn data_type(&self, doubts: &mut Doubts<'_>) -> DataType {
        let in_range = self
            .cell(Column::Range)
            .and_then(|(cell, _)| Some((types::data_type(&cell.text)?, cell)));
        if self.is_count() && self.lends(Column::Type) {
            return DataType::U8;
        }
        let found = self.settle(
            Column::Type,
            "type",
            |text, _| types::data_type(text).or_else(|| types::type_code(text)),
            doubts,
        );
        let own = self
            .cell(Column::Type)
            .is_some_and(|(_, origin)| origin != Origin::Count)
            && found.is_some();
        let fixed = standard::data_type(self.address).or(self.is_count().then_some(DataType::U8));
        let preferred = in_range
            .filter(|_| self.kind == Kind::Record)
            .map(|(data_type, _)| data_type);
        match (found, fixed.or(preferred).filter(|_| !own), in_range) {
            (_, Some(data_type), _) | (None, _, Some((data_type, _))) => data_type,
            (Some((data_type, cell)), _, Some((other, range))) if other != data_type => {
                let message = format!(
                    "the type is {}, but the range is {}; the type is used",
                    quote(cell),
                    quote(range)
                );
                doubts.against("manual-conflict", cell, Some(range), &message);
                data_type
            }
            (Some((data_type, _)), ..) => data_type,
            (None, ..) if self.kind == Kind::Domain => DataType::Domain,
            (None, ..) => {
                doubts.raise(
                    "blank-cell",
                    self.place,
                    "there is no type; UNSIGNED32 is assumed",
                );
                DataType::U32
            }
        }
    }

    /// Reports a type that cannot be the whole truth about its entry.
    pub(super) fn check_type(&self, entry: &Entry, doubts: &mut Doubts<'_>) {
        let several = pattern!(
            r"(?i)\bbit ?(?:map|mask|field)\b|\b[a-z]+[0-9]+ ?(?:[-–]|to|\.\.+) ?[a-z]+[0-9]+\b"
        );
        if entry.data_type == DataType::Bool && several.is_match(&entry.name) {
            let message = "the type is BOOLEAN, but the name speaks of several bits";
            doubts.raise("manual-conflict", self.place, message);
        }
        if let Some((cell, _)) = self
            .cell(Column::Type)
            .filter(|(cell, _)| types::array_of(&cell.text).is_some())
        {
            let message = format!("the type {} is read as that of one element", quote(cell));
            doubts.raise("doubtful-value", cell, &message);
        }
    }

    pub(super) fn access(&self, doubts: &mut Doubts<'_>) -> Access {
        let read = |text: &str, origin| match (&words::accesses(text)[..], origin) {
            ([.., last], Origin::Count | Origin::Above(_)) => Some(*last),
            (words, _) => words.first().copied(),
        };
        let found = self.settle(Column::Access, "access", read, doubts);
        if let Some((_, cell)) = found.filter(|(_, cell)| {
            words::access(&cell.text).is_none() && !(self.is_double() && self.kind.has_subs())
        }) {
            doubts.raise(
                "unreadable-cell",
                cell,
                &format!("the access {} is read by its first letters", quote(cell)),
            );
        }
        let remapping = &self.manual.remapping[usize::from(self.address.index >= 0x1A00)];
        if let Some(steps) = remapping.as_ref().filter(|_| {
            standard::is_mapping(self.address.index) && self.cell(Column::Access).is_none()
        }) && found.is_none_or(|(access, _)| !access.is_writable())
        {
            let message = format!(
                "the mapping is not listed as writable, but line {} tells how to change it; it is read as rw",
                steps.line
            );
            doubts.against(
                "manual-conflict",
                found.map_or(self.place, |(_, cell)| cell),
                Some(steps),
                &message,
            );
            return Access::Rw;
        }
        if let Some((access, cell)) =
            found.filter(|_| self.is_count() && !standard::counts_use(self.address.index))
            && access.is_writable()
        {
            if self.lends(Column::Access) {
                return Access::Ro;
            }
            doubts.raise(
                "manual-conflict",
                cell,
                "sub-index 0 is a count, but is marked as writable",
            );
        }
        found
            .map(|(access, _)| access)
            .unwrap_or_else(|| match self.is_count() {
                true if !standard::counts_use(self.address.index) => Access::Ro,
                true => Sources {
                    kind: Kind::Record,
                    address: Address::new(self.address.index, 1),
                    ..self.clone()
                }
                .access(doubts),
                false => {
                    doubts.raise(
                        "blank-cell",
                        self.place,
                        "there is no access; read-only is assumed",
                    );
                    Access::Ro
                }
            })
    }

    pub(super) fn mappable(&self, doubts: &mut Doubts<'_>) -> bool {
        let found = self.settle(
            Column::Pdo,
            "PDO mapping",
            |text, _| words::mappable(text),
            doubts,
        );
        match found {
            Some((true, _)) if self.is_count() && self.lends(Column::Pdo) => false,
            Some((true, cell)) if self.is_count() => {
                doubts.raise(
                    "manual-conflict",
                    cell,
                    "sub-index 0 is a count, but is marked as mappable",
                );
                true
            }
            found => found.is_some_and(|(mappable, _)| mappable),
        }
    }
}
