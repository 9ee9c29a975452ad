//! The characters and widths of a font's codes.

use super::MAX_STREAM;
use lopdf::{Dictionary, Document, Encoding, Object};
use std::collections::BTreeMap;

/// Helvetica from blank to tilde, in thousandths of its size. A PDF need not state the widths of
/// the standard fonts, and the other proportional ones are near enough to tell a gap from a blank.
const HELVETICA: [u16; 95] = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
    611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667,
    667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500,
    222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
];

pub(super) struct Font<'a> {
    encoding: Option<Encoding<'a>>,
    /// The bytes in one code.
    pub(super) code_size: usize,
    /// The last code and the width of each run of codes, by its first code.
    widths: BTreeMap<u32, (u32, f32)>,
    /// The width of all other codes, if they share one.
    fixed: Option<f32>,
    scale: f32,
}

impl<'a> Font<'a> {
    pub(super) fn new(font: &'a Dictionary, document: &'a Document) -> Self {
        let get = |dictionary: &'a Dictionary, key: &[u8]| dictionary.get_deref(key, document).ok();
        let direct = |object: &'a Object| {
            document
                .dereference(object)
                .map_or(object, |(_, direct)| direct)
        };
        let list = |object: Option<&'a Object>| {
            object
                .and_then(|list| list.as_array().ok())
                .map_or(&[][..], Vec::as_slice)
        };
        let number = |object: &'a Object| direct(object).as_float().unwrap_or(0.0);
        let name = get(font, b"BaseFont")
            .and_then(|name| name.as_name().ok())
            .unwrap_or_default();
        let child = list(get(font, b"DescendantFonts"))
            .first()
            .and_then(|child| direct(child).as_dict().ok());
        let mut widths = BTreeMap::new();
        let each = |widths: &mut BTreeMap<_, _>, first: f32, values: &'a [Object]| {
            let codes = first as u32..=u16::MAX.into();
            widths.extend(
                codes
                    .zip(values)
                    .map(|(code, width)| (code, (code, number(width)))),
            );
        };
        each(
            &mut widths,
            get(font, b"FirstChar").map_or(0.0, number),
            list(get(font, b"Widths")),
        );
        let mut runs = list(child.and_then(|child| get(child, b"W")));
        while let [first, second, rest @ ..] = runs {
            runs = rest;
            if let Ok(values) = direct(second).as_array() {
                each(&mut widths, number(first), values);
            } else if let [width, rest @ ..] = runs {
                widths.insert(number(first) as u32, (number(second) as u32, number(width)));
                runs = rest;
            }
        }
        let own_scale = list(get(font, b"FontMatrix")).first().map(number);
        let times = name.starts_with(b"Times") && widths.is_empty();
        Self {
            encoding: font
                .get_font_encoding_with_limit(document, MAX_STREAM)
                .ok()
                .filter(|_| child.is_none() || font.has(b"ToUnicode")),
            code_size: if child.is_some() { 2 } else { 1 },
            fixed: match child {
                Some(child) => Some(get(child, b"DW").map_or(1000.0, number)),
                None => name.starts_with(b"Courier").then_some(600.0),
            },
            scale: own_scale.unwrap_or(if times { 0.000_92 } else { 0.001 }),
            widths,
        }
    }

    /// The text of a code; `None` if the font does not say.
    pub(super) fn text(&self, code: &[u8]) -> Option<String> {
        match code {
            b"\t" => Some("\t".to_owned()),
            _ => self.encoding.as_ref()?.bytes_to_string(code).ok(),
        }
    }

    /// The width of a code, in units of the font's size.
    pub(super) fn width(&self, code: &[u8]) -> f32 {
        let code = code
            .iter()
            .fold(0, |code, byte| code << 8 | u32::from(*byte));
        let stated = self
            .widths
            .range(..=code)
            .next_back()
            .filter(|(_, (last, _))| code <= *last);
        let standard = || {
            f32::from(
                *HELVETICA
                    .get(code.wrapping_sub(32) as usize)
                    .unwrap_or(&556),
            )
        };
        stated
            .map(|(_, (_, width))| *width)
            .or(self.fixed)
            .unwrap_or_else(standard)
            * self.scale
    }
}
