//! Numbered tables of values and their meanings, which become enums where a range refers to them.

use crate::cell::{number, range};
use crate::document::{Cell, Row};
use crate::finding::Doubts;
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
    VALUE_LISTS.has(first) && row.filled().count() <= 3 && (2..=5).contains(&row.words().len())
}

fn member(row: &Row) -> Option<Member> {
    let line = row.joined().flat();
    let (value, rest) = line.split_once(' ')?;
    let value = number::whole(value)?;
    let meaning = row
        .filled()
        .nth(1)
        .map_or(rest, |cell| &cell.text)
        .trim_start_matches(['=', '-', '–', ':', ' ']);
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
        let ascending = |next: &Member| {
            members
                .last()
                .is_some_and(|last| next.value == last.value + 1)
        };
        match member(row).filter(|next| at == end || ascending(next)) {
            _ if at > end + REACH
                || members.len() == 256
                || row.level > 0
                || caption(row).is_some() =>
            {
                break;
            }
            Some(next) if members.iter().all(|member| member.value != next.value) => {
                members.push(next);
                end = at + 1;
            }
            _ => {}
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
        let above = found.iter().filter(|(_, above, _)| above.is_some()).count();
        let captions_above = above * 2 > found.len()
            && above >= found.iter().filter(|(.., below)| below.is_some()).count();
        let mut lists = Self::default();
        for (members, above, below) in found {
            if let Some((number, caption)) = if captions_above { above } else { below } {
                lists
                    .tables
                    .entry(number)
                    .or_insert(List { caption, members });
            }
        }
        lists
    }

    /// Reports a default such as `10 (normal)` whose remark is the meaning of another value.
    pub(super) fn check_remark(
        &self,
        enumeration: usize,
        entry: &Entry,
        cell: &Cell,
        doubts: &mut Doubts<'_>,
    ) {
        let Some((_, remark)) = cell.text.split_once(['(', '[']) else {
            return;
        };
        let significant = |text: &str| {
            // The numbers of a range tell members apart whose words are the same.
            let is_inner = |c: char| c.is_alphanumeric() || c == '-';
            let words = text
                .split(|c| !is_inner(c))
                .flat_map(|word| match number::leading(word) {
                    Some((_, rest)) => vec![
                        &word[..word.len() - rest.len()],
                        rest.trim_matches(|c: char| !c.is_numeric()),
                    ],
                    None => word.split('-').filter(|word| word.len() > 2).collect(),
                });
            words
                .filter(|word| !word.is_empty())
                .map(str::to_lowercase)
                .collect::<Vec<_>>()
        };
        let remark = significant(remark);
        let shared = |member: &Member| {
            significant(&member.name)
                .iter()
                .filter(|word| remark.contains(word))
                .count()
        };
        let members = self.enums[enumeration].members.iter();
        let own = members
            .clone()
            .find(|member| Some(member.value) == entry.default.as_ref().and_then(Value::as_int));
        let best = members.max_by_key(|member| shared(member));
        if let (Some(own), Some(best)) = (own, best)
            && shared(own) < shared(best)
            && shared(best) * 2 > remark.len()
        {
            let message = format!(
                "the default {} has the meaning that its table gives to {}",
                cell.quoted(),
                best.value
            );
            doubts.raise("manual-conflict", cell, &message);
        }
    }

    /// Gives an entry the enum of a table, if that is a list and agrees with the entry.
    pub(super) fn attach(
        &mut self,
        table: &str,
        entry: &mut Entry,
        object: &str,
        cell: &Cell,
        doubts: &mut Doubts<'_>,
    ) {
        let (Some(list), Some((min, max))) = (self.tables.get(table), entry.data_type.range())
        else {
            // Other tables give limits that depend on settings, which only a person can write down.
            if entry.description.is_empty() {
                entry.description = format!("For its values see table {table} of the manual.");
            }
            return;
        };
        let limit =
            |limit: &Option<Value>, or| limit.as_ref().and_then(Value::as_int).unwrap_or(or);
        let limits = limit(&entry.low, min)..=limit(&entry.high, max);
        let values: Vec<_> = list.members.iter().map(|member| member.value).collect();
        let default = entry.default.as_ref().and_then(Value::as_int);
        if !default.is_none_or(|default| values.contains(&default))
            || !values.iter().all(|value| limits.contains(value))
        {
            let message = format!(
                "the values in table {table} do not agree with the type, range or default, and are left out"
            );
            return doubts.against("manual-conflict", cell, &list.caption, &message);
        }
        if entry.allowed.is_empty() {
            entry.allowed = merged(values.into_iter().map(|value| value..=value).collect());
        }
        entry.limit_to_allowed();

        let at = self
            .made
            .entry((table.to_owned(), entry.data_type))
            .or_insert_with(|| {
                // `Object 6110h - Sensor Type Options` is about the sensor type.
                let text = &list.caption.text;
                let title = OBJECT
                    .strip(text)
                    .and_then(|rest| rest.trim_start().split_once(' '))
                    .map_or(&**text, |(_, title)| title);
                let title = title
                    .trim_start_matches([' ', '-', '–', ':'])
                    .trim_end_matches(" Options")
                    .trim_end_matches(" options");
                let name = if title.is_empty() { object } else { title }.to_owned();
                let (members, data_type) = (list.members.clone(), entry.data_type);
                self.enums.push(Enum {
                    name,
                    data_type,
                    bits: false,
                    members,
                    description: String::new(),
                    span: list.caption.span,
                });
                self.enums.len() - 1
            });
        entry.enumeration = Some(*at);
    }
}
