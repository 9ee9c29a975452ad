//! Settles an entry's type, access and PDO flag from its own cells, the object's and the overview's.

use super::lines::Origin;
use super::{Sources, standard};
use crate::cell::role::Role;
use crate::cell::{after_to, is_nothing, run, traits};
use crate::document::Cell;
use crate::finding::Doubts;
use crate::vocabulary::BIT_SETS;
use od_model::{Access, DataType, Entry, Kind};

/// A reading, and the cell that it is from.
type Found<'a, T> = Option<(T, &'a Cell)>;

impl<'a> Sources<'a> {
    /// The entry's own reading, the object's, or the overview's; with a doubt where they differ.
    fn settle<T: Copy + PartialEq>(
        &self,
        role: Role,
        what: &str,
        read: impl Fn(&str, Origin) -> Option<T>,
        doubts: &mut Doubts<'_>,
    ) -> Found<'a, T> {
        let mut readable = |cell: &'a Cell, origin| {
            let reading = read(&cell.text, origin).map(|value| (value, cell));
            if reading.is_none() && !is_nothing(&cell.text) {
                doubts.raise(
                    "unreadable-cell",
                    cell,
                    &format!("the {what} {} cannot be read", cell.quoted()),
                );
            }
            reading
        };
        let (own, origin) = self.cell(role).unzip();
        let own = own.and_then(|cell| readable(cell, origin?));
        if self.is_count() {
            return own;
        }
        // A record's row names the record's type, which is none of its entries'.
        let mut general = |cell: Option<&'a Cell>| match role {
            Role::Type if self.kind.has_subs() => {
                cell.and_then(|cell| Some((read(&cell.text, Origin::Own)?, cell)))
            }
            _ => readable(cell?, Origin::Own),
        };
        let object = general(self.object(role));
        let overview = general(self.overview.and_then(|facts| facts.get(role)));
        let (chosen, rival) = match origin.filter(|_| own.is_some()) {
            Some(Origin::Count) if role == Role::Access && !self.is_plain_count(role) => {
                (own, overview)
            }
            Some(Origin::Count) => (
                object.or(overview).or(own),
                own.filter(|_| !self.is_plain_count(role)),
            ),
            Some(_) if self.kind == Kind::Record => (own, None),
            Some(_) => (own, overview.or(object.filter(|_| role == Role::Type))),
            None => (object.or(overview), overview),
        };
        // Of two PDO flags the plausible one wins: what is mapped by default or measured is mappable, and a setting is not.
        let expected = || {
            self.manual.mapped.contains(&self.address.index)
                || self
                    .cell(Role::Access)
                    .is_some_and(|(cell, _)| traits::access(&cell.text) == Some(Access::Ro))
        };
        let is_plausible = |found: &Found<'a, T>| {
            role == Role::Pdo
                && found.is_some_and(|(_, cell)| traits::mappable(&cell.text) == Some(expected()))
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
                cell.quoted(),
                other.quoted(),
                other.line
            );
            doubts.against("manual-conflict", cell, other, &message);
        } else if own.is_some()
            && overview.is_none_or(|(other, _)| other != value)
            && self.is_unsure(origin, role)
        {
            doubts.raise(
                "blank-cell",
                self.place,
                &format!("the {what} is blank, and is taken from line {}", cell.line),
            );
        } else if own.is_none()
            && object.is_none()
            && self.kind == Kind::Record
            && role == Role::Access
            && !standard::is_mapping(self.address.index)
        {
            doubts.raise(
                "blank-cell",
                cell,
                "the access is given only for the record as a whole",
            );
        }
        chosen
    }

    fn is_unsure(&self, origin: Option<Origin>, role: Role) -> bool {
        match origin {
            None | Some(Origin::Own) => false,
            Some(Origin::Below) => true,
            Some(Origin::Count) if role == Role::Access && self.is_double() => true,
            Some(_) => self.is_loose(),
        }
    }

    /// Whether the access cell holds two words: one for sub-index 0, and one for the elements.
    fn is_double(&self) -> bool {
        self.cell(Role::Access)
            .is_some_and(|(cell, _)| traits::accesses(&cell.text).len() > 1)
    }

    /// Whether the cell in the row of sub-index 0 is the one that a count has anyway.
    fn is_plain_count(&self, role: Role) -> bool {
        self.cell(role).is_some_and(|(cell, _)| match role {
            Role::Type => traits::data_type(&cell.text) == Some(DataType::U8),
            Role::Access => traits::access(&cell.text).is_some_and(|access| !access.is_writable()),
            _ => false,
        })
    }

    pub(super) fn data_type(&self, doubts: &mut Doubts<'_>) -> DataType {
        let in_range = self
            .cell(Role::Range)
            .and_then(|(cell, _)| Some((traits::data_type(&cell.text)?, cell)));
        if self.is_count() && self.lends(Role::Type) {
            return DataType::U8;
        }
        let found = self.settle(
            Role::Type,
            "type",
            |text, _| traits::data_type(text).or_else(|| traits::type_code(text)),
            doubts,
        );
        let own = self
            .cell(Role::Type)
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
                    cell.quoted(),
                    range.quoted()
                );
                doubts.against("manual-conflict", cell, range, &message);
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
        let after_number = run(run(&entry.name, |c| !c.is_ascii_digit()).1, |c| {
            c.is_ascii_digit()
        })
        .1;
        let is_span = after_to(after_number)
            .is_some_and(|last| crate::cell::starts_with_digit(run(last, char::is_alphabetic).1));
        if entry.data_type == DataType::Bool && (is_span || BIT_SETS.is_within(&entry.name)) {
            let message = "the type is BOOLEAN, but the name speaks of several bits";
            doubts.raise("manual-conflict", self.place, message);
        }
        if let Some((cell, _)) = self
            .cell(Role::Type)
            .filter(|(cell, _)| traits::array_of(&cell.text).is_some())
        {
            let message = format!("the type {} is read as that of one element", cell.quoted());
            doubts.raise("doubtful-value", cell, &message);
        }
    }

    pub(super) fn access(&self, doubts: &mut Doubts<'_>) -> Access {
        let read = |text: &str, origin| match (&traits::accesses(text)[..], origin) {
            ([.., last], Origin::Count | Origin::Above(_)) => Some(*last),
            (words, _) => words.first().copied(),
        };
        let found = self.settle(Role::Access, "access", read, doubts);
        if let Some((_, cell)) = found.filter(|_| self.is_double() && !self.kind.has_subs()) {
            doubts.raise(
                "unreadable-cell",
                cell,
                &format!("the access {} is read by its first word", cell.quoted()),
            );
        }
        let remapping = &self.manual.remapping[usize::from(self.address.index >= 0x1A00)];
        if let Some(steps) = remapping.as_ref().filter(|_| {
            standard::is_mapping(self.address.index) && self.cell(Role::Access).is_none()
        }) && found.is_none_or(|(access, _)| !access.is_writable())
        {
            let message = format!(
                "the mapping is not listed as writable, but line {} tells how to change it; it is read as rw",
                steps.line
            );
            if self.is_count() {
                doubts.against(
                    "manual-conflict",
                    found.map_or(self.place, |(_, cell)| cell),
                    steps,
                    &message,
                );
            }
            return Access::Rw;
        }
        if let Some((access, cell)) =
            found.filter(|_| self.is_count() && !standard::counts_use(self.address.index))
            && access.is_writable()
        {
            if self.lends(Role::Access) {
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
                true => self
                    .object(Role::Access)
                    .or(self.overview.and_then(|facts| facts.get(Role::Access)))
                    .and_then(|cell| traits::access(&cell.text))
                    .unwrap_or(Access::Rw),
                false => self.assumed_access(doubts),
            })
    }

    /// What an RPDO may map is writable, and anything else is taken for read-only.
    fn assumed_access(&self, doubts: &mut Doubts<'_>) -> Access {
        let pdo = self
            .cell(Role::Pdo)
            .map(|(cell, _)| cell)
            .or(self.object(Role::Pdo));
        let is_received = pdo.is_some_and(|cell| {
            cell.text.starts_with(['R', 'r']) && traits::mappable(&cell.text) == Some(true)
        });
        if self.manual.has_access {
            let message = format!(
                "there is no access; {} is assumed",
                if is_received { "rw" } else { "read-only" }
            );
            doubts.raise("blank-cell", self.place, &message);
        }
        if is_received { Access::Rw } else { Access::Ro }
    }

    pub(super) fn mappable(&self, doubts: &mut Doubts<'_>) -> bool {
        let found = self.settle(
            Role::Pdo,
            "PDO mapping",
            |text, _| traits::mappable(text),
            doubts,
        );
        match found {
            Some((true, _)) if self.is_count() && self.lends(Role::Pdo) => false,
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
