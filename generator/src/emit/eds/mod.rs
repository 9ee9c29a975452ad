//! The writer of EDS and DCF files (CiA 306).

mod header;
mod lines;

use super::spell;
use crate::interchange::cia306::{LISTS, is_for_one_node, is_node_key, list_of, own_section};
use crate::notation::{split_unit, standard_unit};
use lines::Lines;
use od_eds::Part;
use od_model::{Address, DataType, Device, Entry, Kind, Object, Remark, Value};

/// The default is a plain EDS.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    /// Adds the configured values and the device's node-ID and bit rate.
    pub(crate) dcf: bool,
    /// Writes real numbers as bit patterns, which Lely's tools need and python-canopen drops.
    pub(crate) real_bits: bool,
    /// Puts `Unit`, `Factor` and `Description` into comments. python-canopen reads these keys, and Lely refuses them.
    pub(crate) standard_keys: bool,
}

impl Options {
    /// Whether the file has what only a DCF should. An EDS that came with such keys keeps them.
    pub(crate) fn configures(self, device: &Device) -> bool {
        self.dcf || device.kept.configured_eds
    }
}

/// The file's text. It depends on nothing but the device, so its dates are fixed, or are those of the source.
pub(crate) fn text(device: &Device, options: Options) -> String {
    let mut out = Lines::with_capacity(2048 + 150 * device.entries().count());
    header::write(&mut out, device, options);
    let options = Options {
        dcf: options.configures(device),
        ..options
    };
    let sections = device.kept.sections.iter();
    let types = sections
        .clone()
        .filter_map(|section| match od_eds::part(&section.name)? {
            (index @ ..0x1000, Part::Object) => Some(index),
            _ => None,
        });
    for (list, name) in LISTS.iter().enumerate() {
        let indices = types
            .clone()
            .chain(device.visible().map(|object| object.index));
        let indices: Vec<_> = indices.filter(|index| list_of(*index) == list).collect();
        out.section(name);
        out.key("SupportedObjects", indices.len());
        for (number, index) in (1..).zip(indices) {
            out.key(number, format_args!("0x{index:04X}"));
        }
        out.remarks(device.kept.section(name));
        let objects = device
            .visible()
            .filter(|object| list_of(object.index) == list);
        objects.for_each(|each| object(&mut out, each, options));
    }
    for section in
        sections.filter(|section| !section.name.is_empty() && own_section(&section.name).is_none())
    {
        if options.dcf || !is_for_one_node(&section.name) {
            out.section(&section.name);
            out.remarks(&section.remarks);
        }
    }
    out.text
}

/// What the source says, or else what the access of the mapping entries implies.
pub(crate) fn granularity(device: &Device) -> u8 {
    let mut slots = device.pdos().filter_map(|pdo| pdo.mapping?.entry(1));
    let implied = || {
        if slots.any(|slot| slot.access.is_writable()) {
            8
        } else {
            0
        }
    };
    device.info.granularity.unwrap_or_else(implied)
}

/// The object code of CiA 301.
pub(crate) fn object_code(kind: Kind) -> u8 {
    match kind {
        Kind::Domain => 2,
        Kind::Variable => 7,
        Kind::Array => 8,
        Kind::Record => 9,
    }
}

/// ObjFlags, where bit 0 keeps a configuration tool from running a command on download.
pub(crate) fn flags(object: &Object, entry: &Entry) -> u32 {
    let inherited = if object.kind.has_subs() {
        0
    } else {
        object.flags
    };
    entry.flags | inherited | u32::from(entry.command)
}

fn object(out: &mut Lines, object: &Object, options: Options) {
    out.section(format_args!("{:04X}", object.index));
    out.text("ParameterName", &object.name);
    out.key("ObjectType", format_args!("0x{}", object_code(object.kind)));
    if object.kind.has_subs() {
        out.key("SubNumber", object.entries.len());
        if object.flags != 0 {
            out.key("ObjFlags", format_args!("0x{:X}", object.flags));
        }
        further(
            out,
            "Description",
            &object.description,
            options.standard_keys,
        );
        remarks(out, &object.kept, options);
    }
    for each in &object.entries {
        if object.kind.has_subs() {
            out.section(format_args!("{:04X}sub{:X}", object.index, each.sub));
            out.text("ParameterName", &each.name);
            out.word("ObjectType", "0x7");
        }
        entry(out, object.address(each), each, options);
        if let flags @ 1.. = flags(object, each) {
            out.key("ObjFlags", format_args!("0x{flags:X}"));
        }
        // A file whose only units are those of CiA 301 passes Lely's check as it is.
        let implied = standard_unit(object.address(each)) == Some(&each.unit)
            && !each.kept.iter().any(is_unit);
        let (factor, unit) = split_unit(&each.unit);
        if factor != 1.0 {
            further(
                out,
                "Factor",
                &factor.to_string(),
                options.standard_keys || implied,
            );
        }
        further(out, "Unit", unit, options.standard_keys || implied);
        further(out, "Description", &each.description, options.standard_keys);
        remarks(
            out,
            each.kept.iter().filter(|remark| !is_unit(remark)),
            options,
        );
    }
}

fn is_unit(remark: &Remark) -> bool {
    remark.key("Unit").is_some()
}

/// One of the keys that python-canopen adds to CiA 306, unless it is empty.
fn further(out: &mut Lines, key: &str, text: &str, quiet: bool) {
    match text {
        "" => {}
        _ if quiet => out.quiet(key, text),
        _ => out.text(key, text),
    }
}

fn remarks<'a>(out: &mut Lines, remarks: impl IntoIterator<Item = &'a Remark>, options: Options) {
    out.remarks(
        remarks
            .into_iter()
            .filter(|remark| options.dcf || !is_node_key(remark)),
    );
}

fn entry(out: &mut Lines, address: Address, entry: &Entry, options: Options) {
    let code = entry.custom_type.unwrap_or(entry.data_type.code());
    out.key("DataType", format_args!("0x{code:04X}"));
    out.word("AccessType", entry.access.word());
    let values = [
        ("LowLimit", entry.low.as_ref()),
        ("HighLimit", entry.high.as_ref()),
        ("DefaultValue", entry.default.as_ref()),
        (
            "ParameterValue",
            entry.configured.as_ref().filter(|_| options.dcf),
        ),
    ];
    for (key, value) in values {
        match value {
            None => {}
            Some(Value::Text(text))
                if key == "DefaultValue" && entry.kept.contains(&Remark::Padded) =>
            {
                out.padded(key, text, entry.capacity.unwrap_or(0) as usize)
            }
            Some(Value::Text(text)) => out.text(key, text),
            Some(Value::Real(real)) if options.real_bits => match entry.data_type {
                DataType::F32 => out.key(key, format_args!("0x{:08X}", (*real as f32).to_bits())),
                _ => out.key(key, format_args!("0x{:016X}", real.to_bits())),
            },
            // python-canopen and dcfchk take a limit only without a decimal point.
            Some(Value::Real(real))
                if key.ends_with("Limit") && real.fract() == 0.0 && real.abs() < 1e9 =>
            {
                out.key(key, real)
            }
            Some(value) => out.word(key, &spell::value(address, entry, value)),
        }
    }
    out.word("PDOMapping", if entry.pdo { "1" } else { "0" });
}
