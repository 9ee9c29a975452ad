//! Tables with a row for each object or sub-index.

use super::addresses::Place;
use super::columns::Columns;
use super::deal::{self, MAX_WORDS};
use super::{Scanner, mixed};
use crate::cell::role::{Role, is_heading, is_trait};
use crate::cell::{is_blank, is_digits, is_ditto, is_ellipsis, is_hex_digits, traits};
use crate::document::{Cell, Cover, Row};
use crate::look::{header, heading};
use crate::lookup::key;
use crate::record::{Facts, Layout};
use crate::tally::{count, streak};
use itertools::Itertools;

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
        if rows[0].is_line() || self.at < self.tried || self.is_pair_row(&rows[0]) {
            return false;
        }
        let (headings, lines) = headings(rows);
        let is_body = |at: usize| {
            let row = &rows[at];
            // A grid under mere words has columns of its own.
            let is_like = row.is_loose() || row.is_grid() && rows[0].is_grid();
            let is_headed =
                || self::headings(&rows[at..]).1 > 0 && (at > lines || header::is_header(row));
            at == 0 || is_like && !row.is_first && !self.is_pair_row(row) && !is_headed()
        };
        let body = &rows[lines..lines + streak(lines..rows.len(), is_body)];
        self.tried = self.at + lines + body.len();
        let Some((columns, is_rest)) = self.columns(&headings, body) else {
            return false;
        };
        let mut facts = body.iter().map(|row| columns.facts(row)).collect_vec();
        let is_headed =
            lines > 0 && columns.has(Role::Default) || body.is_empty() && columns.is_typed();
        let is_ours = match count(&facts, Facts::is_telling) {
            // A table without keys has one row, about the object that its heading names.
            telling if !columns.is_keyed() => matches!(telling, 1 | 2),
            telling => telling > 0 || is_rest || is_headed,
        };
        // A list of defaults by index within a description is about the entry that is described.
        if !is_ours || columns.roles == [Role::Index, Role::Default] && self.addresses.is_open {
            return false;
        }
        self.end_card();
        self.report_columns(&columns);
        mixed::move_indices_up(&mut facts);
        let indices = facts.iter().filter_map(|facts| facts.get(Role::Index));
        let mut place = Place {
            rows: (self.at, self.at),
            layout: match () {
                () if columns.has_values && !columns.is_typed() => Layout::Example,
                () if !columns.is_keyed() => Layout::Card,
                () if columns.has(Role::Sub) || columns.has(Role::Default) => Layout::Rows,
                () => Layout::Overview,
            },
            has_indices: columns.has(Role::Index),
            is_list: !indices.map(|cell| &cell.text).all_equal(),
            has_hex_subs: columns.is_hex(Role::Sub),
        };
        self.at += lines;
        for (row, facts) in body.iter().zip(facts) {
            place.rows = (self.at, self.at);
            if !self.take_row(facts, &columns, &place) {
                self.pass(row);
            }
            self.at += 1;
        }
        self.table = Some((columns, self.at));
        true
    }

    /// The columns of a table, and whether it goes on with the last one.
    fn columns(&self, headings: &[Cell], body: &[Row]) -> Option<(Columns, bool)> {
        let hint = |cell| {
            stacked(cell)
                .map(|_| Role::Other)
                .or(Role::hinted(&cell.text))
        };
        let own = Columns::find(headings, &headings.iter().map(hint).collect_vec(), body);
        if !headings.is_empty() {
            let is_repeated = self.table.iter().any(|(last, _)| last.roles == own.roles);
            return Some((own, is_repeated));
        }
        let is_like =
            |last: &Columns, role| own.has(role) && own.position(role) == last.position(role);
        if let Some((last, end)) = &self.table
            && (self.at <= end + REACH || is_like(last, Role::Type) && is_like(last, Role::Access))
        {
            let is_placed = |(at, role): (usize, &Role)| match (role, last.roles.get(at)) {
                (Role::Type, Some(Role::Range)) => true,
                (_, old) => {
                    old == Some(role)
                        || !role.is_key() && !role.is_trait()
                        || own.position(*role) != Some(at)
                }
            };
            let width = last.roles.len();
            let fits =
                |row: &Row| row.is_loose() || row.width() <= width && row.cells.len() + 1 >= width;
            // Rows without a type or an access go on with a table only right after it.
            let is_rest = self.at <= end + 12 && self.card.rows.1 < *end;
            if body.iter().all(fits) && own.roles.iter().enumerate().all(is_placed) {
                return Some((last.clone(), is_rest));
            } else if own.is_keyed() && own.has(Role::Type) {
                return Some((last.moved(body), is_rest));
            }
        }
        if body.first()?.is_loose() {
            return Some((Columns::with_roles(&USUAL), false));
        }
        // Without headings, only types or accesses beside addresses make a dictionary.
        let is_ours =
            own.has(Role::Index) && own.is_typed() || own.has(Role::Sub) && own.has(Role::Access);
        is_ours.then_some((own, false))
    }

    /// Tells of each column of numbers whose heading is unknown, and of a table that stands beside this one.
    fn report_columns(
        &mut self,
        Columns {
            roles,
            headings,
            unknown,
            ..
        }: &Columns,
    ) {
        for at in unknown {
            let (span, name) = match &headings[*at] {
                own if own.is_empty() => (
                    self.rows[self.at].joined().span,
                    format!("column {}", at + 1),
                ),
                own => (own.span, format!("the column {own}")),
            };
            let (code, fate) = match roles[*at] {
                Role::Default => ("guessed-column", "is read as the defaults"),
                Role::Index => ("guessed-column", "is read as the indices"),
                Role::Low | Role::High => ("guessed-column", "is read as a limit"),
                _ => ("unread-column", "is left out"),
            };
            let message = format!("{name} holds numbers under no known heading, and {fate}");
            if self.reported.insert(name) {
                let help = "a heading such as Index, Default value, Min or Max settles what a column of numbers is";
                self.doubts.warn(code, span, &message).help = help;
            }
        }
        let (left, right) = headings.split_at(headings.len().div_ceil(2));
        let is_same = |(left, right): (&Cell, &Cell)| left.text == right.text && !left.is_empty();
        if right.len() > 2 && left.iter().zip(right).all(is_same) {
            let message = "a second table starts beside the first, and is left out";
            self.doubts.warn("unread-column", right[0].span, message);
        }
    }
}

