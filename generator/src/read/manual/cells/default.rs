//! Reads a default value, or one end of a range.

use super::number::{self, Number};
use super::{formula, words};
use crate::read::literal;
use od_model::{Address, DataType, Value};

/// What a cell's meaning depends on.
pub(crate) struct Context<'a> {
    pub(crate) address: Address,
    pub(crate) data_type: DataType,
    /// The letters in the index pattern and the range of sub-indices, with their values here.
    pub(crate) variables: &'a [(String, i128)],
    /// Which of the entries that share the cell this is, counted from 1.
    pub(crate) ordinal: i128,
    /// The lines under the cell.
    pub(crate) below: &'a [String],
}

/// What was made of a cell.
#[derive(Default)]
pub(crate) struct Reading {
    pub(crate) value: Option<Value>,
    pub(crate) unit: String,
    /// Completes a sentence that starts with the cell's text.
    pub(crate) doubt: Option<&'static str>,
}

impl Reading {
    fn of(value: Value) -> Self {
        Self {
            value: Some(value),
            ..Self::default()
        }
    }

    fn doubted(self, doubt: &'static str) -> Self {
        Self {
            doubt: self.doubt.or(Some(doubt)),
            ..self
        }
    }
}

pub(crate) fn read(text: &str, context: &Context<'_>) -> Reading {
    let quoted = pattern!(r#"^["“„'‘](.*)["”“'’]$"#).captures(text);
    let quoted = quoted
        .and_then(|found| found.get(1))
        .map(|inner| inner.as_str());
    if quoted.is_none() && words::is_nothing(text) {
        return Reading::default();
    }
    let reading = match context.data_type {
        DataType::VisibleString | DataType::UnicodeString => string(text, quoted),
        DataType::OctetString | DataType::Domain => literal::bytes(quoted.unwrap_or(text))
            .map(Value::Bytes)
            .map(Reading::of),
        _ => alternative(text, context)
            .or_else(|| single(text, context))
            .or_else(|| labelled(text, context)),
    };
    reading.unwrap_or_else(|| {
        Reading::default().doubted("cannot be read as a value of its type, and is left out")
    })
}

fn string(text: &str, quoted: Option<&str>) -> Option<Reading> {
    let remark = pattern!(r"(?i)^see\b|\b(?:specific|dependent|depends|depending)\b");
    let text = quoted.or((!remark.is_match(text)).then_some(text))?;
    Some(Reading::of(Value::Text(text.to_owned())))
}

/// One value, perhaps with a unit and a remark.
fn single(text: &str, context: &Context<'_>) -> Option<Reading> {
    let data_type = context.data_type;
    if let Some((number, rest)) = number::leading(text) {
        let tail = number::after_remarks(rest);
        let computed =
            pattern!(r"(?i)^\s*(?:[+*×·]\s*\S|[-−–]\s*(?:[0-9(]+\s*$|\$?node))").is_match(rest);
        let remark = tail.is_empty()
            || pattern!(r"^(?:[-–=:,;]\s*(?:[^\s0-9]|[0-9]+[A-Za-z]+ [A-Za-z])|\.$)")
                .is_match(tail);
        if !computed
            && (remark
                || rest.starts_with(' ')
                    && !pattern!(r"^(?:to\b|or\b|\.\.|…|[-–/0-9])").is_match(tail))
        {
            let unit = number::unit(rest).map_or("", |(unit, _)| unit).to_owned();
            let reading = Reading {
                unit,
                ..typed(number, data_type)?
            };
            let padded = pattern!(r"^0[0-9]{3,}$").is_match(text) && number.whole() > Some(9);
            return Some(match (remark, padded) {
                (_, true) => reading.doubted("is read as decimal, but its zeros suggest hex"),
                (true, _) => reading,
                (false, _) => reading.doubted("is read as its first number"),
            });
        }
    }
    if data_type.is_real() {
        return None;
    }
    match words::key(words::lead(text)).as_str() {
        "true" | "on" | "yes" | "enabled" => return Some(Reading::of(Value::Int(1))),
        "false" | "off" | "disabled" => return Some(Reading::of(Value::Int(0))),
        _ => {}
    }
    if pattern!(r"^[0-9A-F]{2,16}$").is_match(text) {
        let reading = typed(Number::Hex(i128::from_str_radix(text, 16).ok()?), data_type)?;
        return Some(reading.doubted("has no 0x or h, and is read as hex"));
    }
    computed(text, context)
}

/// A number as a value of a type.
pub(crate) fn typed(number: Number, data_type: DataType) -> Option<Reading> {
    if data_type.is_real() {
        return Some(match number {
            Number::Real(real) => Reading::of(Value::Real(real)),
            Number::Whole(whole) => Reading::of(Value::Real(whole as f64)),
            Number::Either(_, real) => Reading::of(Value::Real(real)),
            Number::Hex(0) => Reading::of(Value::Real(0.0)),
            Number::Hex(bits) => {
                let (value, _) = literal::value(&format!("{bits:#x}"), data_type)?;
                Reading::of(value).doubted("is read as the bit pattern of a real number")
            }
        });
    }
    Some(match number {
        Number::Hex(bits) => Reading::of(literal::value(&format!("{bits:#x}"), data_type)?.0),
        _ => Reading::of(Value::Int(number.whole()?)),
    })
}

fn computed(text: &str, context: &Context<'_>) -> Option<Reading> {
    let guessed = std::cell::Cell::new(false);
    let lookup = |name: &str| {
        let name = words::key(name);
        let variable = context.variables.iter().rfind(|(own, _)| *own == name);
        if name.get(1..4) == Some("pdo") {
            guessed.set(true);
            return Some(side_table(context)?.0);
        }
        let own = matches!(name.as_str(), "subindex" | "sub" | "si" | "x" | "n" | "i")
            .then_some(context.address.sub.into());
        variable.map(|(_, value)| *value).or(own)
    };
    let (sum, rest) = formula::leading(text, &lookup)?;
    // A lone number was refused above, for what follows it.
    if number::leading(text).is_some_and(|(_, after)| after.trim() == rest.trim()) {
        return None;
    }
    // Two numbers with a dash between them are a range.
    let is_range = sum.nodes == 0
        && pattern!(r"^[^a-z*×·+(]*$|^[-–0-9A-Fxh ]*$").is_match(text)
        && text.len() > 1;
    let reading = Reading::of(match sum.nodes {
        0 if !is_range => Value::Int(sum.constant),
        1 => Value::NodeRelative(sum.constant),
        _ => return None,
    });
    let bare = sum.nodes == 1
        && pattern!(r"^[1-9][0-9]?[08]0\s*\+|\+\s*[1-9][0-9]?[08]0$|^80\s*\+").is_match(text)
        && sum.constant <= 700;
    Some(match () {
        () if guessed.get() => {
            reading.doubted("is put together from a formula and the PDO's identifier")
        }
        () if bare => reading.doubted("is read as decimal, but may be meant as hex"),
        () if number::after_remarks(rest).is_empty() => reading,
        () => reading.doubted("is read as the formula that it starts with"),
    })
}

/// The number of the PDO that the entry belongs to.
fn pdo_number(address: Address) -> Option<i128> {
    (0x1400..0x1C00)
        .contains(&address.index)
        .then(|| i128::from(address.index & 0x1FF) + 1)
}

/// This PDO's identifier from a table under the cell, and which pair of columns has it; or else the predefined one.
fn side_table(context: &Context<'_>) -> Option<(i128, usize)> {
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
fn alternative(text: &str, context: &Context<'_>) -> Option<Reading> {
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

/// `Data: 10`, where the label names one of several modes.
fn labelled(text: &str, context: &Context<'_>) -> Option<Reading> {
    let label = pattern!(r"^[A-Za-z ]{2,20}[:=] ?").find(text)?;
    let reading = single(&text[label.end()..], context)?;
    Some(Reading {
        doubt: Some("is read as the value after its first label"),
        ..reading
    })
}
