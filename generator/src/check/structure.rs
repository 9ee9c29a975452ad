//! The shape of arrays and records.

use super::Checker;
use crate::report::Finding;
use od_model::{DataType, Kind, Object, Value};

impl Checker<'_> {
    pub(super) fn structure(&mut self) {
        for object in self.device.visible() {
            let index = object.index;
            if index < 0x1000 {
                let finding = Finding::error(
                    "reserved-index",
                    object.span,
                    format!("{index:04X}h is below 1000h, where CiA 301 keeps data types"),
                );
                self.fault(finding.help("a manufacturer's objects go from 2000h to 5FFFh"));
            }
            if object.kind.has_subs() {
                self.count(object);
            }
            let first = object.data().next().filter(|_| object.kind == Kind::Array);
            if let Some(other) = first.and_then(|first| {
                object
                    .data()
                    .find(|entry| entry.data_type != first.data_type)
            }) {
                let message = format!("the elements of array {index:04X}h differ in type");
                self.fault(
                    Finding::error("mixed-array", other.span, message).help("make it a record"),
                );
            }
            if let Some(entry) = object.entry(0xFF) {
                self.fault(Finding::error(
                    "reserved-sub-index",
                    entry.span,
                    format!("CiA 301 reserves sub-index FFh, which {index:04X}h uses"),
                ));
            }
        }
    }

    fn count(&mut self, object: &Object) {
        let index = object.index;
        let Some(count) = object.entry(0) else {
            return self.fault(Finding::error(
                "missing-sub-0",
                object.span,
                format!("{index:04X}h has no sub-index 0"),
            ));
        };
        if count.data_type != DataType::U8 {
            let message = format!(
                "sub-index 0 of {index:04X}h is {}, not UNSIGNED8",
                count.data_type.name()
            );
            self.fault(Finding::error("sub-0-type", count.span, message));
        }
        let highest = object.data().last().map_or(0, |entry| entry.sub);
        // These count what is in use, not what there is room for.
        let varies =
            matches!(index, 0x1003 | 0x1600..0x1800 | 0x1A00..0x1C00) || count.access.is_writable();
        if let Some(stated) = count
            .default
            .as_ref()
            .and_then(Value::as_int)
            .filter(|stated| !varies && *stated != highest.into())
        {
            let message = format!(
                "sub-index 0 of {index:04X}h says {stated}, but the highest sub-index is {highest}"
            );
            self.fault(Finding::error("wrong-count", count.default_span, message));
        }
    }
}
