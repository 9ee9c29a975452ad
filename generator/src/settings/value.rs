//! One value of a settings file. Booleans, numbers and units are spelt as in a spec.

use crate::notation::{Quantity, boolean, signed, unit_of};
use crate::report::{Finding, Report};
use crate::spec::yaml::Node;
use od_model::literal;
use od_model::{Address, DataType, Device, Entry, Value};

type Res<T> = Result<T, Box<Finding>>;

pub(super) fn is_time(data_type: DataType) -> bool {
    matches!(data_type, DataType::TimeOfDay | DataType::TimeDifference)
}

/// The value that a node gives an entry, if it fits the entry's type.
pub(super) fn read(
    device: &Device,
    address: Address,
    entry: &Entry,
    node: &Node,
    report: &mut Report,
) -> Res<Value> {
    let value = if node.is_map() {
        time(node)?
    } else {
        scalar(device, address, entry, node, report)?
    };
    let fits = match (&value, entry.data_type.range()) {
        (Value::Real(real), _) if entry.data_type == DataType::F32 => {
            (*real as f32).is_finite() && (*real as f32 != 0.0 || *real == 0.0)
        }
        (_, Some((min, max))) => [1, 127].iter().all(|node| {
            value
                .at_node(*node)
                .is_some_and(|number| (min..=max).contains(&number))
        }),
        _ => true,
    };
    match fits {
        true => Ok(value),
        false => Err(node.error(
            "value-out-of-range",
            format!("{value} does not fit {}", entry.data_type.name()),
        )),
    }
}

/// `{days: 1, ms: 0}`.
fn time(node: &Node) -> Res<Value> {
    let part = |name: &str, most: i128| {
        let (_, value) = node.all_pairs().iter().find(|(key, _)| key.key() == name)?;
        signed(value.key()).filter(|number| (0..=most).contains(number))
    };
    match (
        part("days", 0xFFFF),
        part("ms", 86_399_999),
        node.all_pairs().len(),
    ) {
        (Some(days), Some(ms), 2) => Ok(Value::Int(days << 32 | ms)),
        _ => Err(node.expected("a map of days and ms")),
    }
}

fn scalar(
    device: &Device,
    address: Address,
    entry: &Entry,
    node: &Node,
    report: &mut Report,
) -> Res<Value> {
    let (text, data_type) = (node.text()?, entry.data_type);
    let members = entry
        .enumeration
        .map_or(&[][..], |at| &device.enums[at].members);
    let exact = members.iter().find(|member| member.name == text);
    if let Some(member) = exact.or_else(|| {
        members
            .iter()
            .find(|member| member.name.eq_ignore_ascii_case(text))
    }) {
        return Ok(Value::Int(member.value));
    }
    let value = match data_type {
        DataType::VisibleString | DataType::UnicodeString => {
            return Ok(Value::Text(text.to_owned()));
        }
        DataType::OctetString | DataType::Domain => as_in_eds(text, data_type),
        _ if data_type.is_real() => real(node, data_type, report).map(Value::Real),
        // Beside an enum's members, `on` could be taken for one of them.
        _ => whole(
            text,
            data_type,
            members.is_empty() || matches!(text, "true" | "false"),
        ),
    };
    if let Some(value) = value {
        return Ok(value);
    }
    let Some(quantity) = Quantity::parse(text).filter(|_| data_type.size().is_some()) else {
        let finding = node.expected(&format!("a value of type {}", data_type.name()));
        let finding = match text
            .strip_suffix(['h', 'H'])
            .filter(|digits| signed(&format!("0x{digits}")).is_some())
        {
            Some(digits) => finding.help(format!("write `0x{digits}`")),
            None if text.starts_with('0') && signed(text).is_some() => {
                finding.help("a leading zero could mean octal; leave it out")
            }
            None => finding.suggest(text, members.iter().map(|member| member.name.as_str())),
        };
        return Err(finding.into());
    };
    let unit = unit_of(address, entry);
    let counts = match data_type.is_real() {
        true => quantity.counts(unit).map(Value::Real),
        false => quantity.whole_counts(unit).map(Value::Int),
    };
    counts.map_err(|message| node.error("wrong-value", message))
}

/// A value in the notation of an EDS, such as `$NODEID+0x180`, unless there is any doubt about it.
fn as_in_eds(text: &str, data_type: DataType) -> Option<Value> {
    match literal::value(text, data_type)? {
        (value, None) if !text.contains([';', '#', '/']) => Some(value),
        _ => None,
    }
}

fn whole(text: &str, data_type: DataType, takes_flag: bool) -> Option<Value> {
    let padded = text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit());
    match (text, text.strip_prefix("node")) {
        // The signatures of 1010h and 1011h.
        ("save" | "load", _) => Some(Value::Int(
            u32::from_le_bytes(text.as_bytes().try_into().ok()?).into(),
        )),
        (_, Some(offset)) => as_in_eds(&format!("$NODEID{offset}"), DataType::U64),
        _ => (boolean(text).filter(|_| takes_flag).map(i128::from))
            .or(signed(text).filter(|_| !padded))
            .map(Value::Int)
            // `10 L` is litres, and not a number with the suffix of C. Hex is a number, and no two's complement.
            .or_else(|| {
                as_in_eds(
                    text,
                    if is_time(data_type) {
                        data_type
                    } else {
                        DataType::U64
                    },
                )
                .filter(|_| !text.ends_with(['l', 'L', 'u', 'U']) || text.starts_with("0x"))
            }),
    }
}

fn real(node: &Node, data_type: DataType, report: &mut Report) -> Option<f64> {
    let text = node.key();
    let decimal = |text: &str| text.trim().replace('_', "").parse::<f64>().ok();
    if let Some((above, below)) = text.split_once('/') {
        return Some(decimal(above)? / decimal(below)?).filter(|quotient| quotient.is_finite());
    }
    match as_in_eds(text, data_type) {
        Some(Value::Real(real)) if literal::hex_digits(text).is_some() && real != 0.0 => {
            report.push(Finding::note(
                "bit-pattern",
                node.span,
                format!("`{text}` is read as the bit pattern of {real}"),
            ));
            Some(real)
        }
        Some(Value::Real(real)) if !text.ends_with('F') => Some(real),
        _ => signed(text)
            .map(|whole| whole as f64)
            .or(decimal(text))
            .filter(|real| real.is_finite()),
    }
}
