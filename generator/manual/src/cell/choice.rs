//! Cells that hold the defaults of several entries.

use super::value::Context;
use super::{after_to, bracketed, digits, index, number, run};
use crate::lookup::key;
use crate::vocabulary::{FOR, NODE};

/// The number of the PDO that the entry belongs to.
fn pdo_number(context: &Context<'_>) -> Option<i128> {
    let index = context.address.index;
    (0x1400..0x1C00)
        .contains(&index)
        .then(|| i128::from(index & 0x1FF) + 1)
}

/// This PDO's identifier from a table under the cell, and which pair of columns has it; or else the predefined one.
pub(super) fn identifier(context: &Context<'_>) -> Option<(i128, usize)> {
    let own = pdo_number(context)?;
    let listed = context.below.iter().find_map(|line| {
        let words: Vec<_> = line.split_whitespace().collect();
        let pair = |two: &[&str]| {
            Some((
                two[0].parse::<i128>().ok()?,
                number::whole(two[1]).filter(|_| two[1].ends_with('h'))?,
            ))
        };
        let (place, (_, id)) = words
            .windows(2)
            .filter_map(pair)
            .enumerate()
            .find(|(_, (number, _))| *number == own)?;
        Some((id, place))
    });
    let base = if context.address.index < 0x1800 {
        0x100
    } else {
        0x80
    };
    listed.or((own <= 4).then_some((base + 0x100 * own, 0)))
}

/// The one of several values in a cell that is meant for this entry, and whether a label names it for certain.
pub(super) fn pick(text: &str, context: &Context<'_>) -> Option<(String, bool)> {
    (8..1000).contains(&text.len()).then_some(())?;
    // A conversion may have left the cell's further lines under it. They have the signs that it has.
    let signs = |text: &str| {
        [
            text.contains("(on ") || text.contains("(for "),
            text.contains("PDO") && text.contains('+'),
            text.contains('='),
        ]
    };
    let goes_on = |line: &&String| {
        signs(line) == signs(text)
            && signs(text).contains(&true)
            && line.len() < 2 * text.len() + 20
    };
    let text = context
        .below
        .iter()
        .take_while(goes_on)
        .fold(text.to_owned(), |text, line| text + " " + line);
    let instance = pdo_number(context).or(context.variables.first().map(|(_, value)| *value));
    let named = by_label(&text, instance, context).or_else(|| by_remark(&text, instance?));
    let own = named
        .or_else(|| by_formula(&text, context))
        .or_else(|| by_order(&text, context.ordinal))?;
    Some((
        own.trim_matches([' ', ',', ';']).to_owned(),
        named.is_some(),
    ))
}

/// `RPDO1: 200h, RPDO2: 300h`, `N0=120, N1=241`, `Function A = 1 Function B = 0`, or the same with indices for labels.
fn by_label<'t>(text: &'t str, instance: Option<i128>, context: &Context<'_>) -> Option<&'t str> {
    let pieces: Vec<_> = text.split([':', '=']).map(str::trim).collect();
    let is_own = |piece: &&str| {
        let label = piece.rsplit([' ', ',', ';']).next().unwrap_or_default();
        match (
            index::mentioned(piece).last().map(|(key, _)| key),
            label.as_bytes(),
        ) {
            (Some(key), _) => key.index.single() == Some(context.address.index),
            (_, [letter @ b'A'..=b'Z']) => i128::from(letter - b'A') + 1 == context.ordinal,
            _ => {
                label.starts_with(char::is_alphabetic)
                    && run(label, char::is_alphabetic).1.parse().ok()
                        == instance.or(Some(context.ordinal))
            }
        }
    };
    let own = pieces[..pieces.len() - 1]
        .iter()
        .position(is_own)
        .filter(|_| pieces.len() > 2)?;
    let value = pieces[own + 1];
    // The value ends before the words of the next label.
    let end = NODE
        .split(value)
        .map(|(_, rest)| rest.trim_start_matches(')'))
        .or_else(|| Some(number::leading(value)?.1))?;
    Some(&value[..value.len() - end.len()])
}

/// `100ms (on TPDO1, TPDO2) 0ms (on TPDO3 to TPDO8)`
fn by_remark(text: &str, instance: i128) -> Option<&str> {
    fn number(text: &str) -> Option<(i128, &str)> {
        let (own, rest) = digits(run(text, |c| !c.is_ascii_digit()).1);
        Some((own.parse().ok()?, rest))
    }
    let covers = |item: &str| {
        number(item).is_some_and(|(first, rest)| {
            let last = after_to(rest)
                .and_then(number)
                .map_or(first, |(last, _)| last);
            (first..=last).contains(&instance)
        })
    };
    text.split_inclusive(')').find_map(|item| {
        let (value, remark) = item.split_at(item.find('(')?);
        FOR.strip(bracketed(remark)?.0)?
            .split([',', '&'])
            .any(covers)
            .then_some(value)
    })
}

/// `40000000h + RPDO1 + Node-ID C0000000h + RPDOx + Node-ID`
fn by_formula<'t>(mut text: &'t str, context: &Context<'_>) -> Option<&'t str> {
    let mut all = Vec::new();
    while let Some((before, rest)) = NODE.split(text)
        && let Some((_, label)) = key(before).split_once("pdo")
    {
        all.push((label.parse::<i128>().ok(), &text[..text.len() - rest.len()]));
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
    let items: Vec<_> = match text.ends_with(')') {
        true => text
            .split_inclusive(')')
            .map(|item| item.trim_start_matches(','))
            .collect(),
        false => text.split([',', ';']).collect(),
    };
    let is_list = items.len() > 2 - usize::from(text.ends_with(')'))
        && text.contains(' ')
        && items
            .iter()
            .all(|item| number::with_remarks(item).is_some());
    items
        .get(usize::try_from(ordinal - 1).ok()?)
        .copied()
        .filter(|_| is_list)
}
