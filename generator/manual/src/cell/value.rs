//! A default or a limit. Each rule of the grammar offers a reading, and the best one wins.

use super::number::{self, Number};
use super::{
    after_to, bracketed, choice, digits, formula, index, is_nothing, lead, starts_with_digit, sub,
};
use crate::vocabulary::{AND, BOOLEANS, MINUS, NODE, PROSE, REMARKS};
use od_model::{Address, DataType, Value, literal};

/// What a cell's meaning depends on.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) address: Address,
    pub(crate) data_type: DataType,
    /// The letters in the index pattern and the range of sub-indices, with their values here.
    pub(crate) variables: &'a [(String, i128)],
    /// Which of the entries that share the cell this is, counted from 1.
    pub(crate) ordinal: i128,
    /// The lines under the cell.
    pub(crate) below: &'a [String],
    /// What one count is worth, where the cell has a quantity: 0.1 for `15.0 Hz` in units of 0.1 Hz.
    pub(crate) step: Option<f64>,
}

/// One way to read a cell.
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

    pub(crate) fn doubted(self, doubt: &'static str) -> Self {
        Self {
            doubt: self.doubt.or(Some(doubt)),
            ..self
        }
    }

    fn doubted_if(self, holds: bool, doubt: &'static str) -> Self {
        if holds { self.doubted(doubt) } else { self }
    }
}

