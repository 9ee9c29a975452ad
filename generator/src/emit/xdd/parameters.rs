//! The parameters and data types of an XDD, which hold what an object's own attributes cannot.
//!
//! A reader that follows `uniqueIDRef` takes the type, access, default and limits from the parameter, and one that
//! does not takes the attributes. So both have them.

use super::xml::Xml;
use crate::emit::spell;
use crate::interchange::cia311::{self, ACCESS, STRING_LENGTH, TYPES};
use crate::notation::split_unit;
use od_model::{Access, DataType, Device, Entry, Enum, Kind, Object, Remark, Value};
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

fn is_property(remark: &Remark) -> bool {
    matches!(remark, Remark::Property(..))
}

/// The ID of an entry's parameter, if it needs one.
pub(super) fn entry_id(object: &Object, entry: &Entry) -> Option<String> {
    let wanted = !entry.unit.is_empty()
        || !entry.description.is_empty()
        || !entry.allowed.is_empty()
        || entry.capacity.is_some()
        || entry.kept.iter().any(is_property)
        || matches!(entry.access, Access::Rwr | Access::Rww);
    wanted.then(|| format!("UID_{:04X}_{:02X}", object.index, entry.sub))
}

/// The ID of the parameter for an array or record as a whole, if it needs one.
pub(super) fn object_id(object: &Object) -> Option<String> {
    let wanted = !object.description.is_empty() || object.kept.iter().any(is_property);
    (wanted && object.kind.has_subs()).then(|| format!("UID_{:04X}", object.index))
}

/// The position of an entry's enum, unless that names bits, which CiA 311 cannot.
fn enumeration(device: &Device, entry: &Entry) -> Option<usize> {
    entry
        .enumeration
        .filter(|at| !device.enums[*at].bits && !entry.allowed.is_empty())
}

pub(super) fn write(xml: &mut Xml, device: &Device, xdc: bool) {
    let has_any = |object: &Object| {
        object_id(object).is_some()
            || object
                .entries
                .iter()
                .any(|entry| entry_id(object, entry).is_some())
    };
    if !device.visible().any(has_any) {
        return;
    }
    let enums: BTreeSet<_> = device
        .entries()
        .filter_map(|(_, entry)| enumeration(device, entry))
        .collect();
    let described: Vec<_> = device
        .visible()
        .filter(|object| object_id(object).is_some())
        .collect();
    xml.within("ApplicationProcess", &[], |xml| {
        if !enums.is_empty() || !described.is_empty() {
            xml.within("dataTypeList", &[], |xml| {
                for kind in [Kind::Array, Kind::Record] {
                    described
                        .iter()
                        .filter(|object| object.kind == kind)
                        .for_each(|object| object_type(xml, object));
                }
                enums
                    .iter()
                    .for_each(|at| enum_type(xml, *at, &device.enums[*at]));
            });
        }
        xml.within("parameterList", &[], |xml| {
            for object in device.visible() {
                if let Some(id) = object_id(object) {
                    xml.within("parameter", &[("uniqueID", &id)], |xml| {
                        xml.labels(&object.name, &object.description);
                        xml.empty(
                            "dataTypeIDRef",
                            &[("uniqueIDRef", &format!("TYPE_{:04X}", object.index))],
                        );
                        properties(xml, &object.kept);
                    });
                }
                object
                    .entries
                    .iter()
                    .for_each(|entry| parameter(xml, device, object, entry, xdc));
            }
        });
    });
}

/// Where IEC 61131 has no such type, the object's own `dataType` holds.
fn simple_type(xml: &mut Xml, data_type: DataType) {
    let known = TYPES.iter().find(|(_, own)| *own == data_type);
    xml.empty(known.map_or("BITSTRING", |(name, _)| name), &[]);
}

fn object_type(xml: &mut Xml, object: &Object) {
    let id = format!("TYPE_{:04X}", object.index);
    let attributes = [("name", object.name.as_str()), ("uniqueID", &id)];
    match object.entries.last().filter(|_| object.kind == Kind::Array) {
        Some(last) => xml.within("array", &attributes, |xml| {
            xml.empty(
                "subrange",
                &[("lowerLimit", "0"), ("upperLimit", &last.sub.to_string())],
            );
            simple_type(xml, last.data_type);
        }),
        None => xml.within("struct", &attributes, |xml| {
            for entry in &object.entries {
                let attributes = [
                    ("name", entry.name.as_str()),
                    ("uniqueID", &format!("{id}_{:02X}", entry.sub)),
                ];
                xml.within("varDeclaration", &attributes, |xml| {
                    simple_type(xml, entry.data_type)
                });
            }
        }),
    }
}

