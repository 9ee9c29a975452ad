//! A default or a limit. Each rule of the grammar offers a reading, and the best one wins.

use super::formula::{self, Variable};
use super::number::{self, Number};
use super::{after_to, bracketed, choice, index, is_digits, is_nothing, lead};
use super::{standard, starts_with_digit, sub};
use crate::vocabulary::{AND, BOOLEANS, MINUS, NODE, PROSE, REMARKS};
use itertools::{Itertools, chain};
use od_model::{Address, DataType, Value, literal};

/// What a cell's meaning depends on.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) address: Address,
    pub(crate) data_type: DataType,
    /// The letters in the index pattern and the range of sub-indices, with their values here.
    pub(crate) variables: &'a [Variable],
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
        let (value, unit, doubt) = (Some(value), String::new(), None);
        Self { value, unit, doubt }
    }

    fn whole(number: i128) -> Self {
        Self::of(Value::Int(number))
    }

    /// The reading with a doubt, if that holds and it has none yet.
    fn doubted(mut self, holds: bool, doubt: &'static str) -> Self {
        self.doubt = self.doubt.or(holds.then_some(doubt));
        self
    }
}

const BARE_HEX: &str = "has no 0x or h, and is read as hex";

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
        .and_then(|own| own.strip_suffix(is_quote));
    let reading = match context.data_type {
        _ if quoted.is_none() && is_nothing(text) => Some(Reading::default()),
        DataType::VisibleString | DataType::UnicodeString => string(text, quoted),
        DataType::OctetString | DataType::Domain => {
            literal::bytes(quoted.unwrap_or(text)).map(|bytes| Reading::of(Value::Bytes(bytes)))
        }
        _ => numeric(text, context),
    };
    let unread = "cannot be read as a value of its type, and is left out";
    reading.unwrap_or_else(|| Reading::default().doubted(true, unread))
}

fn numeric(text: &str, context: &Context<'_>) -> Option<Reading> {
    // A parameter card sets its default in braces.
    let text = match bracketed(text) {
        Some((inner, "")) if text.starts_with('{') => inner,
        _ => text,
    };
    // A sentence on the next line is a remark.
    let (first, rest) = text.split_once('\n').unwrap_or_default();
    let is_sentence = rest.starts_with(char::is_uppercase) && rest.split(' ').count() > 4;
    let is_remark = is_sentence && !rest.contains(['=', '+']);
    let spaced = if is_remark { first } else { text }.replace('\n', " ");
    let readings = RULES.iter().filter_map(|rule| rule(&spaced, context));
    chain(unbroken(text, context), readings).find_or_first(|own| own.doubt.is_none())
}

/// One value that a narrow column has broken within a word. Two decimal numbers could be two values.
fn unbroken(text: &str, context: &Context<'_>) -> Option<Reading> {
    let joined = text.replace(['\n', ' '], "");
    let is_word = joined.len() == 10 && joined.starts_with("0x")
        || joined.len() == 9 && joined.ends_with('h');
    let spaced = text.split_once(' ').filter(|_| is_word);
    let (first, rest) = text.split_once('\n').or(spaced)?;
    let is_decimal = is_digits(joined.trim_start_matches('-'));
    (!is_decimal || first.len() > rest.len()).then_some(())?;
    let reading = exact(&joined, context)
        .filter(|_| !rest.starts_with(['(', '[']))
        .or_else(|| computed(&joined, context).filter(|_| formula::is_relative(&joined)))?;
    let doubt = "is read as one number that is broken across lines";
    Some(reading.doubted(is_decimal, doubt))
}

fn string(text: &str, quoted: Option<&str>) -> Option<Reading> {
    let own = quoted.or((!REMARKS.is_within(text)).then_some(text))?;
    let reading = Reading::of(Value::Text(own.replace('\n', " ")));
    let doubt = "is taken as it stands, but may only describe the text";
    Some(reading.doubted(quoted.is_none() && PROSE.is_within(text), doubt))
}