/// The headings at the start of a grid's rows, and how many rows they take. In an unknown language they are the words
/// above the first entry.
fn headings(rows: &[Row]) -> (Vec<Cell>, usize) {
    let is_words = |row: &Row| {
        let is_several = row.is_grid() && count(row.texts(), |text| !is_blank(text)) > 1;
        is_several && !header::has_value(row) && !heading::is_section(row)
    };
    let first = &rows[0];
    let is_entry = |row: &Row| !row.is_first && row.texts().any(is_trait);
    let is_foreign =
        || first.count() > 2.max(first.cells.len() / 2) && rows.get(1).is_some_and(is_entry);
    if !is_words(first) || !header::is_header(first) && !is_foreign() {
        return (Vec::new(), 0);
    }
    let is_part = |cell: &Cell| header::is_part(&cell.text) || cell.cover == Cover::Above;
    let is_rest = |row: &Row| {
        !row.is_first
            && row.width() <= first.cells.len()
            && is_words(row)
            && row.filled().all(is_part)
    };
    let below = &rows[1..=streak(rows[1..].iter().take(2), is_rest)];
    let mut cells = first.cells[..first.width()].to_vec();
    for row in below {
        cells.resize(cells.len().max(row.width()), Cell::default());
        for (cell, lower) in cells
            .iter_mut()
            .zip(&row.cells)
            .filter(|two| two.1.is_own())
        {
            // `Default` and `value` are one heading, but `Min` under `Range` is one of its own.
            if !is_heading(&format!("{} {}", cell.text, lower.text)) && is_heading(&lower.text) {
                cell.text.clear();
            }
            cell.append('\n', lower);
        }
    }
    for at in 1..cells.len() {
        if cells[at].cover == Cover::Left && cells[at].is_empty() {
            cells[at] = cells[at - 1].clone();
        }
    }
    (cells, 1 + below.len())
}

/// The roles of a heading with a line for each of several facts, which its cells have in the same order.
fn stacked(Cell { text, .. }: &Cell) -> Option<Vec<Role>> {
    let roles = Vec::from_iter(
        text.lines()
            .map(|line| Role::hinted(line).unwrap_or(Role::Other)),
    );
    let is_value =
        |role: &Role| matches!(role, Role::Default | Role::Low | Role::High | Role::Unit);
    let is_named = |line| !matches!(Role::of_heading(line), None | Some(Role::Value | Role::Pdo));
    let are_named = roles.len() > 1 && text.lines().all(is_named) && !is_heading(text);
    (count(&roles, is_value) > if are_named { 0 } else { 2 }).then_some(roles)
}

