//! Gives each column of a table its role, by what its cells hold. A heading only tips the scale.

use crate::cell::range::{self, Range};
use crate::cell::role::Role;
use crate::cell::{digits, index, is_blank, is_digits, is_ditto, is_ellipsis, number, sub, traits};
use crate::document::{Cell, Row};
use crate::tally::{count, share};
use crate::vocabulary::{BASES, BUS, KEYWORDS};
use itertools::Itertools;
use od_model::Access;

/// How many of its first rows tell what a column holds.
const SAMPLE: usize = 200;
/// The score that gives a column a role. A column whose cells all suit the role has 1.
const ENOUGH: f32 = 0.5;
/// What a heading adds to the role that it names, and what it takes from the others.
const NAMED: f32 = 0.55;
const DENIED: f32 = 0.3;

/// The roles that the cells of a column can show, the plainest first.
const SHOWN: [Role; 6] = [
    Role::Type,
    Role::Access,
    Role::Kind,
    Role::Index,
    Role::Sub,
    Role::Pdo,
];

#[derive(Clone, Default)]
pub(super) struct Columns {
    /// `Other` for a column that is not read.
    pub(super) roles: Vec<Role>,
    /// The heading of each column, which may be empty.
    pub(super) headings: Vec<Cell>,
    /// Whether its bare indices are decimal.
    pub(super) is_decimal: bool,
    /// Whether its defaults stand under a mere `Value`.
    pub(super) has_values: bool,
    /// The columns of numbers whose headings are unknown.
    pub(super) unknown: Vec<usize>,
}

/// A column while its role is being found.
struct Column<'a> {
    hint: Option<Role>,
    heading: &'a str,
    texts: Vec<&'a str>,
}

impl Column<'_> {
    fn any(&self, test: impl Fn(&str) -> bool) -> bool {
        self.texts.iter().any(|text| test(text))
    }

    /// How far its cells show a role.
    fn shows(&self, role: Role) -> f32 {
        let takes = |role: Role| share(&self.texts, |text| role.takes(text));
        let (own, is_hinted) = (takes(role), self.hint.is_some());
        let or_code = |text: &str| role.takes(text) || Role::Kind.takes(text);
        // One column may hold an object's code or index in its first row, and the types or sub-indices under that.
        match role {
            _ if own == 0.0 => 0.0,
            Role::Type | Role::Sub => share(&self.texts, or_code),
            Role::Index if is_hinted || self.any(index::is_marked) => own + 0.9 * takes(Role::Sub),
            // A column of `R` and `C` holds accesses only if its heading or a longer word says so.
            Role::Access if !is_hinted && !self.any(|own| own.len() > 1 && role.takes(own)) => 0.0,
            _ => own,
        }
    }

    /// Numbers and ticks look alike in many roles, so that their place or their sequence must speak for them too.
    fn is_plausible(&self, role: Role, before: &[Role], after: &[Role]) -> bool {
        let is_left = !before.iter().any(|own| own.is_trait());
        match (role, self.hint) {
            _ if self.hint == Some(role) => true,
            (Role::Index, Some(Role::Other | Role::Default | Role::Value)) => false,
            (Role::Index, Some(Role::Range | Role::Low | Role::High)) => false,
            (Role::Index, _) => {
                let indices = self
                    .texts
                    .iter()
                    .flat_map(|own| index::whole(own)?.index.single());
                is_left
                    || self.texts.len() > 2 && indices.is_sorted()
                    || self.any(|text| BUS.is_within(text))
            }
            (Role::Sub, None | Some(Role::Index | Role::Kind | Role::Object)) => {
                let is_zero = |text: &str| sub::read(text).is_some_and(|own| own.first.rank() == 0);
                let is_placed = before.len() < 2 || before.ends_with(&[Role::Index]);
                is_left
                    && !after.contains(&Role::Index)
                    && self.any(|text| text.contains(char::is_numeric))
                    && (is_placed || self.any(is_zero))
            }
            (Role::Pdo, None) => {
                !is_left && self.any(|own| own.len() > 3 && own.to_lowercase().contains("pdo"))
            }
            (Role::Sub | Role::Pdo, _) => false,
            _ => true,
        }
    }

    fn score(&self, role: Role, at: usize, roles: &[Role]) -> f32 {
        if !self.is_plausible(role, &roles[..at], &roles[at..]) {
            return 0.0;
        }
        let heading = match (self.hint, role) {
            // Of two columns of addresses, the one in hex under the word "index" is that of CANopen.
            (Some(hint), _) if hint == role => {
                NAMED + 0.02 * KEYWORDS.within(self.heading).count() as f32
                    - 0.1 * f32::from(BASES.within(self.heading).contains(&10))
            }
            // Sub-indices may stand under their object's code.
            (Some(Role::Kind), Role::Sub) if self.any(|own| traits::kind(own).is_none()) => {
                NAMED + 0.01
            }
            (Some(Role::Sub), Role::Index)
                if !roles.contains(&role) && self.any(index::is_marked) =>
            {
                NAMED
            }
            (None | Some(Role::Object), _) => 0.0,
            _ => -DENIED,
        };
        self.shows(role) + heading
    }

    /// Whether it counts the rows, as a running number or another bus's address does.
    fn is_counting(&self) -> bool {
        let numbers = Vec::from_iter(self.texts.iter().filter_map(|text| number::whole(text)));
        let steps = count(numbers.windows(2), |two| two[1] == two[0] + 1);
        numbers.len() > 3 && steps * 4 > numbers.len() * 3
    }

    /// Whether the bare numbers in a column of indices are decimal.
    fn is_decimal(&self) -> bool {
        let indices = self
            .texts
            .iter()
            .filter(|text| Role::Index.takes(text) || text.len() == 5);
        let numbers: Option<Vec<u16>> = indices.map(|text| text.parse().ok()).collect();
        let looks_so =
            |all: Vec<_>| all.starts_with(&[0x1000]) || all.iter().any(|own| *own > 9999);
        let base = BASES.within(self.heading).next();
        base.map_or(numbers.is_some_and(looks_so), |base| base == 10)
    }
}

