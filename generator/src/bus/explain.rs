//! Says why a node has refused a read or a write, from what the dictionary knows.

use super::{Remote, failure, text};
use crate::emit::words;
use crate::report::Finding;
use od_client::{Abort, Error, SdoError};
use od_model::{Address, Entry, Expr, Guard, Outcome, Refusal, Value};

/// Whether the node has answered soundly, so that it is worth asking about other entries.
pub(super) fn concerns_one_entry(error: &Error) -> bool {
    matches!(
        error.sdo(),
        Some(SdoError::Abort(_) | SdoError::Length { .. })
    )
}

pub(super) fn reading(remote: &Remote<'_>, address: Address, error: &Error) -> Finding {
    let action = format!("read {}", words::entry(remote.device, address));
    finding(remote, &action, error)
}

pub(super) fn writing(
    remote: &Remote<'_>,
    address: Address,
    data: &[u8],
    error: &Error,
) -> Finding {
    let action = format!("write {}", text::assignment(remote.device, address, data));
    let mut finding = finding(remote, &action, error);
    let Some((abort, entry)) = error.abort().zip(remote.device.entry(address)) else {
        return finding;
    };
    let value = text::decode(entry.data_type, data);
    let cause = fixed_limit(remote, address, entry, &value, abort)
        .or_else(|| guard(remote, address, entry, &value, abort));
    match cause {
        Some(cause) => finding.message += &format!("; {}", words::one_line(&cause)),
        None if entry.hook && abort != Abort::DEVICE_STATE => {
            finding.message += "; the application checks this entry itself"
        }
        None => {}
    }
    let node = remote.node.get();
    match (abort, address.index) {
        (Abort::DEVICE_STATE, _) => finding.help(format!(
            "it may take this in Pre-operational: `odgen bus nmt preop --node-id {node}`"
        )),
        (Abort::UNSUPPORTED_ACCESS | Abort::INVALID_VALUE, 0x1400..0x1C00) => finding
            .help("much of a PDO can change only while it is off; `odgen bus apply` sees to that"),
        _ => finding,
    }
}

fn finding(remote: &Remote<'_>, action: &str, error: &Error) -> Finding {
    let node = remote.node.get();
    let Some(cause) = error.sdo() else {
        return failure("bus", format!("cannot {action} on node {node}: {error}"));
    };
    let message = format!("cannot {action} on node {node}: {cause}");
    let other_file = "the file may describe another device, variant or firmware";
    match cause {
        SdoError::Abort(Abort::NO_OBJECT | Abort::NO_SUB_INDEX) => failure("abort", message).help(other_file),
        SdoError::Abort(_) => failure("abort", message),
        SdoError::Length { .. } => failure("garbled-answer", message).help(other_file),
        SdoError::Timeout(_) => failure("no-answer", message).help(match remote.client.borrow_mut().bus().garbled_lines() {
            0 => "check the node-ID, the bit rate and the wiring; a node that is Stopped answers no SDO",
            _ => "the adapter has sent lines that are no slcan; check its speed and its kind",
        }),
        _ => failure("garbled-answer", message).help("another master, or a second node with this node-ID, can cause this"),
    }
}

/// The limit in the file that the value breaks, if that fits the abort.
fn fixed_limit(
    remote: &Remote<'_>,
    address: Address,
    entry: &Entry,
    value: &Value,
    abort: Abort,
) -> Option<String> {
    let node = remote.node.get();
    let at_node = |limit: &Value| limit.at_node(node).map_or(limit.clone(), Value::Int);
    let compare = |limit: &Value| match (value, at_node(limit)) {
        (Value::Int(value), Value::Int(limit)) => Some(value.cmp(&limit)),
        (Value::Real(value), Value::Real(limit)) => value.partial_cmp(&limit),
        (Value::Real(value), Value::Int(limit)) => value.partial_cmp(&(limit as f64)),
        _ => None,
    };
    let spelt = |limit: &Value| text::explained(remote.device, address, entry, &at_node(limit));
    if abort == Abort::TOO_LONG {
        return entry
            .capacity
            .map(|bytes| format!("the entry holds at most {bytes} bytes"));
    }
    // Many devices give the code for an invalid value whichever limit is broken.
    if ![Abort::TOO_HIGH, Abort::TOO_LOW, Abort::INVALID_VALUE].contains(&abort) {
        return None;
    }
    // A limit that depends on other entries is never wider than the fixed one, and says more.
    let has_guard = |refusal| entry.guards.iter().any(|guard| guard.refusal == refusal);
    let narrower = || guard(remote, address, entry, value, abort);
    let is_listed = |number| {
        entry.allowed.is_empty() || entry.allowed.iter().any(|range| range.contains(&number))
    };
    if let Some(high) = entry
        .high
        .as_ref()
        .filter(|high| compare(high).is_some_and(|order| order.is_gt()))
    {
        (has_guard(Refusal::TooHigh).then(narrower).flatten())
            .or_else(|| Some(format!("it is above the limit of {}", spelt(high))))
    } else if let Some(low) = entry
        .low
        .as_ref()
        .filter(|low| compare(low).is_some_and(|order| order.is_lt()))
    {
        (has_guard(Refusal::TooLow).then(narrower).flatten())
            .or_else(|| Some(format!("it is below the limit of {}", spelt(low))))
    } else {
        (!is_listed(value.as_int()?))
            .then(|| format!("the allowed values are {}", words::limits(address, entry)))
    }
}

/// The condition on other entries that the write breaks, with the values that the node has now.
fn guard(
    remote: &Remote<'_>,
    address: Address,
    entry: &Entry,
    value: &Value,
    abort: Abort,
) -> Option<String> {
    let refusal = match abort {
        Abort::TOO_HIGH => Refusal::TooHigh,
        Abort::TOO_LOW => Refusal::TooLow,
        Abort::INVALID_VALUE => Refusal::Invalid,
        Abort::READ_ONLY => Refusal::Locked,
        Abort::DEVICE_STATE => Refusal::State,
        _ => return None,
    };
    let guards = entry.guards.iter().filter(|guard| guard.refusal == refusal);
    let outcomes: Vec<(&Guard, _)> = guards
        .map(|guard| (guard, remote.evaluate(&guard.test, Outcome::of(value))))
        .collect();
    let broken = outcomes
        .iter()
        .find(|(_, outcome)| *outcome == Some(Outcome::Int(0)));
    // A password or the NMT state cannot be read, so a condition on one is only the likely cause.
    let (guard, _) = broken.or_else(|| outcomes.iter().find(|(_, outcome)| outcome.is_none()))?;
    let bound = match &guard.test {
        Expr::Binary(_, left, bound) if **left == Expr::Written => {
            remote.evaluate(bound, None).and_then(Outcome::to_value)
        }
        _ => None,
    };
    let bound = bound.map(|bound| text::explained(remote.device, address, entry, &bound));
    Some(match (refusal, bound) {
        (Refusal::TooHigh, Some(bound)) => format!(
            "it is above the present limit of {bound}, from the condition: {}",
            guard.text
        ),
        (Refusal::TooLow, Some(bound)) => format!(
            "it is below the present limit of {bound}, from the condition: {}",
            guard.text
        ),
        _ => format!("the entry's condition is: {}", guard.text),
    })
}
