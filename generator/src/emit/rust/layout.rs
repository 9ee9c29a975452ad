//! Laying out Rust source. Every piece of text here is whole lines, unless it says otherwise.

use std::fmt::Display;

/// The most bytes in a filled line, before it is indented.
pub(super) const LINE: usize = 100;

pub(super) fn indented(text: &str) -> String {
    let mut result = String::with_capacity(text.len() + text.len() / 4);
    for line in text.split_inclusive('\n') {
        result.extend([if line == "\n" { "" } else { "    " }, line]);
    }
    result
}

/// `head { body }`.
pub(super) fn braced(head: &str, body: &str) -> String {
    match body {
        "" => format!("{head} {{}}\n"),
        _ => format!("{head} {{\n{}}}\n", indented(body)),
    }
}

/// Items with a blank line between them. Empty ones are left out.
pub(super) fn spaced(items: impl IntoIterator<Item = String>) -> String {
    let items: Vec<_> = items.into_iter().filter(|item| !item.is_empty()).collect();
    items.join("\n")
}

/// A list with commas, with as many items on each line as fit.
pub(super) fn filled(items: impl IntoIterator<Item = impl Display>) -> String {
    let (mut text, mut line_start) = (String::new(), 0);
    for item in items {
        let item = item.to_string();
        if text.len() - line_start + item.len() > LINE && !text.is_empty() {
            text.push_str(",\n");
            line_start = text.len();
        } else if !text.is_empty() {
            text.push_str(", ");
        }
        text += &item;
    }
    text + "\n"
}

/// An array expression, without the end of its last line.
pub(super) fn array(items: impl IntoIterator<Item = impl Display>) -> String {
    let lines = filled(items);
    match lines.trim_end() {
        short if short.len() <= LINE / 2 => format!("[{short}]"),
        long => format!("[\n{},\n]", indented(long)),
    }
}
