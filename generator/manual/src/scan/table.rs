//! Tables with a row for each object or sub-index.

use super::columns::{self, Columns};
use super::deal::{self, MAX_WORDS};
use super::{Scanner, mixed};
use crate::cell::role::Role;
use crate::cell::{digits, is_blank, is_ditto, is_ellipsis, traits};
use crate::document::{Cell, Cover, Row, Shape};
use crate::finding::Finding;
use crate::look::{header, heading};
use crate::lookup::key;
use crate::record::{Facts, Layout};

/// How many other rows, such as those of a page break or of a long description, may lie within one table.
const REACH: usize = 48;
/// The order of the columns of mere words that have no headings.
const USUAL: [Role; 9] = [
    Role::Index,
    Role::Sub,
    Role::Name,
    Role::Kind,
    Role::Type,
    Role::Access,
    Role::Pdo,
    Role::Default,
    Role::Description,
];

impl Scanner<'_> {
    /// Reads the table that starts at this row, if it is one of a dictionary.
    pub(super) fn read_table(&mut self) -> bool {
        let rows = &self.rows[self.at..];
        if rows[0].shape == Shape::Line || self.at < self.tried || self.is_pair_row(&rows[0]) {
            return false;
        }
        let (headings, lines) = headings(rows);
        let is_body = |at: &usize| {
            let row = &rows[*at];
            // A grid under mere words has columns of its own.
            let is_like = rows[0].shape != Shape::Loose || row.shape == Shape::Loose;
            is_like
                && row.shape != Shape::Line
                && (*at == 0 || !row.is_first)
                && !self.is_pair_row(row)
                && (*at == 0
                    || self::headings(&rows[*at..]).1 == 0
                    || *at == lines && !header::is_header(row))
        };
        let body = &rows[lines..lines + (lines..rows.len()).take_while(is_body).count()];
        self.tried = self.at + lines + body.len();
        let Some((columns, is_rest)) = self.columns(headings, body) else {
            return false;
        };
        let mut facts: Vec<_> = body.iter().map(|row| columns.facts(row)).collect();
        let telling = facts.iter().filter(|facts| facts.is_telling()).count();
        let is_keyed = columns.has(Role::Index) || columns.has(Role::Sub);
        let is_typed = columns.has(Role::Type) || columns.has(Role::Access);
        // A table without keys has one row, about the object that its heading names.
        let is_ours = if is_keyed {
            telling > 0
                || is_rest
                || lines > 0 && columns.has(Role::Default)
                || body.is_empty() && is_typed
        } else {
            matches!(telling, 1 | 2)
        };
        // A list of defaults by index within a description is about the entry that is described.
        if !is_ours || columns.roles == [Role::Index, Role::Default] && self.addresses.is_open {
            return false;
        }
        self.end_card();
        self.report_columns(&columns);
        mixed::move_indices_up(&mut facts);
        let layout = match () {
            () if columns.has_values && !is_typed => Layout::Example,
            () if !is_keyed => Layout::Card,
            () if columns.has(Role::Sub) || columns.has(Role::Default) => Layout::Rows,
            () => Layout::Overview,
        };
        let is_list = facts
            .iter()
            .filter_map(|facts| facts.get(Role::Index))
            .map(|cell| &cell.text)
            .collect::<std::collections::HashSet<_>>()
            .len()
            > 1;
        self.at += lines;
        for (row, facts) in body.iter().zip(facts) {
            if !self.take_row(row, facts, &columns, layout, is_list) {
                self.pass(row);
            }
            self.at += 1;
        }
        self.table = Some((columns, self.at));
        true
    }

    /// The columns of a table, and whether it goes on with the last one.
    fn columns(&self, headings: Vec<Cell>, body: &[Row]) -> Option<(Columns, bool)> {
        if !headings.is_empty() {
            let hints: Vec<_> = headings
                .iter()
                .map(|cell| {
                    stacked(cell)
                        .map(|_| Role::Other)
                        .or(Role::hinted(&cell.text))
                })
                .collect();
            let columns = Columns::find(headings, &hints, body);
            let is_repeated = self
                .table
                .as_ref()
                .is_some_and(|(last, _)| last.roles == columns.roles);
            return Some((columns, is_repeated));
        }
        let own = Columns::find(Vec::new(), &[], body);
        let last = self
            .table
            .as_ref()
            .filter(|(last, end)| {
                let is_like = |role| {
                    own.position(role)
                        .is_some_and(|at| last.position(role) == Some(at))
                };
                self.at <= end + REACH || is_like(Role::Type) && is_like(Role::Access)
            })
            .map(|(last, _)| last);
        let agrees = |last: &&Columns| {
            let is_placed = |role| {
                own.position(role).is_none_or(|at| {
                    last.roles.get(at) == Some(&role)
                        || role == Role::Type && last.roles.get(at) == Some(&Role::Range)
                })
            };
            let is_as_wide = body.iter().all(|row| {
                row.shape == Shape::Loose
                    || columns::width(row) <= last.roles.len()
                        && row.cells.len() + 1 >= last.roles.len()
            });
            is_as_wide
                && [Role::Index, Role::Sub, Role::Type, Role::Access]
                    .into_iter()
                    .all(is_placed)
        };
        let is_keyed = own.has(Role::Index) || own.has(Role::Sub);
        // Rows without a type or an access go on with a table only right after it.
        let is_rest = self
            .table
            .as_ref()
            .is_some_and(|(_, end)| self.at <= end + 12 && self.card.rows.1 < *end);
        match last {
            Some(last) if agrees(&last) => Some((last.clone(), is_rest)),
            Some(last) if is_keyed && own.has(Role::Type) => Some((last.moved(body), is_rest)),
            _ if body.first()?.shape == Shape::Loose => Some((
                Columns {
                    roles: USUAL.into(),
                    headings: vec![Cell::default(); USUAL.len()],
                    ..Columns::default()
                },
                false,
            )),
            // Without headings, only types or accesses beside addresses make a dictionary.
            _ => ((own.has(Role::Type) || own.has(Role::Access))
                && (own.has(Role::Index) || own.has(Role::Sub) && own.has(Role::Access)))
            .then_some((own, false)),
        }
    }

    /// Tells of each column of numbers whose heading is unknown, and of a table that stands beside this one.
    fn report_columns(&mut self, columns: &Columns) {
        let place = self.rows[self.at].joined().span;
        for at in &columns.unknown {
            let heading = &columns.headings[*at];
            let (span, name) = if heading.text.is_empty() {
                (place, format!("column {}", at + 1))
            } else {
                (heading.span, format!("the column {}", heading.quoted()))
            };
            let (code, fate) = match columns.roles[*at] {
                Role::Default => ("guessed-column", "is read as the defaults"),
                Role::Index => ("guessed-column", "is read as the indices"),
                Role::Low | Role::High => ("guessed-column", "is read as a limit"),
                _ => ("unread-column", "is left out"),
            };
            if self.reported.insert(name.clone()) {
                let help = "a heading such as Index, Default value, Min or Max settles what a column of numbers is";
                self.findings.push(
                    Finding::warning(
                        code,
                        span,
                        format!("{name} holds numbers under no known heading, and {fate}"),
                    )
                    .help(help),
                );
            }
        }
        let (left, right) = columns
            .headings
            .split_at(columns.headings.len().div_ceil(2));
        if right.len() > 2
            && left
                .iter()
                .zip(right)
                .all(|(left, right)| left.text == right.text && !left.text.is_empty())
        {
            let message = "a second table starts beside the first, and is left out";
            self.findings
                .push(Finding::warning("unread-column", right[0].span, message));
        }
    }
}

