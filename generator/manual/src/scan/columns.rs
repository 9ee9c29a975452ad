//! Gives each column of a table its role, by what its cells hold. A heading only tips the scale.

use crate::cell::range::{self, Range};
use crate::cell::role::Role;
use crate::cell::{digits, index, is_blank, is_ditto, is_ellipsis, number, sub, traits};
use crate::document::{Cell, Cover, Row, Shape};
use crate::vocabulary::{BASES, BUS, KEYWORDS};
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

/// The share of texts that pass a test; 0 of none.
pub(super) fn share(texts: &[&str], test: impl Fn(&str) -> bool) -> f32 {
    texts.iter().filter(|text| test(text)).count() as f32 / texts.len().max(1) as f32
}

/// A column while its role is being found.
struct Column<'a> {
    hint: Option<Role>,
    heading: &'a str,
    texts: Vec<&'a str>,
}

impl Column<'_> {
    /// How far its cells show a role.
    fn shows(&self, role: Role) -> f32 {
        let takes = |role: Role| share(&self.texts, |text| role.takes(text));
        let own = takes(role);
        // One column may hold an object's code or index in its first row, and the types or sub-indices under that.
        match role {
            _ if own == 0.0 => 0.0,
            Role::Type | Role::Sub => share(&self.texts, |text| {
                role.takes(text) || Role::Kind.takes(text)
            }),
            Role::Index
                if self.hint.is_some()
                    || self
                        .texts
                        .iter()
                        .any(|text| index::whole(text).is_some_and(|key| key.is_marked)) =>
            {
                own + 0.9 * takes(Role::Sub)
            }
            // A column of `R` and `C` holds accesses only if its heading or a longer word says so.
            Role::Access
                if self.hint.is_none()
                    && self
                        .texts
                        .iter()
                        .all(|text| text.len() == 1 || !role.takes(text)) =>
            {
                0.0
            }
            _ => own,
        }
    }

    fn score(&self, role: Role, at: usize, roles: &[Role]) -> f32 {
        let before = |other: Role| roles[..at].contains(&other);
        let after = |other: Role| roles[at..].contains(&other);
        let is_left = !before(Role::Type) && !before(Role::Access);
        // Numbers and ticks look alike in many roles, so that their place or their sequence must speak for them too.
        // Sub-indices may stand under their object's code.
        let is_under_code = role == Role::Sub
            && self.hint == Some(Role::Kind)
            && self.texts.iter().any(|text| traits::kind(text).is_none());
        let is_plausible = match role {
            _ if self.hint == Some(role) => true,
            Role::Index => {
                self.hint != Some(Role::Other)
                    && (is_left
                        || self.texts.len() > 2 && self.is_ascending()
                        || self.texts.iter().any(|text| BUS.split(text).is_some()))
                    && !self.is_numbers()
            }
            Role::Sub => {
                self.hint
                    .is_none_or(|hint| matches!(hint, Role::Index | Role::Kind | Role::Object))
                    && is_left
                    && self
                        .texts
                        .iter()
                        .any(|text| text.contains(char::is_numeric))
                    && !after(Role::Index)
                    && (at < 2
                        || roles[at - 1] == Role::Index
                        || self
                            .texts
                            .iter()
                            .any(|text| sub::read(text).is_some_and(|subs| subs.first.rank() == 0)))
            }
            Role::Pdo => {
                self.hint.is_none()
                    && !is_left
                    && self
                        .texts
                        .iter()
                        .any(|text| text.len() > 3 && text.to_lowercase().contains("pdo"))
            }
            _ => true,
        };
        let heading = match self.hint {
            // Of two columns of addresses, the one in hex under the word "index" is that of CANopen.
            Some(hint) if hint == role => {
                NAMED + 0.02 * KEYWORDS.within(self.heading).count() as f32
                    - 0.1 * f32::from(BASES.within(self.heading).any(|base| base == 10))
            }
            Some(_) if is_under_code => NAMED + 0.01,
            Some(Role::Sub)
                if role == Role::Index
                    && !roles.contains(&Role::Index)
                    && self
                        .texts
                        .iter()
                        .any(|text| index::whole(text).is_some_and(|key| key.is_marked)) =>
            {
                NAMED
            }
            None | Some(Role::Object) => 0.0,
            Some(_) => -DENIED,
        };
        if is_plausible {
            self.shows(role) + heading
        } else {
            0.0
        }
    }

    fn is_numbers(&self) -> bool {
        matches!(
            self.hint,
            Some(Role::Default | Role::Value | Role::Range | Role::Low | Role::High)
        )
    }

    fn is_ascending(&self) -> bool {
        self.texts
            .iter()
            .filter_map(|text| index::whole(text)?.index.single())
            .is_sorted()
    }

    /// Whether it counts the rows, as a running number or another bus's address does.
    fn is_counting(&self) -> bool {
        let numbers: Vec<_> = self
            .texts
            .iter()
            .filter_map(|text| number::whole(text))
            .collect();
        numbers.len() > 3
            && numbers
                .windows(2)
                .filter(|two| two[1] == two[0] + 1)
                .count()
                * 4
                > numbers.len() * 3
    }
}

