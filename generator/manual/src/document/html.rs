//! HTML, as a whole page, as a table within Markdown, or as the tags within a line.

use super::markup::Builder;
use super::{Document, text};
use crate::finding::Finding;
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
            || ["<table", "<dl"].iter().any(|tag| lower.contains(tag))
                && !text.lines().any(is_markdown)
    }
}

fn tokens(source: &str) -> impl Iterator<Item = Token<usize>> {
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    emitter.naively_switch_states(true);
    Tokenizer::new_with_emitter(source, emitter).flatten()
}

/// A cell of Markdown without its tags and entities. What only looks like a tag, as `<Node-ID>` does, stays.
pub(super) fn inline(source: &str) -> String {
    let (mut builder, mut is_raised) = (Builder::default(), None);
    for token in tokens(source) {
        let (name, span, is_start) = match token {
            Token::StartTag(tag) => (tag.name, tag.span, true),
            Token::EndTag(tag) => (tag.name, tag.span, false),
            Token::String(piece) => {
                add(
                    &mut builder,
                    &String::from_utf8_lossy(&piece.value),
                    is_raised,
                );
                continue;
            }
            _ => continue,
        };
        match name.as_slice() {
            b"sup" | b"sub" => is_raised = is_start.then_some(name.as_slice() == b"sup"),
            b"br" | b"p" | b"li" => builder.current.text.push('\n'),
            name if INLINE.contains(&name) => {}
            _ => builder.current.text += source.get(span.start..span.end).unwrap_or_default(),
        }
    }
    builder.current.text
}

fn add(builder: &mut Builder, text: &str, is_raised: Option<bool>) {
    match is_raised {
        Some(is_raised) => {
            builder
                .current
                .text
                .truncate(builder.current.text.trim_end().len());
            builder.shifted(text, is_raised);
        }
        None => builder.current.text += &text.replace(['\n', '\t'], " "),
    }
}

/// Reads a range of a file, which starts in line `line`.
pub(super) fn read(
    source: &str,
    range: Range<usize>,
    mut line: u32,
    document: &mut Document,
) -> Result<(), Finding> {
    let mut page = Page::default();
    let mut counted = range.start;
    for token in tokens(&source[range.clone()]) {
        match token {
            Token::StartTag(tag) => page.open(&tag),
            Token::EndTag(tag) => page.close(&tag.name),
            Token::String(piece) if !page.is_hidden => {
                let (start, end) = (range.start + piece.span.start, range.start + piece.span.end);
                line += source
                    .get(counted..start)
                    .unwrap_or_default()
                    .matches('\n')
                    .count() as u32;
                counted = counted.max(start);
                let (text, builder) = (String::from_utf8_lossy(&piece.value), &mut page.builder);
                if page.is_preformatted && !builder.is_in_cell() {
                    let lines = (line..).zip(text.split('\n'));
                    builder.rows.extend(lines.filter_map(|(line, own)| {
                        text::row(own, line, &|_| document.span(start..start))
                    }));
                } else {
                    if builder.current.line == 0 && !text.trim().is_empty() {
                        (builder.current.span, builder.current.line) =
                            (document.span(start..end), line);
                    }
                    add(builder, &text, page.is_raised);
                }
            }
            _ => {}
        }
        page.builder.flush(document)?;
    }
    page.builder.end_row();
    page.builder.flush(document)
}

#[derive(Default)]
struct Page {
    builder: Builder,
    is_hidden: bool,
    is_preformatted: bool,
    /// Within `sup` or `sub`, which of them it is.
    is_raised: Option<bool>,
}

impl Page {
    fn open(&mut self, tag: &StartTag<usize>) {
        let count = |name: &str| {
            str::from_utf8(&tag.attributes.get(name.as_bytes())?.value)
                .ok()?
                .trim()
                .parse()
                .ok()
        };
        match tag.name.as_slice() {
            b"table" => self.builder.open_table(),
            b"td" | b"th" => {
                self.builder.open_cell();
                self.builder.span(count("colspan"), count("rowspan"));
            }
            b"sup" | b"sub" => self.is_raised = Some(tag.name.as_slice() == b"sup"),
            b"script" | b"style" | b"title" => self.is_hidden = true,
            b"dt" => self.builder.end_paragraph(),
            b"dd" => self.builder.current.text.push('\t'),
            name => {
                self.close(name);
                self.is_preformatted |= name == b"pre";
                if let [b'h', level @ b'1'..=b'6'] = name {
                    self.builder.level = level - b'0';
                }
            }
        }
    }

    fn close(&mut self, name: &[u8]) {
        match name {
            b"table" => self.builder.close_table(),
            b"tr" => self.builder.end_row(),
            b"td" | b"th" => self.builder.end_cell(),
            b"sup" | b"sub" => self.is_raised = None,
            b"script" | b"style" | b"title" => self.is_hidden = false,
            // The value of a definition may be a paragraph of its own.
            b"p" if self
                .builder
                .current
                .text
                .trim_end_matches(' ')
                .ends_with('\t') => {}
            b"p"
            | b"br"
            | b"div"
            | b"li"
            | b"dd"
            | b"dl"
            | b"pre"
            | b"caption"
            | [b'h', b'1'..=b'6'] => {
                self.is_preformatted &= name != b"pre";
                self.builder.end_paragraph();
            }
            _ => {}
        }
    }
}