/// The headings at the start of a grid's rows, and how many rows they take. In an unknown language they are the words
/// above the first entry.
fn headings(rows: &[Row]) -> (Vec<Cell>, usize) {
    let is_words = |row: &Row| {
        row.shape == Shape::Grid
            && row.filled().filter(|cell| !is_blank(&cell.text)).count() > 1
            && !header::has_value(row)
            && !heading::is_section(row)
    };
    let is_foreign = || {
        let has_trait = |row: &Row| {
            !row.is_first
                && row
                    .filled()
                    .any(|cell| Role::Type.takes(&cell.text) || Role::Access.takes(&cell.text))
        };
        rows[0].filled().count() > 2
            && rows[0].filled().count() * 2 > rows[0].cells.len()
            && rows.get(1).is_some_and(has_trait)
    };
    if !is_words(&rows[0]) || !header::is_header(&rows[0]) && !is_foreign() {
        return (Vec::new(), 0);
    }
    let mut cells = rows[0].cells[..columns::width(&rows[0])].to_vec();
    let is_rest = |row: &&Row| {
        !row.is_first
            && is_words(row)
            && row
                .filled()
                .all(|cell| header::is_part(&cell.text) || cell.cover == Cover::Above)
            && columns::width(row) <= rows[0].cells.len()
    };
    let below = rows[1..].iter().take(2).take_while(is_rest);
    for row in below.clone() {
        cells.resize(cells.len().max(columns::width(row)), Cell::default());
        for (cell, lower) in cells
            .iter_mut()
            .zip(&row.cells)
            .filter(|(_, lower)| lower.cover == Cover::Own)
        {
            // `Default` and `value` are one heading, but `Min` under `Range` is one of its own.
            if Role::of_heading(&format!("{} {}", cell.text, lower.text)).is_none()
                && Role::of_heading(&lower.text).is_some()
            {
                cell.text.clear();
            }
            cell.append('\n', lower);
        }
    }
    for at in 1..cells.len() {
        if cells[at].cover == Cover::Left && cells[at].text.is_empty() {
            cells[at] = cells[at - 1].clone();
        }
    }
    (cells, 1 + below.count())
}

