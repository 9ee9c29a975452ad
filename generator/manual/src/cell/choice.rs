//! Cells that hold the defaults of several entries.

use super::value::Context;
use super::{after_to, around_digits, bracketed, index, number, run, taken};
use crate::lookup::key;
use crate::vocabulary::{FOR, NODE};
use itertools::Itertools;

/// The number of the PDO that the entry belongs to.
fn pdo_number(context: &Context<'_>) -> Option<i128> {
    let index = context.address.index;
    matches!(index, 0x1400..0x1C00).then(|| i128::from(index & 0x1FF) + 1)
}

/// This PDO's identifier from a table under the cell, and which pair of columns has it; or else the predefined one.
pub(super) fn identifier(context: &Context<'_>) -> Option<(i128, usize)> {
    let own = pdo_number(context)?;
    let pair = |(number, id): (&str, &str)| {
        let id = number::whole(id).filter(|_| id.ends_with('h'));
        number.parse::<i128>().ok().zip(id)
    };
    let listed = context.below.iter().find_map(|line| {
        let mut pairs = line.split_whitespace().tuple_windows().filter_map(pair);
        let (place, (_, id)) = pairs.find_position(|(number, _)| *number == own)?;
        Some((id, place))
    });
    let is_received = context.address.index < 0x1800;
    let base = if is_received { 0x100 } else { 0x80 };
    listed.or((own <= 4).then_some((base + 0x100 * own, 0)))
}

/// The one of several values in a cell that is meant for this entry, and whether a label names it for certain.
pub(super) fn pick(text: &str, context: &Context<'_>) -> Option<(String, bool)> {
    (8..1000).contains(&text.len()).then_some(())?;
    // A conversion may have left the cell's further lines under it. They have the signs that it has.
    let signs = |text: &str| {
        let has_remarks = text.contains("(on ") || text.contains("(for ");
        let has_formulas = text.contains("PDO") && text.contains('+');
        [has_remarks, has_formulas, text.contains('=')]
    };
    let (own, longest) = (signs(text), 2 * text.len() + 20);
    let goes_on =
        |line: &&String| signs(line) == own && own.contains(&true) && line.len() < longest;
    let more = context.below.iter().take_while(goes_on);
    let text = more.fold(text.to_owned(), |text, line| text + " " + line);
    let instance = pdo_number(context).or(context.variables.first().map(|(_, value)| *value));
    let named = by_label(&text, instance, context).or_else(|| by_remark(&text, instance?));
    let own = named.or_else(|| by_formula(&text, context));
    let own = own.or_else(|| by_order(&text, context.ordinal))?;
    Some((own.trim_matches([' ', ',', ';']).into(), named.is_some()))
}

/// `RPDO1: 200h, RPDO2: 300h`, `N0=120, N1=241`, `Function A = 1 Function B = 0`, or the same with indices for labels.
fn by_label<'t>(text: &'t str, instance: Option<i128>, context: &Context<'_>) -> Option<&'t str> {
    let pieces: Vec<_> = text.split([':', '=']).map(str::trim).collect();
    let is_own = |piece: &&str| {
        let label = piece.rsplit([' ', ',', ';']).next().unwrap_or_default();
        let (stem, number) = run(label, char::is_alphabetic);
        match (index::mentioned(piece).last(), label.as_bytes()) {
            (Some((key, _)), _) => key.index.single() == Some(context.address.index),
            (_, [letter @ b'A'..=b'Z']) => i128::from(letter - b'A') + 1 == context.ordinal,
            _ => !stem.is_empty() && number.parse() == Ok(instance.unwrap_or(context.ordinal)),
        }
    };
    let labels = Some(&pieces[..pieces.len() - 1]).filter(|all| all.len() > 1)?;
    let value = pieces[labels.iter().position(is_own)? + 1];
    // The value ends before the words of the next label.
    let end = match NODE.split(value) {
        Some((_, rest)) => rest.trim_start_matches(')'),
        None => number::leading(value)?.1,
    };
    Some(taken(value, end))
}

/// `100ms (on TPDO1, TPDO2) 0ms (on TPDO3 to TPDO8)`
fn by_remark(text: &str, instance: i128) -> Option<&str> {
    let covers = |item: &str| {
        let (_, first, rest) = around_digits(item);
        let last = after_to(rest).and_then(|own| around_digits(own).1.parse().ok());
        let covers = |first| (first..=last.unwrap_or(first)).contains(&instance);
        first.parse().is_ok_and(covers)
    };
    text.split_inclusive(')').find_map(|item| {
        let (value, remark) = item.split_at(item.find('(')?);
        let instances = FOR.strip(bracketed(remark)?.0)?;
        instances.split([',', '&']).any(covers).then_some(value)
    })
}

/// `40000000h + RPDO1 + Node-ID C0000000h + RPDOx + Node-ID`
fn by_formula<'t>(mut text: &'t str, context: &Context<'_>) -> Option<&'t str> {
    let mut all = Vec::new();
    while let Some((before, rest)) = NODE.split(text)
        && let Some((_, label)) = key(before).split_once("pdo")
    {
        all.push((label.parse::<i128>().ok(), taken(text, rest)));
        text = rest;
    }
    let number = pdo_number(context).filter(|_| all.len() > 1)?;
    let lettered: Vec<_> = all.iter().filter(|(label, _)| label.is_none()).collect();
    let column = identifier(context).map_or(0, |(_, column)| column);
    let own = all.iter().find(|(label, _)| *label == Some(number));
    Some(own.or(lettered.get(column).or(lettered.last()).copied())?.1)
}

/// `10, 20, 30`, or `1 (first) 2 (second) 3 (third)`
fn by_order(text: &str, ordinal: i128) -> Option<&str> {
    let (items, least) = match text.ends_with(')') {
        true => (text.split_inclusive(')').collect_vec(), 2),
        false => (text.split([',', ';']).collect_vec(), 3),
    };
    let mut values = items.iter().map(|item| item.trim_start_matches(','));
    (items.len() >= least && text.contains(' ') && values.clone().all(number::is_one))
        .then_some(())?;
    values.nth(usize::try_from(ordinal - 1).ok()?)
}
