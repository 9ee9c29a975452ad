//! What program download needs of a device.

use super::Checker;
use crate::report::Finding;
use od_model::{Access, Address, Entry, Object, Storage};
use od_runtime::DataType;
use od_runtime::program::entry::{CONTROL, DATA, ID, STATUS};

type Test = fn(&Entry) -> bool;

pub(super) fn is_its_object(object: &Object) -> bool {
    [DATA, CONTROL, ID, STATUS]
        .iter()
        .any(|entry| entry.index == object.index)
}

impl Checker<'_> {
    pub(super) fn program(&mut self) {
        let device = self.device;
        // A build script does without the code for signatures. `odgen release` checks the spec again.
        #[cfg(feature = "cli")]
        if (device.info.update_key).is_some_and(|key| !od_update::Key::is_usable(&key)) {
            let message =
                "`update_key` is not an ed25519 public key, so the node could never be updated";
            let finding = Finding::error("update-key", device.span, message);
            self.fault(finding.help("copy the line that `odgen keygen` prints"));
        }
        if !device.info.program {
            if device.info.update_key.is_some() {
                let message = "`update_key` has no effect, because the device takes no updates";
                let finding = Finding::note("update-key", device.span, message).in_variant(device);
                self.report
                    .push(finding.help("add `cia301: {program: true}`"));
            }
            return;
        }
        let storage = Storage::new(device);
        let is_stream = |entry: &Entry| entry.capacity.is_none() && entry.access.is_writable();
        let is_command = |entry: &Entry| entry.access == Access::Rw && !entry.pdo;
        let is_shown = |entry: &Entry| entry.access == Access::Ro;
        let shapes: [(_, _, Test, _); 4] = [
            (
                DATA,
                DataType::Domain,
                is_stream,
                "a writable domain without a `capacity`",
            ),
            (
                CONTROL,
                DataType::U8,
                is_command,
                "a u8 with the access `rw`, which no PDO can map",
            ),
            (ID, DataType::U32, is_shown, "a u32 with the access `ro`"),
            (
                STATUS,
                DataType::U32,
                is_shown,
                "a u32 with the access `ro`",
            ),
        ];
        for (address, data_type, is_right, shape) in shapes {
            let found = device.object(address.index).zip(device.entry(address));
            let (span, wanted) = match found {
                None => (device.span, shape),
                Some((_, entry)) if entry.data_type != data_type || !is_right(entry) => {
                    (entry.span, shape)
                }
                Some((object, entry)) if storage.group(object, entry).is_some() => {
                    (entry.span, "an entry with `store: never`")
                }
                Some(_) => continue,
            };
            let message = format!("with `program: true`, {address} must be {wanted}");
            let help = "leave the object to the built-in ones, which a spec with a `base` gets once `device` has a `name`";
            self.fault(Finding::error("program-object", span, message).help(help));
        }
        // A node compares an image with these entries, and odgen makes the image from their defaults.
        for address in [1, 2].map(|sub| Address::new(0x1018, sub)) {
            let entry = device.entry(address);
            if entry.is_none_or(|entry| entry.access.is_writable() || entry.initial().is_none()) {
                let message = format!(
                    "with `program: true`, {address} must be read-only and have a default, which says what images are for the node"
                );
                let span = entry.map_or(device.span, |entry| entry.span);
                self.fault(Finding::error("program-object", span, message));
            }
        }
    }
}
