//! The names in an EDS, and the comments that keep what its lines cannot hold.

use std::borrow::Cow;

/// The bit rates that an EDS knows, in kbit/s.
pub(crate) const BIT_RATES: [u16; 8] = [10, 20, 50, 125, 250, 500, 800, 1000];
/// The sections that list the objects.
pub(crate) const LISTS: [&str; 3] = ["MandatoryObjects", "OptionalObjects", "ManufacturerObjects"];
/// Starts a comment with the exact text of the key that it names, in `%` escapes.
pub(crate) const EXACT: &str = ";Exact";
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
