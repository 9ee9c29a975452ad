//! Settles an entry's type, access and PDO flag from its own cells, the object's and the overview's.

use super::Sources;
use super::lines::Origin;
use crate::cell::role::Role;
use crate::cell::{after_to, around_digits, is_nothing, run, standard, starts_with_digit, traits};
use crate::document::Cell;
use crate::finding::Doubts;
use crate::vocabulary::BIT_SETS;
use od_model::{Access, DataType, Entry, Kind};

/// A reading, and the cell that it is from.
type Found<'a, T> = Option<(T, &'a Cell)>;
/// Reads a trait from the text of a cell.
type Read<T> = fn(&str, Origin) -> Option<T>;

impl<'a> Sources<'a> {
    /// The entry's own reading, the object's, or the overview's; with a doubt where they differ.
    fn settle<T: Copy + PartialEq>(
        &self,
        role: Role,
        read: Read<T>,
        doubts: &mut Doubts,
    ) -> Found<'a, T> {
        let what = match role {
            Role::Type => "type",
            Role::Access => "access",
            _ => "PDO mapping",
        };
        let mut readable = |cell: Option<&'a Cell>, origin, may_be_other: bool| {
            let (cell, reading) = (cell?, read(&cell?.text, origin));
            if reading.is_none() && !may_be_other && !is_nothing(&cell.text) {
                let message = format!("the {what} {cell} cannot be read");
                doubts.raise("unreadable-cell", cell, &message);
            }
            Some((reading?, cell))
        };
        let (own, origin) = self.found(role).unzip();
        let own = readable(own, origin.unwrap_or(Origin::Own), false);
        if self.is_count() {
            return own;
        }
        // A record's row names the record's type, which is none of its entries'.
        let mut general = |cell| {
            readable(
                cell,
                Origin::Own,
                role == Role::Type && self.kind.has_subs(),
            )
        };
        let object = general(self.object.own(role));
        let overview = general(self.object.overview.and_then(|facts| facts.get(role)));
        let (origin, is_record) = (own.and(origin), self.kind == Kind::Record);
        let (mut chosen, mut rival) = match origin {
            Some(Origin::Count) if self.is_plain_count(role) => (object.or(overview).or(own), None),
            Some(Origin::Count) if role == Role::Access => (own, overview),
            Some(Origin::Count) => (object.or(overview).or(own), own),
            Some(_) if is_record => (own, None),
            Some(_) => (own, overview.or(object.filter(|_| role == Role::Type))),
            None => (object.or(overview), overview),
        };
        // Of two PDO flags the plausible one wins: what is mapped by default or measured is mappable, and a setting is not.
        let is_plausible = |(_, cell): (T, &Cell)| {
            let is_measured = traits::access(self.text(Role::Access)) == Some(Access::Ro);
            let is_mapped = self.object.manual.mapped.contains(&self.address.index);
            traits::mappable(&cell.text) == Some(is_mapped || is_measured)
        };
        if role == Role::Pdo && rival.is_some_and(is_plausible) && !chosen.is_some_and(is_plausible)
        {
            (chosen, rival) = (rival, chosen);
        }
        let (value, cell) = chosen?;
        let is_unsure = match origin {
            None | Some(Origin::Own) => false,
            Some(Origin::Below) => true,
            Some(Origin::Count) if role == Role::Access && traits::is_double(self.text(role)) => {
                true
            }
            Some(_) => self.is_loose(),
        };
        let is_listed_only = own.or(object).is_none() && !standard::is_mapping(self.address.index);
        if let Some((_, other)) = rival.filter(|(other, _)| *other != value) {
            conflict(what, cell, other, doubts);
        } else if is_unsure && overview.is_none_or(|(other, _)| other != value) {
            let message = format!("the {what} is blank, and is taken from line {}", cell.line);
            doubts.raise("blank-cell", self.place, &message);
        } else if is_listed_only && is_record && role == Role::Access {
            let message = "the access is given only for the record as a whole";
            doubts.raise("blank-cell", cell, message);
        }
        chosen
    }

    /// Whether the cell in the row of sub-index 0 is the one that a count has anyway.
    fn is_plain_count(&self, role: Role) -> bool {
        match role {
            Role::Type => traits::data_type(self.text(role)) == Some(DataType::U8),
            Role::Access => traits::access(self.text(role)).is_some_and(|own| !own.is_writable()),
            _ => false,
        }
    }

    pub(super) fn data_type(&self, doubts: &mut Doubts) -> DataType {
        if self.lends(Role::Type) {
            return DataType::U8;
        }
        let read = |text: &str, _| traits::data_type(text).or_else(|| traits::type_code(text));
        let found = self.settle(Role::Type, read, doubts);
        let range = self.cell(Role::Range);
        let in_range = range.and_then(|cell| traits::data_type(&cell.text));
        let fixed = standard::data_type(self.address).or(self.is_count().then_some(DataType::U8));
        let preferred = fixed.or(in_range.filter(|_| self.kind == Kind::Record));
        let is_own = found.is_some() && self.has_own(Role::Type);
        match (found, preferred.filter(|_| !is_own), in_range.zip(range)) {
            (_, Some(data_type), _) | (None, _, Some((data_type, _))) => data_type,
            (Some((data_type, cell)), _, Some((other, range))) if other != data_type => {
                let message =
                    format!("the type is {cell}, but the range is {range}; the type is used");
                doubts.against("manual-conflict", cell, range, &message);
                data_type
            }
            (Some((data_type, _)), ..) => data_type,
            (None, ..) if self.kind == Kind::Domain => DataType::Domain,
            (None, ..) => {
                let message = "there is no type; UNSIGNED32 is assumed";
                doubts.raise("blank-cell", self.place, message);
                DataType::U32
            }
        }
    }

    /// Reports a type that cannot be the whole truth about its entry.
    pub(super) fn check_type(&self, entry: &Entry, doubts: &mut Doubts) {
        let last = after_to(around_digits(&entry.name).2);
        let is_span = last.is_some_and(|last| starts_with_digit(run(last, char::is_alphabetic).1));
        if entry.data_type == DataType::Bool && (is_span || BIT_SETS.is_within(&entry.name)) {
            let message = "the type is BOOLEAN, but the name speaks of several bits";
            doubts.raise("manual-conflict", self.place, message);
        }
        let is_array = |cell: &&Cell| traits::array_of(&cell.text).is_some();
        if let Some(cell) = self.cell(Role::Type).filter(is_array) {
            let message = format!("the type {cell} is read as that of one element");
            doubts.raise("doubtful-value", cell, &message);
        }
    }

    pub(super) fn access(&self, doubts: &mut Doubts) -> Access {
        let read = |text: &str, origin| match (&traits::accesses(text)[..], origin) {
            ([.., last], Origin::Count | Origin::Above(_)) => Some(*last),
            (words, _) => words.first().copied(),
        };
        let (access, cell) = self.settle(Role::Access, read, doubts).unzip();
        let (cell, is_writable) = (
            cell.unwrap_or(self.place),
            access.is_some_and(Access::is_writable),
        );
        if access.is_some() && !self.kind.has_subs() && traits::is_double(self.text(Role::Access)) {
            let message = format!("the access {cell} is read by its first word");
            doubts.raise("unreadable-cell", cell, &message);
        }
        let remapping = &self.object.manual.remapping[usize::from(self.address.index >= 0x1A00)];
        if let Some(steps) = remapping
            .as_ref()
            .filter(|_| !is_writable && self.is_listed_mapping())
        {
            if self.is_count() {
                let line = steps.line;
                let message = format!(
                    "the mapping is not listed as writable, but line {line} tells how to change it; it is read as rw"
                );
                doubts.against("manual-conflict", cell, steps, &message);
            }
            return Access::Rw;
        }
        if !self.is_count() {
            return access.unwrap_or_else(|| self.assumed_access(doubts));
        } else if standard::counts_use(self.address.index) {
            let general = || traits::access(&self.object.fact(Role::Access)?.text);
            return access.or_else(general).unwrap_or(Access::Rw);
        } else if is_writable && self.lends(Role::Access) {
            return Access::Ro;
        } else if is_writable {
            let message = "sub-index 0 is a count, but is marked as writable";
            doubts.raise("manual-conflict", cell, message);
        }
        access.unwrap_or(Access::Ro)
    }

    /// What an RPDO may map is writable, and anything else is taken for read-only.
    fn assumed_access(&self, doubts: &mut Doubts) -> Access {
        let pdo = self.cell(Role::Pdo).or(self.object.own(Role::Pdo));
        let is_received =
            |own: &Cell| own.text.starts_with(['R', 'r']) && traits::is_mappable(&own.text);
        let (access, message) = match pdo.is_some_and(is_received) {
            true => (Access::Rw, "there is no access; rw is assumed"),
            false => (Access::Ro, "there is no access; read-only is assumed"),
        };
        if self.object.manual.has_access {
            doubts.raise("blank-cell", self.place, message);
        }
        access
    }

    pub(super) fn mappable(&self, doubts: &mut Doubts) -> bool {
        let found = self.settle(Role::Pdo, |text, _| traits::mappable(text), doubts);
        let found = found.filter(|(mappable, _)| *mappable && !self.lends(Role::Pdo));
        if let Some((_, cell)) = found.filter(|_| self.is_count()) {
            let message = "sub-index 0 is a count, but is marked as mappable";
            doubts.raise("manual-conflict", cell, message);
        }
        found.is_some()
    }
}

/// Reports that another place gives a fact otherwise than the cell that is used.
pub(super) fn conflict(what: &str, cell: &Cell, other: &Cell, doubts: &mut Doubts) {
    let line = other.line;
    let message =
        format!("the {what} is {cell} here, but {other} in line {line}; this one is used");
    doubts.against("manual-conflict", cell, other, &message);
}
