//! One node's settings: read by name, put into an order that the device accepts, and written out.

mod factory;
mod file;
mod findings;
mod names;
mod plan;
mod value;

pub(crate) use factory::check_factory;
pub(crate) use file::{read, read_state};
pub(crate) use findings::sequence;
pub(crate) use plan::{Job, Step};

use od_model::{Address, Device, Entry, Span, Value};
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
