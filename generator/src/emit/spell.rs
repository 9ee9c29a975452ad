//! Values as the exports spell them.

use od_model::{Address, DataType, Device, Entry, Value};

/// Whether people read an entry in hex: COB-IDs, mappings, identities and signatures.
pub(crate) fn is_hex(address: Address, entry: &Entry) -> bool {
    let counts = matches!(address.index, 0x1006 | 0x1007 | 0x1013 | 0x1020 | 0x1F89);
    entry.data_type == DataType::U32 && address.index < 0x2000 && !counts
}

/// A value in the notation of CiA 306.
pub(crate) fn value(address: Address, entry: &Entry, value: &Value) -> String {
    match value {
        Value::Int(number @ 0..) if is_hex(address, entry) => format!("0x{number:08X}"),
        Value::NodeRelative(offset @ 0..) => format!("$NODEID+0x{offset:X}"),
        Value::NodeRelative(offset) => format!("$NODEID+{offset}"),
        // The one real number that every reader takes.
        Value::Real(real) if real.to_bits() == 0 => "0".to_owned(),
        Value::Text(text) => text.clone(),
        _ => value.to_string(),
    }
}

/// Sub-index 1, 2 or 3 of the identity object, or what the source says in its place.
pub(crate) fn identity(device: &Device, sub: u8) -> Option<u32> {
    let info = &device.info;
    let entry = device.entry(Address::new(0x1018, sub));
    let own = entry.and_then(|entry| u32::try_from(entry.default.as_ref()?.as_int()?).ok());
    let stated = match sub {
        1 => info.vendor_id,
        2 => info.product_code,
        _ => info.revision,
    };
    // Zero is a blank that the firmware fills in.
    own.filter(|own| *own != 0).or(stated).or(own)
}

/// An entry of 1018h as a node shows it, whatever the file's header says.
#[cfg(feature = "cli")]
pub(crate) fn shown_identity(device: &Device, sub: u8) -> u32 {
    let entry = device.entry(Address::new(0x1018, sub));
    let number = entry.and_then(|entry| entry.initial()?.as_int());
    number
        .and_then(|number| number.try_into().ok())
        .unwrap_or(0)
}

/// A public key as a spec has it.
#[cfg(feature = "cli")]
pub(crate) fn key(key: &[u8; 32]) -> String {
    key.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The bit rate that a node starts with, in kbit/s: the stated one, else 125 if it has that, else its lowest.
pub(crate) fn bit_rate(device: &Device) -> u16 {
    let (rates, usual) = (&device.info.bit_rates, od_runtime::BitRate::DEFAULT.kbits());
    let lowest = rates.first().copied().filter(|_| !rates.contains(&usual));
    device.info.bit_rate.or(lowest).unwrap_or(usual)
}

/// `DEVICE[-VARIANT]` in lower case, safe as a file name on any system.
pub(crate) fn stem(device: &Device) -> String {
    let safe = |text: &str| {
        let ascii = deunicode::deunicode(text).to_ascii_lowercase();
        let words = ascii.split(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '-');
        let mut stem = words
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("_");
        stem.truncate(100);
        stem.trim_matches('-').to_owned()
    };
    let mut stem = safe(&device.info.name);
    // Names that Windows or Cargo keep for themselves.
    let reserved = ["con", "prn", "aux", "nul", "lib", "mod", "main", "build"];
    let port = stem.len() == 4 && ["com", "lpt"].contains(&stem.trim_end_matches(char::is_numeric));
    if stem.is_empty() {
        stem += "device";
    } else if port || reserved.contains(&stem.as_str()) {
        stem += "_device";
    }
    match &device.info.variant {
        Some(variant) => format!("{stem}-{}", safe(variant)),
        None => stem,
    }
}
