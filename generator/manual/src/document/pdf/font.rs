//! The characters and widths of a font's codes.

use super::MAX_STREAM;
use super::node::Node;
use lopdf::Encoding;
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
    pub(super) fn new(font: Node<'a>) -> Self {
        let (name, child) = (
            font.get(b"BaseFont").name(),
            font.get(b"DescendantFonts").items().next(),
        );
        let number = |node: Node<'_>| node.number().unwrap_or(0.0);
        // The runs of one code each, for a list of widths that starts at a code.
        let each = |first: Node<'a>, list: Node<'a>| {
            let codes = (number(first) as u32..=u16::MAX.into()).zip(list.items());
            codes.map(move |(code, width)| (code, (code, number(width))))
        };
        let mut widths = BTreeMap::from_iter(each(font.get(b"FirstChar"), font.get(b"Widths")));
        let mut runs = child.into_iter().flat_map(|child| child.get(b"W").items());
        while let Some((first, second)) = runs.next().zip(runs.next()) {
            widths.extend(each(first, second));
            if let Some(last) = second.number()
                && let Some(width) = runs.next()
            {
                widths.insert(number(first) as u32, (last as u32, number(width)));
            }
        }
        let own_scale = font.get(b"FontMatrix").items().next().map(number);
        let times = name.starts_with(b"Times") && widths.is_empty();
        let is_mapped = child.is_none() || font.get(b"ToUnicode").exists();
        let mapped = font.dictionary().filter(|_| is_mapped);
        Self {
            encoding: mapped
                .and_then(|own| own.get_font_encoding_with_limit(font.0, MAX_STREAM).ok()),
            named: child.and(named(font.get(b"Encoding").name())),
            is_composite: child.is_some(),
            known: RefCell::default(),
            fixed: match child {
                Some(child) => child.get(b"DW").number().or(Some(1000.0)),
                None => name.starts_with(b"Courier").then_some(600.0),
            },
            scale: own_scale.unwrap_or(if times { 0.000_92 } else { 0.001 }),
            widths,
        }
    }

    /// Takes the first code from a string.
    pub(super) fn next_code<'c>(&self, codes: &mut &'c [u8]) -> Option<&'c [u8]> {
        let has_ascii = self.named.is_some_and(|named| named.is_ascii_compatible());
        let is_single = !self.is_composite || has_ascii && codes.first()?.is_ascii();
        codes.split_off(..if is_single { 1 } else { 2 })
    }

    pub(super) fn glyph(&self, code: &[u8]) -> Glyph {
        let number = code.iter().fold(0, |all, byte| all << 8 | u32::from(*byte));
        let look_up = || match (self.named, &self.encoding) {
            _ if code == b"\t" && self.widths.is_empty() => (Some("\t".into()), 2.0),
            (Some(named), _) => {
                let (text, _) = named.decode_without_bom_handling(code);
                (Some(text.into()), if number < 0x80 { 0.5 } else { 1.0 })
            }
            (_, own) => {
                let text = own.as_ref().and_then(|own| own.bytes_to_string(code).ok());
                (text.map(Rc::from), self.width(number) * self.scale)
            }
        };
        let mut known = self.known.borrow_mut();
        known.entry(number).or_insert_with(look_up).clone()
    }

    fn width(&self, code: u32) -> f32 {
        let standard = HELVETICA.get(code.wrapping_sub(32) as usize);
        match self.widths.range(..=code).next_back() {
            Some((_, (last, width))) if code <= *last => *width,
            _ => self.fixed.unwrap_or(f32::from(*standard.unwrap_or(&556))),
        }
    }
}

/// The encoding behind the name of one of Adobe's predefined CMaps, such as `GBK-EUC-H`.
fn named(name: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    Some(match name {
        [b'U', b'n', b'i', ..] => encoding_rs::UTF_16BE,
        [b'G', b'B', ..] => encoding_rs::GBK,
        [b'E', b'T', ..] | [b'B', b'5', ..] => encoding_rs::BIG5,
        [b'9', b'0', ..] => encoding_rs::SHIFT_JIS,
        [b'K', b'S', b'C', ..] => encoding_rs::EUC_KR,
        _ => return None,
    })
}