type Rule = fn(&str, &Context<'_>) -> Option<Reading>;

/// The rules for numbers, in the order of their rank.
const RULES: [Rule; 8] = [
    several,
    exact,
    mapping,
    computed,
    word,
    first_number,
    bare_hex,
    labelled,
];

/// The best reading of a cell: the first that leaves no doubt, or else the first.
pub(crate) fn read(text: &str, context: &Context<'_>) -> Reading {
    let is_quote = |c: char| matches!(c, '"' | '“' | '”' | '„' | '\'' | '‘' | '’');
    let quoted = text
        .strip_prefix(is_quote)
        .and_then(|rest| rest.strip_suffix(is_quote));
    if quoted.is_none() && is_nothing(text) {
        return Reading::default();
    }
    let reading = match context.data_type {
        DataType::VisibleString | DataType::UnicodeString => {
            string(&text.replace('\n', " "), quoted)
        }
        DataType::OctetString | DataType::Domain => {
            literal::bytes(quoted.unwrap_or(text)).map(|bytes| Reading::of(Value::Bytes(bytes)))
        }
        _ => {
            // A parameter card sets its default in braces.
            let text = bracketed(text)
                .filter(|(_, rest)| text.starts_with('{') && rest.is_empty())
                .map_or(text, |(inner, _)| inner);
            let spaced = text.replace('\n', " ");
            // A sentence on the next line is a remark.
            let remarked = text.split_once('\n').filter(|(_, rest)| {
                rest.starts_with(char::is_uppercase)
                    && rest.split(' ').count() > 4
                    && !rest.contains(['=', '+'])
            });
            let spaced = remarked.map_or(spaced, |(first, _)| first.to_owned());
            best(
                RULES.iter().filter_map(|rule| rule(&spaced, context)),
                unbroken(text, context),
            )
        }
    };
    reading.unwrap_or_else(|| {
        Reading::default().doubted("cannot be read as a value of its type, and is left out")
    })
}

fn best(readings: impl Iterator<Item = Reading>, unbroken: Option<Reading>) -> Option<Reading> {
    let mut first = None;
    for reading in unbroken.into_iter().chain(readings) {
        if reading.doubt.is_none() {
            return Some(reading);
        }
        first = first.or(Some(reading));
    }
    first
}

/// One value that a narrow column has broken within a word. Two decimal numbers could be two values.
fn unbroken(text: &str, context: &Context<'_>) -> Option<Reading> {
    let joined = text.replace(['\n', ' '], "");
    let is_word = joined.len() == 10 && joined.starts_with("0x")
        || joined.len() == 9 && joined.ends_with('h');
    let (first, rest) = text
        .split_once('\n')
        .or(text.split_once(' ').filter(|_| is_word))?;
    let is_decimal = digits(joined.trim_start_matches('-')).1.is_empty();
    (!is_decimal || first.len() > rest.len()).then_some(())?;
    let reading = exact(&joined, context)
        .filter(|_| !rest.starts_with(['(', '[']))
        .or_else(|| computed(&joined, context).filter(|_| formula::is_relative(&joined)))?;
    Some(reading.doubted_if(
        is_decimal,
        "is read as one number that is broken across lines",
    ))
}

fn string(text: &str, quoted: Option<&str>) -> Option<Reading> {
    let own = quoted.or((!REMARKS.is_within(text)).then_some(text))?;
    let reading = Reading::of(Value::Text(own.replace('\n', " ")));
    Some(reading.doubted_if(
        quoted.is_none() && PROSE.is_within(text),
        "is taken as it stands, but may only describe the text",
    ))
}

/// A number as a value of the entry's type.
pub(crate) fn typed(number: Number, context: &Context<'_>) -> Option<Reading> {
    let data_type = context.data_type;
    Some(match (number, context.step) {
        (Number::Hex(bits), _) => {
            let reading = Reading::of(literal::value(&format!("{bits:#x}"), data_type)?.0);
            reading.doubted_if(
                data_type.is_real() && bits != 0,
                "is read as the bit pattern of a real number",
            )
        }
        _ if data_type.is_real() => Reading::of(Value::Real(number.real())),
        (_, Some(step)) => {
            let counts = number.real() / step;
            ((counts - counts.round()).abs() < 1e-6)
                .then(|| Reading::of(Value::Int(counts.round() as i128)))?
        }
        _ => Reading::of(Value::Int(number.whole()?)),
    })
}

/// One number, perhaps with a unit and a remark, as in `500 mV` or `0 = off`.
fn exact(text: &str, context: &Context<'_>) -> Option<Reading> {
    let (number, rest) = number::leading(text)?;
    let tail = number::after_remarks(rest);
    let meaning = MINUS
        .strip(tail)
        .or(tail.strip_prefix(['=', ':', ',', ';']))
        .map(str::trim_start);
    let is_words = |text: &str| {
        NODE.strip(text).is_none()
            && (!starts_with_digit(text)
                || text.contains(' ')
                    && number::with_remarks(text).is_none()
                    && text.ends_with(char::is_alphabetic))
    };
    // `0x0064 / 100` says its number twice.
    let repeated = tail
        .strip_prefix(['/', '='])
        .and_then(number::with_remarks)
        .filter(|other| matches!(other, Number::Hex(_)) != matches!(number, Number::Hex(_)));
    (matches!(tail, "" | ".") || repeated.is_some() || meaning.is_some_and(is_words))
        .then_some(())?;
    let unit = number::unit(rest).map_or("", |(unit, _)| unit).to_owned();
    let reading = Reading {
        unit,
        ..typed(number, context)?
    };
    if context.data_type.is_real() {
        return Some(reading);
    }
    // `100 (64h)` says its number twice.
    let again = bracketed(rest).and_then(|(inner, _)| {
        number::with_remarks(inner.trim_start_matches('='))
            .filter(|_| inner.contains(['h', 'x', 'd']))
    });
    let again = again
        .or(repeated)
        .filter(|other| matches!(other, Number::Hex(_)) != matches!(number, Number::Hex(_)));
    let differs = again
        .and_then(|other| typed(other, context))
        .is_some_and(|other| other.value != reading.value);
    let is_bare = digits(text).1.is_empty();
    let is_identifier = is_bare
        && context.address.index < 0x2000
        && text.len() == 8
        && text[1..].starts_with("0000");
    let is_power = matches!(number, Number::Whole(2 | 10))
        && rest.starts_with(char::is_numeric)
        && !rest.contains('⁾');
    let has_decimals = matches!(number, Number::Real(real) if real != 0.0)
        && context.step.is_none()
        && !reading.unit.is_empty();
    let is_hex = is_identifier
        || rest == "A"
        || text.contains('E') && digits(&text.replace('E', "")).1.is_empty();
    Some(
        reading
            .doubted_if(
                differs,
                "gives two different numbers, and is read as the first",
            )
            .doubted_if(
                is_bare && text.len() > 3 && text.starts_with('0') && number.whole() > Some(9),
                "is read as decimal, but its zeros suggest hex",
            )
            .doubted_if(is_hex, "is read as decimal, but may be meant as hex")
            .doubted_if(
                is_power,
                "is read without its raised number, as if that marked a footnote",
            )
            .doubted_if(
                has_decimals,
                "is read as whole units, though its decimals suggest smaller ones",
            )
            .doubted_if(
                rest.contains('+') && NODE.split(rest).is_some(),
                "is read without the node-ID that it speaks of",
            ),
    )
}

/// `0x6000:01, 16` in a PDO's mapping.
fn mapping(text: &str, context: &Context<'_>) -> Option<Reading> {
    matches!(context.address.index, 0x1600..0x1800 | 0x1A00..0x1C00).then_some(())?;
    let (address, bits) = text.split_once([',', ' '])?;
    let key = index::whole(address)?;
    let (index, sub) = (
        key.index.single()?,
        sub::read(&key.sub?)?.first.value(true)?,
    );
    let bits = number::with_remarks(bits.trim_end_matches('s'))?
        .whole()
        .filter(|bits| *bits <= 64)?;
    Some(Reading::of(Value::Int(
        i128::from(index) << 16 | i128::from(sub) << 8 | bits,
    )))
}

/// The value that is meant for this entry, in a cell that holds those of several.
fn several(text: &str, context: &Context<'_>) -> Option<Reading> {
    let (own, is_named) = choice::pick(text, context)?;
    let reading = exact(&own, context).or_else(|| computed(&own, context))?;
    Some(reading.doubted_if(
        !is_named,
        "holds several values, of which each entry takes the one that seems meant for it",
    ))
}

fn computed(text: &str, context: &Context<'_>) -> Option<Reading> {
    (!context.data_type.is_real()).then_some(())?;
    let [is_guessed, is_lettered] = [false; 2].map(std::cell::Cell::new);
    let lookup = |name: &str| {
        if name.get(1..4) == Some("pdo") {
            is_guessed.set(true);
            return Some(choice::identifier(context)?.0);
        }
        let variable = context.variables.iter().rfind(|(own, _)| own == name);
        is_lettered.set(is_lettered.get() || variable.is_none() && name != "sub");
        let own = matches!(name, "sub" | "x" | "n" | "i").then_some(context.address.sub.into());
        variable.map(|(_, value)| *value).or(own)
    };
    // The predefined CAN-IDs are multiples of 80h. None of them has such digits in decimal, but for 0.
    let is_base =
        |term: &str| u32::from_str_radix(term, 16).is_ok_and(|id| id & 0x3FFF_F87F == 0 && id > 0);
    let bare = text
        .split('+')
        .map(str::trim)
        .find(|term| is_base(term) && NODE.split(text).is_some());
    let marked = bare.map_or(text.to_owned(), |term| {
        text.replacen(term, &format!("0x{term}"), 1)
    });
    let (sum, rest) = formula::leading(&marked, &lookup)?;
    // A lone number is for other rules, and two with a dash between them are a range.
    let after = number::leading(&marked).map(|(_, after)| after);
    let is_range = sum.nodes == 0 && after.and_then(after_to).and_then(number::leading).is_some();
    (after.is_none_or(|after| after.trim() != rest.trim()) && !is_range).then_some(())?;
    let value = match sum.nodes {
        0 => Value::Int(sum.constant),
        // Without a sum, other words make a remark of it: `depends on the node-ID`.
        1 if text.contains('+') || NODE.strip(text.trim_start_matches(['$', '<'])).is_some() => {
            Value::NodeRelative(sum.constant)
        }
        _ => return None,
    };
    let is_accounting =
        text.starts_with('(') && number::whole(text.trim_matches(['(', ')'])).is_some();
    Some(
        Reading::of(value)
            .doubted_if(
                is_lettered.get(),
                "is read with the sub-index for its letter",
            )
            .doubted_if(bare.is_some(), "has no 0x or h, and is read as hex")
            .doubted_if(
                is_guessed.get(),
                "is put together from a formula and the PDO's identifier",
            )
            .doubted_if(
                is_accounting && context.data_type.is_signed(),
                "is read as positive, though brackets may stand for a minus",
            )
            .doubted_if(
                !matches!(number::after_remarks(rest), "" | "." | ";"),
                "is read as the formula that it starts with",
            ),
    )
}

fn word(text: &str, context: &Context<'_>) -> Option<Reading> {
    let is_true = BOOLEANS
        .get(lead(text))
        .filter(|_| !context.data_type.is_real())?;
    Some(Reading::of(Value::Int(is_true.into())))
}

/// A number with other words after it, unless they offer a second one.
fn first_number(text: &str, context: &Context<'_>) -> Option<Reading> {
    let (number, rest) = number::leading(text)?;
    let tail = number::after_remarks(rest);
    let goes_on = after_to(tail).or(AND.strip(tail)).is_some()
        || tail.starts_with(['+', '*', '×'])
        || starts_with_digit(tail);
    (rest.starts_with(' ') && !goes_on)
        .then(|| Some(typed(number, context)?.doubted("is read as its first number")))?
}

fn bare_hex(text: &str, context: &Context<'_>) -> Option<Reading> {
    let bits = u64::from_str_radix(text, 16)
        .ok()
        .filter(|_| text.len() > 1 && !text.contains(char::is_lowercase))?;
    Some(typed(Number::Hex(bits.into()), context)?.doubted("has no 0x or h, and is read as hex"))
}

/// `Data: 10`, where the label names one of several modes.
fn labelled(text: &str, context: &Context<'_>) -> Option<Reading> {
    let is_label =
        |label: &str| label.len() <= 20 && label.chars().all(|c| c.is_alphabetic() || c == ' ');
    let (_, rest) = text
        .split_once([':', '='])
        .filter(|(label, _)| is_label(label))?;
    let rules: [Rule; 3] = [exact, computed, first_number];
    let reading = rules
        .iter()
        .find_map(|rule| rule(rest.trim_start(), context))?;
    Some(Reading {
        doubt: Some("is read as the value after its first label"),
        ..reading
    })
}
