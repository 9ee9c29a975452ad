//! The commands on the standard input of a simulated node.

use crate::emit::words;
use crate::settings::{self, LineReader};
use od_lower::{Lowered, OwnedDictionary};
use od_model::{Address, Device, Value};
use od_runtime::{Abort, EntryId, Port, access};

pub(super) struct Commands<'a> {
    device: &'a Device,
    lowered: &'a Lowered,
    reader: LineReader<'a>,
}

impl<'a> Commands<'a> {
    pub(super) fn new(device: &'a Device, lowered: &'a Lowered) -> Self {
        let reader = LineReader::new(device);
        Self {
            device,
            lowered,
            reader,
        }
    }

    /// Carries out one line. After an error nothing has changed, even if the key names several entries.
    pub(super) fn run(&self, od: &mut OwnedDictionary, line: &str) -> Result<(), String> {
        let Some(("set", setting)) = line.trim().split_once(char::is_whitespace) else {
            return Err("expected `set KEY VALUE`".to_owned());
        };
        // An answer is one line, whatever the names and values in it hold.
        let wanted = self
            .reader
            .read(setting)
            .map_err(|error| words::one_line(&error))?;
        let mut changed = od.clone();
        for (address, (value, _)) in wanted {
            self.set(&mut changed, address, &value)
                .map_err(|cause| format!("{}: {cause}", words::entry(self.device, address)))?;
        }
        *od = changed;
        Ok(())
    }

    /// Does what the entry's generated setter does, but refuses a text that the setter would cut short.
    fn set(&self, od: &mut OwnedDictionary, address: Address, value: &Value) -> Result<(), String> {
        let found = self.device.entry(address).zip(self.lowered.entry(address));
        let Some((entry, id)) = found.filter(|_| !self.lowered.is_constant(address)) else {
            return Err(
                "it is a constant or a streamed domain, which the application cannot set"
                    .to_owned(),
            );
        };
        let node_id = Some(access::node_id(od, Port::First).get()).filter(|id| *id <= 127);
        let data = value.to_wire(entry.data_type, node_id.unwrap_or(0));
        if self.lowered.is_checked(address) {
            return access::write_bytes(od, EntryId(id), &data).map_err(|abort| abort.to_string());
        }
        if self
            .lowered
            .capacity(address)
            .is_some_and(|most| data.len() > most)
        {
            return Err(Abort::TOO_LONG.to_string());
        }
        settings::set_unchecked(od, EntryId(id), entry.data_type, &data);
        Ok(())
    }
}
