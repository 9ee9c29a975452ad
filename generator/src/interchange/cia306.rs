//! The names in an EDS, and the comments that keep what its lines cannot hold.

use od_model::Remark;
use std::borrow::Cow;

/// The bit rates that an EDS knows, in kbit/s.
pub(crate) const BIT_RATES: [u16; 8] = [10, 20, 50, 125, 250, 500, 800, 1000];
/// The sections that list the objects.
pub(crate) const LISTS: [&str; 3] = ["MandatoryObjects", "OptionalObjects", "ManufacturerObjects"];
/// The section of a DCF with the node's place in its network. The one `m` is the standard's spelling.
pub(crate) const COMMISSIONING: &str = "DeviceComissioning";
/// The key of a DCF for an entry's name in one network.
pub(crate) const DENOTATION: &str = "Denotation";
/// Starts a comment with the exact text of the key that it names, in `%` escapes.
pub(crate) const EXACT: &str = "Exact";
/// Starts a comment that stands in for the key that it names, where some reader would refuse that key.
pub(crate) const QUIET: &str = "odgen";
/// The keys that the model has no field for, by section, and what odgen writes unless a vendor's file says otherwise.
pub(crate) const USUAL: [(&str, &str, &str); 11] = [
    ("FileInfo", "EDSVersion", "4.0"),
    ("FileInfo", "CreationTime", "12:00PM"),
    ("FileInfo", "CreationDate", "01-01-2000"),
    ("FileInfo", "CreatedBy", "odgen"),
    ("DeviceInfo", "SimpleBootUpMaster", "0"),
    ("DeviceInfo", "SimpleBootUpSlave", "1"),
    ("DeviceInfo", "DynamicChannelsSupported", "0"),
    ("DeviceInfo", "GroupMessaging", "0"),
    (COMMISSIONING, "NetNumber", "0"),
    (COMMISSIONING, "NetworkName", ""),
    (COMMISSIONING, "CANopenManager", "0"),
];
/// The keys that count the RPDOs and the TPDOs.
pub(crate) const PDO_COUNTS: [(&str, bool); 2] = [("NrOfRXPDO", false), ("NrOfTXPDO", true)];
/// The longest line that CiA 306 allows.
const LINE: usize = 255;

/// What a key's line holds for a text. Names become ASCII; a value keeps its letters, because a
/// master compares it with the device.
pub(crate) fn line_value<'a>(key: &str, text: &'a str) -> Cow<'a, str> {
    let room = LINE - key.len() - 1;
    let plain = |byte| matches!(byte, b' '..=b'~') && !matches!(byte, b';' | b'"');
    if text.len() <= room && text.bytes().all(plain) {
        return text.trim().into();
    }
    let blanked = text.replace(
        |c: char| c != '\t' && (c.is_control() || c.is_whitespace()) || c == '\u{FEFF}',
        " ",
    );
    if key.ends_with("Value") {
        return blanked.trim().to_owned().into();
    }
    let ascii = deunicode::deunicode_with_tofu(&blanked.replace('°', "deg"), "?");
    let mut ascii = ascii.replace(';', ",").replace(char::is_control, " ");
    ascii.truncate(room);
    ascii.trim().to_owned().into()
}

/// The text of `EXACT` comments; `None` if there is none, or it is damaged.
pub(crate) fn unescape(text: &str) -> Option<String> {
    let mut parts = text.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (hex, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(hex, 16).ok()?);
        bytes.extend(rest.as_bytes());
    }
    String::from_utf8(bytes)
        .ok()
        .filter(|text| !text.is_empty())
}

/// Which of the three lists an index belongs in: mandatory, optional or manufacturer.
pub(crate) fn list_of(index: u16) -> usize {
    match index {
        0x1000 | 0x1001 | 0x1018 => 0,
        0x2000..0x6000 => 2,
        _ => 1,
    }
}

/// The value of one of the [`USUAL`] keys.
pub(crate) fn usual(section: &str, key: &str) -> Option<&'static str> {
    let mut all = USUAL.iter();
    let found = all.find(|(own, name, _)| *own == section && name.eq_ignore_ascii_case(key));
    found.map(|(.., value)| *value)
}

/// Whether only a DCF has a section.
pub(crate) fn is_for_one_node(section: &str) -> bool {
    [COMMISSIONING, "ConnectedModules"]
        .iter()
        .any(|name| name.eq_ignore_ascii_case(section))
}

/// Whether only a DCF has a key in an object's section.
pub(crate) fn is_node_key(remark: &Remark) -> bool {
    [DENOTATION, "UploadFile", "DownloadFile", "ParamRefd"]
        .iter()
        .any(|key| remark.key(key).is_some())
}

/// The standard spelling of a section that odgen writes itself, so that a vendor's keys only add to it.
pub(crate) fn own_section(name: &str) -> Option<&'static str> {
    let header = [
        "FileInfo",
        "DeviceInfo",
        COMMISSIONING,
        "DummyUsage",
        "Comments",
    ];
    header
        .into_iter()
        .chain(LISTS)
        .find(|own| own.eq_ignore_ascii_case(name))
}
