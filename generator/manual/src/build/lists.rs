//! Numbered tables of values and their meanings, which become enums where a range refers to them.

use crate::cell::{number, range, taken};
use crate::document::{Cell, Row};
use crate::finding::Doubts;
use crate::tally::count;
use crate::vocabulary::{OBJECT, VALUE_LISTS};
use od_model::{DataType, Entry, Enum, Member, Value, merged};
use std::collections::HashMap;

/// How many other lines, such as those of a page break or a wrapped cell, may lie within a list.
const REACH: usize = 4;

/// A table of values.
struct List {
    caption: Cell,
    members: Vec<Member>,
}

/// The manual's lists by the number of their table, and the enums made of them so far.
#[derive(Default)]
pub(super) struct Lists {
    tables: HashMap<String, List>,
    made: HashMap<(String, DataType), usize>,
    pub(super) enums: Vec<Enum>,
}

/// The number in a caption, and its title.
fn caption(row: &Row) -> Option<(String, Cell)> {
    let line = row.first().starts_with(['T', 't']).then(|| row.joined())?;
    let (number, rest) = range::table_number(&line.text)?;
    let title = rest.trim_start_matches([' ', '.', ':', '-', '–', '—']);
    (!title.starts_with(char::is_lowercase) || rest.len() > title.len() + 1)
        .then(|| (number.to_owned(), line.with(title)))
}

fn is_header(row: &Row) -> bool {
    let first = row.first().split(' ').next().unwrap_or_default();
    VALUE_LISTS.has(first) && row.count() <= 3 && (2..=5).contains(&row.words().len())
}

fn member(row: &Row) -> Option<Member> {
    let line = row.joined().flat();
    let (value, rest) = line.split_once(' ')?;
    let (value, meaning) = (number::whole(value)?, row.texts().nth(1).unwrap_or(rest));
    let meaning = meaning.trim_start_matches(['=', '-', '–', ':', ' ']);
    (!meaning.is_empty() && !rest.starts_with("to ")).then(|| Member {
        name: meaning.replace('\n', " "),
        value,
        description: String::new(),
    })
}

/// The members under a header, and how many rows they take.
fn members(rows: &[Row]) -> (Vec<Member>, usize) {
    let (mut members, mut end) = (Vec::<Member>::new(), 0);
    for (at, row) in rows.iter().enumerate() {
        if at > end + REACH || members.len() == 256 || row.level > 0 || caption(row).is_some() {
            break;
        }
        if let Some(next) = member(row)
            && (at == end || members.last().map(|last| last.value + 1) == Some(next.value))
            && members.iter().all(|member| member.value != next.value)
        {
            members.push(next);
            end = at + 1;
        }
    }
    (members, end)
}

impl Lists {
    pub(super) fn new(rows: &[Row]) -> Self {
        let mut found = Vec::new();
        for (at, _) in rows.iter().enumerate().filter(|(_, row)| is_header(row)) {
            let (members, length) = members(&rows[at + 1..]);
            let above = at.checked_sub(1).and_then(|above| caption(&rows[above]));
            let below = rows.get(at + 1 + length).and_then(caption);
            if members.len() > 1 {
                found.push((members, above, below));
            }
        }
        // Between two tables a caption could be either's, so the manual's habit decides.
        let (above, below) = (
            count(&found, |own| own.1.is_some()),
            count(&found, |own| own.2.is_some()),
        );
        let captions_above = above * 2 > found.len() && above >= below;
        let mut lists = Self::default();
        // The first table of a number is the one that stays.
        for (members, above, below) in found.into_iter().rev() {
            if let Some((number, caption)) = if captions_above { above } else { below } {
                lists.tables.insert(number, List { caption, members });
            }
        }
        lists
    }

    /// Reports a default such as `10 (normal)` whose remark is the meaning of another value.
    pub(super) fn check_remark(
        &self,
        entry: &Entry,
        cell: &Cell,
        doubts: &mut Doubts,
    ) -> Option<()> {
        let members = &self.enums[entry.enumeration?].members;
        let remark = significant(cell.text.split_once(['(', '['])?.1);
        let shared = |own: &Member| count(significant(&own.name), |word| remark.contains(&word));
        let default = entry.default.as_ref()?.as_int()?;
        let own = members.iter().find(|member| member.value == default)?;
        let best = members.iter().max_by_key(|member| shared(member))?;
        (shared(own) < shared(best) && shared(best) * 2 > remark.len()).then_some(())?;
        let other = best.value;
        let message = format!("the default {cell} has the meaning that its table gives to {other}");
        doubts.raise("manual-conflict", cell, &message);
        Some(())
    }

    /// Gives an entry the enum of the table that a cell names, if that is a list and agrees with the entry.
    pub(super) fn attach(
        &mut self,
        (table, cell): (&str, &Cell),
        entry: &mut Entry,
        object: &str,
        doubts: &mut Doubts,
    ) {
        let data_type = entry.data_type;
        let Some((list, (min, max))) = self.tables.get(table).zip(data_type.range()) else {
            // Other tables give limits that depend on settings, which only a person can write down.
            if entry.description.is_empty() {
                entry.description = format!("For its values see table {table} of the manual.");
            }
            return;
        };
        let whole = |value: &Option<Value>| value.as_ref()?.as_int();
        let limits = whole(&entry.low).unwrap_or(min)..=whole(&entry.high).unwrap_or(max);
        let values: Vec<_> = list.members.iter().map(|member| member.value).collect();
        let has_default = whole(&entry.default).is_none_or(|default| values.contains(&default));
        if !has_default || !values.iter().all(|value| limits.contains(value)) {
            let message = format!(
                "the values in table {table} do not agree with the type, range or default, and are left out"
            );
            return doubts.against("manual-conflict", cell, &list.caption, &message);
        }
        if entry.allowed.is_empty() {
            entry.allowed = merged(values.into_iter().map(|value| value..=value).collect());
        }
        entry.limit_to_allowed();
        let made = self.made.entry((table.to_owned(), data_type));
        entry.enumeration = Some(*made.or_insert(self.enums.len()));
        if entry.enumeration == Some(self.enums.len()) {
            self.enums.push(Enum {
                name: title(&list.caption.text).unwrap_or(object).to_owned(),
                data_type,
                bits: false,
                members: list.members.clone(),
                description: String::new(),
                span: list.caption.span,
            });
        }
    }
}

/// What a list is about: `Object 6110h - Sensor Type Options` is about the sensor type.
fn title(caption: &str) -> Option<&str> {
    let indexed = OBJECT
        .strip(caption)
        .and_then(|own| own.trim_start().split_once(' '));
    let own = indexed.map_or(caption, |(_, title)| title);
    let own = own.trim_start_matches([' ', '-', '–', ':']);
    Some(
        own.trim_end_matches(" Options")
            .trim_end_matches(" options"),
    )
    .filter(|own| !own.is_empty())
}

/// The words and numbers that tell meanings apart. The numbers of a range do so where the words are the same.
fn significant(text: &str) -> Vec<String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '-');
    let parts = words.flat_map(|word| match number::leading(word) {
        Some((_, rest)) => vec![
            taken(word, rest),
            rest.trim_matches(|c: char| !c.is_numeric()),
        ],
        None => word.split('-').filter(|word| word.len() > 2).collect(),
    });
    Vec::from_iter(parts.filter(|own| !own.is_empty()).map(str::to_lowercase))
}