impl Columns {
    /// The roles of a table's columns. `hints` has the role that each heading suggests.
    pub(super) fn find(headings: &[Cell], hints: &[Option<Role>], body: &[Row]) -> Self {
        let rows = body
            .iter()
            .filter(|row| row.is_grid() && row.lone().is_none());
        let rows = rows.take(SAMPLE).collect_vec();
        let width = rows
            .iter()
            .map(|row| row.width())
            .fold(hints.len(), usize::max);
        let says_something = |text: &&str| !is_blank(text) && !is_ditto(text) && !is_ellipsis(text);
        let column = |at: usize| {
            let cells = rows.iter().filter_map(|row| row.cells.get(at));
            let texts = cells.filter(|cell| cell.is_own()).map(|cell| &*cell.text);
            Column {
                hint: hints.get(at).copied().flatten(),
                heading: headings.get(at).map_or("", |cell| &cell.text),
                texts: texts.filter(says_something).collect(),
            }
        };
        let all = (0..width).map(column).collect_vec();
        let mut columns = Self::with_roles(&vec![Role::Other; width]);
        columns.headings[..headings.len()].clone_from_slice(headings);
        for role in SHOWN {
            let roles = &mut columns.roles;
            let score = |at: usize| {
                // A column of ranges may name types, and is theirs only if no other has any.
                let is_ranges = role == Role::Type && all[at].hint == Some(Role::Range);
                (roles[at] == Role::Other && !is_ranges).then_some(())?;
                let own = all[at].score(role, at, roles);
                let mut rivals = SHOWN
                    .iter()
                    .filter(|other| **other != role && !roles.contains(other));
                (own >= ENOUGH && rivals.all(|other| all[at].score(*other, at, roles) <= own))
                    .then_some((own, at))
            };
            let scores = (0..width).rev().filter_map(score);
            if let Some((_, at)) = scores.max_by(|a, b| a.0.total_cmp(&b.0)) {
                roles[at] = role;
            }
        }
        columns.name_the_rest(&all, &rows);
        columns.guess_numbers(&rows);
        if let Some(at) = columns.position(Role::Index) {
            // Bare digits under an unknown heading may as well be another bus's registers.
            let is_bare = all[at].hint.is_none() && !all[at].any(|text| !is_digits(text));
            let is_guess = is_bare && !columns.has(Role::Sub);
            columns.unknown.extend(is_guess.then_some(at));
            columns.is_decimal = all[at].is_decimal();
        }
        columns
    }

    /// Columns without headings.
    pub(super) fn with_roles(roles: &[Role]) -> Self {
        Self {
            roles: roles.into(),
            headings: vec![Cell::default(); roles.len()],
            ..Self::default()
        }
    }

    /// The columns of rows that go on with this table on a page where the columns lie otherwise. They keep their order.
    pub(super) fn moved(&self, body: &[Row]) -> Self {
        let (width, mut next) = (body.iter().map(Row::width).max().unwrap_or(0), 0);
        let (mut hints, mut headings) = (vec![None; width], vec![Cell::default(); width]);
        for (role, heading) in self.roles.iter().zip(&self.headings) {
            let suits =
                |text: &str| role.takes(text) && (!role.is_prose() || !Role::Type.takes(text));
            let shows = |at: &usize| {
                let rows = body.iter().take(SAMPLE);
                let texts = rows.filter_map(|row| Some(&*row.cells.get(*at)?.text));
                share(&texts.filter(|text| !is_blank(text)).collect_vec(), suits) > 0.5
            };
            if let Some(at) = (next..width).take(3).find(shows) {
                (hints[at], headings[at], next) = (Some(*role), heading.clone(), at + 1);
            }
        }
        Self::find(&headings, &hints, body)
    }