impl Columns {
    /// What a row says: by the places of its cells where those hold, and else by what the cells are.
    fn facts(&self, row: &Row) -> Facts {
        let is_whole = row.cells.len() >= self.roles.len();
        let mut facts = match row.is_grid().then(|| self.by_place(row)) {
            // One bad cell in a whole row is a misprint, and no reason to move the others.
            Some(own)
                if row.lone().is_some() || self.misfits(&own, row) <= usize::from(is_whole) =>
            {
                own
            }
            placed => {
                let fit = |(role, cell): (Role, &Cell)| deal::fit(role, &cell.text).unwrap_or(-4);
                let placed = placed.map(|own| (own.iter().map(fit).sum(), own));
                let by_words = || deal::deal(&self.roles, &row.words(), MAX_WORDS);
                let by_words = (row.is_loose() || !is_whole).then(by_words).flatten();
                let pieces = row.filled().cloned().collect_vec();
                let by_pieces = deal::deal(&self.roles, &pieces, 1).filter(|_| pieces.len() > 1);
                let all = [by_words, by_pieces, placed].into_iter().flatten();
                all.max_by_key(|(score, _)| *score).unwrap_or_default().1
            }
        };
        let is_stacked =
            row.is_loose() && row.cells.windows(2).all(|two| two[0].line != two[1].line);
        if is_stacked && !is_whole && row.cells.len() > 3 && !row.first().contains(' ') {
            let message = "its cells are each on a line, and not all could be told apart; the PDF itself or text with its layout reads better";
            facts.doubt = Some(("blank-cell", message.to_owned()));
        }
        self.mark_bases(&mut facts);
        mixed::separate(&mut facts);
        facts
    }

    /// How many cells of a row cannot have the role of their column.
    fn misfits(&self, facts: &Facts, row: &Row) -> usize {
        // In a row that has lost a separator, the description stands under a heading of numbers.
        let span = |cell: Option<&Cell>| cell.map(|cell| cell.span);
        let is_shifted = row.cells.len() < self.roles.len()
            && self.roles.last() == Some(&Role::Description)
            && span(facts.get(Role::Default)) == span(row.cells.last())
            && !facts.states(Role::Default);
        count(facts.iter(), |(role, cell)| role.refuses(&cell.text)) + usize::from(is_shifted)
    }

    fn by_place(&self, row: &Row) -> Facts {
        let mut facts = Facts::default();
        for (&role, heading, cell) in itertools::izip!(&self.roles, &self.headings, &row.cells) {
            // `Read | Write` and `RxPDO | TxPDO` share one fact, and have a tick each.
            let is_shared = role.is_strict() && count(&self.roles, |own| *own == role) > 1;
            let is_ticked = is_shared && traits::is_mappable(&cell.text);
            match role {
                _ if cell.is_empty() || is_ditto(&cell.text) => {}
                Role::Pdo if is_ticked => facts.set(role, cell.clone()),
                _ if is_ticked => facts.add(role, cell.with(&heading.text)),
                _ if is_shared && (role != Role::Pdo || facts.has(role)) => {}
                Role::Other => {
                    let lines = cell.text.lines();
                    let roles = stacked(heading).filter(|own| own.len() == lines.clone().count());
                    for (role, line) in roles.into_iter().flatten().zip(lines) {
                        facts.add(role, cell.with(line));
                    }
                    // A heading that spans several columns has its value in any of them.
                    let is_same = |own: &Cell| own.span == heading.span && !own.is_empty();
                    let spanned = self.headings.iter().positions(is_same);
                    let same = spanned.map(|at| self.roles[at]).find(|own| *own != role);
                    let is_free = |own: &Role| *own != Role::Sub && !facts.has(*own);
                    if let Some(role) = same.filter(|own| is_free(own) && !own.refuses(&cell.text))
                    {
                        facts.add(role, cell.clone());
                    }
                }
                _ => facts.add(role, cell.clone()),
            }
        }
        let says_nothing = |cell: &Cell| is_blank(&cell.text) || cell.cover == Cover::Above;
        facts.is_continued = row.texts().any(is_ellipsis) && row.filled().all(says_nothing);
        facts
    }

    /// Writes into the cells what a heading such as `Default (hex)` says about their numbers.
    fn mark_bases(&self, facts: &mut Facts) {
        let mark = |word: &str| match key(word) {
            own if !own.is_empty() && is_hex_digits(&own) => format!("0x{word}"),
            _ => word.to_owned(),
        };
        for role in [Role::Default, Role::Low, Role::High, Role::Range] {
            if let Some(cell) = facts.get(role).filter(|_| self.is_hex(role)) {
                let ends = |c: char| !c.is_alphanumeric() && (role == Role::Range || c != ' ');
                let marked: String = cell.text.split_inclusive(ends).map(mark).collect();
                facts.set(role, cell.with(marked));
            }
        }
        if let Some(cell) = facts.get(Role::Index).filter(|_| self.is_decimal)
            && let (true, Ok(index)) = (is_digits(&cell.text), cell.text.parse::<u16>())
        {
            facts.set(Role::Index, cell.with(format!("0x{index:04X}")));
        }
    }
}
