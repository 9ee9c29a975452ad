//! One node's settings: read by name, put into an order that the device accepts, and written out.

mod factory;
mod file;
mod findings;
mod line;
mod names;
mod plan;
mod value;

pub(crate) use factory::check_factory;
pub(crate) use file::{read, read_state};
pub(crate) use findings::sequence;
pub(crate) use line::LineReader;
pub(crate) use plan::{Job, Step, is_action, number};

use crate::report::Report;
use od_lower::OwnedDictionary;
use od_model::{Address, DataType, Device, Entry, Span, Value};
use od_runtime::{EntryId, access};
use std::collections::BTreeMap;

/// The value that each entry is to have, and where that is said.
pub(crate) type Wanted = BTreeMap<Address, (Value, Span)>;

/// Takes the configured values of the writable entries out of a device, which leaves it as it comes from the factory.
pub(crate) fn take_configured(device: &mut Device) -> Wanted {
    let mut wanted = Wanted::new();
    for object in &mut device.objects {
        // A DCF that was read from a node has what these commands answer, which is nothing to write.
        let is_answer = |entry: &Entry| {
            let value = entry.configured.as_ref().and_then(Value::as_int);
            match object.index {
                0x1003 => value != Some(0),
                0x1010 | 0x1011 => value.is_some_and(|flags| flags <= 3),
                _ => false,
            }
        };
        for entry in object
            .entries
            .iter_mut()
            .filter(|entry| entry.access.is_writable() && !is_answer(entry))
        {
            let value = entry.configured.take().map(|value| (value, entry.span));
            wanted.extend(value.map(|value| (Address::new(object.index, entry.sub), value)));
        }
    }
    wanted
}

/// Gives a device its settings, and what its rules make of them, as configured values. Returns the writes that lead
/// there from the values of `start`, or from the defaults.
///
/// If the writes are `for_download`, a value that they cannot reach is an error even in a vendor's DCF.
pub(crate) fn configure(
    device: &mut Device,
    wanted: Wanted,
    start: Option<&Wanted>,
    node_id: u8,
    for_download: bool,
    report: &mut Report,
) -> Option<Vec<Step>> {
    let job = Job {
        device,
        wanted: &wanted,
        start,
        node_id,
    };
    let sequence = findings::sequence(&job, for_download, report)?;
    let values = wanted
        .into_iter()
        .map(|(address, (value, _))| (address, value));
    for (address, value) in values.chain(sequence.derived) {
        device.entry_mut(address)?.configured = Some(value);
    }
    Some(sequence.steps)
}

/// Gives an entry a value, as it is on the bus, without any check or rule.
pub(crate) fn set_unchecked(
    od: &mut OwnedDictionary,
    id: EntryId,
    data_type: DataType,
    data: &[u8],
) {
    match data_type {
        DataType::F32 => access::set(od, id, access::decode::<f32>(data)),
        DataType::F64 => access::set(od, id, access::decode::<f64>(data)),
        other if other.size().is_none() => access::set_bytes(od, id, data),
        signed if signed.is_signed() => access::set(od, id, access::decode::<i64>(data)),
        _ => access::set(od, id, access::decode::<u64>(data)),
    }
}

/// The concise DCF of CiA 302: a count, and the index, sub-index, size and data of each write.
pub(crate) fn concise(steps: &[Step]) -> Vec<u8> {
    let mut bytes = (steps.len() as u32).to_le_bytes().to_vec();
    for Step { address, data } in steps {
        bytes.extend(address.index.to_le_bytes());
        bytes.push(address.sub);
        bytes.extend((data.len() as u32).to_le_bytes());
        bytes.extend(data);
    }
    bytes
}
