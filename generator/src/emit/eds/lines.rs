//! Lines that every EDS reader takes.

use crate::interchange::cia306::{EXACT, QUIET, line_value};
use od_model::Remark;
use std::fmt::{Display, Write};

/// The text of an EDS as it grows.
pub(super) struct Lines {
    pub(super) text: String,
    /// Where the present section starts.
    section: usize,
}

impl Lines {
    pub(super) fn with_capacity(bytes: usize) -> Self {
        Self {
            text: String::with_capacity(bytes),
            section: 0,
        }
    }

    pub(super) fn section(&mut self, name: impl Display) {
        if !self.text.is_empty() {
            self.text += "\r\n";
        }
        self.section = self.text.len();
        // Writing to a String cannot fail.
        let _ = write!(self.text, "[{name}]\r\n");
    }

    /// A key whose value is known to be one line of ASCII.
    pub(super) fn key(&mut self, key: impl Display, value: impl Display) {
        let _ = write!(self.text, "{key}={value}\r\n");
    }

    /// Does what [`key`](Self::key) does, without the cost of formatting.
    pub(super) fn word(&mut self, key: &str, value: &str) {
        self.text.extend([key, "=", value, "\r\n"]);
    }

    /// A key whose value is any text.
    pub(super) fn text(&mut self, key: &str, text: &str) {
        self.padded(key, text, 0);
    }

    /// Does what [`text`](Self::text) does, and fills the value up with blanks to `width` bytes.
    pub(super) fn padded(&mut self, key: &str, text: &str, width: usize) {
        let value = line_value(key, text);
        let blanks = " ".repeat(width.saturating_sub(value.len()));
        self.text.extend([key, "=", &value, &blanks, "\r\n"]);
        // Readers take quotes around a value for delimiters.
        if value != text || text.starts_with('"') {
            self.escaped(EXACT, key, text);
        }
    }

    /// A comment in place of a key, which only odgen reads.
    pub(super) fn quiet(&mut self, key: &str, text: &str) {
        self.escaped(QUIET, key, text);
    }

    fn escaped(&mut self, prefix: &str, key: &str, text: &str) {
        for chunk in text.as_bytes().chunks(64) {
            self.text.extend([";", prefix, key, "="]);
            for byte in chunk {
                match byte {
                    b'!'..=b'~' if *byte != b'%' => self.text.push(char::from(*byte)),
                    _ => self.text += &format!("%{byte:02X}"),
                }
            }
            self.text += "\r\n";
        }
    }

    /// Ends a section with a vendor's lines, as they were. A key that the section has already is left out.
    pub(super) fn remarks<'a>(&mut self, remarks: impl IntoIterator<Item = &'a Remark>) {
        let own = self.section..self.text.len();
        let one_line = |text: &str| text.replace(|c: char| c.is_control() && c != '\t', " ");
        for remark in remarks {
            match remark {
                Remark::Key(key, value) => {
                    let mut written = self.text[own.clone()]
                        .lines()
                        .filter_map(|line| line.split_once('='));
                    if !written.any(|(name, _)| name.eq_ignore_ascii_case(key)) {
                        self.word(key, &one_line(value));
                    }
                }
                Remark::Comment(text) => self.text.extend([";", &one_line(text), "\r\n"]),
                Remark::Property(..) | Remark::Padded => {}
            }
        }
    }
}
