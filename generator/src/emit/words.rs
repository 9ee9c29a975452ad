//! An entry's traits and a spec's expressions, for people.

use super::spell;
use od_model::{Address, Device, Entry, Expr, Op, SourceField, Storage, Value};

/// A value, with its name if it has one.
pub(crate) fn value(device: &Device, address: Address, entry: &Entry, value: &Value) -> String {
    let spelt = match value {
        Value::Text(_) => value.to_string(),
        _ => spell::value(address, entry, value),
    };
    let names = entry
        .enumeration
        .map(|at| &device.enums[at])
        .filter(|names| !names.bits);
    match names.and_then(|names| {
        names
            .members
            .iter()
            .find(|member| Some(member.value) == value.as_int())
    }) {
        Some(member) => format!("{spelt} ({})", member.name),
        None => spelt,
    }
}

/// The fixed limits, or the values allowed; empty if there are none.
pub(crate) fn limits(address: Address, entry: &Entry) -> String {
    let spelt = |limit: &Option<Value>| {
        limit
            .as_ref()
            .map(|limit| spell::value(address, entry, limit))
    };
    if !entry.allowed.is_empty() {
        let ranges = entry
            .allowed
            .iter()
            .map(|range| match (range.start(), range.end()) {
                (only, last) if only == last => only.to_string(),
                (first, last) => format!("{first} to {last}"),
            });
        return ranges.collect::<Vec<_>>().join(", ");
    }
    match (spelt(&entry.low), spelt(&entry.high)) {
        (Some(low), Some(high)) => format!("{low} to {high}"),
        (Some(low), None) => format!("at least {low}"),
        (None, Some(high)) => format!("at most {high}"),
        (None, None) => String::new(),
    }
}

/// What saves a storage group, such as `1010h:04`.
pub(crate) fn saver(device: &Device, group: u8) -> String {
    match (group, device.factory.command()) {
        (Storage::FACTORY, Some(command)) => format!("{command}, as production data"),
        (Storage::FACTORY, None) => "the application, as production data".to_owned(),
        _ => format!("1010h:{group:02X}"),
    }
}

/// An address and the name there.
pub(crate) fn entry(device: &Device, address: Address) -> String {
    match (device.object(address.index), device.entry(address)) {
        (Some(object), Some(entry)) if object.hidden => one_line(&entry.name),
        (_, Some(entry)) => format!("{address} ({})", one_line(&entry.name)),
        _ => address.to_string(),
    }
}

/// Names come from other people's files, and must not control a terminal.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub(crate) fn expr(device: &Device, whole: &Expr) -> String {
    let plain = |part: &Expr| expr(device, part);
    let list = |parts: &[Expr]| parts.iter().map(plain).collect::<Vec<_>>().join(", ");
    match whole {
        Expr::Int(number) => number.to_string(),
        Expr::Real(bits) => format!("{:?}", f32::from_bits(*bits)),
        Expr::Entry(address) => entry(device, *address),
        Expr::Bit(address, bit) => format!("bit {bit} of {}", entry(device, *address)),
        Expr::Written => "the value".to_owned(),
        Expr::NmtState => "the NMT state".to_owned(),
        Expr::Binary(op @ (Op::Min | Op::Max), left, right) => {
            format!("{}({}, {})", sign(*op), plain(left), plain(right))
        }
        Expr::Binary(op, left, right) => {
            let operand = |part: &Expr| {
                if matches!(part, Expr::Binary(..)) {
                    format!("({})", plain(part))
                } else {
                    plain(part)
                }
            };
            format!("{} {} {}", operand(left), sign(*op), operand(right))
        }
        Expr::If(parts) => format!("if({})", list(&parts[..])),
        Expr::Fold { op, index, .. } => format!("{}({index:04X}h)", sign(*op)),
        Expr::Cell { table, column, .. } => {
            let table = &device.tables[*table];
            format!(
                "{}.{}",
                if table.name.is_empty() {
                    "table"
                } else {
                    &table.name
                },
                table.columns[*column].name
            )
        }
        Expr::Source(field, parts) => {
            let field = match field {
                SourceField::Value => "value",
                SourceField::Min => "min",
                SourceField::Max => "max",
                SourceField::Digits => "digits",
            };
            format!("source({}).{field}", list(&parts[..]))
        }
    }
}

fn sign(op: Op) -> &'static str {
    match op {
        Op::Add => "+",
        Op::Sub => "-",
        Op::Mul => "*",
        Op::Div => "/",
        Op::Min => "min",
        Op::Max => "max",
        Op::Eq => "==",
        Op::Ne => "!=",
        Op::Lt => "<",
        Op::Le => "<=",
        Op::Gt => ">",
        Op::Ge => ">=",
        Op::And => "and",
        Op::Or => "or",
    }
}
