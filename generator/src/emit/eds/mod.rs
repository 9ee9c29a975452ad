//! The writer of EDS and DCF files (CiA 306).

mod lines;

use super::spell;
use crate::interchange::cia306::{BIT_RATES, LISTS, line_value, list_of};
use lines::Lines;
use od_model::{Address, DataType, Device, Entry, Kind, Object, Value};

/// The default is a plain EDS.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    /// Adds the configured values and the device's node-ID and bit rate.
    pub(crate) dcf: bool,
    /// Writes real numbers as bit patterns, which Lely's tools need and python-canopen drops.
    pub(crate) real_bits: bool,
}

/// The file's text. It depends on nothing but the device, so its dates are fixed.
pub(crate) fn text(device: &Device, options: Options) -> String {
    let mut out = Lines(String::with_capacity(2048 + 150 * device.entries().count()));
    file_info(&mut out, device, options);
    device_info(&mut out, device);
    if options.dcf {
        commissioning(&mut out, device);
    }
    out.section("DummyUsage");
    for code in 1..=7 {
        out.key(
            format_args!("Dummy{code:04}"),
            u8::from(device.info.dummies.contains(&code)),
        );
    }
    if !device.info.comments.is_empty() {
        out.section("Comments");
        out.key("Lines", device.info.comments.len());
        for (number, comment) in (1..).zip(&device.info.comments) {
            let key = format!("Line{number}");
            out.word(&key, &line_value(&key, comment));
        }
    }
    for (list, name) in LISTS.iter().enumerate() {
        let objects = device
            .visible()
            .filter(|object| list_of(object.index) == list);
        out.section(name);
        out.key("SupportedObjects", objects.clone().count());
        for (number, object) in (1..).zip(objects.clone()) {
            out.key(number, format_args!("0x{:04X}", object.index));
        }
        objects.for_each(|each| object(&mut out, each, options));
    }
    out.0
}

fn file_info(out: &mut Lines, device: &Device, options: Options) {
    let info = &device.info;
    let extension = if options.dcf { "dcf" } else { "eds" };
    out.section("FileInfo");
    out.key(
        "FileName",
        format_args!("{}.{extension}", spell::stem(device)),
    );
    out.key("FileVersion", info.file_version.unwrap_or(1));
    out.key("FileRevision", info.file_revision.unwrap_or(0));
    out.word("EDSVersion", "4.0");
    out.text("Description", &info.description);
    out.word("CreationTime", "12:00PM");
    out.word("CreationDate", "01-01-2000");
    out.word("CreatedBy", "odgen");
}

fn device_info(out: &mut Lines, device: &Device) {
    let info = &device.info;
    let identity = |sub| format!("0x{:08X}", spell::identity(device, sub).unwrap_or(0));
    let pdos = |transmit| device.pdos().filter(|pdo| pdo.transmit == transmit).count();
    out.section("DeviceInfo");
    out.text("VendorName", &info.vendor_name);
    out.key("VendorNumber", identity(1));
    out.text("ProductName", &info.name);
    out.key("ProductNumber", identity(2));
    out.key("RevisionNumber", identity(3));
    out.text("OrderCode", &info.order_code);
    for rate in BIT_RATES {
        out.key(
            format_args!("BaudRate_{rate}"),
            u8::from(info.bit_rates.contains(&rate)),
        );
    }
    out.word("SimpleBootUpMaster", "0");
    out.word("SimpleBootUpSlave", "1");
    out.key("Granularity", granularity(device));
    out.word("DynamicChannelsSupported", "0");
    out.word("GroupMessaging", "0");
    out.key("NrOfRXPDO", pdos(false));
    out.key("NrOfTXPDO", pdos(true));
    out.key("LSS_Supported", u8::from(info.lss));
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

fn commissioning(out: &mut Lines, device: &Device) {
    // The one `m` is the standard's spelling.
    out.section("DeviceComissioning");
    if let Some(node_id) = device.info.node_id {
        out.key("NodeID", node_id);
    }
    out.word("NodeName", &line_value("NodeName", &device.info.name));
    if let Some(bit_rate) = device.info.bit_rate {
        out.key("Baudrate", bit_rate);
    }
    out.word("NetNumber", "0");
    out.word("NetworkName", "");
    out.word("CANopenManager", "0");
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
    }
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