/// The roles of a heading with a line for each of several facts, which its cells have in the same order.
fn stacked(heading: &Cell) -> Option<Vec<Role>> {
    let roles: Vec<_> = heading
        .text
        .lines()
        .map(|line| Role::hinted(line).unwrap_or(Role::Other))
        .collect();
    let is_value =
        |role: &&Role| matches!(role, Role::Default | Role::Low | Role::High | Role::Unit);
    let are_named = roles.len() > 1
        && heading.text.lines().all(|line| {
            Role::of_heading(line).is_some_and(|role| !matches!(role, Role::Value | Role::Pdo))
        })
        && Role::of_heading(&heading.text).is_none();
    (roles.iter().filter(is_value).count() > if are_named { 0 } else { 2 }).then_some(roles)
}

impl Columns {
    /// What a row says: by the places of its cells where those hold, and else by what the cells are.
    fn facts(&self, row: &Row) -> Facts {
        let placed = (row.shape == Shape::Grid).then(|| self.by_place(row));
        let cells = placed.iter().flat_map(Facts::iter);
        let misfits = cells
            .clone()
            .filter(|(role, cell)| role.refuses(&cell.text))
            .count();
        // One bad cell in a whole row is a misprint, and no reason to move the others.
        let (is_whole, at_end) = (
            row.cells.len() >= self.roles.len(),
            row.cells.last().map(|cell| cell.span),
        );
        // In a row that has lost a separator, the description stands under a heading of numbers.
        let is_shifted = |(role, cell): (Role, &Cell)| {
            role == Role::Default
                && at_end == Some(cell.span)
                && !role.takes(&cell.text)
                && self.roles.last() == Some(&Role::Description)
        };
        let misfits = misfits + usize::from(!is_whole && cells.clone().any(is_shifted));
        let score = cells
            .map(|(role, cell)| deal::fit(role, &cell.text).unwrap_or(-4))
            .sum();
        let mut facts = match placed {
            Some(facts) if misfits < 1 + usize::from(is_whole) || row.lone().is_some() => facts,
            placed => {
                let pieces: Vec<_> = row.filled().cloned().collect();
                let by_words = (row.shape == Shape::Loose || !is_whole)
                    .then(|| deal::deal(&self.roles, &row.words(), MAX_WORDS))
                    .flatten();
                let all = [
                    by_words,
                    deal::deal(&self.roles, &pieces, 1).filter(|_| pieces.len() > 1),
                    placed.map(|facts| (score, facts)),
                ];
                all.into_iter()
                    .flatten()
                    .max_by_key(|(score, _)| *score)
                    .unwrap_or_default()
                    .1
            }
        };
        let is_stacked = row.shape == Shape::Loose
            && row.cells.len() > 3
            && !row.first().contains(' ')
            && row.cells.windows(2).all(|two| two[0].line != two[1].line);
        if is_stacked && row.cells.len() < self.roles.len() {
            let message = "its cells are each on a line, and not all could be told apart; the PDF itself or text with its layout reads better";
            facts.doubt = Some(("blank-cell", message.to_owned()));
        }
        self.mark_bases(&mut facts);
        mixed::separate(&mut facts);
        facts
    }