impl Columns {
    /// The roles of a table's columns. `hints` has the role that each heading suggests.
    pub(super) fn find(headings: Vec<Cell>, hints: &[Option<Role>], body: &[Row]) -> Self {
        let rows: Vec<_> = body
            .iter()
            .filter(|row| row.shape == Shape::Grid && row.lone().is_none())
            .take(SAMPLE)
            .collect();
        let width = rows
            .iter()
            .map(|row| width(row))
            .max()
            .unwrap_or(0)
            .max(hints.len());
        let column = |at: usize| {
            let cells = rows
                .iter()
                .filter_map(|row| row.cells.get(at))
                .filter(|cell| cell.cover == Cover::Own);
            let texts = cells
                .map(|cell| cell.text.as_str())
                .filter(|text| !is_blank(text) && !is_ditto(text) && !is_ellipsis(text));
            Column {
                hint: hints.get(at).copied().flatten(),
                heading: headings.get(at).map_or("", |cell| &cell.text),
                texts: texts.collect(),
            }
        };
        let all: Vec<_> = (0..width).map(column).collect();
        let mut roles = vec![Role::Other; width];
        for role in SHOWN {
            // A column of ranges may name types, and is theirs only if no other has any.
            let free = (0..width).rev().filter(|at| {
                roles[*at] == Role::Other
                    && !(role == Role::Type && all[*at].hint == Some(Role::Range))
            });
            let scores =
                free.map(|at| (all[at].score(role, at, &roles), at))
                    .filter(|(score, at)| {
                        let is_rival = |other: &Role| {
                            *other != role
                                && !roles.contains(other)
                                && all[*at].score(*other, *at, &roles) > *score
                        };
                        *score >= ENOUGH && !SHOWN.iter().any(is_rival)
                    });
            if let Some((_, at)) = scores.max_by(|a, b| a.0.total_cmp(&b.0)) {
                roles[at] = role;
            }
        }
        let mut columns = Self {
            roles,
            ..Self::default()
        };
        columns.name_the_rest(&all, &rows);
        if let Some(own) = columns.position(Role::Index).map(|at| &all[at]) {
            let numbers: Option<Vec<u16>> = own
                .texts
                .iter()
                .filter(|text| Role::Index.takes(text) || text.len() == 5)
                .map(|text| text.parse().ok())
                .collect();
            let looks_decimal = numbers.is_some_and(|all| {
                all.first() == Some(&0x1000) || all.iter().any(|number| *number > 9999)
            });
            // Bare digits under an unknown heading may as well be another bus's registers.
            let is_guess = own.hint.is_none()
                && own.texts.iter().all(|text| digits(text).1.is_empty())
                && !columns.has(Role::Sub);
            columns
                .unknown
                .extend(columns.position(Role::Index).filter(|_| is_guess));
            columns.is_decimal = BASES
                .within(own.heading)
                .next()
                .map_or(looks_decimal, |base| base == 10);
        }
        columns.headings = headings;
        columns.headings.resize(width, Cell::default());
        columns
    }

    /// The columns of rows that go on with this table on a page where the columns lie otherwise. They keep their order.
    pub(super) fn moved(&self, body: &[Row]) -> Self {
        let width = body.iter().map(width).max().unwrap_or(0);
        let (mut hints, mut headings, mut next) =
            (vec![None; width], vec![Cell::default(); width], 0);
        for (role, heading) in self.roles.iter().zip(&self.headings) {
            let shows = |at: &usize| {
                let cells = body
                    .iter()
                    .take(SAMPLE)
                    .filter_map(|row| row.cells.get(*at))
                    .map(|cell| cell.text.as_str());
                share(
                    &cells.filter(|text| !is_blank(text)).collect::<Vec<_>>(),
                    |text| role.takes(text) && (!role.is_prose() || !Role::Type.takes(text)),
                ) > 0.5
            };
            if let Some(at) = (next..width).take(3).find(shows) {
                (hints[at], headings[at], next) = (Some(*role), heading.clone(), at + 1);
            }
        }
        Self::find(headings, &hints, body)
    }

