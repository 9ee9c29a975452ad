//! Deals the pieces of a row out to a table's columns by what they hold, where their places do not tell.

use crate::cell::range::{self, Range};
use crate::cell::role::Role;
use crate::cell::{formula, is_blank, is_nothing, number, starts_with_digit, traits};
use crate::document::Cell;
use crate::record::Facts;
use crate::vocabulary::REMARKS;
use itertools::Itertools;

/// What words cost in a column of numbers: as much as a number gains, so that none is cut from a name.
const STRAY: i32 = -3;
/// The most pieces of a row that are dealt, and the most words in a cell that is no prose.
const MAX_PIECES: usize = 48;
pub(super) const MAX_WORDS: usize = 6;

/// How well a text suits a column; `None` if it cannot stand there.
pub(super) fn fit(role: Role, text: &str) -> Option<i32> {
    let takes = role.takes(text);
    Some(match role {
        Role::Other => 0,
        _ if is_blank(text) && text.len() <= 3 && !takes => 1,
        Role::Index if takes => 6,
        Role::Type if takes => 5,
        Role::Type if Role::Kind.takes(text) => 3,
        // In a sentence, `Write` is a verb.
        Role::Access if matches!(text, "Read" | "Write" | "read" | "write") => 0,
        Role::Sub | Role::Kind | Role::Access if takes => 4,
        Role::Pdo if takes => 3 - i32::from(starts_with_digit(text)),
        _ if role.is_strict() => return None,
        Role::Name if takes => 2,
        Role::Description | Role::Object => i32::from(takes),
        Role::Name | Role::Unit | Role::Size | Role::Count => 3 * i32::from(takes) - 1,
        Role::Range => match range::read(text).0 {
            Range::Items(items) if items.len() == 1 && items[0].0 == items[0].1 => 2,
            Range::Items(_) => 5,
            _ if traits::is_type(text) => 2,
            _ if is_reference(text) => 5,
            _ if is_nothing(text) || REMARKS.is_within(text) && text.split(' ').count() <= 3 => 1,
            _ => STRAY,
        },
        _ if formula::is_relative(text) => 5,
        _ if takes => 3,
        _ if is_nothing(text) => 1,
        _ => STRAY,
    })
}

/// Whether a text is as short as `See Table 5`, and ends with its number.
fn is_reference(text: &str) -> bool {
    let last = text.rsplit(' ').next().and_then(number::whole);
    text.len() < 16 && last.is_some() && range::table(text).is_some()
}

/// The best way to deal the pieces out to the columns in order, and its score. A column may stay empty, and takes at
/// most `run` pieces, unless words are dealt to one of prose.
pub(super) fn deal(roles: &[Role], pieces: &[Cell], run: usize) -> Option<(i32, Facts)> {
    let count = pieces.len().min(MAX_PIECES);
    // What is past the limit stays with the last piece.
    let text = |from: usize, to: usize| {
        let own = &pieces[from..if to == count { pieces.len() } else { to }];
        own.iter().map(|piece| &piece.text).join(" ")
    };
    // For each column and each number of pieces dealt so far: the score, and where that column's own start.
    let mut table = vec![vec![None; count + 1]];
    table[0][0] = Some((0, 0));
    for (at, role) in roles.iter().enumerate() {
        let longest = match role {
            _ if run == 1 => 1,
            Role::Range => 3 * run,
            _ if role.is_prose() => count,
            _ => run,
        };
        let before = &table[at];
        // A column that stays empty keeps the score, and wins a tie.
        let empty = |(to, best): (_, &Option<(i32, _)>)| Some(((*best)?.0, to));
        let mut next = before.iter().enumerate().map(empty).collect_vec();
        for (score, from) in next.clone().into_iter().flatten() {
            for (to, best) in (from + 1..).zip(&mut next[from + 1..]).take(longest) {
                let own = fit(*role, &text(from, to)).map(|own| score + own);
                if own > best.map(|(score, _)| score) {
                    *best = own.map(|own| (own, from));
                }
            }
        }
        table.push(next);
    }
    let (score, _) = table[roles.len()][count]?;
    let (mut facts, mut to) = (Facts::default(), count);
    for (at, role) in roles.iter().enumerate().rev() {
        let (_, from) = table[at + 1][to]?;
        if from < to {
            facts.add(*role, pieces[from].with(text(from, to)));
        }
        to = from;
    }
    facts.is_loose = run > 1;
    // With the cells between them empty, a number after a name is rather its end than a value.
    let between = roles.iter().skip_while(|role| **role != Role::Name).skip(1);
    let between = between
        .copied()
        .take_while(|role| *role != Role::Default)
        .collect_vec();
    let is_parted = between.iter().any(|role| role.is_trait()) && !facts.has_any(&between);
    let is_small = facts.text(Role::Default).parse::<u8>().is_ok();
    if facts.is_loose && is_parted && is_small && facts.has(Role::Name) {
        facts.shift(Role::Default, Role::Name);
    }
    Some((score, facts))
}
