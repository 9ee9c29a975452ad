//! Rust names and doc comments from any text.

use super::layout::LINE;
use heck::{ToSnakeCase, ToUpperCamelCase};
use std::collections::HashSet;

const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "crate",
    "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl",
    "in", "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref",
    "return", "self", "static", "struct", "super", "trait", "true", "try", "type", "typeof",
    "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];
const MAX_NAME: usize = 80;

/// A struct field that other code has named: a keyword stays as it is, in raw form.
pub(super) fn foreign_field(name: &str) -> Option<syn::Ident> {
    syn::parse_str(name)
        .or_else(|_| syn::parse_str(&format!("r#{name}")))
        .ok()
}

/// ASCII words in snake case, starting with a letter; empty if the text has none.
pub(super) fn snake(text: &str) -> String {
    let ascii =
        deunicode::deunicode_with_tofu(&text.chars().take(MAX_NAME).collect::<String>(), " ");
    let mut name = ascii.to_snake_case();
    name.truncate(MAX_NAME);
    let name = name.trim_end_matches('_');
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        format!("n{name}")
    } else {
        name.to_owned()
    }
}

/// Hands out the names of one scope, each different from all before in every form that is made from it.
#[derive(Debug, Default)]
pub(super) struct Namer(HashSet<String>);

/// One name in its two forms.
#[derive(Clone, Debug)]
pub(super) struct Name {
    pub(super) snake: String,
    pub(super) camel: String,
}

impl Namer {
    pub(super) fn reserving<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Self(names.into_iter().map(str::to_owned).collect())
    }

    /// A name for `text`. If that is taken, `suffix` is added, and then a number.
    pub(super) fn name(&mut self, text: &str, suffix: &str) -> Name {
        let plain = snake(text);
        let marked = snake(&format!("{plain}_{suffix}"));
        let numbered = (2u32..).map(|number| {
            snake(&format!(
                "{}_{number}",
                &marked[..marked.len().min(MAX_NAME - 12)]
            ))
        });
        let escaped = if plain == "self" {
            String::new()
        } else if KEYWORDS.contains(&&*plain) {
            format!("{plain}_")
        } else {
            plain
        };
        for snake in [escaped, marked.clone()].into_iter().chain(numbered) {
            let (camel, stem) = (snake.to_upper_camel_case(), snake.trim_end_matches('_'));
            let forms = [
                snake.clone(),
                format!("set_{stem}"),
                format!("with_{stem}"),
                format!("{stem}_mut"),
                camel.clone(),
            ];
            if !snake.is_empty()
                && !KEYWORDS.contains(&&*snake)
                && forms.iter().all(|form| !self.0.contains(form))
            {
                self.0.extend(forms);
                return Name { snake, camel };
            }
        }
        unreachable!("there are more numbers than names")
    }
}

impl Name {
    /// The name between a prefix and a suffix, such as `set_` and `_mut`.
    pub(super) fn affixed(&self, prefix: &str, suffix: &str) -> String {
        format!("{prefix}{}{suffix}", self.snake.trim_end_matches('_'))
    }
}

/// Text from a spec as plain words: it can end no comment, and Markdown finds no code, link or list in it.
pub(super) fn plain(text: &str) -> String {
    let mut words = String::new();
    for c in text.chars() {
        let visible = c.is_alphanumeric() || c.is_ascii_graphic() || "°±×÷µ€–—‰·".contains(c);
        let opens_list = words.chars().all(|c| c.is_ascii_digit()) && "-+.)=".contains(c);
        match c {
            _ if !visible && (words.is_empty() || words.ends_with(' ')) => {}
            _ if !visible => words.push(' '),
            '\\' | '`' | '*' | '[' | ']' | '<' | '>' | '#' | '~' | '|' => words.extend(['\\', c]),
            _ if opens_list => words.extend(['\\', c]),
            _ => words.push(c),
        }
    }
    words.trim_end().to_owned()
}

/// A doc comment of these paragraphs, which are safe already. A line breaks only before a letter.
pub(super) fn doc<T: AsRef<str>>(paragraphs: impl IntoIterator<Item = T>) -> String {
    let mut text = String::new();
    for paragraph in paragraphs {
        if paragraph.as_ref().is_empty() {
            continue;
        }
        text += if text.is_empty() { "///" } else { "///\n///" };
        let mut length = 0;
        for word in paragraph.as_ref().split(' ') {
            if length != 0 && length + word.len() > LINE && word.starts_with(char::is_alphabetic) {
                text += "\n///";
                length = 0;
            }
            text.extend([" ", word]);
            length += 1 + word.len();
        }
        text.push('\n');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_gets_a_valid_and_unique_name() {
        let mut namer = Namer::reserving(["new"]);
        let texts = [
            "type", "type", "Self", "new", "1st", "", "", "温度", "Größe", "a_1", "a1", "x",
            "set x", "x mut", "%",
        ];
        let names: Vec<String> = texts
            .iter()
            .map(|text| namer.name(text, "2000").snake)
            .collect();
        let expected = [
            "type_",
            "type_2000",
            "self_2000",
            "new_2000",
            "n1st",
            "n2000",
            "n2000_2",
            "wen_du",
            "grosse",
            "a_1",
            "a1_2000",
            "x",
            "set_x_2000",
            "x_mut_2000",
            "n2000_3",
        ];
        assert_eq!(names, expected);
    }

    #[test]
    fn text_cannot_leave_its_comment_or_become_a_doc_test() {
        assert_eq!(
            plain("- a\n```\npanic!() */ \u{202e}[x]"),
            r"\- a \`\`\` panic!() \*/ \[x\]"
        );
    }
}
