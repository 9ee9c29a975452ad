//! The objects that CiA 301 defines: that they are there, and of the right type and shape.

use super::Checker;
use crate::report::Finding;
use od_model::DataType::{self, U8, U16, U32, VisibleString};
use od_model::{Address, Object, Origin, Store, Value};

enum Form {
    Variable(DataType),
    Array(DataType),
    /// The types from sub-index 1 on, and how many of them must be there.
    Record(&'static [DataType], u8),
}

fn form(index: u16) -> Option<Form> {
    Some(match index {
        0x1000 | 0x1002 | 0x1005..=0x1007 | 0x1012..=0x1014 => Form::Variable(U32),
        0x1001 | 0x100D | 0x1019 => Form::Variable(U8),
        0x100C | 0x1015 | 0x1017 => Form::Variable(U16),
        0x1008..=0x100A => Form::Variable(VisibleString),
        0x1003 | 0x1010 | 0x1011 | 0x1016 | 0x1020 | 0x1028 | 0x1600..0x1800 | 0x1A00..0x1C00 => {
            Form::Array(U32)
        }
        0x1029 => Form::Array(U8),
        0x1018 => Form::Record(&[U32; 4], 1),
        0x1200..0x1300 => Form::Record(&[U32, U32, U8], 2),
        0x1400..0x1600 | 0x1800..0x1A00 => Form::Record(&[U32, U8, U16, U8, U16, U8], 2),
        _ => return None,
    })
}

impl Checker<'_> {
    pub(super) fn communication(&mut self) {
        let device = self.device;
        let missing: Vec<String> = [0x1000, 0x1001, 0x1018]
            .into_iter()
            .filter(|index| device.object(*index).is_none())
            .map(|index| format!("{index:04X}h"))
            .collect();
        if !missing.is_empty() {
            let message = format!(
                "this is not a complete device: CiA 301 requires {}",
                missing.join(", ")
            );
            self.fault(Finding::error("missing-mandatory", device.span, message));
        }
        for object in device.visible() {
            if let Some(form) = form(object.index) {
                self.standard_object(object, &form);
            }
        }
        self.identity();
        self.reactions();
        self.storage_groups();
    }

    fn standard_object(&mut self, object: &Object, form: &Form) {
        let index = object.index;
        let (has_subs, shape) = match form {
            Form::Variable(_) => (false, "a variable"),
            Form::Array(_) => (true, "an array"),
            Form::Record(..) => (true, "a record"),
        };
        if object.kind.has_subs() != has_subs {
            return self.fault(Finding::error(
                "standard-shape",
                object.span,
                format!("CiA 301 makes {index:04X}h {shape}"),
            ));
        }
        for entry in object.data() {
            let wanted = match form {
                Form::Variable(wanted) | Form::Array(wanted) => Some(wanted),
                Form::Record(types, _) => types.get(usize::from(entry.sub) - 1),
            };
            if let Some(wanted) = wanted.filter(|wanted| **wanted != entry.data_type) {
                let message = format!(
                    "CiA 301 makes {} {}, not {}",
                    object.address(entry),
                    wanted.name(),
                    entry.data_type.name()
                );
                self.fault(Finding::error("standard-type", entry.span, message));
            }
        }
        if let Form::Record(_, required) = form
            && let Some(sub) = (1..=*required).find(|sub| object.entry(*sub).is_none())
        {
            self.fault(Finding::error(
                "standard-shape",
                object.span,
                format!("CiA 301 requires sub-index {sub} of {index:04X}h"),
            ));
        }
    }

    fn identity(&mut self) {
        let info = &self.device.info;
        for (sub, stated, what) in [
            (1, info.vendor_id, "vendor-ID"),
            (2, info.product_code, "product code"),
            (3, info.revision, "revision"),
        ] {
            let Some(entry) = self.device.entry(Address::new(0x1018, sub)) else {
                continue;
            };
            let pair = stated
                .map(i128::from)
                .zip(entry.default.as_ref().and_then(Value::as_int));
            // Zero in 1018h is a blank that the firmware fills in. Lely takes zero in a file's header for a number.
            let is_stated = |stated| stated != 0 || self.device.origin != Origin::Spec;
            if let Some((stated, held)) =
                pair.filter(|(stated, held)| stated != held && is_stated(*stated) && *held != 0)
            {
                let message = format!(
                    "the device's {what} is 0x{stated:X}, but 1018h:{sub:02X} holds 0x{held:X}"
                );
                self.fault(Finding::warning(
                    "identity-mismatch",
                    entry.default_span,
                    message,
                ));
            }
        }
    }

    fn storage_groups(&mut self) {
        let Some(commands) = self.device.object(0x1010) else {
            return;
        };
        for (address, entry) in self.device.entries() {
            // Sub-index 1 saves every group, and many devices have no other of the usual ones.
            if let Store::Group(group @ 5..) = entry.store
                && commands.entry(group).is_none()
            {
                let message = format!(
                    "{} is saved by 1010h:{group:02X}, which is not there",
                    self.describe(address)
                );
                let finding = Finding::warning("missing-store", entry.span, message);
                self.fault(finding.help(
                    "add that sub-index to 1010h and 1011h, or name another group under `store`",
                ));
            }
        }
    }

    fn reactions(&mut self) {
        for fault in &self.device.faults {
            if let Some(sub) = fault
                .emcy
                .behaviour
                .filter(|sub| self.device.entry(Address::new(0x1029, *sub)).is_none())
            {
                let finding = Finding::error(
                    "missing-behaviour",
                    fault.span,
                    format!(
                        "`{}` reacts as 1029h:{sub:02X} says, which is not there",
                        fault.name
                    ),
                );
                self.fault(finding.help(format!("set `cia301: {{error_behaviour: {sub}}}`")));
            }
        }
    }
}
