//! Numbered tables of values and their meanings, which become enums where a range refers to them.

use super::cells::{number, words};
use super::doubts::{Doubts, quote};
use super::row::{Cell, Row};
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
    row.filled()
        .next()
        .filter(|first| first.text.starts_with(['T', 't']))?;
    let line = row.joined();
    let found = pattern!(
        r"(?i)^tab(?:le|elle|\.) ?([0-9]+(?:[.-][0-9]+)*)(?:$|\.? ?[-–—:.] ?| (?-i)([A-Z]))"
    )
    .captures(&line.text)?;
    let title = found.get(2).map_or(found[0].len(), |letter| letter.start());
    Some((found[1].to_owned(), line.with(&line.text[title..])))
}

fn is_header(row: &Row) -> bool {
    let first = row
        .filled()
        .next()
        .and_then(|cell| cell.text.split(' ').next())
        .map(words::key);
    let two = row.filled().count() <= 3
        && (2..=5).contains(
            &row.filled()
                .map(|cell| cell.text.split(' ').count())
                .sum::<usize>(),
        );
    two && matches!(
        first.as_deref(),
        Some("value" | "code" | "option" | "setting" | "wert")
    )
}

fn member(row: &Row) -> Option<Member> {
    let line = row.joined().text;
    let (value, rest) = line.split_once(' ')?;
    let value = number::whole(value)?;
    let meaning = row
        .filled()
        .nth(1)
        .map_or(rest, |cell| &cell.text)
        .trim_start_matches(['=', '-', '–', ':', ' ']);
    (!meaning.is_empty() && !rest.starts_with("to ")).then(|| Member {
        name: meaning.to_owned(),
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
                || row.heading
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
            let pieces = pattern!(r"(?:^|[ (\[])-[0-9]+|[0-9]+|\w{3,}").find_iter(text);
            pieces
                .map(|piece| {
                    piece
                        .as_str()
                        .trim_start_matches([' ', '(', '['])
                        .to_lowercase()
                })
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
                quote(cell),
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
            return doubts.against("manual-conflict", cell, Some(&list.caption), &message);
        }
        if entry.allowed.is_empty() {
            entry.allowed = merged(values.into_iter().map(|value| value..=value).collect());
        }
        entry.limit_to_allowed();

        let at = self
            .made
            .entry((table.to_owned(), entry.data_type))
            .or_insert_with(|| {
                let title = pattern!(r"(?i)^object \w+ ?[-–:]? ?| options?$")
                    .replace_all(&list.caption.text, "");
                let name = if title.is_empty() { object } else { &title }.to_owned();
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
