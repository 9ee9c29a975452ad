//! Files as text, whatever their encoding and line ends.

use crate::limits::MAX_FILE;
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Windows-1252 from 80h to 9Fh, where it differs from Latin-1.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8D}', 'Ž', '\u{8F}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9D}', 'ž', 'Ÿ',
];

/// The bytes of a file, unless there are too many.
pub(super) fn bytes(path: &Path) -> io::Result<Vec<u8>> {
    let too_large = || {
        let message = format!("it is larger than the limit of {} MiB", MAX_FILE >> 20);
        io::Error::new(io::ErrorKind::FileTooLarge, message)
    };
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > MAX_FILE {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    // A pipe states no size.
    match file.take(MAX_FILE + 1).read_to_end(&mut bytes)? as u64 {
        ..=MAX_FILE => Ok(bytes),
        _ => Err(too_large()),
    }
}

/// The text, with LF line ends and no byte-order mark; `None` for binary data.
pub(super) fn text(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let head = &bytes[..bytes.len().min(1024)];
    let zeros = |first| {
        head.iter()
            .skip(first)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
    };
    let mostly = |first| zeros(first) * 3 > head.len() && zeros(1 - first) * 16 < head.len();
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => eight_bit(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if mostly(1) => utf16(bytes, u16::from_le_bytes),
        _ if mostly(0) => utf16(bytes, u16::from_be_bytes),
        _ => eight_bit(bytes),
    };
    let sample = text.trim_end_matches(['\0', '\x1A']).chars().take(1024);
    let controls = sample.filter(|c| *c < ' ' && !c.is_whitespace()).count();
    let binary = controls > 32 || text.starts_with('\0');
    (!binary).then(|| line_feeds(text))
}

/// UTF-8, and Windows-1252 for each byte that is not: files are often edited in both.
fn eight_bit(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|byte| match byte {
            0x80..0xA0 => WINDOWS_1252[usize::from(byte - 0x80)],
            _ => char::from(*byte),
        }));
    }
    text.into()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'_, str> {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    let chars = char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
    chars.collect::<String>().into()
}

fn line_feeds(text: Cow<'_, str>) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    if memchr::memchr(b'\r', bytes).is_none() {
        return text;
    }
    let mut out = String::with_capacity(text.len());
    let mut start = 0;
    for at in memchr::memchr_iter(b'\r', bytes) {
        out += &text[start..at];
        // A second conversion to CRLF leaves CR CR LF.
        if !matches!(bytes[at + 1..], [b'\n', ..] | [b'\r', b'\n', ..]) {
            out.push('\n');
        }
        start = at + 1;
    }
    (out + &text[start..]).into()
}
