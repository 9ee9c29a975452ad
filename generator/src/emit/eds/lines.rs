//! Lines that every EDS reader takes, and comments that keep what such a line cannot hold.

use std::borrow::Cow;
use std::fmt::{Display, Write};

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
        |c: char| c.is_control() || c.is_whitespace() || c == '\u{FEFF}',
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

/// The text of an EDS as it grows.
pub(super) struct Lines(pub(super) String);

impl Lines {
    pub(super) fn section(&mut self, name: impl Display) {
        if !self.0.is_empty() {
            self.0 += "\r\n";
        }
        // Writing to a String cannot fail.
        let _ = write!(self.0, "[{name}]\r\n");
    }

    /// A key whose value is known to be plain.
    pub(super) fn key(&mut self, key: impl Display, value: impl Display) {
        let _ = write!(self.0, "{key}={value}\r\n");
    }

    /// The same, without the cost of formatting.
    pub(super) fn word(&mut self, key: &str, value: &str) {
        self.0.extend([key, "=", value, "\r\n"]);
    }

    /// A key whose value is any text.
    pub(super) fn text(&mut self, key: &str, text: &str) {
        let value = line_value(key, text);
        self.word(key, &value);
        // Readers take quotes around a value for delimiters.
        if value == text && !text.starts_with('"') {
            return;
        }
        for chunk in text.as_bytes().chunks(64) {
            self.0.extend([EXACT, key, "="]);
            for byte in chunk {
                match byte {
                    b'!'..=b'~' if *byte != b'%' => self.0.push(char::from(*byte)),
                    _ => self.0 += &format!("%{byte:02X}"),
                }
            }
            self.0 += "\r\n";
        }
    }
}
