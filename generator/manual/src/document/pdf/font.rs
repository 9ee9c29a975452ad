//! The characters and widths of a font's codes.

use super::MAX_STREAM;
use lopdf::{Dictionary, Document, Encoding, Object};
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

/// Helvetica from blank to tilde, in thousandths of its size. A PDF need not state the widths of
/// the standard fonts, and the other proportional ones are near enough to tell a gap from a blank.
const HELVETICA: [u16; 95] = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
    611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667,
    667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500,
    222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
];

/// The text of a code, if the font says, and its width in units of the font's size.
type Glyph = (Option<Rc<str>>, f32);

pub(super) struct Font<'a> {
    encoding: Option<Encoding<'a>>,
    /// The encoding of a font that names one of Adobe's East Asian ones, in place of a table of its own.
    named: Option<&'static encoding_rs::Encoding>,
    is_composite: bool,
    /// The text and the width of each code that has been met.
    known: RefCell<HashMap<u32, Glyph>>,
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
            named: get(font, b"Encoding")
                .and_then(|own| own.as_name().ok())
                .and_then(named)
                .filter(|_| child.is_some()),
            is_composite: child.is_some(),
            known: RefCell::default(),
            fixed: match child {
                Some(child) => Some(get(child, b"DW").map_or(1000.0, number)),
                None => name.starts_with(b"Courier").then_some(600.0),
            },
            scale: own_scale.unwrap_or(if times { 0.000_92 } else { 0.001 }),
            widths,
        }
    }

    /// The bytes of the code that starts with `first`.
    pub(super) fn code_size(&self, first: u8) -> usize {
        let is_single = self
            .named
            .is_some_and(|named| named.is_ascii_compatible() && first.is_ascii());
        1 + usize::from(self.is_composite && !is_single)
    }

    pub(super) fn glyph(&self, code: &[u8]) -> Glyph {
        let number = code.iter().fold(0, |all, byte| all << 8 | u32::from(*byte));
        let look_up = || match (code, self.named) {
            (b"\t", _) if self.widths.is_empty() => (Some("\t".into()), 2.0),
            (_, Some(named)) => (
                Some(named.decode_without_bom_handling(code).0.into()),
                if number < 0x80 { 0.5 } else { 1.0 },
            ),
            _ => (
                self.encoding
                    .as_ref()
                    .and_then(|own| own.bytes_to_string(code).ok())
                    .map(Rc::from),
                self.width(number),
            ),
        };
        self.known
            .borrow_mut()
            .entry(number)
            .or_insert_with(look_up)
            .clone()
    }

    fn width(&self, code: u32) -> f32 {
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

/// The encoding behind the name of one of Adobe's predefined CMaps, such as `GBK-EUC-H`.
fn named(name: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let all = [
        ("Uni", encoding_rs::UTF_16BE),
        ("GB", encoding_rs::GBK),
        ("ET", encoding_rs::BIG5),
        ("B5", encoding_rs::BIG5),
        ("90", encoding_rs::SHIFT_JIS),
        ("KSC", encoding_rs::EUC_KR),
    ];
    all.into_iter()
        .find(|(start, _)| name.starts_with(start.as_bytes()))
        .map(|(_, encoding)| encoding)
}
