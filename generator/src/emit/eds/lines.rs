//! Lines that every EDS reader takes.

use crate::interchange::cia306::{EXACT, line_value};
use std::fmt::{Display, Write};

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
