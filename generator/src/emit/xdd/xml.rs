//! An XML text as it grows, with one element on each line.

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesStart, BytesText, Event};
use std::borrow::Cow;

pub(super) type Attributes<'a> = &'a [(&'a str, &'a str)];

pub(super) struct Xml(Writer<Vec<u8>>);

/// XML has no way to write most control characters.
fn writable(text: &str) -> Cow<'_, str> {
    let refused =
        |c| matches!(c, ..' ' | '\u{FFFE}' | '\u{FFFF}') && !matches!(c, '\t' | '\n' | '\r');
    match text.contains(refused) {
        true => text.replace(refused, "\u{FFFD}").into(),
        false => text.into(),
    }
}

fn tag<'a>(name: &'a str, attributes: Attributes<'a>) -> BytesStart<'a> {
    BytesStart::new(name).with_attributes(
        attributes
            .iter()
            .map(|(key, value)| (*key, writable(value))),
    )
}

impl Xml {
    pub(super) fn new() -> Self {
        let mut xml = Self(Writer::new_with_indent(Vec::new(), b' ', 2));
        xml.write(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)));
        xml
    }

    pub(super) fn finish(self) -> String {
        String::from_utf8_lossy(&self.0.into_inner()).into_owned() + "\n"
    }

    fn write(&mut self, event: Event<'_>) {
        // Writing to a Vec cannot fail.
        let _ = self.0.write_event(event);
    }

    pub(super) fn empty(&mut self, name: &str, attributes: Attributes<'_>) {
        self.write(Event::Empty(tag(name, attributes)));
    }

    /// An element with a text in it.
    pub(super) fn leaf(&mut self, name: &str, attributes: Attributes<'_>, text: &str) {
        self.within(name, attributes, |xml| {
            xml.write(Event::Text(BytesText::new(&writable(text))))
        });
    }

    pub(super) fn within(
        &mut self,
        name: &str,
        attributes: Attributes<'_>,
        content: impl FnOnce(&mut Self),
    ) {
        let start = tag(name, attributes);
        self.write(Event::Start(start.borrow()));
        content(self);
        self.write(Event::End(start.to_end()));
    }

    /// A `label` and a `description`. An empty one is left out, because CANopenEditor's reader fails on it.
    pub(super) fn labels(&mut self, label: &str, description: &str) {
        for (name, text) in [("label", label), ("description", description)] {
            if !text.trim().is_empty() {
                self.leaf(name, &[("lang", "en")], text);
            }
        }
    }
}
