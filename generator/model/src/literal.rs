//! Values as an EDS or XDD spells them.

use crate::{DataType, Value};
use od_eds::digits;
pub use od_eds::{hex_digits, plain, uncommented, unquoted};

/// What was read, and a doubt about the reading that the user should hear.
pub type Reading<T> = (T, Option<String>);

/// A yes or no.
pub fn flag(text: &str) -> Option<bool> {
    let is = |words: [&str; 2]| {
        words
            .iter()
            .any(|word| uncommented(text).eq_ignore_ascii_case(word))
    };
    match plain::<u8>(text) {
        Some(number) => Some(number != 0),
        None if is(["true", "yes"]) => Some(true),
        None => is(["false", "no"]).then_some(false),
    }
}

/// Reads a default or a limit; `None` if the text is no value of the type.
pub fn value(text: &str, data_type: DataType) -> Option<Reading<Value>> {
    let bare = unquoted(uncommented(text));
    match data_type {
        DataType::VisibleString | DataType::UnicodeString => {
            Some((Value::Text(unquoted(text).to_owned()), None))
        }
        DataType::OctetString | DataType::Domain => Some((Value::Bytes(bytes(bare)?), None)),
        DataType::F32 | DataType::F64 => real(bare, data_type),
        DataType::TimeOfDay | DataType::TimeDifference if bare.contains(' ') => {
            let (days, ms) = bare.split_once(' ')?;
            let (days, ms) = (plain::<u16>(days)?, plain::<u32>(ms.trim())?);
            Some((Value::Int(i128::from(days) << 32 | i128::from(ms)), None))
        }
        _ => match integer(bare, data_type) {
            Some((number, doubt)) => Some((Value::Int(number), doubt)),
            None if data_type == DataType::Bool => Some((Value::Int(flag(bare)?.into()), None)),
            None => sum(bare),
        },
    }
}

/// Hex pairs, perhaps with prefixes or blanks between the bytes.
pub fn bytes(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len() / 2);
    for word in text.split([' ', '\t', ',']) {
        let (pairs, []) = hex_digits(word).unwrap_or(word).as_bytes().as_chunks() else {
            return None;
        };
        for [high, low] in pairs {
            let digit = |byte: &u8| char::from(*byte).to_digit(16);
            bytes.push((digit(high)? << 4 | digit(low)?) as u8);
        }
    }
    Some(bytes)
}

fn integer(text: &str, data_type: DataType) -> Option<Reading<i128>> {
    let (sign, rest) = match text.strip_prefix('-') {
        Some(rest) => (-1, rest.trim_start()),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    };
    let rest = rest.trim_end_matches(['u', 'U', 'l', 'L']);
    if let Some(hex) = hex_digits(rest) {
        let number = digits(hex, 16)?;
        return Some(match sign {
            1 if data_type.is_signed() => twos_complement(number, data_type),
            _ => (sign * number, None),
        });
    }
    if let Some(hex) = rest.strip_suffix(['h', 'H']) {
        let (number, _) = integer(&format!("0x{hex}"), data_type)?;
        return Some((sign * number, Some("is read as hex".to_owned())));
    }
    if let Some((whole, fraction)) = rest.split_once('.') {
        let number = digits(whole, 10).filter(|_| fraction.bytes().all(|digit| digit == b'0'))?;
        let doubt = format!("has a decimal point, and is read as {}", sign * number);
        return Some((sign * number, Some(doubt)));
    }
    let decimal = digits(rest, 10)?;
    if !rest.starts_with('0') || decimal < 8 {
        return Some((sign * decimal, None));
    }
    Some(match digits(rest, 8) {
        Some(octal) => (
            sign * octal,
            Some(format!("starts with 0, so it is octal for {octal}")),
        ),
        None => (
            sign * decimal,
            Some("starts with 0 but is not octal, and is read as decimal".into()),
        ),
    })
}

/// A bit pattern at the type's width, or sign-extended to a wider one.
fn twos_complement(pattern: i128, data_type: DataType) -> Reading<i128> {
    let own = data_type.bits().unwrap_or(64);
    let negative = |bits: u8| {
        let number = pattern - (1 << bits);
        (-(1 << (own - 1))..0).contains(&number).then_some(number)
    };
    if let Some(number) = negative(own) {
        return (number, None);
    }
    match [16, 32, 64]
        .into_iter()
        .filter(|bits| *bits > own)
        .find_map(negative)
    {
        Some(number) => (
            number,
            Some(format!("is wider than its type, and is read as {number}")),
        ),
        None => (pattern, None),
    }
}

/// A sum with `$NODEID` at most once, in any place.
fn sum(text: &str) -> Option<Reading<Value>> {
    let (mut relative, mut total, mut doubt) = (false, 0_i128, None);
    let text = text
        .replace([' ', '\t', '(', ')'], "")
        .replace("+-", "-")
        .replace('-', "+-");
    for term in text.split('+') {
        if !relative && term.trim_start_matches('$').eq_ignore_ascii_case("NODEID") {
            relative = true;
        } else {
            let (number, own) = integer(term, DataType::U64)?;
            total = total.checked_add(number)?;
            doubt = doubt.or(own);
        }
    }
    if relative && text.starts_with(|c: char| c.is_ascii_digit()) {
        doubt = doubt.or(Some(
            "should start with $NODEID, and is read as that sum".to_owned(),
        ));
    }
    match relative {
        true => Some((Value::NodeRelative(total), doubt)),
        // Blanks and dashes between numbers more likely make a list or a range than a sum.
        false if text.contains('-') || !text.contains('+') => None,
        false => Some((
            Value::Int(total),
            Some(format!("is read as the sum {total}")),
        )),
    }
}

fn real(text: &str, data_type: DataType) -> Option<Reading<Value>> {
    let (number, doubt): Reading<f64> = match hex_digits(text) {
        Some(hex) => {
            let bits = digits(hex, 16)?;
            let (number, tiny) = if data_type == DataType::F32 {
                let single = f32::from_bits(bits.try_into().ok()?);
                // By way of its shortest spelling, so that 0.1 stays 0.1.
                (single.to_string().parse().ok()?, single.is_subnormal())
            } else {
                let double = f64::from_bits(bits.try_into().ok()?);
                (double, double.is_subnormal())
            };
            let doubt =
                || format!("is read as the bit pattern of {number:e}, which is hardly meant");
            (number, tiny.then(doubt))
        }
        None => {
            let number = text
                .trim_end_matches(['f', 'F'])
                .replace(',', ".")
                .parse()
                .ok()?;
            (
                number,
                text.contains(',')
                    .then(|| format!("has a comma, and is read as {number}")),
            )
        }
    };
    number.is_finite().then_some((Value::Real(number), doubt))
}