    /// Gives the other columns the roles of their headings, and those without one the roles that are left.
    fn name_the_rest(&mut self, all: &[Column<'_>], rows: &[&Row]) {
        for (at, column) in all.iter().enumerate() {
            let is_tick = matches!(
                traits::access(column.heading),
                Some(Access::Ro | Access::Wo)
            ) && column.shows(Role::Access) == 0.0;
            let role = match column.hint {
                _ if is_tick => Role::Access,
                _ if self.roles[at] != Role::Other => continue,
                Some(Role::Pdo) if is_direction(column.heading) => Role::Pdo,
                Some(role)
                    if !role.is_strict()
                        && !matches!(role, Role::Object | Role::Value)
                        && !self.has(role) =>
                {
                    role
                }
                _ => continue,
            };
            self.roles[at] = role;
        }
        for (at, column) in all.iter().enumerate() {
            let choices: &[Role] = match column.hint {
                _ if self.roles[at] != Role::Other => &[],
                Some(Role::Value) => &[Role::Default, Role::Range],
                Some(Role::Object) => &[Role::Name, Role::Description],
                None if share(&column.texts, is_span) > 0.7 => &[Role::Range],
                None if column.shows(Role::Unit) > 0.7 && column.shows(Role::Default) < 0.5 => {
                    &[Role::Unit]
                }
                None if column.shows(Role::Default) > 0.6 => {
                    let is_right = self.roles[..at]
                        .iter()
                        .any(|role| matches!(role, Role::Type | Role::Access));
                    self.unknown.extend(
                        (is_right && !column.is_counting() && !self.is_size(at, rows))
                            .then_some(at),
                    );
                    &[]
                }
                // After the description comes a maker's own code rather than a name.
                None if self.roles[..at].contains(&Role::Description) => &[],
                None if column.shows(Role::Name) > 0.7 && column.shows(Role::Pdo) < 0.5 => {
                    &[Role::Name, Role::Description]
                }
                _ => &[],
            };
            if let Some(role) = choices.iter().find(|role| !self.has(**role)) {
                self.has_values |= *role == Role::Default;
                self.roles[at] = *role;
            }
        }
        self.unknown
            .retain(|_| !self.roles.contains(&Role::Default));
        let number =
            |row: &Row, at: usize| Some(number::with_remarks(&row.cells.get(at)?.text)?.real());
        let is_ordered = |order: &[usize; 3]| {
            rows.iter()
                .all(|row| order.iter().filter_map(|at| number(row, *at)).is_sorted())
        };
        match self.unknown[..] {
            [only] => self.roles[only] = Role::Default,
            // Of three, the default lies between the limits in every row.
            [a, b, c] => {
                if let Some([low, default, high]) = [[a, b, c], [a, c, b], [b, a, c]]
                    .into_iter()
                    .find(is_ordered)
                {
                    (self.roles[low], self.roles[default], self.roles[high]) =
                        (Role::Low, Role::Default, Role::High);
                }
            }
            _ => {}
        }
    }

    /// Whether a column has the bits or bytes of each row's type.
    fn is_size(&self, at: usize, rows: &[&Row]) -> bool {
        let agrees = |row: &&Row| {
            let bits =
                traits::data_type(&row.cells.get(self.position(Role::Type)?)?.text)?.bits()?;
            Some([bits, bits / 8].contains(&digits(&row.cells.get(at)?.text).0.parse().ok()?))
        };
        rows.iter().filter_map(agrees).count() > 2 && rows.iter().filter_map(agrees).all(|own| own)
    }

    pub(super) fn position(&self, role: Role) -> Option<usize> {
        self.roles.iter().position(|own| *own == role)
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.roles.contains(&role)
    }

    /// Whether the heading of a role's column says that its numbers are hex.
    pub(super) fn is_hex(&self, role: Role) -> bool {
        self.position(role)
            .is_some_and(|at| BASES.within(&self.headings[at].text).any(|base| base == 16))
    }
}

fn is_span(text: &str) -> bool {
    matches!(range::read(text).0, Range::Items(items) if items.iter().any(|(low, high)| low != high))
}

/// Whether a heading is `RxPDO` or the like, of which a table may have two.
fn is_direction(heading: &str) -> bool {
    heading.len() > 3 && traits::mappable(heading) == Some(true)
}

/// The columns of a row, but for the empty ones at its end.
pub(super) fn width(row: &Row) -> usize {
    row.cells
        .iter()
        .rposition(|cell| !cell.text.is_empty())
        .map_or(0, |last| last + 1)
}
