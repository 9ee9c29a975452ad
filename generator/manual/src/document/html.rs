//! HTML, as a whole page, as a table within Markdown, or as the tags within a line.

use super::markup::{self, Builder};
use super::{Document, text};
use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};
use std::ops::Range;

/// The tags that only change the look of text.
const INLINE: [&[u8]; 11] = [
    b"b", b"i", b"u", b"em", b"strong", b"code", b"span", b"a", b"font", b"p", b"li",
];

/// Whether a text is HTML, and not Markdown with some tags in it.
pub(super) fn is_page(text: &str) -> bool {
    let is_markdown =
        |line: &str| line.starts_with("# ") || line.starts_with("##") || line.starts_with('|');
    text.trim_start().starts_with('<') && {
        let lower = text.to_ascii_lowercase();
        lower.contains("<html")
            || lower.contains("<body")
            || (lower.contains("<table") || lower.contains("<dl")) && !text.lines().any(is_markdown)
    }
}

fn tokens(source: &str) -> impl Iterator<Item = Token<usize>> {
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    emitter.naively_switch_states(true);
    Tokenizer::new_with_emitter(source, emitter).flatten()
}

/// A cell of Markdown without its tags and entities. What only looks like a tag, as `<Node-ID>` does, stays.
pub(super) fn inline(source: &str) -> String {
    let (mut text, mut is_raised) = (String::new(), None);
    for token in tokens(source) {
        let (name, span, is_start) = match token {
            Token::StartTag(tag) => (tag.name, tag.span, true),
            Token::EndTag(tag) => (tag.name, tag.span, false),
            Token::String(piece) => {
                add(&mut text, &String::from_utf8_lossy(&piece.value), is_raised);
                continue;
            }
            _ => continue,
        };
        match name.as_slice() {
            b"sup" | b"sub" => is_raised = is_start.then_some(name.as_slice() == b"sup"),
            b"br" | b"p" | b"li" => text.push('\n'),
            name if INLINE.contains(&name) => {}
            _ => text += source.get(span.start..span.end).unwrap_or_default(),
        }
    }
    text
}

/// Adds a piece of the source, whose own white space only lays out the markup.
fn add(text: &mut String, piece: &str, is_raised: Option<bool>) {
    if is_raised.is_some() {
        text.truncate(text.trim_end().len());
    }
    markup::add(text, &piece.replace(['\n', '\t'], " "), is_raised);
}

/// Reads a range of a file, which starts in line `line`.
pub(super) fn read(source: &str, range: Range<usize>, mut line: u32, document: &mut Document) {
    let (mut page, mut builder) = (Page::default(), Builder::default());
    let mut counted = range.start;
    for token in tokens(&source[range.clone()]) {
        match token {
            _ if document.is_full() => return,
            Token::StartTag(tag) => page.open(&tag, &mut builder),
            Token::EndTag(tag) => page.close(&tag.name, &mut builder),
            Token::String(piece) if !page.is_hidden => {
                let (start, end) = (range.start + piece.span.start, range.start + piece.span.end);
                let passed = source.get(counted..start).unwrap_or_default();
                line += passed.matches('\n').count() as u32;
                counted = counted.max(start);
                let text = String::from_utf8_lossy(&piece.value);
                if page.is_preformatted && !builder.is_in_cell() {
                    for (line, own) in (line..).zip(text.split('\n')) {
                        document.push(text::row(own, line, &|_| document.span(start..start)));
                    }
                } else {
                    let cell = &mut builder.current;
                    if cell.line == 0 && !text.trim().is_empty() {
                        (cell.span, cell.line) = (document.span(start..end), line);
                    }
                    add(&mut cell.text, &text, page.is_raised);
                }
            }
            _ => {}
        }
        builder.flush(document);
    }
    builder.end_row();
    builder.flush(document);
}

#[derive(Default)]
struct Page {
    is_hidden: bool,
    is_preformatted: bool,
    /// Within `sup` or `sub`, which of them it is.
    is_raised: Option<bool>,
}

impl Page {
    fn open(&mut self, tag: &StartTag<usize>, builder: &mut Builder) {
        let get = |name: &str| str::from_utf8(&tag.attributes.get(name.as_bytes())?.value).ok();
        let count = |name| get(name)?.trim().parse().ok();
        match tag.name.as_slice() {
            b"table" => builder.open_table(),
            b"td" | b"th" => {
                builder.open_cell();
                builder.span(count("colspan"), count("rowspan"));
            }
            b"sup" | b"sub" => self.is_raised = Some(tag.name.as_slice() == b"sup"),
            b"script" | b"style" | b"title" => self.is_hidden = true,
            b"dt" => builder.end_paragraph(),
            b"dd" => builder.current.text.push('\t'),
            name => {
                self.close(name, builder);
                self.is_preformatted |= name == b"pre";
                if let [b'h', level @ b'1'..=b'6'] = name {
                    builder.level = level - b'0';
                }
            }
        }
    }

    fn close(&mut self, name: &[u8], builder: &mut Builder) {
        self.is_preformatted &= name != b"pre";
        match name {
            b"table" => builder.close_table(),
            b"tr" => builder.end_row(),
            b"td" | b"th" => builder.end_cell(),
            b"sup" | b"sub" => self.is_raised = None,
            b"script" | b"style" | b"title" => self.is_hidden = false,
            // The value of a definition may be a paragraph of its own.
            b"p" if builder.current.text.trim_end_matches(' ').ends_with('\t') => {}
            b"p" | b"br" | b"div" | b"li" | b"dd" | b"dl" | b"pre" => builder.end_paragraph(),
            b"caption" | [b'h', b'1'..=b'6'] => builder.end_paragraph(),
            _ => {}
        }
    }
}