    /// Gives the other columns the roles of their headings, and those without one the roles that are left.
    fn name_the_rest(&mut self, all: &[Column<'_>], rows: &[&Row]) {
        for (at, column) in all.iter().enumerate() {
            let is_one_way = matches!(
                traits::access(column.heading),
                Some(Access::Ro | Access::Wo)
            );
            self.roles[at] = match column.hint {
                _ if is_one_way && column.shows(Role::Access) == 0.0 => Role::Access,
                _ if self.roles[at] != Role::Other => continue,
                // A table may have a column for each direction, such as `RxPDO`.
                Some(Role::Pdo)
                    if column.heading.len() > 3 && traits::is_mappable(column.heading) =>
                {
                    Role::Pdo
                }
                None | Some(Role::Object | Role::Value) => continue,
                Some(role) if role.is_strict() || self.has(role) => continue,
                Some(role) => role,
            };
        }
        for (at, column) in all.iter().enumerate() {
            let (before, shows) = (&self.roles[..at], |role| column.shows(role));
            let choices: &[Role] = match column.hint {
                _ if self.roles[at] != Role::Other => continue,
                Some(Role::Value) => &[Role::Default, Role::Range],
                Some(Role::Object) => &[Role::Name, Role::Description],
                Some(_) => continue,
                None if share(&column.texts, is_span) > 0.7 => &[Role::Range],
                None if shows(Role::Unit) > 0.7 && shows(Role::Default) < 0.5 => &[Role::Unit],
                None if shows(Role::Default) > 0.6 => {
                    let is_right = before.iter().any(|role| role.is_trait());
                    let is_unknown = is_right && !column.is_counting() && !self.is_size(at, rows);
                    self.unknown.extend(is_unknown.then_some(at));
                    continue;
                }
                // After the description comes a maker's own code rather than a name.
                None if before.contains(&Role::Description) => continue,
                None if shows(Role::Name) <= 0.7 || shows(Role::Pdo) >= 0.5 => continue,
                None => &[Role::Name, Role::Description],
            };
            if let Some(role) = choices.iter().find(|role| !self.has(**role)) {
                self.has_values |= *role == Role::Default;
                self.roles[at] = *role;
            }
        }
    }

    /// Finds the defaults among the columns of numbers whose headings are unknown.
    fn guess_numbers(&mut self, rows: &[&Row]) {
        let number =
            |row: &Row, at: usize| Some(number::with_remarks(&row.cells.get(at)?.text)?.real());
        let is_ordered = |order: &[usize; 3]| {
            let ascends = |row| order.iter().filter_map(|at| number(row, *at)).is_sorted();
            rows.iter().all(|row| ascends(row))
        };
        match self.unknown[..] {
            _ if self.has(Role::Default) => self.unknown.clear(),
            [only] => self.roles[only] = Role::Default,
            // Of three, the default lies between the limits in every row.
            [a, b, c] => {
                let order = [[a, b, c], [a, c, b], [b, a, c]]
                    .into_iter()
                    .find(is_ordered);
                let roles = [Role::Low, Role::Default, Role::High];
                for (at, role) in order.into_iter().flatten().zip(roles) {
                    self.roles[at] = role;
                }
            }
            _ => {}
        }
    }

    /// Whether a column has the bits or bytes of each row's type.
    fn is_size(&self, at: usize, rows: &[&Row]) -> bool {
        let agrees = |row: &&Row| {
            let data_type = traits::data_type(&row.cells.get(self.position(Role::Type)?)?.text)?;
            let size = digits(&row.cells.get(at)?.text).0.parse().ok()?;
            Some([data_type.bits()?, data_type.bits()? / 8].contains(&size))
        };
        rows.iter().filter_map(agrees).count() > 2 && rows.iter().filter_map(agrees).all(|own| own)
    }

    pub(super) fn position(&self, role: Role) -> Option<usize> {
        self.roles.iter().position(|own| *own == role)
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.roles.contains(&role)
    }

    /// Whether it has an index or a sub-index.
    pub(super) fn is_keyed(&self) -> bool {
        self.roles.iter().any(|role| role.is_key())
    }

    /// Whether it has a type or an access.
    pub(super) fn is_typed(&self) -> bool {
        self.roles.iter().any(|role| role.is_trait())
    }

    /// Whether the heading of a role's column says that its numbers are hex.
    pub(super) fn is_hex(&self, role: Role) -> bool {
        let heading = self.position(role).map_or("", |at| &self.headings[at].text);
        BASES.within(heading).contains(&16)
    }
}

fn is_span(text: &str) -> bool {
    matches!(range::read(text).0, Range::Items(items) if items.iter().any(|(low, high)| low != high))
}
