//! Compiles an entry's limits and guards.

use crate::Error;
use crate::code::Code;
use od_model::{Address, DataType, Entry, Guard, Refusal, Value};
use od_runtime::tables::code::{check, sortable};

/// The offset of the entry's checks in the code; 0 if it has none.
///
/// They are its fixed range, its list of allowed values and its guards. The runtime decides in which
/// order they are asked, and keeps that of the guards.
pub fn compile(address: Address, entry: &Entry, code: &mut Code<'_>) -> Result<u16, Error> {
    let mut bytes = range(entry).unwrap_or_else(|| vec![check::NO_RANGE]);
    one_of(entry, &mut bytes)?;
    guards(&entry.guards, address, code, &mut bytes)?;
    if bytes == [check::NO_RANGE] {
        return Ok(0);
    }
    bytes.push(check::END);
    code.place(bytes, entry.span)
}

fn guards(
    guards: &[Guard],
    address: Address,
    code: &mut Code<'_>,
    bytes: &mut Vec<u8>,
) -> Result<(), Error> {
    for guard in guards {
        bytes.push(match guard.refusal {
            Refusal::TooLow => check::TOO_LOW,
            Refusal::TooHigh => check::TOO_HIGH,
            Refusal::Invalid => check::INVALID,
            Refusal::Locked => check::LOCKED,
            Refusal::State => check::STATE,
        });
        let draft = code.draft(&guard.test, guard.span)?;
        bytes.extend(code.share(draft, address, guard.span)?.to_le_bytes());
    }
    Ok(())
}

fn one_of(entry: &Entry, bytes: &mut Vec<u8>) -> Result<(), Error> {
    if entry.allowed.is_empty() || entry.data_type.size().is_none() {
        return Ok(());
    }
    let count = u16::try_from(entry.allowed.len())
        .map_err(|_| Error::new(entry.span, "the list of allowed values is too long"))?;
    bytes.push(check::ONE_OF);
    bytes.extend(count.to_le_bytes());
    for range in &entry.allowed {
        bytes.extend(key(entry.data_type, &Value::Int(*range.start())));
        bytes.extend(key(entry.data_type, &Value::Int(*range.end())));
    }
    Ok(())
}

fn range(entry: &Entry) -> Option<Vec<u8>> {
    let data_type = entry.data_type;
    let (lowest, highest) = match data_type.range() {
        Some((low, high)) => (Value::Int(low), Value::Int(high)),
        None if data_type.is_real() => (Value::Real(f64::NEG_INFINITY), Value::Real(f64::INFINITY)),
        None => return None,
    };
    let is_number = |limit: &&Value| !matches!(limit, Value::Text(_) | Value::Bytes(_));
    let low = entry.low.as_ref().filter(is_number).unwrap_or(&lowest);
    let high = entry.high.as_ref().filter(is_number).unwrap_or(&highest);
    // A BOOLEAN arrives as a byte, so even its whole range needs a check.
    if (low, high) == (&lowest, &highest) && data_type != DataType::Bool {
        return None;
    }
    let ends = entry.allowed.first().zip(entry.allowed.last());
    let ends = ends.map(|(first, last)| (Some(*first.start()), Some(*last.end())));
    if ends == Some((low.as_int(), high.as_int())) {
        return None;
    }
    let flag = |limit: &Value, flag| match limit {
        Value::NodeRelative(_) if !data_type.is_real() => flag,
        _ => 0,
    };
    let kind = check::RANGE | flag(low, check::RELATIVE_LOW) | flag(high, check::RELATIVE_HIGH);
    Some([vec![kind], key(data_type, low), key(data_type, high)].concat())
}

/// The bytes of a limit: the nearest value of the type, at node-ID 0.
fn key(data_type: DataType, limit: &Value) -> Vec<u8> {
    let number = match *limit {
        Value::Real(real) => real as i128,
        _ => limit.at_node(0).unwrap_or(0),
    };
    let nearest = match (data_type.range(), limit) {
        (Some((low, high)), _) => Value::Int(number.clamp(low, high)),
        (None, Value::Real(_)) => limit.clone(),
        (None, _) => Value::Int(number),
    };
    let mut wire = nearest.to_wire(data_type, 0);
    if data_type.is_real() {
        sortable(&mut wire);
    }
    wire
}