    fn by_place(&self, row: &Row) -> Facts {
        let mut facts = Facts::default();
        for (at, (role, cell)) in self
            .roles
            .iter()
            .zip(&row.cells)
            .enumerate()
            .filter(|(_, (_, cell))| !cell.text.is_empty() && !is_ditto(&cell.text))
        {
            let heading = &self.headings[at];
            let is_ticked =
                role.is_strict() && self.roles.iter().filter(|own| *own == role).count() > 1;
            match role {
                // `Read | Write` and `RxPDO | TxPDO` share one fact, and have a tick each.
                _ if is_ticked && traits::mappable(&cell.text) == Some(true) => match role {
                    Role::Pdo => facts.set(*role, cell.clone()),
                    _ => facts.add(*role, cell.with(&heading.text)),
                },
                _ if is_ticked && (*role != Role::Pdo || facts.has(*role)) => {}

                // A heading that spans several columns has its value in any of them.
                Role::Other => {
                    let same = self.headings.iter().zip(&self.roles).find(|(own, role)| {
                        own.span == heading.span && !own.text.is_empty() && **role != Role::Other
                    });
                    let roles = stacked(heading)
                        .filter(|roles| roles.len() == cell.text.lines().count())
                        .unwrap_or_default();
                    roles
                        .into_iter()
                        .zip(cell.text.lines())
                        .for_each(|(role, line)| facts.add(role, cell.with(line)));
                    same.filter(|(_, role)| {
                        !facts.has(**role) && !role.refuses(&cell.text) && **role != Role::Sub
                    })
                    .into_iter()
                    .for_each(|(_, role)| facts.add(*role, cell.clone()));
                }
                _ => facts.add(*role, cell.clone()),
            }
        }
        facts.is_continued = row.filled().any(|cell| is_ellipsis(&cell.text))
            && row
                .filled()
                .all(|cell| is_blank(&cell.text) || cell.cover == Cover::Above);
        facts
    }

    /// Writes into the cells what a heading such as `Default (hex)` says about their numbers.
    fn mark_bases(&self, facts: &mut Facts) {
        for role in [Role::Default, Role::Low, Role::High, Role::Range] {
            if let Some(cell) = facts.get(role).filter(|_| self.is_hex(role)) {
                let mark = |word: &str| {
                    let own = key(word);
                    let is_bare =
                        !own.is_empty() && own.bytes().all(|byte| byte.is_ascii_hexdigit());
                    if is_bare {
                        format!("0x{word}")
                    } else {
                        word.to_owned()
                    }
                };
                let marked: String = cell
                    .text
                    .split_inclusive(|c: char| {
                        !c.is_alphanumeric() && (role == Role::Range || c != ' ')
                    })
                    .map(mark)
                    .collect();
                facts.set(role, cell.with(marked));
            }
        }
        let decimal = facts
            .get(Role::Index)
            .filter(|cell| self.is_decimal && digits(&cell.text).1.is_empty());
        if let Some((cell, Ok(index))) = decimal.map(|cell| (cell, cell.text.parse::<u16>())) {
            facts.set(Role::Index, cell.with(format!("0x{index:04X}")));
        }
    }
}
