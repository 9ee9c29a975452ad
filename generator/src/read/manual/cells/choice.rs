//! Cells that hold the defaults of several entries.

use super::default::{Context, Reading, single};
use od_model::Address;

/// The number of the PDO that the entry belongs to.
fn pdo_number(address: Address) -> Option<i128> {
    (0x1400..0x1C00)
        .contains(&address.index)
        .then(|| i128::from(address.index & 0x1FF) + 1)
}

/// This PDO's identifier from a table under the cell, and which pair of columns has it; or else the predefined one.
pub(super) fn side_table(context: &Context<'_>) -> Option<(i128, usize)> {
    let number = pdo_number(context.address)?;
    let pairs = pattern!(r"(?:^|\s)([0-9]{1,3}) ([[:xdigit:]]{3,4})h\b");
    let listed = context.below.iter().find_map(|line| {
        let (place, found) = pairs
            .captures_iter(line)
            .enumerate()
            .find(|(_, found)| found[1].parse() == Ok(number))?;
        Some((i128::from_str_radix(&found[2], 16).ok()?, place))
    });
    let base = if context.address.index < 0x1800 {
        0x100
    } else {
        0x80
    };
    listed.or((number <= 4).then_some((base + 0x100 * number, 0)))
}

/// The one of several values in a cell that is meant for this entry.
pub(super) fn alternative(text: &str, context: &Context<'_>) -> Option<Reading> {
    if text.len() < 8 {
        return None;
    }
    let goes_on =
        pattern!(r"^[^ ]+ ?(?:\((?:on|for) |\+ [RT]PDO)|^[A-Za-z ]+[A-Z0-9] ?= ?-?[0-9]+\b");
    let more = context
        .below
        .iter()
        .take_while(|line| goes_on.is_match(line) && goes_on.is_match(text));
    let text = more.fold(text.to_owned(), |text, line| text + " " + line);
    let instance =
        pdo_number(context.address).or(context.variables.first().map(|(_, value)| *value));
    let chosen = by_formula(&text, context)
        .or_else(|| by_label(&text, context.address))
        .or_else(|| by_remark(&text, instance?))
        .or_else(|| by_name(&text, instance, context.ordinal))
        .or_else(|| by_order(&text, context.ordinal))?;
    let reading = single(chosen, context)?;
    Some(Reading {
        doubt: Some(
            "holds several values, of which each entry takes the one that seems meant for it",
        ),
        ..reading
    })
}

/// `40000000h + RPDO1 + Node-ID C0000000h + RPDOx + Node-ID`
fn by_formula<'t>(text: &'t str, context: &Context<'_>) -> Option<&'t str> {
    let formula = pattern!(r"(?i)\w+ ?\+ ?[RT]PDO([0-9]+|[a-z]) ?\+ ?node[- ]?id");
    let all: Vec<_> = formula.captures_iter(text).collect();
    let number = pdo_number(context.address).filter(|_| all.len() > 1)?;
    let lettered: Vec<_> = all
        .iter()
        .filter(|found| found[1].parse::<i128>().is_err())
        .collect();
    let column = side_table(context).map_or(0, |(_, column)| column);
    let own = all.iter().find(|found| found[1].parse() == Ok(number));
    Some(
        own.or(lettered.get(column).or(lettered.last()).copied())?
            .get(0)?
            .as_str(),
    )
}

/// `RPDO1: 200h + Node-ID, RPDO2: 300h + Node-ID`, or the same with indices for labels.
fn by_label(text: &str, address: Address) -> Option<&str> {
    let label = pattern!(
        r"(?i)(?:[RT]x?)?PDO ?([0-9]{1,3}) ?[:=]|(?:idx|index) (?:0x)?([[:xdigit:]]{4})h?\b:?|\b(?:0x)?([[:xdigit:]]{4})h? ?[:=] "
    );
    let all: Vec<_> = label.captures_iter(text).collect();
    let is_own = |found: &regex::Captures<'_>| match found.get(2).or(found.get(3)) {
        Some(index) => u16::from_str_radix(index.as_str(), 16) == Ok(address.index),
        None => found[1].parse().ok() == pdo_number(address),
    };
    let own = all.iter().position(is_own)?;
    let end = all
        .get(own + 1)
        .map_or(text.len(), |next| next.get_match().start());
    Some(text[all[own].get_match().end()..end].trim_matches([' ', ',', ';']))
}

/// `100ms (on TPDO1, TPDO2) 0ms (on TPDO3 to TPDO8)`
fn by_remark(text: &str, instance: i128) -> Option<&str> {
    let covers = |list: &str| {
        let mut ranges =
            pattern!(r"([0-9]+)(?: ?(?:to|-|–|\.\.+) ?[A-Za-z]*([0-9]+))?").captures_iter(list);
        ranges.any(|found| {
            let end = |at| {
                found
                    .get(at)
                    .and_then(|end| end.as_str().parse::<i128>().ok())
            };
            end(1) <= Some(instance) && Some(instance) <= end(2).or(end(1))
        })
    };
    let mut all =
        pattern!(r"([^\s(),;]+(?: [a-z]+)?) ?\((?:on|for) ([^()]*)\)").captures_iter(text);
    Some(all.find(|found| covers(&found[2]))?.get(1)?.as_str())
}

/// `N0=120, N1=241`, or `Function A = 1 Function B = 0`
fn by_name(text: &str, instance: Option<i128>, ordinal: i128) -> Option<&str> {
    let all: Vec<_> = pattern!(r"(?:[A-Za-z]([0-9]+)|\b([A-Z])) ?= ?(-?[0-9]\w*)")
        .captures_iter(text)
        .collect();
    let is_own = |found: &&regex::Captures<'_>| match found.get(2) {
        Some(letter) => i128::from(letter.as_str().as_bytes()[0] - b'A') + 1 == ordinal,
        None => found[1].parse().ok() == instance.or(Some(ordinal)),
    };
    Some(
        all.iter()
            .find(is_own)
            .filter(|_| all.len() > 1)?
            .get(3)?
            .as_str(),
    )
}

/// `10, 20, 30`, or `1 (first) 2 (second) 3 (third)`
fn by_order(text: &str, ordinal: i128) -> Option<&str> {
    if pattern!(r"^-?[0-9]+(?:[,;] -?[0-9]+){2,}$").is_match(text) {
        return Some(
            text.split([',', ';'])
                .nth(usize::try_from(ordinal - 1).ok()?)?
                .trim(),
        );
    }
    let listed = pattern!(r"^(?:-?[0-9]+ \([^()]*\),? ?){2,}$").is_match(text);
    let item = text
        .split_inclusive(')')
        .nth(usize::try_from(ordinal - 1).ok()?);
    Some(item.filter(|_| listed)?.trim_start_matches([',', ' ']))
}