fn enum_type(xml: &mut Xml, at: usize, names: &Enum) {
    xml.within(
        "enum",
        &[("name", &names.name), ("uniqueID", &format!("ENUM_{at}"))],
        |xml| {
            xml.labels(&names.name, &names.description);
            for member in &names.members {
                xml.within(
                    "enumValue",
                    &[("value", &member.value.to_string())],
                    |xml| xml.labels(&member.name, &member.description),
                );
            }
            simple_type(xml, names.data_type);
        },
    );
}

/// The children are in the order of the schema.
fn parameter(xml: &mut Xml, device: &Device, object: &Object, entry: &Entry, xdc: bool) {
    let Some(id) = entry_id(object, entry) else {
        return;
    };
    let access = ACCESS.iter().find(|(_, access)| *access == entry.access);
    let value = |xml: &mut Xml, element: &str, value: &Value| {
        xml.empty(
            element,
            &[("value", &spell::value(object.address(entry), entry, value))],
        );
    };
    xml.within(
        "parameter",
        &[
            ("uniqueID", &id),
            ("access", access.map_or("read", |(word, _)| word)),
        ],
        |xml| {
            xml.labels(&entry.name, &entry.description);
            match enumeration(device, entry) {
                Some(at) => xml.empty("dataTypeIDRef", &[("uniqueIDRef", &format!("ENUM_{at}"))]),
                None => simple_type(xml, entry.data_type),
            }
            for (element, given) in [
                ("actualValue", entry.configured.as_ref().filter(|_| xdc)),
                ("defaultValue", entry.default.as_ref()),
            ] {
                given
                    .into_iter()
                    .for_each(|given| value(xml, element, given));
            }
            let (singles, ranges) = allowed(entry);
            if !singles.is_empty() || !ranges.is_empty() {
                xml.within("allowedValues", &[], |xml| {
                    singles
                        .iter()
                        .for_each(|single| value(xml, "value", single));
                    for [low, high] in &ranges {
                        xml.within("range", &[], |xml| {
                            value(xml, "minValue", low);
                            value(xml, "maxValue", high);
                        });
                    }
                });
            }
            if !entry.unit.is_empty() {
                let (factor, name) = split_unit(&entry.unit);
                let name = if factor == 1.0 { &entry.unit } else { name };
                xml.within("unit", &[("multiplier", &factor.to_string())], |xml| {
                    xml.labels(name, "")
                });
            }
            properties(xml, &entry.kept);
            if let Some(bytes) = entry.capacity {
                let length = bytes / cia311::character_size(entry.data_type);
                xml.empty(
                    "property",
                    &[("name", STRING_LENGTH), ("value", &length.to_string())],
                );
            }
        },
    );
}

/// The single values and the ranges that an entry allows.
fn allowed(entry: &Entry) -> (Vec<Value>, Vec<[Value; 2]>) {
    let admitted = entry
        .admitted(1)
        .filter(|_| !entry.allowed.is_empty())
        .unwrap_or_default();
    let limited = entry.low.is_some() || entry.high.is_some();
    // A range would read as limits, so an entry without any lists its values one by one, if they are few.
    let listed = |range: &RangeInclusive<i128>| {
        range.start() == range.end() || !limited && range.end() - range.start() < 1024
    };
    if admitted.len() > 1 || !limited {
        let (singles, ranges): (Vec<_>, Vec<_>) = admitted.into_iter().partition(listed);
        let ranges = ranges
            .iter()
            .map(|range| [*range.start(), *range.end()].map(Value::Int));
        return (
            singles.into_iter().flatten().map(Value::Int).collect(),
            ranges.collect(),
        );
    }
    let range = cia311::ends(entry.data_type).map(|[min, max]| {
        [
            entry.low.clone().unwrap_or(min),
            entry.high.clone().unwrap_or(max),
        ]
    });
    (Vec::new(), range.into_iter().collect())
}

fn properties(xml: &mut Xml, remarks: &[Remark]) {
    for remark in remarks {
        if let Remark::Property(name, value) = remark {
            xml.empty("property", &[("name", name), ("value", value)]);
        }
    }
}
