//! Reads a default value, or one end of a range.

use super::choice::{alternative, side_table};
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
        _ => pieces(text, context)
            .or_else(|| alternative(text, context))
            .or_else(|| single(text, context))
            .or_else(|| labelled(text, context)),
    };
    reading
        .map(|reading| second_look(reading, text, context))
        .unwrap_or_else(|| {
            Reading::default().doubted("cannot be read as a value of its type, and is left out")
        })
}

/// Doubts a whole number if the rest of its cell, or its look, suggests another.
fn second_look(reading: Reading, text: &str, context: &Context<'_>) -> Reading {
    let Some(Value::Int(own)) = reading.value else {
        return reading;
    };
    if text.len() < 8 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return reading;
    }
    let again = pattern!(
        r"^(?:0x\w+|\w+h) ?\(=? ?(-?[0-9]+) ?(?:d|de[cz])\)$|^-?[0-9]+ ?\(=? ?(0x[[:xdigit:]]+|[[:xdigit:]]+h)\)$"
    );
    let again = again
        .captures(text)
        .and_then(|found| found.get(1).or(found.get(2)));
    let again =
        again.and_then(|other| typed(number::leading(other.as_str())?.0, context.data_type)?.value);
    let is_identifier =
        context.address.index < 0x2000 && pattern!(r"^[48]0000[0-7][0-9]{2}$").is_match(text);
    match () {
        () if again.is_some_and(|other| other != Value::Int(own)) => {
            reading.doubted("gives two different numbers, and is read as the first")
        }
        () if pattern!(r"^\([0-9.,]+\)$").is_match(text) && context.data_type.is_signed() => {
            reading.doubted("is read as positive, though brackets may stand for a minus")
        }
        () if is_identifier || pattern!(r"^[0-9]+(?:A|E[0-9]+)$").is_match(text) => {
            reading.doubted("is read as decimal, but may be meant as hex")
        }
        () if pattern!(r"(?i)\+ ?\$?node|node[-_ ]?id ?\+").is_match(text) => {
            reading.doubted("is read without the node-ID that it speaks of")
        }
        () => reading,
    }
}

fn string(text: &str, quoted: Option<&str>) -> Option<Reading> {
    let remark = pattern!(r"(?i)^(?:see|siehe)\b|\b(?:specific|dependent|depends|depending)\b");
    let reading = Reading::of(Value::Text(
        quoted
            .or((!remark.is_match(text)).then_some(text))?
            .to_owned(),
    ));
    let prose =
        pattern!(r"(?i)^e\.g\.|\b(?:current|actual|factory|the|of|version|name|werkseitig)\b");
    Some(match quoted.is_none() && prose.is_match(text) {
        true => reading.doubted("is taken as it stands, but may only describe the text"),
        false => reading,
    })
}

/// One number in several pieces: hex digits that a narrow column has wrapped, `180h (+ Node-ID)`, or a mapping as `0x6000:01, 16`.
fn pieces(text: &str, context: &Context<'_>) -> Option<Reading> {
    text.contains(' ').then_some(())?;
    if let Some(found) = pattern!(r"^(\w+) \((\+[^()]*)\)$").captures(text) {
        return computed(&format!("{} {}", &found[1], &found[2]), context);
    }
    let digits = text.replace(' ', "");
    if pattern!(r"^(?:0[xX][[:xdigit:]]{8}|[[:xdigit:]]{8}h)$").is_match(&digits) {
        return typed(number::leading(&digits)?.0, context.data_type);
    }
    let mapping = pattern!(
        r"^(?:0x)?([[:xdigit:]]{4})h?[:.](?:0x)?([[:xdigit:]]{1,2})h?,? ([0-9]{1,2})(?: ?[bB]its?)?$"
    );
    let is_mapping = matches!(context.address.index, 0x1600..0x1800 | 0x1A00..0x1C00);
    let (_, [index, sub, bits]) = mapping.captures(text).filter(|_| is_mapping)?.extract();
    let hex = |text| i128::from_str_radix(text, 16).ok();
    let bits: i128 = bits.parse().ok()?;
    Some(Reading::of(Value::Int(
        hex(index)? << 16 | hex(sub)? << 8 | bits,
    )))
}

/// One value, perhaps with a unit and a remark.
pub(super) fn single(text: &str, context: &Context<'_>) -> Option<Reading> {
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
                _ if pattern!(r"^(?:2|10)[¹²³⁴-⁹]+(?:$|[^⁾])").is_match(text)
                    && matches!(number, Number::Whole(2 | 10)) =>
                {
                    reading
                        .doubted("is read without its raised number, as if that marked a footnote")
                }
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
        "true" | "on" | "yes" | "enabled" | "wahr" | "vrai" => {
            return Some(Reading::of(Value::Int(1)));
        }
        "false" | "off" | "disabled" | "falsch" | "faux" => {
            return Some(Reading::of(Value::Int(0)));
        }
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
    // No predefined CAN-ID has these digits in decimal.
    let bare = pattern!(
        r"(?i)^((?:[48C]0000[0-7]|[1-7])?[08]0) ?\+ ?\$?[a-z]|[a-z] ?\+ ?((?:[48C]0000[0-7]|[1-7])?[08]0)$"
    );
    if let Some(digits) = bare
        .captures(text)
        .and_then(|found| found.get(1).or(found.get(2)))
        && let marked = format!("{}0x{}", &text[..digits.start()], &text[digits.start()..])
        && let Some((sum @ formula::Sum { nodes: 1, .. }, "")) = formula::leading(&marked, &lookup)
    {
        let reading = Reading::of(Value::NodeRelative(sum.constant));
        return Some(reading.doubted("has no 0x or h, and is read as hex"));
    }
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
    Some(match () {
        () if guessed.get() => {
            reading.doubted("is put together from a formula and the PDO's identifier")
        }
        () if number::after_remarks(rest).is_empty() => reading,
        () => reading.doubted("is read as the formula that it starts with"),
    })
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