/// A number as a value of the entry's type.
pub(crate) fn typed(number: Number, context: &Context<'_>) -> Option<Reading> {
    let data_type = context.data_type;
    Some(match (number, context.step) {
        (Number::Hex(bits), _) => {
            let reading = Reading::of(literal::value(&format!("{bits:#x}"), data_type)?.0);
            let doubt = "is read as the bit pattern of a real number";
            reading.doubted(data_type.is_real() && bits != 0, doubt)
        }
        _ if data_type.is_real() => Reading::of(Value::Real(number.real())),
        (_, Some(step)) => {
            let counts = number.real() / step;
            ((counts - counts.round()).abs() < 1e-6)
                .then(|| Reading::whole(counts.round() as i128))?
        }
        _ => Reading::whole(number.whole()?),
    })
}

/// One number, perhaps with a unit and a remark, as in `500 mV` or `0 = off`.
fn exact(text: &str, context: &Context<'_>) -> Option<Reading> {
    let (number, rest) = number::leading(text)?;
    let tail = number::after_remarks(rest);
    let meaning = MINUS
        .strip(tail)
        .or(tail.strip_prefix(['=', ':', ',', ';']));
    let is_explained = meaning.map(str::trim_start).is_some_and(|text| {
        let is_phrase = text.contains(' ') && text.ends_with(char::is_alphabetic);
        !NODE.starts(text) && (!starts_with_digit(text) || is_phrase && !number::is_one(text))
    });
    // `0x0064 / 100` and `100 (64h)` say their number twice.
    let in_other_base = |other: &Number| other.has_other_base(number);
    let repeated = tail.strip_prefix(['/', '=']).and_then(number::with_remarks);
    let is_repeated = repeated.filter(in_other_base).is_some();
    (matches!(tail, "" | ".") || is_repeated || is_explained).then_some(())?;
    let mut reading = typed(number, context)?;
    reading.unit = number::unit(rest).map_or("", |(unit, _)| unit).to_owned();
    if context.data_type.is_real() {
        return Some(reading);
    }
    let remark = bracketed(rest).filter(|(inner, _)| inner.contains(['h', 'x', 'd']));
    let again = remark.and_then(|(inner, _)| number::with_remarks(inner.trim_start_matches('=')));
    let again = again.or(repeated).filter(in_other_base);
    let again = again.and_then(|other| typed(other, context));
    let differs = again.is_some_and(|other| other.value != reading.value);
    let is_padded =
        is_digits(text) && text.len() > 3 && text.starts_with('0') && number.whole() > Some(9);
    let is_identifier = is_digits(text) && text.len() == 8 && text[1..].starts_with("0000");
    let is_hex = is_identifier && context.address.index < 0x2000
        || rest == "A"
        || text.contains('E') && is_digits(&text.replace('E', ""));
    let is_raised = rest.starts_with(char::is_numeric) && !rest.contains('⁾');
    let is_power = is_raised && matches!(number, Number::Whole(2 | 10));
    let is_quantity = context.step.is_none() && !reading.unit.is_empty();
    let has_decimals = is_quantity && matches!(number, Number::Real(real) if real != 0.0);
    let has_node = rest.contains('+') && NODE.is_within(rest);
    let doubt = match () {
        () if differs => "gives two different numbers, and is read as the first",
        () if is_padded => "is read as decimal, but its zeros suggest hex",
        () if is_hex => "is read as decimal, but may be meant as hex",
        () if is_power => "is read without its raised number, as if that marked a footnote",
        () if has_decimals => "is read as whole units, though its decimals suggest smaller ones",
        () if has_node => "is read without the node-ID that it speaks of",
        () => return Some(reading),
    };
    Some(reading.doubted(true, doubt))
}

/// `0x6000:01, 16` in a PDO's mapping.
fn mapping(text: &str, context: &Context<'_>) -> Option<Reading> {
    standard::is_mapping(context.address.index).then_some(())?;
    let (address, bits) = text.split_once([',', ' '])?;
    let key = index::whole(address)?;
    let index = i128::from(key.index.single()?);
    let sub = i128::from(sub::read(&key.sub?)?.first.value(true)?);
    let bits = number::counted(bits.trim_end_matches('s'))?;
    (bits <= 64).then(|| Reading::whole(index << 16 | sub << 8 | bits))
}

/// The value that is meant for this entry, in a cell that holds those of several.
fn several(text: &str, context: &Context<'_>) -> Option<Reading> {
    let (own, is_named) = choice::pick(text, context)?;
    let reading = exact(&own, context).or_else(|| computed(&own, context))?;
    let doubt = "holds several values, of which each entry takes the one that seems meant for it";
    Some(reading.doubted(!is_named, doubt))
}

fn computed(text: &str, context: &Context<'_>) -> Option<Reading> {
    (!context.data_type.is_real()).then_some(())?;
    let [is_guessed, is_lettered] = [false; 2].map(std::cell::Cell::new);
    let lookup = |name: &str| {
        if name.get(1..4) == Some("pdo") {
            is_guessed.set(true);
            return Some(choice::identifier(context)?.0);
        }
        let variable = formula::value_of(context.variables, name);
        is_lettered.set(is_lettered.get() || variable.is_none() && name != "sub");
        variable.or(matches!(name, "sub" | "x" | "n" | "i").then_some(context.address.sub.into()))
    };
    // The predefined CAN-IDs are multiples of 80h. None of them has such digits in decimal, but for 0.
    let is_base =
        |term: &str| u32::from_str_radix(term, 16).is_ok_and(|id| id & 0x3FFF_F87F == 0 && id > 0);
    let mut terms = text.split('+').map(str::trim);
    let bare = terms.find(|term| is_base(term) && NODE.is_within(text));
    let marked = bare.map(|term| text.replacen(term, &format!("0x{term}"), 1));
    let marked = marked.as_deref().unwrap_or(text);
    let (sum, rest) = formula::leading(marked, &lookup)?;
    // A lone number is for other rules, and two with a dash between them are a range.
    let after = number::leading(marked).map(|(_, after)| after);
    let is_range = sum.nodes == 0 && after.and_then(after_to).and_then(number::leading).is_some();
    (after.is_none_or(|after| after.trim() != rest.trim()) && !is_range).then_some(())?;
    // Without a sum, other words make a remark of it: `depends on the node-ID`.
    let is_relative = text.contains('+') || NODE.starts(text.trim_start_matches(['$', '<']));
    let value = match sum.nodes {
        0 => Value::Int(sum.constant),
        1 if is_relative => Value::NodeRelative(sum.constant),
        _ => return None,
    };
    let is_accounting =
        text.starts_with('(') && number::whole(text.trim_matches(['(', ')'])).is_some();
    let may_be_negative = is_accounting && context.data_type.is_signed();
    let goes_on = !matches!(number::after_remarks(rest), "" | "." | ";");
    let doubt = match () {
        () if is_lettered.get() => "is read with the sub-index for its letter",
        () if bare.is_some() => BARE_HEX,
        () if is_guessed.get() => "is put together from a formula and the PDO's identifier",
        () if may_be_negative => "is read as positive, though brackets may stand for a minus",
        () if goes_on => "is read as the formula that it starts with",
        () => return Some(Reading::of(value)),
    };
    Some(Reading::of(value).doubted(true, doubt))
}

fn word(text: &str, context: &Context<'_>) -> Option<Reading> {
    let is_true = BOOLEANS.get(lead(text))?;
    (!context.data_type.is_real()).then(|| Reading::whole(is_true.into()))
}

/// A number with other words after it, unless they offer a second one.
fn first_number(text: &str, context: &Context<'_>) -> Option<Reading> {
    let (number, rest) = number::leading(text)?;
    let tail = number::after_remarks(rest);
    let goes_on = after_to(tail).or(AND.strip(tail)).is_some()
        || tail.starts_with(['+', '*', '×'])
        || starts_with_digit(tail);
    (rest.starts_with(' ') && !goes_on).then_some(())?;
    Some(typed(number, context)?.doubted(true, "is read as its first number"))
}

fn bare_hex(text: &str, context: &Context<'_>) -> Option<Reading> {
    (text.len() > 1 && !text.contains(char::is_lowercase)).then_some(())?;
    let bits = u64::from_str_radix(text, 16).ok()?;
    Some(typed(Number::Hex(bits.into()), context)?.doubted(true, BARE_HEX))
}

/// `Data: 10`, where the label names one of several modes.
fn labelled(text: &str, context: &Context<'_>) -> Option<Reading> {
    let (label, rest) = text.split_once([':', '='])?;
    (label.len() <= 20 && label.chars().all(|c| c.is_alphabetic() || c == ' ')).then_some(())?;
    let mut rules = [exact as Rule, computed, first_number].into_iter();
    let mut reading = rules.find_map(|rule| rule(rest.trim_start(), context))?;
    reading.doubt = Some("is read as the value after its first label");
    Some(reading)
}
